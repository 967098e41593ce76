"""Paths joined into a directed graph, and places put on it."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl
import shapely
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from slotting_pipeline.errors import InputError

TOUCH_M = 0.01
"""Places that are no further apart are one."""
MOST_JUNCTIONS = 300_000
PARALLEL_SINE = 0.01
_PATHS_AT_A_TIME = 200


class Stops(NamedTuple):
    """Places on the graph. One at a junction has that as both its `tail` and its `head`."""

    path: np.ndarray
    xy: np.ndarray
    gap_m: np.ndarray
    """From the place that was asked for."""
    tail: np.ndarray
    head: np.ndarray
    """The junctions on either side. The way from tail to head is always allowed."""
    from_tail_m: np.ndarray
    to_head_m: np.ndarray
    is_one_way: np.ndarray


class Graph:
    """`table` has the schema `Paths`. Each of its rows that is no path, such as an exit, becomes a junction."""

    def __init__(self, table: pl.DataFrame) -> None:
        self.table = table
        self.paths = table.filter(role="path")
        self.start = self.paths["from_x_m", "from_y_m"].to_numpy()
        self.end = self.paths["to_x_m", "to_y_m"].to_numpy()
        self.floor = self.paths["floor"].to_numpy()
        self.is_level = (self.paths["floor"] == self.paths["to_floor"]).to_numpy()
        self.straight_m = np.hypot(*(self.end - self.start).T)
        self.direction = (self.end - self.start) / np.maximum(self.straight_m, TOUCH_M)[:, None]
        self.length_m = self.paths["length_m"].fill_null(pl.Series(self.straight_m)).to_numpy()
        self.floors: list[str] = (
            pl.concat([self.paths["floor"], self.paths["to_floor"]]).unique(maintain_order=True).to_list()
        )
        self.lines = shapely.linestrings(np.stack([self.start, self.end], axis=1))

        marks = table.filter(pl.col("role") != "path")
        self.mark_role = marks["role"].to_numpy()
        mark_floor = marks["floor"].to_numpy()
        mark_xy = marks["from_x_m", "from_y_m"].to_numpy()
        nearest = self._nearest_paths(mark_floor, mark_xy, np.full(marks.height, None))
        on_paths = self._project(nearest, mark_xy)[1]
        self.mark_gap_m = np.hypot(*(on_paths - mark_xy).T)
        self._find_junctions(mark_floor, on_paths)
        self.mark_junction = self.junctions_at(mark_floor, on_paths)
        self._cut_paths()

    def marked(self, role: str) -> np.ndarray:
        """Returns the junctions of the exits, the starts or the reserve, in the order given."""
        junctions = self.mark_junction[self.mark_role == role]
        if role == "reserve":
            is_reserve = self.paths["reserve"].to_numpy()
            junctions = np.concatenate([junctions, self.cut_junction[is_reserve[self.cut_path]]])
        return junctions[np.sort(np.unique(junctions, return_index=True)[1])]

    def junctions_at(self, floor: np.ndarray, xy: np.ndarray) -> np.ndarray:
        """Returns the nearest junction of each place, on its own floor."""
        junctions = np.zeros(len(floor), np.int64)
        for name in set(floor):
            own = np.flatnonzero(self.junction_floor == name)
            junctions[floor == name] = own[cKDTree(self.junction_xy[own]).query(xy[floor == name])[1]]
        return junctions

    def stops(self, floor: np.ndarray, xy: np.ndarray, aisle: np.ndarray) -> Stops:
        """Returns the nearest point of a path for each place: of its own aisle, if that has any on its floor."""
        path = self._nearest_paths(floor, xy, aisle)
        along_m, stop_xy = self._project(path, xy)
        stride = self.straight_m.max() + 1
        after = np.searchsorted(self.cut_path * stride + self.cut_along_m, path * stride + along_m, side="right")
        first_cut = np.searchsorted(self.cut_path, path)
        last_cut = np.searchsorted(self.cut_path, path, side="right") - 1
        after = np.minimum(np.maximum(after, first_cut + 1), last_cut)
        before = np.maximum(after - 1, first_cut)
        behind_m = np.maximum(along_m - self.cut_along_m[before], 0)
        ahead_m = np.maximum(self.cut_along_m[after] - along_m, 0)

        is_at_junction = np.minimum(behind_m, ahead_m) <= TOUCH_M
        nearer = self.cut_junction[np.where(behind_m <= ahead_m, before, after)]
        tail = np.where(is_at_junction, nearer, self.cut_junction[before])
        head = np.where(is_at_junction, nearer, self.cut_junction[after])
        scale = self.length_m[path] / self.straight_m[path] * ~is_at_junction
        is_one_way = (self.arcs[head, tail] == 0) & ~is_at_junction
        # Two paths may lie on the same line, so a two-way edge always runs from its lower junction.
        is_turned = ~is_one_way & (tail > head)
        return Stops(
            path=path,
            xy=stop_xy,
            gap_m=np.hypot(*(stop_xy - xy).T),
            tail=np.where(is_turned, head, tail),
            head=np.where(is_turned, tail, head),
            from_tail_m=scale * np.where(is_turned, ahead_m, behind_m),
            to_head_m=scale * np.where(is_turned, behind_m, ahead_m),
            is_one_way=is_one_way,
        )

    @cached_property
    def straight_run(self) -> np.ndarray:
        """By path: a number that is the same for paths which continue each other in a straight line."""
        cuts = pl.DataFrame({"junction": self.cut_junction, "path": self.cut_path}).filter(self.is_level[self.cut_path])
        own, other = cuts.join(cuts, on="junction")["path", "path_right"].to_numpy().T
        is_straight = np.abs(sine(self.direction[own], self.direction[other])) < PARALLEL_SINE
        return groups(self.paths.height, own[is_straight], other[is_straight])

    def level_paths(self, floor: str) -> np.ndarray:
        return np.flatnonzero(self.is_level & (self.floor == floor))

    def _nearest_paths(self, floor: np.ndarray, xy: np.ndarray, aisle: np.ndarray) -> np.ndarray:
        """Of two paths that are equally near, an aisle wins, and then the earlier one."""
        places = pl.DataFrame(
            {"floor": floor.tolist(), "aisle": aisle.tolist()}, {"floor": pl.String, "aisle": pl.String}
        )
        level = self.paths.with_row_index("path").filter(self.is_level)
        of_aisle = {
            (name, own): paths for name, own, paths in level.group_by("floor", "aisle").agg("path").drop_nulls().rows()
        }
        has_paths = pl.Series([place in of_aisle for place in places.rows()], dtype=pl.Boolean)
        places = places.with_columns(aisle=pl.when(has_paths).then("aisle")).with_row_index()
        is_no_aisle = self.paths["aisle"].is_null().to_numpy()
        nearest = np.zeros(len(floor), np.int64)
        for name, own, rows in places.group_by("floor", "aisle").agg("index").rows():
            choices = self.level_paths(name) if own is None else np.array(of_aisle[name, own])
            place, found = shapely.STRtree(self.lines[choices]).query_nearest(shapely.points(xy[rows]))
            order = np.lexsort((found, is_no_aisle[choices[found]], place))
            nearest[rows] = choices[found[order][np.unique(place[order], return_index=True)[1]]]
        return nearest

    def _project(self, path: np.ndarray, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Returns how far along its path each place is, and that point of the path."""
        along_m = ((xy - self.start[path]) * self.direction[path]).sum(axis=1).clip(0, self.straight_m[path])
        return along_m, (self.start[path] + along_m[:, None] * self.direction[path]).round(9)

    def _find_junctions(self, mark_floor: np.ndarray, mark_xy: np.ndarray) -> None:
        to_floor = self.paths["to_floor"].to_numpy()
        by_floor = []
        count = 0
        for floor in self.floors:
            places = [self.start[self.floor == floor], self.end[to_floor == floor], mark_xy[mark_floor == floor]]
            for crossings in self._crossings(self.level_paths(floor)):
                places.append(crossings)
                count += len(crossings)
                if count > MOST_JUNCTIONS:
                    raise InputError(
                        f"The paths cross more than {MOST_JUNCTIONS:,} times, which is the limit. Give only the "
                        "centre lines that people travel along."
                    )
            xy = np.unique(np.concatenate(places).round(9), axis=0)
            touching = cKDTree(xy).query_pairs(TOUCH_M, output_type="ndarray")
            by_floor.append(xy[np.unique(groups(len(xy), *touching.T), return_index=True)[1]])
        self.junction_xy = np.concatenate(by_floor)
        self.junction_floor = np.repeat(np.array(self.floors, object), [len(xy) for xy in by_floor])

    def _crossings(self, paths: np.ndarray) -> Iterator[np.ndarray]:
        """Yields them a few paths at a time, so that too many are noticed before they fill the memory."""
        tree = shapely.STRtree(self.lines[paths])
        for first in range(0, len(paths), _PATHS_AT_A_TIME):
            some = paths[first : first + _PATHS_AT_A_TIME]
            own, other = tree.query(self.lines[some], predicate="crosses")
            own = some[own]
            other = paths[other]
            turn = sine(self.direction[own], self.direction[other])
            is_new = (own < other) & (np.abs(turn) > 1e-9)
            along_m = sine(self.start[other] - self.start[own], self.direction[other])[is_new] / turn[is_new]
            yield self.start[own[is_new]] + along_m[:, None] * self.direction[own[is_new]]

    def _cut_paths(self) -> None:
        """Lists the junctions along each path, and makes an arc for each allowed way between two neighbours."""
        stairs = np.flatnonzero(~self.is_level)
        paths = [stairs, stairs]
        junctions = [
            self.junctions_at(self.floor[stairs], self.start[stairs]),
            self.junctions_at(self.paths["to_floor"].to_numpy()[stairs], self.end[stairs]),
        ]
        alongs = [np.zeros(len(stairs)), np.ones(len(stairs))]
        for floor in self.floors:
            level = self.level_paths(floor)
            own = np.flatnonzero(self.junction_floor == floor)
            points = shapely.points(self.junction_xy[own])
            junction, path = shapely.STRtree(self.lines[level]).query(points, "dwithin", 1.001 * TOUCH_M)
            # A path's own ends count even where they were merged into a junction a little further off.
            ends = [self.junctions_at(self.floor[level], xy[level]) for xy in (self.start, self.end)]
            paths.append(np.concatenate([level[path], level, level]))
            junctions.append(np.concatenate([own[junction], *ends]))
            alongs.append(self._project(paths[-1], self.junction_xy[junctions[-1]])[0])
        columns: dict[str, list[np.ndarray]] = {"path": paths, "along_m": alongs, "junction": junctions}
        cuts = pl.DataFrame({name: np.concatenate(parts) for name, parts in columns.items()}).unique().sort(*columns)
        self.cut_path = cuts["path"].to_numpy()
        self.cut_along_m = cuts["along_m"].to_numpy()
        self.cut_junction = cuts["junction"].to_numpy()

        before = np.flatnonzero(np.diff(self.cut_path) == 0)
        path = self.cut_path[before]
        scale = self.length_m[path] / np.where(self.is_level[path], self.straight_m[path], 1)
        onward = pl.DataFrame(
            {
                "tail": self.cut_junction[before],
                "head": self.cut_junction[before + 1],
                # SciPy takes a length of 0 for no arc at all.
                "metres": np.maximum(scale * np.diff(self.cut_along_m)[before], 1e-12),
            }
        )
        narrow = onward.filter(self.paths["narrow"].gather(path), pl.col("tail") != pl.col("head"))
        self.narrow_edges = np.unique(np.sort(narrow["tail", "head"].to_numpy(), axis=1), axis=0)
        """Rows of two neighbouring junctions, the lower first, between which nobody can pass."""
        back = onward.filter(~self.paths["one_way"].gather(path)).select(tail="head", head="tail", metres="metres")
        arcs = pl.concat([onward, back]).group_by("tail", "head").agg(pl.min("metres")).sort("tail", "head")
        shape = (len(self.junction_xy),) * 2
        self.arcs = csr_array((arcs["metres"].to_numpy(), arcs["tail", "head"].to_numpy().T.astype(np.int32)), shape)
        """The metres from each junction to its neighbours."""


def sine(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Returns the cross product of rows of x and y. For two directions it is positive where b points left of a."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def groups(count: int, own: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Returns a number for each of `count` things, which is the same for those that the pairs join."""
    return connected_components(coo_array((np.ones(len(own)), (own, other)), (count, count)), directed=False)[1]


def clusters(values: np.ndarray, tolerance: float) -> np.ndarray:
    """Returns a rising number for each value, which is the same for neighbours within the tolerance."""
    order = np.argsort(values, kind="stable")
    numbers = np.zeros(len(values), np.int64)
    numbers[order[1:]] = np.cumsum(np.diff(values[order]) > tolerance)
    return numbers


def forward(direction: np.ndarray) -> np.ndarray:
    """Returns rows of x and y, each turned round if its larger part is negative. A line then has one direction."""
    x = direction[..., :1]
    y = direction[..., 1:]
    larger = np.where(np.abs(y) + PARALLEL_SINE >= np.abs(x), y, x)
    return direction * np.where(larger < 0, -1, 1) + 0.0
