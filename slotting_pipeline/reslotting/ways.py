"""The way from the floor toward a layout: its steps in order, as far as they pay."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

from slotting_pipeline.reslotting.forced import Forced
from slotting_pipeline.reslotting.grouping import Group, grouped
from slotting_pipeline.reslotting.ordering import best_first
from slotting_pipeline.reslotting.parking import Parking
from slotting_pipeline.reslotting.parts import Part, Transfer, beam_changes, chains_between, transfers_between
from slotting_pipeline.reslotting.rehearsal import Rehearsal
from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.search.constraints import Constraints
from slotting_pipeline.warehouse.layouts import Slots, with_empty_bays_as


@dataclass(frozen=True)
class ForcedSteps:
    transfers: dict[Transfer, str]
    """With the reason of each."""
    bays: dict[int, int]
    """With the new division of each."""

    def chosen(self, part: Part) -> Part:
        """Returns the part without its forced steps."""
        transfers = [transfer for transfer in part.transfers if transfer not in self.transfers]
        return Part(transfers, {bay: division for bay, division in part.bays.items() if self.bays.get(bay) != division})

    def are_in(self, part: Part) -> bool:
        return self.chosen(part).size < part.size


@dataclass(frozen=True)
class Way:
    task: Task
    goal: Slots
    groups: list[Group]
    """They may stop short of the goal."""
    forced: ForcedSteps

    @cached_property
    def parts(self) -> list[Part]:
        return [rated.part for group in self.groups for rated in group]

    @cached_property
    def layout(self) -> Slots:
        """After all its steps."""
        layout = self.task.start.copy()
        for part in self.parts:
            part.carry_out(self.task.site, layout)
        return layout

    @cached_property
    def counted_steps(self) -> int:
        return sum(self.forced.chosen(part).size for part in self.parts)

    @property
    def work_s(self) -> float:
        return sum(map(self.task.work_s, self.parts))

    @property
    def chosen_work_s(self) -> float:
        """Of the steps that are not forced."""
        return sum(self.task.work_s(self.forced.chosen(part)) for part in self.parts)

    @property
    def forced_groups(self) -> int:
        """How many of the first groups must be carried out."""
        forced = (number for number, group in enumerate(self.groups, 1) if any(rated.is_forced for rated in group))
        return max(forced, default=0)

    def followed_by(self, rest: "Way") -> "Way":
        """`rest` starts where this way ends."""
        if not rest.groups:
            return self
        forced = ForcedSteps(self.forced.transfers | rest.forced.transfers, self.forced.bays | rest.forced.bays)
        return Way(self.task, rest.goal, self.groups + rest.groups, forced)

    def first(self, groups: int) -> "Way":
        return self if groups == len(self.groups) else replace(self, groups=self.groups[:groups])

    def within(self, budget: int) -> "Way | None":
        """Returns as many of its groups as the budget allows, or None where that would leave out forced steps."""
        steps = 0
        for done, group in enumerate(self.groups):
            steps += sum(self.forced.chosen(rated.part).size for rated in group)
            if steps > budget:
                return self.first(done) if done >= self.forced_groups else None
        return self


def way_toward(
    task: Task, goal: Slots, forced: Forced, constraints: Constraints, *, must_pay: bool, is_whole_layout: bool
) -> Way:
    """With `must_pay`, last steps that do not pay back in time are left out.

    `is_whole_layout` says that the goal was not searched from `forced.slots`, and so makes room in its own way.
    """
    goal = with_empty_bays_as(task.site, goal, task.start.division)
    chains = chains_between(task.site, task.start, goal, keeps_capacity=task.needs.space.is_given)
    if not chains:
        return Way(task, goal, [], ForcedSteps({}, {}))
    rehearsal = Rehearsal(task, goal, constraints.tolerating(goal), task.site.work)
    parking = Parking(task, rehearsal.search.problem, goal, chains)
    parts = parking.short_parts()
    steps = _forced_steps(task, goal, forced, is_whole_layout)
    for leg, transfer in parking.whole_transfer.items():
        if transfer in steps.transfers:
            steps.transfers[leg] = steps.transfers[transfer]
    ordered = best_first(rehearsal, parts, steps.are_in)
    return Way(task, goal, grouped(ordered, task.payback_periods, must_pay), steps)


def _forced_steps(task: Task, goal: Slots, forced: Forced, is_whole_layout: bool) -> ForcedSteps:
    """Each SKU has as many as on the way to `forced.slots`: first those that leave a position which it must leave."""
    allowance = task.steps_by_sku(forced.slots)
    bays = beam_changes(task.site, task.start, forced.slots)
    if is_whole_layout:
        allowance[list(forced.making_room)] = 0
        bays.clear()
    by_sku = defaultdict[int, list[Transfer]](list)
    for transfer in transfers_between(task.site, task.start, goal):
        by_sku[transfer.sku].append(transfer)
    transfers: dict[Transfer, str] = {}
    for sku, own in by_sku.items():
        own.sort(key=lambda transfer: transfer.source is not None and forced.slots.sku[transfer.source] == transfer.sku)
        transfers |= dict.fromkeys(own[: allowance[sku]], forced.reasons.get(sku, ""))
    return ForcedSteps(transfers, bays)
