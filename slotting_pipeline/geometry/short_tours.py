"""Short round trips through a table of distances, which need not be the same both ways.

A replay needs tens of thousands of them, so they are found inside a kernel: a solver's set-up alone would take longer.
A trip is an array `order` of n nodes, of which the first stays first.
"""

import numpy as np

from slotting_pipeline.compiled.kernels import hot_kernel, inlined
from slotting_pipeline.compiled.random_state import below

LEAST_GAIN_M = 1e-6
LONGEST_SHIFT = 3
MOST_NODES_PROVEN = 10


@inlined
def trip_m(metres: np.ndarray, order: np.ndarray, n: int) -> float:
    total = metres[order[n - 1], order[0]]
    for i in range(1, n):
        total += metres[order[i - 1], order[i]]
    return total


@hot_kernel
def shorten(metres: np.ndarray, order: np.ndarray, n: int) -> None:
    """Changes the order until no stretch gains by being turned round, and no short one by going elsewhere."""
    has_gained = True
    while has_gained:
        has_gained = False
        for first in range(1, n):
            has_gained |= _turn_a_stretch(metres, order, n, first)
            has_gained |= _shift_a_stretch(metres, order, n, first)


@hot_kernel
def search_trip(
    metres: np.ndarray, order: np.ndarray, n: int, trial: np.ndarray, kicks: int, random: np.ndarray
) -> float:
    """Shortens the order, and so many times swaps two stretches and shortens it again. Returns the best length."""
    shorten(metres, order, n)
    best_m = trip_m(metres, order, n)
    for _ in range(kicks if n > 3 else 0):
        for i in range(n):
            trial[i] = order[i]
        first = 1 + below(random, n - 2)
        middle = first + 1 + below(random, n - first - 1)
        _swap_stretches(trial, first, middle, middle + 1 + below(random, n - middle))
        shorten(metres, trial, n)
        trial_m = trip_m(metres, trial, n)
        if trial_m < best_m + LEAST_GAIN_M:
            best_m = trial_m
            for i in range(n):
                order[i] = trial[i]
    return best_m


@hot_kernel
def prove_trip(metres: np.ndarray, order: np.ndarray, n: int, best_m: np.ndarray) -> float:
    """Writes the shortest order of the nodes 0 to n - 1, by Held and Karp's recursion, and returns its length.

    `best_m` is scratch, by set of the nodes after the first, and by the last one visited.
    """
    everything = (1 << (n - 1)) - 1
    for visited in range(1, everything + 1):
        for last in range(n - 1):
            if visited >> last & 1:
                best_m[visited, last] = _best_arrival(metres, best_m, n, visited ^ (1 << last), last + 1)[0]
    order[0] = 0
    visited = everything
    for at in range(n - 1, 0, -1):
        order[at] = _best_arrival(metres, best_m, n, visited, order[(at + 1) % n])[1]
        visited ^= 1 << (order[at] - 1)
    return trip_m(metres, order, n)


@inlined
def _best_arrival(metres: np.ndarray, best_m: np.ndarray, n: int, visited: int, node: int) -> tuple[float, int]:
    """The shortest way through the visited nodes to this one, and the node before it."""
    least_m = metres[0, node] if visited == 0 else np.inf
    before = 0
    for last in range(n - 1):
        if visited >> last & 1 and best_m[visited, last] + metres[last + 1, node] < least_m:
            least_m = best_m[visited, last] + metres[last + 1, node]
            before = last + 1
    return least_m, before


@inlined
def _turn_a_stretch(metres: np.ndarray, order: np.ndarray, n: int, first: int) -> bool:
    before = order[first - 1]
    turning_m = 0.0
    for last in range(first + 1, n):
        turning_m += metres[order[last], order[last - 1]] - metres[order[last - 1], order[last]]
        after = order[last + 1] if last + 1 < n else order[0]
        old_m = metres[before, order[first]] + metres[order[last], after]
        if metres[before, order[last]] + turning_m + metres[order[first], after] < old_m - LEAST_GAIN_M:
            _turn(order, first, last + 1)
            return True
    return False


@inlined
def _shift_a_stretch(metres: np.ndarray, order: np.ndarray, n: int, first: int) -> bool:
    before = order[first - 1]
    head = order[first]
    turning_m = 0.0
    for end in range(first + 1, min(first + LONGEST_SHIFT, n) + 1):
        tail = order[end - 1]
        if end > first + 1:
            turning_m += metres[tail, order[end - 2]] - metres[order[end - 2], tail]
        after = order[end] if end < n else order[0]
        saved_m = metres[before, head] + metres[tail, after] - metres[before, after] - LEAST_GAIN_M
        for gap in range(1, n + 1):
            if first <= gap <= end:
                continue
            left = order[gap - 1]
            right = order[gap] if gap < n else order[0]
            onward_m = metres[left, head] + metres[tail, right]
            turned_m = metres[left, tail] + turning_m + metres[head, right]
            if min(onward_m, turned_m) - metres[left, right] < saved_m:
                if turned_m < onward_m:
                    _turn(order, first, end)
                _swap_stretches(order, min(gap, first), first if gap < first else end, max(gap, end))
                return True
    return False


@inlined
def _swap_stretches(order: np.ndarray, first: int, middle: int, end: int) -> None:
    _turn(order, first, middle)
    _turn(order, middle, end)
    _turn(order, first, end)


@inlined
def _turn(order: np.ndarray, first: int, end: int) -> None:
    for i in range((end - first) // 2):
        order[first + i], order[end - 1 - i] = order[end - 1 - i], order[first + i]
