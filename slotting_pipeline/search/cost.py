"""The seconds of work that a SKU causes: the one cost of the search, of sizing and of the moves.

To add a term, give it to `picking_seconds` if it follows where a pick is made, or else to `stock_seconds`. One in
`stock_seconds` that differs between positions of one type also belongs in the bound `least_added_seconds`.
`seconds_with_both_faces` has each term again, for each part of the demand. Waiting is in `face_lists.py`, since it is
no one SKU's.
"""

import numpy as np

from slotting_pipeline.compiled import hot_kernel, inlined
from slotting_pipeline.records import Record
from slotting_pipeline.search.face_lists import capacity_by_part, cases_at, list_faces, part_of
from slotting_pipeline.search.insertion_costs import InsertionCosts, insertion_seconds
from slotting_pipeline.search.pieces import CASES, PIECES
from slotting_pipeline.search.problem import Problem
from slotting_pipeline.search.solution import NONE, Solution
from slotting_pipeline.search.urgent_refills import urgent_seconds
from slotting_pipeline.warehouse.layouts import FREE
from slotting_pipeline.warehouse.positions import CASE


@inlined
def picking_seconds(problem: Problem, costs: InsertionCosts, sku: int, position: int) -> float:
    """Returns the SKU's tours, reach, opening of cases and trips to an exit, if all of its picks were made there."""
    demand = problem.skus[sku]
    place = problem.positions[position]
    row = costs.rows[sku]
    seconds = insertion_seconds(row, costs.sums, costs.average_sums, place.point)
    if len(problem.parts.shares) and place.pick_unit == CASE:
        seconds += demand.lines * problem.parts.shares[sku, PIECES].lines * problem.rates.opening
    return seconds + demand.lines * place.reach_s + demand.exit_trips * place.exit_s


@inlined
def stock_seconds(cases: float, capacity: float, turns: int, round_s: float, urgent_s: float) -> float:
    """Returns the refills of `cases` from positions that hold `capacity`, and take `round_s` to refill all `turns`."""
    emptied = cases * turns / capacity
    # Positions start full, and the last turn of a period is on average half empty.
    refills = emptied - 0.5 if emptied > 1 else emptied * emptied / 2
    return refills * round_s / turns + urgent_s


@inlined
def account_seconds(account: Record, cases: float) -> float:
    """Returns all of the SKU's work. One without a position has none."""
    if account.faces == 0:
        return 0.0
    stock_s = stock_seconds(cases, account.capacity, account.turns, account.refill_s, account.urgent_s)
    return account.picking_case_s / account.capacity + stock_s


@inlined
def seconds_with_both_faces(
    problem: Problem, solution: Solution, costs: InsertionCosts, sku: int, positions: np.ndarray, otherwise_s: float
) -> float:
    """Returns all work of a SKU whose `positions` are some for pieces and some for cases, and else `otherwise_s`."""
    capacities = capacity_by_part(problem, sku, positions)
    if min(capacities) == 0:
        return otherwise_s
    demand = problem.skus[sku]
    seconds = 0.0
    for part in (CASES, PIECES):
        shares = problem.parts.shares[sku, part]
        turns = 0
        round_s = 0.0
        for position in positions:
            place = problem.positions[position]
            if part_of(place) != part:
                continue
            picking_s = shares.visits * insertion_seconds(costs.rows[sku], costs.sums, costs.average_sums, place.point)
            picking_s += shares.lines * demand.lines * place.reach_s + shares.cases * demand.exit_trips * place.exit_s
            seconds += picking_s * cases_at(problem, sku, place) / capacities[part]
            if _takes_a_turn(problem, solution, sku, position):
                turns += place.turns
                round_s += place.turns * place.refill_s
        urgent_s = urgent_seconds(problem.parts.urgent_refills[sku, part], capacities[part], problem.rates.urgent)
        seconds += stock_seconds(shares.cases * demand.cases, capacities[part], turns, round_s, urgent_s)
    return seconds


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
        account.urgent_s = urgent_seconds(
            problem.urgent_refills[account.sku], max(account.capacity, 1.0), problem.rates.urgent
        )
        account.seconds = account_seconds(account, problem.skus[account.sku].cases)
        if len(problem.parts.shares) and account.faces > 1:
            positions = solution.listed[: list_faces(solution, account.sku)]
            account.seconds = seconds_with_both_faces(problem, solution, costs, account.sku, positions, account.seconds)
        steps += account_steps(account, problem.skus[account.sku])
    for at in range(len(problem.locations)):
        steps += problem.locations[at].leads_bay and solution.division[at] != problem.locations[at].origin_division
    return steps


@inlined
def seconds_alone(problem: Problem, costs: InsertionCosts, sku: int, position: int) -> float:
    """Returns the SKU's work if that were its only position."""
    place = problem.positions[position]
    capacity = cases_at(problem, sku, place)
    urgent_s = urgent_seconds(problem.urgent_refills[sku], capacity, problem.rates.urgent)
    stock_s = stock_seconds(problem.skus[sku].cases, capacity, place.turns, place.turns * place.refill_s, urgent_s)
    return picking_seconds(problem, costs, sku, position) + stock_s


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
    picking_s = face.cases * (picking_seconds(problem, costs, face.sku, target) - face.picking_s + waiting_s)
    return (picking_s + demand.cases * old.turns * min(0.0, new.refill_s - old.refill_s)) / account.capacity


@hot_kernel
def stock_seconds_by_size(problem: Problem, typical: np.ndarray, counts: np.ndarray, out: np.ndarray) -> None:
    """Fills `out`, by SKU, type and count of positions. `typical` has a row of POSITION for each type."""
    for sku in range(len(problem.skus)):
        for place in typical:
            for at, count in enumerate(counts):
                turns = count * place.turns
                capacity = float(turns * problem.holds[sku, place.type])
                out[sku, place.type, at] = np.inf
                if capacity > 0:
                    urgent_s = urgent_seconds(problem.urgent_refills[sku], capacity, problem.rates.urgent)
                    cases = problem.skus[sku].cases
                    round_s = turns * place.refill_s
                    out[sku, place.type, at] = stock_seconds(cases, capacity, turns, round_s, urgent_s)
