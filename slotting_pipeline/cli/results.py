"""The tables that end a run."""

from pathlib import Path

import polars as pl

from slotting_pipeline.cli.screen import print_notices, print_table, say
from slotting_pipeline.demand.periods import Period
from slotting_pipeline.outputs.verdict import forced_steps
from slotting_pipeline.outputs.wording import BASIS, distance, kilometres, money, percent, position
from slotting_pipeline.storage.store import Store
from slotting_pipeline.travel.cost import saving_pct
from slotting_pipeline.travel.evaluation import headline

MOVES_SHOWN = 8


def print_period(folder: Path, store: Store, period: Period) -> None:
    print_notices(_notices(store, [period]))
    figures = headline(store.issued("scenario_evaluations", period.start))
    plan = figures["plan"]
    bases = [plan["best_baseline"], *(["current"] if "current" in figures else [])]
    print_table(
        f"Travel on the {BASIS[plan['basis']]}, {plan['first_date']} to {plan['last_date']} ({plan['routing']})",
        ["scenario", "km", *(f"saving on {base}" for base in bases), "monthly cost", "crush risk"],
        [
            (
                name,
                kilometres(row["total_m"]),
                *(f"{saving_pct(row['total_m'], figures[base]['total_m']):.1f}%" for base in bases),
                money(row["monthly_cost_usd"]),
                percent(row["crush_risk"]),
            )
            for name, row in figures.items()
        ],
    )
    moves = store.issued("moves", period.start).sort("step")
    if "current" in figures:
        before = figures["current"]["total_m"]
        say(
            f"\n{moves['counted'].sum():,} moves and {forced_steps(moves):,} forced steps take travel from "
            f"{distance(before)} to {distance(plan['total_m'])}, saving {saving_pct(plan['total_m'], before):.1f}%."
        )
    if (best := moves.filter(~pl.col("forced")).head(MOVES_SHOWN)).height:
        print_table(
            "The best moves",
            ["step", "group", "action", "SKU", "from", "to", "km saved", "days to pay back"],
            [
                (
                    m["step"],
                    m["group"],
                    m["action"],
                    m["sku"],
                    position(m, "from"),
                    position(m, "to"),
                    f"{m['km_saved']:.2f}",
                    m["payback_days"],
                )
                for m in best.iter_rows(named=True)
            ],
            left=(2, 3, 4, 5),
        )
    say(f"\nThe plan is in {folder / 'plans' / str(period.start)}. Open report.html there.")


def print_backfill(folder: Path, store: Store, periods: list[Period]) -> None:
    print_notices(notice for notice in _notices(store, periods) if notice[0] == "warning")
    rows = []
    for period in periods:
        figures, moves = (
            headline(store.issued("scenario_evaluations", period.start)),
            store.issued("moves", period.start),
        )
        unmoved = kilometres(figures["current"]["total_m"]) if "current" in figures else "empty building"
        plan = figures["plan"]
        rows.append(
            (
                period.start,
                plan["basis"],
                kilometres(plan["total_m"]),
                unmoved,
                moves["counted"].sum(),
                forced_steps(moves),
            )
        )
    headers = ["period", "basis", "km with the moves", "km had nothing moved", "moves made", "forced steps"]
    print_table("Each period, against the layout that it started from", headers, rows, left=(0, 1))
    say(f"\nThe plans are in {folder / 'plans'}.")


def _notices(store: Store, periods: list[Period]) -> list[tuple[str, str]]:
    tables = [
        store.input("input_notices").filter(level="warning"),
        *(store.issued("notices", p.start) for p in periods),
    ]
    return pl.concat(tables)["level", "text"].rows()
