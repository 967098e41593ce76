"""Paths for a building whose aisles were told from its coordinates, for the user to correct."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl
import shapely
from scipy.spatial.distance import cdist

from slotting_pipeline.geometry.aisle_finding import Aisle, Hall, gaps_along
from slotting_pipeline.geometry.graph import TOUCH_M, groups
from slotting_pipeline.geometry.parallel import path_row, paths_table
from slotting_pipeline.geometry.regular_grid import END_CLEARANCE_M

LEVEL_ENDS_M = 4.0
"""Two aisles whose ends are no further apart share a cross aisle."""


class _Span(NamedTuple):
    aisle: Aisle
    low_m: float
    high_m: float


def cross_aisles_in_gaps(hall: Hall) -> list[float]:
    ends = [_ends_m(block) for block in hall.blocks]
    return [round(float(before[1] + after[0]) / 2, 3) for before, after in pairwise(ends)]


def is_a_rectangle(hall: Hall) -> bool:
    """Returns whether nearly all aisles run from its front to its rear. In an L, several in a row are much shorter."""
    along_m = [aisle.along_m for block in hall.blocks for aisle in block]
    depth_m = np.ptp(np.concatenate(along_m))
    lengths: dict[float, list[float]] = {}
    for aisle in (aisle for block in hall.blocks for aisle in block):
        lengths.setdefault(aisle.across_m, []).extend(aisle.along_m[[0, -1]])
    is_short = [
        depth_m - np.ptp(lengths[across_m]) > max(0.3 * depth_m, 2 * LEVEL_ENDS_M) for across_m in sorted(lengths)
    ]
    return not any(own and following for own, following in pairwise(is_short))


def paths_of_halls(halls: list[Hall], floor: str) -> pl.DataFrame:
    """The first path begins at the front of the first aisle."""
    lines = np.concatenate([_hall_lines(hall) @ hall.axes for hall in halls]).round(3) + 0.0
    lines = _joined(lines)
    return paths_table([path_row(tuple(start), tuple(end), floor) for start, end in lines.tolist()])


def _ends_m(aisles: list[Aisle]) -> tuple[float, float]:
    return min(aisle.along_m[0] for aisle in aisles), max(aisle.along_m[-1] for aisle in aisles)


def _hall_lines(hall: Hall) -> np.ndarray:
    """By line, end, and across or along."""
    front_m = _ends_m(hall.blocks[0])[0] - END_CLEARANCE_M
    rear_m = _ends_m(hall.blocks[-1])[1] + END_CLEARANCE_M
    cross_aisles_m = [front_m, *cross_aisles_in_gaps(hall), rear_m]
    along = []
    across = []
    for block, (low_m, high_m) in zip(hall.blocks, pairwise(cross_aisles_m), strict=True):
        first_m, last_m = _ends_m(block)
        spans = [
            _Span(
                aisle,
                low_m if aisle.along_m[0] - first_m <= LEVEL_ENDS_M else aisle.along_m[0] - END_CLEARANCE_M,
                high_m if last_m - aisle.along_m[-1] <= LEVEL_ENDS_M else aisle.along_m[-1] + END_CLEARANCE_M,
            )
            for aisle in block
        ]
        along += [(span.aisle.across_m, span.low_m, span.high_m) for span in spans]
        for left, right in pairwise(spans):
            for joint_m in _joints_m(left, right, hall.step_m):
                across.append((joint_m, left.aisle.across_m, right.aisle.across_m))
                along += [(s.aisle.across_m, min(s.low_m, joint_m), max(s.high_m, joint_m)) for s in (left, right)]
    for cross_m in cross_aisles_m[1:-1]:
        meeting_m = [across_m for across_m, *ends_m in along if cross_m in ends_m]
        across.append((cross_m, min(meeting_m), max(meeting_m)))
    lines = [[(at, low), (at, high)] for at, low, high in _merged(along)]
    return np.array(lines + [[(low, at), (high, at)] for at, low, high in _merged(across)])


def _joints_m(left: _Span, right: _Span, step_m: float) -> list[float]:
    """Where two neighbouring aisles are joined: at ends that are level, and at gaps that both have."""
    joints = [min(left.low_m, right.low_m)] * int(abs(left.low_m - right.low_m) <= LEVEL_ENDS_M)
    joints += [max(left.high_m, right.high_m)] * int(abs(left.high_m - right.high_m) <= LEVEL_ENDS_M)
    for low_m, high_m in gaps_along(np.union1d(left.aisle.along_m, right.aisle.along_m), step_m):
        if max(left.low_m, right.low_m) < low_m and high_m < min(left.high_m, right.high_m):
            joints.append((low_m + high_m) / 2)
    return joints or [min(left.low_m, right.low_m)]


def _merged(pieces: list[tuple[float, float, float]]) -> list[tuple[float, float, float]]:
    """Each is where a line lies, and from where to where it runs. Those that overlap become one."""
    lines: list[tuple[float, float, float]] = []
    for at, low, high in sorted((round(at, 3), low, high) for at, low, high in pieces if high - low > 2 * TOUCH_M):
        if lines and lines[-1][0] == at and low <= lines[-1][2] + TOUCH_M:
            lines[-1] = at, lines[-1][1], max(high, lines[-1][2])
        else:
            lines.append((at, low, high))
    return lines


def _joined(lines: np.ndarray) -> np.ndarray:
    """Parts that do not meet are joined between their nearest ends."""
    while True:
        shapes = shapely.linestrings(lines)
        part = groups(len(lines), *shapely.STRtree(shapes).query(shapes, "dwithin", TOUCH_M / 2))
        if not part.any():
            return lines
        own = lines[part == 0].reshape(-1, 2)
        other = lines[part > 0].reshape(-1, 2)
        start, end = np.divmod(cdist(own, other).argmin(), len(other))
        if np.hypot(*(own[start] - other[end])) <= 2 * TOUCH_M:
            lines = np.where((lines == other[end]).all(axis=2, keepdims=True), own[start], lines)
        else:
            lines = np.concatenate([lines, [[own[start], other[end]]]])
