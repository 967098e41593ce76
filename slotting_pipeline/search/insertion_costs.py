"""What each SKU would add to its tours at each point, with all else where it stands.

Costing every point at once takes as long as a few thousand exact swaps, and then lets millions of moves be judged by a
lookup.
"""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled import hot_kernel, inlined
from slotting_pipeline.search.records import Record, record_type, records
from slotting_pipeline.search.solution import NONE, Solution
from slotting_pipeline.search.tour_lengths import detour_m, sorted_stops
from slotting_pipeline.search.workload import Tours
from slotting_pipeline.warehouse.paths import VECTOR_WIDTH, Paths, add_distances, distance, ends_m, set_ends

DISPLACED_SHARE = 0.5
"""Whoever takes a point displaces one of about two occupants, and so takes over about half of the detour to it."""
ROW = record_type(
    low=np.int32,
    high=np.int32,  # The SKU may go to the points from `low` up to `high`.
    own_low=np.int32,
    own_high=np.int32,  # It has sums of its own for these points. At others it costs what the average pick does.
    offset=np.int64,  # Point p is at `sums[offset + p]`.
    home=np.int32,  # For a SKU with several positions, the point that they are pulled toward; else NONE.
    seen=np.float64,  # The weight of its sampled picks.
    own_factor=np.float64,
    average_factor=np.float64,  # These turn the two sums of metres into seconds a period.
    far_factor=np.float64,  # This does so for the average alone.
)
Ranges = tuple[np.ndarray, np.ndarray]
"""By SKU: its first point, and the one after its last."""


class InsertionCosts(NamedTuple):
    rows: np.ndarray
    """By SKU."""
    sums: np.ndarray
    average_sums: np.ndarray
    """By point, over the picks of all SKUs."""
    pull_s: float
    """For each metre away from a SKU's home."""


def new_costs(allowed: Ranges, own: Ranges, points: int, pull_s: float) -> InsertionCosts:
    """Returns an empty table in which each SKU may go to its `allowed` points, and has sums for its `own`."""
    (low, high), (own_low, own_high) = allowed, own
    widths = own_high - own_low + VECTOR_WIDTH
    offset = np.cumsum(widths) - widths - own_low
    rows = records(ROW, len(low), low=low, high=high, own_low=own_low, own_high=own_high, offset=offset, home=NONE)
    return InsertionCosts(rows, np.zeros(widths.sum(), np.float32), np.zeros(points, np.float32), pull_s)


def no_costs(skus: int, points: int) -> InsertionCosts:
    """Returns a table in which tours cost nothing anywhere, for callers that count them exactly."""
    zeros = np.zeros(points, np.float32)
    return InsertionCosts(records(ROW, skus, high=points, home=NONE), zeros, zeros, 0.0)


@inlined
def insertion_seconds(row: Record, sums: np.ndarray, average_sums: np.ndarray, point: int) -> float:
    """Returns what the SKU of that row adds to its tours at a point."""
    if not row.own_low <= point < row.own_high:
        return row.far_factor * average_sums[point]
    return row.own_factor * sums[row.offset + point] + row.average_factor * average_sums[point]


@hot_kernel
def add_tours(
    costs: InsertionCosts,
    paths: Paths,
    tours: Tours,
    solution: Solution,
    position_point: np.ndarray,
    sample: tuple[np.ndarray, np.ndarray],
    scratch: tuple[np.ndarray, np.ndarray],
) -> None:
    """Adds a sample, as tours and their weights. `scratch` has two rows as long as a tour, and two for all points."""
    stops, skus, inserted, own = scratch[0][0], scratch[0][1], scratch[1][0], scratch[1][1]
    for k in range(len(sample[0])):
        n, weight = sorted_stops(tours, solution, position_point, sample[0][k], stops, skus), np.float32(sample[1][k])
        # First every gap between two stops. Then, for each pick, the wider gap that its own stop leaves.
        for gap in range(2 * n + 1 if n else 0):
            pick = gap - n - 1
            row = costs.rows[skus[max(pick, 0)]]
            if pick < 0:
                out, before, after, low, high = inserted, gap - 1, gap, 0, len(paths.x)
            else:
                out, before, after, low, high = own, pick - 1, pick + 1, int(row.own_low), int(row.own_high)
            start, end = _fill_gap(out, paths, stops, n, before, after, low, high)
            if gap == n:
                for i in range(n):
                    if (i == 0 or stops[i - 1] < stops[i]) and (i == n - 1 or stops[i] < stops[i + 1]):
                        inserted[stops[i]] = DISPLACED_SHARE * detour_m(paths, stops, n, i - 1, stops[i], i + 1)
                _add_scaled(costs.average_sums, inserted, np.float32(weight * n))
            elif pick >= 0:
                _add_scaled(
                    costs.sums[row.offset + low : row.offset + low + _padded(high - low)], inserted[low:], weight
                )
                length = np.int32(end - start)
                sums, anew, counted = costs.sums[row.offset + start :], own[start:], inserted[start:]
                for j in range(_padded(int(length))):
                    sums[j] += (anew[j] - counted[j]) * (weight if np.int32(j) < length else np.float32(0))
                row.seen += weight


@inlined
def _fill_gap(
    out: np.ndarray, paths: Paths, stops: np.ndarray, n: int, before: int, after: int, low: int, high: int
) -> tuple[int, int]:
    """`detour_m` for the gap's points from `low` up to `high`; returns their range, and writes a little past it."""
    start = low if before < 0 else max(low, stops[before])
    end = high if after >= n else min(high, stops[after] + 1)
    gap = out[start : start + _padded(end - start)]
    if before < 0 and after >= n:
        for i in range(end - start):
            gap[i] = 2 * paths.nearest_exit_m[start + i]
        return start, end
    near = stops[after] if before < 0 else stops[before]
    if before >= 0 and after < n:
        saved = distance(paths, near, stops[after])
        add_distances(gap, paths, start, stops[after], False, 0.0)
    else:
        far = stops[n - 1] if before < 0 else stops[0]
        saved = ends_m(paths, near, far)
        set_ends(gap, paths, start, far)
    add_distances(gap, paths, start, near, True, -saved)
    return start, end


@inlined
def _padded(length: int) -> int:
    return (length + VECTOR_WIDTH - 1) & -VECTOR_WIDTH


@inlined
def _add_scaled(out: np.ndarray, values: np.ndarray, weight: np.float32) -> None:
    for i in range(len(out)):
        out[i] += weight * values[i]
