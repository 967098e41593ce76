"""A list of open steps as it is put together, and the floor that they lead to."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from slotting_pipeline.floor.floor_state import Floor, Position, StepRow, source_of, target_of
from slotting_pipeline.reslotting.crew_steps import STAGED, Step, steps_of
from slotting_pipeline.reslotting.move_list import step_row
from slotting_pipeline.reslotting.parts import Part, Transfer, chains_between
from slotting_pipeline.reslotting.stages import ROUNDING_MINUTES
from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.warehouse.layouts import Slots, to_slots

Reason = Callable[[Transfer], str]
FORCED = {"forced": True, "counted": False}
CHOSEN = {"forced": False, "counted": True}


@dataclass
class Numbers:
    """The highest that any sheet of the plan has had."""

    step: int = 0
    group: int = 0
    stage: int = 0

    @classmethod
    def after(cls, moves: pl.DataFrame) -> "Numbers":
        return cls(*moves.select(pl.max("step", "group", "stage").fill_null(0)).row(0))


class StepList:
    """Steps that are kept have their old numbers. New ones get new numbers, and stages of their own."""

    def __init__(self, task: Task, floor: Floor, numbers: Numbers) -> None:
        self.task = task
        self.floor = floor.copy()
        """After all the steps so far."""
        self.rows: list[dict[str, Any]] = []
        self._numbers = numbers
        self._stage_minutes: float | None = None
        """The work of the newest stage, while further new steps may join it."""

    def slots(self) -> Slots:
        return to_slots(self.task.site, self.floor.layout(), self.task.names).copy()

    def keep(self, steps: Iterable[StepRow]) -> None:
        for step in steps:
            self.end_stage()
            self.rows.append(dict(step))
            self.floor.carry_out(step)

    def end_stage(self) -> None:
        self._stage_minutes = None

    def change_to(self, layout: Slots, reason: Reason, columns: StepRow) -> None:
        """Adds the steps to that layout, along the walk."""
        for chain in self.chains_to(layout):
            self.add_chain(chain, reason, columns)

    def chains_to(self, layout: Slots) -> list[list[Part]]:
        site = self.task.site
        chains = chains_between(site, self.slots(), layout)
        return sorted(chains, key=lambda chain: site.positions.point[chain[0].positions(site)].min())

    def add_chain(self, chain: list[Part], reason: Reason, columns: StepRow) -> None:
        """`columns` has further values for each of its steps."""
        for part in chain:
            self.add_group(steps_of(self.task.site, part), reason, columns)

    def add_group(self, steps: list[Step], reason: Reason, columns: StepRow) -> None:
        """Nothing may be set aside after the last of the steps that was not before the first."""
        rows = [step_row(self.task, step, self._reason_for(step, reason)) for step in steps]
        minutes = sum(row["labour_minutes"] for row in rows)
        limit = 60 * self.task.site.settings.reslot.stage_hours + ROUNDING_MINUTES
        numbers = self._numbers
        if self._stage_minutes is None or self._stage_minutes + minutes > limit:
            numbers.stage += 1
            self._stage_minutes = 0
        self._stage_minutes += minutes
        numbers.group += 1
        for step, row in zip(steps, rows, strict=True):
            numbers.step += 1
            row |= {"step": numbers.step, "group": numbers.group, "stage": numbers.stage, "done": False}
            row |= {"km_saved": 0.0, "hours_saved": 0.0, "due_date": None, "promotion": None, **columns}
            row["counted"] &= step.target != STAGED
            self.floor.carry_out(row)
            row["can_pause"] = step is steps[-1] and not self.floor.staged.total()
            self.rows.append(row)

    def number_of(self, position: Position) -> int:
        """Returns the position as the search numbers it, with the beams that it has by now."""
        location, level = position
        site = self.task.site
        return int(site.positions.at(site.building.index[location], self.floor.division_of(location), level))

    def _reason_for(self, step: Step, reason: Reason) -> str | None:
        return reason(step.transfer) if step.transfer and step.target != STAGED else None


def positions_used_by(task: Task, steps: Iterable[StepRow]) -> np.ndarray:
    """Returns whether any of the steps fills or empties each position, or changes the beams of its bay.

    A step's source does not name its division, so a position counts in every division of its location.
    """
    building = task.site.building
    table = task.site.positions
    is_used = np.zeros((task.site.locations.height, table.level.max() + 1), bool)
    for step in steps:
        if step["action"] == "divide":
            is_used[building.bays[building.bay[building.index[step["to_location"]]]]] = True
        for location, level in filter(None, (source_of(step), target_of(step))):
            is_used[building.index[location], level] = True
    return is_used[table.location, table.level]
