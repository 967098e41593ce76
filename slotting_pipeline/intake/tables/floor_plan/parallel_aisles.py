"""What the settings must say of a building that has neither raw/paths nor raw/map."""

import polars as pl

from slotting_pipeline.errors import Problems, listed, set_command
from slotting_pipeline.geometry.aisles import stops_of
from slotting_pipeline.geometry.graph import Graph
from slotting_pipeline.geometry.network import MOST_JUNCTIONS_BESIDE_STOPS
from slotting_pipeline.geometry.parallel import floor_paths
from slotting_pipeline.intake.tables.floor_plan.drawing import Drawing
from slotting_pipeline.intake.tables.floor_plan.joining import require_reachable
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Warehouse
from slotting_pipeline.warehouse.natural_order import natural_key

USUAL_AISLE_PITCH_M = 0.8, 8.0
LONGEST_USUAL_AISLE_M = 400
FARTHEST_USUAL_CROSS_AISLE_M = 100
FARTHEST_OUTSIDE_M = 1000
_ONLY_FOR_PARALLEL_AISLES = ("cross_aisles_y_m", "one_way_aisles", "narrow_aisles")


def missing_settings(warehouse: Warehouse) -> list[str]:
    return [
        f"site.toml: warehouse.{key} is missing. Add it, or describe the floor in raw/paths.csv or raw/map.xlsx."
        for key in ("cross_aisles_y_m", "exits")
        if not getattr(warehouse, key)
    ]


def check_parallel_aisles(locations: pl.DataFrame, warehouse: Warehouse) -> None:
    problems = Problems()
    aisles = sorted(set(locations["aisle"]), key=natural_key)
    for key in ("one_way_aisles", "narrow_aisles"):
        named = getattr(warehouse, key)
        if not isinstance(named, bool) and (unknown := set(named) - set(aisles)):
            problems.append(
                f"site.toml: warehouse.{key} names {listed(sorted(unknown))}, which no location has. Use some of "
                f"{listed(aisles)}."
            )
    floor = locations["floor"][0]
    problems += [
        f"site.toml: warehouse.{key} has one on floor {door.floor!r}, but the locations are on floor {floor!r}. Remove "
        "its floor, or describe the floors in raw/paths.csv or raw/map.xlsx."
        for key in ("exits", "starts")
        for door in getattr(warehouse, key)
        if door.floor not in (None, floor)
    ]
    problems += _far_outside(locations, warehouse)
    lines = locations["x_m"].n_unique()
    if lines * len(warehouse.cross_aisles_y_m) > MOST_JUNCTIONS_BESIDE_STOPS:
        problems.append(
            f"The locations have {lines:,} different values of x_m, and each is an aisle. They meet the cross aisles "
            f"more than {MOST_JUNCTIONS_BESIDE_STOPS:,} times, which is the limit. Give each aisle's centre line as "
            "x_m, or describe the floor in raw/paths.csv."
        )
    problems.raise_if_any()
    if warehouse.one_way_aisles:
        paths = floor_paths(warehouse, locations, None)
        graph = Graph(paths)
        picked = locations.filter(pl.col("kind") != "reserve")
        drawing = Drawing("site.toml: warehouse.one_way_aisles", paths)
        require_reachable(drawing, graph, picked["location"], stops_of(graph, picked))


def _far_outside(locations: pl.DataFrame, warehouse: Warehouse) -> list[str]:
    places = [("cross_aisles_y_m", "y_m", y_m) for y_m in warehouse.cross_aisles_y_m]
    for key in ("exits", "starts"):
        places += [(key, axis, getattr(door, axis)) for door in getattr(warehouse, key) for axis in ("x_m", "y_m")]
    spans = {axis: (locations[axis].to_numpy().min(), locations[axis].to_numpy().max()) for axis in ("x_m", "y_m")}
    return [
        f"site.toml: warehouse.{key} has {axis} = {metres:,g}, but the locations lie from {spans[axis][0]:,g} to "
        f"{spans[axis][1]:,g} m. No building is that large. Give it in metres, from the same origin."
        for key, axis, metres in dict.fromkeys(places)
        if not spans[axis][0] - FARTHEST_OUTSIDE_M <= metres <= spans[axis][1] + FARTHEST_OUTSIDE_M
    ]


def caution_of_replaced_settings(file: str, warehouse: Warehouse, journal: Journal) -> None:
    if unused := [f"warehouse.{key}" for key in _ONLY_FOR_PARALLEL_AISLES if getattr(warehouse, key)]:
        journal.caution(f"{file} describes the floor, so site.toml's {listed(unused)} is not used. Remove it.")


def describe_size(locations: pl.DataFrame, warehouse: Warehouse, journal: Journal) -> None:
    """Notes the building's size, and warns of one that suggests another unit."""
    xs = locations["x_m"].unique().sort().to_numpy()
    ys = locations["y_m"].to_numpy()
    front, *_, rear = warehouse.cross_aisles_y_m
    pitch = float(pl.Series(xs).diff().to_frame("gap").select(pl.median("gap")).item() or 0)
    apart = f", with aisles {pitch:,.1f} m apart" if pitch else ""
    size = f"{xs[-1] - xs[0]:,.1f} m from the first aisle to the last, and {rear - front:,.1f} m deep{apart}"
    journal.note(f"The building is {size}.")
    least, most = USUAL_AISLE_PITCH_M
    if (pitch and not least <= pitch <= most) or ys.max() - ys.min() > LONGEST_USUAL_AISLE_M:
        journal.caution(
            f"The building's size is unusual: {size}. If the coordinates are not metres, name their unit in the "
            'headers, as in "x (cm)". For bare x and y, give cm, mm, ft or in, as with '
            f"`{set_command('input', 'coordinate_unit', 'cm')}`."
        )
    elif (gap := max(ys.min() - front, rear - ys.max())) > FARTHEST_USUAL_CROSS_AISLE_M:
        journal.caution(
            f"A cross aisle lies {gap:,.0f} m from the nearest location. The settings under [warehouse] are always "
            "in metres."
        )
    if len(outside := locations.filter(~pl.col("y_m").is_between(front, rear))["location"]):
        journal.warn(f"Locations outside the cross aisles at {front} and {rear} m are dead ends: {listed(outside)}.")
