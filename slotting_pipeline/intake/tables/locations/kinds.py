"""The kinds of location, in a WMS's own words."""

import polars as pl

from slotting_pipeline.errors import listed
from slotting_pipeline.intake.meanings.headers import plain
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.journal import Journal

SMALLEST_PALLET_PLACE_L = 700
_WORDS = {
    "rack": "rack, racks, racking, pallet, pallet rack, pallet racking, selective, palettenregal",
    "floor": "floor, lane, floor lane, floor stack, block, block stack, ground, blocklager, piso",
    "shelf": "shelf, shelves, shelving, carton flow, flow rack, case flow, tote, drawer, fachboden, estante",
    "reserve": "reserve, bulk, overstock, overflow, backstock, storage, buffer, putaway, staging, stage, dock, "
    "receive, receiving, ship, shipping, packing, returns, quarantine, qc, reserva, nachschub",
    "pick": "pick, picking, pickable, pick face, pick bin, putpick, forward, forward pick, primary, active, fixed, "
    "bin, each pick, case pick, piece pick, kommissionierung",
}
_KINDS = {plain(word): kind for kind, words in _WORDS.items() for word in words.split(",")}


def read_kinds(sheet: Sheet, volume_l: pl.Series, journal: Journal) -> pl.Series:
    """Returns `kind`. A word such as "pick" means a shelf where the location is too small for a pallet."""
    words = _KINDS | {plain(word): kind for word, kind in sheet.options.kinds.items()}
    why = 'Write rack or floor, shelf or reserve; or map it under [input.kinds] in site.toml, as in "Mezz" = "shelf".'
    kind = sheet.choice("kind", lambda text: words.get(plain(text)), pl.String, why).fill_null("rack")
    kind = kind.set((kind == "pick") & (volume_l < SMALLEST_PALLET_PLACE_L).fill_null(False), "shelf")
    kind = kind.replace("pick", "rack")
    read = pl.DataFrame({"text": sheet.text("kind"), "kind": kind}).filter(pl.col("text") != pl.col("kind")).unique()
    if read.height and not sheet.problems:
        pairs = (f"{text!r} as {kind}" for text, kind in read.sort("text", "kind").rows())
        journal.note(f"{sheet.file}: read the kinds {listed(pairs)}. [input.kinds] changes that.")
    # A WMS's list often has no sizes at all. Its racks can still be planned.
    if not volume_l.count() and (kind == "shelf").any() and kind.is_in(["rack", "floor"]).any():
        journal.warn(
            f"{sheet.file} gives no sizes, so its shelves are not used. A shelf needs "
            'volume_l, or width_m, depth_m and height_m. If they hold pallets, map them to "rack" under [input.kinds].'
        )
        kind = kind.replace("shelf", "reserve")
    return kind
