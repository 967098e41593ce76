"""The shortest ways between a building's stops, its exits and its reserve."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from slotting_pipeline.compiled.records import records
from slotting_pipeline.geometry.distances import POINT, Distances, make_distances
from slotting_pipeline.geometry.graph import TOUCH_M, Graph, Stops, clusters

MOST_JUNCTIONS_BESIDE_STOPS = 10_000
_ENTRIES_AT_A_TIME = 4_000_000


def tabled_junctions(graph: Graph, stops: Stops) -> np.ndarray:
    """Returns the junctions that the table of distances needs."""
    doors = graph.marked("exit"), graph.marked("start")
    return np.unique(np.concatenate([stops.tail, stops.head, *doors, graph.narrow_edges.ravel()]))


class Network:
    """Arrays are by stop. Locations that are picked from the same place share one."""

    def __init__(self, graph: Graph, of_locations: Stops) -> None:
        self.graph = graph
        self.junctions = tabled_junctions(graph, of_locations)
        """The graph's number of each. All other junctions here count in this list."""
        edge = np.unique(np.stack([of_locations.tail, of_locations.head], axis=1), axis=0, return_inverse=True)[1]
        self.stop_of_location = clusters(
            edge * (of_locations.from_tail_m.max() + 1) + of_locations.from_tail_m, TOUCH_M
        )
        first_location = np.unique(self.stop_of_location, return_index=True)[1]
        stops = Stops(*(column[first_location] for column in of_locations))
        self.xy = stops.xy
        self.floor = graph.floor[stops.path]
        self.stops = records(
            POINT,
            len(first_location),
            tail=np.searchsorted(self.junctions, stops.tail),
            head=np.searchsorted(self.junctions, stops.head),
            from_tail_m=stops.from_tail_m,
            to_head_m=stops.to_head_m,
            against_m=np.where(stops.is_one_way, np.inf, 0),
        )
        self.between_m = self._table()
        self.exits = np.searchsorted(self.junctions, graph.marked("exit"))
        self.starts = np.searchsorted(self.junctions, graph.marked("start"))

        out_m = np.array([self.from_junction_m(junction) for junction in self.exits])
        self.to_exits_m = np.array([self.to_junction_m(junction) for junction in self.exits])
        """By exit and stop."""
        self.exit_trip_m = (out_m + self.to_exits_m).min(axis=0)
        """There and back, from the best exit."""
        self.refill_trip_m = self._refill_trips(stops)
        self._ends_m = np.stack([out_m, self.to_exits_m], axis=1)
        if len(self.starts):
            from_start_m = np.min([self.from_junction_m(junction) for junction in self.starts], axis=0)
            self._ends_m = np.array([[from_start_m, self.to_exits_m.min(axis=0)]])

    def distances(self, order: np.ndarray) -> Distances:
        """Returns the distances of a walk along these stops."""
        return make_distances(self.stops[order], self.between_m, self._ends_m[:, :, order])

    def end_junctions(self) -> np.ndarray:
        """Returns the junctions behind `Distances.ends_m`, by stop."""
        if not len(self.starts):
            return np.broadcast_to(self.exits[:, None, None], self._ends_m.shape)
        nearest_start = np.argmin([self.from_junction_m(junction) for junction in self.starts], axis=0)
        return np.array([[self.starts[nearest_start], self.exits[self.to_exits_m.argmin(axis=0)]]])

    def from_junction_m(self, junction: int) -> np.ndarray:
        return self._arriving_m(self.between_m[junction])

    def to_junction_m(self, junction: int) -> np.ndarray:
        return self._leaving_m(self.between_m[:, junction])

    def stop_to_stop_m(self, own: np.ndarray | int, other: np.ndarray | int) -> np.ndarray:
        """Returns the metres from each of the first stops to each of the second, as NumPy broadcasts them."""
        a = self.stops[own]
        b = self.stops[other]
        ahead_m = b["from_tail_m"] - a["from_tail_m"]
        is_one_edge = (a["tail"] == b["tail"]) & (a["head"] == b["head"])
        metres = np.where(is_one_edge, np.where(ahead_m >= 0, ahead_m, a["against_m"] - ahead_m), np.inf)
        for left_by, leaving_m in (("head", a["to_head_m"]), ("tail", a["from_tail_m"] + a["against_m"])):
            for entered_by, entering_m in (("tail", b["from_tail_m"]), ("head", b["to_head_m"] + b["against_m"])):
                metres = np.minimum(metres, leaving_m + self.between_m[a[left_by], b[entered_by]] + entering_m)
        return metres

    def _arriving_m(self, to_junctions_m: np.ndarray) -> np.ndarray:
        stops = self.stops
        by_head_m = to_junctions_m[stops["head"]] + stops["to_head_m"] + stops["against_m"]
        return np.minimum(to_junctions_m[stops["tail"]] + stops["from_tail_m"], by_head_m)

    def _leaving_m(self, from_junctions_m: np.ndarray) -> np.ndarray:
        stops = self.stops
        by_tail_m = stops["from_tail_m"] + stops["against_m"] + from_junctions_m[stops["tail"]]
        return np.minimum(stops["to_head_m"] + from_junctions_m[stops["head"]], by_tail_m)

    def _table(self) -> np.ndarray:
        table = np.empty((len(self.junctions),) * 2)
        rows = max(1, _ENTRIES_AT_A_TIME // len(self.graph.junction_xy))
        for first in range(0, len(table), rows):
            metres = dijkstra(self.graph.arcs, indices=self.junctions[first : first + rows])
            table[first : first + rows] = metres[:, self.junctions].round(9)
        return table

    def _refill_trips(self, stops: Stops) -> np.ndarray:
        """From the nearest point of the reserve, and back. Without a reserve, stock comes from the exits."""
        graph = self.graph
        reserve = graph.marked("reserve") if len(graph.marked("reserve")) else graph.marked("exit")
        out_m = dijkstra(graph.arcs, indices=reserve, min_only=True)[self.junctions]
        back_m = dijkstra(graph.arcs.T, indices=reserve, min_only=True)[self.junctions]
        is_in_reserve = graph.paths["reserve"].to_numpy()[stops.path]
        return np.where(is_in_reserve, 0, self._arriving_m(out_m) + self._leaving_m(back_m)).round(9)
