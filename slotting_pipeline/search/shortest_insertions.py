"""Lengths and insertion costs of tours that take their stops in the best order. A point may go into any gap."""

import numpy as np

from slotting_pipeline.compiled.kernels import inlined, kernel
from slotting_pipeline.geometry.distances import VECTOR_WIDTH, Distances, padded, walk_m
from slotting_pipeline.search.insertion_costs import DISPLACED_SHARE, Gap, InsertionCosts, add_scaled, fill_gap
from slotting_pipeline.search.tour_lengths import PlacedTours, detour_m, sort_picks
from slotting_pipeline.travel.stop_order import distinct_stops, quickly_order


@kernel
def shortest_tours_m(distances: Distances, placed: PlacedTours, chosen: np.ndarray) -> float:
    metres = 0.0
    for tour in chosen:
        stops = distinct_stops(placed.stops[: sort_picks(placed, tour)])
        if len(stops):
            metres += placed.tours.weight[tour] * walk_m(distances, quickly_order(distances, stops), 0, len(stops))
    return metres


@kernel
def add_shortest_tours(
    costs: InsertionCosts, distances: Distances, placed: PlacedTours, chosen: np.ndarray, weights: np.ndarray
) -> None:
    """Each point goes into its cheapest gap of the tour as it stands."""
    points = len(distances.points)
    width = points + 2 * VECTOR_WIDTH
    most_gaps = min(len(placed.stops), points) + 2
    gaps = np.zeros((most_gaps, width), np.float32)
    later_gaps = np.zeros((most_gaps, width), np.float32)
    earlier_gaps = np.zeros(width, np.float32)
    inserted = np.zeros(width, np.float32)
    spare = np.zeros(width, np.float32)
    for number in range(len(chosen)):
        picks = placed.stops[: sort_picks(placed, chosen[number])]
        if len(picks) == 0:
            continue
        weight = np.float32(weights[number])
        stops = quickly_order(distances, distinct_stops(picks))
        n = len(stops)
        later_gaps[n + 1, :] = np.inf
        for after in range(n, -1, -1):
            fill_gap(gaps[after], spare, distances, stops, Gap(after - 1, after, n), 0, points)
            _set_least(later_gaps[after], gaps[after], later_gaps[after + 1])
        displacing_m = np.zeros(n, np.float32)
        for i in range(n):
            if _picks_at(picks, stops[i]) == 1:
                displacing_m[i] = DISPLACED_SHARE * detour_m(distances, stops, n, i - 1, stops[i], i + 1)
            later_gaps[0, stops[i]] = displacing_m[i]
        add_scaled(costs.average_sums, later_gaps[0], np.float32(weight * len(picks)))

        earlier_gaps[:] = np.inf
        for i in range(n):
            costs_m = later_gaps[0]
            if _picks_at(picks, stops[i]) == 1:
                # Without the pick, the two gaps beside its stop are one.
                fill_gap(inserted, spare, distances, stops, Gap(i - 1, i + 1, n), 0, points)
                _lower(inserted, earlier_gaps)
                _lower(inserted, later_gaps[i + 2])
                for other in range(n):
                    if abs(other - i) > 1:
                        inserted[stops[other]] = displacing_m[other]
                costs_m = inserted
            _lower(earlier_gaps, gaps[i])
            for pick in range(len(picks)):
                if picks[pick] == stops[i]:
                    row = costs.rows[placed.skus[pick]]
                    row.seen += weight
                    sums = costs.sums[row.offset + row.own_low :]
                    add_scaled(sums[: padded(row.own_high - row.own_low)], costs_m[row.own_low :], weight)


@inlined
def _picks_at(picks: np.ndarray, stop: int) -> int:
    count = 0
    for pick in picks:
        count += pick == stop
    return count


@inlined
def _set_least(out: np.ndarray, a: np.ndarray, b: np.ndarray) -> None:
    for i in range(len(out)):
        out[i] = a[i] if a[i] < b[i] else b[i]


@inlined
def _lower(out: np.ndarray, values: np.ndarray) -> None:
    """Passing one array twice to `_set_least` would keep it from being vectorised."""
    for i in range(len(out)):
        out[i] = values[i] if values[i] < out[i] else out[i]
