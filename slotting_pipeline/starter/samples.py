"""The first rows of a file whose columns are not known yet."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import polars as pl

from slotting_pipeline.intake.forms.grid import Grid, read_grid
from slotting_pipeline.intake.forms.spellings import is_number
from slotting_pipeline.intake.meanings.columns import HINT, TableColumns
from slotting_pipeline.intake.meanings.file_column import FileColumn
from slotting_pipeline.intake.meanings.sheet import examples, file_content
from slotting_pipeline.intake.raw_folder import label, table_files
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Input

SAMPLE_ROWS = 20_000


@dataclass(frozen=True)
class Sample:
    file: str
    table: TableColumns
    grid: Grid

    @property
    def header(self) -> list[str]:
        return self.grid.header

    @cached_property
    def columns(self) -> list[FileColumn]:
        """By place."""
        return [FileColumn(header, self.joined([place])) for place, header in enumerate(self.header)]

    def joined(self, places: Sequence[int]) -> pl.Series:
        return self.grid.head(SAMPLE_ROWS).texts(places)

    def examples(self, places: Sequence[int]) -> str:
        if any(self.columns[place].names_pickers for place in places):
            return "with the names of people"
        return f"such as {examples(self.joined(places))}"


def samples_of(folder: Path, table: TableColumns, options: Input) -> list[Sample]:
    """Returns the table's files that have rows, the largest first."""

    def score(row: list[str]) -> int:
        """Where no header is known, the table starts at the first row of several words."""
        chosen = options.columns.get(table.name, {})
        known = table.candidates(row, chosen) if table.columns_named(row, chosen) else {}
        texts = [cell for cell in row if cell]
        if len(texts) < (3 if table.name == "orders" else 2) or any(map(is_number, texts)):
            return len(known)
        is_data = any(sum(map(str.isdigit, text)) > 2 for text in texts)
        likely = [name for name in table.required if any(table.header_score(name, cell) >= HINT for cell in texts)]
        return len(known) if is_data and not known else 1 + len({*known, *likely})

    samples = []
    for path in sorted(table_files(folder, table.name), key=lambda path: -path.stat().st_size):
        file = label(folder, path)
        sheet = options.sheets.get(table.name)
        grid = read_grid(file, file_content(path, file), score, options.encoding, sheet, Journal())
        samples += [Sample(file, table, grid)] * bool(grid.cells.height)
    return samples
