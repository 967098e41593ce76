"""Moves in which SKUs change places, and each keeps its number of positions."""

from slotting_pipeline.compiled.kernels import inlined
from slotting_pipeline.compiled.random_state import below
from slotting_pipeline.search.moves import clear, put, set_beams
from slotting_pipeline.search.neighbourhood import BAY, STOP, block_of, free_position
from slotting_pipeline.search.solution import NONE, first_in_use
from slotting_pipeline.search.state import State
from slotting_pipeline.warehouse.layouts import FREE


@inlined
def swap(state: State, here: int, there: int) -> None:
    """Two SKUs change places. With a free position, that is a relocation."""
    put(state.move, there, state.solution.faces[here].sku)
    put(state.move, here, state.solution.faces[there].sku)


@inlined
def push_aside(state: State, here: int, there: int) -> None:
    """The SKU takes the target, and the SKU that stood there goes to a free position."""
    other = state.solution.faces[there].sku
    if other != FREE:
        onward = free_position(
            state.problem.locations, state.solution, state.near, state.random, state.costs.rows[other]
        )
        if onward == NONE:
            return
        put(state.move, onward, other)
    put(state.move, there, state.solution.faces[here].sku)
    put(state.move, here, FREE)


@inlined
def retarget(state: State, here: int, there: int) -> None:
    """A step that was made gets another target, or another SKU. By swaps, that would cost a step more on the way."""
    faces = state.solution.faces
    ousted = state.problem.positions[here].origin
    if faces[there].sku == ousted:
        return
    moved_to = state.solution.accounts[ousted].first_face
    while moved_to != NONE and state.problem.positions[moved_to].origin == ousted:
        moved_to = faces[moved_to].next
    put(state.move, here, ousted)
    put(state.move, there, faces[here].sku)
    if moved_to != NONE:
        put(state.move, moved_to, faces[there].sku)


@inlined
def swap_blocks(state: State, here: int, there: int) -> None:
    """Two bays change places, beams and all. So do two stops, if they are divided alike."""
    locations = state.problem.locations
    divisions = state.solution.division
    kind = BAY if below(state.random, 2) else STOP
    own = state.near.members[block_of(state.near, state.problem.positions[here].location, kind)]
    other = state.near.members[block_of(state.near, state.problem.positions[there].location, kind)]
    if own[0] == other[0] or len(own) != len(other):
        return
    for i in range(2 * len(own)):
        source = other[i // 2] if i % 2 else own[i // 2]
        target = own[i // 2] if i % 2 else other[i // 2]
        division = divisions[source]
        if division != divisions[target]:
            if kind != BAY or division > locations[target].most_division:
                clear(state.move)
                return
            set_beams(state.move, target, division)
            for level in range(divisions[target]):
                put(state.move, first_in_use(locations[target], divisions[target]) + level, FREE)
        for level in range(division):
            sku = state.solution.faces[first_in_use(locations[source], division) + level].sku
            put(state.move, first_in_use(locations[target], division) + level, sku)
