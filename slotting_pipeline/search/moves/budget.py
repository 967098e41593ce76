"""The layout that saves the most travel within a number of steps."""

import math

import numpy as np

from slotting_pipeline.journal import Journal
from slotting_pipeline.search.dice import new_dice
from slotting_pipeline.search.items import arrangement_of, items_of
from slotting_pipeline.search.moves.budget_annealing import Terms, anneal_within_budget
from slotting_pipeline.search.moves.dividing import Divider, Division, divided
from slotting_pipeline.search.moves.quotes import Quotes
from slotting_pipeline.search.moves.situation import Situation
from slotting_pipeline.search.moves.untangling import untangled
from slotting_pipeline.travel.replay import position_turns
from slotting_pipeline.warehouse.layouts import FREE, LEVELS, Slots

ROUNDS, FEWEST_ROUNDS, ROUNDS_PER_TABLE = 120, 30, 30
PICKS_PER_ITEM, TRIES_PER_POSITION, MEMORY = 40, 120, 0.8
REACH_POINTS = 1500
# As shares of the step price. Much warmer, and the many swaps that gain nothing would use up the budget.
FIRST_TEMPERATURE, LAST_TEMPERATURE = 0.25, 0.01
# A move that only just pays back on paper often does not in the period itself.
PAYBACK_MARGIN = 1.25
LOOKS_FOR_A_DIVISION = 10
UNTANGLING_LOSS = 0.1
"""Of the step price."""


def best_within_budget(situation: Situation, ready: Slots, budget: int, journal: Journal) -> list[Slots]:
    """The best found with moves alone and, where a division is worth as much as the last move, with divisions."""
    terms = _terms(situation, ready)
    if not budget or (ready.sku[terms.changeable] == FREE).all():
        return [ready]
    searches = [_Search(situation, ready, terms, budget)]
    searches[0].run("Choosing the best moves", journal)
    going_price = searches[0].price
    if any(searches[0].good_division(going_price) for _ in range(LOOKS_FOR_A_DIVISION)):
        searches.append(_Search(situation, ready, terms, budget))
        searches[1].run("Choosing bays to divide", journal, going_price)
    return [untangled(situation, ready, search.quotes(), UNTANGLING_LOSS * search.price) for search in searches]


class _Search:
    """The price of a step starts high and falls until the budget is used, so the best changes come in first."""

    def __init__(self, situation: Situation, ready: Slots, terms: Terms, budget: int) -> None:
        self.situation, self.site, self.pricer = situation, situation.site, situation.pricer
        self.slots, self.terms, self.budget, self.book = ready.copy(), terms, budget, situation.book(ready)
        self.rng = np.random.default_rng(self.site.settings.search.seed)
        self.divider = Divider(situation, terms, self.rng.spawn(1)[0])
        items, reslot = items_of(self.site, ready, self.pricer.workload), self.site.settings.reslot
        self.move_labour, self.beam_labour = (
            PAYBACK_MARGIN * situation.labour_m(minutes) / situation.metres_per_cost
            for minutes in (reslot.move_minutes, reslot.beam_change_minutes)
        )
        self.least_price = max(self.move_labour, 0.02 * self.pricer.typical_visits(items))
        self.price = max(self.least_price, 30 * self.pricer.typical_visits(items))
        self.rounds = max(FEWEST_ROUNDS, math.ceil(ROUNDS * self.pricer.effort(items)))

    def run(self, task: str, journal: Journal, dividing_price: float | None = None) -> None:
        """A division is never undone, so it is judged by no less than `dividing_price`, the likely last price."""
        dice, pace, paths = new_dice(self.rng), 1 + 12 / self.rounds, self.site.building.paths
        for step, warmth in enumerate(np.geomspace(FIRST_TEMPERATURE, LAST_TEMPERATURE, self.rounds)):
            journal.progress(task, step / self.rounds)
            self._reprice(is_new_table=step % ROUNDS_PER_TABLE == 0)
            scratch = self.slots.sku, _focus(self.situation, self.terms, self.slots, self.rng), dice
            price = self.price if step < self.rounds - 2 else self.least_price
            limits = TRIES_PER_POSITION * len(self.terms.changeable), self.budget, price, warmth * self.price
            steps = anneal_within_budget(self.terms, paths, self.prices, self.book, *scratch, *limits)
            if dividing_price is not None:
                steps = self._divide(steps, max(self.price, dividing_price))
            factor = pace if steps >= self.budget - 1 else pace ** (steps / self.budget - 2)
            self.price = max(self.least_price, self.price * factor)

    def quotes(self) -> Quotes:
        return Quotes(self.terms, self.site.building.paths, self.prices, self.slots)

    def good_division(self, price: float) -> Division | None:
        change = self.divider.best(self.quotes(), price)
        return change if change and change.gain > price - self.move_labour + self.beam_labour else None

    def _reprice(self, is_new_table: bool) -> None:
        items = items_of(self.site, self.slots, self.pricer.workload)
        points = self.site.building.point[arrangement_of(self.site, self.slots).position // LEVELS]
        if is_new_table:
            self.prices = self.pricer.blank(items, points, REACH_POINTS)._replace(home=np.zeros(0, dtype=np.int64))
        picks = PICKS_PER_ITEM * len(items.sku) / (1 - MEMORY * is_new_table)
        self.pricer.refresh(self.prices, items, points, int(picks), MEMORY, self.rng)

    def _divide(self, steps: int, price: float) -> int:
        """Returns the steps of pallets. Each bay comes off the budget."""
        while (change := self.good_division(price)) and steps + change.moves < self.budget:
            slots, terms = divided(self.slots, self.terms, change)
            if not self.situation.keeps_rules(slots, self.book):
                break
            self.slots, self.terms, self.budget, steps = slots, terms, self.budget - 1, steps + change.moves
            self.book = self.situation.book(slots)._replace(
                allowed_disorder_m=self.book.allowed_disorder_m, allowed_overlap=self.book.allowed_overlap
            )
        return steps


def _terms(situation: Situation, ready: Slots) -> Terms:
    site, workload, held = situation.site, situation.pricer.workload, situation.held_cases(ready)
    on_floor = ready.sku[np.repeat(site.building.is_floor, LEVELS)]
    is_pinned = np.isin(ready.sku, site.sku_indices(site.pins["sku"]))
    return Terms(
        ready.sku,
        np.flatnonzero(situation.changeable(ready) & ~is_pinned),
        site.building.point,
        ready.division,
        position_turns(site, np.arange(site.locations.height)),
        site.building.is_floor.copy(),
        site.cases_per_pallet,
        # No SKU falls below the space plan, unless it was below already; and none gets a position it does not need.
        np.maximum(1, np.minimum(held, situation.granted_cases)),
        np.maximum(held, situation.granted_cases) + site.cases_per_pallet,
        site.max_division,
        situation.has_lane | np.isin(np.arange(situation.known), on_floor),
        workload.exit_trips,
        workload.refill_cases,
        np.zeros(situation.known, dtype=np.int64),
    )


def _focus(situation: Situation, terms: Terms, slots: Slots, rng: np.random.Generator) -> np.ndarray:
    """Where tries start: every position, the busy ones more often, and those that have changed most of all."""
    positions, workload = terms.changeable, situation.pricer.workload
    heat = np.append(workload.visits + workload.exit_trips, 0)[slots.sku[positions]] + 1e-12
    changed = positions[slots.sku[positions] != terms.origin[positions]]
    busy = rng.choice(positions, len(positions), p=heat / heat.sum())
    return np.concatenate([positions, busy, np.resize(changed, len(positions) if len(changed) else 0)])
