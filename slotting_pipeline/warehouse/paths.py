"""Distances between the points where a picker stops."""

from typing import Any, NamedTuple

import numpy as np

from slotting_pipeline.compiled import inlined

Metres = Any
"""In single or in double precision."""
VECTOR_WIDTH = 32
"""Loops over points run in whole multiples of this, with room to spare: a remainder would not be vectorised."""


class Paths(NamedTuple):
    """Points are numbered in walk order. There is no table of all pairs: it would grow with the square."""

    x: np.ndarray
    y: np.ndarray
    cross_before: np.ndarray
    cross_after: np.ndarray
    """The cross aisles on either side of a point: a shortest way to another aisle takes one of the two."""
    exit_m: np.ndarray
    """By exit and point."""
    nearest_exit_m: np.ndarray
    refill_m: np.ndarray
    vectors: np.ndarray
    """Rows of x, y and each exit's distance, in single precision, which fits twice as many into a vector."""


def make_paths(x: np.ndarray, y: np.ndarray, cross_aisles: np.ndarray, exits: np.ndarray) -> Paths:
    after = np.searchsorted(cross_aisles, y)
    # An exit lies on a cross aisle, so the way to it has no detour.
    exit_m = np.abs(x - exits[:, :1]) + np.abs(y - exits[:, 1:])
    return Paths(
        np.array(x, dtype=float),
        np.array(y, dtype=float),
        cross_aisles[np.maximum(after - 1, 0)],
        cross_aisles[np.minimum(after, len(cross_aisles) - 1)],
        exit_m,
        exit_m.min(axis=0),
        np.abs(cross_aisles[-1] - y),
        np.pad(np.vstack([x, y, exit_m]), ((0, 0), (0, VECTOR_WIDTH))).astype(np.float32),
    )


@inlined
def _way(x: Metres, y: Metres, before: Metres, after: Metres, to_x: Metres, to_y: Metres) -> Metres:
    """From a point between the cross aisles `before` and `after`. The one place that knows the floor plan."""
    front, rear = abs(y - before) + abs(to_y - before), abs(y - after) + abs(to_y - after)
    return abs(to_y - y) if to_x == x else abs(to_x - x) + (front if front < rear else rear)


@inlined
def distance(paths: Paths, a: int, b: int) -> float:
    """Returns the metres between two points."""
    return _way(paths.x[a], paths.y[a], paths.cross_before[a], paths.cross_after[a], paths.x[b], paths.y[b])


@inlined
def add_distances(out: np.ndarray, paths: Paths, start: int, origin: int, keeps: bool, constant: float) -> None:
    """Adds each point's distance from `origin`, and a constant, to `out` or to zero. `out` begins at point `start`."""
    x, y, added = paths.vectors[0, origin], paths.vectors[1, origin], np.float32(constant)
    before, after = np.float32(paths.cross_before[origin]), np.float32(paths.cross_after[origin])
    xs, ys = paths.vectors[0, start:], paths.vectors[1, start:]
    for i in range(len(out)):
        out[i] = (out[i] if keeps else np.float32(0)) + added + _way(x, y, before, after, xs[i], ys[i])


@inlined
def set_ends(out: np.ndarray, paths: Paths, start: int, far: int) -> None:
    """Writes `ends_m` between each point and `far`. `out` begins at point `start`."""
    for row in range(2, len(paths.vectors)):
        to_exit, back = paths.vectors[row, start:], paths.vectors[row, far]
        for i in range(len(out)):
            out[i] = to_exit[i] + back if row == 2 or to_exit[i] + back < out[i] else out[i]


@inlined
def ends_m(paths: Paths, first: int, last: int) -> float:
    """Out to the first stop and back from the last, through the exit that suits them best."""
    best = np.inf
    for exit_ in range(paths.exit_m.shape[0]):
        best = min(best, paths.exit_m[exit_, first] + paths.exit_m[exit_, last])
    return best


@inlined
def walk_m(paths: Paths, stops: np.ndarray, start: int, end: int) -> float:
    """The tour through `stops[start:end]` in the order given."""
    metres = ends_m(paths, stops[start], stops[end - 1])
    for i in range(start + 1, end):
        metres += distance(paths, stops[i - 1], stops[i])
    return metres
