"""Every layout that the user exported, every plan with the export that it goes back to, and what the crew has done."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

import polars as pl

from slotting_pipeline.demand.working_days import LONG_WEEKEND, newest_order_day
from slotting_pipeline.errors import InputError
from slotting_pipeline.floor.issued_plan import IssuedPlan
from slotting_pipeline.floor.level_changes import with_levels_of
from slotting_pipeline.floor.progress import Progress
from slotting_pipeline.floor.renaming import new_names, renamed, with_places
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.inputs import LEVELS, Facts, PlacedPositions
from slotting_pipeline.warehouse.inputs import Inputs


class Export(NamedTuple):
    """A row of the table `layout_exports`, whose schema describes the fields."""

    export: int
    file_sha256: str
    taken_on: date | None
    date_setting: date | None
    not_before: date | None
    follows_live_plan: bool
    is_last_read: bool
    is_in_raw: bool


@dataclass(frozen=True)
class FloorRecord:
    exports: dict[int, Export]
    """By number, which rises in the order of their arrival."""
    export_layout: Callable[[int], pl.DataFrame]
    """Loads one in the form of `with_places`."""
    plans: dict[date, IssuedPlan]
    replaced_plans: Callable[[date], list[IssuedPlan]] = lambda period: []
    """Loads those of a period, the newest first."""
    facts: pl.DataFrame = field(default_factory=lambda: Facts.from_rows([]))
    """The table `progress`."""

    @property
    def in_raw(self) -> Export | None:
        return next((export for export in self.exports.values() if export.is_in_raw), None)

    @property
    def started_from(self) -> list[Export]:
        """The exports that plans have started from, the newest first."""
        numbers = {plan.export for plan in self.plans.values() if plan.export is not None}
        return [self.exports[number] for number in sorted(numbers, reverse=True)]

    def plan_before(self, day: date) -> IssuedPlan | None:
        earlier = [start for start in self.plans if start < day]
        return self.plans[max(earlier)] if earlier else None

    def revisions(self, period: date) -> list[IssuedPlan]:
        """Returns the period's plan and those that it replaced, the newest first."""
        return [self.plans[period], *self.replaced_plans(period)] if period in self.plans else []

    def is_recorded(self, period: date) -> bool:
        """Returns whether any progress was recorded for the period. From then on, no other step counts as done."""
        return period in self.facts["period"]

    def progress(self, plan: IssuedPlan) -> Progress:
        return Progress(plan, self.facts, self.export_layout)

    def with_plan(self, plan: IssuedPlan) -> "FloorRecord":
        return replace(self, plans=self.plans | {plan.period.start: plan})

    def with_inputs(self, inputs: Inputs, days: pl.DataFrame) -> "FloorRecord":
        """Returns the record with what raw/ holds now. `days` is a table from `order_days`."""
        exports = {number: export._replace(is_in_raw=False) for number, export in self.exports.items()}
        if inputs.layout_sha256 is None:
            return replace(self, exports=exports)
        last = next((export for export in exports.values() if export.is_last_read), None)
        setting = inputs.settings.reslot.current_layout_date
        known = self._known_export(inputs, last)
        is_new_date = setting is not None and (last is None or setting != last.date_setting)
        layout = with_places(inputs.current_layout, inputs.locations)
        if known and not (is_new_date and setting != known.taken_on):
            export = known._replace(taken_on=known.taken_on if setting else None)
        else:
            export = self._new_export(inputs.layout_sha256, setting if is_new_date else None, days)
        # An export that a plan started from stays as it was read then. So does one whose file no longer reads.
        # Levels say nothing of what a crew has moved, so they follow the file.
        is_fixed = any(other.export == export.export for other in self.started_from)
        if known and (is_fixed or inputs.current_layout.is_empty()):
            layout = with_levels_of(self.export_layout(known.export), inputs.current_layout)
        export = export._replace(
            file_sha256=inputs.layout_sha256, date_setting=setting, is_last_read=True, is_in_raw=True
        )
        exports = {number: other._replace(is_last_read=False) for number, other in exports.items()}
        return replace(
            self,
            exports=exports | {export.export: export},
            export_layout=lambda number: layout if number == export.export else self.export_layout(number),
        )

    def _new_export(self, file_sha256: str, taken_on: date | None, days: pl.DataFrame) -> Export:
        """An undated export is at least as new as the periods that were planned, and over, when it came."""
        planned_until = max((plan.period.end for plan in self.plans.values()), default=None)
        not_before = planned_until and min(planned_until, newest_order_day(days) + LONG_WEEKEND)
        follows_live_plan = any(plan.is_live for plan in self.plans.values())
        number = max(self.exports, default=0) + 1
        return Export(number, file_sha256, taken_on, taken_on, not_before, follows_live_plan, True, True)

    def _known_export(self, inputs: Inputs, last: Export | None) -> Export | None:
        """A file that was saved again, sorted or given new location names is still the same export."""
        for export in [*([self.exports[last.export]] if last else []), *self.started_from]:
            if export.file_sha256 == inputs.layout_sha256:
                return export
            stored = self.export_layout(export.export)
            try:
                layout = renamed(stored, new_names(stored, inputs.locations, "", Journal()))
            except InputError:
                continue
            if _telling_rows(layout) == _telling_rows(inputs.current_layout):
                return export
        return None


def empty_record() -> FloorRecord:
    return FloorRecord({}, lambda export: PlacedPositions.from_rows([]), {})


def _telling_rows(layout: pl.DataFrame) -> set[tuple[object, ...]]:
    return set(layout.drop_nulls("sku").drop(LEVELS).rows())
