"""The building as arrays, with one entry for each location that is picked from."""

from collections import Counter
from functools import cached_property

import numpy as np
import polars as pl

from slotting_pipeline.geometry.aisles import find_aisles, stops_of
from slotting_pipeline.geometry.graph import Graph
from slotting_pipeline.geometry.narrow_ways import NarrowWays, make_narrow_ways
from slotting_pipeline.geometry.network import Network
from slotting_pipeline.geometry.parallel import recognise_parallel_aisles
from slotting_pipeline.geometry.walk_order import aisles_along_a_short_walk
from slotting_pipeline.warehouse.bays import BAY


class Building:
    """A `stop` is the place that a location is picked from, and a `point` is that place's rank in the walk.

    Aisles are numbered from one side to the other where they are parallel, and otherwise along the walk.
    """

    def __init__(self, locations: pl.DataFrame, paths: pl.DataFrame) -> None:
        """`paths` is the whole table, with the exits."""
        self.names = locations["location"]
        self.index = {name: i for i, name in enumerate(self.names)}
        self.is_floor = (locations["kind"] == "floor").to_numpy()
        self.is_blocked = locations["blocked"].to_numpy()
        self.is_divisible = locations["divisible"].to_numpy() & (locations["kind"] == "rack").to_numpy()
        self.is_shelf = (locations["kind"] == "shelf").to_numpy()

        graph = Graph(paths)
        stops = stops_of(graph, locations)
        self.network = Network(graph, stops)
        self.stop = self.network.stop_of_location
        self.aisle, self.aisle_direction = find_aisles(graph, locations, stops)
        self.aisles = len(self.aisle_direction)
        self.parallel = recognise_parallel_aisles(graph, self.aisle_direction[0], self.network.xy)
        stop_xy = self.network.xy[self.stop]
        self.depth_m = (stop_xy * self.aisle_direction[self.aisle]).sum(axis=1).round(6)
        """How far along its aisle each location is, from any origin."""
        if self.parallel:
            self._number_aisles(stop_xy @ self.parallel.axes[0])
        self.has_pick_sequence = bool(locations["pick_sequence"].count())
        self.walk = self._walk(locations["pick_sequence"].fill_null(0).to_numpy())
        if not self.parallel:
            self._number_aisles(np.argsort(self.walk))

        is_new_point = np.diff(self.stop[self.walk], prepend=-1) != 0
        self.point = np.empty(len(self.names), dtype=np.int64)
        self.point[self.walk] = np.cumsum(is_new_point) - 1
        self.stop_of_point = self.stop[self.walk[is_new_point]]
        self.points = len(self.stop_of_point)
        self.distances = self.network.distances(self.stop_of_point)
        self.exit_m = self.network.to_exits_m.min(axis=0)[self.stop]
        """One way, to the nearest exit."""
        self.exit_trip_m = self.network.exit_trip_m[self.stop]
        self.refill_trip_m = self.network.refill_trip_m[self.stop]

        self.bay = locations.select(BAY.rank("dense").cast(pl.Int64) - 1).to_series().to_numpy().copy()
        by_bay = np.lexsort((self.depth_m, self.bay))
        self.bays: list[np.ndarray] = np.split(by_bay, np.flatnonzero(np.diff(self.bay[by_bay])) + 1)
        self.bay_length_m = max(float(self.depth_m[bay[-1]] - self.depth_m[bay[0]]) for bay in self.bays)

    def indices(self, names: pl.Series) -> np.ndarray:
        return np.array([self.index[name] for name in names], dtype=np.int64)

    def apart_m(self, location: np.ndarray | int, others: np.ndarray) -> np.ndarray:
        """Returns the way between locations, in whichever direction is shorter."""
        there_m = self.network.stop_to_stop_m(self.stop[location], self.stop[others])
        return np.minimum(there_m, self.network.stop_to_stop_m(self.stop[others], self.stop[location]))

    def locations_from_m(self, junction: int) -> np.ndarray:
        """Returns by location the way from a junction of the network, or to it if that is shorter."""
        return np.minimum(self.network.from_junction_m(junction), self.network.to_junction_m(junction))[self.stop]

    def aisles_from_m(self, junction: int) -> np.ndarray:
        """Returns by aisle the way from a junction of the network to the nearest of its own junctions."""
        aisle, own = self.aisle_junctions.T
        metres = np.full(self.aisles, np.inf)
        np.minimum.at(metres, aisle, self.network.between_m[junction, own])
        return metres

    @cached_property
    def aisle_junctions(self) -> np.ndarray:
        """Rows of an aisle and a junction of the network, where its locations are reached from."""
        stops = self.network.stops[self.stop]
        pairs = [np.stack([self.aisle, stops[end].astype(np.int64)], axis=1) for end in ("tail", "head")]
        return np.unique(np.concatenate(pairs), axis=0)

    @cached_property
    def narrow_ways(self) -> NarrowWays:
        return make_narrow_ways(self.network, self.stop_of_point)

    def dividable_bays(self, is_open: np.ndarray) -> tuple[int, np.ndarray]:
        """The usual size of a bay, and which bays have it and may be divided.

        Bays of one size can stand in for each other, which lets the space plan count them without placing them.
        """
        sizes = np.array([len(bay) * bool((is_open[bay] & self.is_divisible[bay]).all()) for bay in self.bays])
        locations = Counter({int(size): int(size * (sizes == size).sum()) for size in np.unique(sizes[sizes > 0])})
        usual = locations.most_common(1)[0][0] if locations else 1
        return usual, sizes == usual

    def _number_aisles(self, key: np.ndarray) -> None:
        """In the order of the mean of their locations' keys."""
        order = np.argsort(np.bincount(self.aisle, key) / np.bincount(self.aisle), kind="stable")
        self.aisle = np.argsort(order)[self.aisle]
        self.aisle_direction = self.aisle_direction[order]

    def _walk(self, sequence: np.ndarray) -> np.ndarray:
        """Parallel aisles are walked up and down in turn, unless a one-way aisle runs against that."""
        by_turns = np.lexsort((np.where(self.aisle % 2, -self.depth_m, self.depth_m), self.aisle, sequence))
        if self.has_pick_sequence or (self.parallel and not self._goes_against_one_way(by_turns)):
            return by_turns
        order = np.lexsort((self.stop, self.depth_m, self.aisle))
        aisles = np.split(order, np.flatnonzero(np.diff(self.aisle[order])) + 1)
        walk = aisles_along_a_short_walk(self.network, [self.stop[locations] for locations in aisles])
        return np.concatenate([aisles[aisle] if is_onward else aisles[aisle][::-1] for aisle, is_onward in walk])

    def _goes_against_one_way(self, walk: np.ndarray) -> bool:
        stops = self.network.stops[self.stop[walk]]
        is_one_edge = (stops["tail"][1:] == stops["tail"][:-1]) & (stops["head"][1:] == stops["head"][:-1])
        return bool((is_one_edge & (np.diff(stops["from_tail_m"]) < 0) & np.isinf(stops["against_m"][1:])).any())
