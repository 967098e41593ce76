"""Insertion costs of tours in walk order. A point can only go between the two stops that it lies between."""

import numpy as np

from slotting_pipeline.compiled.kernels import hot_kernel, inlined
from slotting_pipeline.geometry.distances import VECTOR_WIDTH, Distances, padded
from slotting_pipeline.search.insertion_costs import DISPLACED_SHARE, Gap, InsertionCosts, add_scaled, fill_gap
from slotting_pipeline.search.tour_lengths import PlacedTours, detour_m, sort_picks


def add_walked_tours(
    costs: InsertionCosts, distances: Distances, placed: PlacedTours, chosen: np.ndarray, weights: np.ndarray
) -> None:
    rows = np.zeros((3, len(distances.points) + 2 * VECTOR_WIDTH), np.float32)
    _add_tours(costs, distances, placed, chosen, weights, rows[0], rows[1], rows[2])


@hot_kernel
def _add_tours(
    costs: InsertionCosts,
    distances: Distances,
    placed: PlacedTours,
    chosen: np.ndarray,
    weights: np.ndarray,
    inserted: np.ndarray,
    replacing: np.ndarray,
    spare: np.ndarray,
) -> None:
    """`inserted` gets the cost of one more stop at each point, and `replacing` that of one in place of a pick."""
    stops = placed.stops
    for number in range(len(chosen)):
        n = sort_picks(placed, chosen[number])
        if n == 0:
            continue
        weight = np.float32(weights[number])
        for after in range(n + 1):
            start, end = _points_between(stops, n, after - 1, after, 0, len(distances.points))
            fill_gap(inserted, spare, distances, stops, Gap(after - 1, after, n), start, end)
        for i in range(n):
            if (i == 0 or stops[i - 1] < stops[i]) and (i == n - 1 or stops[i] < stops[i + 1]):
                inserted[stops[i]] = DISPLACED_SHARE * detour_m(distances, stops, n, i - 1, stops[i], i + 1)
        add_scaled(costs.average_sums, inserted, np.float32(weight * n))

        for i in range(n):
            row = costs.rows[placed.skus[i]]
            row.seen += weight
            sums = costs.sums[row.offset + row.own_low :]
            add_scaled(sums[: padded(row.own_high - row.own_low)], inserted[row.own_low :], weight)
            # Without the pick, its own stop leaves a wider gap.
            start, end = _points_between(stops, n, i - 1, i + 1, row.own_low, row.own_high)
            if start < end:
                fill_gap(replacing, spare, distances, stops, Gap(i - 1, i + 1, n), start, end)
                _add_difference(
                    costs.sums[row.offset + start :], replacing[start:], inserted[start:], end - start, weight
                )


@inlined
def _points_between(stops: np.ndarray, n: int, before: int, after: int, low: int, high: int) -> tuple[int, int]:
    start = low if before < 0 else max(low, stops[before])
    end = high if after >= n else min(high, stops[after] + 1)
    return start, end


@inlined
def _add_difference(sums: np.ndarray, new: np.ndarray, old: np.ndarray, count: int, weight: np.float32) -> None:
    for i in range(padded(count)):
        sums[i] += (new[i] - old[i]) * (weight if np.int32(i) < np.int32(count) else np.float32(0))
