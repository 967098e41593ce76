"""The move that divides a bay in another way, and fills it. New beams save nothing while they are empty."""

import numpy as np

from slotting_pipeline.compiled.kernels import inlined
from slotting_pipeline.compiled.random_state import below
from slotting_pipeline.search.cost import seconds_alone
from slotting_pipeline.search.moves import clear, is_in, is_placed_by, may_go, put, set_beams
from slotting_pipeline.search.neighbourhood import BAY, any_position, block_of, free_position, unplaced_sku
from slotting_pipeline.search.solution import NONE, first_in_use
from slotting_pipeline.search.state import State
from slotting_pipeline.warehouse.layouts import FREE

SOURCES_WITHIN_LOCATIONS = 800


@inlined
def change_beams(state: State, here: int, step_s: float) -> None:
    """The bay's SKUs stay as far as there is room. Others fill what is left, if they gain over `step_s` by it."""
    move = state.move
    locations = state.problem.locations
    location = state.problem.positions[here].location
    old = state.solution.division[location]
    new = 1 + below(state.random, locations[location].most_division)
    if new == old or locations[location].most_division == 0:
        return
    bay = state.near.members[block_of(state.near, location, BAY)]
    for member in bay:
        set_beams(move, member, new)
        for level in range(old):
            put(move, first_in_use(locations[member], old) + level, FREE)

    vacated = len(bay) * old
    first = below(state.random, vacated)
    filled = 0
    for i in range(vacated):
        sku = state.solution.faces[move.changes[(first + i) % vacated].position].sku
        if sku != FREE and filled < len(bay) * new:
            put(move, _new_position(locations, bay, new, filled), sku)
            filled += 1
        elif sku != FREE and state.solution.accounts[sku].faces == 1:
            onward = free_position(locations, state.solution, state.near, state.random, state.costs.rows[sku])
            if onward != NONE and not is_in(move, onward):
                put(move, onward, sku)
            elif not state.problem.skus[sku].is_optional:
                clear(move)
                return

    for number in range(filled, len(bay) * new):
        position = _new_position(locations, bay, new, number)
        unplaced = _best_unplaced(state, position, step_s)
        if unplaced != FREE:
            put(move, position, unplaced)
            continue
        source = _best_source(state, position, step_s)
        if source != NONE:
            put(move, source, FREE)
            put(move, position, state.solution.faces[source].sku)


@inlined
def _new_position(locations: np.ndarray, bay: np.ndarray, division: int, number: int) -> int:
    """They are numbered along the lowest level first."""
    return first_in_use(locations[bay[number % len(bay)]], division) + number // len(bay)


@inlined
def _best_source(state: State, target: int, least_gain_s: float) -> int:
    """Of a few positions, the one whose SKU gains most by going to the target, or NONE if none gains enough."""
    problem = state.problem
    walk = state.near.walk
    at = state.near.walk_start[problem.positions[target].point]
    best = NONE
    for _ in range(state.near.targets.beam_candidates):
        apart = below(state.random, min(len(walk), SOURCES_WITHIN_LOCATIONS)) * (2 * below(state.random, 2) - 1)
        source = any_position(problem.locations, state.solution.division, state.random, walk[(at + apart) % len(walk)])
        sku = state.solution.faces[source].sku
        if sku != FREE and may_go(problem, state.costs, sku, target) and not is_in(state.move, source):
            gain_s = seconds_alone(problem, state.costs, sku, source) - seconds_alone(problem, state.costs, sku, target)
            if gain_s > least_gain_s:
                best = source
                least_gain_s = gain_s
    return best


@inlined
def _best_unplaced(state: State, target: int, least_gain_s: float) -> int:
    """Of a few SKUs without a position, the one that gains most by the target, or FREE if none gains enough."""
    problem = state.problem
    best = FREE
    for _ in range(state.near.targets.beam_candidates):
        sku = unplaced_sku(state.solution, state.near, state.random)
        if sku != FREE and may_go(problem, state.costs, sku, target) and not is_placed_by(state.move, sku):
            gain_s = problem.skus[sku].reserve_s - seconds_alone(problem, state.costs, sku, target)
            if gain_s > least_gain_s:
                best = sku
                least_gain_s = gain_s
    return best
