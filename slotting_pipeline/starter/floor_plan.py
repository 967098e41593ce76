"""What `init` sets of the building: parallel aisles where they describe it, and otherwise paths."""

import polars as pl
import tomlkit

from slotting_pipeline.intake.tables.floor_plan.path_list import ENDS
from slotting_pipeline.starter.aisle_finding import BACK_TO_BACK_M, UNEVEN, find_halls
from slotting_pipeline.starter.found_paths import cross_aisles_in_gaps, is_a_rectangle, paths_of_halls
from slotting_pipeline.starter.grid import END_CLEARANCE_M, rear_cross_aisle_m
from slotting_pipeline.starter.settings_file import SettingsFile

LEAST_SHARE_IN_LINE = 0.9
"""Of the locations. The few others have a mistyped x, which the reader then points out."""


def paths_if_needed(places: pl.DataFrame, floor: str, is_whole_list: bool) -> pl.DataFrame | None:
    """Returns None where parallel aisles along y describe the places, which have `x_m`, `y_m` and perhaps `aisle`.

    Without `is_whole_list`, they are only those that were picked from, so a short aisle or a gap means nothing.
    """
    has_names = "aisle" in places.columns
    halls = find_halls(places["x_m", "y_m"].to_numpy(), places["aisle"].to_numpy() if has_names else None)
    is_along_y = len(halls) == 1 and halls[0].axes[1].tolist() == [0, 1]
    is_parallel = _are_named_aisles(places) if has_names else is_along_y and halls[0].has_centre_lines
    if is_parallel and (not is_along_y or not is_whole_list or is_a_rectangle(halls[0])):
        return None
    return paths_of_halls(halls, floor)


def _are_named_aisles(places: pl.DataFrame) -> bool:
    """Whether each name has one x, or one for each of two rack faces, and those could be aisles."""
    x = pl.col("x_m")
    lines = places.group_by("aisle", "x_m").len().sort("len", "x_m", descending=True)
    lines = lines.filter(pl.int_range(pl.len()).over("aisle") < 2, pl.col("len") > 0.2 * pl.max("len").over("aisle"))
    if lines["len"].sum() < LEAST_SHARE_IN_LINE * places.height:
        return False
    aisles = lines.group_by("aisle").agg(low=x.min(), high=x.max()).drop("aisle").unique().sort("low", "high")
    if (aisles["low"] < aisles["high"].shift()).any():
        return False
    gaps_m = ((aisles["low"] + aisles["high"]) / 2).diff().drop_nulls().to_numpy()
    return not len(gaps_m) or gaps_m.min() >= BACK_TO_BACK_M or gaps_m.max() < UNEVEN * gaps_m.min()


def paths_file(paths: pl.DataFrame) -> pl.DataFrame:
    """Returns the table as the user gets it, with empty columns for what only they know."""
    empty = {name: pl.lit(None, pl.String) for name in ("aisle", "one_way", "reserve")}
    return paths.select(*ENDS, "floor", **empty)


def set_exit_on_paths(settings: SettingsFile, paths: pl.DataFrame) -> None:
    x_m, y_m, floor = paths.filter(pl.col("floor") == pl.col("to_floor"))["from_x_m", "from_y_m", "floor"].row(0)
    exit_ = tomlkit.inline_table()
    exit_.update({"x_m": x_m, "y_m": y_m} | ({"floor": floor} if paths["to_floor"].n_unique() > 1 else {}))
    exits = tomlkit.array()
    exits.append(exit_)
    if settings.set("warehouse.exits", exits, "Where picked goods leave."):
        settings.assume("one exit, where the first path begins")


def set_parallel_aisles(settings: SettingsFile, locations: pl.DataFrame, is_whole_list: bool) -> None:
    first_x, first_y = locations.select(pl.min("x_m", "y_m")).row(0)
    front = 0.0 if 0 <= first_y <= 5 * END_CLEARANCE_M else round(first_y - END_CLEARANCE_M, 3)
    in_gaps = _cross_aisles_in_gaps(locations) if is_whole_list else []
    comment = "Aisles run along y. The reserve stock lies behind the last cross aisle."
    if settings.set("warehouse.cross_aisles_y_m", [front, *in_gaps, rear_cross_aisle_m(locations)], comment):
        settings.assume("a cross aisle at each end" + ", and one in each gap between the racks" * bool(in_gaps))
    exits = tomlkit.array(f"[{{ x_m = {first_x}, y_m = {front} }}]")
    if settings.set("warehouse.exits", exits, "Where picked goods leave. Each is on a cross aisle."):
        settings.assume("one exit, at the front of the aisle with the lowest x")


def _cross_aisles_in_gaps(locations: pl.DataFrame) -> list[float]:
    halls = find_halls(locations["x_m", "y_m"].to_numpy(), locations["x_m"].to_numpy())
    return cross_aisles_in_gaps(halls[0]) if len(halls) == 1 and halls[0].axes[1].tolist() == [0, 1] else []
