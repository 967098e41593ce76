"""The command `init`."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import typer

from slotting_pipeline.cli.reading import site_inputs
from slotting_pipeline.cli.screen import is_terminal, print_notices, say
from slotting_pipeline.cli.understanding import choose, give_answers, print_understood, until_answered
from slotting_pipeline.errors import Answer, InputError
from slotting_pipeline.intake.meanings.columns import TABLES
from slotting_pipeline.journal import COLUMNS_CHECK, ColumnAsRead, Journal
from slotting_pipeline.settings import Input
from slotting_pipeline.settings.assignments import parse_answer
from slotting_pipeline.starter.choosing import possible_columns
from slotting_pipeline.starter.flags import Flags
from slotting_pipeline.starter.missing_parts import lacks
from slotting_pipeline.starter.samples import samples_of
from slotting_pipeline.starter.site import AlreadyASite, accept_guesses
from slotting_pipeline.warehouse.inputs import Inputs


def init_site(folder: Path, flags: Flags, assignments: list[str], accepts: bool) -> None:
    answers = [parse_answer(assignment) for assignment in assignments]
    steps: list[Callable[[], None]] = [partial(_start, folder, flags, answers, may_be_done=accepts or is_terminal())]
    while read := until_answered(folder, partial(_read_after, steps, folder)):
        inputs, journal = read
        if accepts and inputs.settings.input.open_guesses:
            accept_guesses(folder, Journal())
            continue
        is_asking = is_terminal() and not accepts
        shown = print_understood(folder, inputs, journal, is_numbered=is_asking)
        say()
        print_notices(
            notice for notice in journal.notices if notice[0] == "warning" or notice[1] in journal.about(COLUMNS_CHECK)
        )
        answer = _correction(folder, shown, inputs.settings.input) if is_asking else None
        if answer is None:
            if is_asking:
                accept_guesses(folder, Journal())
            if inputs.current_layout.is_empty():
                say("The building is taken to be empty, until raw/current_layout says where each SKU stands.")
            say(f'The site is ready: slotting run --site "{folder}"')
            return
        steps.append(partial(_correct, folder, answer))
    say(f'The building is an assumed one. Put your own tables in raw/, then: slotting init --site "{folder}"')


def _start(folder: Path, flags: Flags, answers: list[Answer], may_be_done: bool) -> None:
    with suppress(*[AlreadyASite] * may_be_done):
        give_answers(folder, answers, flags)


def _correct(folder: Path, answer: Answer) -> None:
    """A column that cannot be read so leaves the site as it was, and the user chooses again."""
    try:
        give_answers(folder, [answer])
    except InputError as error:
        if error.questions:
            raise
        print_notices(("warning", f"That was not taken over. {problem}") for problem in error.problems[:3])


def _read_after(steps: list[Callable[[], None]], folder: Path) -> tuple[Inputs, Journal] | None:
    """Each step is taken once, however often a question makes this start again. Returns None without any orders."""
    while steps:
        steps.pop()()
    journal = Journal()
    return None if lacks(folder, "orders") else (site_inputs(folder, journal), journal)


def _correction(folder: Path, shown: list[ColumnAsRead], options: Input) -> Answer | None:
    """Returns None once the user accepts the screen."""
    while True:
        prompt = "Press Enter to accept. To change a row type its number, or u for the unit"
        typed = typer.prompt(prompt, default="", show_default=False).strip().lower()
        if typed in ("", "y", "yes"):
            return None
        if typed == "u":
            units = {"cases": "whole cases", "eaches": "single pieces"}
            return choose(
                "What do the quantities count?", [Answer(units[u], "input", "quantity_unit", u) for u in units]
            )
        if typed in [str(number + 1) for number in range(len(shown))]:
            column = shown[int(typed) - 1]
            sample = next(own for own in samples_of(folder, TABLES[column.table], options) if own.file == column.file)
            return choose(f"Which column of {column.file} is the {column.role}?", possible_columns(sample, column.role))
