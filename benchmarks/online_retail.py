"""The saving on a shelf site that is built from the public Online Retail file (Daqing Chen et al. 2012).

python benchmarks/online_retail.py FILE [--site FOLDER]

FILE is the data set "Online Retail" of the UCI Machine Learning Repository, as a workbook or a CSV. Its orders are
real. `slotting init` assumes the shelves, the carts and the size of a piece, and the SKUs start in code order.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import polars as pl
from measuring import print_markdown

from slotting_pipeline import api
from slotting_pipeline.travel.evaluation import headline

PERIOD = "2011-07-01"
"""The last whole quarter in the file."""
FEES = ["AMAZONFEE", "B", "BANK CHARGES", "C2", "DOT", "M", "POST", "S", "gift_*", "22016", "23444", "23574", "23595"]
LAYOUTS = {"current": "In code order", "frequency": "By frequency", "plan": "After the plan", "routed": "From empty"}


def build_site(orders: Path, folder: Path) -> None:
    (folder / "raw").mkdir(parents=True)
    shutil.copy(orders, folder / "raw" / f"orders{''.join(orders.suffixes)}")
    (folder / "site.toml").write_text(f"[input]\nexclude_skus = {FEES}\n")
    command = [sys.executable, "-m", "slotting_pipeline", "init", str(folder), "--shelves"]
    subprocess.run(command, check=True, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    site = api.load_site(folder)
    skus = site.skus["sku"].sort()
    bins = site.locations["location"].sort().head(skus.len())
    pl.DataFrame({"location": bins, "sku": skus}).write_csv(folder / "raw" / "current_layout.csv")


def print_saving(folder: Path) -> None:
    plan = api.plan_period(api.load_site(folder), PERIOD)
    figures = headline(plan.evaluation)
    before = figures["current"]["labour_hours"]
    rows = []
    for scenario, name in LAYOUTS.items():
        hours = figures[scenario]["labour_hours"]
        kilometres = figures[scenario]["total_m"] / 1000
        rows.append([name, f"{hours:,.0f}", f"{kilometres:,.0f}", f"{1 - hours / before:.0%}"])
    print_markdown(["Layout", "Labour hours in the quarter", "km", "Saving"], rows)
    crew_hours = plan.moves["labour_minutes"].sum() / 60
    print(f"\nThe plan has {plan.moves['counted'].sum():,} moves, which take {crew_hours:,.0f} crew hours.")
    print(f"Handling takes {figures['current']['handling_hours']:,.0f} more hours in every layout.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--site", type=Path, help="A new folder in which to keep the site.")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        site_folder = given.site or Path(scratch, "site")
        build_site(given.file, site_folder)
        print_saving(site_folder)
