"""Annealing in which every step away from the start has a price, and their number a limit."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled import hot_kernel, inlined
from slotting_pipeline.search.dice import accepts, below, uniform
from slotting_pipeline.search.prices import Prices, tour_price
from slotting_pipeline.search.rule_book import RuleBook, enter, keeps_rules, leave
from slotting_pipeline.warehouse.layouts import FREE, LEVELS
from slotting_pipeline.warehouse.paths import Paths

SWAP_SHARE, TAKE_OVER_SHARE, RELEASE_SHARE = 0.6, 0.25, 0.05
CASES, COST, LOST, GAINED = range(4)


class Terms(NamedTuple):
    origin: np.ndarray
    """By position: the SKU at the start."""
    changeable: np.ndarray
    """The positions that may change."""
    point: np.ndarray
    division: np.ndarray
    turns: np.ndarray
    is_lane: np.ndarray
    """By location."""
    cases_per_pallet: np.ndarray
    least_cases: np.ndarray
    most_cases: np.ndarray
    max_division: np.ndarray
    has_lane: np.ndarray
    exit_trips: np.ndarray
    refill_cases: np.ndarray
    """By SKU."""


@inlined
def _account(terms: Terms, paths: Paths, prices: Prices, row: np.ndarray, sku: int, position: int, sign: int) -> None:
    """Adds a position to a SKU's row of CASES, COST, LOST and GAINED, or takes it off."""
    location = position // LEVELS
    point, turns = terms.point[location], terms.turns[location]
    cases = turns * max(1, terms.cases_per_pallet[sku] // terms.division[location])
    picking = tour_price(prices, sku, point) + terms.exit_trips[sku] * paths.nearest_exit_m[point]
    row[CASES] += sign * cases
    row[COST] += sign * (cases * picking + turns * terms.refill_cases[sku] * paths.refill_m[point])
    if terms.origin[position] == sku:
        row[LOST] -= sign
    else:
        row[GAINED] += sign


@inlined
def _may_stand(terms: Terms, sku: int, position: int) -> bool:
    location = position // LEVELS
    if sku == FREE or terms.origin[position] == sku:
        return True
    return terms.division[location] <= terms.max_division[sku] and (terms.has_lane[sku] or not terms.is_lane[location])


@inlined
def _rebook(book: RuleBook, position: int, old: int, new: int) -> None:
    if new != FREE:
        enter(book, book.map.band[new], position // LEVELS)
    if old != FREE:
        leave(book, book.map.band[old], position // LEVELS)


@hot_kernel
def anneal_within_budget(
    terms: Terms,
    paths: Paths,
    prices: Prices,
    book: RuleBook,
    held: np.ndarray,
    rows: np.ndarray,
    focus: np.ndarray,
    dice: np.ndarray,
    tries: int,
    budget: int,
    step_price: float,
    temperature: float,
) -> int:
    """Changes `held`, the SKU by position, and returns its steps from the start.

    A lost and a gained position of one SKU make one step, a move. `rows` is scratch space with two rows to spare.
    Each try changes one position of `focus` and one other.
    """
    skus = len(rows) - 2
    rows[:] = 0
    for position in range(len(held)):
        if FREE < terms.origin[position] < skus:
            rows[terms.origin[position], LOST] += 1
        if FREE < held[position] < skus:
            _account(terms, paths, prices, rows[held[position]], held[position], position, 1)
    steps = 0.0
    for sku in range(skus):
        steps += max(rows[sku, LOST], rows[sku, GAINED])
    for _ in range(tries):
        p, q, draw = focus[below(dice, len(focus))], terms.changeable[below(dice, len(terms.changeable))], uniform(dice)
        a, b = held[p], held[q]
        if a in (b, FREE):
            continue
        if draw < SWAP_SHARE:
            at_p, at_q = b, a
        elif draw < SWAP_SHARE + TAKE_OVER_SHARE:
            at_p, at_q = FREE, a
        elif draw < SWAP_SHARE + TAKE_OVER_SHARE + RELEASE_SHARE:
            at_p, at_q = FREE, b
        else:
            at_p, at_q = a, a
        if not (_may_stand(terms, at_p, p) and _may_stand(terms, at_q, q)):
            continue
        change, more_steps = 0.0, 0.0
        for k in range(1 if b == FREE else 2):
            sku, tried = b if k else a, rows[skus + k]
            row = rows[sku]
            for column in range(4):
                tried[column] = row[column]
            for position, old, new in ((p, a, at_p), (q, b, at_q)):
                if (old == sku) != (new == sku):
                    _account(terms, paths, prices, tried, sku, position, 1 if new == sku else -1)
            if not terms.least_cases[sku] <= tried[CASES] <= terms.most_cases[sku]:
                change = np.inf
                break
            change += tried[COST] / tried[CASES] - row[COST] / row[CASES]
            more_steps += max(tried[LOST], tried[GAINED]) - max(row[LOST], row[GAINED])
        if steps + more_steps > budget or not accepts(dice, change + step_price * more_steps, temperature):
            continue
        _rebook(book, p, a, at_p)
        _rebook(book, q, b, at_q)
        is_sound = True
        for position, sku in ((p, at_p), (q, at_q)):
            is_sound = is_sound and (sku == FREE or keeps_rules(book, book.map.band[sku], position // LEVELS))
        if not is_sound:
            _rebook(book, p, at_p, a)
            _rebook(book, q, at_q, b)
            continue
        held[p], held[q], steps = at_p, at_q, steps + more_steps
        for k in range(1 if b == FREE else 2):
            for column in range(4):
                rows[b if k else a, column] = rows[skus + k, column]
    return int(steps)
