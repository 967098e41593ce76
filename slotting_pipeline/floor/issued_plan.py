"""One version of a period's plan."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any

import polars as pl

from slotting_pipeline.demand.periods import Period
from slotting_pipeline.floor.renaming import with_places
from slotting_pipeline.settings import Rules


@dataclass(frozen=True)
class IssuedPlan:
    period: Period
    export: int | None
    """The export that it started from, or that the plans before it did."""
    is_live: bool
    newest_order: date
    is_amendment: bool
    rules: dict[str, Any]
    """The settings under [rules] that it was made with."""
    start_source: str
    start_sha256: str
    start_stages: int | None
    window: Period
    """Of its planning orders."""
    step_list: int
    """The revision in which its steps were first numbered. An update keeps that, and any other new plan does not."""
    last_entry: int
    """Of the record of progress, when it was last updated."""
    table: Callable[[str], pl.DataFrame]
    """Loads any of its tables by name."""

    def moves(self) -> pl.DataFrame:
        return self.table("moves")

    def scenario(self, name: str) -> pl.DataFrame:
        """Returns `current` or `plan`. A plan that fills an empty building has no rows in the first."""
        return self.table("period_plan").filter(scenario=pl.lit(name)).drop("scenario")

    def layout(self) -> pl.DataFrame:
        """Returns the layout that it ends in, in the form of `with_places`."""
        return with_places(self.scenario("plan"), self.table("plan_locations"))

    @property
    def goes_on_within_its_period(self) -> bool:
        """Whether it starts from what the crew had done of the period's earlier plan."""
        return self.is_amendment or self.start_source == str(self.period.start)


def plan_in(table: Callable[[str], pl.DataFrame], start: date, revision: int = 0) -> IssuedPlan:
    """Returns the plan of a period, whose tables `table` loads by name. A draft has no `revision` yet."""
    table = cache(table)
    made = table("plan_provenance").row(0, named=True)
    return IssuedPlan(
        period=Period(start, made["period_end"]),
        export=made["start_export"],
        is_live=made["is_live"],
        newest_order=made["newest_order"],
        is_amendment=made["is_amendment"],
        rules=Rules().model_dump(mode="json") | json.loads(made["settings_json"])["rules"],
        start_source=made["start_source"],
        start_sha256=made["start_sha256"],
        start_stages=made["start_stages"],
        window=Period(made["planned_from"], made["planned_to"]),
        step_list=made["first_revision"] or revision,
        last_entry=made["last_entry"] or 0,
        table=table,
    )
