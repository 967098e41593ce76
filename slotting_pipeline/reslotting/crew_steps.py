"""A part of a plan as steps that can be carried out from top to bottom."""

from collections import defaultdict
from typing import NamedTuple

from slotting_pipeline.reslotting.parts import Part, Transfer
from slotting_pipeline.warehouse.site import Site

STAGED = -2


class Step(NamedTuple):
    action: str
    transfer: Transfer | None
    source: int | None
    target: int | None
    """Positions, or STAGED. A bay to divide is named by its first position."""
    division: int | None = None
    """Of a bay to divide."""


def steps_of(site: Site, part: Part) -> list[Step]:
    """Returns the steps. A pallet goes straight to its target once that is free, and to staging only when none can."""
    table = site.positions
    building = site.building
    steps = [Step("remove", transfer, transfer.source, None) for transfer in part.transfers if transfer.target is None]
    arriving = {transfer.target: transfer for transfer in part.transfers if transfer.target is not None}
    leaving = {transfer.source: transfer for transfer in arriving.values() if transfer.source is not None}
    undone = {bay: table.of_locations(building.bays[bay]).tolist() for bay in part.bays}
    waiting = defaultdict[int, list[int]](list)
    for target, sources in part.awaited.items():
        for source in sources:
            waiting[source].append(target)
    to_look_at = [*arriving, *(positions[0] for positions in undone.values())][::-1]
    while to_look_at or leaving:
        if not to_look_at:
            source = next((p for positions in undone.values() for p in positions if p in leaving), next(iter(leaving)))
            steps.append(Step("move", leaving.pop(source), source, STAGED))
            to_look_at += [*waiting[source], source]
        position = to_look_at.pop()
        bay = int(building.bay[table.location[position]])
        to_be_emptied = [position, *part.awaited.get(position, ())]
        if bay in undone and not any(p in leaving for p in undone[bay]):
            steps.append(Step("divide", None, None, undone[bay][0], part.bays[bay]))
            to_look_at += undone.pop(bay)[::-1]
        elif bay not in undone and position in arriving and leaving.keys().isdisjoint(to_be_emptied):
            transfer = arriving.pop(position)
            if transfer.source is None:
                steps.append(Step("place", transfer, None, position))
            elif leaving.pop(transfer.source, None):
                steps.append(Step("move", transfer, transfer.source, position))
                to_look_at += [*waiting[transfer.source], transfer.source]
            else:
                steps.append(Step("move", transfer, STAGED, position))
    return steps


def changes_of(steps: list[Step]) -> list[Transfer]:
    """Returns what each step does to the positions, for which staging is none."""
    return [
        Transfer(step.transfer.sku, *(None if end == STAGED else end for end in (step.source, step.target)))
        for step in steps
        if step.transfer
    ]
