"""What each period's plan was estimated to save, beside what the replay of its own orders then found.

A period has one record, over all its steps, amendments and updates, against the floor at its start.
"""

from contextlib import suppress
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple

import polars as pl

from slotting_pipeline.clock.proof import TOO_EARLY, Proof, proof_by_clock
from slotting_pipeline.demand.history import orders_needed
from slotting_pipeline.demand.periods import DAY, Period
from slotting_pipeline.demand.working_days import has_fair_share, order_days
from slotting_pipeline.floor.carried_out import checked_steps, with_steps_as_exported
from slotting_pipeline.floor.issued_plan import IssuedPlan
from slotting_pipeline.floor.progress import WayNotClear
from slotting_pipeline.floor.record import FloorRecord
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.period_run import PeriodRun, Purpose
from slotting_pipeline.schemas.inputs import Positions
from slotting_pipeline.schemas.plans import Estimates, TrackRecord
from slotting_pipeline.travel.batching import THOROUGH
from slotting_pipeline.travel.cost import saving_pct
from slotting_pipeline.travel.evaluation import months_of
from slotting_pipeline.travel.loads import make_loads
from slotting_pipeline.travel.replay import replayed
from slotting_pipeline.warehouse.layouts import on_common_lines, to_slots
from slotting_pipeline.warehouse.site import Site

DAYS_BEFORE_A_PLAN = 91
"""The scans of so many days show the time before its moves."""


class LaterFloor(NamedTuple):
    """What is known of how far the crew got with a plan."""

    export: int | None = None
    stages_done: int | None = None
    entry: int | None = None
    """The period's last in the record of progress."""


def estimate(run: PeriodRun, layouts: dict[str, pl.DataFrame]) -> pl.DataFrame:
    """Returns the table `plan_estimates`. That of an amendment is for the earlier steps of its period too."""
    if "current" not in layouts:
        return Estimates.from_rows([])
    start = layouts["current"]
    if run.is_amendment or run.start(Journal()).source == str(run.period.start):
        earlier = _lists_of_steps(run.record.revisions(run.period.start))
        start = next((plan.scenario("current") for plan in earlier), start)
    orders = run.orders_as_forecast(run.window)
    return Estimates.from_rows([_saving(run.site, start, layouts["plan"], orders)])


def later_floor(record: FloorRecord, plan: IssuedPlan) -> LaterFloor:
    """Returns the last export before the next plan, the stages that the next plan was told of, and the last entry."""
    period = plan.period
    following = next((other for start, other in sorted(record.plans.items()) if start > period.start), None)
    exports = [
        number
        for number, export in record.exports.items()
        if number > (plan.export or 0)
        and (following is None or number <= (following.export or 0))
        and (export.taken_on >= min(period.start, plan.newest_order) if export.taken_on else plan.is_live)
    ]
    stages_done = following.start_stages if following and not following.is_amendment else None
    entry = record.facts.filter(period=period.start).select(pl.max("entry")).item()
    return LaterFloor(max(exports, default=None), stages_done, entry)


def track_record(run: PeriodRun, site: Site, own: IssuedPlan) -> pl.DataFrame:
    """Returns a row for this period and each earlier one. Only the last two can have changed, and are counted again."""
    record = run.record
    versions = [own, *record.revisions(run.period.start)[run.purpose == Purpose.evaluation :]]
    rows = [_row(run, site, versions, later_floor(record, own))]
    earlier = TrackRecord.from_rows([])
    if before := record.plan_before(run.period.start):
        earlier = before.table("track_record")
        floor = later_floor(record, before)
        if not own.goes_on_within_its_period and not own.last_entry:
            is_new_export = (own.export or 0) > (before.export or 0)
            floor = LaterFloor(own.export if is_new_export else None, own.start_stages, floor.entry)
        if before.period.start >= orders_needed(run.window, run.period).start:
            rows.append(_row(run, site, record.revisions(before.period.start), floor))
    renewed = pl.DataFrame(list(filter(None, rows)), TrackRecord.dtypes())
    return pl.concat([earlier.join(renewed, on="plan_period", how="anti"), renewed]).sort("plan_period")


def _lists_of_steps(versions: list[IssuedPlan]) -> list[IssuedPlan]:
    """Returns the last version of each list that the crew has worked from in a building in use, the oldest first.

    `versions` are those of one period, the newest first.
    """
    lists: list[IssuedPlan] = []
    for plan in versions:
        if lists and plan.step_list == lists[0].step_list:
            continue
        if (lists and not lists[0].goes_on_within_its_period) or plan.scenario("current").is_empty():
            break
        lists.insert(0, plan)
    return lists


def _row(run: PeriodRun, site: Site, versions: list[IssuedPlan], floor: LaterFloor) -> dict[str, Any] | None:
    """None for a plan without an estimate, or whose locations are no longer all there."""
    last = versions[0]
    estimates = last.table("plan_estimates")
    if estimates.is_empty() or not _is_in(site, last.scenario("plan")):
        return None
    lists = _lists_of_steps(versions)
    while not _is_in(site, lists[0].scenario("current")) and len(lists) > 1:
        lists.pop(0)
    earlier = [checked_steps(plan.moves(), then.scenario("current"), {}) for plan, then in pairwise(lists)]
    done_earlier = sum(int(steps["is_done"].sum()) for steps in earlier)
    steps = checked_steps(last.moves(), last.scenario("plan"), {})
    reached, done = _reached(run.record, site, last, steps, floor)
    row = estimates.row(0, named=True) | {
        "plan_period": last.period.start,
        "steps": done_earlier + steps.height,
        "steps_done": None if done is None else done_earlier + done,
    }
    # Forced steps have learnt nothing from the orders, so only a list with chosen steps has seen them.
    windows = [plan.window for plan in lists if plan is lists[0] or plan.moves()["counted"].any()]
    window = max(windows, key=attrgetter("end"))
    unseen = Period(max(last.period.start, window.end), last.period.end)
    if has_fair_share(run.order_days, unseen, window):
        found = _saving(site, lists[0].scenario("current"), reached, run.sources.orders(unseen))
        row |= dict(zip(("found_hours_a_month", "found_pct"), found, strict=True))
    if run.scans.height and row["steps"]:
        row |= _proof(run, site, lists[0], reached)._asdict()
    return row


def _proof(run: PeriodRun, site: Site, first: IssuedPlan, reached: pl.DataFrame) -> Proof:
    """`first` is the first plan that the crew worked from in its period."""
    span = Period(first.period.start - DAYS_BEFORE_A_PLAN * DAY, first.period.end)
    scans = run.scans.filter(pl.col("time").is_between(span.start, span.end, closed="left"))
    if not (scans["time"].dt.date() >= min(first.window.end, first.period.start)).any():
        return Proof(clock_note=TOO_EARLY)
    return proof_by_clock(site, first.scenario("current"), reached, scans, run.sources.orders(span))


def _is_in(site: Site, layout: pl.DataFrame) -> bool:
    return bool(layout["location"].is_in(site.all_locations["location"].implode()).all())


def _reached(
    record: FloorRecord, site: Site, plan: IssuedPlan, steps: pl.DataFrame, floor: LaterFloor
) -> tuple[pl.DataFrame, int | None]:
    """Returns the layout that the crew got to, and how many of the `steps` that took. None where nothing tells."""
    layouts = {name: plan.scenario(name) for name in ("current", "plan")}
    progress = record.progress(plan)
    is_export_news = floor.export is not None and floor.export > (progress.export or 0)
    if floor.export is not None and is_export_news:
        exported = Positions.conform(record.export_layout(floor.export).drop_nulls("level"))
        if not _is_in(site, exported):
            return layouts["plan"], None
        done = int(checked_steps(plan.moves(), exported, {})["is_done"].sum())
        if done == steps.height:
            return layouts["plan"], done
        return with_steps_as_exported(layouts, plan.moves(), exported), done
    if floor.stages_done is None and floor.entry is None:
        return layouts["plan"], None
    with suppress(WayNotClear):
        progress.record_steps(progress.steps_in(progress.first_stages(floor.stages_done or 0)), "command")
    return progress.layout(), int(steps["step"].is_in(list(progress.done)).sum())


def _saving(site: Site, before: pl.DataFrame, after: pl.DataFrame, orders: pl.DataFrame) -> tuple[float, float]:
    """The hours a month and the percentage, on the lines that both layouts can serve."""
    site = site.sharing(before, after)
    loads = make_loads(site, orders)
    old, new = (to_slots(site, layout) for layout in (before, after))
    old_hours = replayed(site, on_common_lines(old, new, site.work), loads, THOROUGH).labour_hours
    new_hours = replayed(site, on_common_lines(new, old, site.work), loads, THOROUGH).labour_hours
    months = months_of(order_days(orders), site.settings.cost)
    return round((old_hours - new_hours) / months, 6), round(saving_pct(new_hours, old_hours), 6)
