"""The moves of the route search: two positions, or two whole bays, change places."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled import inlined
from slotting_pipeline.search.dice import below, uniform
from slotting_pipeline.search.items import Arrangement, Items
from slotting_pipeline.search.rule_book import RuleBook, enter, keeps_rules, leave
from slotting_pipeline.warehouse.layouts import FREE, LEVELS
from slotting_pipeline.warehouse.site import Site

PEER_SHARE, NEARBY_SHARE, BAY_SHARE = 0.45, 0.25, 0.2
PEER_REACH, NEARBY_REACH = 200, 8


class Floor(NamedTuple):
    """What moves need to know of the building and the items."""

    point: np.ndarray
    is_lane: np.ndarray
    is_open: np.ndarray
    is_divisible: np.ndarray
    bay: np.ndarray
    bay_start: np.ndarray
    by_bay: np.ndarray
    walk: np.ndarray
    """The open locations in walk order."""
    walk_start: np.ndarray
    """By point: where it starts in `walk`."""
    band: np.ndarray
    """By item."""
    peers: np.ndarray
    """The movable items, so sorted that neighbours are alike and can often change places."""


def make_floor(site: Site, items: Items, position: np.ndarray, band: np.ndarray, visits: np.ndarray) -> Floor:
    building, location = site.building, position // LEVELS
    walk = building.walk[site.is_open[building.walk]]
    peers = np.lexsort((visits[items.sku] * items.share, band[items.sku], items.division, items.is_on_floor))
    return Floor(
        building.point,
        building.is_floor.copy(),
        site.is_open,
        building.is_divisible,
        building.bay,
        np.cumsum([0, *map(len, building.bays)]),
        np.concatenate(building.bays),
        walk,
        np.searchsorted(building.point[walk], np.arange(len(building.paths.x) + 1)),
        band[items.sku],
        peers[site.is_open[location[peers]]],
    )


def new_pairs(floor: Floor) -> np.ndarray:
    return np.zeros((LEVELS * np.diff(floor.bay_start).max(), 2), np.int64)


@inlined
def propose(
    floor: Floor,
    state: Arrangement,
    items: Items,
    low: np.ndarray,
    high: np.ndarray,
    pairs: np.ndarray,
    dice: np.ndarray,
) -> int:
    """Writes pairs of positions to swap, and returns how many. A SKU goes only to points from `low` up to `high`."""
    peer = below(dice, len(floor.peers))
    item = floor.peers[peer]
    here, draw = state.position[item], uniform(dice)
    a = here // LEVELS
    if draw < PEER_SHARE:
        step = (1 + int(PEER_REACH * uniform(dice) ** 2)) * (2 * below(dice, 2) - 1)
        peer = min(max(peer + step, 0), len(floor.peers) - 1)
        there = state.position[floor.peers[peer]]
        b = there // LEVELS
    else:
        first, end = floor.walk_start[low[items.sku[item]]], floor.walk_start[high[items.sku[item]]]
        if draw < PEER_SHARE + NEARBY_SHARE:
            at = floor.walk_start[floor.point[a]]
            first, end = max(first, at - NEARBY_REACH), min(end, at + NEARBY_REACH + 2)
        b = floor.walk[first + below(dice, end - first)]
        there = b * LEVELS + below(dice, state.division[b])
    if a == b or floor.is_lane[a] != floor.is_lane[b]:
        return 0
    if draw >= PEER_SHARE and uniform(dice) < BAY_SHARE:
        return _bay_pairs(floor, state, a, b, pairs)
    pairs[0, 0], pairs[0, 1] = here, there
    return 1 if state.division[a] == state.division[b] else 0


@inlined
def _bay_pairs(floor: Floor, state: Arrangement, a: int, b: int, pairs: np.ndarray) -> int:
    first_a, first_b = floor.bay_start[floor.bay[a]], floor.bay_start[floor.bay[b]]
    size = floor.bay_start[floor.bay[a] + 1] - first_a
    if first_a == first_b or size != floor.bay_start[floor.bay[b] + 1] - first_b:
        return 0
    count, levels = 0, max(state.division[a], state.division[b])
    for i in range(size):
        a, b = floor.by_bay[first_a + i], floor.by_bay[first_b + i]
        if not (
            floor.is_open[a] and floor.is_open[b] and (levels == 1 or (floor.is_divisible[a] and floor.is_divisible[b]))
        ):
            return 0
        for level in range(levels):
            pairs[count, 0], pairs[count, 1] = a * LEVELS + level, b * LEVELS + level
            count += 1
    return count


@inlined
def book_swaps(floor: Floor, state: Arrangement, book: RuleBook, pairs: np.ndarray, count: int) -> bool:
    """Enters the swaps in the rule book if they keep the rules; otherwise leaves it as it was."""
    a, b = state.occupant[pairs[0, 0]], state.occupant[pairs[0, 1]]
    if count == 1 and a != FREE and b != FREE and floor.band[a] == floor.band[b]:
        return True
    for undo in range(2):
        for k in range(2 * count):
            item = state.occupant[pairs[k // 2, k % 2]]
            if item != FREE:
                enter(book, floor.band[item], pairs[k // 2, (k + 1 + undo) % 2] // LEVELS)
                leave(book, floor.band[item], pairs[k // 2, (k + undo) % 2] // LEVELS)
        if undo:
            break
        is_sound = True
        for k in range(2 * count):
            item = state.occupant[pairs[k // 2, k % 2]]
            if is_sound and item != FREE:
                is_sound = keeps_rules(book, floor.band[item], pairs[k // 2, (k + 1) % 2] // LEVELS)
        if is_sound:
            return True
    return False


@inlined
def swap(state: Arrangement, pairs: np.ndarray, count: int) -> None:
    for k in range(count):
        here, there = pairs[k, 0], pairs[k, 1]
        if here % LEVELS == 0:
            a, b = here // LEVELS, there // LEVELS
            state.division[a], state.division[b] = state.division[b], state.division[a]
        state.occupant[here], state.occupant[there] = state.occupant[there], state.occupant[here]
        for position in (here, there):
            if state.occupant[position] != FREE:
                state.position[state.occupant[position]] = position
