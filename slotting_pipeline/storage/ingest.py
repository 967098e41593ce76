"""The files in raw/ as tables to store, read only when they have changed."""

from pathlib import Path

import polars as pl

from slotting_pipeline.demand.history import monthly_demand
from slotting_pipeline.errors import InputError
from slotting_pipeline.intake.fingerprints import are_same, fingerprints
from slotting_pipeline.intake.site_files import read_inputs
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.catalogue import INPUT_TABLES
from slotting_pipeline.schemas.plans import Notices
from slotting_pipeline.settings import load_settings
from slotting_pipeline.storage.store import Store


def changed_inputs(folder: Path, store: Store) -> dict[str, pl.DataFrame] | None:
    """The validated input tables, or None while the stored ones still hold."""
    journal, known = Journal(), store.input("input_files")
    try:
        files = fingerprints(folder, load_settings(folder), known)
    except InputError:
        read_inputs(folder, journal)  # Raises these problems together with those in the files.
        raise
    if are_same(files, known):
        return None
    inputs = read_inputs(folder, journal)
    tables = {
        # In date order, DuckDB skips the blocks that a period does not need.
        "orders": inputs.orders.sort("date"),
        "skus": inputs.skus,
        "locations": inputs.locations,
        "current_layout": inputs.current_layout,
        "monthly_demand": monthly_demand(inputs.orders),
        "input_files": files,
        "input_notices": Notices.from_rows([("inputs", *notice) for notice in journal.notices]),
    }
    return {name: INPUT_TABLES[name].validate(frame) for name, frame in tables.items()}
