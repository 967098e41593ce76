"""Waiting at narrow aisles, as a price on the picking in each stretch.

A stretch's waiting grows with about the square of the time that it is occupied. So its price rises as picking moves
in, and falls as picking moves out, and the work spreads only as far as that pays. A replay of sampled days says how
high the prices are, and renews them from time to time.
"""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.records import record_type, records
from slotting_pipeline.geometry.narrow_ways import OPEN_FLOOR
from slotting_pipeline.travel.loads import Loads
from slotting_pipeline.travel.replay import Replay
from slotting_pipeline.travel.routing import ROUTINGS
from slotting_pipeline.warehouse.layouts import Slots
from slotting_pipeline.warehouse.site import Site

MOST_SAMPLED_LINES = 60_000
PRICE = record_type(
    price=np.float64,  # The seconds of waiting that one more second of handling in the stretch causes.
    slope=np.float64,  # How much that second raises the price.
)


class SampledDays(NamedTuple):
    loads: Loads
    scale: float
    """A period has so many times their work."""


def sample_days(loads: Loads, cases: float) -> SampledDays:
    """Returns whole days, spread evenly over the weight of the history. `cases` are those of a period."""
    days, day_of_line, lines = np.unique(loads.day, return_inverse=True, return_counts=True)
    weight = np.cumsum(np.bincount(day_of_line, loads.weight) / lines)
    count = min(len(days), max(1, int(MOST_SAMPLED_LINES / lines.mean())))
    chosen = days[np.searchsorted(weight, (np.arange(count) + 0.5) / count * weight[-1])]
    is_chosen = np.isin(loads.day, chosen)
    return SampledDays(loads.lines(is_chosen), cases / loads.cases[is_chosen].sum())


class ExpectedWaiting(NamedTuple):
    waited_s: np.ndarray
    occupied_s: np.ndarray
    """Both by stretch."""
    driving_s: float
    """Of all tours, on narrow and on wide paths."""


def waited_seconds(site: Site, slots: Slots, days: SampledDays) -> float:
    """Returns those of a period, with tours in walk order."""
    waited_s, _ = Replay(site, slots, days.loads).waiting("serpentine")
    return float((days.scale * waited_s).sum())


def expected_waiting(site: Site, slots: Slots, days: SampledDays) -> ExpectedWaiting:
    """Returns that of a period. Tours are taken in walk order under any routing, which is far quicker."""
    replay = Replay(site, slots, days.loads)
    waited_s, occupied_s = replay.waiting("serpentine")
    _, tours_m = ROUTINGS["serpentine"]
    driving_s = site.work.rates.travel * tours_m(site.building, replay.picks)
    return ExpectedWaiting(days.scale * waited_s, days.scale * occupied_s, days.scale * driving_s)


def driving_factor(waiting: ExpectedWaiting, handling_s: float, growth: float) -> float:
    """Returns what a second of a tour's driving costs. A picker who only drives through a stretch blocks it too."""
    occupied_s = waiting.occupied_s.sum()
    narrow_driving_s = np.clip(occupied_s - handling_s, 0, waiting.driving_s)
    caused_s = growth * waiting.waited_s.sum() * narrow_driving_s / (occupied_s or 1)
    return float(1 + caused_s / (waiting.driving_s or 1))


def stretch_prices(waiting: ExpectedWaiting, handling_s: float, growth: float) -> np.ndarray:
    """Returns a row of PRICE for each stretch. `handling_s` is that of all SKUs in a period."""
    occupied_s = waiting.occupied_s
    per_occupied_s = growth * waiting.waited_s.sum() / ((occupied_s**2).sum() or 1)
    # Handling brings driving with it.
    slope = per_occupied_s * max(1.0, occupied_s.sum() / (handling_s or 1))
    prices = records(PRICE, len(occupied_s), price=per_occupied_s * occupied_s, slope=slope)
    prices[OPEN_FLOOR] = 0
    return prices
