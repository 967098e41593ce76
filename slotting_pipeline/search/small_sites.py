"""A last search for sites so small that every try can be judged by the replay itself.

The quicker costs count refills in fractions and deal picks evenly. Over thousands of loads that is no loss; over a
handful it decides which layout is best.
"""

import math

import numpy as np

from slotting_pipeline.compiled import hot_kernel
from slotting_pipeline.search.annealer import Annealer
from slotting_pipeline.search.dice import new_dice
from slotting_pipeline.search.items import Arrangement, Items, arrangement_of
from slotting_pipeline.search.rule_book import is_no_worse, open_book
from slotting_pipeline.search.swaps import Floor, new_pairs, propose, swap
from slotting_pipeline.travel.loads import Loads
from slotting_pipeline.travel.replay import planning_m
from slotting_pipeline.warehouse.layouts import Slots
from slotting_pipeline.warehouse.site import Site

MOST_LOCATIONS, MOST_LINES = 64, 1000
COOLINGS, TRIES = 4, 1500
BROKEN_RULE_PRICE = 0.4
"""As a share of the travel for an average item."""


def is_small(site: Site, loads: Loads) -> bool:
    return site.locations.height <= MOST_LOCATIONS and len(loads.sku) <= MOST_LINES


def search_by_replay(annealer: Annealer, slots: Slots, loads: Loads) -> Slots:
    """It may pass through layouts that break a rule, at a price: in a small building the rules leave few ways round."""
    site, items, floor, rules = annealer.site, annealer.items, annealer.floor, annealer.pricer.rules
    rng = np.random.default_rng(site.settings.search.seed)
    state, start_book = arrangement_of(site, slots), open_book(site, rules, slots)
    reach = np.zeros(site.skus.height, dtype=np.int64), np.full(site.skus.height, len(site.building.paths.x))
    pairs, dice = new_pairs(floor), new_dice(rng)
    best, best_m = slots, planning_m(site, slots, loads)
    cost, item_m = best_m, best_m / len(items.sku)
    temperatures = item_m * np.geomspace(0.5, 0.01, math.ceil(TRIES * site.settings.search.effort))
    for temperature in np.tile(temperatures, COOLINGS):
        count = _step(floor, state, items, *reach, pairs, dice, 0)
        if not count:
            continue
        tried = state.slots(items)
        metres, is_sound = planning_m(site, tried, loads), is_no_worse(open_book(site, rules, tried), start_book)
        if is_sound and metres < best_m - 1e-9:
            best, best_m = tried, metres
        tried_cost = metres + (0 if is_sound else BROKEN_RULE_PRICE * item_m)
        if tried_cost - cost <= temperature * rng.exponential():
            cost = tried_cost
        else:
            _step(floor, state, items, *reach, pairs, dice, count)
    return best


@hot_kernel
def _step(
    floor: Floor,
    state: Arrangement,
    items: Items,
    low: np.ndarray,
    high: np.ndarray,
    pairs: np.ndarray,
    dice: np.ndarray,
    count: int,
) -> int:
    """Makes a new swap, or with a `count` takes the last one back."""
    for _ in range(20):
        if count == 0:
            count = propose(floor, state, items, low, high, pairs, dice)
    swap(state, pairs, count)
    return count
