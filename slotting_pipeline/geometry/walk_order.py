"""A short walk past every stop, for a building whose location list has no pick sequence."""

import numpy as np

from slotting_pipeline.compiled.random_state import new_random_state
from slotting_pipeline.geometry.network import Network
from slotting_pipeline.geometry.short_tours import search_trip, shorten

WORK = 40_000_000
"""In pairs of aisle ends that are compared. It is fixed, so that every machine finds the same walk."""
MOST_KICKS = 2000
MOST_AISLES_SEARCHED = 1500


def aisles_along_a_short_walk(network: Network, aisles: list[np.ndarray]) -> list[tuple[int, bool]]:
    """`aisles` has the stops of each, from one end to the other. Each aisle is walked in one go.

    Returns their numbers in the order of the walk, and whether each is walked in the order given.
    """
    ends = np.array([(stops[0], stops[-1]) for stops in aisles]).ravel()
    through_m = np.array([_length_m(network, way) for stops in aisles for way in (stops, stops[::-1])])
    out_m, back_m = network.distances(ends).ends_m[0]
    entered = _nearest_first(network, ends, through_m, out_m)
    if len(aisles) <= MOST_AISLES_SEARCHED:
        entered = _improved(network, ends, through_m, out_m, back_m, entered)
    return [(end // 2, end % 2 == 0) for end in entered.tolist()]


def _length_m(network: Network, stops: np.ndarray) -> float:
    return float(network.stop_to_stop_m(stops[:-1], stops[1:]).sum())


def _nearest_first(network: Network, ends: np.ndarray, through_m: np.ndarray, out_m: np.ndarray) -> np.ndarray:
    """Returns the end by which each aisle is entered. End e is the opposite of end e ^ 1."""
    extra_m = through_m - np.minimum(through_m, through_m[np.arange(len(ends)) ^ 1])
    entered = []
    away_m = out_m
    for _ in range(len(ends) // 2):
        end = int((away_m + extra_m).argmin())
        entered.append(end)
        extra_m[[end, end ^ 1]] = np.inf
        away_m = network.stop_to_stop_m(ends[end ^ 1], ends)
    return np.array(entered)


def _improved(
    network: Network,
    ends: np.ndarray,
    through_m: np.ndarray,
    out_m: np.ndarray,
    back_m: np.ndarray,
    entered: np.ndarray,
) -> np.ndarray:
    """It is a round trip through all ends, with a reward for going straight from one end of an aisle to the other."""
    n = len(ends) + 1
    metres = np.zeros((n, n))
    metres[1:, 1:] = network.stop_to_stop_m(ends[:, None], ends)
    metres[0, 1:] = out_m
    metres[1:, 0] = back_m
    every_end = np.arange(len(ends))
    metres[every_end + 1, (every_end ^ 1) + 1] = through_m - 4 * (metres.max() + through_m.max())
    order = np.r_[0, np.stack([entered, entered ^ 1], axis=1).ravel() + 1]
    shorten(metres, order, n)
    found = order.copy()
    random = new_random_state(np.random.default_rng(0))
    found_m = search_trip(metres, found, n, order.copy(), min(WORK // n**2, MOST_KICKS), random)
    # Of walks that are equally long, the one that takes the nearest aisle first is the easiest to follow.
    best = found if found_m < _trip_m(metres, order) - 0.01 else order
    return best[1::2] - 1


def _trip_m(metres: np.ndarray, order: np.ndarray) -> float:
    return float(metres[order, np.roll(order, -1)].sum())
