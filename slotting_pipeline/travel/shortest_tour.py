"""The exact shortest tour from an exit through all stops and back."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import hot_kernel, inlined, kernel
from slotting_pipeline.travel.tour_states import (
    FROM_BOTH,
    FROM_FRONT,
    FROM_REAR,
    IMPOSSIBLE,
    ONCE,
    TWICE,
    UNTOUCHED,
    Transitions,
    transitions,
)


class Sweep(NamedTuple):
    """A building of parallel aisles, some places in it, and room for the recursion. Each thread needs its own."""

    table: Transitions
    columns: np.ndarray
    """The x of every aisle and exit."""
    is_aisle: np.ndarray
    cross: np.ndarray
    exit_column: np.ndarray
    exit_y: np.ndarray
    column: np.ndarray
    y: np.ndarray
    """These two are by place."""
    best: np.ndarray
    scratch: np.ndarray
    costs: np.ndarray


def make_sweep(aisle_x: np.ndarray, cross_aisles: np.ndarray, exits: np.ndarray, x: np.ndarray, y: np.ndarray) -> Sweep:
    columns = np.union1d(aisle_x, exits[:, 0])
    table = transitions(len(cross_aisles))
    states = table.along.shape[1]
    return Sweep(
        table=table,
        columns=columns,
        is_aisle=np.isin(columns, aisle_x),
        cross=cross_aisles,
        exit_column=np.searchsorted(columns, exits[:, 0]),
        exit_y=exits[:, 1].copy(),
        column=np.searchsorted(columns, x),
        y=y.copy(),
        best=np.empty(states),
        scratch=np.empty(states),
        costs=np.empty(6),
    )


def shortest_tours_m(sweep: Sweep, start: np.ndarray, place: np.ndarray) -> np.ndarray:
    """The places of tour t are `place[start[t]:start[t + 1]]`, in any order."""
    if len(place) == 0:
        return np.zeros(0)
    order = np.lexsort((sweep.y[place], sweep.column[place], np.repeat(np.arange(len(start) - 1), np.diff(start))))
    return _sweep_tours(sweep, start, place[order])


@kernel
def _sweep_tours(sweep: Sweep, start: np.ndarray, place: np.ndarray) -> np.ndarray:
    metres = np.zeros(len(start) - 1)
    for tour in range(len(metres)):
        metres[tour] = swept_m(sweep, place, start[tour], start[tour + 1])
    return metres


@hot_kernel
def swept_m(sweep: Sweep, place: np.ndarray, start: int, end: int) -> float:
    """Of the tour through `place[start:end]`, which are sorted by column and y, from the exit that suits it best."""
    metres = np.inf
    for exit_ in range(len(sweep.exit_y)):
        metres = min(metres, _from_exit_m(sweep, place, start, end, sweep.exit_column[exit_], sweep.exit_y[exit_]))
    return metres


@inlined
def _from_exit_m(sweep: Sweep, place: np.ndarray, at: int, end: int, exit_column: int, exit_y: float) -> float:
    cross = sweep.cross
    costs = sweep.costs
    # An exit between aisles may be reached best through the next aisle beyond it.
    first = min(sweep.column[place[at]], exit_column)
    last = max(sweep.column[place[end - 1]], exit_column)
    while first > 0 and not sweep.is_aisle[first]:
        first -= 1
    while last < len(sweep.columns) - 1 and not sweep.is_aisle[last]:
        last += 1
    for state in range(len(sweep.best)):
        sweep.best[state] = np.inf if state else 0.0
    beyond_m = 0.0
    needs_no_tour = True
    for here in range(first, last + 1):
        stop = at
        while stop < end and sweep.column[place[stop]] == here:
            stop += 1
        if at < stop:
            beyond_m += 2 * (max(cross[0] - sweep.y[place[at]], 0) + max(sweep.y[place[stop - 1]] - cross[-1], 0))
        for block in range(len(cross) - 1 if sweep.is_aisle[here] else 0):
            _block_costs(sweep, place, at, stop, cross[block], cross[block + 1])
            _advance(sweep.best, sweep.scratch, sweep.table.along[block], costs)
        gap = sweep.columns[here + 1] - sweep.columns[here] if here < last else np.inf
        costs[0] = 0
        costs[1] = gap
        costs[2] = 2 * gap
        for row in range(len(cross)):
            is_needed = here == exit_column and cross[row] == exit_y
            for pick in range(at, stop):
                clipped = min(max(sweep.y[place[pick]], cross[0]), cross[-1])
                is_needed |= clipped == cross[row]
                needs_no_tour &= here == exit_column and clipped == exit_y
            _advance(sweep.best, sweep.scratch, sweep.table.across[row, int(is_needed)], costs)
        at = stop
    return beyond_m + (0.0 if needs_no_tour else sweep.best[1])


@inlined
def _block_costs(sweep: Sweep, place: np.ndarray, at: int, stop: int, front: float, rear: float) -> None:
    costs = sweep.costs
    nearest = np.inf
    farthest = -np.inf
    widest_gap = -np.inf
    for pick in range(at, stop):
        y = sweep.y[place[pick]]
        if front < y < rear:
            if farthest > front:
                widest_gap = max(widest_gap, y - farthest)
            nearest = min(nearest, y)
            farthest = y
    has_picks = farthest > front
    costs[UNTOUCHED] = np.inf if has_picks else 0
    costs[ONCE] = rear - front
    costs[TWICE] = 2 * (rear - front)
    costs[FROM_FRONT] = 2 * (farthest - front) if has_picks else np.inf
    costs[FROM_REAR] = 2 * (rear - nearest) if has_picks else np.inf
    costs[FROM_BOTH] = 2 * (rear - front - widest_gap)


@inlined
def _advance(best: np.ndarray, scratch: np.ndarray, following: np.ndarray, costs: np.ndarray) -> None:
    for state in range(len(best)):
        scratch[state] = best[state]
        best[state] = np.inf
    for state in range(len(best)):
        if scratch[state] < np.inf:
            for choice in range(following.shape[1]):
                after = following[state, choice]
                if after != IMPOSSIBLE:
                    best[after] = min(best[after], scratch[state] + costs[choice])
