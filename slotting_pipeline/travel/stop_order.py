"""The best order of a tour's stops, in a building of any shape."""

import numpy as np

from slotting_pipeline.compiled.kernels import inlined, kernel
from slotting_pipeline.geometry.distances import Distances, distance
from slotting_pipeline.geometry.short_tours import MOST_NODES_PROVEN, prove_trip, search_trip, shorten

MOST_STOPS_PROVEN = MOST_NODES_PROVEN - 1
KICKS = 8
SEED = 0x9E3779B97F4A7C15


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
    metres = _table(distances, stops)
    _set_ends(metres, distances, stops, nearest)
    order = np.arange(len(metres))
    shorten(metres, order, len(order))
    return _in_order(stops, order)


@kernel
def best_order(distances: Distances, stops: np.ndarray) -> np.ndarray:
    """Returns the stops in the shortest order, which is proven for a few. It is never longer than the order given."""
    metres = _table(distances, stops)
    n = len(metres)
    random = np.full(1, SEED, np.uint64)
    is_provable = n <= MOST_NODES_PROVEN
    scratch = np.empty((1 << (n - 1) if is_provable else 0, n))
    best = stops
    best_m = np.inf
    for pair in range(len(distances.ends_m)):
        farthest_m = 0.0
        for stop in stops:
            farthest_m = max(farthest_m, _there_and_back_m(distances, pair, stop))
        if farthest_m >= best_m:
            continue
        _set_ends(metres, distances, stops, pair)
        order = np.arange(n)
        if is_provable:
            found_m = prove_trip(metres, order, n, scratch)
        else:
            found_m = search_trip(metres, order, n, np.arange(n), KICKS, random)
        if found_m < best_m:
            best = _in_order(stops, order)
            best_m = found_m
    return best


@kernel
def _table(distances: Distances, stops: np.ndarray) -> np.ndarray:
    """Node 0 stands for the start and the exit."""
    metres = np.zeros((len(stops) + 1, len(stops) + 1))
    for i in range(len(stops)):
        for j in range(len(stops)):
            metres[i + 1, j + 1] = distance(distances, stops[i], stops[j])
    return metres


@kernel
def _in_order(stops: np.ndarray, order: np.ndarray) -> np.ndarray:
    ordered = np.empty(len(stops), np.int64)
    for i in range(len(stops)):
        ordered[i] = stops[order[i + 1] - 1]
    return ordered


@inlined
def _set_ends(metres: np.ndarray, distances: Distances, stops: np.ndarray, pair: int) -> None:
    for i in range(len(stops)):
        metres[0, i + 1] = distances.ends_m[pair, 0, stops[i]]
        metres[i + 1, 0] = distances.ends_m[pair, 1, stops[i]]


@inlined
def _there_and_back_m(distances: Distances, pair: int, stop: int) -> float:
    return distances.ends_m[pair, 0, stop] + distances.ends_m[pair, 1, stop]
