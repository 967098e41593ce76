"""The time of an update, and of a run that keeps goods apart, as shares of a plain run. The site must be in use.

python benchmarks/beside_a_run.py SITE --period 2019-10-01 [--seeds 0 1 2] [--keep FOLDER]
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import polars as pl
import tomlkit
from measuring import print_markdown, timed

NEW_SKUS = 12
STAGES_DONE = 3
HAZARDOUS_SHARE = 0.1


def slotting(site: Path, period: str, *words: str) -> float:
    """Returns the command's seconds."""
    command = [sys.executable, "-m", "slotting_pipeline", *words, "--site", str(site), "--period", period]
    return timed(lambda: subprocess.run(command, check=True, capture_output=True))[0]


def copy_of(site: Path, folder: Path, **sections: dict[str, object]) -> Path:
    shutil.copytree(site / "raw", folder / "raw")
    settings = tomlkit.parse((site / "site.toml").read_text(encoding="utf-8"))
    for name, values in sections.items():
        settings.setdefault(name, {}).update(values)
    (folder / "site.toml").write_text(tomlkit.dumps(settings), encoding="utf-8")
    return folder


def read(path: Path) -> pl.DataFrame:
    return pl.read_csv(path, infer_schema=False)


def add_hazard_classes(site: Path, seed: int) -> None:
    skus = read(site / "raw/skus.csv")
    turn = pl.int_range(pl.len()).shuffle(seed)
    classes = pl.when(turn < HAZARDOUS_SHARE * pl.len()).then((turn % 2).replace_strict({0: "3", 1: "5.1"}))
    skus.with_columns(hazard_class=classes).write_csv(site / "raw/skus.csv")


def block_a_location_and_add_skus(site: Path, period: str, seed: int) -> None:
    moves = read(site / f"plans/{period}/moves.csv").drop_nulls("from_level")
    name = moves.filter(pl.col("stage").cast(int) > STAGES_DONE)["from_location"].sample(seed=seed).item()
    read(site / "raw/locations.csv").with_columns(blocked=pl.col("location") == name).write_csv(
        site / "raw/locations.csv"
    )
    skus = read(site / "raw/skus.csv")
    new = skus.sample(NEW_SKUS, seed=seed).with_columns(sku=pl.format("new {}", "sku"))
    pl.concat([skus, new]).write_csv(site / "raw/skus.csv")


def labour_hours(site: Path, period: str) -> float:
    plan = read(site / f"plans/{period}/evaluation.csv").filter(scenario="plan", window="period")
    return round(float(plan["labour_hours"][0]), 1)


def measured(site: Path, period: str, seed: int, scratch: Path) -> list[object]:
    search: dict[str, object] = {"seed": seed}
    plain = copy_of(site, scratch / f"plain_{seed}", search=search)
    apart = copy_of(site, scratch / f"apart_{seed}", search=search, rules={"keep_apart": [["3", "5.1"]]})
    add_hazard_classes(apart, seed)
    apart_s = slotting(apart, period, "run")
    run_s = slotting(plain, period, "run")
    hours = labour_hours(plain, period), labour_hours(apart, period)
    slotting(plain, period, "done", "--stages", str(STAGES_DONE))
    block_a_location_and_add_skus(plain, period, seed)
    update_s = slotting(plain, period, "update")
    return [seed, f"{run_s:.1f}", f"{update_s / run_s:.2f}", f"{apart_s / run_s:.2f}", *hours]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("--period", required=True, help="Its first day.")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    parser.add_argument("--keep", type=Path, help="A folder for the planned sites.")
    arguments = parser.parse_args()
    headers = ["Seed", "Run, s", "Update", "Run with goods apart", "Labour hours", "With goods apart"]
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        print_markdown(headers, (measured(arguments.site, arguments.period, seed, folder) for seed in arguments.seeds))


if __name__ == "__main__":
    main()
