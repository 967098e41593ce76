"""The times and the savings of carts of near orders. The site must have carts, and a current layout.

python benchmarks/batching.py SITE --period 2011-07-01 [--small-site FOLDER --command SLOTTING]

The last two name a tiny site, and the `slotting` of another version, whose run the time of `batch` is compared with.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from beside_a_run import copy_of, slotting
from measuring import print_markdown, timed

from slotting_pipeline import api

SMALL_ORDERS = (2_000, 20_000)


def plans(site: Path, period: str, scratch: Path) -> None:
    """Both plans are batched by `nearest`, on the period's own orders."""
    folders = {name: copy_of(site, scratch / name, picking={"batching": name}) for name in ("in_turn", "nearest")}
    judge = api.load_site(folders["nearest"])
    rows = []
    for name, folder in folders.items():
        seconds = slotting(folder, period, "run", "--moves", "auto")
        layouts = (folder / "plans" / period / file for file in ("layout.csv", "layout_routed.csv"))
        hours = (api.evaluate_layout(judge, layout, period)["labour_hours"][0] for layout in layouts)
        rows.append([name, f"{seconds:.1f}", *(f"{value:.1f}" for value in hours)])
    print_markdown(["Planned for", "Run, s", "Labour after the plan", "Slotted from empty"], rows)


def batch_seconds(site: Path, count: int, folder: Path) -> float:
    """One day of generated orders of about two lines, twelve to a cart. The SKUs are as popular as they really are."""
    copy_of(site, folder, picking={"batching": "nearest", "orders_per_tour": 12})
    skus = api.load_site(folder).orders["sku"]
    for path in (folder / "raw").glob("orders*"):
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    order = np.repeat(np.arange(count), np.random.default_rng(0).geometric(0.45, count))
    lines = {"date": "2024-01-02", "order_id": order, "sku": skus.sample(len(order), seed=0), "cases": 1}
    pl.DataFrame(lines).write_csv(folder / "raw/orders.csv")
    words = ["batch", "--site", str(folder), "--from", "2024-01-02", "--out", str(folder / "picks.csv")]
    command = [sys.executable, "-m", "slotting_pipeline", *words]
    return timed(lambda: subprocess.run(command, check=True, capture_output=True), repeats=2)[0]


def small_run_seconds(site: Path, command: str, folder: Path) -> float:
    def run() -> None:
        shutil.rmtree(folder, ignore_errors=True)
        subprocess.run([command, "run", "--site", str(copy_of(site, folder))], check=True, capture_output=True)

    return timed(run, repeats=3)[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("--period", help="Its first day. Without it, no plans are made.")
    parser.add_argument("--small-site", type=Path)
    parser.add_argument("--command", default="slotting")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        times = {
            f"batch, {count:,} orders": batch_seconds(arguments.site, count, scratch / str(count))
            for count in SMALL_ORDERS
        }
        if arguments.small_site:
            times["A run on the small site"] = small_run_seconds(
                arguments.small_site, arguments.command, scratch / "small"
            )
        print_markdown(["What", "Seconds"], ((what, f"{seconds:.1f}") for what, seconds in times.items()))
        if arguments.period:
            plans(arguments.site, arguments.period, scratch)


if __name__ == "__main__":
    main()
