"""Compiles the kernels on another core, while a first run is still reading its files and starting Dagster."""

import gc
import importlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from slotting_pipeline.compiled.cache import cache_folder

if TYPE_CHECKING:
    from slotting_pipeline.warehouse.inputs import Inputs


@contextmanager
def compiling_beside() -> Iterator[None]:
    """Does nothing if kernels were compiled before. If the other process fails, this one compiles them itself."""
    folder = cache_folder()
    if folder is None or any(folder.rglob("*.nbi")):
        yield
        return
    quiet = subprocess.DEVNULL
    with (
        tempfile.TemporaryDirectory() as scratch,
        subprocess.Popen([sys.executable, "-m", __name__, scratch], stdin=quiet, stdout=quiet, stderr=quiet) as helper,
    ):
        try:
            # After an install, each module must be compiled too. So this process begins with those that only it needs.
            importlib.import_module("slotting_pipeline.orchestration.private_dagster")
            yield
        finally:
            helper.terminate()


def _plan_a_tiny_site(folder: Path) -> None:
    from slotting_pipeline import api
    from slotting_pipeline.demo.shelf_site import ShelfSize, write_shelf_site

    write_shelf_site(folder, date(2026, 1, 1), ShelfSize(80, 3, 4, 2500))
    site = api.load_site(folder, {"search.effort": 0.01, "reslot.max_moves": 4})
    _compile_the_annealing(site._inputs, date(2025, 7, 1))
    api.plan_period(site, "2025-07-01")


def _compile_the_annealing(inputs: "Inputs", day: date) -> None:
    """It takes the longest by far. The run itself compiles the kernels that it needs earlier."""

    from slotting_pipeline.demand.forecast import forecast_demand
    from slotting_pipeline.demand.history import history_for, monthly_demand
    from slotting_pipeline.demand.periods import period_around
    from slotting_pipeline.journal import Journal
    from slotting_pipeline.search.engine import compile_annealing
    from slotting_pipeline.search.parameters import DEFAULTS
    from slotting_pipeline.search.workload import make_workload
    from slotting_pipeline.warehouse.site import Site

    site = Site(inputs.settings, inputs.skus, inputs.locations, inputs.paths)
    period = period_around(site.settings.periods, day)
    history = history_for(site.skus, inputs.orders, period, period)
    demand = forecast_demand(site, period, history, monthly_demand(inputs.orders), Journal())
    compile_annealing(site, make_workload(site, period, history, demand, DEFAULTS))


if __name__ == "__main__":
    gc.disable()  # Numba makes millions of objects, and this process is soon over.
    if hasattr(os, "nice"):
        os.nice(19)  # Once the search runs, it needs both cores.
    _plan_a_tiny_site(Path(sys.argv[1]))
