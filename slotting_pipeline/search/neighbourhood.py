"""The moves that the search tries."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled import inlined
from slotting_pipeline.search.cost import seconds_alone
from slotting_pipeline.search.insertion_costs import InsertionCosts
from slotting_pipeline.search.moves import Move, may_go, put, set_beams
from slotting_pipeline.search.parameters import MoveMix
from slotting_pipeline.search.problem import Problem
from slotting_pipeline.search.random_state import below, uniform
from slotting_pipeline.search.solution import NONE, Solution, first_in_use
from slotting_pipeline.warehouse.layouts import FREE
from slotting_pipeline.warehouse.site import Site

BAY, STOP = 0, 1
"""The kinds of block: locations that can change places together."""


class Neighbourhood(NamedTuple):
    mix: MoveMix
    walk: np.ndarray
    """The locations that may change, in walk order."""
    walk_start: np.ndarray
    """By point: where it starts in `walk`."""
    blocks: np.ndarray
    """By location and kind of block: the range of its block in `members`."""
    members: np.ndarray
    peers: np.ndarray
    """Two rows: the SKUs, so sorted that neighbours are alike and can often change places; and each SKU's rank."""


def make_neighbourhood(site: Site, problem: Problem, mix: MoveMix) -> Neighbourhood:
    """Its `peers` are empty, since they follow the layout."""
    building = site.building
    walk = building.walk[np.isin(building.walk, site.positions.location[problem.positions["is_open"]])]
    members, blocks = [], []
    for kind, block in enumerate((building.bay, building.point)):
        members.append(np.lexsort((building.y, building.bay, block)))
        ends = [np.searchsorted(block[members[-1]], block, side) for side in ("left", "right")]
        blocks.append(np.stack(ends, axis=1) + kind * len(block))
    walk_start = np.searchsorted(building.point[walk], np.arange(len(building.paths.x) + 1))
    return Neighbourhood(
        mix, walk, walk_start, np.stack(blocks, axis=1), np.concatenate(members), np.zeros((2, 0), int)
    )


@inlined
def propose(
    problem: Problem,
    solution: Solution,
    costs: InsertionCosts,
    near: Neighbourhood,
    move: Move,
    random: np.ndarray,
    here: int,
    price_s: float,
) -> None:
    """Writes a move that starts at the position `here`, or leaves `move` empty.

    `price_s` is what a step costs, which decides whether new positions in a bay are worth filling.
    """
    faces, mix = solution.faces, near.mix
    move.tally[0].changes = move.tally[0].beams = 0
    location = problem.positions[here].location
    if problem.positions[here].division != solution.division[location]:
        here = _any_position(problem.locations, solution.division, random, location)
    sku, ousted, kind = faces[here].sku, problem.positions[here].origin, uniform(random)
    if kind < mix.beams:
        _change_beams(problem, solution, costs, near, move, random, location, price_s)
        return
    is_retarget = kind < mix.beams + mix.retarget and ousted != FREE and ousted != sku
    mover = ousted if is_retarget else sku
    if mover == FREE:
        return
    there = _target(problem, solution, costs, near, random, mover, location)
    other, kind = faces[there].sku, uniform(random)
    if other == sku or other == mover:  # noqa: SIM109
        return
    if is_retarget:
        # Another target, or another SKU, for a step already made. Swap by swap, that would cost a step more on the way.
        moved_to = solution.accounts[ousted].first_face
        while moved_to != NONE and problem.positions[moved_to].origin == ousted:
            moved_to = faces[moved_to].next
        put(move, here, ousted)
        put(move, there, sku)
        if moved_to != NONE:
            put(move, moved_to, other)
    elif kind < mix.block_swap:
        _swap_blocks(problem, solution, near, move, below(random, 2), location, problem.positions[there].location)
    elif kind < mix.block_swap + mix.drop:
        if solution.accounts[sku].faces > 1:
            put(move, here, FREE)
    elif kind < mix.block_swap + mix.drop + mix.add + mix.take_over + mix.chain:
        # The SKU takes the target, as one more position or instead of its own. The SKU there loses it, or moves on.
        kind -= mix.block_swap + mix.drop
        is_added, is_chain = kind < mix.add, kind >= mix.add + mix.take_over
        if other != FREE and (solution.accounts[other].faces == 1 or is_chain):
            onward = _free_position(problem, solution, costs, near, random, other)
            if onward == NONE:
                return
            put(move, onward, other)
        put(move, there, sku)
        if not is_added:
            put(move, here, FREE)
    else:
        put(move, there, sku)
        put(move, here, other)


@inlined
def _any_position(locations: np.ndarray, divisions: np.ndarray, random: np.ndarray, location: int) -> int:
    return first_in_use(locations[location], divisions[location]) + below(random, divisions[location])


@inlined
def _target(
    problem: Problem,
    solution: Solution,
    costs: InsertionCosts,
    near: Neighbourhood,
    random: np.ndarray,
    sku: int,
    location: int,
) -> int:
    """A position of a SKU like this one, or one close by, or any in the SKU's range."""
    draw = uniform(random)
    if draw < near.mix.peer_target:
        step = (1 + int(near.mix.peer_reach * uniform(random) ** 2)) * (2 * below(random, 2) - 1)
        peer = solution.accounts[near.peers[0, (near.peers[1, sku] + step) % near.peers.shape[1]]]
        position = peer.first_face
        for _ in range(below(random, peer.faces)):
            position = solution.faces[position].next
        if position != NONE:
            return position
    if draw > 1 - near.mix.own_location_target and not problem.locations[location].is_rack:
        return _any_position(problem.locations, solution.division, random, location)
    first, end = near.walk_start[costs.rows[sku].low], near.walk_start[costs.rows[sku].high]
    if draw < near.mix.peer_target + near.mix.nearby_target or first >= end:
        at = near.walk_start[problem.locations[location].point]
        first = max(0, at - near.mix.nearby_reach)
        end = min(len(near.walk), near.walk_start[problem.locations[location].point + 1] + near.mix.nearby_reach)
    return _any_position(problem.locations, solution.division, random, near.walk[first + below(random, end - first)])


@inlined
def _free_position(
    problem: Problem, solution: Solution, costs: InsertionCosts, near: Neighbourhood, random: np.ndarray, sku: int
) -> int:
    """One in the SKU's range, or NONE after a few looks."""
    first, end = near.walk_start[costs.rows[sku].low], near.walk_start[costs.rows[sku].high]
    for _ in range(6 if first < end else 0):
        location = near.walk[first + below(random, end - first)]
        position = _any_position(problem.locations, solution.division, random, location)
        if solution.faces[position].sku == FREE:
            return position
    return NONE


@inlined
def _swap_blocks(
    problem: Problem, solution: Solution, near: Neighbourhood, move: Move, kind: int, a: int, b: int
) -> None:
    """Two bays change places, beams and all. So do two stops, if they are divided alike."""
    first, size = near.blocks[a, kind, 0], near.blocks[a, kind, 1] - near.blocks[a, kind, 0]
    second = near.blocks[b, kind, 0]
    if first == second or size != near.blocks[b, kind, 1] - second:
        return
    for i in range(2 * size):
        source, target = near.members[first + i // 2], near.members[second + i // 2]
        if i % 2:
            source, target = target, source
        division, replaced = solution.division[source], solution.division[target]
        if division != replaced:
            if kind != BAY or division > problem.locations[target].most_division:
                move.tally[0].changes = 0
                return
            set_beams(move, target, division)
            for level in range(replaced):
                put(move, first_in_use(problem.locations[target], replaced) + level, FREE)
        for level in range(division):
            sku = solution.faces[first_in_use(problem.locations[source], division) + level].sku
            put(move, first_in_use(problem.locations[target], division) + level, sku)


@inlined
def _change_beams(
    problem: Problem,
    solution: Solution,
    costs: InsertionCosts,
    near: Neighbourhood,
    move: Move,
    random: np.ndarray,
    location: int,
    price_s: float,
) -> None:
    """The bay gets another division. Its SKUs stay as far as there is room, and others fill what is left.

    New beams save nothing until their positions are filled, so the two must be one move.
    """
    old, new = solution.division[location], 1 + below(random, problem.locations[location].most_division)
    if new == old or problem.locations[location].most_division == 0:
        return
    bay = near.members[near.blocks[location, BAY, 0] : near.blocks[location, BAY, 1]]
    for member in bay:
        set_beams(move, member, new)
        for level in range(old):
            put(move, first_in_use(problem.locations[member], old) + level, FREE)
    seated, vacated, shift = 0, move.tally[0].changes, below(random, len(bay) * old)
    for k in range(vacated + len(bay) * new):
        has_seat = seated < len(bay) * new
        seat = first_in_use(problem.locations[bay[seated % len(bay)]], new) + seated // len(bay)
        if k < vacated:
            sku = solution.faces[move.changes[(k + shift) % vacated].position].sku
            if sku == FREE:
                continue
            if has_seat:
                put(move, seat, sku)
                seated += 1
            elif solution.accounts[sku].faces == 1:
                onward = _free_position(problem, solution, costs, near, random, sku)
                if onward == NONE or _is_in(move, onward):
                    move.tally[0].changes = 0
                    return
                put(move, onward, sku)
        elif has_seat:
            source = _best_source(problem, solution, costs, near, move, random, seat, price_s)
            if source != NONE:
                put(move, source, FREE)
                put(move, seat, solution.faces[source].sku)
            seated += 1


@inlined
def _best_source(
    problem: Problem,
    solution: Solution,
    costs: InsertionCosts,
    near: Neighbourhood,
    move: Move,
    random: np.ndarray,
    seat: int,
    price_s: float,
) -> int:
    """Of a few positions, the one whose SKU gains most by going to `seat`, or NONE if none gains over `price_s`."""
    best, best_gain, at = NONE, price_s, near.walk_start[problem.positions[seat].point]
    for _ in range(near.mix.beam_candidates):
        reach = below(random, min(len(near.walk), 4 * near.mix.peer_reach))
        location = near.walk[(at + reach * (2 * below(random, 2) - 1)) % len(near.walk)]
        source = _any_position(problem.locations, solution.division, random, location)
        sku, gain = solution.faces[source].sku, 0.0
        if sku != FREE and may_go(problem, costs, sku, seat) and not _is_in(move, source):
            for sign in range(-1, 2, 2):
                gain += sign * seconds_alone(problem, costs, sku, source if sign > 0 else seat)
            if gain > best_gain:
                best, best_gain = source, gain
    return best


@inlined
def _is_in(move: Move, position: int) -> bool:
    found = False
    for change in move.changes[: move.tally[0].changes]:
        found |= change.position == position
    return found
