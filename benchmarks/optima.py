"""How near the search comes to known optima.

    python benchmarks/optima.py FOLDER < LIST

Each line of LIST has the name of a site in FOLDER, and the least mixed-pallet metres of its first period.
"""

import sys
from pathlib import Path

from measuring import open_period, print_markdown, run_named

from slotting_pipeline.settings.site_file import load_settings
from slotting_pipeline.travel.replay import replayed
from slotting_pipeline.warehouse.layouts import to_slots


def gap(site: Path, optimum_m: float) -> float:
    run = open_period(site, load_settings(site).periods.first, {})
    tables = run_named(run, {}, ("period_demand", "abc", "p1_", "frequency", "routed"))
    return (
        replayed(run.site, to_slots(run.site, tables["routed_layout"]), run.planning_loads).mixed_pallet_m / optimum_m
        - 1
    )


if __name__ == "__main__":
    gaps = [gap(Path(sys.argv[1], name), float(optimum)) for name, optimum in map(str.split, sys.stdin)]
    row = len(gaps), sum(share < 1e-9 for share in gaps), f"{sum(gaps) / len(gaps):.2%}", f"{max(gaps):.2%}"
    print_markdown(["Sites", "Optima found", "Mean gap", "Largest gap"], [row])
