"""What re-slotting starts from."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from slotting_pipeline.reslotting.parts import Part
from slotting_pipeline.search.needs import Needs
from slotting_pipeline.search.parameters import Parameters
from slotting_pipeline.warehouse.layouts import Slots, to_layout, to_slots
from slotting_pipeline.warehouse.site import Site


@dataclass(frozen=True)
class Task:
    site: Site
    layout: pl.DataFrame
    demand: pl.DataFrame
    needs: Needs
    period_days: int
    workload_days: float
    """That the workload stands for. They are fewer than the period's in hindsight, if orders are missing."""
    parameters: Parameters
    reached: Slots | None = None
    """`layout` as earlier steps have left it. Of SKUs that shared a position, each is then still in its own twin."""

    @property
    def payback_days(self) -> float:
        """The time within which a step must pay back."""
        return max(self.site.settings.reslot.payback_days, self.period_days)

    @property
    def payback_periods(self) -> float:
        """How many times the workload is done in that time."""
        return self.payback_days / self.workload_days

    @property
    def move_price_s(self) -> float:
        """What a move must save to be worth making."""
        return self.parameters.payback_margin * 60 * self.site.settings.reslot.move_minutes

    def going_on_from(self, slots: Slots) -> "Task":
        """Returns the task of the steps after those to `slots`. A new SKU that got a position keeps one."""
        workload = self.needs.workload
        was_placed = np.isin(np.arange(self.site.skus.height), np.setdiff1d(slots.sku, self.start.sku))
        workload = workload._replace(is_optional=workload.is_optional & ~(self.needs.is_new & was_placed))
        layout = to_layout(self.site, slots, self.names)
        return replace(self, layout=layout, reached=slots, needs=self.needs._replace(workload=workload))

    def work_s(self, part: Part) -> float:
        return 60 * self.site.settings.reslot.crew_minutes(len(part.transfers), len(part.bays))

    @cached_property
    def names(self) -> list[str]:
        """Of the SKUs by number. Those that the master lacks come after those that it has."""
        return [*self.site.sku_index, *sorted(set(self.layout["sku"].drop_nulls()) - self.site.sku_index.keys())]

    @cached_property
    def start(self) -> Slots:
        return self.reached or to_slots(self.site, self.layout, self.names)

    def steps_by_sku(self, goal: Slots) -> np.ndarray:
        """Returns each SKU's steps from the start to `goal`. A lost and a gained position make one step, a move."""
        changed = self.start.sku != goal.sku
        counts = [
            np.bincount(slots.sku[changed] + 1, minlength=len(self.names) + 1)[1:] for slots in (self.start, goal)
        ]
        return np.maximum(*counts)[: self.site.skus.height]

    def changed_bays(self, goal: Slots) -> np.ndarray:
        return np.unique(self.site.building.bay[self.start.division != goal.division])

    def chosen_changes(self, ready: Slots, goal: Slots) -> tuple[int, int]:
        """Returns the moves and the beam changes to `goal`, besides the forced ones that lead to `ready`."""
        moves = np.maximum(self.steps_by_sku(goal) - self.steps_by_sku(ready), 0).sum()
        return int(moves), len(np.setdiff1d(self.changed_bays(goal), self.changed_bays(ready)))

    def chosen_work_s(self, ready: Slots, goal: Slots) -> float:
        return 60 * self.site.settings.reslot.crew_minutes(*self.chosen_changes(ready, goal))
