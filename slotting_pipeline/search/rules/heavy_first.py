"""Heavy first: no case is over the crush margin heavier than any at an earlier stop of the walk."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import inlined
from slotting_pipeline.compiled.records import Record
from slotting_pipeline.warehouse.site import Site


class HeavyFirst(NamedTuple):
    """A group is a family where family zones are on, and otherwise all SKUs."""

    at_stop: np.ndarray
    """By point: a list of (group, kg), with -1 for a free entry. No rows where the rule is off."""
    extremes: np.ndarray
    """By group: a segment tree over the points, of the least kg and of minus the most."""
    tolerated_ratio: np.ndarray
    """By group."""


def new_state(site: Site) -> HeavyFirst:
    rules = site.settings.rules
    points = site.building.points * (rules.heavy_first and site.has_weights)
    groups = site.skus["family"].n_unique() if rules.family_zones else 1
    # A move's SKUs enter before the old ones leave.
    room = 2 * np.bincount(site.positions.point).max()
    ratio = np.full(groups, (1 + rules.crush_margin) * (1 + 1e-12))
    return HeavyFirst(np.full((points, room, 2), -1.0), np.full((groups, 2 * points, 2), np.inf), ratio)


@inlined
def count(state: HeavyFirst, sku: Record, place: Record, sign: int) -> None:
    if len(state.at_stop) == 0:
        return
    group = sku.family % len(state.extremes)
    entries = state.at_stop[place.point]
    tree = state.extremes[group]
    node = len(state.at_stop) + place.point
    is_done = False
    tree[node, 0] = tree[node, 1] = np.inf
    for at in range(len(entries)):
        is_own = entries[at, 0] == group and entries[at, 1] == sku.kg
        if not is_done and (entries[at, 0] < 0 if sign > 0 else is_own):
            entries[at, 0] = group if sign > 0 else -1
            entries[at, 1] = sku.kg
            is_done = True
        if entries[at, 0] == group:
            tree[node, 0] = min(tree[node, 0], entries[at, 1])
            tree[node, 1] = min(tree[node, 1], -entries[at, 1])
    while node > 1:
        node //= 2
        for side in range(2):
            tree[node, side] = min(tree[2 * node, side], tree[2 * node + 1, side])


@inlined
def is_kept(state: HeavyFirst, sku: Record, place: Record, tolerates: bool) -> bool:
    if len(state.at_stop) == 0:
        return True
    group = sku.family % len(state.extremes)
    points = len(state.at_stop)
    ratio = 0.0
    tree = state.extremes[group]
    for side in range(2):  # The lightest case before the stop, and the heaviest after it.
        first, end = (points, points + place.point) if side == 0 else (points + place.point + 1, 2 * points)
        least = np.inf
        while first < end:
            least = min(least, tree[first, side] if first % 2 else np.inf, tree[end - 1, side] if end % 2 else np.inf)
            first = (first + 1) // 2
            end = end // 2
        ratio = max(ratio, sku.kg / least if side == 0 else -least / sku.kg)
    if tolerates:
        state.tolerated_ratio[group] = max(state.tolerated_ratio[group], ratio)
    return ratio <= state.tolerated_ratio[group]
