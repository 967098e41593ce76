"""The list of operators, and the choice of one for each try."""

from collections.abc import Mapping
from enum import IntEnum, auto

import numpy as np

from slotting_pipeline.compiled.kernels import inlined
from slotting_pipeline.search.moves import clear
from slotting_pipeline.search.neighbourhood import any_position, target_position
from slotting_pipeline.search.operators.beams import change_beams
from slotting_pipeline.search.operators.exchanges import push_aside, retarget, swap, swap_blocks
from slotting_pipeline.search.operators.resizing import add_face, drop_face, give_position, take_over
from slotting_pipeline.search.state import State
from slotting_pipeline.warehouse.layouts import FREE

DRAWS = 4000


class Operator(IntEnum):
    """`move_mixes.py` gives each its share of the tries."""

    SWAP = 0
    SWAP_BLOCKS = auto()
    PUSH_ASIDE = auto()
    RETARGET = auto()
    ADD_FACE = auto()
    DROP_FACE = auto()
    TAKE_OVER = auto()
    CHANGE_BEAMS = auto()
    GIVE_POSITION = auto()


def operator_draws(shares: Mapping[Operator, float]) -> np.ndarray:
    """Returns the operators' numbers, each as often as its share says. A try draws one entry."""
    total = sum(shares.values())
    return np.repeat(np.array(list(shares), np.int8), [round(DRAWS * share / total) for share in shares.values()])


@inlined
def propose(state: State, operator: int, here: int, step_s: float) -> int:
    """Writes a move that starts at the position `here`, or leaves it empty. Returns the operator that was used."""
    problem = state.problem
    solution = state.solution
    clear(state.move)
    location = problem.positions[here].location
    if problem.positions[here].division != solution.division[location]:
        here = any_position(problem.locations, solution.division, state.random, location)
    if operator == Operator.CHANGE_BEAMS:
        change_beams(state, here, step_s)
        return operator

    if operator == Operator.GIVE_POSITION:
        if give_position(state, here):
            return operator
        operator = Operator.SWAP.value

    sku = solution.faces[here].sku
    origin = problem.positions[here].origin
    if operator == Operator.RETARGET and (origin == FREE or origin == sku):  # noqa: SIM109
        operator = Operator.SWAP.value
    mover = origin if operator == Operator.RETARGET else sku
    if mover == FREE:
        return operator
    row = state.costs.rows[mover]
    there = target_position(problem.locations, solution, state.near, state.random, row, mover, location)
    if solution.faces[there].sku == sku:
        return operator

    if operator == Operator.SWAP:
        swap(state, here, there)
    elif operator == Operator.SWAP_BLOCKS:
        swap_blocks(state, here, there)
    elif operator == Operator.PUSH_ASIDE:
        push_aside(state, here, there)
    elif operator == Operator.RETARGET:
        retarget(state, here, there)
    elif operator == Operator.ADD_FACE:
        add_face(state, here, there)
    elif operator == Operator.DROP_FACE:
        drop_face(state, here, there)
    elif operator == Operator.TAKE_OVER:
        take_over(state, here, there)
    return operator
