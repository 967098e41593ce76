"""The safety limits in a form that follows a move. No SKU may enter a position where it would be in breach."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import inlined
from slotting_pipeline.compiled.records import Record
from slotting_pipeline.search.state import State
from slotting_pipeline.warehouse.layouts import FREE, Slots
from slotting_pipeline.warehouse.safety import bay_of, stock_of
from slotting_pipeline.warehouse.safety_limits import ROUNDING_KG
from slotting_pipeline.warehouse.site import Site


class SafetyState(NamedTuple):
    """The fields that `SafetyLimits` also has are explained there."""

    group: np.ndarray
    conflicts: np.ndarray
    is_hazardous: np.ndarray
    spot: np.ndarray
    first_near: np.ndarray
    near: np.ndarray
    """The spots that are near each spot, from its `first_near` on."""
    neighbours: np.ndarray
    bay: np.ndarray
    turn_kg: np.ndarray
    """By SKU and type of position. No rows where no bay has a limit."""
    room_kg: np.ndarray
    """By bay."""


def safety_state(site: Site, slots: Slots) -> SafetyState:
    limits = site.safety_limits
    table = site.positions
    sku, position = stock_of(site, slots)
    turn_kg = np.zeros((0, 0))
    # Half the allowance for rounding, so that a layout which passes here also passes a fresh count.
    room_kg = limits.bay_max_kg + ROUNDING_KG / 2
    if limits.limits_bays:
        turn_kg = site.most_turn_kg
        np.subtract.at(room_kg, bay_of(site, position), turn_kg[sku, table.type[position]] * table.turns[position])
    return SafetyState(
        limits.group,
        limits.conflicts,
        limits.is_hazardous,
        limits.spot,
        limits.near.indptr.astype(np.int64, copy=False),
        limits.near.indices.astype(np.int64, copy=False),
        limits.neighbours(sku, table.location[position]),
        limits.bay,
        turn_kg,
        room_kg,
    )


@inlined
def count_if_safe(safety: SafetyState, state: State) -> bool:
    """Returns whether the move that was begun is safe. If so, it is counted."""
    count_changes(safety, state, 1)
    is_safe = True
    for change in state.move.changes[: state.move.tally[0].changes]:
        is_safe &= change.new == FREE or _is_safe(safety, change.new, state.problem.positions[change.position])
    if not is_safe:
        count_changes(safety, state, -1)
    return is_safe


@inlined
def count_changes(safety: SafetyState, state: State, sign: int) -> None:
    """Counts the SKUs that now stand in the move's positions, in place of the old ones. A sign of -1 undoes that."""
    for change in state.move.changes[: state.move.tally[0].changes]:
        place = state.problem.positions[change.position]
        _count(safety, change.old, place, -sign)
        _count(safety, state.solution.faces[change.position].sku, place, sign)


@inlined
def _count(safety: SafetyState, sku: int, place: Record, sign: int) -> None:
    if sku == FREE:
        return
    if len(safety.turn_kg):
        safety.room_kg[safety.bay[place.location]] -= sign * safety.turn_kg[sku, place.type] * place.turns
    if safety.is_hazardous[sku]:
        spot = safety.spot[place.location]
        for at in range(safety.first_near[spot], safety.first_near[spot + 1]):
            for group in range(len(safety.conflicts)):
                safety.neighbours[safety.near[at], group] += sign * safety.conflicts[safety.group[sku], group]


@inlined
def _is_safe(safety: SafetyState, sku: int, place: Record) -> bool:
    group = safety.group[sku]
    is_apart = safety.neighbours[safety.spot[place.location], group] == safety.conflicts[group, group]
    return is_apart and safety.room_kg[safety.bay[place.location]] >= 0
