"""Whether a location is picked from in pieces or in cases, in a WMS's own words."""

import polars as pl

from slotting_pipeline.errors import listed, set_command
from slotting_pipeline.intake.meanings.file_column import FileColumn
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.words import meanings
from slotting_pipeline.intake.words.matching import plain

_UNITS = {
    plain(f"{word} {suffix}"): unit
    for word, unit in meanings("pick_units").items()
    for suffix in ("", "pick", "picking", "face", "pick face")
}
_IN_PARTICULAR = ("piece", "case")


def recognise_pick_units(sheet: Sheet) -> None:
    """Gives the sheet the column `pick_unit`, where exactly one of its unused columns can only mean that."""
    if "pick_unit" in sheet.headers or sheet.options.sets_aside("locations", "pick_unit"):
        return
    found = [column for column in sheet.unused_columns() if _names_pick_units(column)]
    if len(found) == 1:
        sheet.use(found[0])
        sheet.add(found[0].texts.alias("pick_unit"))
        sheet.note(
            f"read {found[0].header!r} as pick_unit, since it has {found[0].described()}. If it means "
            f"something else, run `{set_command('input.columns.locations', 'pick_unit', '')}`."
        )


def read_pick_units(sheet: Sheet) -> pl.Series:
    """Returns `pick_unit`. Without that column, a `kind` such as "each pick" or "case pick" gives it."""
    why = "Write piece or case, or leave it blank if both are picked there."
    units = sheet.choice("pick_unit", _unit_of, pl.String, why)
    units = units.set(~units.is_in(_IN_PARTICULAR).fill_null(True), None)
    by_kind = {text: _UNITS.get(plain(text)) for text in sheet.texts("kind")}
    is_set_aside = sheet.options.sets_aside("locations", "pick_unit")
    if "pick_unit" in sheet.headers or is_set_aside or not {"piece", "case"} <= set(by_kind.values()):
        return units
    named = {text: unit for text, unit in by_kind.items() if unit in _IN_PARTICULAR}
    sheet.note(f"took the pick_unit from the kinds {listed(map(repr, named))}.")
    return sheet.text("kind").replace_strict(named, default=None, return_dtype=pl.String).alias("pick_unit")


def _unit_of(text: str) -> str | None:
    return _UNITS.get(plain(text))


def _names_pick_units(column: FileColumn) -> bool:
    units = set(map(_unit_of, column.values))
    return None not in units and {"piece", "case"} <= units
