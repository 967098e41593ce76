"""A location's own level and height, and what they mean for picking."""

import polars as pl

from slotting_pipeline.errors import counted, listed, verb
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.settings import Warehouse


def with_levels(locations: pl.DataFrame, sheet: Sheet, warehouse: Warehouse | None) -> pl.DataFrame:
    """Returns `locations` with `level` and `z_m` filled in. Racks on levels that are not picked from become reserve."""
    level = locations["level"]
    z_m = locations["z_m"]
    if level.min() == 0:
        sheet.journal.note(f"{sheet.file} counts levels from 0. Here the floor is level 1, so each is one higher.")
        level = level + 1
    heights, pick_levels = (warehouse.level_heights_m, warehouse.pick_levels) if warehouse else ((), (1,))
    kind = locations["kind"]
    if heights:
        # A height belongs to the highest level that starts at or below it.
        level = level.fill_null(z_m.map_elements(lambda z: max(1, sum(h <= z + 1e-9 for h in heights)), pl.Int64))
        z_m = z_m.fill_null(level.replace_strict(dict(enumerate(heights, 1)), default=None, return_dtype=pl.Float64))
        is_picked = (kind == "shelf") | ((kind == "rack") & level.is_in(pick_levels))
        sheet.reject(
            is_picked & z_m.is_null() & level.is_not_null(), "level", "Add its height to warehouse.level_heights_m."
        )
    elif level.null_count() == len(level) and z_m.count():
        stack = locations.select(pl.col("z_m").rank("dense").over("floor", "x_m", "y_m", "side"))
        level = stack.to_series().cast(pl.Int64).alias("level")
        sheet.journal.note(f"{sheet.file} has no levels, so locations above each other are numbered from the floor up.")
    is_reserve = (kind == "rack") & ~level.fill_null(1).is_in(pick_levels)
    if count := is_reserve.sum():
        sheet.journal.note(
            f"Racks are picked from on level {listed(pick_levels)}. The {counted(count, 'location')} on level "
            f"{listed(level.filter(is_reserve).fill_null(1).unique().sort())} {verb(count, 'are')} reserve; "
            "warehouse.pick_levels changes that."
        )
    kind = kind.set(is_reserve.fill_null(False), "reserve")
    if (shelves := level.filter(kind == "shelf").drop_nulls()).len():
        sheet.journal.note(f"Shelves are picked from on every level: {listed(shelves.unique().sort())}.")
    if count := ((kind != "reserve") & (level > 1) & z_m.is_null()).sum():
        sheet.journal.warn(
            f"{counted(count, 'location')} above level 1 {verb(count, 'have')} no height, so reaching up there is "
            "counted as free. Give z_m, or warehouse.level_heights_m."
        )
    return locations.with_columns(kind, level, z_m)
