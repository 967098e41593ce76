"""One input file with its columns found: gives typed columns, and gathers what is wrong with them."""

import re
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from slotting_pipeline.errors import LISTED_AT_MOST, InputError, Problems, listed
from slotting_pipeline.intake import limits, spellings
from slotting_pipeline.intake.columns import TableColumns
from slotting_pipeline.intake.grid import read_grid
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Input

FORMULA_START = r"'*[=+\-@\t\r]"
"""Text that a spreadsheet would run. Our CSVs put an apostrophe before it, which reading takes off again."""
_PADDING = " \t\n\r\u00a0\u200b\ufeff\u3000"
_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|totales|total general|sum|summe|gesamt|suma)\b.{0,20}", re.I)
_NUMERIC = (
    "cases", "case_weight_kg", "cases_per_pallet", "units_per_case", "expected_cases_per_day", "x_m", "y_m",
    "pick_sequence", "slot", "case_volume_l", "case_length_m", "case_width_m", "case_height_m", "cases_per_layer",
    "z_m", "volume_l", "width_m", "depth_m", "height_m", "max_kg",
)  # fmt: skip
_IDS = ("order_id", "sku", "location", "replaces", "tour_id")
_SHORTENED = r"^[1-9][.,]\d{1,10}E\+[1-9]\d$"
"""How Excel saves a number of twelve digits or more. Different ids then come out alike."""
_NO_VALUE = {"null", "n/a", "na", "#n/a", "nan", "none", "-", "\\n"}


class Sheet:
    def __init__(self, content: bytes, file: str, table: TableColumns, options: Input, journal: Journal) -> None:
        self.file, self.options, self.problems = file, options, Problems()
        chosen = options.columns.get(table.name, {})
        table.check_mapping(chosen)
        grid = read_grid(
            file,
            content,
            lambda row: len(table.candidates(row, chosen)),
            options.encoding,
            options.sheets.get(table.name),
            journal,
        )
        places = table.locate(file, grid.header, chosen)
        self.headers = {column: grid.header[place] for column, place in places.items()}
        self._table, self._header, self._chosen = table, grid.header, chosen
        self._delimiter = grid.delimiter
        cells = grid.cells.select("row", **{column: pl.col(str(place)) for column, place in places.items()})
        # Work is done once for each distinct text, which keeps millions of rows quick.
        self._distinct = _distinct(cells)
        untidy = [name for name, texts in self._distinct.items() if not _tidied(texts).equals(texts)]
        self.cells = self._data_rows(cells.with_columns(_tidied(cells[name]) for name in untidy), journal)
        if untidy or self.cells.height < cells.height:
            self._distinct = _distinct(self.cells)
        for column, texts in self._distinct.items():
            if column in _IDS and len(shortened := texts.filter(texts.str.contains(_SHORTENED))):
                why = "A spreadsheet has rounded this long id. Use the export as it came, or keep the column as text."
                self.reject(self.cells[column].is_in(shortened.implode()), column, why)
        if renamed := [f"{header!r} as {column}" for column, header in self.headers.items() if header != column]:
            journal.note(f"{file}: read {', '.join(renamed)}.")
        if unused := [repr(cell[:40]) for i, cell in enumerate(grid.header) if cell and i not in places.values()]:
            journal.note(f"{file}: columns not used: {listed(unused)}.")

    def _data_rows(self, cells: pl.DataFrame, journal: Journal) -> pl.DataFrame:
        is_empty = pl.all_horizontal(pl.exclude("row").is_null())
        repeats_header = pl.all_horizontal(pl.col(name).eq_missing(text) for name, text in self.headers.items())
        could_be_empty = all(cells[name].has_nulls() for name in self.headers)
        if could_be_empty or all(
            self._distinct[name].str.contains(text, literal=True).any() for name, text in self.headers.items()
        ):
            cells = cells.filter(~is_empty & ~repeats_header)
        if cells.height > 1 and _is_totals_row(cells):
            journal.note(f"{self.file}: left out row {cells['row'][-1]}, a totals row.")
            return cells.head(-1)
        return cells

    def has(self, column: str) -> bool:
        return column in self.headers and self.cells[column].null_count() < self.cells.height

    def require(self, column: str) -> None:
        """For a column that only some sites need."""
        self._table.locate(self.file, self._header, self._chosen, also_required=column)

    def text(self, column: str) -> pl.Series:
        if column in self.headers:
            return self.cells[column]
        return pl.repeat(None, self.cells.height, dtype=pl.String, eager=True).alias(column)

    def is_blank(self, column: str) -> pl.Series:
        """Of a column of numbers: empty, or a word for no value."""
        return self.text(column).str.to_lowercase().is_in(list(_NO_VALUE)).fill_null(True)

    def reject(self, where: pl.Series, column: str, why: str) -> None:
        """Records a problem for each row where `where` holds."""
        if not where.any():
            return
        rows = pl.DataFrame([self.cells["row"], self.text(column)]).filter(where)
        for row, value in rows.head(LISTED_AT_MOST).rows():
            shown = "blank" if value is None else repr(value[:60])
            self.problems.append(f"{self.file}, row {row}: {self.headers.get(column, column)} is {shown}. {why}")
        if rows.height > LISTED_AT_MOST:
            self.problems.append(f"{self.file}: {rows.height - LISTED_AT_MOST:,} more rows have that problem.")

    def filled(self, column: str) -> pl.Series:
        self.reject(self.text(column).is_null(), column, "Fill it in, or delete the row.")
        return self.text(column)

    def ids(self, column: str, at_most: int) -> pl.Series:
        ids = self.filled(column)
        self.reject(ids.is_duplicated() & ids.is_not_null(), column, "It is a duplicate. Keep one row for each.")
        if not 0 < len(ids) <= at_most:
            raise InputError(f"{self.file} has {len(ids):,} rows. Give from 1 to {at_most:,}.")
        return ids

    def choice(self, column: str, meanings: Mapping[str, Any], dtype: type[pl.DataType], why: str) -> pl.Series:
        return self._translated(column, {text: meanings.get(text.lower()) for text in self._texts(column)}, dtype, why)

    def flag(self, column: str, default: bool) -> pl.Series:
        return self.choice(column, spellings.FLAGS, pl.Boolean, "Write true or false.").fill_null(default)

    def number(self, column: str, least: float, most: float, whole: bool = False) -> pl.Series:
        values = {text: self._number(column, text) for text in self._texts(column)}
        numbers = self._translated(column, values, pl.Float64, "Write a number, with one decimal mark for the file.")
        wrong = (numbers < least) | (numbers > most) | ((numbers != numbers.floor()) & whole)
        self.reject(wrong, column, f"Give a {'whole ' * whole}number from {least:,} to {most:,}.")
        return numbers.set(wrong.fill_null(False), None).cast(pl.Int64 if whole else pl.Float64)

    def dates(self, column: str) -> pl.Series:
        texts = self._texts(column)
        orders = [self.options.date_order] if self.options.date_order else ["dmy", "mdy"]
        readings = [{text: spellings.parse_date(text, order) for text in texts} for order in orders]
        readings.sort(key=lambda reading: sum(day is None for day in reading.values()))
        best = readings[0]
        self._require_one_reading(column, best, readings[-1])
        days = self._translated(column, best, pl.Date, "Write a date such as 2024-01-15, or set input.date_order.")
        span = f"Give a date from {limits.EARLIEST_DATE} to {limits.LATEST_DATE}."
        self.reject((days < limits.EARLIEST_DATE) | (days > limits.LATEST_DATE), column, span)
        return days

    def _require_one_reading(self, column: str, best: spellings.Days, other: spellings.Days) -> None:
        if best != other and all(other[text] for text in best if best[text]):
            text = next(text for text in best if best[text] != other[text])
            raise InputError(
                f"{self._place(column, text)} could be {best[text]} or {other[text]}, and no date in the "
                'file settles it. Set date_order = "dmy" or "mdy" under [input] in site.toml.'
            )
        if not self.options.date_order and (example := spellings.likely_year_first(best)):
            raise InputError(
                f"{self._place(column, example)} could be {best[example]} or {spellings.parse_date(example, 'ymd')}. "
                'Set date_order = "ymd", "dmy" or "mdy" under [input] in site.toml.'
            )
        if self._delimiter is None and (example := spellings.likely_swapped(best)):
            raise InputError(
                f"{self._place(column, example)} may have day and month swapped: only days up to 12 are date cells, "
                "and later days are text. A spreadsheet does that to foreign dates. Use the export as it came."
            )

    def _texts(self, column: str) -> list[str]:
        return sorted(text for text in self._distinct.get(column, ()) if text.lower() not in _NO_VALUE)

    def _translated(self, column: str, values: Mapping[str, Any], dtype: type[pl.DataType], why: str) -> pl.Series:
        if unreadable := [text for text, value in values.items() if value is None]:
            self.reject(self.text(column).is_in(unreadable), column, why)
        old, new = pl.Series(list(values), dtype=pl.String), pl.Series(list(values.values()), dtype=dtype)
        return self.text(column).replace_strict(old, new, default=None, return_dtype=dtype).cast(dtype)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        return spellings.decimal_marks(text for column in _NUMERIC for text in self._texts(column))

    def _number(self, column: str, text: str) -> float | None:
        declared, seen, is_typed = self.options.decimal, self._decimal_marks, self._delimiter is None
        if not spellings.reads_both_ways(text):
            # A workbook mixes number cells, which come with a point, and numbers stored as text.
            marks = declared if declared and not is_typed else ".,"
            return next((n for mark in marks if (n := spellings.parse_number(text, mark)) is not None), None)
        if is_typed and "." in text and "," not in seen:
            return spellings.parse_number(text, ".")
        if declared or (len(seen) == 1 and not is_typed):
            return spellings.parse_number(text, declared or min(seen))
        if self._delimiter == "," and "." in text and not seen:
            return spellings.parse_number(text, ".")
        raise InputError(
            f"{self._place(column, text)} could have a decimal mark or a thousands mark. "
            'Set decimal = "." or "," under [input] in site.toml.'
        )

    def _place(self, column: str, text: str) -> str:
        row = self.cells.filter(pl.col(column) == text)["row"][0]
        return f"{self.file}, row {row}: {self.headers[column]} {text!r}"


def file_content(path: Path, file: str) -> bytes:
    try:
        if path.stat().st_size > limits.UNPACKED_BYTES:
            raise InputError(f"{file} is over the limit of {limits.UNPACKED_BYTES:,} bytes. Split it into several.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}. Check its name, and close it elsewhere.") from None


def _distinct(cells: pl.DataFrame) -> dict[str, pl.Series]:
    lists = cells.select(pl.exclude("row").unique().implode())
    return {texts.name: texts[0].drop_nulls() for texts in lists}


def _tidied(texts: pl.Series) -> pl.Series:
    text = pl.lit(texts).str.strip_chars(_PADDING)
    is_escaped = text.str.contains(f"^'{FORMULA_START}")
    return pl.select(
        pl.when(is_escaped).then(text.str.slice(1)).when(text != "").then(text).alias(texts.name)
    ).to_series()


def _is_totals_row(cells: pl.DataFrame) -> bool:
    """A last row that says so and is no full record, or that holds nothing but its columns' sums."""
    last, body = cells.drop("row").row(-1, named=True), cells.head(-1)
    words = [text for text in last.values() if text and not spellings.is_number(text)]
    if len(words) > 1 or not all(_TOTAL.fullmatch(word) for word in words):
        return False
    if words and any(text is None and body[column].null_count() == 0 for column, text in last.items()):
        return True
    figures = {column: text for column, text in last.items() if text and text not in words}
    return bool(figures) and all(
        column in _NUMERIC and body[column].cast(pl.Float64, strict=False).sum() == spellings.parse_number(text, ".")
        for column, text in figures.items()
    )
