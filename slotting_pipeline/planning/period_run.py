"""What the steps of one period share."""

import hashlib
import json
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import polars as pl

from slotting_pipeline.demand.history import History, history_for
from slotting_pipeline.demand.periods import DAY, Period, period_around
from slotting_pipeline.errors import listed
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.plans import Provenance
from slotting_pipeline.settings import Settings
from slotting_pipeline.travel.loads import Loads, make_loads
from slotting_pipeline.version import __version__
from slotting_pipeline.warehouse.site import Site

EMPTY, CURRENT_LAYOUT = "empty", "current_layout"


class EarlierPlan(NamedTuple):
    start: date
    layout: pl.DataFrame


class Start(NamedTuple):
    source: str
    layout: pl.DataFrame

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.layout.sort("location", "level").write_csv().encode()).hexdigest()


@dataclass(frozen=True)
class PeriodRun:
    site: Site
    period: Period
    orders: pl.DataFrame
    """At least those of `orders_needed`."""
    monthly_demand: pl.DataFrame
    current_layout: pl.DataFrame
    earlier_plan: EarlierPlan | None
    input_files: pl.DataFrame

    @cached_property
    def history(self) -> History:
        return history_for(self.site.settings, self.orders, self.period)

    @cached_property
    def planning_loads(self) -> Loads:
        return make_loads(self.site, self.history.planning_orders)

    def start(self, journal: Journal) -> Start:
        start = choose_start(self.site.settings, self.period, self.current_layout, self.earlier_plan, journal)
        gone = start.layout.drop_nulls("sku").join(self.site.locations, on="location", how="anti")["location"]
        if len(gone):
            journal.warn(f"The last plan used locations that are no longer listed: {listed(gone.unique().sort())}.")
        return start

    def provenance(self) -> pl.DataFrame:
        settings, start, window = self.site.settings, self.start(Journal()), self.history.window
        files = json.dumps(dict(sorted(self.input_files["file", "sha256"].rows())))
        made_by = __version__, settings.search.seed, settings.model_dump_json(), files
        return Provenance.from_rows([(*made_by, self.period.end, start.source, start.sha256, window.start, window.end)])


def choose_start(
    settings: Settings, period: Period, current: pl.DataFrame, earlier: EarlierPlan | None, journal: Journal
) -> Start:
    """The user's layout where it is newer than the latest earlier plan, else that plan, else an empty building."""
    taken = settings.reslot.current_layout_date
    is_known_by_then = current["sku"].count() > 0 and (taken is None or taken < period.end)
    if is_known_by_then and (earlier is None or (taken is not None and taken > earlier.start)):
        journal.note("The period starts from the current layout in raw/.")
        return Start(CURRENT_LAYOUT, current)
    if earlier is None:
        journal.note("No current layout or earlier plan comes before the period, so the building starts empty.")
        return Start(EMPTY, current.clear())
    if period_around(settings.periods, period.start - DAY).start > earlier.start:
        journal.warn(f"The period before has no plan, so this one starts from the plan of {earlier.start}.")
    else:
        journal.note(f"The period starts from the plan of {earlier.start}.")
    if is_known_by_then and taken is None:
        journal.note("To start from a newer layout in raw/ instead, set reslot.current_layout_date.")
    return Start(str(earlier.start), earlier.layout)


def planning_window(provenance: pl.DataFrame) -> Period:
    return Period(*provenance["planned_from", "planned_to"].row(0))


def replayed_orders(orders: pl.DataFrame, period: Period, provenance: pl.DataFrame) -> tuple[pl.DataFrame, str]:
    """The orders to evaluate a plan on, and their basis: the period's own, or its planning orders until it has any."""
    planned = planning_window(provenance)
    own = period.orders(orders)
    if own.is_empty():
        return planned.orders(orders), "planning"
    return own, "planning" if planned.end > period.start else "held_out"


def evaluated_digest(site: Site, orders: pl.DataFrame) -> str:
    """Blind to row order. Polars may hash differently after an upgrade, which only causes one more evaluation."""
    sums = [str(frame.hash_rows().to_numpy().sum()) for frame in (orders, site.skus, site.locations)]
    return hashlib.sha256(" ".join([*sums, site.settings.warehouse.model_dump_json()]).encode()).hexdigest()
