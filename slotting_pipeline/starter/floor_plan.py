"""What `init` sets of the building: parallel aisles where they describe it, and otherwise paths."""

import numpy as np
import polars as pl

from slotting_pipeline.errors import Question
from slotting_pipeline.geometry.aisle_finding import BACK_TO_BACK_M, UNEVEN, Hall, find_halls
from slotting_pipeline.geometry.found_paths import cross_aisles_in_gaps, is_a_rectangle, paths_of_halls
from slotting_pipeline.geometry.regular_grid import END_CLEARANCE_M, rear_cross_aisle_m
from slotting_pipeline.intake.forms.measures import METRES
from slotting_pipeline.intake.tables.floor_plan.parallel_aisles import USUAL_AISLE_PITCH_M
from slotting_pipeline.intake.tables.floor_plan.path_list import ENDS
from slotting_pipeline.outputs.text_map import draw_points
from slotting_pipeline.schemas.inputs import FIRST_FLOOR
from slotting_pipeline.settings import Input
from slotting_pipeline.settings.editing import SettingsFile

FEWEST_SPOTS_TO_JUDGE = 20
FEWEST_SPOTS_IN_A_LINE = 4
NARROWEST_SURE_PITCH_M = 2.2
LEAST_SHARE_IN_LINE = 0.9
"""Of the locations. The few others have a mistyped x, which the reader then points out."""


def paths_if_needed(
    source: str, places: pl.DataFrame, options: Input, is_whole_list: bool, names_a_unit: bool = False
) -> pl.DataFrame | None:
    """Returns None where parallel aisles along y describe the places, which have `x_m`, `y_m` and perhaps `aisle`.

    Without `is_whole_list`, they are only those that hold stock, so a short aisle or a gap means nothing.
    """
    xy = places["x_m", "y_m"].cast(pl.Float64).to_numpy()
    has_names = "aisle" in places.columns and options.coordinates_mark != "racks"
    names = places["aisle"].cast(pl.String).fill_null("").to_numpy() if has_names else None
    halls = find_halls(xy, names, options.coordinates_mark)
    if len(np.unique(xy, axis=0)) >= FEWEST_SPOTS_TO_JUDGE:
        if not (names_a_unit or options.coordinate_unit):
            _ask_if_not_metres(source, xy, halls)
        if not (has_names or options.coordinates_mark):
            _ask_if_aisles_are_unclear(source, xy, halls)
    is_along_y = len(halls) == 1 and halls[0].axes[1].tolist() == [0, 1]
    is_parallel = _are_named_aisles(places) if has_names else is_along_y and halls[0].has_centre_lines
    if is_parallel and (not is_along_y or not is_whole_list or is_a_rectangle(halls[0])):
        return None
    return paths_of_halls(halls, (places["floor"].drop_nulls()[0] if "floor" in places.columns else FIRST_FLOOR))


def _aisle_gaps_m(halls: list[Hall]) -> np.ndarray:
    return np.concatenate([np.diff([aisle.across_m for aisle in block]) for hall in halls for block in hall.blocks])


def _ask_if_not_metres(source: str, xy: np.ndarray, halls: list[Hall]) -> None:
    step = min(hall.step_m for hall in halls)
    gaps = _aisle_gaps_m(halls)
    pitch = float(np.median(gaps)) if len(gaps) else 0
    if max(step, pitch) <= USUAL_AISLE_PITCH_M[1]:
        return
    width, depth = np.ptp(xy, axis=0)
    meanings = {
        unit: f"the building is {width * METRES[unit]:,.0f} by {depth * METRES[unit]:,.0f} m, with a location every "
        f"{step * METRES[unit]:.2g} m"
        for unit in ("ft", "in", "cm", "mm", "m")
        if unit == "m" or 0.1 <= step * METRES[unit] <= USUAL_AISLE_PITCH_M[1]
    }
    problem = f"{source}: x and y name no unit, and lie far apart for metres.\n{draw_points(xy, '')}\nWhich unit is it?"
    raise Question.about("input.coordinate_unit", problem, meanings)


def _ask_if_aisles_are_unclear(source: str, xy: np.ndarray, halls: list[Hall]) -> None:
    """Lines that are close together, or unevenly spaced, may as well be the racks on both sides of an aisle."""
    gaps_m = _aisle_gaps_m([hall for hall in halls if hall.has_centre_lines] or halls[:1])
    are_lines = len(np.unique(xy, axis=0)) >= FEWEST_SPOTS_IN_A_LINE * sum(
        len(own) for hall in halls for own in hall.blocks
    )
    if not any(hall.has_centre_lines for hall in halls) or len(gaps_m) < 3 or not are_lines:
        return
    if np.quantile(gaps_m, 0.25) >= NARROWEST_SURE_PITCH_M:
        return
    counts = {
        mark: sum(max(map(len, hall.blocks)) for hall in find_halls(xy, None, mark)) for mark in ("aisles", "racks")
    }
    meanings = {
        "aisles": f"each line is an aisle, so there are {counts['aisles']}",
        "racks": f"each line is a row of racks, with {counts['racks']} aisles between them",
    }
    problem = f"{source}: the locations stand in lines that are {np.median(gaps_m):.1f} m apart."
    raise Question.about("input.coordinates_mark", f"{problem}\n{draw_points(xy, 'm')}\nWhat is such a line?", meanings)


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
    exit_ = {"x_m": x_m, "y_m": y_m} | ({"floor": floor} if paths["to_floor"].n_unique() > 1 else {})
    if settings.set("warehouse.exits", [exit_], "Where picked goods leave."):
        settings.assume("one exit, where the first path begins")


def set_floor(settings: SettingsFile, locations: pl.DataFrame, paths: pl.DataFrame | None, shows_gaps: bool) -> None:
    """Only real coordinates of all locations show gaps. One in numbers or in a part of them may be anything."""
    if paths is not None:
        settings.assume("the paths in raw/paths.csv, which were told from the coordinates")
        set_exit_on_paths(settings, paths)
        return
    first_x, first_y = locations.select(pl.min("x_m", "y_m")).row(0)
    front = 0.0 if 0 <= first_y <= 5 * END_CLEARANCE_M else round(first_y - END_CLEARANCE_M, 3)
    in_gaps = _cross_aisles_in_gaps(locations) if shows_gaps else []
    comment = "Aisles run along y. The reserve stock lies behind the last cross aisle."
    if settings.set("warehouse.cross_aisles_y_m", [front, *in_gaps, rear_cross_aisle_m(locations)], comment):
        settings.assume("a cross aisle at each end" + ", and one in each gap between the racks" * bool(in_gaps))
    exits = [{"x_m": first_x, "y_m": settings.checked("warehouse").warehouse.cross_aisles_y_m[0]}]
    if settings.set("warehouse.exits", exits, "Where picked goods leave. Each is on a cross aisle."):
        settings.assume("one exit, at the front of the aisle with the lowest x")


def _cross_aisles_in_gaps(locations: pl.DataFrame) -> list[float]:
    halls = find_halls(locations["x_m", "y_m"].to_numpy(), locations["x_m"].to_numpy())
    return cross_aisles_in_gaps(halls[0]) if len(halls) == 1 and halls[0].axes[1].tolist() == [0, 1] else []
