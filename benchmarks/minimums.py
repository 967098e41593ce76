"""The chosen minimums beside the best flat share, on orders that neither saw.

python benchmarks/minimums.py SITE --period 2019-10-01 --layout FILE [FILE ...]

The flat share is picked on those same orders, which favours it. Both use `min_max` and picks from the reserve.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path

import polars as pl
from measuring import open_period, print_markdown, run_named

from slotting_pipeline.search.levels import with_levels
from slotting_pipeline.travel.loads import make_loads
from slotting_pipeline.travel.replay import Replay, replayed
from slotting_pipeline.warehouse.layouts import to_slots

SHARES = [step / 20 for step in range(13)]


def rows(folder: Path, day: date, layouts: list[Path]) -> Iterator[list[str]]:
    run = open_period(folder, day, {"refill.policy": "min_max", "picking.from_reserve": True})
    site = run.site
    workload = run.workload(run_named(run, {}, ("period_demand",))["period_demand"])
    loads = make_loads(site, run.sources.orders(run.period))
    for path in layouts:
        table = pl.read_csv(path, infer_schema=False).cast({"level": pl.Int64, "division": pl.Int64})
        slots = to_slots(site, table.with_columns(min_cases=float("nan"), max_cases=float("nan")))
        flat = {
            share: Replay(site, slots, loads, replace(site.work, min_share=share)).travel(site.settings.travel.routing)
            for share in SHARES
        }
        best = min(flat, key=lambda share: flat[share].labour_hours)
        chosen = replayed(site, with_levels(site, workload, slots), loads)
        yield [path.name, f"{best:.2f}", f"{flat[best].labour_hours:,.1f}", f"{chosen.labour_hours:,.1f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("--period", type=date.fromisoformat, required=True)
    parser.add_argument("--layout", type=Path, nargs="+", required=True, help="With the columns of layout.csv.")
    given = parser.parse_args()
    headers = ["Layout", "Best flat share", "Its labour hours", "With the chosen minimums"]
    print_markdown(headers, rows(given.site, given.period, given.layout))
