"""The ways of driving a mixed pallet."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import kernel
from slotting_pipeline.geometry.distances import Distances, distance, ends_m, walk_m
from slotting_pipeline.journal import Journal
from slotting_pipeline.travel.shortest_tour import Sweep, make_sweep, shortest_tours_m
from slotting_pipeline.travel.stop_order import KICKS, MOST_STOPS_PROVEN, best_order, distinct_stops
from slotting_pipeline.warehouse.building import Building

MOST_CROSS_AISLES_PROVEN = 5


class Picks(NamedTuple):
    """The picks of tour t run from `start[t]` to `start[t + 1]`, in walk order."""

    start: np.ndarray
    point: np.ndarray
    sku: np.ndarray
    cases: np.ndarray


class Route(NamedTuple):
    ways: int
    """1 where full pallets and refills count one way, 2 for there and back."""
    mixed_pallet_m: Callable[[Building, Picks], float]


def to_exit_m(building: Building, picks: Picks) -> np.ndarray:
    """Returns by pick the way of its cases, each to the nearest exit."""
    return picks.cases * building.network.to_exits_m.min(axis=0)[building.stop_of_point[picks.point]]


def _direct_m(building: Building, picks: Picks) -> float:
    return float(to_exit_m(building, picks).sum())


def _serpentine_m(building: Building, picks: Picks) -> float:
    return float(walks_m(building.distances, picks.start, picks.point).sum())


def _optimal_m(building: Building, picks: Picks) -> float:
    return float(optimal_tours_m(building, picks.start, picks.point).sum())


def tour_lengths_m(building: Building, routing: str, start: np.ndarray, point: np.ndarray) -> np.ndarray:
    """Returns the length of each tour. `direct` has no tours of its own, and so gets those in walk order."""
    return (
        optimal_tours_m(building, start, point) if routing == "optimal" else walks_m(building.distances, start, point)
    )


def optimal_tours_m(building: Building, start: np.ndarray, point: np.ndarray) -> np.ndarray:
    if sweep := sweep_of(building):
        return shortest_tours_m(sweep, start, point)
    return best_orders_m(building.distances, start, point)


def sweep_of(building: Building) -> Sweep | None:
    """Its places are the building's points. None where the building is not one of plain parallel aisles."""
    parallel = building.parallel
    if parallel is None or not has_exact_router(building):
        return None
    network = building.network
    across_m, along_m = parallel.across_and_along(network.xy[building.stop_of_point])
    exits = np.stack(parallel.across_and_along(network.graph.junction_xy[network.junctions[network.exits]]), axis=1)
    return make_sweep(parallel.aisles_m, parallel.cross_aisles_m, exits, across_m, along_m)


def has_exact_router(building: Building) -> bool:
    parallel = building.parallel
    return parallel is not None and parallel.is_plain and len(parallel.cross_aisles_m) <= MOST_CROSS_AISLES_PROVEN


def note_of_unproven_tours(building: Building, journal: Journal) -> None:
    if not has_exact_router(building):
        journal.note(
            f"In this building, optimal tours are proven to be the shortest only up to {MOST_STOPS_PROVEN} stops. "
            "A longer one is the shortest that was found."
        )


@kernel
def walks_m(distances: Distances, start: np.ndarray, point: np.ndarray) -> np.ndarray:
    metres = np.zeros(max(len(start) - 1, 0))
    for tour in range(len(metres)):
        metres[tour] = walk_m(distances, point, start[tour], start[tour + 1])
    return metres


@kernel
def best_orders_m(distances: Distances, start: np.ndarray, point: np.ndarray) -> np.ndarray:
    metres = np.zeros(max(len(start) - 1, 0))
    for tour in range(len(metres)):
        stops = best_order(distances, distinct_stops(point[start[tour] : start[tour + 1]]))
        metres[tour] = walk_m(distances, stops, 0, len(stops))
    return metres


@kernel
def picks_in_best_order(distances: Distances, start: np.ndarray, point: np.ndarray) -> np.ndarray:
    """Returns the numbers of the picks, with those of each tour in the order of its shortest way."""
    order = np.empty(len(point), np.int64)
    done = 0
    for tour in range(len(start) - 1):
        for stop in best_order(distances, distinct_stops(point[start[tour] : start[tour + 1]])):
            for pick in range(start[tour], start[tour + 1]):
                if point[pick] == stop:
                    order[done] = pick
                    done += 1
    return order


def picks_in_shortest_order(building: Building, start: np.ndarray, point: np.ndarray) -> np.ndarray:
    """As `picks_in_best_order`, but where a tour's shortest length is known, the search goes on until it has that."""
    order = np.arange(len(point))
    for (first, end), shortest_m in zip(pairwise(start), optimal_tours_m(building, start, point), strict=True):
        for kicks in (KICKS, 25 * KICKS, 400 * KICKS):
            stops = best_order(building.distances, distinct_stops(point[first:end]), kicks)
            if walks_m(building.distances, np.array([0, len(stops)]), stops)[0] < shortest_m + 1e-6:
                break
        turn = dict(zip(stops.tolist(), range(len(stops)), strict=True))
        order[first:end] = sorted(range(first, end), key=lambda pick: turn[point[pick]])
    return order


@kernel
def stop_shares_m(distances: Distances, start: np.ndarray, point: np.ndarray) -> np.ndarray:
    """Returns each pick's share of its walk: half of the way to it, and half of the way on."""
    metres = np.zeros(len(point))
    for tour in range(len(start) - 1):
        first = start[tour]
        last = start[tour + 1] - 1
        for pick in range(first, last):
            half_m = distance(distances, point[pick], point[pick + 1]) / 2
            metres[pick] += half_m
            metres[pick + 1] += half_m
        half_m = ends_m(distances, point[first], point[last]) / 2
        metres[first] += half_m
        metres[last] += half_m
    return metres


ROUTINGS = {"direct": Route(1, _direct_m), "serpentine": Route(2, _serpentine_m), "optimal": Route(2, _optimal_m)}
