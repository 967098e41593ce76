"""The difference between two layouts, as groups of steps that can be carried out from top to bottom."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from slotting_pipeline.warehouse.building import Building
from slotting_pipeline.warehouse.layouts import FREE, LEVELS, Slots

STAGED = -2


class Step(NamedTuple):
    action: str
    sku: int | None
    source: int | None
    target: int | None
    """Positions, or STAGED. A bay to divide is named by its first position."""


@dataclass
class Group:
    """Touches no position that another group does."""

    transfers: list[tuple[int, int | None, int | None]] = field(default_factory=list)
    """SKU, source and target. One without a source is placed, and one without a target removed."""
    bays: list[int] = field(default_factory=list)

    @property
    def size(self) -> int:
        """Its steps, without those into staging."""
        return len(self.transfers) + len(self.bays)

    def __add__(self, other: "Group") -> "Group":
        return Group(self.transfers + other.transfers, self.bays + other.bays)

    def applied(self, building: Building, slots: Slots, goal: Slots) -> Slots:
        result = slots.copy()
        positions = [position for _, *ends in self.transfers for position in ends if position is not None]
        result.sku[positions] = goal.sku[positions]
        for bay in self.bays:
            result.division[building.bays[bay]] = goal.division[building.bays[bay]]
        return result


def groups_between(building: Building, start: Slots, goal: Slots) -> list[Group]:
    is_redivided = start.division != goal.division
    changed = np.flatnonzero((start.sku != goal.sku) | np.repeat(is_redivided, LEVELS)).tolist()
    lost, gained = defaultdict(list), defaultdict(list)
    for position in changed:
        lost[int(start.sku[position])].append(position)
        gained[int(goal.sku[position])].append(position)
    parent = {position: position for position in changed}

    def root(position: int) -> int:
        while parent[position] != position:
            parent[position] = parent[parent[position]]
            position = parent[position]
        return position

    def join(positions: list[int]) -> int:
        for position in positions[1:]:
            parent[root(position)] = root(positions[0])
        return positions[0]

    parts = []
    for sku in sorted((lost.keys() | gained.keys()) - {FREE}):
        sizes = {start.division[p // LEVELS] for p in lost[sku]} | {goal.division[p // LEVELS] for p in gained[sku]}
        kinds = {building.is_floor[p // LEVELS] for p in lost[sku] + gained[sku]}
        if len(sizes) > 1 or len(kinds) > 1:  # Half of such a change could leave the SKU short of space.
            join(lost[sku] + gained[sku])
        for source, target in zip_longest(lost[sku], gained[sku]):
            parts.append((join([p for p in (source, target) if p is not None]), Group([(sku, source, target)])))
    for bay in np.unique(building.bay[is_redivided]).tolist():
        parts.append((join(_positions(building, bay)), Group(bays=[bay])))
    groups: dict[int, Group] = defaultdict(Group)
    for position, part in parts:
        groups[root(position)].transfers += part.transfers
        groups[root(position)].bays += part.bays
    return list(groups.values())


def _positions(building: Building, bay: int) -> list[int]:
    return [int(location) * LEVELS + level for location in building.bays[bay] for level in range(LEVELS)]


def steps_of(building: Building, group: Group) -> list[Step]:
    """Each pallet goes straight to its target once that is free. Only when nothing can is one set aside."""
    leaving = {source: (sku, target) for sku, source, target in group.transfers if source is not None}
    arriving = {target: (sku, source) for sku, source, target in group.transfers if target is not None}
    undone = {bay: _positions(building, bay) for bay in group.bays}
    steps = [Step("remove", sku, source, None) for source, (sku, target) in leaving.items() if target is None]
    leaving = {source: pallet for source, pallet in leaving.items() if pallet[1] is not None}
    to_look_at = [*arriving, *(positions[0] for positions in undone.values())][::-1]
    while to_look_at or leaving:
        if not to_look_at:
            source = next((p for positions in undone.values() for p in positions if p in leaving), next(iter(leaving)))
            sku, target = leaving.pop(source)
            assert target is not None
            steps.append(Step("move", sku, source, STAGED))
            arriving[target] = sku, STAGED
            to_look_at.append(source)
        position = to_look_at.pop()
        bay = int(building.bay[position // LEVELS])
        if bay in undone and not any(p in leaving for p in undone[bay]):
            steps.append(Step("divide", None, None, undone[bay][0]))
            to_look_at += undone.pop(bay)[::-1]
        elif bay not in undone and position in arriving and position not in leaving:
            sku, origin = arriving.pop(position)
            steps.append(Step("place" if origin is None else "move", sku, origin, position))
            if origin is not None and origin != STAGED:
                del leaving[origin]
                to_look_at.append(origin)
    return steps
