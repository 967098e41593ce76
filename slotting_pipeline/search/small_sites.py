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
from slotting_pipeline.search.rule_book import RuleBook, open_book
from slotting_pipeline.search.swaps import Floor, book_swaps, new_pairs, propose, swap
from slotting_pipeline.travel.loads import Loads
from slotting_pipeline.travel.replay import planning_m
from slotting_pipeline.warehouse.layouts import Slots
from slotting_pipeline.warehouse.site import Site

MOST_LOCATIONS, MOST_LINES = 64, 1000
COOLINGS, TRIES = 4, 1500


def is_small(site: Site, loads: Loads) -> bool:
    return site.locations.height <= MOST_LOCATIONS and len(loads.sku) <= MOST_LINES


def search_by_replay(annealer: Annealer, slots: Slots, loads: Loads) -> Slots:
    site, items, floor = annealer.site, annealer.items, annealer.floor
    rng = np.random.default_rng(site.settings.search.seed)
    state, book = arrangement_of(site, slots), open_book(site, annealer.pricer.rules, slots)
    reach = np.zeros(site.skus.height, dtype=np.int64), np.full(site.skus.height, len(site.building.paths.x))
    pairs, dice = new_pairs(floor), new_dice(rng)
    best, best_m = slots, planning_m(site, slots, loads)
    metres = best_m
    temperatures = best_m / len(items.sku) * np.geomspace(1, 0.01, math.ceil(TRIES * site.settings.search.effort))
    for temperature in np.tile(temperatures, COOLINGS):
        count = _step(floor, state, items, book, *reach, pairs, dice, 0)
        if count:
            tried = state.slots(items)
            tried_m = planning_m(site, tried, loads)
            if tried_m - metres <= temperature * rng.exponential():
                metres = tried_m
            else:
                _step(floor, state, items, book, *reach, pairs, dice, count)
            if tried_m < best_m - 1e-9:
                best, best_m = tried, tried_m
    return best


@hot_kernel
def _step(
    floor: Floor,
    state: Arrangement,
    items: Items,
    book: RuleBook,
    low: np.ndarray,
    high: np.ndarray,
    pairs: np.ndarray,
    dice: np.ndarray,
    count: int,
) -> int:
    """Makes a new swap that keeps the rules, or with a `count` takes the last one back."""
    for _ in range(20):
        proposed = count if count else propose(floor, state, items, low, high, pairs, dice)
        if proposed and book_swaps(floor, state, book, pairs, proposed):
            swap(state, pairs, proposed)
            return proposed
    return 0
