"""The baselines at each cover, on orders that they never saw; and in the paper's own setting.

python benchmarks/baselines.py SITE --period 2019-10-01 [--set refill.policy='"min_max"' ...]
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path

from measuring import print_markdown, run_named, settings_changes

from slotting_pipeline.demand.periods import period_holding
from slotting_pipeline.intake.site_files import read_inputs
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.in_memory import period_run
from slotting_pipeline.settings.site_file import load_settings
from slotting_pipeline.travel.loads import make_loads
from slotting_pipeline.travel.replay import replayed
from slotting_pipeline.warehouse.layouts import to_slots, unstack

COVER_DAYS = (1, 2, 3, 4, 5, 7, 10, 15, 20, "fill")
PAPERS_SETTING = {"space.cover_days": "fill", "travel.routing": "direct", "demand.basis": "hindsight"}
BASELINES = ("e1", "e2", "frequency")


def rows(site: Path, day: date, changes: dict[str, object]) -> Iterator[list[str]]:
    inputs = read_inputs(site, Journal(), load_settings(site).changed(changes))
    variants = {str(days): {"space.cover_days": days, "space.sizing": "cover"} for days in COVER_DAYS}
    for name, variant in (variants | {"default": {}, "the paper's setting": PAPERS_SETTING}).items():
        run = period_run(
            replace(inputs, settings=inputs.settings.changed(variant)), period_holding(inputs.settings.periods, day)
        )
        tables, loads = (
            run_named(run, {}, ("period_demand", "abc", "p1_", "frequency")),
            make_loads(run.site, run.sources.orders(run.period)),
        )
        layouts = unstack(tables["p1_layouts"], tables["frequency_layout"])
        work = {scenario: replayed(run.site, to_slots(run.site, rows), loads) for scenario, rows in layouts.items()}
        yield [
            name,
            *(
                f"{work[each].labour_hours:,.0f} ({work[each].total_m / 1000:,.0f})" if each in work else ""
                for each in BASELINES
            ),
        ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("--period", type=date.fromisoformat, required=True)
    parser.add_argument("--set", nargs="+", default=[], metavar="KEY=VALUE", help="Values are written as in TOML.")
    given = parser.parse_args()
    print_markdown(
        ["Days of cover", *(f"{name}, hours (km)" for name in BASELINES)],
        rows(given.site, given.period, settings_changes(given.set)),
    )
