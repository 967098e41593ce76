"""The tables that `--verbose` adds to a run, and those that end a backfill."""

from functools import cache
from pathlib import Path
from typing import Any

import polars as pl

from slotting_pipeline.cli.one_screen import RunResult, print_one_screen
from slotting_pipeline.cli.screen import print_notices, print_table, say
from slotting_pipeline.demand.periods import Period
from slotting_pipeline.errors import hours
from slotting_pipeline.floor.level_changes import NEW_LEVELS
from slotting_pipeline.floor.start import CURRENT_LAYOUT, EMPTY
from slotting_pipeline.outputs import track_record
from slotting_pipeline.outputs.causes import sensitivity
from slotting_pipeline.outputs.headline import assumed_rates, before_and_after, why_anew_is_worse
from slotting_pipeline.outputs.options import HEADERS, shown_options
from slotting_pipeline.outputs.wording import FROM_EMPTY, SCENARIO_NAMES, Units, percent
from slotting_pipeline.planning.verdict import Verdict, verdict_of
from slotting_pipeline.settings import Settings
from slotting_pipeline.storage.store import Store
from slotting_pipeline.travel.cost import saving_pct


def stored_result(store: Store, period: Period, settings: Settings) -> RunResult:
    table = cache(lambda name: store.issued(name, period.start))
    return RunResult(period, settings, table, _notices(store, [period]), store.plan_folder(period.start))


def print_result(result: RunResult, is_verbose: bool) -> None:
    print_one_screen(result, is_verbose)
    if not is_verbose:
        return
    verdict = result.verdict
    units = Units(result.settings.report)
    figures = result.figures
    say(f"\n{before_and_after(verdict, figures['plan'], units)} {assumed_rates(result.settings)}")
    found = sensitivity(
        result.table("labour_by_cause"), result.table("policy_savings"), verdict.months, result.settings
    )
    if found.causes:
        rows = [(cause.name, hours(cause.hours_a_month), cause.rests_on) for cause in found.causes]
        print_table("What the saving rests on", ["cause", "hours saved a month", "assumed"], rows, left=(0, 2))
        say(found.how_sure)
    _print_track_record(result.table("track_record"))
    if options := shown_options(result.table("plan_options"), verdict, units):
        print_table(
            "How much to move", [header.lower() for header in HEADERS], [(own.name, *own.cells) for own in options]
        )
        say("To choose another option, run its command with your --site:")
        say("\n".join(f"  {own.name}: {own.command}" for own in options if not own.is_chosen))
    if "current" in figures:
        in_use = [figures[name] for name in ("current", NEW_LEVELS, "plan") if name in figures]
        _print_layouts("The building as it stands", in_use, verdict, units)
    if from_empty := [figures[name] for name in FROM_EMPTY if name in figures]:
        _print_layouts("What is possible: the whole building slotted from empty", from_empty, verdict, units)
        say(why_anew_is_worse(verdict, result.planned_with["rules"]))


def _print_track_record(record: pl.DataFrame) -> None:
    if rows := track_record.shown_track_record(record):
        print_table("Estimated and found", [header.lower() for header in track_record.HEADERS], rows)
    print_notices(("note", text) for text in track_record.proofs_by_clock(record))


def _print_layouts(heading: str, rows: list[dict[str, Any]], verdict: Verdict, units: Units) -> None:
    print_table(
        heading,
        ["a month in this layout", "labour hours", "saving", units.long, "refills", "money", "crush risk"],
        [
            (
                SCENARIO_NAMES[row["scenario"]],
                hours(row["labour_hours"] / verdict.months),
                row["compared_with"] and f"{saving_pct(row['compared_hours'], row['compared_base_hours']):.1f}%",
                units.in_long_unit(row["total_m"] / verdict.months),
                f"{row['refills'] / verdict.months:,.0f}",
                units.money(row["monthly_labour_cost_usd"]),
                percent(row["crush_risk"]),
            )
            for row in rows
        ],
    )


def print_backfill(folder: Path, store: Store, periods: list[Period], settings: Settings) -> None:
    print_notices(_notices(store, periods).filter(level="warning")["level", "text"].rows())
    print_periods(store, periods, settings)
    _print_track_record(store.issued("track_record", periods[-1].start))
    say(f"\nThe plans are in {folder / 'plans'}.")


def print_periods(store: Store, periods: list[Period], settings: Settings) -> None:
    rows = []
    for period in periods:
        evaluations, moves = (store.issued(name, period.start) for name in ("scenario_evaluations", "moves"))
        verdict = verdict_of(evaluations, moves, settings)
        source = store.issued("plan_provenance", period.start)["start_source"].item()
        saving = f"{hours(verdict.monthly_saved_hours)} ({verdict.saved_pct:z.1f}%)"
        rows.append(
            (
                period.start,
                {EMPTY: "an empty building", CURRENT_LAYOUT: "an export"}.get(source, f"the plan of {source}"),
                hours(verdict.plan_hours / verdict.months),
                saving if verdict.base == "current" else None,
                "measured" if evaluations["basis"][0] == "held_out" else "estimated",
                verdict.moves,
                verdict.forced_steps,
            )
        )
    headers = ["period", "started from", "hours a month", "saved", "", "moves", "forced steps"]
    print_table("Each period, against the layout that it started from", headers, rows, left=(0, 1, 4))


def _notices(store: Store, periods: list[Period]) -> pl.DataFrame:
    tables = [
        store.input("input_notices").filter(level="warning"),
        *(store.issued("notices", p.start) for p in periods),
    ]
    return pl.concat(tables)
