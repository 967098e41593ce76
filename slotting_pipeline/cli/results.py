"""The tables that end a run."""

from pathlib import Path

import polars as pl

from slotting_pipeline.cli.screen import print_notices, print_table, say
from slotting_pipeline.demand.periods import Period
from slotting_pipeline.floor.start import CURRENT_LAYOUT, EMPTY
from slotting_pipeline.outputs.verdict import forced_steps
from slotting_pipeline.outputs.wording import BASIS, distance, kilometres, money, percent, position
from slotting_pipeline.storage.store import Store
from slotting_pipeline.travel.cost import saving_pct
from slotting_pipeline.travel.evaluation import headline

MOVES_SHOWN = 8


def print_period(folder: Path, store: Store, period: Period) -> None:
    notices = _notices(store, [period])
    print_notices(notices.filter(~pl.col("beside_headline"))["level", "text"].rows())
    figures = headline(store.issued("scenario_evaluations", period.start))
    plan = figures["plan"]
    bases = {"saving_pct": plan["best_baseline"], "compared_pct": "current" in figures and "current"}
    bases = {column: base for column, base in bases.items() if base}
    for row in figures.values():
        row["compared_pct"] = saving_pct(row["compared_m"], row["compared_base_m"])
    print_table(
        f"Travel on the {BASIS[plan['basis']]}, {plan['first_date']} to {plan['last_date']} ({plan['routing']})",
        ["scenario", "km", *(f"saving on {base}" for base in bases.values()), "monthly cost", "crush risk"],
        [
            (
                name,
                kilometres(row["total_m"]),
                *(f"{row[column]:.1f}%" for column in bases),
                money(row["monthly_cost_usd"]),
                percent(row["crush_risk"]),
            )
            for name, row in figures.items()
        ],
    )
    moves = store.issued("moves", period.start).sort("step")
    if "current" in figures:
        say(
            f"\n{moves['counted'].sum():,} moves and {forced_steps(moves):,} forced steps take travel from "
            f"{distance(plan['compared_base_m'])} to {distance(plan['compared_m'])}, "
            f"saving {plan['compared_pct']:.1f}%."
        )
    if plan["uncompared_lines"]:
        say(f"That leaves out {plan['uncompared_lines']:,} order lines which one of the two layouts cannot serve.")
    print_notices(notices.filter("beside_headline")["level", "text"].rows())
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
    print_notices(_notices(store, periods).filter(level="warning")["level", "text"].rows())
    rows = []
    for period in periods:
        figures, moves = (
            headline(store.issued("scenario_evaluations", period.start)),
            store.issued("moves", period.start),
        )
        plan, source = figures["plan"], store.issued("plan_provenance", period.start)["start_source"].item()
        unmoved = kilometres(plan["compared_base_m"] or figures["current"]["total_m"]) if "current" in figures else ""
        rows.append(
            (
                period.start,
                plan["basis"],
                kilometres(plan["compared_m"] or plan["total_m"]),
                unmoved,
                moves["counted"].sum(),
                forced_steps(moves),
                {EMPTY: "an empty building", CURRENT_LAYOUT: "an export"}.get(source, f"the plan of {source}"),
            )
        )
    headers = [
        "period",
        "basis",
        "km with the moves",
        "km had nothing moved",
        "moves made",
        "forced steps",
        "started from",
    ]
    print_table("Each period, against the layout that it started from", headers, rows, left=(0, 1, 6))
    say(f"\nThe plans are in {folder / 'plans'}.")


def _notices(store: Store, periods: list[Period]) -> pl.DataFrame:
    tables = [
        store.input("input_notices").filter(level="warning"),
        *(store.issued("notices", p.start) for p in periods),
    ]
    return pl.concat(tables)
