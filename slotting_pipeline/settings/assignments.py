"""A setting as `--set KEY=VALUE` gives it."""

import tomllib
from contextlib import suppress

from pydantic import ValidationError

from slotting_pipeline.errors import NONE, Answer, InputError
from slotting_pipeline.settings import Settings, setting_keys
from slotting_pipeline.settings.editing import Key
from slotting_pipeline.settings.problems import describe_errors


def parse_answer(assignment: str) -> Answer:
    """Reads `KEY=VALUE`. The value is TOML, but a text needs no quotes, and a list of one value no brackets."""
    path, text = _split_assignment(assignment)
    values: list[object] = [""] if text.lower() == NONE else [text, [text]]
    with suppress(tomllib.TOMLDecodeError):
        parsed = tomllib.loads(f"value = {text}")["value"]
        values = [parsed, [parsed]] if text[0] in "\"'[{" else [parsed, text, [text], [parsed]]
    if text.lower() == NONE and path[:2] != ("input", "columns"):
        values = [text, []]
    errors = []
    for value in values:
        try:
            _check_alone(path, [value] if path == ("input", "confirmed") and isinstance(value, str) else value)
        except InputError as error:
            errors.append(error)
        else:
            return Answer("", ".".join(path[:-1]), path[-1], value)
    raise errors[0]


def _split_assignment(assignment: str) -> tuple[Key, str]:
    """A header may hold any character, so all that follows the name of its table is one key."""
    for at in (at for at, letter in enumerate(assignment) if letter == "=" and assignment[at + 1 :].strip()):
        key, text = assignment[:at].strip(), assignment[at + 1 :].strip()
        path = key.split(".", 3 if key.startswith("input.columns.") else 2)
        if not path[-1].startswith(("'", '"')):
            return tuple(path), text
        with suppress(tomllib.TOMLDecodeError):
            return (*path[:-1], *tomllib.loads(f"{path[-1]} = 0")), text
    raise InputError(f"--set {assignment}: give a setting and its value, such as input.quantity_unit=eaches.")


def _check_alone(path: Key, value: object) -> None:
    """Raises if the value does not suit the setting. Whether it suits the other settings is left to the whole file."""
    for name in reversed(path):
        value = {name: value}
    try:
        Settings.model_validate(value)
    except ValidationError as error:
        own = [item for item in error.errors() if item["type"] == "extra_forbidden" or item["loc"][: len(path)] == path]
        if own:
            raise InputError(*(f"--set: {problem}" for problem in describe_errors(own, setting_keys()))) from None
