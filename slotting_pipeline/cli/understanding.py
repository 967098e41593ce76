"""The screen of what was understood, and the user's answers to it."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from datetime import date
from pathlib import Path
from typing import TypeVar, get_args

from slotting_pipeline.cli.screen import chosen_answer, our_turn, print_notices, say
from slotting_pipeline.errors import Answer, InputError
from slotting_pipeline.journal import ColumnAsRead, Journal
from slotting_pipeline.outputs.understood import facts_of
from slotting_pipeline.settings import TableName
from slotting_pipeline.starter.derived import Derived
from slotting_pipeline.starter.flags import Flags
from slotting_pipeline.storage.store import Store
from slotting_pipeline.warehouse.inputs import Inputs

Result = TypeVar("Result")
_KEYS = {"skus": "sku", "locations": "location"}


def print_understood(folder: Path, inputs: Inputs, journal: Journal, is_numbered: bool = False) -> list[ColumnAsRead]:
    """Returns the rows. Of a file that `init` wrote, only the first is shown, and of several order files only one."""
    written = Derived.of_site(folder).unchanged_files(folder)
    first_files = {column.table: column.file for column in reversed(journal.columns)}
    shown = [
        column
        for column in journal.columns
        if column.file == first_files[column.table] and column.role != "assumed"
        if column.file not in written or column.role == _KEYS.get(column.table, "sku")
    ]
    shown.sort(key=lambda column: get_args(TableName).index(column.table))
    facts = facts_of(inputs)
    guesses = inputs.settings.input.open_guesses
    say("\nHow your files were read", "bold")
    for number, (file, table, role, header, examples) in enumerate(shown, 1):
        if number == 1 or file != shown[number - 2].file:
            say(f"{file}{', which init wrote' * (file in written)}", "bold")
        header = (header or "(none)") + " (guessed)" * (f"columns.{table}.{role}" in guesses)
        style = "yellow" if header.endswith("(guessed)") else ""
        say(f"{number if is_numbered else '':>3} {role:<17} {header:<22}  {examples}".rstrip(), style)
        if fact := facts.get((table, role)):
            say(f"{'':22}{fact}{' (unit guessed)' * (role == 'cases' and 'quantity_unit' in guesses)}", "cyan")
    return shown


def until_answered(folder: Path, command: Callable[[], Result]) -> Result:
    """Returns the command's result. In a terminal, a question that stops it is put to the user, and it starts again."""
    asked = set()
    give = None
    while True:
        try:
            if give:
                give_answers(folder, [give])
            return command()
        except InputError as error:
            question = next((question for question in error.questions if question.answers), None)
            give = None if question is None or str(question) in asked else choose(question.problem, question.answers)
            if give is None:
                raise
            asked.add(str(question))


def choose(question: str, answers: list[Answer]) -> Answer | None:
    """Returns None where there is no terminal."""
    texts = [f"{_shown(answer.value)}: {answer.meaning}" for answer in answers]
    place = chosen_answer(question, texts)
    return None if place is None else answers[place]


def give_answers(folder: Path, answers: Sequence[Answer], flags: Flags | None = None) -> None:
    # A run seldom needs it, and should not wait for its import.
    from slotting_pipeline.starter.site import start_site

    journal = Journal()
    try:
        with our_turn(folder) if Store(folder).exists() else nullcontext():
            start_site(folder, flags or Flags(), answers, date.today(), journal)
    finally:
        print_notices(journal.notices)


def _shown(value: object) -> str:
    return " + ".join(map(_shown, value)) or "ignore it" if isinstance(value, list) else str(value) or "none"
