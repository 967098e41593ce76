"""The layout that saves the most travel within a number of steps."""

import math

import numpy as np

from slotting_pipeline.journal import Journal
from slotting_pipeline.search.dice import new_dice
from slotting_pipeline.search.items import arrangement_of, items_of
from slotting_pipeline.search.moves.budget_annealing import Terms, anneal_within_budget
from slotting_pipeline.search.moves.situation import Situation
from slotting_pipeline.travel.replay import position_turns
from slotting_pipeline.warehouse.layouts import FREE, LEVELS, Slots

ROUNDS, FEWEST_ROUNDS, ROUNDS_PER_TABLE = 120, 30, 30
PICKS_PER_ITEM, TRIES_PER_POSITION, MEMORY = 40, 120, 0.8
REACH_POINTS = 1500
# As shares of the step price. Much warmer, and the many swaps that gain nothing would use up the budget.
FIRST_TEMPERATURE, LAST_TEMPERATURE = 0.25, 0.01
# A move that only just pays back on paper often does not in the period itself.
PAYBACK_MARGIN = 1.25


def best_within_budget(situation: Situation, ready: Slots, budget: int, journal: Journal) -> Slots:
    """The price of a step starts high and falls until the budget is used, so the best changes come in first."""
    site, pricer, slots = situation.site, situation.pricer, ready.copy()
    terms = _terms(situation, ready)
    if not budget or (ready.sku[terms.changeable] == FREE).all():
        return slots
    rng = np.random.default_rng(site.settings.search.seed)
    book, dice = situation.book(slots), new_dice(rng)
    items = items_of(site, slots, pricer.workload)
    labour = PAYBACK_MARGIN * situation.labour_m(site.settings.reslot.move_minutes) / situation.metres_per_cost
    least_price = max(labour, 0.02 * pricer.typical_visits(items))
    price = max(least_price, 30 * pricer.typical_visits(items))
    rounds = max(FEWEST_ROUNDS, math.ceil(ROUNDS * pricer.effort(items)))
    pace = 1 + 12 / rounds
    for step, warmth in enumerate(np.geomspace(FIRST_TEMPERATURE, LAST_TEMPERATURE, rounds)):
        journal.progress("Choosing the best moves", step / rounds)
        items = items_of(site, slots, pricer.workload)
        points = site.building.point[arrangement_of(site, slots).position // LEVELS]
        if step % ROUNDS_PER_TABLE == 0:
            prices = pricer.blank(items, points, REACH_POINTS)._replace(home=np.zeros(0, dtype=np.int64))
        picks = PICKS_PER_ITEM * len(items.sku) / (1 - MEMORY * (step % ROUNDS_PER_TABLE == 0))
        pricer.refresh(prices, items, points, int(picks), MEMORY, rng)
        tries = TRIES_PER_POSITION * len(terms.changeable)
        scratch = slots.sku, _focus(situation, terms, slots, rng), dice
        limits = tries, budget, price if step < rounds - 2 else least_price, warmth * price
        steps = anneal_within_budget(terms, site.building.paths, prices, book, *scratch, *limits)
        price = price * pace if steps >= budget - 1 else max(least_price, price / pace ** (2 - steps / budget))
    return slots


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
    )


def _focus(situation: Situation, terms: Terms, slots: Slots, rng: np.random.Generator) -> np.ndarray:
    """Where tries start: every position, the busy ones more often, and those that have changed most of all."""
    positions, workload = terms.changeable, situation.pricer.workload
    heat = np.append(workload.visits + workload.exit_trips, 0)[slots.sku[positions]] + 1e-12
    changed = positions[slots.sku[positions] != terms.origin[positions]]
    busy = rng.choice(positions, len(positions), p=heat / heat.sum())
    return np.concatenate([positions, busy, np.resize(changed, len(positions) if len(changed) else 0)])
