"""What is wrong with a setting, in the user's words."""

import difflib

from pydantic_core import ErrorDetails

_UNION_BRANCHES = ("constrained-", "literal[", "tuple[", "bool")
"""Pydantic adds the name of a union's branch to the path of a value."""


def describe_errors(errors: list[ErrorDetails], keys: list[str]) -> list[str]:
    """`keys` are all settings, for suggesting one."""
    reasons: dict[str, list[str]] = {}
    for item in errors:
        key = ".".join(str(part) for part in item["loc"] if not str(part).startswith(_UNION_BRANCHES))
        if item["type"] == "extra_forbidden":
            reasons[no_such_setting(key, keys)] = []
        elif item["type"] == "missing":
            reasons[f"{key} is missing. Add it."] = []
        else:
            subject = key if isinstance(item["input"], dict) else f"{key} = {item['input']!r}"
            reason = item["msg"].removeprefix("Value error, ").replace("Input should", "it should")
            reasons.setdefault(subject, []).append(reason)
    return [f"{subject}: {', or '.join(why)}." if why else subject for subject, why in reasons.items()]


def no_such_setting(key: str, keys: list[str]) -> str:
    misplaced = [known for known in keys if known.rpartition(".")[2] == key.rpartition(".")[2]]
    sections = dict.fromkeys(known.partition(".")[0] for known in keys)
    nearest = misplaced or difflib.get_close_matches(key, [*keys, *sections], n=1, cutoff=0)
    return f"{key} is not a setting. Did you mean {nearest[0]}?"
