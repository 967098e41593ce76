"""Annealing in which every step away from the start has a price, and their number a limit."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled import inlined, kernel
from slotting_pipeline.search.dice import accepts, below, uniform
from slotting_pipeline.search.prices import Prices, tour_price
from slotting_pipeline.search.rule_book import RuleBook, enter, keeps_rules, leave
from slotting_pipeline.warehouse.layouts import FREE, LEVELS
from slotting_pipeline.warehouse.paths import Paths

MOST_CHANGES = 3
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
    cleared: np.ndarray
    """By SKU. The last counts its positions at the start in bays that were since divided: each costs a step."""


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


@inlined
def _propose(
    terms: Terms, held: np.ndarray, last_gain: np.ndarray, focus: np.ndarray, changes: np.ndarray, dice: np.ndarray
) -> int:
    """Writes rows of a position and its new SKU, and returns how many. Each of those SKUs is at one of them now."""
    p, q = focus[below(dice, len(focus))], terms.changeable[below(dice, len(terms.changeable))]
    a, b, draw = held[p], held[q], uniform(dice)
    if a == b:
        return 0
    changes[0, 0], changes[0, 1], changes[1, 0], changes[1, 1] = p, b, q, a
    ousted = terms.origin[p]
    if draw < 0.4 and ousted not in (FREE, a, b) and held[last_gain[ousted]] == ousted:
        # Another target, or another SKU, for a move already made. Swap by swap, that would cost a step more on the way.
        changes[0, 1], changes[2, 0], changes[2, 1] = ousted, last_gain[ousted], b
        return 3
    if a == FREE:
        return 0
    if draw > 0.95:  # One more position.
        changes[0, 1] = a
    elif draw > 0.9:  # One fewer.
        changes[0, 1] = FREE
        return 1
    elif draw > 0.7:  # The SKU at the target loses it.
        changes[0, 1] = FREE
    return 2


@inlined
def _weigh(
    terms: Terms, paths: Paths, prices: Prices, held: np.ndarray, rows: np.ndarray, changes: np.ndarray, count: int
) -> tuple[float, float]:
    """The change in cost and in steps. The spare rows get the new accounts of the SKUs now at the positions."""
    cost, steps = 0.0, 0.0
    for k in range(count):
        sku, tried = held[changes[k, 0]], rows[len(rows) - 1 - k]
        if not _may_stand(terms, changes[k, 1], changes[k, 0]):
            return np.inf, 0.0
        if sku == FREE:
            continue
        for column in range(4):
            tried[column] = rows[sku, column]
        for j in range(count):
            if (j == k) != (changes[j, 1] == sku):
                _account(terms, paths, prices, tried, sku, changes[j, 0], -1 if j == k else 1)
        if not terms.least_cases[sku] <= tried[CASES] <= terms.most_cases[sku]:
            return np.inf, 0.0
        cost += tried[COST] / tried[CASES] - rows[sku, COST] / rows[sku, CASES]
        steps += max(tried[LOST], tried[GAINED]) - max(rows[sku, LOST], rows[sku, GAINED])
    return cost, steps


@inlined
def _book_changes(book: RuleBook, held: np.ndarray, changes: np.ndarray, count: int) -> bool:
    """Enters the changes in the rule book if they keep the rules."""
    for k in range(count):
        _rebook(book, changes[k, 0], held[changes[k, 0]], changes[k, 1])
    for k in range(count):
        if changes[k, 1] != FREE and not keeps_rules(book, book.map.band[changes[k, 1]], changes[k, 0] // LEVELS):
            for j in range(count):
                _rebook(book, changes[j, 0], changes[j, 1], held[changes[j, 0]])
            return False
    return True


@kernel
def anneal_within_budget(
    terms: Terms,
    paths: Paths,
    prices: Prices,
    book: RuleBook,
    held: np.ndarray,
    focus: np.ndarray,
    dice: np.ndarray,
    tries: int,
    budget: int,
    step_price: float,
    temperature: float,
) -> int:
    """Changes `held`, the SKU by position, and returns its steps from the start. Tries begin at positions of `focus`.

    A lost and a gained position of one SKU make one step, a move.
    """
    skus = len(terms.cases_per_pallet)
    rows, changes = np.zeros((skus + MOST_CHANGES, 4)), np.zeros((MOST_CHANGES, 2), np.int64)
    last_gain, steps = np.full(skus, terms.changeable[0]), 0.0
    for position in range(len(held)):
        sku = held[position]
        if FREE < terms.origin[position] < skus:
            rows[terms.origin[position], LOST] += 1
        if FREE < sku < skus:
            _account(terms, paths, prices, rows[sku], sku, position, 1)
            if sku != terms.origin[position]:
                last_gain[sku] = position
    for sku in range(skus):
        rows[sku, LOST] += terms.cleared[sku]
        steps += max(rows[sku, LOST], rows[sku, GAINED])
    for _ in range(tries):
        count = _propose(terms, held, last_gain, focus, changes, dice)
        cost, more = _weigh(terms, paths, prices, held, rows, changes, count)
        is_wanted = steps + more <= budget and accepts(dice, cost + step_price * more, temperature)
        if is_wanted and _book_changes(book, held, changes, count):
            steps += more
            for k in range(count):
                position, sku = changes[k, 0], changes[k, 1]
                for column in range(0 if held[position] == FREE else 4):
                    rows[held[position], column] = rows[len(rows) - 1 - k, column]
                held[position] = sku
                if sku != FREE:
                    last_gain[sku] = position
    return int(steps)
