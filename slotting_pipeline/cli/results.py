"""The tables that end a run."""

import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import polars as pl

from slotting_pipeline.cli.screen import print_notices, print_table, say
from slotting_pipeline.demand.periods import Period
from slotting_pipeline.errors import hours
from slotting_pipeline.floor.level_changes import NEW_LEVELS
from slotting_pipeline.floor.start import CURRENT_LAYOUT, EMPTY
from slotting_pipeline.outputs import track_record
from slotting_pipeline.outputs.causes import sensitivity
from slotting_pipeline.outputs.crew_sheet import labelled_steps
from slotting_pipeline.outputs.headline import HOW_IT_WAS_COUNTED, assumed_rates, before_and_after, key_figures, title
from slotting_pipeline.outputs.options import HEADERS, shown_options
from slotting_pipeline.outputs.wording import FROM_EMPTY, Units, percent
from slotting_pipeline.planning.verdict import Verdict, open_steps, verdict_of
from slotting_pipeline.settings import Settings
from slotting_pipeline.storage.store import Store
from slotting_pipeline.travel.cost import saving_pct
from slotting_pipeline.travel.evaluation import headline
from slotting_pipeline.warehouse.site import planned_site

MOVES_SHOWN = 8


def print_headline(table: Callable[[str], pl.DataFrame], notices: pl.DataFrame, settings: Settings) -> Verdict:
    """Prints what a plan saves, and what that rests on. `table` gives one of the period's by its name."""
    print_notices(notices.filter(~pl.col("beside_headline"))["level", "text"].rows())
    verdict = verdict_of(table("scenario_evaluations"), table("moves"), settings, table("plan_stages"))
    plan = headline(table("scenario_evaluations"))["plan"]
    planned_with = json.loads(table("plan_provenance")["settings_json"].item())
    say(f"\n{title(verdict, bool(planned_with['reslot']['max_moves']))}", "bold")
    say(f"{HOW_IT_WAS_COUNTED[plan['basis']]}. {before_and_after(verdict, plan, Units(settings.report))}")
    for value, meaning in key_figures(verdict, settings):
        say(f"  {value:>14}  {meaning}")
    print_notices(("note", text) for text in [assumed_rates(settings)] if text)
    print_notices(notices.filter("beside_headline")["level", "text"].rows())
    found = sensitivity(table("labour_by_cause"), table("policy_savings"), verdict.months, settings)
    if found.causes:
        rows = [(cause.name, hours(cause.hours_a_month), cause.rests_on) for cause in found.causes]
        print_table("What the saving rests on", ["cause", "hours saved a month", "assumed"], rows, left=(0, 2))
        say(found.how_sure)
    return verdict


def print_period(folder: Path, store: Store, period: Period, settings: Settings) -> None:
    table = cache(lambda name: store.issued(name, period.start))
    verdict = print_headline(table, _notices(store, [period]), settings)
    units = Units(settings.report)
    figures = headline(table("scenario_evaluations"))
    _print_track_record(store, period)
    _print_options(folder, table("plan_options"), figures["plan"])
    if "current" in figures:
        in_use = [figures[name] for name in ("current", NEW_LEVELS, "plan") if name in figures]
        _print_scenarios("The building as it stands", in_use, verdict, units)
    if from_empty := [figures[name] for name in FROM_EMPTY if name in figures]:
        _print_scenarios("What is possible: the whole building slotted from empty", from_empty, verdict, units)
    if verdict.moves:
        first = open_steps(table("moves")).head(MOVES_SHOWN)
        site = planned_site(settings, store.input("skus"), *store.building_of(period.start))
        steps = labelled_steps(site, first, store.issued("plan_floor", period.start))
        columns = ("step", "group", "action", "sku", "from_label", "to_label")
        print_table(
            "The first moves",
            ["step", "group", "action", "SKU", "from", "to", "hours saved", "days to pay back"],
            [
                (
                    *map(step.get, columns),
                    f"{step['hours_saved']:.2f}" if step["hours_saved"] else "",
                    step["payback_days"],
                )
                for step in steps
            ],
            left=(2, 3, 4, 5),
        )
        say("Those hours are each step's share of what its group is expected to save in the whole period.")
    say(f"\nThe plan is in {folder / 'plans' / str(period.start)}. Open report.html there.")


def _print_track_record(store: Store, period: Period) -> None:
    record = store.issued("track_record", period.start)
    if rows := track_record.shown_track_record(record):
        print_table("Estimated and found", [header.lower() for header in track_record.HEADERS], rows)
    print_notices(("note", text) for text in track_record.proofs_by_clock(record))


def _print_options(folder: Path, table: pl.DataFrame, plan: dict[str, Any]) -> None:
    if not (options := shown_options(table)):
        return
    headers = [header.lower() for header in HEADERS]
    print_table("How much to move", headers, [option[: len(headers)] for option in options])
    say(f"The labour saved is for the orders of {plan['first_date']} to {plan['last_date']}.")
    say("To choose another option:")
    for option in options:
        if not option.is_chosen:
            say(f'  {option.name}: {option.command} --site "{folder}"')


def _print_scenarios(heading: str, rows: list[dict[str, Any]], verdict: Verdict, units: Units) -> None:
    print_table(
        heading,
        [
            "scenario",
            "labour hours",
            f"saving on {verdict.base}",
            units.long,
            "refills",
            "labour a month",
            "crush risk",
        ],
        [
            (
                row["scenario"],
                hours(row["labour_hours"]),
                row["compared_with"] and f"{saving_pct(row['compared_hours'], row['compared_base_hours']):.1f}%",
                units.in_long_unit(row["total_m"]),
                f"{row['refills']:,}",
                units.money(row["monthly_labour_cost_usd"]),
                percent(row["crush_risk"]),
            )
            for row in rows
        ],
    )


def print_backfill(folder: Path, store: Store, periods: list[Period], settings: Settings) -> None:
    print_notices(_notices(store, periods).filter(level="warning")["level", "text"].rows())
    print_periods(store, periods, settings)
    _print_track_record(store, periods[-1])
    say(f"\nThe plans are in {folder / 'plans'}.")


def print_periods(store: Store, periods: list[Period], settings: Settings) -> None:
    rows = []
    units = Units(settings.report)
    for period in periods:
        evaluations, moves = (store.issued(name, period.start) for name in ("scenario_evaluations", "moves"))
        verdict = verdict_of(evaluations, moves, settings)
        source = store.issued("plan_provenance", period.start)["start_source"].item()
        rows.append(
            (
                period.start,
                evaluations["basis"][0],
                hours(verdict.plan_hours),
                None if verdict.base != "current" else hours(verdict.base_hours),
                units.in_long_unit(verdict.plan_m),
                None if verdict.base != "current" else units.in_long_unit(verdict.base_m),
                verdict.moves,
                verdict.forced_steps,
                {EMPTY: "an empty building", CURRENT_LAYOUT: "an export"}.get(source, f"the plan of {source}"),
            )
        )
    unmoved = "had nothing moved"
    headers = ["period", "basis", "labour hours", unmoved, units.long, unmoved, "moves", "forced steps", "started from"]
    print_table("Each period, against the layout that it started from", headers, rows, left=(0, 1, 8))


def _notices(store: Store, periods: list[Period]) -> pl.DataFrame:
    tables = [
        store.input("input_notices").filter(level="warning"),
        *(store.issued("notices", p.start) for p in periods),
    ]
    return pl.concat(tables)
