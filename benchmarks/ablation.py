"""What a tuning value is worth: the labour on unseen orders with the defaults, and with each change by itself.

    python benchmarks/ablation.py SITE --period 2019-07-01 [--moves 100] [--set KEY=VALUE ...] --tune rounds=40 ...

Without `--moves` it measures the layout for an empty building. With it, it measures the plan for a building in use.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from measuring import open_period, print_markdown, run_named, settings_changes, timed

from slotting_pipeline.planning.period_run import PeriodRun
from slotting_pipeline.search.parameters import DEFAULTS
from slotting_pipeline.travel.loads import make_loads
from slotting_pipeline.travel.replay import replayed
from slotting_pipeline.warehouse.layouts import to_slots, unstack


def rows(run: PeriodRun, tunings: list[str], has_moves: bool) -> Iterator[list[str]]:
    unseen = make_loads(run.site, run.sources.orders(run.period))
    tables = run_named(run, {}, ("period_demand", "abc", "p1_", "frequency", *["routed"] * has_moves))
    step, scenario = ("period_plan", "plan") if has_moves else ("routed_layout", "routed")
    for tuning in ["", *tunings]:
        changes = settings_changes(tuning.split(",")) if tuning else {}
        tuned = replace(run, parameters=replace(DEFAULTS, **changes))
        seconds, made = timed(partial(run_named, tuned, tables, (step,)))
        work = replayed(run.site, to_slots(run.site, unstack(made[step])[scenario]), unseen)
        crew_hours = made["moves"]["labour_minutes"].sum() / 60 if has_moves else 0
        yield [tuning or "none", f"{work.labour_hours:,.1f}", f"{crew_hours:,.1f}", f"{seconds:.1f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("--period", type=date.fromisoformat, required=True)
    parser.add_argument("--moves", help="As in `slotting run`.")
    parser.add_argument("--set", nargs="+", default=[], metavar="KEY=VALUE", help="Values are written as in TOML.")
    parser.add_argument("--tune", nargs="+", default=[], metavar="NAME=VALUE", help="Commas join several changes.")
    given = parser.parse_args()
    settings = settings_changes(given.set)
    if given.moves:
        settings["reslot.max_moves"] = int(given.moves) if given.moves.isdigit() else given.moves
    period = open_period(given.site, given.period, settings)
    print_markdown(["Change", "Labour hours", "Crew hours", "Seconds"], rows(period, given.tune, bool(given.moves)))
