"""Parallel aisles: written as paths, and recognised in any graph."""

from typing import Any, NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.geometry.graph import TOUCH_M, Graph, clusters, forward
from slotting_pipeline.schemas.inputs import FIRST_FLOOR, Paths
from slotting_pipeline.settings import Warehouse

CROSS_AISLE_OVERHANG_M = 1.0
"""It gives the cross aisles of a single aisle a length."""


class ParallelAisles(NamedTuple):
    """A building of one floor in which every cross aisle meets every aisle. It may be turned by any angle."""

    axes: np.ndarray
    """Two rows: x and y of a metre across the aisles, and of one along them."""
    aisles_m: np.ndarray
    cross_aisles_m: np.ndarray
    is_plain: bool
    """Whether every path is two-way and as long as it looks, and tours begin and end at exits on cross aisles."""

    def across_and_along(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Returns both, in metres. What lies on an aisle or a cross aisle gets exactly its value."""
        across_m, along_m = self.axes @ xy.T
        return _snapped(across_m, self.aisles_m), _snapped(along_m, self.cross_aisles_m)


def floor_paths(warehouse: Warehouse, locations: pl.DataFrame, given: pl.DataFrame | None) -> pl.DataFrame:
    """Returns a building's whole table of paths: those `given` or its parallel aisles, and its starts and exits."""
    paths = _parallel_paths(warehouse, locations) if given is None or given.is_empty() else given
    floors = set(paths["floor"]) | set(paths["to_floor"])
    usual_floor = floors.pop() if len(floors) == 1 else FIRST_FLOOR
    marks = [
        path_row((door.x_m, door.y_m), (door.x_m, door.y_m), door.floor or usual_floor, role=role)
        for role, doors in (("exit", warehouse.exits), ("start", warehouse.starts))
        for door in doors
    ]
    return pl.concat([paths, paths_table(marks)])


def path_row(start: tuple[float, float], end: tuple[float, float], floor: str, **more: Any) -> dict[str, Any]:
    ends = {"from_x_m": start[0], "from_y_m": start[1], "to_x_m": end[0], "to_y_m": end[1]}
    flags = dict.fromkeys(["one_way", "narrow", "reserve"], False)
    return ends | flags | {"floor": floor, "to_floor": floor, "role": "path"} | more


def paths_table(rows: list[dict[str, Any]]) -> pl.DataFrame:
    return pl.DataFrame(rows, schema=Paths.dtypes())


def _parallel_paths(warehouse: Warehouse, locations: pl.DataFrame) -> pl.DataFrame:
    front, *_, rear = warehouse.cross_aisles_y_m
    floor = locations["floor"][0]
    rows = []
    for x, names, lowest_y, highest_y, is_walked_up in _aisles_with_directions(locations).rows():
        name = min(names)
        is_one_way = _is_named(warehouse.one_way_aisles, names) and is_walked_up is not None
        ends = [(x, front), (x, rear)] if is_walked_up or not is_one_way else [(x, rear), (x, front)]
        is_narrow = _is_named(warehouse.narrow_aisles, names)
        rows.append(path_row(ends[0], ends[1], floor, aisle=name, one_way=is_one_way, narrow=is_narrow))
        # What lies outside the cross aisles is a dead end, which is left the way that it was entered.
        if lowest_y < front - TOUCH_M:
            rows.append(path_row((x, lowest_y), (x, front), floor, aisle=name, narrow=is_narrow))
        if highest_y > rear + TOUCH_M:
            rows.append(path_row((x, rear), (x, highest_y), floor, aisle=name, narrow=is_narrow))
    xs = [*locations["x_m"].unique(), *(door.x_m for door in (*warehouse.exits, *warehouse.starts))]
    left = min(xs) - CROSS_AISLE_OVERHANG_M
    right = max(xs) + CROSS_AISLE_OVERHANG_M
    rows += [path_row((left, y), (right, y), floor, reserve=y == rear) for y in warehouse.cross_aisles_y_m]
    return paths_table(rows)


def _aisles_with_directions(locations: pl.DataFrame) -> pl.DataFrame:
    """`is_walked_up` follows the pick sequence, or else alternates. It is null where nothing is picked."""
    is_picked = pl.col("kind") != "reserve"
    y = pl.col("y_m")
    picked_y = y.sort_by("pick_sequence", "y_m").filter(is_picked.sort_by("pick_sequence", "y_m"))
    aisles = locations.group_by("x_m").agg(
        names=pl.col("aisle").unique(),
        lowest_y=y.min(),
        highest_y=y.max(),
        is_picked=is_picked.any(),
        rise=pl.when(pl.col("pick_sequence").n_unique() > 1).then(picked_y.last() - picked_y.first()),
    )
    by_turns = pl.col("is_picked").cum_sum() % 2 == 1
    by_sequence = pl.when(pl.col("rise") != 0).then(pl.col("rise") > 0)
    is_walked_up = pl.when("is_picked").then(pl.coalesce(by_sequence, by_turns))
    return aisles.sort("x_m").select("x_m", "names", "lowest_y", "highest_y", is_walked_up=is_walked_up)


def _is_named(chosen: bool | tuple[str, ...], names: list[str]) -> bool:
    return chosen if isinstance(chosen, bool) else not set(chosen).isdisjoint(names)


def recognise_parallel_aisles(graph: Graph, direction: np.ndarray, stop_xy: np.ndarray) -> ParallelAisles | None:
    """`direction` is that of any one aisle. Returns None for a building of another shape."""
    if len(graph.floors) > 1:
        return None
    axes = np.stack([forward(direction[::-1] * [1, -1]), direction])
    start = graph.start @ axes.T
    end = graph.end @ axes.T
    is_aisle = np.abs(end - start)[:, 0] <= TOUCH_M
    is_cross_aisle = np.abs(end - start)[:, 1] <= TOUCH_M
    if not (is_aisle ^ is_cross_aisle).all():
        return None
    aisles = _unbroken_lines(start[is_aisle], end[is_aisle])
    cross_aisles = _unbroken_lines(start[is_cross_aisle, ::-1], end[is_cross_aisle, ::-1])
    if aisles is None or cross_aisles is None or len(cross_aisles) < 2:
        return None
    if not (_all_meet(aisles, cross_aisles) and _all_meet(cross_aisles, aisles)):
        return None
    building = ParallelAisles(axes, aisles[:, 0].copy(), cross_aisles[:, 0].copy(), is_plain=False)
    if not np.isin(building.across_and_along(stop_xy)[0], building.aisles_m).all():
        return None
    exits_along_m = building.across_and_along(graph.junction_xy[graph.marked("exit")])[1]
    is_plain = (
        np.isin(exits_along_m, building.cross_aisles_m).all()
        and not len(graph.marked("start"))
        and not graph.paths["one_way"].any()
        and np.allclose(graph.length_m, graph.straight_m, rtol=0, atol=TOUCH_M)
    )
    return building._replace(is_plain=bool(is_plain))


def _unbroken_lines(start: np.ndarray, end: np.ndarray) -> np.ndarray | None:
    """Returns a row for each line: its place in column 0 of the ends, and from where to where it runs in column 1."""
    pieces = pl.DataFrame(
        {
            "line": clusters(start[:, 0], TOUCH_M),
            "place": start[:, 0],
            "low": np.minimum(start[:, 1], end[:, 1]),
            "high": np.maximum(start[:, 1], end[:, 1]),
        }
    ).sort("line", "low")
    is_break = pl.col("low") > pl.col("high").cum_max().shift().over("line") + TOUCH_M
    if pieces.select(is_break.any()).item():
        return None
    lines = pieces.group_by("line", maintain_order=True).agg(pl.first("place"), pl.min("low"), pl.max("high"))
    return lines.drop("line").to_numpy()


def _all_meet(lines: np.ndarray, others: np.ndarray) -> bool:
    return bool(lines[:, 1].max() <= others[0, 0] + TOUCH_M and lines[:, 2].min() >= others[-1, 0] - TOUCH_M)


def _snapped(values: np.ndarray, lines: np.ndarray) -> np.ndarray:
    nearest = lines[np.searchsorted((lines[1:] + lines[:-1]) / 2, values)]
    return np.where(np.abs(values - nearest) <= TOUCH_M, nearest, values)
