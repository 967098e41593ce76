"""Keeps as many steps of a printed stage as the floor allows.

New steps never join a printed stage. What stands in its way is moved just before it, and a SKU that was not where its
step expected it is moved just after it.
"""

from typing import Any

import numpy as np

from slotting_pipeline.floor.floor_state import Face, Floor, StepRow, source_of, target_of
from slotting_pipeline.reslotting.crew_steps import STAGED, Step
from slotting_pipeline.reslotting.parts import Transfer
from slotting_pipeline.schemas.inputs import STAGING
from slotting_pipeline.updating.safe_steps import is_safe_step
from slotting_pipeline.updating.spare_positions import SparePositions
from slotting_pipeline.updating.step_list import FORCED, StepList, positions_used_by
from slotting_pipeline.warehouse.layouts import Slots


class PrintedStages:
    """Adds them to `steps`, one after another."""

    def __init__(self, steps: StepList, spare: SparePositions, goal: set[Face], open_steps: list[StepRow]) -> None:
        self._steps = steps
        self._task = steps.task
        self._spare = spare
        self._goal = goal
        self._to_come = list(open_steps)
        self._dated = [step for step in open_steps if step["due_date"]]
        """Their positions stay theirs even once they are added, so that no other work waits for their dates."""
        self._placed_later = set[str]()
        """The SKUs that a stage after the present one brings from the reserve."""
        self._pins = dict(self._task.site.pins.rows())
        spare.is_needed_later = positions_used_by(self._task, self._to_come)

    def add(self, stage: list[StepRow]) -> None:
        is_dated = stage[0]["due_date"] is not None
        kept = [step for step in stage if self._is_still_wanted(step)]
        is_barred = positions_used_by(self._task, stage)
        self._placed_later = {step["sku"] for step in self._to_come[len(stage) :] if step["action"] == "place"}
        while (failing := self._first_failing(kept, is_barred, may_clear=not is_dated)) is not None:
            kept.remove(failing)
        self._steps.keep(_with_pauses(stage, kept))
        self._to_come = self._to_come[len(stage) :]
        self._spare.is_needed_later = positions_used_by(self._task, [*self._to_come, *self._dated])
        for step in stage:
            if step not in kept and not is_dated and self._is_still_wanted(step):
                self._make_up_for(step)

    def _is_still_wanted(self, step: StepRow) -> bool:
        """Whether today's files allow it, wherever the stock stands."""
        site = self._task.site
        building = site.building
        if step["action"] == "divide":
            bay = building.bays[building.bay[building.index[step["to_location"]]]]
            is_set = self._steps.floor.division_of(step["to_location"]) == step["division"]
            return bool((building.is_divisible[bay] & ~building.is_blocked[bay]).all()) and not is_set
        pin = self._pins.get(step["sku"])
        target = target_of(step)
        if target is None:
            return pin is None or pin != step["from_location"] or step["to_location"] == STAGING
        location = building.index[target[0]]
        sku = site.sku_index.get(step["sku"])
        if sku is None:
            return step["action"] == "move" and not building.is_blocked[location]
        if pin is not None:
            return bool(pin == target[0])
        position = site.positions.at(location, step["division"], target[1])
        fits = all(site.limits_at(np.array(sku), position).values())
        return bool(fits and self._task.needs.is_wanted[sku] and not building.is_blocked[location])

    def _first_failing(self, kept: list[StepRow], is_barred: np.ndarray, may_clear: bool) -> StepRow | None:
        """Returns the first step that must be given up. It clears the way for any other."""
        while True:
            floor = self._steps.floor.copy()
            for step in kept:
                if obstacle := floor.obstacle(step):
                    if may_clear and self._clear(obstacle.in_the_way, step, is_barred):
                        break
                    return step
                if not is_safe_step(self._task.site, floor, step):
                    return step
                floor.carry_out(step)
            else:
                failing = self._leaving_stock_without_a_place(kept, floor)
                set_aside = sorted(floor.staged.elements())
                if failing or not set_aside:
                    return failing
                # The crew has set it aside already, so it gets a new step.
                self._take_from_staging(set_aside[0], is_barred)

    def _leaving_stock_without_a_place(self, kept: list[StepRow], after: Floor) -> StepRow | None:
        for sku in sorted(after.staged.elements()):
            setting_aside = [step for step in kept if step["sku"] == sku and step["to_location"] == STAGING]
            if setting_aside:
                return setting_aside[-1]
        for step in kept:
            if (
                step["action"] == "remove"
                and self._needs_a_position(step["sku"])
                and not after.positions_of(step["sku"])
            ):
                return step
        return None

    def _needs_a_position(self, name: str) -> bool:
        needs = self._task.needs
        sku = self._task.site.sku_index.get(name)
        if sku is None or not needs.is_wanted[sku]:
            return False
        if not needs.workload.is_optional[sku]:
            return True
        # A plan may leave a SKU to the reserve for some stages.
        return name not in self._placed_later and any(face[2] == name for face in self._goal)

    def _clear(self, faces: tuple[Face, ...], step: StepRow, is_barred: np.ndarray) -> bool:
        """Moves them to free positions before the stage, if all of them can be."""
        steps = self._steps
        index = self._task.site.sku_index
        for location, level, name in faces:
            stays = name not in index or self._pins.get(name) == location or name == step["sku"]
            if stays or name not in steps.floor.skus_in((location, level)):
                return False
        layout = steps.slots()
        is_barred = is_barred.copy()
        transfers = []
        for face in faces:
            location, level, name = face
            target = self._expected_position(face, layout)
            if target is None:
                target = self._spare.best(index[name], layout, is_barred)
            if target is None:
                return False
            is_barred[target] = True
            layout.sku[target] = index[name]
            transfers.append(Transfer(index[name], steps.number_of((location, level)), target))
        for transfer in transfers:
            self._add(transfer, f"makes way for step {step['step']}", FORCED)
        return bool(transfers)

    def _expected_position(self, face: Face, layout: Slots) -> int | None:
        """Returns where the printed steps take a misplaced SKU to be, if it can stand there until they move it."""
        name = face[2]
        floor = self._steps.floor
        site = self._task.site
        own_step = next((step for step in self._to_come if step["sku"] == name), None)
        if own_step:
            expected = source_of(own_step)
            earlier = self._to_come[: self._to_come.index(own_step)]
        else:
            expected = min((goal[:2] for goal in self._goal - floor.faces() if goal[2] == name), default=None)
            earlier = self._to_come
        if expected is None or expected not in floor.positions_in(expected[0]):
            return None
        position = self._steps.number_of(expected)
        is_free = position in self._spare.free_for(site.sku_index[name], layout)
        return position if is_free and not positions_used_by(self._task, earlier)[position] else None

    def _take_from_staging(self, name: str, is_barred: np.ndarray) -> None:
        steps = self._steps
        sku = self._task.names.index(name)
        layout = steps.slots()
        is_wanted = name in self._task.site.sku_index and self._task.needs.is_wanted[sku]
        target = self._spare.best(sku, layout, is_barred) if is_wanted else None
        step = Step("remove" if target is None else "move", Transfer(sku, None, target), STAGED, target)
        steps.add_group([step], lambda _: f"SKU {name} was set aside, and cannot go where it was to.", FORCED)

    def _make_up_for(self, step: StepRow) -> None:
        """A new step does what this one was to do, from where the SKU really stands."""
        name = step["sku"]
        if name not in self._task.site.sku_index or step["to_location"] == STAGING:
            return
        steps = self._steps
        floor = steps.floor
        own = floor.positions_of(name)
        awaited = {source_of(later) for later in self._to_come if later["sku"] == name}
        stray = next((at for at in own if (*at, name) not in self._goal and at not in awaited), None)
        target = target_of(step)
        if target is None and (stray is None or (len(own) == 1 and self._needs_a_position(name))):
            return
        if target and (floor.skus_in(target) or floor.division_of(target[0]) != step["division"]):
            return
        if step["action"] == "place":
            stray = None
        source = dict(zip(("from_location", "from_level"), stray or (None, None), strict=True))
        if not is_safe_step(self._task.site, floor, {**step, **source}):
            return
        ends = (position and steps.number_of(position) for position in (stray, target))
        columns = {column: step[column] for column in ("forced", "counted", "km_saved", "hours_saved", "payback_days")}
        self._add(
            Transfer(self._task.site.sku_index[name], *ends), f"goes where step {step['step']} was to take it", columns
        )

    def _add(self, transfer: Transfer, why: str, columns: StepRow) -> None:
        sku, source, target = transfer
        action = "place" if source is None else "remove" if target is None else "move"
        reason = f"SKU {self._task.names[sku]} {why}."
        self._steps.add_group([Step(action, transfer, source, target)], lambda _: reason, columns)


def _with_pauses(stage: list[StepRow], kept: list[StepRow]) -> list[dict[str, Any]]:
    """Where the crew could pause after a step that is given up, it can after the one before."""
    rows: list[dict[str, Any]] = []
    for step in stage:
        if step in kept:
            rows.append(dict(step))
        elif rows and step["can_pause"]:
            rows[-1]["can_pause"] = True
    return rows
