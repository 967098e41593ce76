"""Numbers that a location list uses again in another part of the building."""

import polars as pl

from slotting_pipeline.errors import listed
from slotting_pipeline.intake.meanings.file_column import as_numbers
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.tables.locations.coordinates import has_coordinates

WIDEST_AISLE_M = 4.5


def part_aisles_by_zone(sheet: Sheet) -> None:
    """Where each zone numbers its aisles from the start, the zone becomes a part of an aisle's name."""
    if not (sheet.has("aisle") and sheet.has("zone")):
        return
    rows = pl.DataFrame([sheet.text(name) for name in ("zone", "aisle", "side", "bay", "slot", "level", "floor")])
    if has_coordinates(sheet):
        # A zone may also be a stretch or a side of an aisle, which has the aisle's own x.
        x_m = pl.lit(as_numbers(sheet.text("x_m"))).alias("x_m")
        centre_m = pl.median("x_m").over("zone", "aisle")
        rows = rows.with_columns(x_m).with_columns(centre_m=centre_m)
        is_reused = (pl.max("centre_m") - pl.min("centre_m")).over("aisle") > WIDEST_AISLE_M
    else:
        is_reused = pl.n_unique("zone").over(rows.columns[1:]) > 1
    if rows.filter(is_reused.fill_null(False)).height <= 0.1 * rows.height:
        return
    names = rows.select(aisle=pl.concat_str("zone", "aisle", separator="-", ignore_nulls=True)).to_series()
    sheet.add(names.set(rows["aisle"].is_null(), None))
    aisles = listed(names.unique().sort())
    text = f"{sheet.file}: several zones use the same aisle numbers, so these are the aisles: {aisles}."
    if has_coordinates(sheet):
        sheet.journal.note(text)
    else:
        sheet.journal.caution(f"{text} They are taken to stand side by side. If they do not, give x_m and y_m.")


def without_restarting_sequence(locations: pl.DataFrame, sheet: Sheet) -> pl.DataFrame:
    """A walk by numbers that restart in each aisle would cross the building at every step."""
    picked = locations.filter(pl.col("kind") != "reserve")
    span_m = pl.max_horizontal(pl.max(axis) - pl.min(axis) for axis in ("x_m", "y_m"))
    # Two names for the sides of one aisle may share their numbers.
    is_far_apart = (span_m > WIDEST_AISLE_M) | (pl.n_unique("floor") > 1)
    is_reused = ((pl.n_unique("aisle") > 1) & is_far_apart).over("pick_sequence")
    if picked["pick_sequence"].n_unique() <= 1 or picked.filter(is_reused).height <= 0.5 * picked.height:
        return locations
    sheet.caution(
        f"the numbers in {sheet.headers['pick_sequence']!r} restart in each aisle or zone, so they are "
        "not used, and the walk is worked out instead. To use your own, number it through the whole building."
    )
    return locations.with_columns(pick_sequence=pl.lit(None, pl.Float64))
