"""Held-out km of each scenario over three seeds, and km against effort.

python benchmarks/quality.py SITE --period 2019-10-01
"""

import argparse
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from measuring import open_period, print_markdown, run_named

from slotting_pipeline.travel.loads import make_loads
from slotting_pipeline.travel.replay import planning_m
from slotting_pipeline.warehouse.layouts import to_slots, unstack

SEEDS = (0, 1, 2)


def held_out_km(site: Path, day: date, has_rules: bool, seed: int, effort: float) -> dict[str, float]:
    rules = dict.fromkeys(["rules.family_zones", "rules.stackability"], has_rules)
    run = open_period(site, day, {**rules, "search.seed": seed, "search.effort": effort, "demand.basis": "history"})
    own = run.sources.orders(run.period)
    if run.history.is_hindsight or own.is_empty():
        raise SystemExit("Give a period that has orders of its own, and orders before it.")
    baselines = run_named(run, {}, ("period_demand", "abc", "p1_", "frequency"))
    tables = run_named(run, baselines, ("routed",))
    layouts, loads = (
        unstack(tables["p1_layouts"], tables["frequency_layout"], tables["routed_layout"]),
        make_loads(run.site, own),
    )
    return {name: planning_m(run.site, to_slots(run.site, rows), loads) / 1000 for name, rows in layouts.items()}


def by_seed(site: Path, day: date) -> Iterator[list[str]]:
    for has_rules in (True, False):
        runs = [held_out_km(site, day, has_rules, seed, 1) for seed in SEEDS]
        cells = [" / ".join(dict.fromkeys(f"{km[name]:,.0f}" for km in runs)) for name in runs[0]]
        saving = sum(1 - km["routed"] / min(km["e1"], km["e2"], km["frequency"]) for km in runs) / len(runs)
        yield [site.name, "on" if has_rules else "off", *cells, f"{saving:.1%}"]


def by_effort(site: Path, day: date, efforts: list[float]) -> Iterator[list[str]]:
    for effort in efforts:
        km = held_out_km(site, day, True, 0, effort)
        yield [site.name, f"{effort:g}", f"{km['routed']:,.0f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("--period", type=date.fromisoformat, required=True)
    parser.add_argument("--efforts", type=float, nargs="*", default=[0.1, 0.3, 3])
    given = parser.parse_args()
    print_markdown(
        ["Site", "Rules", "E1", "E2", "Frequency", "Routed", "Mean saving on the best baseline"],
        by_seed(given.site, given.period),
    )
    print()
    print_markdown(["Site", "Effort", "Routed, km"], by_effort(given.site, given.period, given.efforts))
