"""The kinds of location, in a WMS's own words."""

import polars as pl

from slotting_pipeline.errors import listed, set_command
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.words import meanings
from slotting_pipeline.intake.words.matching import plain

SMALLEST_PALLET_PLACE_L = 700
_KINDS = {plain(word): kind for word, kind in meanings("kinds").items()}


def read_kinds(sheet: Sheet, volume_l: pl.Series) -> pl.Series:
    """Returns `kind`. A word such as "pick" means a shelf where the location is too small for a pallet."""
    words = _KINDS | {plain(word): kind for word, kind in sheet.options.kinds.items()}
    example = set_command("input.kinds", "Mezz", "shelf")
    why = f"Write rack or floor, shelf or reserve; or say which it is, as with `{example}`."
    kind = sheet.choice("kind", lambda text: words.get(plain(text)), pl.String, why)
    kind = kind.fill_null(sheet.options.default_kind)
    kind = kind.set((kind == "pick") & (volume_l < SMALLEST_PALLET_PLACE_L).fill_null(False), "shelf")
    kind = kind.replace("pick", "rack")
    read = pl.DataFrame({"text": sheet.text("kind"), "kind": kind}).filter(pl.col("text") != pl.col("kind")).unique()
    if read.height and not sheet.problems:
        pairs = (f"{text!r} as {kind}" for text, kind in read.sort("text", "kind").rows())
        sheet.note(f"read the kinds {listed(pairs)}. input.kinds changes that.")
    # A WMS's list often has no sizes at all. Its racks can still be planned.
    if not volume_l.count() and (kind == "shelf").any() and kind.is_in(["rack", "floor"]).any():
        sheet.journal.warn(
            f"{sheet.file} gives no sizes, so its shelves are not used. A shelf needs "
            'volume_l, or width_m, depth_m and height_m. If they hold pallets, map them to "rack" in input.kinds.'
        )
        kind = kind.replace("shelf", "reserve")
    return kind
