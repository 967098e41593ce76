"""What one day's demand does to a supply under each refill policy, on average.

Between days, all turns but the one in use are full. That one is either full too, or is taken to hold any amount above
its minimum with equal likelihood. Arrays are broadcast together, and all amounts are in whole units.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from slotting_pipeline.settings import RefillPolicy


class Supply(NamedTuple):
    turn: np.ndarray
    """What each turn holds."""
    others: np.ndarray
    """What all turns but one hold."""
    minimum: np.ndarray
    """Of a turn."""


class Day(NamedTuple):
    refills: np.ndarray
    leftover: np.ndarray
    """What was still in the turns when they were refilled."""
    urgent_refills: np.ndarray
    ends_full: np.ndarray
    """The likelihood that the turn in use is topped up after the day."""


def day_from_full(demand: np.ndarray, supply: Supply) -> Day:
    """It is the same under every policy, since only `min_max` has a minimum above 0."""
    emptied, rest = np.divmod(demand, supply.turn)
    left = supply.turn - rest
    is_topped_up = (rest > 0) & (left <= supply.minimum)
    return Day(emptied + is_topped_up, is_topped_up * left, _shortfall(demand, supply) // supply.turn, is_topped_up)


def _when_empty(demand: np.ndarray, supply: Supply) -> Day:
    never = np.zeros(1)
    return Day(demand / supply.turn, never, (demand - 1) // (supply.turn + supply.others), never)


def _min_max(demand: np.ndarray, supply: Supply) -> Day:
    span = supply.turn - supply.minimum

    def turns_emptied(units: np.ndarray) -> np.ndarray:
        whole, rest = np.divmod(units, supply.turn)
        return whole + np.maximum(rest - supply.minimum, 0) / span

    rest = demand % supply.turn
    least_left = np.maximum(supply.minimum - rest, 0)
    most_left = np.minimum(supply.minimum, supply.turn - rest)
    topped_up = (most_left - least_left) / span
    leftover = topped_up * (least_left + 1 + most_left) / 2
    return Day(turns_emptied(demand) + topped_up, leftover, turns_emptied(_shortfall(demand, supply)), topped_up)


def _for_orders(demand: np.ndarray, supply: Supply) -> Day:
    shortfall = _shortfall(demand, supply)
    most_left = np.minimum(shortfall, supply.turn - 1)
    topped_up = most_left / supply.turn
    whole, rest = np.divmod(demand, supply.turn)
    emptied = whole + np.maximum(rest - most_left, 0) / supply.turn
    return Day(emptied + topped_up, topped_up * (most_left + 1) / 2, shortfall // supply.turn, np.zeros(1))


def _shortfall(demand: np.ndarray, supply: Supply) -> np.ndarray:
    """The supply runs dry if the turn in use holds this or less."""
    return np.maximum(demand - 1 - supply.others, 0)


DAY_FROM_PARTLY_FULL: dict[RefillPolicy, Callable[[np.ndarray, Supply], Day]] = {
    "when_empty": _when_empty,
    "min_max": _min_max,
    "for_orders": _for_orders,
}
