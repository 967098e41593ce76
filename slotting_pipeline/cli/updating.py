"""`slotting update`: a plan fitted to the record of progress and to changed files."""

from datetime import date
from pathlib import Path

import polars as pl

from slotting_pipeline.cli.planning import Planner, open_planner
from slotting_pipeline.cli.screen import print_notices, print_table, say
from slotting_pipeline.demand.periods import Period
from slotting_pipeline.errors import counted, hours, ranges_in_turn
from slotting_pipeline.outputs.crew_sheet import labelled_steps
from slotting_pipeline.planning.period_run import Purpose
from slotting_pipeline.planning.verdict import lasting_steps, open_steps
from slotting_pipeline.storage import status
from slotting_pipeline.warehouse.site import planned_site

NEW_STEPS_SHOWN = 60
_IS_TOLD = pl.col("step").is_in(["period_inputs", "period_plan"]) & (
    pl.col("beside_headline") | pl.col("level").eq("warning")
)


def update_plan(folder: Path, day: date | None, is_verbose: bool) -> None:
    with open_planner(folder, is_verbose) as planner:
        period = planner.planned_period(day, "update")
        store = planner.store
        printed = store.issued("moves", period.start)
        if planner.unstored_inputs or status.needs_an_update(store, planner.settings, period):
            say(f"Updating {period}", "bold", is_error=True)
            planner.launch("update_plan", period, {"purpose": Purpose.update.value})
            print_notices(store.issued("notices", period.start).filter(_IS_TOLD)["level", "text"].rows())
        else:
            say(f"Nothing has changed for the plan of {period.start}. All printed stages still hold.")
        to_do = open_steps(store.issued("moves", period.start))
        _print_new_steps(planner, period, to_do, set(printed["step"]))
        _print_open_work(to_do)
        say(f"The open steps are in {store.plan_folder(period.start) / 'to_do.csv'}. The crew's sheet is moves.html.")
        planner.warn_of_other_periods(period)


def _print_new_steps(planner: Planner, period: Period, to_do: pl.DataFrame, printed: set[int]) -> None:
    if not set(to_do["step"]) - printed:
        return
    store = planner.store
    site = planned_site(planner.settings, store.input("skus"), *store.building_of(period.start))
    rows = []
    for step in labelled_steps(site, to_do, store.issued("plan_floor", period.start)):
        if step["step"] not in printed:
            places = [step[end] or "reserve" for end in ("from_label", "to_label")]
            rows.append([step["stage"], step["step"], step["sku"], *places, step["reason"]])
    print_table("New steps", ["stage", "step", "SKU", "from", "to", "why"], rows[:NEW_STEPS_SHOWN], left=(2, 3, 4, 5))
    if len(rows) > NEW_STEPS_SHOWN:
        say(f"The sheet has {len(rows) - NEW_STEPS_SHOWN:,} more.")
    say()


def _print_open_work(to_do: pl.DataFrame) -> None:
    if to_do.height:
        work = hours(float(to_do["labour_minutes"].sum()) / 60)
        say(f"Still to do: {counted(to_do.height, 'step')}, which take {work} crew hours.")
    if order := ranges_in_turn(lasting_steps(to_do)["stage"].unique(maintain_order=True)):
        say(f"The stages go in this order: {order}. Tell the crew, since older pages may give another.")
