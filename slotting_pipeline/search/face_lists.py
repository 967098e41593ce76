"""The costs that need all of a SKU's pick faces at once: a face for pieces beside one for cases, and waiting.

The running accounts cannot hold them. Only sites that have them pay for going through the faces.
"""

import numpy as np

from slotting_pipeline.compiled.kernels import inlined
from slotting_pipeline.compiled.records import Record
from slotting_pipeline.search.pieces import CASES, PIECES
from slotting_pipeline.search.problem import Problem
from slotting_pipeline.search.solution import NONE, Solution
from slotting_pipeline.warehouse.positions import PIECE


@inlined
def list_faces_after(solution: Solution, changes: np.ndarray, sku: int) -> int:
    """Writes the SKU's positions after those changes into `solution.listed`, and returns how many there are."""
    count = 0
    position = solution.accounts[sku].first_face
    while position != NONE:
        is_changed = False
        for change in changes:
            is_changed |= change.position == position
        if not is_changed:
            solution.listed[count] = position
            count += 1
        position = solution.faces[position].next
    for change in changes:
        if change.new == sku:
            solution.listed[count] = change.position
            count += 1
    return count


@inlined
def list_faces(solution: Solution, sku: int) -> int:
    """Writes the positions in the SKU's account into `solution.listed`, and returns how many there are."""
    count = 0
    position = solution.accounts[sku].first_face
    while position != NONE:
        solution.listed[count] = position
        count += 1
        position = solution.faces[position].next
    return count


@inlined
def part_of(place: Record) -> int:
    """Returns the part of the demand that a position serves, where its SKU has both faces."""
    return PIECES if place.pick_unit == PIECE else CASES


@inlined
def cases_at(problem: Problem, sku: int, place: Record) -> float:
    return float(abs(problem.holds[sku, place.type]) * place.turns)


@inlined
def capacity_by_part(problem: Problem, sku: int, positions: np.ndarray) -> tuple[float, float]:
    for_cases = 0.0
    for_pieces = 0.0
    for position in positions:
        place = problem.positions[position]
        if part_of(place) == PIECES:
            for_pieces += cases_at(problem, sku, place)
        else:
            for_cases += cases_at(problem, sku, place)
    return for_cases, for_pieces


@inlined
def shift_handling(problem: Problem, solution: Solution, sku: int, positions: np.ndarray, sign: int) -> float:
    """Adds the SKU's handling to the stretches of its positions, or takes it off. Returns the change in waiting."""
    capacities = capacity_by_part(problem, sku, positions)
    has_both = len(problem.parts.shares) > 0 and min(capacities) > 0
    waiting_s = 0.0
    for position in positions:
        place = problem.positions[position]
        share = cases_at(problem, sku, place) / (capacities[0] + capacities[1])
        if has_both:
            part = part_of(place)
            share = cases_at(problem, sku, place) / capacities[part] * problem.parts.shares[sku, part].handling
        handling_s = sign * share * problem.handling_s[sku]
        stretch = solution.prices[place.stretch]
        waiting_s += handling_s * (stretch.price + stretch.slope * handling_s / 2)
        stretch.price += stretch.slope * handling_s
    return waiting_s
