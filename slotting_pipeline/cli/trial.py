"""`run --trial`: what a plan would have saved in a past period."""

import shutil
from dataclasses import astuple, replace
from datetime import date
from pathlib import Path

import polars as pl

from slotting_pipeline.cli.flags import parse_moves
from slotting_pipeline.cli.one_screen import RunResult, print_as_json
from slotting_pipeline.cli.reading import site_inputs
from slotting_pipeline.cli.results import print_result
from slotting_pipeline.cli.screen import progress_line, say
from slotting_pipeline.demand.periods import DAY, Period, period_around, period_holding
from slotting_pipeline.demand.working_days import newest_order_day, order_days, reaches_the_end
from slotting_pipeline.errors import InputError
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.plan import PlannedPeriod
from slotting_pipeline.outputs.plan_files import evaluation_files, instruction_files
from slotting_pipeline.planning.evaluated import evaluated_on
from slotting_pipeline.planning.in_memory import period_run, run_steps
from slotting_pipeline.schemas.plans import Notices, Solves
from slotting_pipeline.settings.site_file import site_name
from slotting_pipeline.storage.folders import write_file
from slotting_pipeline.warehouse.inputs import Inputs


def run_trial(folder: Path, day: date | None, moves: str | None, is_verbose: bool, as_json: bool) -> None:
    changes = {"reslot.current_layout_date": None} | ({} if moves is None else {"reslot.max_moves": parse_moves(moves)})
    inputs = site_inputs(folder, reading := Journal())
    settings = inputs.settings.changed(changes)
    period = period_holding(settings.periods, day) if day else _last_whole_period(inputs)
    if period.orders(inputs.orders).is_empty():
        raise InputError(
            f"{period} has no orders to try a plan on. Name a period that your orders cover with --period."
        )
    say(f"Trying a plan for {period}", "bold", is_error=True)
    run = period_run(replace(inputs, settings=settings), period)
    with progress_line() as progress:
        journal = Journal(progress)
        start = "raw/current_layout, whatever its date" if inputs.layout_sha256 else "an empty building"
        journal.note(
            f"This is a trial from {start}. No plan was stored, and its steps are not for a crew.", beside_headline=True
        )
        tables = run_steps(run, journal)
        tables["notices"] = Notices.from_rows([*reading.rows("inputs"), *journal.rows("trial")])
        tables["solves"] = Solves.from_rows([("trial", *astuple(solve)) for solve in journal.solves])
        tables["monthly_demand"] = run.sources.input("monthly_demand")
        evaluated = evaluated_on(run, run.own_plan(tables))
        plan = PlannedPeriod(site_name(folder, settings), evaluated.site, period, tables, evaluated.orders)
        target = folder / "trials" / str(period.start)
        shutil.rmtree(target, ignore_errors=True)
        for name, content in (instruction_files(plan) | evaluation_files(plan)).items():
            write_file(target / name, content)
    notices = tables["notices"].filter((pl.col("step") != "inputs") | (pl.col("level") == "warning"))
    result = RunResult(period, settings, tables.__getitem__, notices, target, is_trial=True)
    if as_json:
        print_as_json(result, [])
    else:
        print_result(result, is_verbose)


def _last_whole_period(inputs: Inputs) -> Period:
    """Or else the period of the newest order, where the one before it has no earlier orders to learn from."""
    calendar = inputs.settings.periods
    days = order_days(inputs.orders)
    newest = period_around(calendar, newest_order_day(days))
    before = period_around(calendar, newest.start - DAY)
    can_be_tried = before.start >= calendar.first and before.start > days["date"][0]
    return before if can_be_tried and not reaches_the_end(days, newest) else newest
