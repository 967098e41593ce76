"""Why a step is made, in words for the crew."""

import numpy as np

from slotting_pipeline.errors import counted
from slotting_pipeline.reslotting.parts import Transfer
from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.reslotting.ways import Way
from slotting_pipeline.warehouse.layouts import FREE, Slots
from slotting_pipeline.warehouse.positions import CASE, PIECE

MOVES_ON_LATER = "A later step moves it on."
CLEARLY_NEARER = 0.8
"""A trip of this share of the old one, or less, is worth naming."""


def reason_for(way: Way, transfer: Transfer) -> str:
    task = way.task
    sku, source, target = transfer
    name = task.names[sku]
    if target is not None and way.layout.sku[target] != sku:
        why = way.forced.transfers.get(transfer, "is picked from here for now")
        return f"SKU {name} {why}. {MOVES_ON_LATER}"
    if transfer in way.forced.transfers:
        return f"SKU {name} {way.forced.transfers[transfer]}."
    successor = FREE if source is None else int(way.layout.sku[source])
    if target is None and sku not in way.layout.sku:
        why = "that takes less work" if successor == FREE else f"{task.names[successor]} gains more from this position"
        return f"SKU {name} is picked from the reserve from now on, since {why}."
    positions_gained = int((way.layout.sku == sku).sum() - (task.start.sku == sku).sum())
    if target is None and positions_gained >= 0:
        return f"SKU {name} gives up this position, and gets another in a step of its own."
    if source is None and positions_gained <= 0:
        return f"SKU {name} gets this position in place of one that it gives up in another step."
    if target is None:
        use = "keeping this one would only add work" if successor == FREE else f"{task.names[successor]} takes this one"
        return f"SKU {name} has enough space elsewhere, and {use}."
    if source is None:
        return _reason_to_add(task, sku, target)
    return _reason_to_move(way, sku, source, target, successor)


def cases_that_fit(task: Task, sku: int, position: int) -> int:
    """Returns no more than sell within the SKU's shelf life."""
    fitting = task.site.cases_at(np.array(sku), np.array(position)) * task.site.positions.turns[position]
    return int(min(fitting, task.needs.workload.most_stock[sku]))


def _reason_to_add(task: Task, sku: int, target: int) -> str:
    name = task.names[sku]
    if sku not in task.start.sku:
        return f"SKU {name} gets a position, so that it need not be picked from the reserve."
    is_piece = task.site.positions.pick_unit == PIECE
    has_this_kind = (is_piece[task.start.sku == sku] == is_piece[target]).any()
    if has_this_kind:
        return f"SKU {name} gets one more position, so that it runs out less often."
    if is_piece[target]:
        return f"SKU {name} gets a face for pieces, so that they are not picked from its cases."
    return f"SKU {name} gets a face for whole cases, so that they do not empty its face for pieces."


def _room(task: Task, layout: Slots, sku: int) -> int:
    return sum(cases_that_fit(task, sku, position) for position in np.flatnonzero(layout.sku == sku).tolist())


def _reason_to_move(way: Way, sku: int, source: int, target: int, successor: int) -> str:
    """The first that holds. Where none of the plain ones does, only the tours or the waiting can have gained."""
    task = way.task
    name = task.names[sku]
    table = task.site.positions
    building = task.site.building
    workload = task.needs.workload
    makes_way = successor not in (FREE, sku)
    if makes_way and workload.visits[successor] > workload.visits[sku]:
        return f"SKU {name} makes way for {task.names[successor]}, which is picked more often."
    before, after = (cases_that_fit(task, sku, position) for position in (source, target))
    if after > before:
        room = counted(after, task.site.case_word)
        return f"SKU {name} has room for {room} here instead of {before:,}, and so needs fewer refills."
    if table.pick_unit[source] == CASE and table.pick_unit[target] == PIECE:
        return f"SKU {name} is ordered in pieces, and here no case has to be opened for them."
    if table.reach_s[target] < table.reach_s[source]:
        return f"SKU {name} is easier to reach here."
    old, new = table.location[[source, target]]
    if building.exit_trip_m[new] <= CLEARLY_NEARER * building.exit_trip_m[old]:
        return f"SKU {name} stands nearer to an exit here."
    if makes_way and _room(task, way.layout, successor) > _room(task, task.start, successor):
        return f"SKU {name} makes way for {task.names[successor]}, which gets more room there."
    refills = workload.cases[sku] // max(before, 1)
    saved_m = refills * (building.refill_trip_m[old] - building.refill_trip_m[new])
    added_m = workload.visits[sku] * max(building.exit_trip_m[new] - building.exit_trip_m[old], 0)
    if saved_m > added_m and building.refill_trip_m[new] <= CLEARLY_NEARER * building.refill_trip_m[old]:
        return f"SKU {name} stands nearer to the reserve here, so its refills are quicker."
    if task.site.has_waiting:
        return f"Pickers go less far for {name} here, or wait less for each other."
    return f"Pickers go less far out of their way for {name} here."
