"""A drawing in a spreadsheet or a CSV file. Unlike a table it has no header, and its empty cells count."""

import csv
import io
from typing import NamedTuple

import polars as pl

from slotting_pipeline.errors import InputError
from slotting_pipeline.intake.forms.grid import DELIMITERS, WORKBOOK_STARTS, as_utf8, unpacked
from slotting_pipeline.intake.forms.spellings import tidied
from slotting_pipeline.intake.forms.workbooks import Worksheet, worksheets
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.inputs import FIRST_FLOOR

MOST_CELLS = 250_000
_MOST_BYTES_A_CELL = 100
Cell = tuple[int, int]
"""Row and column, from 0."""


class DrawnGrid(NamedTuple):
    sheet: str | None
    """None for a CSV file."""
    shape: tuple[int, int]
    texts: dict[Cell, str]
    merged: dict[Cell, list[Cell]]
    """By its first cell."""

    @property
    def floor(self) -> str:
        return FIRST_FLOOR if self.sheet is None else self.sheet.strip()


def drawn_grids(file: str, content: bytes, encoding: str | None, journal: Journal) -> list[DrawnGrid]:
    content = unpacked(file, content)
    if content.startswith(WORKBOOK_STARTS):
        sheets = {name: sheet for name, sheet in worksheets(file, content, None).items() if sheet.cells.width}
        _require_few_cells(file, sum(_shape(sheet)[0] * _shape(sheet)[1] for sheet in sheets.values()))
        grids = [_of_worksheet(name, sheet) for name, sheet in sheets.items()]
    else:
        _require_few_cells(file, len(content) // _MOST_BYTES_A_CELL)
        grids = [_of_text(file, as_utf8(file, content, encoding, journal).decode())]
    if not any(grid.texts for grid in grids):
        raise InputError(f"{file} is empty. Draw the floor in it, or remove the file.")
    return grids


def _shape(sheet: Worksheet) -> tuple[int, int]:
    rows = max([sheet.cells.height, *(block.rows.stop - 1 for block in sheet.merged)])
    return rows, sheet.first_column + max([sheet.cells.width, *(block.places.stop for block in sheet.merged)])


def _of_worksheet(name: str, sheet: Worksheet) -> DrawnGrid:
    merged = [
        [(row - 1, sheet.first_column + place) for row in block.rows for place in block.places]
        for block in sheet.merged
    ]
    texts = _texts([[""] * sheet.first_column + list(row) for row in sheet.cells.rows()])
    return DrawnGrid(name, _shape(sheet), texts, {cells[0]: cells for cells in merged if cells})


def _of_text(file: str, text: str) -> DrawnGrid:
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\x00\n")
    if text.lower().startswith("sep=") and text[5:6] == "\n":
        text = text[6:]
    delimiter = max(DELIMITERS, key=text.count)
    # A parsed cell takes far more memory than its delimiter, so they are counted first.
    _require_few_cells(file, text.count("\n") + text.count(delimiter))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = list(reader)
    except csv.Error as error:
        raise InputError(f"{file}, row {reader.line_num}: this is not CSV ({error}). Save it as CSV or xlsx.") from None
    shape = len(rows), max(map(len, rows), default=0)
    _require_few_cells(file, shape[0] * shape[1])
    return DrawnGrid(None, shape, _texts(rows), {})


def _texts(rows: list[list[str]]) -> dict[Cell, str]:
    cells = {(row, column): text for row, line in enumerate(rows) for column, text in enumerate(line) if text}
    texts = tidied(pl.Series(list(cells.values()), dtype=pl.String))
    return {cell: text for cell, text in zip(cells, texts, strict=True) if text}


def _require_few_cells(file: str, cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(
            f"{file} has more than {MOST_CELLS:,} cells, which is the limit. Draw it with larger cells, and delete "
            "the rows and columns outside the building."
        )
