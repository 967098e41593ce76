"""What an issued plan is evaluated on."""

import hashlib
from typing import NamedTuple

import polars as pl

from slotting_pipeline.demand.periods import Period
from slotting_pipeline.demand.working_days import has_fair_share
from slotting_pipeline.floor.issued_plan import IssuedPlan
from slotting_pipeline.planning.period_run import PeriodRun, Purpose
from slotting_pipeline.planning.plan_fit import is_in_force, relisted_locations, warning_of_misfits
from slotting_pipeline.planning.track_record import LaterFloor, later_floor
from slotting_pipeline.schemas.digests import content_digest
from slotting_pipeline.version import __version__
from slotting_pipeline.warehouse.site import Site, planned_site

_SETTINGS_THAT_COUNT = {
    "warehouse": True,
    "travel": True,
    "cost": True,
    "labour": True,
    "calibration": True,
    "picking": True,
    "refill": True,
    "report": True,
    "rules": {"crush_margin"},
    "reslot": {"crew_hours_per_week"},
    "input": {"confirmed"},
}


class Evaluated(NamedTuple):
    site: Site
    orders: pl.DataFrame
    basis: str
    window: Period
    """Of the plan's planning orders."""
    later_floor: LaterFloor
    scans: pl.DataFrame
    misfit_warning: str | None
    """Says why an issued plan no longer fits."""

    @property
    def digest(self) -> str:
        """Changes with anything that would change the evaluation."""
        # A scan's numbers change with the files before it.
        scans = self.scans.select("time", "location", "cases", "kind")
        frames = self.orders, self.site.skus, self.site.all_locations, self.site.paths, scans
        parts = [content_digest(frame) for frame in frames]
        parts += [self.site.settings.model_dump_json(include=_SETTINGS_THAT_COUNT), __version__]  # type: ignore[arg-type]
        parts += [str(self.later_floor), str(self.misfit_warning)]
        return hashlib.sha256(" ".join(parts).encode()).hexdigest()


def evaluated_on(run: PeriodRun, plan: IssuedPlan) -> Evaluated:
    """Returns the orders that the plan never saw or, until a fair share of those is in, its planning orders.

    The building is today's, unless locations of the plan have left the list or changed their kind.
    """
    site = run.site
    window = plan.window
    if len(relisted_locations(run, plan)):
        site = planned_site(run.settings, site.skus, plan.table("plan_locations"), plan.table("plan_paths"))
    unseen = Period(max(run.period.start, window.end), run.period.end)
    floor = later_floor(run.record, plan)
    warning = warning_of_misfits(run, plan) if run.purpose == Purpose.evaluation and is_in_force(run) else None
    if has_fair_share(run.order_days, unseen, window):
        return Evaluated(site, run.sources.orders(unseen), "held_out", window, floor, run.scans, warning)
    return Evaluated(site, run.orders_as_forecast(window), "planning", window, floor, run.scans, warning)
