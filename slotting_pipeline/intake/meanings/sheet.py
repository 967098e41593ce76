"""One input file with its columns found: gives their texts, and gathers what is wrong with them."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from slotting_pipeline.errors import LISTED_AT_MOST, InputError, Problems, counted, listed, verb
from slotting_pipeline.intake import limits
from slotting_pipeline.intake.forms import spellings
from slotting_pipeline.intake.forms.grid import Grid, read_grid
from slotting_pipeline.intake.forms.measures import split_cell
from slotting_pipeline.intake.forms.workbooks import UNCALCULATED
from slotting_pipeline.intake.meanings.columns import FLAGS, RANGES, TableColumns, mapped_places
from slotting_pipeline.intake.meanings.file_column import FileColumn
from slotting_pipeline.intake.meanings.filters import kept_rows
from slotting_pipeline.intake.words import meanings
from slotting_pipeline.intake.words.matching import places_of
from slotting_pipeline.journal import COLUMNS_CHECK, ColumnAsRead, Journal
from slotting_pipeline.settings import Input
from slotting_pipeline.spreadsheets import column_letters

_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|totales|total general|sum|summe|gesamt|suma)\b.{0,20}", re.I)
_IDS = ("order_id", "sku", "location", "replaces", "tour_id", "wave_id")
_SHORTENED = r"^[1-9][.,]\d{1,10}E\+[1-9]\d$"
"""How Excel saves a number of twelve digits or more. Different ids then come out alike."""
_ROWS_FOR_EXAMPLES = 1000
NO_VALUES = list(meanings("no_values"))
_ERROR_VALUE = r"^#(N/A|NAME\?|GETTING_DATA|[A-Z][A-Z/0]{2,12}!)$"


class Sheet:
    def __init__(self, content: bytes | Grid, file: str, table: TableColumns, options: Input, journal: Journal) -> None:
        self.file = file
        self.options = options
        self.problems = Problems()
        self.journal = journal
        self.table = table
        self._chosen = options.columns.get(table.name, {})
        table.check_mapping(self._chosen)
        self._grid = grid = content if isinstance(content, Grid) else table_grid(content, file, table, options, journal)
        self.file_headers = grid.header
        self.delimiter = grid.delimiter
        """None where cells have types, as in a workbook."""
        self._places = table.locate(file, grid.header, self._chosen)
        self.headers = {column: " + ".join(grid.header[place] for place in own) for column, own in self._places.items()}
        self._used = {place for own in self._places.values() for place in own}
        self._explained: set[str] = set()
        self._error_values: set[str] = set()
        self._distinct_texts: dict[str, pl.Series] = {}
        columns = (grid.texts(own).alias(name) for name, own in self._places.items())
        self.cells = self._data_rows(pl.DataFrame([grid.cells["row"], *columns]))
        self._fills_down = options.fill_down and {"date", "order_id"} <= self._places.keys()
        if self._fills_down:
            self.cells = self.cells.with_columns(pl.col("order_id").forward_fill())
            self.cells = self.cells.with_columns(pl.col("date").forward_fill().over("order_id"))
        is_kept = kept_rows(file, table.name, grid.header, self._column_at, self.cells, options, journal)
        self.left_out = self.cells.filter(~is_kept)
        """The rows that a filter left out."""
        self.keep(is_kept)
        for column, own in self._places.items():
            self._reject_spreadsheet_damage(column, own[0])
        if renamed := [f"{header!r} as {column}" for column, header in self.headers.items() if header != column]:
            self.note(f"read {', '.join(renamed)}.")

    def note(self, text: str, topic: str | None = None) -> None:
        self.journal.note(f"{self.file}: {text}", topic=topic)

    def warn(self, text: str) -> None:
        self.journal.warn(f"{self.file}: {text}")

    def caution(self, text: str, topic: str | None = None) -> None:
        self.journal.caution(f"{self.file}: {text}", topic)

    def as_table(self, table: TableColumns, options: Input) -> "Sheet":
        """Returns its rows as those of another table. What that finds is not told."""
        cells = self._grid.cells.join(self.cells, on="row", how="semi", maintain_order="left")
        return Sheet(replace(self._grid, cells=cells), self.file, table, options, Journal())

    def _column_at(self, place: int) -> pl.Series:
        """Returns any column of the file, for the sheet's rows."""
        texts = self._grid.texts([place])
        if len(texts) != self.cells.height:
            texts = texts.filter(self._grid.cells["row"].is_in(self.cells["row"].implode()))
        if self._fills_down and not texts.filter(~self.cells["order_id"].is_first_distinct()).count():
            # What only the first line of an order ever says holds for all its lines.
            return self.cells.with_columns(text=texts).select(pl.col("text").first().over("order_id")).to_series()
        return texts

    def unused_columns(self) -> list[FileColumn]:
        """Returns those that are not explained yet: by an answer in site.toml, by a question, or by a use."""
        return [column for column in self._unanswered if column.header not in self._explained]

    @cached_property
    def _unanswered(self) -> list[FileColumn]:
        def places(names: Iterable[str]) -> set[int]:
            return {place for name in names for place in places_of(name, self.file_headers)}

        leaving_out = list(self.options.without.items())
        if self.table.name == "orders":
            leaving_out += self.options.exclude.items()
        answered = places([*self.options.only, *(name for name, patterns in leaving_out if not patterns)])
        filtered = places(name for name, _ in leaving_out)
        return [
            FileColumn(header, self._column_at(place), place in filtered)
            for place, header in enumerate(self.file_headers)
            if header and place not in self._used | answered
        ]

    def is_explained(self, column: FileColumn) -> bool:
        return column.header in self._explained

    def explain(self, column: FileColumn) -> None:
        self._explained.add(column.header)

    def use(self, column: FileColumn) -> None:
        """For a column that a reader recognised by its values."""
        self.explain(column)
        self._used.add(self.file_headers.index(column.header))

    def set_aside(self, column: str) -> None:
        """Treats one of the table's columns as unused, so that it is judged like any other."""
        self._used -= set(self._places.pop(column))
        del self.headers[column]
        self.__dict__.pop("_unanswered", None)

    def tell_how_it_was_read(self) -> None:
        """Records each column that is used, and names the others. A person can tell what their values mean."""
        first_rows = self._grid.head(_ROWS_FOR_EXAMPLES)
        facts = {
            name: mapped_places(name, self.file_headers, self._chosen)
            for name in self.table.facts
            if name in self._chosen
        }
        required: dict[str, list[int]] = {name: [] for name in self.table.required}
        for role, places in (required | self._places | facts).items():
            header = " + ".join(self.file_headers[place] for place in places)
            shown = examples(first_rows.texts(places)) if places and role != "picker" else ""
            self.journal.columns.append(ColumnAsRead(self.file, self.table.name, role, header, shown))
        read = self._used.union(*facts.values())
        unused = [cell for place, cell in enumerate(self.file_headers) if cell and place not in read]
        if unused:
            self.note(f"columns not used: {listed(repr(cell[:40]) for cell in unused)}.", COLUMNS_CHECK)
        for column in self.unused_columns():
            if column.header in unused and 1 < len(column.counts) <= min(LISTED_AT_MOST, self.cells.height - 1):
                self.note(
                    f"the unused column {column.header!r} splits the rows into {column.described()}.", COLUMNS_CHECK
                )

    def keep(self, rows: pl.Series) -> None:
        self.cells = self.cells.filter(rows)
        self._distinct_texts.clear()
        self.__dict__.pop("_unanswered", None)

    def keep_distinct_rows(self) -> None:
        """Keeps the first of the rows that agree in all that is read."""
        self.keep(self.cells.select(pl.struct(pl.exclude("row")).is_first_distinct()).to_series())

    def _reject_spreadsheet_damage(self, column: str, place: int) -> None:
        grid = self._grid
        texts = self._distinct(column)
        rows = self.cells["row"]
        letters = "" if grid.first_column is None else column_letters(grid.first_column + place + 1)
        if column in _IDS and len(shortened := texts.filter(texts.str.contains(_SHORTENED))):
            why = "A spreadsheet has rounded this long id. Use the export as it came, or keep the column as text."
            self.reject(self.cells[column].is_in(shortened.implode()), column, why)
        # Outside a workbook, #N/A is one more word for no value.
        if len(errors := texts.filter(texts.str.contains(_ERROR_VALUE) & ((texts != "#N/A") | bool(letters)))):
            is_error = self.cells[column].is_in(errors.implode()).fill_null(False)
            if column == "description":
                cells = listed(f"{letters or 'row '}{row}" for row in rows.filter(is_error))
                self.warn(f"descriptions with an error value are read as blank: {cells}.")
                self.cells = self.cells.with_columns(self.cells[column].set(is_error, None))
            else:
                why = "Open and save the workbook, so that its formulas get results." * (UNCALCULATED in errors)
                self.reject(is_error, column, why or "That is an error value. Fix or clear the cell.", letters)
                self._error_values.update(errors)
        for block in grid.merged:
            # Whether a quantity is that of each of its rows, or of all together, cannot be told.
            is_unclear = len(block.rows) > 1 and column == "cases" if block.places.start == place else True
            if place in block.places and is_unclear:
                why = "It is merged with other cells. Unmerge it, and give each its own value."
                self.reject(rows == block.rows.start, column, why, letters)

    def add(self, texts: pl.Series) -> None:
        """Gives the sheet one more column, as if the file had it."""
        self.cells = self.cells.with_columns(texts)
        self.headers[texts.name] = texts.name
        self._distinct_texts.clear()

    def _distinct(self, column: str) -> pl.Series:
        """Work is done once for each of them, which keeps millions of rows quick."""
        if column not in self._distinct_texts:
            query = self.text(column).to_frame().lazy().unique().drop_nulls()
            self._distinct_texts[column] = query.collect(engine="streaming").to_series()
        return self._distinct_texts[column]

    def _data_rows(self, cells: pl.DataFrame) -> pl.DataFrame:
        is_empty = pl.all_horizontal(pl.exclude("row").is_null())
        repeats_header = pl.all_horizontal(pl.col(name).eq_missing(text) for name, text in self.headers.items())
        cells = cells.filter(~is_empty & ~repeats_header)
        # A path is all numbers, and they may add up to those before it by chance.
        if cells.height > 1 and self.table.name != "paths" and _is_totals_row(cells):
            self.note(f"left out row {cells['row'][-1]}, a totals row.")
            return cells.head(-1)
        return cells

    def has(self, column: str) -> bool:
        return column in self.headers and self.cells[column].null_count() < self.cells.height

    def is_known_only_by_mapping(self, column: str) -> bool:
        """Returns whether the settings map a header to it that is none of its usual ones."""
        is_mapped = column in self._chosen and column in self.headers
        return is_mapped and column not in self.table.candidates([self.headers[column]], {})

    def require(self, column: str) -> None:
        """For a column that only some sites need."""
        self.table.locate(self.file, self.file_headers, self._chosen, also_required=column)

    def text(self, column: str) -> pl.Series:
        if column in self.headers:
            return self.cells[column]
        return pl.repeat(None, self.cells.height, dtype=pl.String, eager=True).alias(column)

    def floors(self, column: str) -> pl.Series:
        """Returns the names of floors. Programs write 2 as 2.0 in a column of numbers that has blanks."""
        return self.text(column).set(self.is_blank(column), None).str.replace(r"^(-?\d+)\.0+$", "$1")

    def is_blank(self, column: str) -> pl.Series:
        """Of a column of numbers: empty, or a word for no value."""
        return self.text(column).str.to_lowercase().is_in(NO_VALUES).fill_null(True)

    def reject(self, where: pl.Series, column: str, why: str, letters: str = "") -> None:
        """Records a problem for each row where `where` holds. `letters` are those of the column in a workbook."""
        if not where.any():
            return
        rows = pl.DataFrame([self.cells["row"], self.text(column)]).filter(where)
        for row, value in rows.head(LISTED_AT_MOST).rows():
            shown = "blank" if value is None else repr(value[:60])
            cell = f" (cell {letters}{row})" if letters else ""
            self.problems.append(f"{self.file}, row {row}: {self.headers.get(column, column)}{cell} is {shown}. {why}")
        if (more := rows.height - LISTED_AT_MOST) > 0:
            self.problems.append(f"{self.file}: {counted(more, 'more row')} {verb(more, 'have')} that problem.")

    def filled(self, column: str) -> pl.Series:
        self.reject(self.text(column).is_null(), column, "Fill it in, or delete the row.")
        return self.text(column)

    def ids(self, column: str, at_most: int) -> pl.Series:
        ids = self.filled(column)
        self.reject(ids.is_duplicated() & ids.is_not_null(), column, "It is a duplicate. Keep one row for each.")
        if not 0 < len(ids) <= at_most:
            raise InputError(f"{self.file} has {counted(len(ids), 'row')}. Give from 1 to {at_most:,}.")
        if not ids.count():
            self.problems.raise_if_any()
        return ids

    def choice(self, column: str, meaning: Callable[[str], Any], dtype: type[pl.DataType], why: str) -> pl.Series:
        """Returns the `meaning` of each text. One that has none is a problem."""
        return self.translated(column, {text: meaning(text) for text in self.texts(column)}, dtype, why)

    def flag(self, column: str) -> pl.Series:
        return self.choice(column, spellings.flag_value, pl.Boolean, "Write true or false.").fill_null(FLAGS[column])

    def texts(self, column: str) -> list[str]:
        """Returns the distinct texts, without the words for no value, and the error values that were rejected."""
        texts = self._distinct(column) if column in self.headers else ()
        return sorted(text for text in texts if text.lower() not in NO_VALUES and text not in self._error_values)

    def translated(self, column: str, values: Mapping[str, Any], dtype: type[pl.DataType], why: str) -> pl.Series:
        """Returns the value of each text. One whose value is None is a problem, for the reason `why`."""
        if unreadable := [text for text, value in values.items() if value is None]:
            self.reject(self.text(column).is_in(unreadable), column, why)
        old = pl.Series(list(values), dtype=pl.String)
        new = pl.Series(list(values.values()), dtype=dtype)
        places = self.text(column).to_frame().lazy().select(pl.first().cast(pl.Enum(old), strict=False).to_physical())
        return new.gather(places.collect(engine="streaming").to_series()).alias(column)

    @cached_property
    def decimal_marks(self) -> set[str]:
        return spellings.decimal_marks(split_cell(text)[0] for column in RANGES for text in self.texts(column))

    def place(self, column: str, text: str) -> str:
        """Returns the file, row and header where that text first stands, for a message."""
        row = self.cells.filter(pl.col(column) == text)["row"][0]
        return f"{self.file}, row {row}: {self.headers[column]} {text!r}"


def table_grid(content: bytes, file: str, table: TableColumns, options: Input, journal: Journal) -> Grid:
    """Returns the cells under the row that has most of the table's headers."""
    chosen = options.columns.get(table.name, {})
    sheet = options.sheets.get(table.name)
    return read_grid(file, content, lambda row: table.columns_named(row, chosen), options.encoding, sheet, journal)


def file_content(path: Path, file: str) -> bytes:
    try:
        if path.stat().st_size > limits.UNPACKED_BYTES:
            raise InputError(f"{file} is over the limit of {limits.UNPACKED_BYTES:,} bytes. Split it into several.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}. Check its name, and close it elsewhere.") from None


def examples(texts: pl.Series) -> str:
    values = texts.drop_nulls().unique(maintain_order=True)
    return ", ".join(value[:40] for value in values.head(3))


def _is_totals_row(cells: pl.DataFrame) -> bool:
    """A last row that says so and is no full record, or that holds nothing but its columns' sums."""
    last = cells.drop("row").row(-1, named=True)
    body = cells.head(-1)
    words = [text for text in last.values() if text and not spellings.is_number(text)]
    if len(words) > 1 or not all(_TOTAL.fullmatch(word) for word in words):
        return False
    if words and any(text is None and body[column].null_count() == 0 for column, text in last.items()):
        return True
    figures = {column: text for column, text in last.items() if text and text not in words}
    return bool(figures) and all(
        column in RANGES and body[column].cast(pl.Float64, strict=False).sum() == spellings.parse_number(text, ".")
        for column, text in figures.items()
    )
