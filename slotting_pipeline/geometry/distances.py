"""Distances between the stops of a walk, as the kernels use them.

There is no table between all stops, since it would grow with the square of the locations. A stop lies on an edge
between two junctions, and the table is between those junctions alone.

Indexes are made unsigned here. Numba checks any other for being negative, which is slow and prevents vectorising.
"""

from typing import Any, NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import inlined
from slotting_pipeline.compiled.records import Record, record_type

Metres = Any
"""In single or in double precision."""
NOWHERE = -1
VECTOR_WIDTH = 32
"""Loops over points run in whole multiples of this, with room to spare: a remainder would not be vectorised."""
ONE_VECTOR = 8
"""A long loop body is not unrolled, so this multiple serves it."""
POINT = record_type(
    tail=np.uint32,
    head=np.uint32,  # The junctions of its edge, as rows of `between_m`.
    edge_end=np.int32,  # The next point that lies on another edge.
    from_tail_m=np.float64,
    to_head_m=np.float64,
    against_m=np.float64,  # Added for going from head to tail: 0, or infinity on a one-way edge.
)


class Distances(NamedTuple):
    """A point is a stop's rank in the walk order."""

    points: np.ndarray
    between_m: np.ndarray
    """From junction to junction."""
    ends_m: np.ndarray
    """By pair of a start and an exit that a tour may use, then out or back, then point."""
    vectors: np.ndarray
    """`from_tail_m`, `to_head_m` and then the rows of `ends_m`, in single precision, which is twice as fast."""


def make_distances(points: np.ndarray, between_m: np.ndarray, ends_m: np.ndarray) -> Distances:
    """Fills in `edge_end` of the points."""
    edge = points["tail"].astype(np.int64) * len(between_m) + points["head"]
    ends = np.r_[np.flatnonzero(np.diff(edge)) + 1, len(points)]
    points["edge_end"] = np.repeat(ends, np.diff(ends, prepend=0))
    rows = np.vstack([points["from_tail_m"], points["to_head_m"], *ends_m])
    vectors = np.ascontiguousarray(np.pad(rows, ((0, 0), (0, VECTOR_WIDTH))), np.float32)
    return Distances(points, between_m, np.ascontiguousarray(ends_m), vectors)


@inlined
def to_junction_m(distances: Distances, point: int, junction: int) -> float:
    """Returns the metres from a point to a junction."""
    stop = distances.points[np.uint64(point)]
    by_head_m = stop.to_head_m + distances.between_m[stop.head, np.uint64(junction)]
    by_tail_m = stop.from_tail_m + stop.against_m + distances.between_m[stop.tail, np.uint64(junction)]
    return _least(by_head_m, by_tail_m)


@inlined
def from_junction_m(distances: Distances, junction: int, point: int) -> float:
    """Returns the metres from a junction to a point."""
    stop = distances.points[np.uint64(point)]
    by_tail_m = distances.between_m[np.uint64(junction), stop.tail] + stop.from_tail_m
    by_head_m = distances.between_m[np.uint64(junction), stop.head] + stop.to_head_m + stop.against_m
    return _least(by_tail_m, by_head_m)


@inlined
def distance(distances: Distances, a: int, b: int) -> float:
    """Returns the metres from one point to another."""
    own = distances.points[np.uint64(a)]
    other = distances.points[np.uint64(b)]
    by_tail_m = to_junction_m(distances, a, other.tail) + other.from_tail_m
    by_head_m = to_junction_m(distances, a, other.head) + other.to_head_m + other.against_m
    metres = _least(by_tail_m, by_head_m)
    if own.tail == other.tail and own.head == other.head:
        ahead_m = other.from_tail_m - own.from_tail_m
        metres = _least(metres, ahead_m if ahead_m >= 0 else own.against_m - ahead_m)
    return metres


@inlined
def set_ways_through(
    out: np.ndarray, distances: Distances, start: int, end: int, before: int, after: int, saved_m: float
) -> None:
    """For each point from `start` up to `end`, writes the metres from `before` through it to `after`, less `saved_m`.

    Either may be NOWHERE, and that way is then left out. It spoils up to VECTOR_WIDTH entries past `end`.
    """
    first = start
    while first < end:
        edge = distances.points[first]
        there = _approach(distances, edge, before, True)
        onward = _approach(distances, edge, after, False)
        count = min(edge.edge_end, end) - first
        for i in range((count + ONE_VECTOR - 1) & -ONE_VECTOR):
            point = np.uint64(first + i)
            from_tail_m = distances.vectors[0, point]
            to_head_m = distances.vectors[1, point]
            metres = _along_edge_m(there, from_tail_m, to_head_m) + _along_edge_m(onward, from_tail_m, to_head_m)
            out[point] = metres - np.float32(saved_m)
        first += count


class _Approach(NamedTuple):
    """The ways between one point and an edge."""

    tail_m: np.float32
    head_m: np.float32
    own_m: np.float32
    """How far the point is from the tail of its own edge."""
    ahead_m: np.float32
    behind_m: np.float32
    """Added to the direct way to a place ahead of the point, or behind it. Infinity where there is no such way."""
    share: np.float32
    """1, or 0 for NOWHERE."""


@inlined
def _approach(distances: Distances, edge: Record, point: int, is_from_point: bool) -> _Approach:
    share = np.float32(point != NOWHERE)
    point = max(point, 0)
    own = distances.points[np.uint64(point)]
    direct_m = 0.0 if own.tail == edge.tail and own.head == edge.head else np.inf
    if is_from_point:
        tail_m = to_junction_m(distances, point, edge.tail)
        head_m = to_junction_m(distances, point, edge.head) + edge.against_m
        ahead_m = direct_m
        behind_m = direct_m + edge.against_m
    else:
        tail_m = from_junction_m(distances, edge.tail, point) + edge.against_m
        head_m = from_junction_m(distances, edge.head, point)
        ahead_m = direct_m + edge.against_m
        behind_m = direct_m
    own_m = np.float32(own.from_tail_m)
    return _Approach(np.float32(tail_m), np.float32(head_m), own_m, np.float32(ahead_m), np.float32(behind_m), share)


@inlined
def _along_edge_m(way: _Approach, from_tail_m: np.float32, to_head_m: np.float32) -> np.float32:
    along_m = from_tail_m - way.own_m
    onward_m = way.ahead_m + along_m if along_m >= 0 else np.float32(np.inf)
    back_m = way.behind_m - along_m if along_m <= 0 else np.float32(np.inf)
    return way.share * _least(_least(way.tail_m + from_tail_m, way.head_m + to_head_m), _least(onward_m, back_m))


@inlined
def set_ends(out: np.ndarray, distances: Distances, start: int, end: int, other: int, is_first: bool) -> None:
    """Writes `ends_m` for each point as a tour's first stop, or as its last. `other` is the stop at the other end."""
    for pair in range(len(distances.ends_m)):
        own_m = distances.vectors[2 * pair + 3 - is_first]
        other_m = distances.vectors[2 * pair + 2 + is_first, other]
        for i in range(padded(end - start)):
            point = np.uint64(start + i)
            metres = own_m[point] + other_m
            out[point] = metres if pair == 0 or metres < out[point] else out[point]


@inlined
def ends_m(distances: Distances, first: int, last: int) -> float:
    """Returns the metres out to the first stop and back from the last, by the start and exit that suit them best."""
    best = np.inf
    for pair in range(len(distances.ends_m)):
        best = _least(best, distances.ends_m[pair, 0, first] + distances.ends_m[pair, 1, last])
    return best


@inlined
def walk_m(distances: Distances, stops: np.ndarray, start: int, end: int) -> float:
    """Returns the length of the tour through `stops[start:end]` in the order given."""
    metres = ends_m(distances, stops[start], stops[end - 1])
    for i in range(start + 1, end):
        metres += distance(distances, stops[i - 1], stops[i])
    return metres


@inlined
def padded(length: int) -> int:
    return (length + VECTOR_WIDTH - 1) & -VECTOR_WIDTH


@inlined
def _least(a: Metres, b: Metres) -> Metres:
    """Unlike `min`, this need not care for NaN, and so becomes one instruction."""
    return a if a < b else b
