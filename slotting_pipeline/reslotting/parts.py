"""The difference between two layouts, cut into the smallest parts that a crew can carry out."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from slotting_pipeline.reslotting.safe_order import awaited_positions
from slotting_pipeline.warehouse.layouts import FREE, Slots
from slotting_pipeline.warehouse.positions import PIECE
from slotting_pipeline.warehouse.site import Site


class Transfer(NamedTuple):
    """One without a source places the SKU, and one without a target removes it."""

    sku: int
    source: int | None
    target: int | None


@dataclass
class Part:
    """Its transfers wait for each other, or for its bays to be divided, so none can be made alone."""

    transfers: list[Transfer] = field(default_factory=list)
    bays: dict[int, int] = field(default_factory=dict)
    """With the new division of each."""
    awaited: dict[int, set[int]] = field(default_factory=dict)
    """By target: other positions that must be emptied first, for a safety limit."""

    @property
    def size(self) -> int:
        """Its steps, without those into staging."""
        return len(self.transfers) + len(self.bays)

    def __add__(self, other: "Part") -> "Part":
        return Part(self.transfers + other.transfers, self.bays | other.bays, self.awaited | other.awaited)

    def positions(self, site: Site) -> np.ndarray:
        """Returns those that it fills or empties, and all those of its bays."""
        ends = [position for _, *both in self.transfers for position in both if position is not None]
        in_bays = [site.positions.of_locations(site.building.bays[bay]) for bay in self.bays]
        return np.concatenate([np.array(ends, np.int64), *in_bays])

    def carry_out(self, site: Site, layout: Slots) -> None:
        """Changes `layout`."""
        for _, source, _ in self.transfers:
            if source is not None:
                layout.sku[source] = FREE
        for sku, _, target in self.transfers:
            if target is not None:
                layout.sku[target] = sku
        for bay, division in self.bays.items():
            layout.division[site.building.bays[bay]] = division


def chains_between(site: Site, start: Slots, goal: Slots, keeps_capacity: bool = False) -> list[list[Part]]:
    """Returns lists of parts, each in an order in which it can be carried out. No list waits for another.

    With `keeps_capacity`, a SKU that changes between sizes of position does so in one part, and is never short.
    """
    changes = Part(transfers_between(site, start, goal), beam_changes(site, start, goal))
    return chains_of(site, start, changes, keeps_capacity)


def beam_changes(site: Site, start: Slots, goal: Slots) -> dict[int, int]:
    """Returns the new division of each bay that gets one."""
    changed = np.flatnonzero(start.division != goal.division)
    return dict(sorted(zip(site.building.bay[changed].tolist(), goal.division[changed].tolist(), strict=True)))


def chains_of(site: Site, floor: Slots, changes: Part, keeps_capacity: bool = False) -> list[list[Part]]:
    """Returns the chains of these transfers and beam changes, as `chains_between` does."""
    transfers = changes.transfers
    bays = list(changes.bays)
    count = changes.size
    if not count:
        return []
    awaited = awaited_positions(site, floor, transfers)
    edges = _precedences(site, transfers, bays, awaited) + (_size_changes(site, transfers) if keeps_capacity else [])
    graph = coo_array((np.ones(len(edges)), tuple(np.array(edges, int).reshape(-1, 2).T)), shape=(count, count))
    part_of, chain_of = (connected_components(graph, connection=kind)[1].tolist() for kind in ("strong", "weak"))
    parts: dict[int, Part] = defaultdict(Part)
    for node, number in enumerate(part_of):
        if node < len(transfers):
            parts[number].transfers.append(transfers[node])
            if (target := transfers[node].target) in awaited:
                parts[number].awaited[target] = awaited[target]
        else:
            bay = bays[node - len(transfers)]
            parts[number].bays[bay] = changes.bays[bay]
    chains = defaultdict(list)
    chain_of_part = dict(zip(part_of, chain_of, strict=True))
    for number in _depth_first_order(list(parts), sorted({(part_of[a], part_of[b]) for a, b in edges})):
        chains[chain_of_part[number]].append(parts[number])
    return list(chains.values())


def transfers_between(site: Site, start: Slots, goal: Slots) -> list[Transfer]:
    """Where a SKU moves both its faces, its pieces go to the face for pieces."""
    lost = defaultdict(list)
    gained = defaultdict(list)
    for position in np.flatnonzero(start.sku != goal.sku).tolist():
        lost[int(start.sku[position])].append(position)
        gained[int(goal.sku[position])].append(position)
    skus = sorted((lost.keys() | gained.keys()) - {FREE})
    is_piece = site.positions.pick_unit == PIECE
    return [Transfer(sku, *ends) for sku in skus for ends in _like_with_like(lost[sku], gained[sku], is_piece)]


def _like_with_like(lost: list[int], gained: list[int], is_piece: np.ndarray) -> list[tuple[int | None, int | None]]:
    pairs: list[tuple[int | None, int | None]] = []
    other_lost = []
    other_gained = []
    for kind in (False, True):
        sources, targets = ([position for position in own if is_piece[position] == kind] for own in (lost, gained))
        pairs += zip(sources, targets, strict=False)
        other_lost += sources[len(targets) :]
        other_gained += targets[len(sources) :]
    return [*pairs, *zip_longest(other_lost, other_gained)]


def _precedences(
    site: Site, transfers: list[Transfer], bays: list[int], awaited: dict[int, set[int]]
) -> list[tuple[int, int]]:
    """Pairs of nodes, the earlier first. A target is emptied, and a bay divided, before it is filled."""
    bay_of = site.building.bay[site.positions.location]
    bay_node = {bay: len(transfers) + at for at, bay in enumerate(bays)}
    leaving = {source: node for node, (_, source, _) in enumerate(transfers) if source is not None}
    edges = [(node, bay_node[bay_of[source]]) for source, node in leaving.items() if bay_of[source] in bay_node]
    for node, (_, _, target) in enumerate(transfers):
        if target is not None and (before := leaving.get(target, bay_node.get(bay_of[target]))) is not None:
            edges.append((before, node))
        if target in awaited:
            edges += [(leaving[source], node) for source in sorted(awaited[target])]
    return edges


def _size_changes(site: Site, transfers: list[Transfer]) -> list[tuple[int, int]]:
    nodes = defaultdict(list)
    types = defaultdict[int, set[int]](set)
    for node, (sku, *ends) in enumerate(transfers):
        nodes[sku].append(node)
        types[sku] |= {site.positions.type[position] for position in ends if position is not None}
    return [edge for sku, own in nodes.items() if len(types[sku]) > 1 for edge in pairwise([*own, own[0]])]


def _depth_first_order(nodes: list[int], edges: list[tuple[int, int]]) -> list[int]:
    """Each comes as soon as those before it have, so that one that makes way stands next to the one that it serves."""
    waits_for = dict.fromkeys(nodes, 0)
    frees = defaultdict(list)
    for before, after in edges:
        if before != after:
            waits_for[after] += 1
            frees[before].append(after)
    order = []
    ready = [node for node in reversed(nodes) if not waits_for[node]]
    while ready:
        order.append(ready.pop())
        for after in frees[order[-1]]:
            waits_for[after] -= 1
            ready += [after] * (waits_for[after] == 0)
    return order
