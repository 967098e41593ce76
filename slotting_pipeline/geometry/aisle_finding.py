"""The aisles of a building, told from the coordinates of its locations alone."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from slotting_pipeline.geometry.graph import clusters, forward, sine

SAME_LINE_M = 0.25
BACK_TO_BACK_M = 1.3
"""Two lines of racks that are closer than this have no aisle between them."""
WIDEST_AISLE_M = 8.0
UNEVEN = 1.4
LEAST_CROSS_AISLE_M = 1.2
NEIGHBOURS = 12
SAME_DIRECTION = np.sin(np.radians(8))


class Aisle(NamedTuple):
    across_m: float
    along_m: np.ndarray
    """Of the locations that are picked from it, rising."""


class Hall(NamedTuple):
    """A part of the building whose aisles are parallel. Its cross aisles cut it into blocks."""

    axes: np.ndarray
    """Two rows: x and y of a metre across the aisles, and of one along them."""
    blocks: list[list[Aisle]]
    step_m: float
    """Between two locations along an aisle."""
    has_centre_lines: bool
    """Whether the coordinates lie on the aisles themselves, and not on the racks beside them."""


def find_halls(xy: np.ndarray, names: np.ndarray | None, lines_are: str | None = None) -> list[Hall]:
    """`names` are the aisles that the list gives. They may name rows of racks, and only help to tell the direction.

    `lines_are` is "aisles" or "racks", where the user has said what a line of locations is.
    """
    xy, first = np.unique(xy.round(3), axis=0, return_index=True)
    direction = _row_directions(xy, None if names is None else names[first])
    halls = []
    is_left = np.ones(len(xy), bool)
    while is_left.any():
        degrees = np.degrees(np.arctan2(*direction[is_left].T)).round()
        usual = direction[is_left][degrees == max(np.unique(degrees), key=lambda own: (degrees == own).sum())][0]
        is_own = is_left & (np.abs(sine(direction, usual)) <= SAME_DIRECTION)
        halls.append(_hall(xy[is_own], _mean_direction(direction[is_own], usual), lines_are))
        is_left &= ~is_own
    return halls


def gaps_along(along_m: np.ndarray, step_m: float) -> list[tuple[float, float]]:
    """Returns where a rising row of locations leaves room for a cross aisle."""
    wide = np.flatnonzero(np.diff(along_m) > max(1.8 * step_m, step_m + LEAST_CROSS_AISLE_M))
    return [(along_m[at], along_m[at + 1]) for at in wide]


def _row_directions(xy: np.ndarray, names: np.ndarray | None) -> np.ndarray:
    """A location lies in a row with the two closest neighbours that it is straight between."""
    count = min(NEIGHBOURS + 1, len(xy))
    direction = np.zeros_like(xy)
    if count < 3:
        return np.add(direction, [0, 1])
    metres, neighbour = (part[:, 1:] for part in cKDTree(xy).query(xy, count))
    toward = (xy[neighbour] - xy[:, None]) / metres[:, :, None]
    is_between = np.einsum("nai,nbi->nab", toward, toward) < -0.98
    if names is not None:
        is_namesake = names[neighbour] == names[:, None]
        in_own_aisle = is_between & is_namesake[:, :, None] & is_namesake[:, None, :]
        is_between = in_own_aisle if in_own_aisle.any() else is_between
    # Where rows along x and y are equally dense, the aisles run along y.
    spacing_m = np.maximum(metres[:, :, None], metres[:, None, :]) - 0.001 * np.abs(toward[:, :, None, 1])
    spacing_m = np.where(is_between, spacing_m, np.inf).reshape(len(xy), -1)
    before, after = np.divmod(spacing_m.argmin(axis=1), count - 1)
    least_m = spacing_m.min(axis=1)
    for at in np.argsort(least_m, kind="stable")[: np.isfinite(least_m).sum()]:
        row = [neighbour[at, before[at]], at, neighbour[at, after[at]]]
        line = xy[row[2]] - xy[row[0]]
        line /= np.hypot(*line)
        # The ends of several rows are in a straight line too, but they already belong to denser rows.
        if (np.abs(sine(direction[row], line)) <= SAME_DIRECTION).all():
            direction[row] = line
    is_known = direction.any(axis=1)
    if not is_known.any():
        return np.add(direction, [0, 1])
    return forward(direction[is_known][cKDTree(xy[is_known]).query(xy)[1]])


def _mean_direction(directions: np.ndarray, usual: np.ndarray) -> np.ndarray:
    mean = np.median(directions * np.sign(directions @ usual)[:, None], axis=0)
    mean = np.where(np.abs(mean) < 0.005, 0, mean)
    return forward(mean / np.hypot(*mean))


def _hall(xy: np.ndarray, direction: np.ndarray, lines_are: str | None) -> Hall:
    axes = np.stack([forward(direction[::-1] * [1, -1]), direction])
    across_m, along_m = axes @ xy.T
    line = clusters(across_m, SAME_LINE_M)
    order = np.lexsort((along_m, line))
    steps_m = np.diff(along_m[order])[np.diff(line[order]) == 0]
    step_m = float(np.quantile(steps_m, 0.6)) if len(steps_m) else 1.0
    block = np.searchsorted([high for _, high in gaps_along(np.sort(along_m), step_m)], along_m, side="right")
    blocks = []
    has_centre_lines = True
    for number in range(block.max() + 1):
        lines = np.unique(line[block == number])
        lines_m = np.array([np.median(across_m[line == own]) for own in lines])
        aisles = _aisles_of_lines(lines_m, lines_are)
        has_centre_lines &= [centre_m for centre_m, _ in aisles] == lines_m.tolist()
        of_aisles = [(centre_m, (block == number) & np.isin(line, lines[own])) for centre_m, own in aisles]
        blocks.append([Aisle(centre_m, np.unique(along_m[is_own])) for centre_m, is_own in of_aisles])
    return Hall(axes, blocks, step_m, has_centre_lines)


def _aisles_of_lines(lines_m: np.ndarray, lines_are: str | None) -> list[tuple[float, list[int]]]:
    """Returns the centre of each aisle, and the lines of locations that are picked from it.

    Evenly spaced lines are the aisles themselves. Where narrow and wide gaps take turns, they are racks.
    """
    gaps_m = np.diff(lines_m)
    usual_m = gaps_m[gaps_m <= WIDEST_AISLE_M]
    each_line = [(line_m, [at]) for at, line_m in enumerate(lines_m.tolist())]
    if lines_are == "aisles" or not len(usual_m):
        return each_line
    is_even = usual_m.max() < UNEVEN * usual_m.min()
    is_narrow = (gaps_m < np.sqrt(UNEVEN) * usual_m.min()) & ~is_even
    takes_turns = not (is_narrow[1:] & is_narrow[:-1]).any() and is_narrow.sum() >= len(gaps_m) // 2
    look_like_racks = not is_even and (usual_m.min() < BACK_TO_BACK_M or (takes_turns and len(gaps_m) > 2))
    if not look_like_racks and lines_are != "racks":
        return each_line
    # Rack faces are nearer each other across their aisle than through the depth of two racks.
    are_faces = usual_m.min() >= BACK_TO_BACK_M and is_narrow[0] and is_narrow[-1]
    is_aisle = is_narrow if are_faces else ~is_narrow & (gaps_m <= WIDEST_AISLE_M)
    half_m = float(np.median(gaps_m[is_aisle])) / 2
    aisles = []
    at = 0
    while at < len(lines_m):
        if at < len(gaps_m) and is_aisle[at]:
            aisles.append((float(lines_m[at : at + 2].mean()), [at, at + 1]))
            at += 2
        else:
            has_its_back_onward = at < len(gaps_m) and is_narrow[at]
            aisles.append((float(lines_m[at]) + (-half_m if has_its_back_onward else half_m), [at]))
            at += 1
    return aisles
