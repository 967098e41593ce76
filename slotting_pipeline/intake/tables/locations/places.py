"""The aisle, floor and coordinates of each location, from the list or from a map."""

import polars as pl

from slotting_pipeline.errors import InputError, set_command
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.tables.floor_plan.drawing import Drawing
from slotting_pipeline.intake.tables.locations.coordinates import has_coordinates, read_coordinates
from slotting_pipeline.schemas.inputs import FIRST_FLOOR
from slotting_pipeline.settings import Warehouse


def read_places(sheet: Sheet, warehouse: Warehouse | None, drawing: Drawing | None) -> list[pl.Series]:
    """Returns `aisle`, `floor`, `x_m` and `y_m`. On paths the aisle may be null, and off a map all of them are."""
    if drawing is None:
        return _in_parallel_aisles(sheet, warehouse)
    if drawing.places is not None:
        if has_coordinates(sheet):
            sheet.note(f"its coordinates are not used, since {drawing.file} replaces them.")
        places = sheet.cells.select("location").join(drawing.places, on="location", how="left", maintain_order="left")
        return [sheet.text("aisle").fill_null(places["aisle"]), places["floor"], places["x_m"], places["y_m"]]
    if not has_coordinates(sheet):
        raise InputError(
            *sheet.problems,
            f"{sheet.file}: x_m or y_m is missing, and {drawing.file} needs both. Add them, name each as with "
            f"`{set_command('input.columns.locations', 'x_m', 'HEADER')}`, or draw the floor as raw/map.xlsx in "
            "place of the paths.",
        )
    floors = drawing.paths["to_floor"].unique()
    floor = sheet.floors("floor").fill_null(floors[0] if len(floors) == 1 else FIRST_FLOOR)
    if len(floors) == 1 and floor.n_unique() == 1:
        floor = floor.replace(floor[0], floors[0])
    return [sheet.text("aisle"), floor, *read_coordinates(sheet, warehouse)]


def with_all_on_the_map(sheet: Sheet, locations: pl.DataFrame, drawing: Drawing) -> pl.DataFrame:
    """Reserve locations need not be drawn. Nobody picks from them, so they are put with the first that is."""
    why = f"It is not on {drawing.file}. Write its code, or the start that its bay's codes share, into a cell there."
    sheet.reject(locations["x_m"].is_null() & (locations["kind"] != "reserve"), "location", why)
    first = locations.drop_nulls("x_m").sort("location")
    return locations.with_columns(pl.col(name).fill_null(first[name][0]) for name in ("aisle", "floor", "x_m", "y_m"))


def _in_parallel_aisles(sheet: Sheet, warehouse: Warehouse | None) -> list[pl.Series]:
    x_m, y_m = read_coordinates(sheet, warehouse)
    floor = pl.repeat(sheet.floors("floor").drop_nulls().first() or FIRST_FLOOR, len(x_m), eager=True)
    if sheet.has("aisle"):
        return [sheet.filled("aisle"), floor.alias("floor"), x_m, y_m]
    sheet.journal.warn(f"{sheet.file} has no aisles, so each x is taken as the centre line of one.")
    return [x_m.rank("dense").cast(pl.String).alias("aisle"), floor.alias("floor"), x_m, y_m]
