"""What each plan was estimated to save, beside what the replay of its own period's orders then found."""

from collections.abc import Callable
from typing import Any, NamedTuple

import polars as pl

from slotting_pipeline.demand.history import orders_needed
from slotting_pipeline.demand.periods import Period
from slotting_pipeline.demand.working_days import has_fair_share, order_days
from slotting_pipeline.floor.after_steps import layout_after_stages
from slotting_pipeline.floor.carried_out import checked_steps, with_steps_as_exported
from slotting_pipeline.floor.record import FloorRecord
from slotting_pipeline.planning.period_run import PeriodRun
from slotting_pipeline.schemas.inputs import Positions
from slotting_pipeline.schemas.plans import Estimates, TrackRecord
from slotting_pipeline.travel.cost import saving_pct
from slotting_pipeline.travel.evaluation import months_of
from slotting_pipeline.travel.loads import make_loads
from slotting_pipeline.travel.replay import replayed
from slotting_pipeline.warehouse.layouts import on_common_lines, to_slots, unstack
from slotting_pipeline.warehouse.site import Site

Tables = Callable[[str], pl.DataFrame]
"""Loads a table of one plan by its name."""


class LaterFloor(NamedTuple):
    """What is known of how far the crew got with a plan."""

    export: int | None = None
    stages_done: int | None = None


def estimate(site: Site, layouts: dict[str, pl.DataFrame], planning_orders: pl.DataFrame) -> pl.DataFrame:
    """Returns the table `plan_estimates`."""
    return Estimates.from_rows([_saving(site, layouts["current"], layouts["plan"], planning_orders)])


def later_floor(record: FloorRecord, period: Period, provenance: pl.DataFrame) -> LaterFloor:
    """Returns the last export before the next plan, or else the stages that the next plan was told of."""
    made = provenance.row(0, named=True)
    following = next((plan for start, plan in sorted(record.plans.items()) if start > period.start), None)
    exports = [
        number
        for number, export in record.exports.items()
        if number > (made["start_export"] or 0)
        and (following is None or number <= (following.export or 0))
        and (export.taken_on >= min(period.start, made["newest_order"]) if export.taken_on else made["is_live"])
    ]
    stages_done = following.start_stages if following and not following.is_amendment else None
    return LaterFloor(max(exports, default=None), stages_done)


def track_record(run: PeriodRun, site: Site, own: Tables) -> pl.DataFrame:
    """Returns a row for this period and each earlier one. Only the last two can have changed, and are counted again."""
    made = own("plan_provenance").row(0, named=True)
    rows = [_row(run, site, run.period, own, later_floor(run.record, run.period, own("plan_provenance")))]
    earlier = TrackRecord.from_rows([])
    if before := run.record.plan_before(run.period.start):
        earlier = before.table("track_record")
        floor = later_floor(run.record, before.period, before.table("plan_provenance"))
        if not made["is_amendment"]:
            is_new_export = (made["start_export"] or 0) > (before.export or 0)
            floor = LaterFloor(made["start_export"] if is_new_export else None, made["start_stages"])
        if before.period.start >= orders_needed(run.window, run.period).start:
            rows.append(_row(run, site, before.period, before.table, floor))
    renewed = pl.DataFrame(list(filter(None, rows)), TrackRecord.dtypes())
    return pl.concat([earlier.join(renewed, on="plan_period", how="anti"), renewed]).sort("plan_period")


def _row(run: PeriodRun, site: Site, period: Period, table: Tables, floor: LaterFloor) -> dict[str, Any] | None:
    """None for a plan without an estimate, or whose locations are no longer all there."""
    layouts = unstack(table("period_plan"))
    estimates = table("plan_estimates")
    if estimates.is_empty() or not layouts["plan"]["location"].is_in(site.building.names.implode()).all():
        return None
    moves = table("moves")
    steps = checked_steps(moves, layouts["plan"], {})
    reached = layouts["plan"]
    done = None
    if floor.export is not None:
        exported = Positions.conform(run.record.export_layout(floor.export).drop_nulls("level"))
        if exported["location"].is_in(site.all_locations["location"].implode()).all():
            done = int(checked_steps(moves, exported, {})["is_done"].sum())
            reached = reached if done == steps.height else with_steps_as_exported(layouts, moves, exported)
    elif floor.stages_done is not None:
        done = steps.filter(pl.col("stage") <= floor.stages_done).height
        reached = layout_after_stages(table, floor.stages_done)
    row = {"plan_period": period.start, "steps": steps.height, "steps_done": done} | estimates.row(0, named=True)
    window = Period(*table("plan_provenance")["planned_from", "planned_to"].row(0))
    unseen = Period(max(period.start, window.end), period.end)
    if has_fair_share(run.order_days, unseen, window):
        found = _saving(site, layouts["current"], reached, run.sources.orders(unseen))
        row |= dict(zip(("found_hours_a_month", "found_pct"), found, strict=True))
    return row


def _saving(site: Site, before: pl.DataFrame, after: pl.DataFrame, orders: pl.DataFrame) -> tuple[float, float]:
    """The hours a month and the percentage, on the lines that both layouts can serve."""
    site = site.sharing(before, after)
    loads = make_loads(site, orders)
    old, new = (to_slots(site, layout) for layout in (before, after))
    old_hours = replayed(site, on_common_lines(old, new, site.work), loads).labour_hours
    new_hours = replayed(site, on_common_lines(new, old, site.work), loads).labour_hours
    months = months_of(order_days(orders), site.settings.cost)
    return round((old_hours - new_hours) / months, 6), round(saving_pct(new_hours, old_hours), 6)
