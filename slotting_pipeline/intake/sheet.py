"""One input file with its columns found: gives typed columns, and gathers what is wrong with them."""

import re
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from slotting_pipeline.errors import LISTED_AT_MOST, InputError, Problems, Undecided, listed
from slotting_pipeline.intake import limits, spellings
from slotting_pipeline.intake.columns import TableColumns, plain, words_of
from slotting_pipeline.intake.grid import Grid, read_grid
from slotting_pipeline.intake.measures import MEASURES, split_cell, split_header
from slotting_pipeline.intake.quantity_units import quantity_unit
from slotting_pipeline.intake.row_filter import picked_rows
from slotting_pipeline.intake.spellings import tidied
from slotting_pipeline.intake.workbooks import UNCALCULATED, column_letters
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Input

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
_ERROR_VALUE = r"^#(N/A|NAME\?|GETTING_DATA|[A-Z][A-Z/0]{2,12}!)$"


class Sheet:
    def __init__(self, content: bytes | Grid, file: str, table: TableColumns, options: Input, journal: Journal) -> None:
        self.file, self.options, self.problems, self._journal = file, options, Problems(), journal
        chosen = options.columns.get(table.name, {})
        table.check_mapping(chosen)
        grid = content if isinstance(content, Grid) else table_grid(content, file, table, options, journal)
        places = table.locate(file, grid.header, chosen)
        self.headers = {column: " + ".join(grid.header[place] for place in own) for column, own in places.items()}
        self._table, self._header, self._chosen = table, grid.header, chosen
        self._delimiter = grid.delimiter
        cells = pl.DataFrame([grid.cells["row"], *(_joined(grid, own).alias(name) for name, own in places.items())])
        # Work is done once for each distinct text, which keeps millions of rows quick.
        self._distinct = _distinct(cells)
        untidy = [name for name, texts in self._distinct.items() if not tidied(texts).equals(texts)]
        self.cells = self._data_rows(cells.with_columns(tidied(cells[name]) for name in untidy), journal)
        if table.name == "orders":
            self.cells = picked_rows(self.cells, grid, file, options, journal)
        if untidy or options.fill_down or self.cells.height < cells.height:
            self._distinct = _distinct(self.cells)
        for column, own in places.items():
            self._reject_spreadsheet_damage(column, grid, own[0])
        if renamed := [f"{header!r} as {column}" for column, header in self.headers.items() if header != column]:
            journal.note(f"{file}: read {', '.join(renamed)}.")
        used = {place for own in places.values() for place in own}
        if unused := [repr(cell[:40]) for i, cell in enumerate(grid.header) if cell and i not in used]:
            journal.note(f"{file}: columns not used: {listed(unused)}.")

    def _reject_spreadsheet_damage(self, column: str, grid: Grid, place: int) -> None:
        texts, rows = self._distinct[column], self.cells["row"]
        letters = "" if grid.first_column is None else column_letters(grid.first_column + place + 1)
        if column in _IDS and len(shortened := texts.filter(texts.str.contains(_SHORTENED))):
            why = "A spreadsheet has rounded this long id. Use the export as it came, or keep the column as text."
            self.reject(self.cells[column].is_in(shortened.implode()), column, why)
        # Outside a workbook, #N/A is one more word for no value.
        if len(errors := texts.filter(texts.str.contains(_ERROR_VALUE) & ((texts != "#N/A") | bool(letters)))):
            is_error = self.cells[column].is_in(errors.implode()).fill_null(False)
            if column == "description":
                cells = listed(f"{letters or 'row '}{row}" for row in rows.filter(is_error))
                self._journal.warn(f"{self.file}: descriptions with an error value are read as blank: {cells}.")
                self.cells = self.cells.with_columns(self.cells[column].set(is_error, None))
            else:
                why = "Open and save the workbook, so that its formulas get results." * (UNCALCULATED in errors)
                self.reject(is_error, column, why or "That is an error value. Fix or clear the cell.", letters)
                self._distinct[column] = texts.filter(~texts.is_in(errors.implode()))
        for block in grid.merged:
            # Whether a quantity is that of each of its rows, or of all together, cannot be told.
            is_unclear = len(block.rows) > 1 and column == "cases" if block.places.start == place else True
            if place in block.places and is_unclear:
                why = "It is merged with other cells. Unmerge it, and give each its own value."
                self.reject(rows == block.rows.start, column, why, letters)

    def add(self, texts: pl.Series) -> None:
        """Gives the sheet one more column, as if the file had it."""
        self.cells, self.headers[texts.name] = self.cells.with_columns(texts), texts.name
        self._distinct[texts.name] = texts.drop_nulls().unique()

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

    def reject(self, where: pl.Series, column: str, why: str, letters: str = "") -> None:
        """Records a problem for each row where `where` holds. `letters` are those of the column in a workbook."""
        if not where.any():
            return
        rows = pl.DataFrame([self.cells["row"], self.text(column)]).filter(where)
        for row, value in rows.head(LISTED_AT_MOST).rows():
            shown = "blank" if value is None else repr(value[:60])
            cell = f" (cell {letters}{row})" if letters else ""
            self.problems.append(f"{self.file}, row {row}: {self.headers.get(column, column)}{cell} is {shown}. {why}")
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

    def choice(self, column: str, meaning: Callable[[str], Any], dtype: type[pl.DataType], why: str) -> pl.Series:
        """Returns the `meaning` of each text. One that has none is a problem."""
        return self._translated(column, {text: meaning(text) for text in self.texts(column)}, dtype, why)

    def flag(self, column: str, default: bool) -> pl.Series:
        flags = self.choice(column, lambda text: spellings.FLAGS.get(text.lower()), pl.Boolean, "Write true or false.")
        return flags.fill_null(default)

    def number(self, column: str, least: float, most: float, whole: bool = False) -> pl.Series:
        """Returns the numbers; those of a length, weight or volume in the column's own unit."""
        sizes = self._unit_sizes(column)
        values = {text: self._number(column, text, sizes) for text in self.texts(column)}
        if "" not in sizes and not any(split_cell(text)[1] for text in values):
            self._warn_of_no_unit(column)
            values = {}
        why = "Write a number" + f" and a unit such as {next(iter(sizes))}" * (column in MEASURES and "" not in sizes)
        numbers = self._translated(column, values, pl.Float64, f"{why}, with one decimal mark for the file.")
        wrong = (numbers < least) | (numbers > most) | ((numbers != numbers.floor()) & whole)
        unit = f" {next(iter(sizes))}" if column in MEASURES else ""
        self.reject(wrong, column, f"Give a {'whole ' * whole}number from {least:,} to {most:,}{unit}.")
        return numbers.set(wrong.fill_null(False), None).cast(pl.Int64 if whole else pl.Float64)

    def _unit_sizes(self, column: str) -> dict[str, float]:
        """By the unit in a cell. "" is there if the header or a setting tells the unit of a bare number."""
        if column == "cases":
            words = {split_cell(text)[1] for text in self.texts(column)}
            return {"": 1} | {word: 1 for word in words if quantity_unit(word, self.options.units)}
        if not (measure := MEASURES.get(column)):
            return {"": 1}
        header = self.headers.get(column, column)
        told = [split_header(header)[1], "kg" * ("kg" in words_of(header))]
        told += [getattr(self.options, measure.setting or "", None) or ""]
        size = next((measure.units[unit] for unit in told if unit in measure.units), None)
        is_metric = measure.is_metric_unless_told or plain(header) == plain(column)
        # A mapped header is taken at the mapping's word, unless it is one that is known to come in any unit.
        is_metric |= column in self._chosen and column not in self._table.candidates([header], {})
        return measure.units | ({"": size or 1} if size or is_metric else {})

    def _warn_of_no_unit(self, column: str) -> None:
        if self.has(column):
            measure, header = MEASURES[column], self.headers[column]
            setting = f", or set input.{measure.setting}" if measure.setting else ""
            self._journal.warn(
                f"{self.file}: {header!r} names no unit, and is not used. Name one in the header, as in "
                f'"{header} ({next(iter(measure.units))})"{setting}.'
            )

    def dates(self, column: str) -> pl.Series:
        texts = self.texts(column)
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
            raise Undecided(
                f"{self._place(column, text)} could be {best[text]} or {other[text]}, and no date in the "
                'file settles it. Set date_order = "dmy" or "mdy" under [input] in site.toml.',
                "input.date_order",
                {order: f"{text} is {spellings.parse_date(text, order)}" for order in ("dmy", "mdy")},
            )
        if not self.options.date_order and (example := spellings.likely_year_first(best)):
            raise Undecided(
                f"{self._place(column, example)} could be {best[example]} or {spellings.parse_date(example, 'ymd')}. "
                'Set date_order = "ymd", "dmy" or "mdy" under [input] in site.toml.',
                "input.date_order",
                {order: f"{example} is {spellings.parse_date(example, order)}" for order in ("ymd", "dmy", "mdy")},
            )
        if self._delimiter is None and (example := spellings.likely_swapped(best)):
            raise InputError(
                f"{self._place(column, example)} may have day and month swapped: only days up to 12 are date cells, "
                "and later days are text. A spreadsheet does that to foreign dates. Use the export as it came."
            )

    def texts(self, column: str) -> list[str]:
        """Returns the distinct texts, without the words for no value."""
        return sorted(text for text in self._distinct.get(column, ()) if text.lower() not in _NO_VALUE)

    def _translated(self, column: str, values: Mapping[str, Any], dtype: type[pl.DataType], why: str) -> pl.Series:
        if unreadable := [text for text, value in values.items() if value is None]:
            self.reject(self.text(column).is_in(unreadable), column, why)
        old, new = pl.Series(list(values), dtype=pl.String), pl.Series(list(values.values()), dtype=dtype)
        return self.text(column).replace_strict(old, new, default=None, return_dtype=dtype).cast(dtype)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        return spellings.decimal_marks(split_cell(text)[0] for column in _NUMERIC for text in self.texts(column))

    def _number(self, column: str, cell: str, sizes: dict[str, float]) -> float | None:
        text, unit = split_cell(cell)
        number = self._bare_number(column, text, cell) if unit in sizes else None
        return number if number is None or sizes[unit] == 1 else round(number * sizes[unit], 9)

    def _bare_number(self, column: str, text: str, cell: str) -> float | None:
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
        raise Undecided(
            f"{self._place(column, cell)} could have a decimal mark or a thousands mark. "
            'Set decimal = "." or "," under [input] in site.toml.',
            "input.decimal",
            {mark: f"{text} is {spellings.parse_number(text, mark):g}" for mark in ".,"},
        )

    def _place(self, column: str, text: str) -> str:
        row = self.cells.filter(pl.col(column) == text)["row"][0]
        return f"{self.file}, row {row}: {self.headers[column]} {text!r}"


def table_grid(content: bytes, file: str, table: TableColumns, options: Input, journal: Journal) -> Grid:
    """Returns the cells under the row that has most of the table's headers."""
    chosen, sheet = options.columns.get(table.name, {}), options.sheets.get(table.name)
    return read_grid(file, content, lambda row: len(table.candidates(row, chosen)), options.encoding, sheet, journal)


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


def _joined(grid: Grid, places: list[int]) -> pl.Series:
    if len(places) == 1:
        return grid.cells[str(places[0])]
    parts = (pl.lit(tidied(grid.cells[str(place)])) for place in places)
    return pl.select(pl.concat_str(parts, separator="-", ignore_nulls=True)).to_series()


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
