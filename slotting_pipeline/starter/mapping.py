"""The chosen columns of a file, written into site.toml."""

from pathlib import Path

import polars as pl

from slotting_pipeline.errors import NONE, Answer, InputError, Question, listed
from slotting_pipeline.intake.meanings.columns import ORDERS, TABLES
from slotting_pipeline.intake.tables.orders.unused_columns import is_variant
from slotting_pipeline.intake.words.matching import places_of
from slotting_pipeline.settings import Input, TableName
from slotting_pipeline.settings.editing import SettingsFile
from slotting_pipeline.starter.choosing import Chooser, Reading, column_answers
from slotting_pipeline.starter.samples import Sample, samples_of

_CODES: dict[str, TableName] = {"sku": "orders", "location": "locations"}
"""The table whose joined headers the other files are taken to share."""


def map_columns(
    sample: Sample, elsewhere: dict[str, list[pl.Series]], skipped: set[str], settings: SettingsFile
) -> tuple[Reading, list[Question]]:
    """Returns the columns that are sure, and the questions about the others. The `skipped` roles are not looked for."""
    table = sample.table
    if table is ORDERS and len(sample.header) == 1 and sample.header[0].count(" ") > 1:
        raise InputError(f"{sample.file} has only one column. Part its values by commas, semicolons or tabs.")
    section = f"input.columns.{table.name}"
    for name in _CODES.keys() & table.required:
        headers = settings.options.columns.get(_CODES[name], {}).get(name, "")
        if not isinstance(headers, str) and all(places_of(header, sample.header) for header in headers):
            settings.set(section, list(headers), name=name)
    chosen = settings.options.columns.get(table.name, {})
    table.check_mapping(chosen)
    chooser = Chooser(sample, chosen, elsewhere, skipped)
    found = dict(chooser.found)
    questions = chooser.questions
    if table is ORDERS and "sku" not in chosen and (question := _question_on_variants(sample, found)):
        questions.append(question)
        del found["sku"]
    named = [sample.header[place] for name in table.required for place in found.get(name, ())]
    named += [answer.value for question in questions for answer in question.answers if isinstance(answer.value, str)]
    if twice := sorted({header for header in named if header and sample.header.count(header) > 1}):
        raise InputError(f"{sample.file} has several columns named {listed(map(repr, twice))}. Rename all but one.")
    obvious = table.candidates(sample.header, {})
    for name, places in found.items():
        header = sample.header[places[0]] if places else ""
        # An order export's headers are pinned, so that a later export may have more columns.
        is_obvious = obvious.get(name) == list(places) and (table is not ORDERS or header == name)
        if name not in chosen and not is_obvious and len(places) <= 1:
            settings.set(section, header, sample.examples(places) if places else "the file has none", name)
            if chooser.is_guessed(name):
                settings.guess(f"columns.{table.name}.{name}", header)
    if found.get("date") and "date" not in chosen and (others := chooser.other_readings("date")):
        header = sample.header[found["date"][0]]
        settings.assume(f"lines were picked on their {header!r}, and not on their {' or '.join(map(repr, others))}")
    return {name: places for name, places in found.items() if places}, questions


def require_known_header(folder: Path, answer: Answer, options: Input) -> None:
    """The reader falls back on a column's own name, so it would pass over a mistyped header without a word."""
    table = TABLES.get(answer.section.removeprefix("input.columns."))
    if table is None or not answer.section.startswith("input.columns."):
        return
    chosen = options.columns[table.name]
    table.check_mapping(chosen)
    headers = chosen[answer.key]
    for sample in samples_of(folder, table, options)[:1]:
        for header in filter(None, [headers] if isinstance(headers, str) else headers):
            if not places_of(header, sample.header):
                known = listed(map(repr, filter(None, sample.header)))
                raise InputError(f"--set: {sample.file} has no column {header!r}. Give one of {known}, or {NONE}.")


def _question_on_variants(sample: Sample, found: Reading) -> Question | None:
    if not (found.get("sku") and found.get("order_id")):
        return None
    sku = found["sku"]
    lines = pl.DataFrame({name: sample.joined(found[name]).forward_fill() for name in ("order_id", "sku")})
    variants = [place for place, column in enumerate(sample.columns) if place not in sku and is_variant(column, lines)]
    if not variants:
        return None
    names = " and ".join(repr(sample.header[place]) for place in variants)
    problem = (
        f"{sample.file}: one {sample.header[sku[0]]!r} comes with several values of {names}, even within an order. "
        "If each has stock of its own, they are different SKUs."
    )
    return Question(problem, column_answers(sample, "sku", [(*sku, *variants), sku], ""))
