"""Where a SKU is sent: the tables that say which positions and SKUs are near each other, and draws from them."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import inlined
from slotting_pipeline.compiled.random_state import below, uniform
from slotting_pipeline.compiled.records import Record
from slotting_pipeline.search.problem import Problem
from slotting_pipeline.search.solution import NONE, Solution, first_in_use
from slotting_pipeline.warehouse.layouts import FREE
from slotting_pipeline.warehouse.site import Site

BAY = 0
STOP = 1
"""The kinds of block: locations that can change places together."""
LOOKS_FOR_A_FREE_POSITION = 6


class Targets(NamedTuple):
    """Where a try sends a SKU. `Parameters` explains each field."""

    local_share: float
    peer_ranks: int
    nearby_locations: int
    beam_candidates: int


class Neighbourhood(NamedTuple):
    targets: Targets
    walk: np.ndarray
    """The locations that may change, in walk order."""
    walk_start: np.ndarray
    """By point: where it starts in `walk`."""
    blocks: np.ndarray
    """By location and kind of block: the range of its block in `members`."""
    members: np.ndarray
    peers: np.ndarray
    """Two rows: the SKUs, so sorted that neighbours are alike and can often change places; and each SKU's rank."""
    unplaced: np.ndarray
    """SKUs to draw from, which were picked from the reserve alone when the round began."""


def make_neighbourhood(site: Site, problem: Problem, targets: Targets) -> Neighbourhood:
    """Its `peers` and `unplaced` are empty, since they follow the layout."""
    building = site.building
    walk = building.walk[np.isin(building.walk, site.positions.location[problem.positions["is_open"]])]
    members = []
    blocks = []
    for kind, block in ((BAY, building.bay), (STOP, building.point)):
        members.append(np.lexsort((building.depth_m, building.bay, block)))
        ends = [np.searchsorted(block[members[-1]], block, side) for side in ("left", "right")]
        blocks.append(np.stack(ends, axis=1) + kind * len(block))
    walk_start = np.searchsorted(building.point[walk], np.arange(building.points + 1))
    no_skus = np.zeros(0, np.int64)
    no_peers = np.zeros((2, 0), int)
    return Neighbourhood(
        targets, walk, walk_start, np.stack(blocks, axis=1), np.concatenate(members), no_peers, no_skus
    )


@inlined
def block_of(near: Neighbourhood, location: int, kind: int) -> slice:
    """Returns where the locations of its bay, or of its stop, are in `members`."""
    return slice(near.blocks[location, kind, 0], near.blocks[location, kind, 1])


@inlined
def any_position(locations: np.ndarray, divisions: np.ndarray, random: np.ndarray, location: int) -> int:
    """Returns one of the positions that the location has now."""
    return first_in_use(locations[location], divisions[location]) + below(random, divisions[location])


@inlined
def target_position(
    locations: np.ndarray,
    solution: Solution,
    near: Neighbourhood,
    random: np.ndarray,
    row: Record,
    sku: int,
    location: int,
) -> int:
    """Returns a position of a SKU like this one, or one close to the location, or any in the range of its `row`."""
    targets = near.targets
    draw = uniform(random)
    if draw < targets.local_share / 2:
        position = _position_of_a_peer(solution, near, random, sku)
        if position != NONE:
            return position
    first = near.walk_start[row.low]
    end = near.walk_start[row.high]
    if draw < targets.local_share or first >= end:
        point = locations[location].point
        first = max(0, near.walk_start[point] - targets.nearby_locations)
        end = min(len(near.walk), near.walk_start[point + 1] + targets.nearby_locations)
    return any_position(locations, solution.division, random, near.walk[first + below(random, end - first)])


@inlined
def free_position(
    locations: np.ndarray, solution: Solution, near: Neighbourhood, random: np.ndarray, row: Record
) -> int:
    """Returns one in the range of a SKU's `row` of insertion costs, or NONE after a few looks."""
    first = near.walk_start[row.low]
    end = near.walk_start[row.high]
    if first < end:
        for _ in range(LOOKS_FOR_A_FREE_POSITION):
            position = any_position(locations, solution.division, random, near.walk[first + below(random, end - first)])
            if solution.faces[position].sku == FREE:
                return position
    return NONE


@inlined
def unplaced_sku(solution: Solution, near: Neighbourhood, random: np.ndarray) -> int:
    """Returns a SKU that has no position and could use one, or FREE."""
    if len(near.unplaced) == 0:
        return FREE
    sku = near.unplaced[below(random, len(near.unplaced))]
    return sku if solution.accounts[sku].faces == 0 else FREE


@inlined
def _position_of_a_peer(solution: Solution, near: Neighbourhood, random: np.ndarray, sku: int) -> int:
    ranks_apart = 1 + int(near.targets.peer_ranks * uniform(random) ** 2)
    rank = near.peers[1, sku] + ranks_apart * (2 * below(random, 2) - 1)
    peer = solution.accounts[near.peers[0, rank % near.peers.shape[1]]]
    position = peer.first_face
    for _ in range(below(random, peer.faces)):
        position = solution.faces[position].next
    return position
