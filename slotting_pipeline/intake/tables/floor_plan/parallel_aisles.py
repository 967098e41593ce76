"""What the settings must say of a building that has neither raw/paths nor raw/map."""

import polars as pl

from slotting_pipeline.errors import Problems, listed
from slotting_pipeline.geometry.aisles import stops_of
from slotting_pipeline.geometry.graph import Graph
from slotting_pipeline.geometry.network import MOST_JUNCTIONS_BESIDE_STOPS
from slotting_pipeline.geometry.parallel import floor_paths
from slotting_pipeline.intake.tables.floor_plan.drawing import Drawing
from slotting_pipeline.intake.tables.floor_plan.joining import require_reachable
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Warehouse
from slotting_pipeline.warehouse.natural_order import natural_key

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
