"""Moves that change how many positions a SKU has."""

from slotting_pipeline.compiled.kernels import inlined
from slotting_pipeline.search.moves import put
from slotting_pipeline.search.neighbourhood import free_position, target_position, unplaced_sku
from slotting_pipeline.search.solution import NONE
from slotting_pipeline.search.state import State
from slotting_pipeline.warehouse.layouts import FREE


@inlined
def add_face(state: State, here: int, there: int) -> None:
    """The SKU gets the target as well. The SKU that stood there loses it, or if it has no other tries to move on."""
    other = state.solution.faces[there].sku
    if other != FREE and state.solution.accounts[other].faces == 1:
        onward = free_position(
            state.problem.locations, state.solution, state.near, state.random, state.costs.rows[other]
        )
        if onward != NONE:
            put(state.move, onward, other)
        elif not state.problem.skus[other].is_optional:
            return
    put(state.move, there, state.solution.faces[here].sku)


@inlined
def drop_face(state: State, here: int, there: int) -> None:
    """The SKU gives up this position, if it has another or can be picked from the reserve."""
    sku = state.solution.faces[here].sku
    if state.solution.accounts[sku].faces > 1 or state.problem.skus[sku].is_optional:
        put(state.move, here, FREE)


@inlined
def take_over(state: State, here: int, there: int) -> None:
    """The SKU moves to the target. The SKU that stood there loses it, or moves on if it has no other."""
    add_face(state, here, there)
    if state.move.tally[0].changes:
        put(state.move, here, FREE)


@inlined
def give_position(state: State, here: int) -> bool:
    """A SKU that is picked from the reserve takes a position. Returns whether there was such a SKU."""
    sku = unplaced_sku(state.solution, state.near, state.random)
    if sku == FREE:
        return False
    locations = state.problem.locations
    location = state.problem.positions[here].location
    row = state.costs.rows[sku]
    put(state.move, target_position(locations, state.solution, state.near, state.random, row, sku, location), sku)
    return True
