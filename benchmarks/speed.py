"""Speed as ratios within one run.

python benchmarks/speed.py SITE --period 2019-10-01 [--against CHECKOUT [--moves auto]] [--beside SITE ...] [--p1]
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl
import pyomo.environ as pyo
from measuring import open_period, print_markdown, timed

from slotting_pipeline.intake.meanings.columns import ORDERS
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.raw_folder import table_files
from slotting_pipeline.intake.tables.orders.cleaning import clean_orders
from slotting_pipeline.intake.tables.orders.lines import read_lines
from slotting_pipeline.journal import Journal
from slotting_pipeline.models import p1_assignment
from slotting_pipeline.models.solver import solve
from slotting_pipeline.settings import Solver
from slotting_pipeline.warehouse.site import Site

RACK_SKUS, POSITIONS, BLOCKS = 645, 1382, 55
CHECKOUT = Path(__file__).resolve().parents[1]


def paper_sized_p1() -> p1_assignment.Assignment:
    """Generated, with the paper's 645 SKUs and 1,382 positions, in 55 blocks."""
    rng = np.random.default_rng(0)
    sku = np.concatenate([np.arange(RACK_SKUS), rng.integers(RACK_SKUS, size=POSITIONS - RACK_SKUS)])
    block, value = rng.integers(BLOCKS, size=RACK_SKUS)[sku], rng.lognormal(size=RACK_SKUS)[sku]
    return p1_assignment.Assignment(
        sku, value, block, np.arange(POSITIONS), rng.uniform(2, 60, POSITIONS), rng.permutation(block)
    )


def milp_objective(problem: p1_assignment.Assignment) -> tuple[float, int]:
    """And its binaries, which leave out the pairs of a SKU and a position that P1 forbids."""
    model = p1_assignment.build_model(problem)
    solve(model, Solver(name="highs", time_limit_s=3600), Journal())
    return pyo.value(model.travel), model.nvariables()


def block_objective(problem: p1_assignment.Assignment) -> float:
    position, sku = p1_assignment.solve_blocks(problem)
    return float((problem.value[sku] * problem.distance_m[position]).sum())


def row(what: str, seconds: float, against: str, other_seconds: float) -> list[str]:
    ratio = (
        f"{other_seconds / seconds:,.0f} times faster"
        if 10 * seconds < other_seconds
        else f"{seconds / other_seconds:.2f} times as long"
    )
    return [what, f"{seconds:.3g}", against, f"{other_seconds:.3g}", ratio]


def read_orders(folder: Path, site: Site) -> pl.DataFrame:
    sheets = [
        Sheet(path.read_bytes(), path.name, ORDERS, site.settings.input, Journal())
        for path in table_files(folder, "orders")
    ]
    return clean_orders({sheet.file: read_lines(sheet, None) for sheet in sheets}, site.skus, 1, Journal())


def whole_run(site: Path, day: date, checkout: Path, folder: Path, moves: str | None = None) -> tuple[float, float]:
    """Returns the seconds and peak GB of a first plan by the code in `checkout`, for a copy of the site in `folder`."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(site / "raw", folder / "raw")
    shutil.copy(site / "site.toml", folder)
    command = [sys.executable, "-m", "slotting_pipeline", "run", "--site", str(folder), "--period", str(day)]
    command += ["--moves", moves] if moves else []
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, cwd=checkout, env=environment, stdout=quiet, stderr=quiet) as process:
        seconds, (_, status, usage) = timed(lambda: os.wait4(process.pid, 0))
    if status:
        raise SystemExit(f"The run of {checkout} on {site} failed.")
    return seconds, usage.ru_maxrss / 2**20


def against_checkout(site: Path, day: date, other: Path, scratch: Path, moves: str | None) -> list[str]:
    """Each runs twice, in turn, and the faster run counts: the first may have to compile."""
    runs = [(whole_run(site, day, other, scratch), whole_run(site, day, CHECKOUT, scratch, moves)) for _ in range(2)]
    (other_s, other_gb), (run_s, peak_gb) = (min(own) for own in zip(*runs, strict=True))
    return row(f"A whole run ({peak_gb:.1f} GB)", run_s, f"the other checkout ({other_gb:.1f} GB)", other_s)


def beside_sites(site: Path, day: date, others: list[Path], scratch: Path) -> Iterator[list[str]]:
    """Shows what a feature costs, where the other sites differ from this one only in that."""
    own_s, _ = whole_run(site, day, CHECKOUT, scratch)
    for other in others:
        other_s, _ = whole_run(other, day, CHECKOUT, scratch)
        yield row(f"A whole run of {other.name}", other_s, site.name, own_s)


def measure(given: argparse.Namespace, site: Path) -> Iterator[list[str]]:
    day = given.period
    if given.against:
        yield against_checkout(given.site, day, given.against.resolve(), site, given.moves)
    else:
        whole_run(given.site, day, CHECKOUT, site)
    if given.beside:
        yield from beside_sites(given.site, day, given.beside, site.with_name("beside"))
    run = open_period(site, day, {})
    bare_s, _ = timed(lambda: [pl.read_csv(path) for path in table_files(site, "orders")], 7)
    yield row(
        "Reading and checking the orders",
        timed(lambda: read_orders(site, run.site), 7)[0],
        "`polars.read_csv` of the orders",
        bare_s,
    )
    if given.p1:
        problem = paper_sized_p1()
        milp_s, (by_milp, binaries) = timed(lambda: milp_objective(problem), 3)
        blocks_s, by_blocks = timed(lambda: block_objective(problem), 3)
        assert abs(by_milp - by_blocks) <= 1e-6 * by_milp, (by_milp, by_blocks)
        yield row("P1 by sorting", blocks_s, f"building and solving it in HiGHS, with {binaries:,} binaries", milp_s)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("--period", type=date.fromisoformat, required=True)
    parser.add_argument("--against", type=Path, help="A checkout of another commit, to time a whole run against.")
    parser.add_argument("--moves", help="For this checkout's side of that comparison, as in `slotting run`.")
    parser.add_argument("--beside", type=Path, nargs="+", help="Other sites, to time a whole run of each.")
    parser.add_argument("--p1", action="store_true", help="Also solve a P1 of the paper's size in both ways.")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        print_markdown(["What", "s", "Against", "s", "Ratio"], measure(given, Path(scratch, "site")))
