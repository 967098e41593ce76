"""Simulated annealing on a table of prices."""

import numpy as np

from slotting_pipeline.compiled import hot_kernel, inlined
from slotting_pipeline.search.dice import accepts
from slotting_pipeline.search.items import Arrangement, Items
from slotting_pipeline.search.prices import Prices, apart_price, tour_price, trips_price
from slotting_pipeline.search.rule_book import RuleBook
from slotting_pipeline.search.swaps import Floor, book_swaps, propose, swap
from slotting_pipeline.warehouse.layouts import FREE, LEVELS
from slotting_pipeline.warehouse.paths import Paths


@inlined
def item_price(floor: Floor, paths: Paths, items: Items, prices: Prices, item: int, position: int) -> float:
    point = floor.point[position // LEVELS]
    tours = items.share[item] * tour_price(prices, items.sku[item], point)
    return tours + trips_price(paths, items, item, point) + apart_price(prices, paths, item, point)


@hot_kernel
def anneal(
    floor: Floor,
    paths: Paths,
    items: Items,
    state: Arrangement,
    book: RuleBook,
    prices: Prices,
    pairs: np.ndarray,
    paid: np.ndarray,
    dice: np.ndarray,
    tries: int,
    temperature: float,
) -> None:
    """`paid` is scratch space for each item's price where it stands, which spares half of the slow lookups."""
    for item in range(len(paid)):
        paid[item] = item_price(floor, paths, items, prices, item, state.position[item])
    for _ in range(tries):
        count = propose(floor, state, items, prices.low, prices.high, pairs, dice)
        change = 0.0
        for k in range(count):
            for side in range(2):
                item = state.occupant[pairs[k, side]]
                if item != FREE:
                    change += item_price(floor, paths, items, prices, item, pairs[k, 1 - side]) - paid[item]
        if count and accepts(dice, change, temperature) and book_swaps(floor, state, book, pairs, count):
            swap(state, pairs, count)
            for k in range(count):
                for side in range(2):
                    item = state.occupant[pairs[k, side]]
                    if item != FREE:
                        paid[item] = item_price(floor, paths, items, prices, item, pairs[k, side])
