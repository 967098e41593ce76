"""The commands that plan periods and store them."""

import gc
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, nullcontext
from datetime import date
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from slotting_pipeline.cli.flags import parse_moves, parse_stages_done
from slotting_pipeline.cli.notifying import telling
from slotting_pipeline.cli.one_screen import print_as_json
from slotting_pipeline.cli.results import print_backfill, print_periods, print_result, stored_result
from slotting_pipeline.cli.screen import our_turn, print_notices, progress_line, say
from slotting_pipeline.compiled.kernels import load_numba
from slotting_pipeline.demand.periods import DAY, Period, period_around, period_holding, periods_between, today
from slotting_pipeline.demand.working_days import newest_order_day
from slotting_pipeline.demo.generated_site import DEMO_SIZE, write_generated_site
from slotting_pipeline.demo.shelf_site import write_shelf_site
from slotting_pipeline.errors import InputError, counted, listed, verb
from slotting_pipeline.settings.site_file import load_settings, read_settings_table
from slotting_pipeline.storage import status
from slotting_pipeline.storage.ingest import changed_inputs
from slotting_pipeline.storage.issuing import finish_interrupted_issues
from slotting_pipeline.storage.store import Store


def _load_dagster_and_numba() -> None:
    import_module("slotting_pipeline.orchestration.instance")
    load_numba()


class Planner:
    """Reads changed inputs before Dagster starts, so that bad input changes nothing stored."""

    def __init__(self, store: Store, until_the_end: ExitStack, is_verbose: bool) -> None:
        self.folder = folder = store.folder
        self.is_verbose = is_verbose
        self.store = store
        self._until_the_end = until_the_end
        self.unstored_inputs = changed_inputs(folder, store, meanwhile=_load_dagster_and_numba)
        self.settings = load_settings(folder)
        days = self.unstored_inputs["order_days"] if self.unstored_inputs else self.store.input("order_days")
        self.first_order: date = days["date"][0]
        self.newest_order = newest_order_day(days)
        if strays := days.filter(days["date"] > self.newest_order)["lines"].sum():
            say(
                f"The orders run to {self.newest_order}; {counted(strays, 'later line')} {verb(strays, 'are')} too few "
                "to count.",
                is_error=True,
            )

    def plan(self, period: Period, is_amendment: bool = False, **options: Any) -> None:
        if period.end <= self.first_order:
            raise InputError(f"There are no orders in or before {period}. Plan a later period, or add orders.")
        say(f"{'Amending' if is_amendment else 'Planning'} {period}", "bold", is_error=True)
        self.launch("plan_period", period, options | ({"purpose": "amendment"} if is_amendment else {}))

    def keep(self, period: Period) -> None:
        """Leaves the plan as it is, and brings its evaluation up to date."""
        say(f"{period} keeps its plan, which the crew may hold. --replace would plan it again.", is_error=True)
        if period not in self.store.periods():  # Its plan is of an earlier calendar.
            return
        if status.has_stale_start(self.store, self.settings, period):
            text = f"The plan of {period.start} is kept, but the floor that it started from has changed since."
            print_notices([("warning", f"{text} Fit it to that with `slotting update`, or use --replace.")])
        self.renew(period)

    def renew(self, period: Period) -> None:
        if not self.has_files(period) or status.has_outdated_evaluation(self.store, self.settings, period):
            self.launch("refresh_evaluation", period, {})

    def launch(self, job: str, period: Period | None, options: dict[str, Any]) -> None:
        # DuckDB can make or open its file while Python imports Dagster.
        with ThreadPoolExecutor(1) as pool:
            opening = pool.submit(self._until_the_end.enter_context, self.store.database.held_open())
            from slotting_pipeline.orchestration.instance import launch
            from slotting_pipeline.orchestration.open_site import Caller

            opening.result()
        with progress_line() as progress:
            caller = Caller(progress, self.unstored_inputs, self.store)
            launch(self.folder, job, period.start if period else None, options, caller, self.is_verbose)
        self.unstored_inputs = None

    def store_inputs(self) -> None:
        if self.unstored_inputs:
            self.launch("refresh_inputs", None, {})

    def planned_period(self, day: date | None, purpose: str) -> Period:
        """Returns that of `day`, or else the latest planned period that has begun."""
        calendar = self.settings.periods
        planned = self.store.periods()
        begun = [period for period in planned if period.start <= today(calendar)] or planned[:1]
        period = period_holding(calendar, day) if day else begun[-1] if begun else None
        if period is None or period not in planned:
            raise InputError(
                f"{period or 'The site'} has no plan to {purpose}. Make one first, with a plain `slotting run`."
            )
        return period

    def has_files(self, period: Period) -> bool:
        return period in self.store.periods() and (self.folder / "plans" / str(period.start) / "layout.csv").exists()

    def warn_of_other_periods(self, last_planned: Period) -> None:
        print_notices(("warning", text) for text in self.warnings_of_other_periods(last_planned))

    def warnings_of_other_periods(self, last_planned: Period) -> list[str]:
        texts = []
        if stale := status.stale_after(self.store, self.settings, last_planned.start):
            flag = " --replace" * any(self.store.has_live_plan(period.start) for period in stale)
            command = f"slotting backfill --from {stale[0].start} --to {stale[-1].start}{flag}"
            command += f' --site "{self.folder}"'
            starts = listed(period.start for period in stale)
            text = f"These later periods are now stale: {starts}. They were planned before this one."
            texts.append(f"{text} If you still need those plans, renew them: {command}")
        if strays := status.out_of_line(self.store, self.settings):
            text = f"These stored periods no longer line up with the calendar, and stay as they are: {listed(strays)}."
            texts.append(text)
        return texts


@contextmanager
def open_planner(folder: Path, is_verbose: bool, tells_of_failure: bool = True) -> Iterator[Planner]:
    with telling(folder) if tells_of_failure else nullcontext():
        read_settings_table(folder)  # Before the lock, which would leave a file in a folder that is no site.
        with our_turn(folder), ExitStack() as until_the_end:
            store = Store(folder)
            if store.exists():
                until_the_end.enter_context(store.database.held_open())
            finish_interrupted_issues(store)
            yield Planner(store, until_the_end, is_verbose)


def run_period(
    folder: Path,
    day: date | None,
    is_amendment: bool,
    moves: str | None,
    stages_done: str | None,
    is_verbose: bool,
    as_json: bool,
) -> None:
    options: dict[str, Any] = {}
    if moves is not None:
        options["moves"] = parse_moves(moves)
    if stages_done is not None:
        options["stages_done"] = parse_stages_done(stages_done)
    with open_planner(folder, is_verbose) as planner:
        calendar = planner.settings.periods
        coming = max(period_around(calendar, planner.newest_order).end, calendar.first)
        if planner.settings.input.sets_aside("orders", "date"):
            coming = calendar.first  # Orders without dates are taken to fill that period.
        period = planner.planned_period(day, "amend") if is_amendment else period_holding(calendar, day or coming)
        if not is_amendment and planner.store.has_live_plan(period.start):
            text = (
                f"{period} has a plan that the crew may hold, and this run replaces it. `slotting update` would keep "
                "its steps, and --amend would add to it."
            )
            print_notices([("warning", text)], is_error=True)
        planner.plan(period, is_amendment, **options)
        result = stored_result(planner.store, period, planner.settings)
        if as_json:
            print_as_json(result, planner.warnings_of_other_periods(period))
        else:
            print_result(result, is_verbose)
            planner.warn_of_other_periods(period)


def run_backfill(folder: Path, first: date | None, last: date | None, may_replace: bool, is_verbose: bool) -> None:
    with open_planner(folder, is_verbose) as planner:
        first = first or planner.first_order
        last = last or planner.newest_order
        periods = periods_between(planner.settings.periods, first, last)
        if not periods:
            raise InputError(f"No period lies from {first} to {last}. Check --from, --to and periods.first.")
        planner.store_inputs()
        for period in periods:
            if planner.store.has_live_plan(period.start) and not may_replace:
                planner.keep(period)
            elif planner.has_files(period) and status.is_up_to_date(planner.store, planner.settings, period):
                say(f"{period} is up to date.", is_error=True)
            else:
                planner.plan(period)
            # Dagster's objects hold a finished period's tables in cycles, and `main` makes collections rare.
            gc.collect(0)
        misfits = status.misfit_warnings(planner.store, planner.settings)
        for period in misfits:
            planner.renew(period)
        print_backfill(folder, planner.store, periods, planner.settings)
        print_notices(("warning", text) for period, text in misfits.items() if period not in periods)
        planner.warn_of_other_periods(periods[-1])


def run_demo(folder: Path, has_shelves: bool, is_verbose: bool) -> None:
    """A plan that is there already is shown, not replaced: the folder may be a real site."""
    if not (folder / "site.toml").exists():
        what = "a warehouse of shelves and a year" if has_shelves else "a beverage warehouse and two years"
        say(f"Generating {what} of orders in {folder}", is_error=True)
        (write_shelf_site if has_shelves else partial(write_generated_site, size=DEMO_SIZE))(folder, date.today())
    with open_planner(folder, is_verbose) as planner:
        calendar = planner.settings.periods
        period = period_around(calendar, period_around(calendar, planner.newest_order).start - DAY)
        if period.start < calendar.first or period.end <= planner.first_order:
            period = period_holding(calendar, planner.newest_order)
        before = period_around(calendar, period.start - DAY)
        stored = planner.store.periods()
        # The first of the two needs orders before it to learn from.
        may_be_first = before in stored or (
            not stored and before.start >= max(calendar.first, planner.first_order + DAY)
        )
        periods = [before, period] if may_be_first else [period]
        for each in periods:
            (planner.renew if each in stored else planner.plan)(each)
            if each == periods[0]:
                print_result(stored_result(planner.store, each, planner.settings), is_verbose)
                say()
        if len(periods) > 1:
            print_periods(planner.store, periods, planner.settings)
            say(f"\nStart with {planner.store.plan_folder(before.start) / 'report.html'}.")
