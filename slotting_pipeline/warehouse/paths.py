"""Distances between the points where a picker stops."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled import inlined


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
    )


@inlined
def distance(paths: Paths, a: int, b: int) -> float:
    ya, yb = paths.y[a], paths.y[b]
    across = abs(paths.x[a] - paths.x[b])
    before, after = paths.cross_before[a], paths.cross_after[a]
    around = min(abs(ya - before) + abs(yb - before), abs(ya - after) + abs(yb - after))
    return abs(ya - yb) if across == 0 else across + around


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
