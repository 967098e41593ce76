"""The exact length of all tours, kept up to date as items move."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled import hot_kernel, inlined
from slotting_pipeline.search.annealing import item_price
from slotting_pipeline.search.dice import uniform
from slotting_pipeline.search.items import Arrangement, Items
from slotting_pipeline.search.prices import Prices, apart_price, detour_m, trips_price
from slotting_pipeline.search.rule_book import RuleBook
from slotting_pipeline.search.swaps import Floor, book_swaps, propose, swap
from slotting_pipeline.search.workload import Tours
from slotting_pipeline.warehouse.layouts import FREE, LEVELS
from slotting_pipeline.warehouse.paths import Paths


class Ledger(NamedTuple):
    stops: np.ndarray
    """Each tour's points in walk order, laid out like its picks."""
    item_start: np.ndarray
    item_tours: np.ndarray
    """The tours of item i run from `item_start[i]` to `item_start[i + 1]`."""


def open_ledger(tours: Tours, items: Items, item_point: np.ndarray) -> Ledger:
    tour = np.repeat(np.arange(len(tours.weight)), np.diff(tours.start))
    stops = np.sort(tour << 32 | item_point[items.of_pick]) & (2**32 - 1)
    by_item = np.sort(items.of_pick << 32 | tour)
    return Ledger(stops, np.searchsorted(by_item >> 32, np.arange(len(items.sku) + 1)), by_item & (2**32 - 1))


@inlined
def relocate(ledger: Ledger, paths: Paths, tours: Tours, items: Items, item: int, old: int, new: int) -> float:
    """Moves an item from one point to another, and returns the change in cost."""
    change = trips_price(paths, items, item, new) - trips_price(paths, items, item, old)
    if old == new:
        return change
    for tour in ledger.item_tours[ledger.item_start[item] : ledger.item_start[item + 1]]:
        stops = ledger.stops[tours.start[tour] : tours.start[tour + 1]]
        n, at = len(stops), 0
        for stop in stops:
            at += stop < old
        saved = detour_m(paths, stops, n, at - 1, old, at + 1)
        while at > 0 and stops[at - 1] > new:
            stops[at] = stops[at - 1]
            at -= 1
        while at < n - 1 and stops[at + 1] < new:
            stops[at] = stops[at + 1]
            at += 1
        stops[at] = new
        change += tours.weight[tour] * (detour_m(paths, stops, n, at - 1, new, at + 1) - saved)
    return change


@inlined
def relocate_pairs(
    ledger: Ledger,
    floor: Floor,
    paths: Paths,
    tours: Tours,
    items: Items,
    state: Arrangement,
    pairs: np.ndarray,
    count: int,
) -> float:
    """Enters swaps that `state` has not made yet."""
    change = 0.0
    for k in range(2 * count):
        item = state.occupant[pairs[k // 2, k % 2]]
        if item != FREE:
            old, new = pairs[k // 2, k % 2] // LEVELS, pairs[k // 2, 1 - k % 2] // LEVELS
            change += relocate(ledger, paths, tours, items, item, floor.point[old], floor.point[new])
    return change


@hot_kernel
def polish(
    ledger: Ledger,
    floor: Floor,
    paths: Paths,
    tours: Tours,
    items: Items,
    state: Arrangement,
    book: RuleBook,
    prices: Prices,
    pairs: np.ndarray,
    dice: np.ndarray,
    tries: int,
    work: int,
    temperature: float,
) -> float:
    """Anneals on exact costs until `tries` or `work` picks are spent, and returns the change in cost.

    Only swaps that the prices put in reach of acceptance are counted exactly.
    """
    total = 0.0
    for _ in range(tries):
        count = propose(floor, state, items, prices.low, prices.high, pairs, dice)
        allowed, priced, apart, picks = -temperature * np.log(1 - uniform(dice)), 0.0, 0.0, 0
        for k in range(2 * count):
            item = state.occupant[pairs[k // 2, k % 2]]
            if item != FREE:
                for sign, position in ((-1, pairs[k // 2, k % 2]), (1, pairs[k // 2, 1 - k % 2])):
                    priced += sign * item_price(floor, paths, items, prices, item, position)
                    apart += sign * apart_price(prices, paths, item, floor.point[position // LEVELS])
                picks += ledger.item_start[item + 1] - ledger.item_start[item]
        if count == 0 or priced >= allowed or not book_swaps(floor, state, book, pairs, count):
            continue
        change = relocate_pairs(ledger, floor, paths, tours, items, state, pairs, count)
        swap(state, pairs, count)
        if change + apart < allowed:
            total += change
        else:
            book_swaps(floor, state, book, pairs, count)
            relocate_pairs(ledger, floor, paths, tours, items, state, pairs, count)
            swap(state, pairs, count)
        work -= picks
        if work <= 0:
            break
    return total
