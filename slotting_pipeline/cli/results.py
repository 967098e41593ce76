"""The tables that end a run."""

from pathlib import Path

import polars as pl

from slotting_pipeline.cli.screen import print_notices, print_table, say
from slotting_pipeline.demand.periods import Period
from slotting_pipeline.floor.start import CURRENT_LAYOUT, EMPTY
from slotting_pipeline.outputs.verdict import verdict_of
from slotting_pipeline.outputs.wording import BASIS, distance, hours, kilometres, money, percent, position
from slotting_pipeline.settings import Cost
from slotting_pipeline.storage.store import Store
from slotting_pipeline.travel.cost import saving_pct
from slotting_pipeline.travel.evaluation import headline

MOVES_SHOWN = 8


def print_period(folder: Path, store: Store, period: Period, rates: Cost) -> None:
    notices = _notices(store, [period])
    print_notices(notices.filter(~pl.col("beside_headline"))["level", "text"].rows())
    evaluations, moves = (store.issued(name, period.start) for name in ("scenario_evaluations", "moves"))
    figures, verdict = headline(evaluations), verdict_of(evaluations, moves, rates)
    plan = figures["plan"]
    print_table(
        f"Labour on the {BASIS[plan['basis']]}, {plan['first_date']} to {plan['last_date']} ({plan['routing']})",
        ["scenario", "labour hours", f"saving on {verdict.base}", "km", "refills", "labour a month", "crush risk"],
        [
            (
                name,
                hours(row["labour_hours"]),
                row["compared_with"] and f"{saving_pct(row['compared_hours'], row['compared_base_hours']):.1f}%",
                kilometres(row["total_m"]),
                f"{row['refills']:,}",
                money(row["monthly_labour_cost_usd"]),
                percent(row["crush_risk"]),
            )
            for name, row in figures.items()
        ],
    )
    if "current" in figures:
        say(
            f"\n{verdict.moves:,} moves and {verdict.forced_steps:,} forced steps take labour from "
            f"{hours(verdict.base_hours)} to {hours(verdict.plan_hours)} hours, saving {verdict.saved_pct:.1f}%, and "
            f"travel from {distance(verdict.base_m)} to {distance(verdict.plan_m)}, "
            f"saving {verdict.travel_saved_pct:.1f}%."
        )
    if plan["uncompared_lines"]:
        say(f"That leaves out {plan['uncompared_lines']:,} order lines which one of the two layouts cannot serve.")
    print_notices(notices.filter("beside_headline")["level", "text"].rows())
    if (best := moves.sort("step").filter(~pl.col("forced")).head(MOVES_SHOWN)).height:
        print_table(
            "The best moves",
            ["step", "group", "action", "SKU", "from", "to", "hours saved", "days to pay back"],
            [
                (
                    m["step"],
                    m["group"],
                    m["action"],
                    m["sku"],
                    position(m, "from"),
                    position(m, "to"),
                    m["hours_saved"] and f"{m['hours_saved']:.2f}",
                    m["payback_days"],
                )
                for m in best.iter_rows(named=True)
            ],
            left=(2, 3, 4, 5),
        )
    say(f"\nThe plan is in {folder / 'plans' / str(period.start)}. Open report.html there.")


def print_backfill(folder: Path, store: Store, periods: list[Period], rates: Cost) -> None:
    print_notices(_notices(store, periods).filter(level="warning")["level", "text"].rows())
    rows = []
    for period in periods:
        evaluations, moves = (store.issued(name, period.start) for name in ("scenario_evaluations", "moves"))
        verdict, source = (
            verdict_of(evaluations, moves, rates),
            store.issued("plan_provenance", period.start)["start_source"].item(),
        )
        rows.append(
            (
                period.start,
                evaluations["basis"][0],
                hours(verdict.plan_hours),
                None if source == EMPTY else hours(verdict.base_hours),
                kilometres(verdict.plan_m),
                None if source == EMPTY else kilometres(verdict.base_m),
                verdict.moves,
                verdict.forced_steps,
                {EMPTY: "an empty building", CURRENT_LAYOUT: "an export"}.get(source, f"the plan of {source}"),
            )
        )
    headers = [
        "period",
        "basis",
        "labour hours",
        "had nothing moved",
        "km",
        "had nothing moved",
        "moves",
        "forced steps",
        "started from",
    ]
    print_table("Each period, against the layout that it started from", headers, rows, left=(0, 1, 8))
    say(f"\nThe plans are in {folder / 'plans'}.")


def _notices(store: Store, periods: list[Period]) -> pl.DataFrame:
    tables = [
        store.input("input_notices").filter(level="warning"),
        *(store.issued("notices", p.start) for p in periods),
    ]
    return pl.concat(tables)
