"""The columns of each input table, and what a header says of them. words/columns.toml has the headers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple, get_args

from slotting_pipeline.errors import InputError, Problems, listed, set_command
from slotting_pipeline.intake.forms.measures import MEASURES, split_header
from slotting_pipeline.intake.forms.quantity_units import quantity_unit
from slotting_pipeline.intake.words import header_words, meanings, vocabulary, word_file
from slotting_pipeline.intake.words.matching import places_of, plain, words_of
from slotting_pipeline.schemas.inputs import LEVELS
from slotting_pipeline.settings import TableName

Chosen = Mapping[str, str | tuple[str, ...]]
"""The headers that site.toml maps, by column. Several are joined into one."""
OWN_NAME = 1.3
NAME = 1.0
OTHER_NAME = 0.99
NAME_IN_A_PATH = 0.95
HINT = 0.6
WEAK_HINT = 0.35
MIXED_HINTS = 0.2
AGAINST = -1.0
"""How strongly a header suggests a column. From OTHER_NAME up, every command takes it at its word."""


class Range(NamedTuple):
    least: float
    most: float
    is_whole: bool = False


class ColumnWords:
    def __init__(self, column: str, entry: dict[str, str]) -> None:
        self._column = column
        self.names = _plain_names(entry.get("names", ""))
        self.other_names = _plain_names(entry.get("other_names", ""))
        self.before_a_unit = _plain_names(entry.get("before_a_unit", "")) or self.names or self.other_names
        self._entry = entry

    def name_score(self, header: str) -> float:
        if plain(header) == plain(self._column):
            return OWN_NAME
        if plain(header) in self.names:
            return NAME
        name, unit = split_header(header)
        if measure := MEASURES.get(self._column):
            return OTHER_NAME * (plain(name if unit in measure.units else header) in self.before_a_unit)
        has_a_unit = (
            self._column in ("cases", *LEVELS) and plain(name) in self.before_a_unit and quantity_unit(unit, {})
        )
        return OTHER_NAME * bool(has_a_unit or plain(header) in self.other_names)

    def score(self, header: str) -> float:
        # Odoo writes a path, `Order Lines/Quantity`, and ERPNext the table in brackets, `Quantity (Items)`.
        core = re.sub(r"(?i) \((?:[\w ]* )?items?\)$", "", header.rpartition("/")[2])
        core = re.sub(r"(?i)^(no|nr|number)\.? of ", "", core)
        if score := self.name_score(header) or NAME_IN_A_PATH * bool(self.name_score(core)):
            return score
        has_hint = self._says(core, "hints")
        if self._says(core, "against"):
            # "Customer Order" may well be the order, and "Order Status" is told from it by its values.
            is_numbered = core in header_words("number") and core not in header_words("party", "line_number", "sku")
            is_mixed = (has_hint and self._column in ("order_id", "sku")) or (
                is_numbered and self._column == "order_id"
            )
            return MIXED_HINTS if is_mixed else AGAINST
        if has_hint:
            return MIXED_HINTS if self._says(core, "last_resort") else HINT
        # A slash may also part two words for one thing, as in "Product/Service".
        is_one_of_two = len(words_of(header)) == 2 and self._says(header, "hints")
        return WEAK_HINT * (is_one_of_two or self._says(core, "weak_hints"))

    def _says(self, text: str, field: str) -> bool:
        return text in vocabulary(self._entry.get(field, ""), "headers")


@dataclass(frozen=True)
class TableColumns:
    name: TableName
    required: tuple[str, ...]
    optional: tuple[str, ...]
    dispensable: tuple[str, ...] = ()
    """The required columns that a file may lack if site.toml says so, by mapping them to an empty name."""
    facts: tuple[str, ...] = ()
    """Columns of other tables. Only `init` reads them, to write the files that a site lacks."""

    @property
    def columns(self) -> tuple[str, ...]:
        return self.required + self.optional

    def header_score(self, column: str, header: str) -> float:
        return _header_score(self.name, column, header)

    def candidates(self, header: list[str], chosen: Chosen) -> dict[str, list[int]]:
        """Returns, for each column, the places in `header` that could be it, or that are joined into it."""
        # A column that is only a part of a joined one keeps its own role too.
        claimed = {plain(_parts(names)[0]) for names in chosen.values() if len(_parts(names)) == 1}
        free = [place for place, cell in enumerate(header) if plain(cell) and plain(cell) not in claimed]
        found = {}
        for column in self.columns:
            if column in chosen:
                places = mapped_places(column, header, chosen)
            else:
                scores = {place: _words(self.name, column).name_score(header[place]) for place in free}
                places = [place for place in free if scores[place] >= NAME]
                others = [place for place in free if scores[place] == OTHER_NAME]
                if not places and (len(others) == 1 or column in self.required):
                    places = others
            if places:
                found[column] = places
        return found

    def columns_named(self, row: list[str], chosen: Chosen) -> int:
        """Returns how many columns the row could name. Most rows are data, and are turned down at a glance."""
        is_known = any(plain(name) in self._all_names for cell in row for name in (cell, split_header(cell)[0]))
        is_mapped = any(places_of(name, row) for names in chosen.values() for name in _parts(names))
        return len(self.candidates(row, chosen)) if is_known or is_mapped else 0

    @cached_property
    def _all_names(self) -> set[str]:
        names = set(map(plain, self.columns))
        for column in self.columns:
            words = _words(self.name, column)
            names |= words.names | words.other_names | words.before_a_unit
        return names

    def locate(self, file: str, header: list[str], chosen: Chosen, also_required: str = "") -> dict[str, list[int]]:
        """Returns each column's place, or the places that are joined into it."""
        found = self.candidates(header, chosen)
        section = f"input.columns.{self.name}"
        problems = Problems(
            f'{file}: {listed(repr(header[i]) for i in places)} could each be the column "{column}". '
            f"Rename one, or choose, as with `{set_command(section, column, header[places[0]])}`."
            for column, places in found.items()
            if len(places) > len(_parts(chosen.get(column, "")))
        )
        problems += [
            f'{file}: the column "{" or ".join(_parts(chosen.get(column) or column))}" is missing; the headers are '
            f"{listed(repr(cell[:40]) for cell in header if cell) or 'empty'}. "
            f"Add it, or name it with `{set_command(section, column, 'HEADER')}`."
            for column in self.columns
            if column in (*self.required, also_required) or chosen.get(column)
            if column not in found and not (column in self.dispensable and chosen.get(column) == "")
        ]
        problems.raise_if_any()
        return found

    def check_mapping(self, chosen: Chosen) -> None:
        if unknown := sorted(chosen.keys() - {*self.columns, *self.facts}):
            raise InputError(
                f"site.toml: input.columns.{self.name} maps {listed(unknown)}, which that table does not have. "
                f"Use one of {', '.join(self.columns)}."
            )


def is_header_of_pieces(header: str) -> bool:
    return plain(header) in map(plain, meanings("headers_of_pieces"))


def mapped_places(column: str, header: list[str], chosen: Chosen) -> list[int]:
    """Returns no places unless the file has each of the headers that are joined into the column."""
    parts = [places_of(name, header) for name in _parts(chosen[column])]
    if all(parts):
        return parts[0] if len(parts) == 1 else [part[0] for part in parts]
    # A mapping for the user's export must not stop the product from reading its own files.
    return [place for place, cell in enumerate(header) if cell == column and chosen[column]]


def _parts(names: str | tuple[str, ...]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else names


def _plain_names(names: str) -> frozenset[str]:
    return frozenset(map(plain, names.split(","))) - {""}


@cache
def _words(table: str, column: str) -> ColumnWords:
    entries = word_file("columns")
    return ColumnWords(column, entries.get(f"{table}.{column}") or entries.get(column, {}))


@lru_cache(maxsize=65_536)
def _header_score(table: str, column: str, header: str) -> float:
    return _words(table, column).score(header)


def _table(name: TableName) -> TableColumns:
    return TableColumns(name, **{part: tuple(names.split()) for part, names in word_file("tables")[name].items()})


TABLES: dict[str, TableColumns] = {name: _table(name) for name in get_args(TableName)}
ORDERS, SKUS, LOCATIONS, LAYOUT, PATHS, PROMOTIONS, SCANS = TABLES.values()
SKU_FACTS = tuple(name for name in ORDERS.facts if name in SKUS.optional)
FLAGS: dict[str, bool] = word_file("tables")["flags"]
RANGES = {column: Range(*ends) for column, ends in word_file("tables")["numbers"].items()}
RANGES |= {column: Range(least, most, True) for column, (least, most) in word_file("tables")["whole_numbers"].items()}
