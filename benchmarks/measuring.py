"""What the benchmarks share."""

import time
import tomllib
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import TypeVar

import polars as pl

from slotting_pipeline.demand.periods import period_holding
from slotting_pipeline.intake.site_files import read_inputs
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.in_memory import period_run
from slotting_pipeline.planning.period_run import PeriodRun
from slotting_pipeline.planning.steps import STEPS
from slotting_pipeline.settings.site_file import load_settings

Result = TypeVar("Result")


def timed(work: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """The least of the times, which leaves out compiling and other load on the machine."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
    return min(seconds), result


def settings_changes(texts: list[str]) -> dict[str, object]:
    """Each is KEY=VALUE, with the value written as in TOML."""
    pairs = (text.split("=", 1) for text in texts)
    return {key: tomllib.loads(f"value = {value}")["value"] for key, value in pairs}


def open_period(site: Path, day: date, changes: dict[str, object]) -> PeriodRun:
    inputs = read_inputs(site, Journal(), load_settings(site).changed(changes))
    return period_run(inputs, period_holding(inputs.settings.periods, day))


def run_named(run: PeriodRun, tables: dict[str, pl.DataFrame], prefixes: tuple[str, ...]) -> dict[str, pl.DataFrame]:
    """Adds the tables of the steps whose names start like that."""
    for step in STEPS:
        if step.name.startswith(prefixes):
            tables = tables | step(run, Journal(), tables)
    return tables


def print_markdown(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (headers, ["---"] * len(headers)):
        print("| " + " | ".join(row) + " |")
    for values in rows:
        print("| " + " | ".join(map(str, values)) + " |", flush=True)
