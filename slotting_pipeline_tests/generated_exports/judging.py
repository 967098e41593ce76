"""Starts a site from a generated export as a user would, and says how well it was read."""

import io
import re
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

from slotting_pipeline import api
from slotting_pipeline.settings.assignments import parse_answer
from slotting_pipeline_tests.answering import offered
from slotting_pipeline_tests.conftest import call_cli
from slotting_pipeline_tests.generated_exports import comparing
from slotting_pipeline_tests.generated_exports.export import Export
from slotting_pipeline_tests.generated_exports.right_answers import is_right

VERDICTS = ["right", "asked", "warned", "stuck", "misread", "crashed"]
"""An export is stuck at an error, or at a question that blames the wrong column or lacks the right answer."""
MOST_QUESTIONS = 12
DETAIL_LENGTH = 400


class Outcome(NamedTuple):
    verdict: str
    """One of VERDICTS."""
    detail: str = ""
    """It may quote the manner's words."""
    is_noisy: bool = False
    """The export was read right, yet a warning names a harmless column."""


def judge(folder: Path, export: Export) -> Outcome:
    """Each question is given its right answer. A misreading that remains after those still counts as one."""
    answers = []
    try:
        status, printed = _init(folder)
        while status == 2:
            questions = [[own for own in texts if is_right(parse_answer(own), export)] for texts in offered(printed)]
            if not questions or not all(questions) or len(answers) > MOST_QUESTIONS:
                return Outcome("stuck", _ending(printed))
            answers.append(questions[0][0])
            status, printed = _init(folder, "--set", answers[-1])
        if status != 0:
            return Outcome("crashed", f"exit status {status}: {_ending(printed)}")
        site = api.load_site(folder)
        layout = site._inputs.current_layout
    except Exception as error:
        return Outcome("crashed", _ending(f"{type(error).__name__}: {error}"))
    differences = [
        *comparing.order_differences(site.orders, export),
        *comparing.sku_differences(site.skus, export),
        *comparing.location_differences(site.locations, export),
        *comparing.layout_differences(layout, export),
    ]
    # What only `init` warns of has reached the user too.
    warnings = site.warnings + [line for line in printed.splitlines() if line.startswith("Warning:")]
    # A guess names the column that it took, which does not show that the column is wrong.
    warnings = [text for text in warnings if "Guessed, and not yet" not in text]
    if not differences and answers:
        return Outcome("asked", "; ".join(answers))
    if not differences:
        named = sorted(header for header in export.harmless_headers if _is_named(header, warnings))
        return Outcome("right", f"a warning names {named}" if named else "", is_noisy=bool(named))
    silent = [
        found
        for found in differences
        if not any(
            _is_named(name, warnings) for header in found.headers for name in _as_shown(header, export, warnings)
        )
    ]
    detail = "; ".join(f"{found.what} ({found.headers[0]!r})" for found in silent or differences)
    return Outcome("misread" if silent else "warned", detail)


def _init(folder: Path, *arguments: str) -> tuple[int, str]:
    printed = io.StringIO()
    with redirect_stdout(printed), redirect_stderr(printed):
        status = call_cli("init", folder, *arguments)
    return status, printed.getvalue()


def _as_shown(header: str, export: Export, warnings: list[str]) -> list[str]:
    """A reader that warns of having assumed a code page shows the headers in that code page."""
    assumed = re.findall(r"(?:Windows-|letters are those of cp)(\d+)", " ".join(warnings))
    return [header, *(header.encode(export.manner.form.encoding).decode(f"cp{page}", "replace") for page in assumed)]


def _is_named(header: str, warnings: list[str]) -> bool:
    """It must be quoted, since a header such as `warehouse` is also a word of ordinary warnings."""
    name = re.escape(header)
    pattern = re.compile(rf"""(['"`]){name}\1""")
    return any(pattern.search(warning) for warning in warnings)


def _ending(text: str) -> str:
    return " ".join(text.split())[-DETAIL_LENGTH:]
