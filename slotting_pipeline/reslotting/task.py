"""What re-slotting starts from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from slotting_pipeline.reslotting.parts import Part
from slotting_pipeline.search.needs import Needs
from slotting_pipeline.search.parameters import Parameters
from slotting_pipeline.warehouse.layouts import Slots, to_slots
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

    @property
    def payback_days(self) -> float:
        """The time within which a step must pay back."""
        return max(self.site.settings.reslot.payback_days, self.period_days)

    @property
    def payback_periods(self) -> float:
        """How many times the workload is done in that time."""
        return self.payback_days / self.workload_days

    def work_s(self, part: Part) -> float:
        return 60 * self.site.settings.reslot.crew_minutes(len(part.transfers), len(part.bays))

    @cached_property
    def names(self) -> list[str]:
        """Of the SKUs by number. Those that the master lacks come after those that it has."""
        return [*self.site.sku_index, *sorted(set(self.layout["sku"].drop_nulls()) - self.site.sku_index.keys())]

    @cached_property
    def start(self) -> Slots:
        return to_slots(self.site, self.layout, self.names)

    def steps_by_sku(self, goal: Slots) -> np.ndarray:
        """Returns each SKU's steps from the start to `goal`. A lost and a gained position make one step, a move."""
        changed = self.start.sku != goal.sku
        counts = [
            np.bincount(slots.sku[changed] + 1, minlength=len(self.names) + 1)[1:] for slots in (self.start, goal)
        ]
        return np.maximum(*counts)[: self.site.skus.height]

    def changed_bays(self, goal: Slots) -> np.ndarray:
        return np.unique(self.site.building.bay[self.start.division != goal.division])
