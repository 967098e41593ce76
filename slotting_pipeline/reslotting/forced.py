"""The changes that must be made whatever they cost."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from slotting_pipeline.errors import InputError, listed
from slotting_pipeline.journal import Journal
from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.search.constraints import Constraints
from slotting_pipeline.search.mending import mend_floor
from slotting_pipeline.search.placing import Placer, PlanUnderWay
from slotting_pipeline.search.problem import capacities, make_problem
from slotting_pipeline.warehouse.breaches import described, worse_breaches
from slotting_pipeline.warehouse.layouts import FREE, Slots, to_layout
from slotting_pipeline.warehouse.safety import forbidden_neighbours, in_breach, is_safe, stock_of

_MISFIT = {
    "zone": "stands outside its zone",
    "size": "does not fit its position",
    "load limit": "is too heavy for its position",
    "max_division": "does not fit its position",
}
_UNWANTED = {"inactive": "is discontinued", "dormant": "was not ordered for over a year"}


class Forced(NamedTuple):
    slots: Slots
    """One way of making them. The search may find each SKU a better target."""
    reasons: dict[int, str]
    """By SKU; each completes a sentence that starts with its name."""
    making_room: set[int]
    """The SKUs that change only to make room for another."""


def forced_changes(
    task: Task,
    slots: Slots,
    constraints: Constraints,
    journal: Journal,
    only: np.ndarray | None = None,
    plan: PlanUnderWay | None = None,
) -> Forced:
    """Returns a copy of `slots` in which every SKU that needs a position has one where it may stand.

    `only` says by SKU whose needs count. Any other SKU changes only to make room for those, or for a safety limit.
    """
    site = task.site
    counts = np.zeros(len(task.names) + 1, bool)  # The last entry is that of FREE.
    counts[: site.skus.height] = True if only is None else only
    forced = Forced(slots.copy(), {}, set())
    _clear(task, forced, counts, journal)
    _pin(task, forced, counts)
    problem = make_problem(site, site.work, task.needs.workload, forced.slots)
    new_placer = partial(Placer, site, problem, constraints, plan=plan)
    if not is_safe(site, forced.slots):
        _mend_breaches(task, forced, problem.positions["is_open"].copy(), new_placer)
        _require_safe_pins(task, forced.slots, slots)
    counts[list(forced.reasons)] = True
    placer = new_placer(forced.slots)
    _rehouse_misfits(task, forced, counts, placer, journal)
    _place_missing(task, forced, counts, placer, slots, journal)
    owed_cases = np.minimum(task.needs.space.least_cases, capacities(problem, slots))
    is_owed = owed_cases > capacities(problem, forced.slots)
    for sku in filter(is_owed.__getitem__, forced.reasons):
        placer.add_free_position(sku)
    _note_who_makes_room(task, forced, placer)
    return forced


def _note_who_makes_room(task: Task, forced: Forced, placer: Placer) -> None:
    for sku, other in placer.made_room_for.items():
        if sku not in forced.reasons:
            forced.reasons[sku] = f"makes room for {task.names[other]}"
            forced.making_room.add(sku)


def _clear(task: Task, forced: Forced, counts: np.ndarray, journal: Journal) -> None:
    """Takes out SKUs that get no position, and those in blocked locations."""
    site = task.site
    sku = forced.slots.sku
    for status, reason in _UNWANTED.items():
        is_unwanted = np.isin(sku, site.sku_indices(task.demand.filter(status=status)["sku"])) & counts[sku]
        forced.reasons.update(dict.fromkeys(sku[is_unwanted].tolist(), reason))
        sku[is_unwanted] = FREE
    is_blocked = site.building.is_blocked[site.positions.location] & (sku != FREE)
    if unknown := [task.names[number] for number in sku[is_blocked & (sku >= site.skus.height)]]:
        journal.warn(f"Blocked locations hold SKUs that are not in the master, and they stay: {listed(unknown)}.")
    is_blocked &= counts[sku]
    forced.reasons.update(dict.fromkeys(sku[is_blocked].tolist(), "stands in a blocked location"))
    sku[is_blocked] = FREE


def _pin(task: Task, forced: Forced, counts: np.ndarray) -> None:
    site = task.site
    division = forced.slots.division
    sku = forced.slots.sku
    for name, place in site.pins.rows():
        number = site.sku_index[name]
        location = site.building.index[place]
        levels = site.positions.at(location, division[location], np.arange(division[location]) + 1)
        if not counts[number]:
            continue
        is_elsewhere = (sku == number) & (site.positions.location != location)
        if is_elsewhere.any():
            sku[is_elsewhere] = FREE
            forced.reasons[number] = f"is pinned to {place}"
        if number in sku[site.positions.location == location]:
            continue
        target = levels[sku[levels].argmin()]
        if sku[target] >= site.skus.height:
            raise InputError(
                f"SKU {name} is pinned to {place}, which holds {task.names[sku[target]]}, a SKU that is not in the "
                "master. Add that SKU to the master, or pin elsewhere."
            )
        if sku[target] != FREE:
            forced.reasons.setdefault(int(sku[target]), f"makes way for the pinned SKU {name}")
        sku[target] = number
        forced.reasons[number] = "is pinned there"


def _mend_breaches(task: Task, forced: Forced, may_move: np.ndarray, new_placer: Callable[[Slots], Placer]) -> None:
    """A SKU that finds no safe position stays, and the others of its breach are tried instead."""
    site = task.site
    placer = new_placer(forced.slots.copy())
    while stuck := mend_floor(placer, may_move):
        may_move[stuck] = False
        placer = new_placer(forced.slots.copy())
    stock = stock_of(site, forced.slots)
    has_left = placer.slots.sku[stock.position] != stock.sku
    for sku in stock.sku[has_left & (forbidden_neighbours(site, stock) > 0)].tolist():
        forced.reasons.setdefault(sku, "is too near to goods that it must be kept apart from")
    for sku in stock.sku[has_left & in_breach(site, stock)].tolist():
        forced.reasons.setdefault(sku, "stands in a bay that is over its load limit")
    _note_who_makes_room(task, forced, placer)
    forced.slots.sku[:] = placer.slots.sku
    forced.slots.division[:] = placer.slots.division


def _require_safe_pins(task: Task, pinned: Slots, before: Slots) -> None:
    if not is_safe(task.site, pinned, before):
        breaches = worse_breaches(task.site, (to_layout(task.site, slots, task.names) for slots in (before, pinned)))
        raise InputError(
            f"A pin in raw/skus cannot be kept safely, since no other position was found for the stock around it. "
            f"With the pins, {described(breaches)}. Pin the SKU elsewhere or take its pin away, or add locations."
        )


def _rehouse_misfits(task: Task, forced: Forced, counts: np.ndarray, placer: Placer, journal: Journal) -> None:
    """A SKU leaves a position where it may not stand, unless that is its last and nothing else can be found."""
    site = task.site
    sku = forced.slots.sku
    stuck = []
    held = np.flatnonzero(counts[sku] & placer.problem.positions["is_open"])
    misfits = sku[held]
    limits = site.limits_at(sku[held], held)
    for at in np.flatnonzero(~np.all(list(limits.values()), axis=0)):
        position = held[at]
        number = int(misfits[at])
        if sku[position] != number:
            continue  # It has made room for another meanwhile.
        placer.put(position, FREE)
        is_served = number in sku or placer.place(number, keeps_rules=True) or task.needs.workload.is_optional[number]
        if is_served or placer.place(number, keeps_rules=False):
            forced.reasons.setdefault(
                number, _MISFIT[next(limit for limit, passes in limits.items() if not passes[at])]
            )
        else:
            placer.put(position, number)
            stuck.append(task.names[number])
    if stuck:
        journal.warn(
            f"These SKUs may not stand where they do, but stay, since no other position can be found: {listed(stuck)}."
        )


def _place_missing(
    task: Task, forced: Forced, counts: np.ndarray, placer: Placer, before: Slots, journal: Journal
) -> None:
    """One position for each SKU that has none, the busiest first.

    Where the reserve can serve a SKU, the search decides whether it earns one. It gets one here only if it has just
    lost its own, or if it is new, since no past order can show what a new SKU needs.
    """
    needs = task.needs
    rule_breakers = list[int]()
    left_out = list[int]()
    can_stand = needs.is_wanted & (placer.problem.holds > 0).any(axis=1)
    missing = np.setdiff1d(np.flatnonzero(can_stand & counts[: len(can_stand)]), forced.slots.sku)
    for sku in sorted(missing.tolist(), key=lambda number: (needs.is_new[number], -needs.workload.visits[number])):
        if needs.workload.is_optional[sku]:
            is_owed_one = sku in before.sku or (needs.is_new[sku] and sku not in task.start.sku)
            if is_owed_one and placer.place(sku, keeps_rules=True):
                forced.reasons.setdefault(sku, "needs a position")
            continue
        forced.reasons.setdefault(sku, "needs a position")
        if placer.place(sku, keeps_rules=True):
            continue
        (rule_breakers if placer.place(sku, keeps_rules=False) else left_out).append(sku)
    if rule_breakers:
        journal.warn(
            f"No position that keeps the rules could be found for {listed(task.names[s] for s in rule_breakers)}."
        )
    if left_out:
        journal.caution(
            f"The building as it stands has no room for {listed(task.names[sku] for sku in left_out)}. Unblock "
            "locations, make more of them divisible, or mark SKUs as not active. Or set picking.from_reserve = true, "
            "and the plan chooses which SKUs are picked from the reserve."
        )
