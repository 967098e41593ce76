"""The seconds of work that a SKU causes: the one cost of the search, of sizing and of the moves.

A SKU's work is put together in one place, `supply_seconds`. It takes the picking from `picking_seconds`, which has all
that follows where a pick is made. Waiting is in `face_lists.py`, since it is no one SKU's.
"""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import hot_kernel, inlined
from slotting_pipeline.compiled.records import Record
from slotting_pipeline.search.face_lists import capacity_by_part, cases_at, list_faces, part_of
from slotting_pipeline.search.insertion_costs import InsertionCosts, insertion_seconds
from slotting_pipeline.search.pieces import CASES, PIECES
from slotting_pipeline.search.problem import Problem
from slotting_pipeline.search.solution import NONE, Solution
from slotting_pipeline.search.stock_table import Stock, refills_from_full, stock_at
from slotting_pipeline.warehouse.layouts import FREE
from slotting_pipeline.warehouse.positions import CASE


class Shares(NamedTuple):
    """The part of a SKU's demand that some of its positions serve."""

    visits: float
    lines: float
    cases: float
    opening_lines: float
    """The lines for which a case must be opened, if it is picked from a location for cases."""


class Supply(NamedTuple):
    """Positions of one SKU that are emptied in turn."""

    cases: float
    """That are ordered from them in a period."""
    holds: float
    turns: int
    round_s: float
    """Of refilling each turn once."""
    picking_s: float


@inlined
def picking_seconds(problem: Problem, costs: InsertionCosts, sku: int, position: int) -> float:
    """Returns the SKU's picking, if all of its picks were made there."""
    piece_lines = problem.parts.shares[sku, PIECES].lines if len(problem.parts.shares) else 0.0
    return _picking_seconds(problem, costs, sku, problem.positions[position], Shares(1.0, 1.0, 1.0, piece_lines))


@inlined
def _picking_seconds(problem: Problem, costs: InsertionCosts, sku: int, place: Record, shares: Shares) -> float:
    demand = problem.skus[sku]
    seconds = shares.visits * insertion_seconds(costs.rows[sku], costs.sums, costs.average_sums, place.point)
    if place.pick_unit == CASE:
        seconds += demand.lines * shares.opening_lines * problem.rates.opening
    seconds += shares.lines * demand.lines * place.reach_s
    seconds += shares.cases * demand.exit_trips * place.exit_s
    return seconds


@inlined
def supply_seconds(supply: Supply, stock: Stock, reserve_s: float) -> float:
    """Returns its picking and its refills, and the share of `reserve_s` for the lines that it does not serve."""
    emptied = supply.cases * stock.refill_factor * supply.turns / supply.holds
    refilling_s = refills_from_full(emptied) * supply.round_s / supply.turns + stock.urgent_s
    return stock.served * supply.picking_s + refilling_s + (1 - stock.served) * reserve_s


@inlined
def look_up_stock(problem: Problem, account: Record) -> None:
    """Renews it in the account, after a change of its capacity or its turns."""
    holds = min(account.capacity, problem.skus[account.sku].most_stock)
    stock = stock_at(problem.stock[account.sku], holds, account.turns, problem.rates.urgent)
    account.served = stock.served
    account.refill_factor = stock.refill_factor
    account.urgent_s = stock.urgent_s


@inlined
def account_seconds(account: Record, demand: Record) -> float:
    """Returns all of the SKU's work."""
    if account.faces == 0:
        return demand.reserve_s
    holds = min(account.capacity, demand.most_stock)
    supply = Supply(demand.cases, holds, account.turns, account.refill_s, account.picking_case_s / account.capacity)
    return supply_seconds(supply, Stock(account.served, account.refill_factor, account.urgent_s), demand.reserve_s)


@inlined
def _seconds_in_like_positions(problem: Problem, sku: int, place: Record, count: int, picking_s: float) -> float:
    """Returns all of the SKU's work, if it had only so many positions like that one."""
    demand = problem.skus[sku]
    turns = count * place.turns
    holds = min(count * cases_at(problem, sku, place), demand.most_stock)
    stock = stock_at(problem.stock[sku], holds, turns, problem.rates.urgent)
    return supply_seconds(
        Supply(demand.cases, holds, turns, turns * place.refill_s, picking_s), stock, demand.reserve_s
    )


@inlined
def seconds_with_both_faces(
    problem: Problem, solution: Solution, costs: InsertionCosts, account: Record, positions: np.ndarray
) -> float:
    """Returns all work of a SKU whose `positions` are some for pieces and some for cases, and else its account's."""
    sku = account.sku
    capacities = capacity_by_part(problem, sku, positions)
    if min(capacities) == 0:
        return account.seconds
    demand = problem.skus[sku]
    filled_share = min(1.0, demand.most_stock / account.capacity)
    seconds = 0.0
    for part in (CASES, PIECES):
        own = problem.parts.shares[sku, part]
        shares = Shares(own.visits, own.lines, own.cases, 0.0)
        turns = 0
        round_s = 0.0
        picking_s = 0.0
        for position in positions:
            place = problem.positions[position]
            if part_of(place) != part:
                continue
            share = cases_at(problem, sku, place) / capacities[part]
            picking_s += share * _picking_seconds(problem, costs, sku, place, shares)
            if _takes_a_turn(problem, solution, sku, position):
                turns += place.turns
                round_s += place.turns * place.refill_s
        supply = Supply(own.cases * demand.cases, filled_share * capacities[part], turns, round_s, picking_s)
        stock = stock_at(problem.parts.stock[sku, part], supply.holds, turns, problem.rates.urgent)
        seconds += supply_seconds(supply, stock, own.lines * demand.reserve_s)
        if part == CASES:
            seconds += _overdrawing_seconds(problem, account, supply, own.lines * (1 - stock.served))
    return seconds


@inlined
def _overdrawing_seconds(problem: Problem, account: Record, cases: Supply, too_large_share: float) -> float:
    """A line goes to the reserve only if it exceeds all positions. A smaller one may still exceed those for cases.

    Returns what such lines take beyond the picks from the reserve that they were counted as.
    """
    demand = problem.skus[account.sku]
    share = max(0.0, too_large_share - (1 - account.served))
    line_cases = (cases.holds + min(account.capacity, demand.most_stock)) / 2
    line_s = line_cases / cases.holds * cases.round_s + problem.rates.urgent
    return share * (demand.lines * line_s - demand.reserve_s)


@inlined
def _takes_a_turn(problem: Problem, solution: Solution, sku: int, position: int) -> bool:
    """Of a SKU's compartments in one shelf location, the first stands for all."""
    place = problem.positions[position]
    is_first = True
    if place.shares_turn and not place.is_shared:
        for other in range(problem.locations[place.location].first_position, position):
            is_first &= solution.faces[other].sku != sku
    return is_first


@inlined
def account_steps(account: Record, sku: Record) -> int:
    """Returns the SKU's steps that count toward a budget."""
    return _steps(account.faces, account.kept_faces, sku)


@inlined
def added_steps(problem: Problem, solution: Solution, source: int, target: int) -> int:
    """Returns the steps that it adds if the SKU at `source` goes to `target` instead."""
    sku = solution.faces[source].sku
    if sku == FREE:
        return 0
    account = solution.accounts[sku]
    kept_faces = account.kept_faces + (problem.positions[target].origin == sku)
    kept_faces -= problem.positions[source].origin == sku
    return _steps(account.faces, kept_faces, problem.skus[sku]) - account_steps(account, problem.skus[sku])


@inlined
def _steps(faces: int, kept_faces: int, sku: Record) -> int:
    """A lost and a gained position make one step, a move."""
    return max(0, max(faces, sku.origin_faces) - kept_faces - sku.forced_steps)


@inlined
def book(problem: Problem, solution: Solution, account: Record, position: int, picking_s: float, sign: int) -> float:
    """Adds a position to an account, or takes it off, and returns its cases. The position must be FREE meanwhile."""
    place = problem.positions[position]
    turns = problem.positions[position].turns
    cases = cases_at(problem, account.sku, place)
    if place.shares_turn and not place.is_shared:
        first = problem.locations[place.location].first_position
        for other in range(first, first + solution.division[place.location]):
            if solution.faces[other].sku == account.sku:
                turns = 0
    account.faces += sign
    account.kept_faces += sign * (place.origin == account.sku)
    account.turns += sign * turns
    account.capacity += sign * cases
    account.picking_case_s += sign * cases * picking_s
    account.refill_s += sign * turns * place.refill_s
    return cases


@hot_kernel
def recount_accounts(problem: Problem, solution: Solution, costs: InsertionCosts) -> int:
    """Fills in all accounts from the layout alone, and returns the steps that count toward a budget."""
    faces = solution.faces
    steps = 0
    for account in solution.accounts:
        account.first_face = NONE
        account.faces = 0
        account.kept_faces = 0
        account.turns = 0
        account.capacity = 0.0
        account.picking_case_s = 0.0
        account.refill_s = 0.0
    for face in faces:  # `next` holds the SKU meanwhile, so that positions are booked one at a time.
        face.next = face.sku
        face.sku = FREE
    for position in range(len(faces) - 1, -1, -1):
        face = faces[position]
        sku = faces[position].next
        if sku != FREE:
            account = solution.accounts[sku]
            face.picking_s = picking_seconds(problem, costs, sku, position)
            face.cases = book(problem, solution, account, position, face.picking_s, 1)
            face.sku = sku
            face.next = account.first_face
            account.first_face = position
    for account in solution.accounts:
        look_up_stock(problem, account)
        account.seconds = account_seconds(account, problem.skus[account.sku])
        if len(problem.parts.shares) and account.faces > 1:
            positions = solution.listed[: list_faces(solution, account.sku)]
            account.seconds = seconds_with_both_faces(problem, solution, costs, account, positions)
        steps += account_steps(account, problem.skus[account.sku])
    for at in range(len(problem.locations)):
        steps += problem.locations[at].leads_bay and solution.division[at] != problem.locations[at].origin_division
    return steps


@inlined
def seconds_alone(problem: Problem, costs: InsertionCosts, sku: int, position: int) -> float:
    """Returns the SKU's work if that were its only position."""
    picking_s = picking_seconds(problem, costs, sku, position)
    return _seconds_in_like_positions(problem, sku, problem.positions[position], 1, picking_s)


@inlined
def least_added_seconds(problem: Problem, solution: Solution, costs: InsertionCosts, source: int, target: int) -> float:
    """Returns a quick lower bound on what it adds if the SKU at `source` goes to `target` instead."""
    face = solution.faces[source]
    if face.sku == FREE:
        return 0.0
    account = solution.accounts[face.sku]
    demand = problem.skus[face.sku]
    old = problem.positions[source]
    new = problem.positions[target]
    if old.type != new.type and demand.least_capacity == demand.most_capacity:
        return np.inf
    if account.faces > 1 and (old.type != new.type or old.shares_turn or len(problem.parts.shares)):
        return -np.inf
    waiting_s = 0.0
    if len(solution.prices):
        # The move itself only raises the one price and lowers the other.
        dearer = solution.prices[new.stretch].price - solution.prices[old.stretch].price
        waiting_s = problem.handling_s[face.sku] * dearer
    if old.type != new.type:
        return seconds_alone(problem, costs, face.sku, target) - account.seconds + waiting_s
    dearer_picking_s = account.served * (picking_seconds(problem, costs, face.sku, target) - face.picking_s)
    # Cases that pass through, against the capacity: shelf life may leave some of that unused.
    cases = demand.cases * account.refill_factor * max(1.0, account.capacity / demand.most_stock)
    cheaper_refills_s = cases * old.turns * min(0.0, new.refill_s - old.refill_s)
    return (face.cases * (dearer_picking_s + waiting_s) + cheaper_refills_s) / account.capacity


@hot_kernel
def stock_seconds_by_size(problem: Problem, typical: np.ndarray, counts: np.ndarray, out: np.ndarray) -> None:
    """Fills `out`, by SKU, type and count of positions. `typical` has a row of POSITION for each type."""
    for sku in range(len(problem.skus)):
        for place in typical:
            for at, count in enumerate(counts):
                out[sku, place.type, at] = np.inf
                if problem.holds[sku, place.type] > 0:
                    out[sku, place.type, at] = _seconds_in_like_positions(problem, sku, place, count, 0.0)
