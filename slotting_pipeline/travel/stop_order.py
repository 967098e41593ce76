"""The best order of a tour's stops, in a building of any shape."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import hot_kernel, inlined, kernel
from slotting_pipeline.geometry.distances import Distances, distance
from slotting_pipeline.geometry.short_tours import MOST_NODES_PROVEN, prove_trip, search_trip, shorten

MOST_STOPS_PROVEN = MOST_NODES_PROVEN - 1
KICKS = 8
SEED = 0x9E3779B97F4A7C15


class Trips(NamedTuple):
    """Room to find the best order of some stops. Each thread needs its own."""

    metres: np.ndarray
    order: np.ndarray
    trial: np.ndarray
    best: np.ndarray
    by_visited_m: np.ndarray
    random: np.ndarray


@kernel
def distinct_stops(points: np.ndarray) -> np.ndarray:
    """`points` are in walk order."""
    stops = np.empty(len(points), np.int64)
    count = 0
    for point in points:
        if count == 0 or stops[count - 1] != point:
            stops[count] = point
            count += 1
    return stops[:count]


@kernel
def quickly_order(distances: Distances, stops: np.ndarray) -> np.ndarray:
    """Returns the stops in a good order, from the exit that is nearest to any of them."""
    nearest = 0
    nearest_m = np.inf
    for pair in range(len(distances.ends_m)):
        for stop in stops:
            if _there_and_back_m(distances, pair, stop) < nearest_m:
                nearest = pair
                nearest_m = _there_and_back_m(distances, pair, stop)
    metres = np.empty((len(stops) + 1, len(stops) + 1))
    _set_table(metres, distances, stops, len(stops))
    _set_ends(metres, distances, stops, len(stops), nearest)
    order = np.arange(len(metres))
    shorten(metres, order, len(order))
    return _in_order(stops, order)


@kernel
def best_order(distances: Distances, stops: np.ndarray, kicks: int = KICKS) -> np.ndarray:
    """Returns the stops in the shortest order, which is proven for a few. It is never longer than the order given."""
    trips = new_trips(len(stops))
    best_order_m(distances, trips, stops, len(stops), kicks)
    return _in_order(stops, trips.best)


@hot_kernel
def best_order_m(distances: Distances, trips: Trips, stops: np.ndarray, count: int, kicks: int) -> float:
    """Returns the length of that order for the first `count` stops, and leaves it in `trips.best`."""
    n = count + 1
    _set_table(trips.metres, distances, stops, count)
    trips.random[0] = SEED
    best_m = np.inf
    for pair in range(len(distances.ends_m)):
        farthest_m = 0.0
        for i in range(count):
            farthest_m = max(farthest_m, _there_and_back_m(distances, pair, stops[i]))
        if farthest_m >= best_m:
            continue
        _set_ends(trips.metres, distances, stops, count, pair)
        for i in range(n):
            trips.order[i] = i
        if n <= MOST_NODES_PROVEN:
            found_m = prove_trip(trips.metres, trips.order, n, trips.by_visited_m)
        else:
            found_m = search_trip(trips.metres, trips.order, n, trips.trial, kicks, trips.random)
        if found_m < best_m:
            best_m = found_m
            for i in range(n):
                trips.best[i] = trips.order[i]
    return best_m


@kernel
def new_trips(most_stops: int) -> Trips:
    n = most_stops + 1
    proven = min(n, MOST_NODES_PROVEN)
    by_visited_m = np.empty((1 << (proven - 1), proven))
    return Trips(np.empty((n, n)), np.arange(n), np.arange(n), np.arange(n), by_visited_m, np.zeros(1, np.uint64))


@inlined
def _set_table(metres: np.ndarray, distances: Distances, stops: np.ndarray, count: int) -> None:
    """Node 0 stands for the start and the exit."""
    metres[0, 0] = 0
    for i in range(count):
        for j in range(count):
            metres[i + 1, j + 1] = distance(distances, stops[i], stops[j])


@kernel
def _in_order(stops: np.ndarray, order: np.ndarray) -> np.ndarray:
    ordered = np.empty(len(stops), np.int64)
    for i in range(len(stops)):
        ordered[i] = stops[order[i + 1] - 1]
    return ordered


@inlined
def _set_ends(metres: np.ndarray, distances: Distances, stops: np.ndarray, count: int, pair: int) -> None:
    for i in range(count):
        metres[0, i + 1] = distances.ends_m[pair, 0, stops[i]]
        metres[i + 1, 0] = distances.ends_m[pair, 1, stops[i]]


@inlined
def _there_and_back_m(distances: Distances, pair: int, stop: int) -> float:
    return distances.ends_m[pair, 0, stop] + distances.ends_m[pair, 1, stop]
