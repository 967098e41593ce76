"""The exact shortest tour from an exit through all stops and back."""

import numpy as np

from slotting_pipeline.compiled.kernels import inlined, kernel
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


def shortest_tours_m(
    aisle_x: np.ndarray, cross_aisles: np.ndarray, exits: np.ndarray, start: np.ndarray, x: np.ndarray, y: np.ndarray
) -> np.ndarray:
    """The stops of tour t are `x, y[start[t]:start[t + 1]]`. Each tour takes the exit that suits it best."""
    if len(x) == 0:
        return np.zeros(0)
    order = np.lexsort((y, x, np.repeat(np.arange(len(start) - 1), np.diff(start))))
    columns = np.union1d(aisle_x, exits[:, 0])
    column = np.searchsorted(columns, x[order])
    is_aisle = np.isin(columns, aisle_x)
    table = transitions(len(cross_aisles))
    lengths = [
        _sweep_tours(
            table, columns, is_aisle, cross_aisles, start, column, y[order], np.searchsorted(columns, exit_x), exit_y
        )
        for exit_x, exit_y in exits
    ]
    return np.min(lengths, axis=0)


@kernel
def _sweep_tours(
    table: Transitions,
    columns: np.ndarray,
    is_aisle: np.ndarray,
    cross: np.ndarray,
    start: np.ndarray,
    column: np.ndarray,
    y: np.ndarray,
    exit_column: int,
    exit_y: float,
) -> np.ndarray:
    metres = np.zeros(len(start) - 1)
    best = np.empty(table.along.shape[1])
    scratch = np.empty(table.along.shape[1])
    costs = np.empty(6)
    is_needed = np.zeros(len(cross), np.int64)
    for tour in range(len(metres)):
        at = start[tour]
        end = start[tour + 1]
        # An exit between aisles may be reached best through the next aisle beyond it.
        first = min(column[at], exit_column)
        last = max(column[end - 1], exit_column)
        while first > 0 and not is_aisle[first]:
            first -= 1
        while last < len(columns) - 1 and not is_aisle[last]:
            last += 1
        best[:] = np.inf
        best[0] = 0
        needs_no_tour = True
        for here in range(first, last + 1):
            stop = at
            while stop < end and column[stop] == here:
                stop += 1
            if at < stop:
                metres[tour] += 2 * (max(cross[0] - y[at], 0) + max(y[stop - 1] - cross[-1], 0))
            for row in range(len(cross)):
                is_needed[row] = here == exit_column and cross[row] == exit_y
                for pick in range(at, stop):
                    clipped = min(max(y[pick], cross[0]), cross[-1])
                    is_needed[row] |= clipped == cross[row]
                    needs_no_tour &= here == exit_column and clipped == exit_y
            for block in range(len(cross) - 1 if is_aisle[here] else 0):
                _block_costs(costs, y, at, stop, cross[block], cross[block + 1])
                _advance(best, scratch, table.along[block], costs)
            gap = columns[here + 1] - columns[here] if here < last else np.inf
            costs[0] = 0
            costs[1] = gap
            costs[2] = 2 * gap
            for row in range(len(cross)):
                _advance(best, scratch, table.across[row, is_needed[row]], costs)
            at = stop
        metres[tour] += 0 if needs_no_tour else best[1]
    return metres


@inlined
def _block_costs(costs: np.ndarray, y: np.ndarray, at: int, stop: int, front: float, rear: float) -> None:
    nearest = np.inf
    farthest = -np.inf
    widest_gap = -np.inf
    for pick in range(at, stop):
        if front < y[pick] < rear:
            if farthest > front:
                widest_gap = max(widest_gap, y[pick] - farthest)
            nearest = min(nearest, y[pick])
            farthest = y[pick]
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
