"""The commands that plan periods and store them."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import polars as pl

from slotting_pipeline.cli.results import print_backfill, print_period
from slotting_pipeline.cli.screen import our_turn, print_notices, progress_line, say
from slotting_pipeline.demand.periods import DAY, Period, period_around, period_holding, periods_between
from slotting_pipeline.demo.generated_site import write_generated_site
from slotting_pipeline.errors import InputError, listed
from slotting_pipeline.settings import load_settings, read_settings_table
from slotting_pipeline.storage.folders import recover
from slotting_pipeline.storage.ingest import changed_inputs
from slotting_pipeline.storage.status import is_up_to_date, out_of_line, stale_after
from slotting_pipeline.storage.store import Store


class Planner:
    """Reads changed inputs before Dagster starts, so that bad input changes nothing stored."""

    def __init__(self, folder: Path, is_verbose: bool) -> None:
        self.folder, self.is_verbose, self.store = folder, is_verbose, Store(folder)
        self.unstored_inputs = changed_inputs(folder, self.store)
        self.settings = load_settings(folder)
        monthly = self.unstored_inputs["monthly_demand"] if self.unstored_inputs else self.store.input("monthly_demand")
        # Periods start on the first of a month, so the months of the orders are enough to place them.
        self.first_month: date = monthly.select(pl.min("month")).item()
        self.last_month: date = monthly.select(pl.max("month")).item()

    def plan(self, period: Period) -> None:
        if period.end <= self.first_month:
            raise InputError(f"There are no orders in or before {period}. Plan a later period, or add orders.")
        say(f"Planning {period}", "bold", is_error=True)
        from slotting_pipeline.orchestration.instance import materialise
        from slotting_pipeline.orchestration.session import Caller

        with progress_line() as progress:
            materialise(self.folder, period.start, Caller(progress, self.unstored_inputs), self.is_verbose)
        self.unstored_inputs = None

    def has_files(self, period: Period) -> bool:
        return period in self.store.periods() and (self.folder / "plans" / str(period.start) / "layout.csv").exists()

    def warn_of_other_periods(self, last_planned: Period) -> None:
        if stale := stale_after(self.store, self.settings, last_planned.start):
            starts = listed(period.start for period in stale)
            text = f"These later periods are now stale: {starts}. Renew them: slotting backfill --from {stale[0].start}"
            print_notices([("warning", text)])
        if strays := out_of_line(self.store, self.settings):
            text = f"These stored periods no longer line up with the calendar, and stay as they are: {listed(strays)}."
            print_notices([("warning", text)])


@contextmanager
def _planner(folder: Path, is_verbose: bool) -> Iterator[Planner]:
    read_settings_table(folder)  # Before the lock, which would leave a file in a folder that is no site.
    with our_turn(folder):
        recover(folder / "plans")
        yield Planner(folder, is_verbose)


def run_period(folder: Path, day: date | None, is_verbose: bool) -> None:
    with _planner(folder, is_verbose) as planner:
        calendar = planner.settings.periods
        period = period_holding(calendar, day or max(period_around(calendar, planner.last_month).end, calendar.first))
        planner.plan(period)
        print_period(folder, planner.store, period)
        planner.warn_of_other_periods(period)


def run_backfill(folder: Path, first: date | None, last: date | None, is_verbose: bool) -> None:
    with _planner(folder, is_verbose) as planner:
        first, last = first or planner.first_month, last or planner.last_month
        periods = periods_between(planner.settings.periods, first, last)
        if not periods:
            raise InputError(f"No period lies from {first} to {last}. Check --from, --to and periods.first.")
        for period in periods:
            if (
                not planner.unstored_inputs
                and planner.has_files(period)
                and is_up_to_date(planner.store, planner.settings, period)
            ):
                say(f"{period} is up to date.", is_error=True)
            else:
                planner.plan(period)
        print_backfill(folder, planner.store, periods)
        planner.warn_of_other_periods(periods[-1])


def run_demo(folder: Path, is_verbose: bool) -> None:
    """A plan that is there already is shown, not replaced: the folder may be a real site."""
    if not (folder / "site.toml").exists():
        say(f"Generating a beverage warehouse and two years of orders in {folder}", is_error=True)
        write_generated_site(folder, date.today())
    with _planner(folder, is_verbose) as planner:
        calendar = planner.settings.periods
        period = period_around(calendar, period_around(calendar, planner.last_month).start - DAY)
        if period.start < calendar.first or period.end <= planner.first_month:
            period = period_holding(calendar, planner.last_month)
        if not planner.has_files(period):
            planner.plan(period)
        print_period(folder, planner.store, period)
