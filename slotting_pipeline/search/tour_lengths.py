"""The exact length of tours in walk order: counted afresh, or kept up to date as SKUs move."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import hot_kernel, inlined
from slotting_pipeline.compiled.records import Record, record_type, records
from slotting_pipeline.geometry.distances import Distances, distance, ends_m, walk_m
from slotting_pipeline.search.solution import NONE, Solution, face_at_phase
from slotting_pipeline.search.tours import Tours

TOUR = record_type(start=np.int64, stops=np.int64, weight=np.float64)
PICK = record_type(tour=np.int32, point=np.int32, phase=np.float32)


class TourState(NamedTuple):
    """Each tour's stops in walk order, for `follow_sku` to keep up to date."""

    tours: np.ndarray
    stops: np.ndarray
    picks: np.ndarray
    sku_start: np.ndarray
    """The picks of SKU s run from `sku_start[s]` to `sku_start[s + 1]`."""


class PlacedTours(NamedTuple):
    """Tours over one layout, and room for the picks of one of them."""

    tours: Tours
    solution: Solution
    point: np.ndarray
    """By position."""
    stops: np.ndarray
    skus: np.ndarray


def placed_tours(tours: Tours, solution: Solution, positions: np.ndarray) -> PlacedTours:
    room = np.diff(tours.start).max(initial=0) + 1
    point = positions["point"].astype(np.int64)
    return PlacedTours(tours, solution, point, np.zeros(room, np.int64), np.zeros(room, np.int64))


def new_tour_state(tours: Tours, chosen: np.ndarray, skus: int) -> TourState:
    """Returns the `chosen` tours without any stops yet. Their weights are scaled up to stand for all tours."""
    sizes = np.diff(tours.start)[chosen]
    tour = np.repeat(np.arange(len(chosen)), sizes)
    starts = np.cumsum(sizes) - sizes
    pick = (tours.start[chosen] - starts)[tour] + np.arange(len(tour))
    by_sku = np.argsort(tours.sku[pick].astype(np.min_scalar_type(skus)), kind="stable")  # Short keys sort by radix.
    weight = tours.weight[chosen] * tours.weight.sum() / (tours.weight[chosen].sum() or 1)
    return TourState(
        records(TOUR, len(chosen), start=starts, weight=weight),
        np.zeros(len(pick), np.int64),
        records(PICK, len(pick), tour=tour[by_sku], point=NONE, phase=tours.phase[pick][by_sku]),
        np.searchsorted(tours.sku[pick][by_sku], np.arange(skus + 1)),
    )


@inlined
def follow_sku(state: TourState, distances: Distances, solution: Solution, positions: np.ndarray, sku: int) -> float:
    """Moves the SKU's picks to where it stands now, and returns the change in metres a period."""
    metres = 0.0
    for pick in state.picks[state.sku_start[sku] : state.sku_start[sku + 1]]:
        face = face_at_phase(solution, solution.accounts[sku], pick.phase)
        point = NONE if face == NONE else positions[face].point
        if point == pick.point:
            continue
        tour = state.tours[pick.tour]
        if pick.point != NONE:
            metres -= tour.weight * _remove_stop(distances, tour, state.stops[tour.start :], pick.point)
        if point != NONE:
            metres += tour.weight * _insert_stop(distances, tour, state.stops[tour.start :], point)
        pick.point = point
    return metres


@hot_kernel
def follow_all_skus(state: TourState, distances: Distances, solution: Solution, positions: np.ndarray) -> None:
    for sku in range(len(solution.accounts)):
        follow_sku(state, distances, solution, positions, sku)


@hot_kernel
def walked_tours_m(distances: Distances, placed: PlacedTours, chosen: np.ndarray) -> float:
    """Returns the weighted metres of the `chosen` tours, counted afresh."""
    metres = 0.0
    for tour in chosen:
        n = sort_picks(placed, tour)
        if n:
            metres += placed.tours.weight[tour] * walk_m(distances, placed.stops, 0, n)
    return metres


@inlined
def sort_picks(placed: PlacedTours, tour: int) -> int:
    """Writes the tour's `stops` in walk order, and the SKU of each in `skus`. Returns how many there are."""
    tours = placed.tours
    n = 0
    for pick in range(tours.start[tour], tours.start[tour + 1]):
        sku = tours.sku[pick]
        face = face_at_phase(placed.solution, placed.solution.accounts[sku], tours.phase[pick])
        if face != NONE:
            at = n
            while at > 0 and placed.stops[at - 1] > placed.point[face]:
                placed.stops[at] = placed.stops[at - 1]
                placed.skus[at] = placed.skus[at - 1]
                at -= 1
            placed.stops[at] = placed.point[face]
            placed.skus[at] = sku
            n += 1
    return n


@inlined
def detour_m(distances: Distances, stops: np.ndarray, n: int, before: int, point: int, after: int) -> float:
    """Returns what a stop at `point` adds between `stops[before]` and `stops[after]`. -1 and n stand for the ends."""
    has_before = before >= 0
    has_after = after < n
    metres = 0.0
    if has_before:
        metres += distance(distances, stops[before], point)
    if has_after:
        metres += distance(distances, point, stops[after])
    if has_before and has_after:
        return metres - distance(distances, stops[before], stops[after])
    first = stops[0] if has_before else point
    last = stops[n - 1] if has_after else point
    metres += ends_m(distances, first, last)
    if has_before or has_after:
        metres -= ends_m(distances, first if has_before else stops[after], last if has_after else stops[before])
    return metres


@inlined
def _remove_stop(distances: Distances, tour: Record, stops: np.ndarray, point: int) -> float:
    at = _stops_before(stops, tour.stops, point)
    metres = detour_m(distances, stops, tour.stops, at - 1, point, at + 1)
    tour.stops -= 1
    for i in range(at, tour.stops):
        stops[i] = stops[i + 1]
    return metres


@inlined
def _insert_stop(distances: Distances, tour: Record, stops: np.ndarray, point: int) -> float:
    at = _stops_before(stops, tour.stops, point)
    metres = detour_m(distances, stops, tour.stops, at - 1, point, at)
    for i in range(tour.stops, at, -1):
        stops[i] = stops[i - 1]
    stops[at] = point
    tour.stops += 1
    return metres


@inlined
def _stops_before(stops: np.ndarray, n: int, point: int) -> int:
    count = 0
    for stop in stops[:n]:
        count += stop < point
    return count
