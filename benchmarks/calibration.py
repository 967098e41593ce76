"""The time and memory of `slotting calibrate`, beside a whole run. The site's raw/scans.csv is repeated to each size.

python benchmarks/calibration.py SITE --period 2019-10-01
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import polars as pl
from beside_a_run import copy_of
from measuring import print_markdown, timed

SIZES = (100_000, 1_000_000)


def measured(*words: str) -> list[str]:
    """Returns the command's seconds, and its peak memory in GB."""

    def peak_gb() -> float:
        process = subprocess.Popen([sys.executable, "-m", "slotting_pipeline", *words], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"slotting {words[0]} failed.")
        return usage.ru_maxrss / 2**20

    seconds, gigabytes = timed(peak_gb)
    return [f"{seconds:.1f}", f"{gigabytes:.2f}"]


def write_repeated(log: pl.DataFrame, size: int, path: Path) -> None:
    days = (log["time"].max() - log["time"].min()).days + 2
    copies = (
        log.with_columns(pl.col("time") - pl.duration(days=days * copy)) for copy in range(size // log.height + 1)
    )
    pl.concat(copies).head(size).sort("time", maintain_order=True).write_csv(path, datetime_format="%F %T")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("--period", required=True)
    arguments = parser.parse_args()
    log = pl.read_csv(arguments.site / "raw/scans.csv", infer_schema=False).with_columns(
        pl.col("time").str.to_datetime()
    )
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        site = copy_of(arguments.site, Path(scratch))
        for size in SIZES:
            write_repeated(log, size, site / "raw/scans.csv")
            rows.append([f"{size:,} scans", *measured("calibrate", "--site", scratch)])
        (site / "raw/scans.csv").unlink()
        rows.append(["A whole run", *measured("run", "--site", scratch, "--period", arguments.period)])
    print_markdown(["What", "Seconds", "Peak GB"], rows)


if __name__ == "__main__":
    main()
