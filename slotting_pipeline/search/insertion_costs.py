"""What each SKU would add to its tours at each point, with all else where it stands.

Costing every point at once takes as long as a few thousand exact swaps, and then lets millions of moves be judged by a
lookup.
"""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import inlined
from slotting_pipeline.compiled.records import Record, record_type, records
from slotting_pipeline.geometry.distances import (
    NOWHERE,
    VECTOR_WIDTH,
    Distances,
    distance,
    ends_m,
    padded,
    set_ends,
    set_ways_through,
)

DISPLACED_SHARE = 0.5
"""Whoever takes a point displaces one of about two occupants, and so takes over about half of the detour to it."""
ROW = record_type(
    low=np.int32,
    high=np.int32,  # The SKU may go to the points from `low` up to `high`.
    own_low=np.int32,
    own_high=np.int32,  # It has sums of its own for these points. At others it costs what the average pick does.
    offset=np.int64,  # Point p is at `sums[offset + p]`.
    seen=np.float64,  # The weight of its sampled picks.
    own_factor=np.float64,
    average_factor=np.float64,  # These turn the two sums of metres into seconds a period.
    far_factor=np.float64,  # This does so for the average alone.
)
Ranges = tuple[np.ndarray, np.ndarray]
"""By SKU: its first point, and the one after its last."""


class Gap(NamedTuple):
    """Between two of a tour's stops. -1 and the number of `stops` stand for its start and its exit."""

    before: int
    after: int
    stops: int


class InsertionCosts(NamedTuple):
    rows: np.ndarray
    """By SKU."""
    sums: np.ndarray
    average_sums: np.ndarray
    """By point, over the picks of all SKUs."""


def new_costs(allowed: Ranges, own: Ranges, points: int) -> InsertionCosts:
    """Returns an empty table in which each SKU may go to its `allowed` points, and has sums for its `own`."""
    low, high = allowed
    own_low, own_high = own
    widths = own_high - own_low + VECTOR_WIDTH
    offset = np.cumsum(widths) - widths - own_low
    rows = records(ROW, len(low), low=low, high=high, own_low=own_low, own_high=own_high, offset=offset)
    return InsertionCosts(rows, np.zeros(widths.sum(), np.float32), np.zeros(points, np.float32))


def no_costs(skus: int, points: int) -> InsertionCosts:
    """Returns a table in which tours cost nothing anywhere, for callers that count them exactly."""
    zeros = np.zeros(points, np.float32)
    return InsertionCosts(records(ROW, skus, high=points), zeros, zeros)


@inlined
def insertion_seconds(row: Record, sums: np.ndarray, average_sums: np.ndarray, point: int) -> float:
    """Returns what the SKU of that row adds to its tours at a point."""
    if not row.own_low <= point < row.own_high:
        return row.far_factor * average_sums[point]
    return row.own_factor * sums[row.offset + point] + row.average_factor * average_sums[point]


@inlined
def fill_gap(
    out: np.ndarray, spare: np.ndarray, distances: Distances, stops: np.ndarray, gap: Gap, start: int, end: int
) -> None:
    """Writes `detour_m` for the points from `start` up to `end`. It spoils a few entries past them, and `spare`."""
    before = stops[gap.before] if gap.before >= 0 else NOWHERE
    after = stops[gap.after] if gap.after < gap.stops else NOWHERE
    if before == NOWHERE and after == NOWHERE:
        for point in range(start, end):
            out[point] = ends_m(distances, point, point)
        return
    first = after if before == NOWHERE else stops[0]
    last = before if after == NOWHERE else stops[gap.stops - 1]
    is_at_an_end = before == NOWHERE or after == NOWHERE
    saved_m = ends_m(distances, first, last) if is_at_an_end else distance(distances, before, after)
    set_ways_through(out, distances, start, end, before, after, saved_m)
    if is_at_an_end:
        set_ends(spare, distances, start, end, last if before == NOWHERE else first, before == NOWHERE)
        add_scaled(out[start : start + padded(end - start)], spare[start:], np.float32(1))


@inlined
def add_scaled(out: np.ndarray, values: np.ndarray, weight: np.float32) -> None:
    for i in range(len(out)):
        out[i] += weight * values[i]
