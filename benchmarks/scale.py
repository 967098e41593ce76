"""Time and peak memory of each stage of `slotting run`, on a generated site and on one ten times its size.

python benchmarks/scale.py [--shelves [--floors 3]]        (Linux: it reads the run's memory from /proc)
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import partial
from itertools import product
from pathlib import Path
from threading import Thread

import polars as pl
import tomlkit
from measuring import print_markdown

from slotting_pipeline.demo.generated_site import PAPER_SIZE, TEN_TIMES, write_generated_site
from slotting_pipeline.demo.shelf_site import ShelfSize, write_shelf_site

TODAY, PERIOD, NEXT_PERIOD = date(2026, 1, 1), "2025-07-01", "2025-10-01"
SHELF_SIZES = ShelfSize(3_000, 16, 25, 111_000), ShelfSize(30_000, 50, 80, 1_110_000)
LIFT_M = 25
# The progress line that starts each stage.
STAGES = {
    "Planning": "Starting Dagster, storing the inputs",
    "Forecasting": "Demand, P1.1 to P1, frequency",
    "Searching": "Search",
    "Choosing": "Moves",
    "Working": "Options",
    "Replaying": "Evaluation",
    "Writing": "Plan files and report",
}


def follow_stages(screen: int, stages: list[str]) -> None:
    """Appends each stage that the run shows, until it closes its terminal."""
    with suppress(OSError):
        while shown := os.read(screen, 4096).decode(errors="replace"):
            first_words = (line.partition(" ")[0] for line in shown.splitlines())
            stages += [STAGES[word] for word in first_words if word in STAGES]
    os.close(screen)


def stages_of_a_run(site: Path, period: str, only_reading: bool = False) -> dict[str, list[float]]:
    """Seconds and peak GB by stage."""
    command = [sys.executable, "-m", "slotting_pipeline", "run", "--site", str(site), "--period", period]
    figures: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
    stage = ["Reading the files"]
    # Only a terminal is told of every stage.
    screen, terminal = os.openpty()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=terminal) as run:
        os.close(terminal)
        Thread(target=follow_stages, args=(screen, stage)).start()
        looked = time.perf_counter()
        while run.poll() is None:
            if only_reading and len(stage) > 1:
                run.kill()
                return figures
            resident = re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{run.pid}/status").read_text())
            time.sleep(0.02)
            now, row = time.perf_counter(), figures[stage[-1]]
            row[:], looked = [row[0] + now - looked, max(row[1], int(resident[1]) / 2**20 if resident else 0)], now
    if run.returncode:
        raise SystemExit(f"The run on {site} failed.")
    return {**figures, "Whole run": [sum(row[0] for row in figures.values()), max(row[1] for row in figures.values())]}


def children_processor_seconds() -> float:
    """Other jobs on the machine disturb this less than the time on the clock."""
    times = os.times()
    return times.children_user + times.children_system


def spread_over_floors(site: Path, floors: int) -> None:
    """Gives each floor an equal run of the aisles, with a lift at the front and one at the rear."""
    settings = tomlkit.parse((site / "site.toml").read_text())
    front_m, rear_m = settings["warehouse"].pop("cross_aisles_y_m")
    rank = pl.col("x_m").rank("dense") - 1
    locations = pl.read_csv(site / "raw/locations.csv", infer_schema=False).cast({"x_m": pl.Float64})
    locations = locations.with_columns(floor=1 + rank * floors // pl.n_unique("x_m"))
    locations = locations.with_columns(x_m=(pl.col("x_m") - pl.min("x_m").over("floor")).round(3))
    width_m = locations["x_m"].max()
    aisles = locations.select("x_m", "floor").unique(maintain_order=True).rows()
    paths = [(x_m, front_m, x_m, rear_m, floor, None, None, False) for x_m, floor in aisles]
    for floor, y_m in product(range(1, floors + 1), (front_m, rear_m)):
        paths.append((0, y_m, width_m, y_m, floor, None, None, y_m == rear_m))
        paths += [(0, y_m, 0, y_m, floor, floor + 1, LIFT_M, False)] * (floor < floors)
    columns = ["from_x_m", "from_y_m", "to_x_m", "to_y_m", "floor", "to_floor", "length_m", "reserve"]
    pl.DataFrame(paths, columns, orient="row", infer_schema_length=None).write_csv(site / "raw/paths.csv")
    locations.write_csv(site / "raw/locations.csv")
    settings["warehouse"]["exits"][0]["x_m"] = width_m / 2
    (site / "site.toml").write_text(tomlkit.dumps(settings))


def measure(write_site: Callable[[Path], None], floors: int) -> dict[str, list[float]]:
    with tempfile.TemporaryDirectory() as scratch:
        write_site(site := Path(scratch))
        if floors > 1:
            spread_over_floors(site, floors)
        started_s = children_processor_seconds()
        figures = stages_of_a_run(site, PERIOD)
        figures["Whole run, in processor time"] = [children_processor_seconds() - started_s, figures["Whole run"][1]]
        figures["Next period: reading the files"] = stages_of_a_run(site, NEXT_PERIOD, True)["Reading the files"]
        rows = pl.read_csv(site / "plans" / PERIOD / "evaluation.csv").filter(window="period", routing="serpentine")
        skus, locations, lines = (
            pl.scan_csv(site / f"raw/{name}.csv").select(pl.len()).collect().item()
            for name in ("skus", "locations", "orders")
        )
    hours = dict(rows["scenario", "labour_hours"].rows())
    baselines = [name for name in ("e1", "e2", "frequency") if name in hours]
    savings = ", ".join(f"{1 - hours['routed'] / hours[name]:.1%} on {name}" for name in baselines)
    print(f"{skus:,} SKUs, {locations:,} locations, {lines:,} order lines: routed saves {savings}.", flush=True)
    return figures


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shelves", action="store_true", help="Shelves and carts, instead of pallet racks.")
    parser.add_argument("--floors", type=int, default=1, help="With --shelves: spread the aisles over so many floors.")
    given = parser.parse_args()
    has_shelves = given.shelves
    write, sizes = (write_shelf_site, SHELF_SIZES) if has_shelves else (write_generated_site, (PAPER_SIZE, TEN_TIMES))
    with tempfile.TemporaryDirectory() as warm_up:  # So that compiling the kernels is not counted.
        write_shelf_site(Path(warm_up), TODAY, ShelfSize(80, 3, 4, 2500))
        stages_of_a_run(Path(warm_up), PERIOD)
    small, large = (measure(partial(write, today=TODAY, size=size), given.floors) for size in sizes)
    print_markdown(
        ["Stage", "1×, s", "10×, s", "Ratio", "1×, GB", "10×, GB"],
        (
            [
                name,
                f"{s:.1f}",
                f"{large[name][0]:.1f}",
                f"{large[name][0] / s:.1f}",
                f"{gb:.1f}",
                f"{large[name][1]:.1f}",
            ]
            for name, (s, gb) in small.items()
        ),
    )
