"""Runs the annealing kernels on one layout."""

from dataclasses import dataclass

import numpy as np

from slotting_pipeline.search.annealing import anneal
from slotting_pipeline.search.dice import new_dice
from slotting_pipeline.search.exact_cost import open_ledger, polish
from slotting_pipeline.search.items import Arrangement, Items, arrangement_of, items_of
from slotting_pipeline.search.prices import tour_lengths_m
from slotting_pipeline.search.pricing import Pricer
from slotting_pipeline.search.rule_book import open_book
from slotting_pipeline.search.swaps import make_floor, new_pairs
from slotting_pipeline.warehouse.layouts import LEVELS, Slots

TABLE_LIFE = 6
"""A table is dropped after so many times its memory, so that each SKU's stretch of prices follows it about."""


@dataclass(frozen=True)
class Cooling:
    """Each round prices a sample of tours, then tries swaps. Temperatures are metres of detour for an average item."""

    rounds: int
    picks_per_item: int
    tries_per_item: int
    first_m: float
    last_m: float
    memory: float
    """Short memory lets the shape of the whole change fast; long memory quietens the noise of sampling."""

    def temperatures(self) -> np.ndarray:
        return np.geomspace(self.first_m, self.last_m, self.rounds)


class Annealer:
    """For layouts that give each SKU the same positions as `model` does."""

    def __init__(self, pricer: Pricer, model: Slots) -> None:
        self.pricer, self.site, self.model = pricer, pricer.site, model
        self.items: Items = items_of(self.site, model, pricer.workload)
        position = arrangement_of(self.site, model).position
        self.floor = make_floor(self.site, self.items, position, pricer.rules.band, pricer.workload.visits)

    def suits(self, slots: Slots) -> bool:
        position = arrangement_of(self.site, slots).position
        return np.array_equal(slots.sku[position], self.items.sku) and np.array_equal(
            slots.division[position // LEVELS], self.items.division
        )

    def points(self, state: Arrangement) -> np.ndarray:
        return self.floor.point[state.position // LEVELS]

    def cool(self, slots: Slots, cooling: Cooling, rng: np.random.Generator) -> Slots:
        items, paths, count = self.items, self.site.building.paths, len(self.items.sku)
        state, book = arrangement_of(self.site, slots), open_book(self.site, self.pricer.rules, slots)
        scratch = new_pairs(self.floor), np.zeros(count), new_dice(rng)
        for step, temperature in enumerate(cooling.temperatures() * self.pricer.typical_visits(items)):
            is_new_table = step % round(TABLE_LIFE / (1 - cooling.memory)) == 0
            if is_new_table:
                prices = self.pricer.blank(items, self.points(state))
            picks = cooling.picks_per_item * count / (1 - cooling.memory * is_new_table)
            self.pricer.refresh(prices, items, self.points(state), int(picks), cooling.memory, rng)
            anneal(self.floor, paths, items, state, book, prices, *scratch, cooling.tries_per_item * count, temperature)
        return state.slots(items)

    def polish(self, slots: Slots, cooling: Cooling, rng: np.random.Generator) -> tuple[Arrangement, float]:
        """Like `cool`, but each swap must hold up when all its tours are counted. Also returns the change in cost."""
        items, paths, count = self.items, self.site.building.paths, len(self.items.sku)
        state, book = arrangement_of(self.site, slots), open_book(self.site, self.pricer.rules, slots)
        tours, picks = self.pricer.workload.tours, cooling.picks_per_item * count
        ledger, change = open_ledger(tours, items, self.points(state)), 0.0
        scratch = new_pairs(self.floor), new_dice(rng)
        for temperature in cooling.temperatures() * self.pricer.typical_visits(items):
            prices = self.pricer.blank(items, self.points(state))
            self.pricer.refresh(prices, items, self.points(state), picks, cooling.memory, rng)
            budget = cooling.tries_per_item * count, 2 * picks, temperature
            change += polish(ledger, self.floor, paths, tours, items, state, book, prices, *scratch, *budget)
        return state, change

    def cost(self, state: Arrangement, chosen_tours: np.ndarray) -> float:
        """A full recount of the average tour, and of the trips that come with it."""
        paths, tours = self.site.building.paths, self.pricer.workload.tours
        point = self.points(state)
        trips = (
            self.items.exit_trips * paths.nearest_exit_m[point] + self.items.refill_trips * paths.refill_m[point]
        ).sum()
        if not len(chosen_tours):
            return float(trips)
        lengths = tour_lengths_m(paths, tours, self.items, point, chosen_tours)
        return float(trips + np.average(lengths, weights=tours.weight[chosen_tours]))
