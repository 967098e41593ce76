"""Whether a location is picked from in pieces or in cases, in a WMS's own words."""

import polars as pl

from slotting_pipeline.errors import listed, toml_line
from slotting_pipeline.intake.meanings.headers import plain
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.meanings.unused import UnusedColumn
from slotting_pipeline.journal import Journal

EITHER = "either"
_WORDS = {
    "piece": "piece, pieces, pc, pcs, each, eaches, ea, unit, units, single, singles, loose, split case, broken case, "
    "stuck, stk, pieza, piezas, unidad, unidades, pezzo, pezzi, stuk, stuks, unite",
    "case": "case, cases, cs, full case, carton, cartons, ctn, box, boxes, karton, caja, cajas, colis, cartone, doos",
    EITHER: "either, both, any, all, mixed",
}
_UNITS = {
    plain(f"{word} {suffix}"): unit
    for unit, words in _WORDS.items()
    for word in words.split(",")
    for suffix in ("", "pick", "picking", "face", "pick face")
}
_LARGER_UNITS = frozenset(["pallet", "pallets", "pal", "plt", "pl", "palette", "palet", "fullpallet"])
"""Beside pieces and cases, these name the locations that are for neither in particular."""


def recognise_pick_units(sheet: Sheet) -> None:
    """Gives the sheet the column `pick_unit`, where exactly one of its unused columns can only mean that."""
    if "pick_unit" in sheet.headers or sheet.options.sets_aside("locations", "pick_unit"):
        return
    found = [column for column in sheet.unused_columns() if _names_pick_units(column)]
    if len(found) == 1:
        sheet.use(found[0])
        sheet.add(found[0].texts.alias("pick_unit"))
        sheet.journal.note(
            f"{sheet.file}: read {found[0].header!r} as pick_unit, since it has {found[0].described()}. If it means "
            f"something else, put {toml_line('pick_unit', '')} under [input.columns.locations] in site.toml."
        )


def read_pick_units(sheet: Sheet, journal: Journal) -> pl.Series:
    """Returns `pick_unit`. Without that column, a `kind` such as "each pick" or "case pick" gives it."""
    why = "Write piece or case, or leave it blank if both are picked there."
    units = sheet.choice("pick_unit", _unit_of, pl.String, why).replace(EITHER, None)
    by_kind = {text: _UNITS.get(plain(text)) for text in sheet.texts("kind")}
    is_set_aside = sheet.options.sets_aside("locations", "pick_unit")
    if "pick_unit" in sheet.headers or is_set_aside or not {"piece", "case"} <= set(by_kind.values()):
        return units
    named = {text: unit for text, unit in by_kind.items() if unit in ("piece", "case")}
    journal.note(f"{sheet.file}: took the pick_unit from the kinds {listed(map(repr, named))}.")
    return sheet.text("kind").replace_strict(named, default=None, return_dtype=pl.String).alias("pick_unit")


def _unit_of(text: str) -> str | None:
    return EITHER if plain(text) in _LARGER_UNITS else _UNITS.get(plain(text))


def _names_pick_units(column: UnusedColumn) -> bool:
    units = set(map(_unit_of, column.values))
    return None not in units and {"piece", "case"} <= units
