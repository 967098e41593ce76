"""Columns as the values that they hold. A number has a decimal mark, and may have a unit."""

from collections.abc import Iterable

import polars as pl

from slotting_pipeline.errors import Question
from slotting_pipeline.intake.forms import spellings
from slotting_pipeline.intake.forms.measures import MEASURES, split_cell, split_header
from slotting_pipeline.intake.forms.quantity_units import quantity_unit
from slotting_pipeline.intake.meanings.columns import FLAGS, RANGES, Range
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.words.matching import plain, words_of

SIDES = {
    "case_volume_l": ("case_length_m", "case_width_m", "case_height_m"),
    "volume_l": ("width_m", "depth_m", "height_m"),
}
FEWEST_PADDED_ROWS = 50
_LIKELY_MARKS = {";": ",", "\t": ".,", "|": ".,"}
"""The decimal marks that usually go with each delimiter."""


def read_columns(sheet: Sheet, columns: Iterable[str]) -> pl.DataFrame:
    """Returns each as what words/tables.toml says it holds. A blank volume follows from the three sides."""

    def read(column: str) -> pl.Series:
        if column in FLAGS:
            return sheet.flag(column)
        return read_numbers(sheet, column) if column in RANGES else sheet.text(column)

    table = pl.DataFrame(map(read, columns))
    for volume in SIDES.keys() & table.columns:
        length_m, width_m, height_m = map(pl.col, SIDES[volume])
        table = table.with_columns(pl.col(volume).fill_null((length_m * width_m * height_m * 1000).round(9)))
    return table


def read_numbers(sheet: Sheet, column: str, within: Range | None = None) -> pl.Series:
    """Returns the numbers; those of a length, weight or volume in the column's own unit."""
    least, most, is_whole = within or RANGES.get(f"{sheet.table.name}.{column}") or RANGES[column]
    sizes = _unit_sizes(sheet, column)
    values = {text: _number(sheet, column, text, sizes) for text in sheet.texts(column)}
    if "" not in sizes and not any(split_cell(text)[1] for text in values):
        _warn_of_no_unit(sheet, column)
        values = {}
    why = "Write a number" + f" and a unit such as {next(iter(sizes))}" * (column in MEASURES and "" not in sizes)
    numbers = sheet.translated(column, values, pl.Float64, f"{why}, with one decimal mark for the file.")
    wrong = (numbers < least) | (numbers > most) | ((numbers != numbers.floor()) & is_whole)
    unit = f" {next(iter(sizes))}" if column in MEASURES else ""
    sheet.reject(wrong, column, f"Give a {'whole ' * is_whole}number from {least:,} to {most:,}{unit}.")
    return numbers.set(wrong.fill_null(False), None).cast(pl.Int64 if is_whole else pl.Float64)


def _unit_sizes(sheet: Sheet, column: str) -> dict[str, float]:
    """By the unit in a cell. "" is there if the header or a setting tells the unit of a bare number."""
    if column == "cases":
        words = {split_cell(text)[1] for text in sheet.texts(column)}
        return {"": 1} | {word: 1 for word in words if quantity_unit(word, sheet.options.units)}
    if not (measure := MEASURES.get(column)):
        return {"": 1}
    header = sheet.headers.get(column, column)
    told = [split_header(header)[1], "kg" * ("kg" in words_of(header))]
    told += [getattr(sheet.options, measure.setting or "", None) or ""]
    size = next((measure.units[unit] for unit in told if unit in measure.units), None)
    is_metric = measure.is_metric_unless_told or plain(header) == plain(column)
    # A mapped header is taken at the mapping's word, unless it is one that is known to come in any unit.
    is_metric |= sheet.is_known_only_by_mapping(column)
    return measure.units | ({"": size or 1} if size or is_metric else {})


def _warn_of_no_unit(sheet: Sheet, column: str) -> None:
    if sheet.has(column):
        measure = MEASURES[column]
        header = sheet.headers[column]
        setting = f", or set input.{measure.setting}" if measure.setting else ""
        sheet.warn(
            f"{header!r} names no unit, and is not used. Name one in the header, as in "
            f'"{header} ({next(iter(measure.units))})"{setting}.'
        )


def _number(sheet: Sheet, column: str, cell: str, sizes: dict[str, float]) -> float | None:
    text, unit = split_cell(cell)
    number = _bare_number(sheet, column, text, cell) if unit in sizes else None
    return number if number is None or sizes[unit] == 1 else round(number * sizes[unit], 9)


def _is_padded_with_zeros(sheet: Sheet, column: str, mark: str) -> bool:
    """Many quantities that all end in ",000" were written with three decimals, and are not all round thousands."""
    is_padded = all(text.rstrip("-").endswith(f"{mark}000") for text in sheet.texts(column))
    return is_padded and sheet.cells.height >= FEWEST_PADDED_ROWS


def _bare_number(sheet: Sheet, column: str, text: str, cell: str) -> float | None:
    declared = sheet.options.decimal
    seen = sheet.decimal_marks
    is_typed = sheet.delimiter is None
    if not spellings.reads_both_ways(text):
        # A workbook mixes number cells, which come with a point, and numbers stored as text.
        marks = declared if declared and not is_typed else ".,"
        return next((n for mark in marks if (n := spellings.parse_number(text, mark)) is not None), None)
    if is_typed and "." in text and "," not in seen:
        return spellings.parse_number(text, ".")
    if declared or (len(seen) == 1 and not is_typed):
        return spellings.parse_number(text, declared or min(seen))
    if sheet.delimiter == "," and "." in text and not seen:
        return spellings.parse_number(text, ".")
    for mark in _LIKELY_MARKS.get(sheet.delimiter or "", "") if not seen else "":
        if _is_padded_with_zeros(sheet, column, mark):
            return spellings.parse_number(text, mark)
    raise Question.about(
        "input.decimal",
        f"{sheet.place(column, cell)} could have a decimal mark or a thousands mark.",
        {mark: f"{text} is {spellings.parse_number(text, mark):g}" for mark in ".,"},
    )
