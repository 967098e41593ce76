"""The files in raw/ as tables to store, read only when they have changed."""

import json
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from pathlib import Path

import polars as pl

from slotting_pipeline.demand.history import monthly_demand
from slotting_pipeline.demand.working_days import order_days
from slotting_pipeline.errors import InputError, Unanswered
from slotting_pipeline.floor.partial_export import vanished_aisles_question
from slotting_pipeline.intake.fingerprints import are_same, fingerprints
from slotting_pipeline.intake.site_files import read_inputs
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.catalogue import TABLES
from slotting_pipeline.schemas.inputs import SiteSettings
from slotting_pipeline.schemas.plans import Notices
from slotting_pipeline.settings import Settings, setting_keys
from slotting_pipeline.settings.site_file import load_settings
from slotting_pipeline.storage.floor_records import record_tables, stored_record
from slotting_pipeline.storage.past import past_of
from slotting_pipeline.storage.store import Store
from slotting_pipeline.warehouse.inputs import Inputs


def read_site(store: Store, journal: Journal, instead: Settings | None = None, is_for_a_plan: bool = True) -> Inputs:
    """Returns the inputs in raw/. An export that a plan has started from need not match today's locations."""
    past = past_of(store)
    inputs = read_inputs(store.folder, journal, instead, past)
    doubts = journal.questions_before_a_plan if is_for_a_plan else []
    if questions := [question for question in doubts if not past.was_planned_despite(question)]:
        raise Unanswered(questions)
    if question := vanished_aisles_question(stored_record(store), inputs):
        raise Unanswered([question])
    return inputs


def has_changed_files(folder: Path, store: Store) -> bool:
    known = store.input("input_files")
    return not are_same(fingerprints(folder, load_settings(folder), known), known)


def changed_inputs(
    folder: Path, store: Store, meanwhile: Callable[[], object] = lambda: None
) -> dict[str, pl.DataFrame] | None:
    """Returns the validated input tables to store, or None while the stored ones still hold.

    `meanwhile` is called while changed files are read, which mostly leaves the GIL free.
    """
    known = store.input("input_files")
    try:
        files = fingerprints(folder, load_settings(folder), known)
    except InputError:
        read_site(store, Journal())  # Raises these problems together with those in the files.
        raise
    if are_same(files, known):
        return None
    with ThreadPoolExecutor(1) as pool:
        reading = pool.submit(_input_tables, store, files)
        meanwhile()
    return reading.result()


def _input_tables(store: Store, files: pl.DataFrame) -> dict[str, pl.DataFrame]:
    journal = Journal()
    inputs = read_site(store, journal)
    days = order_days(inputs.orders)
    tables = {
        # In date order, DuckDB skips the blocks that a period does not need.
        "orders": inputs.orders.sort("date"),
        "skus": inputs.skus,
        "locations": inputs.locations,
        "paths": inputs.paths,
        "current_layout": inputs.current_layout,
        "promotions": inputs.promotions,
        "scans": inputs.scans,
        "monthly_demand": monthly_demand(inputs.orders),
        "order_days": days,
        "input_files": files,
        "input_notices": Notices.from_rows(journal.rows("inputs")),
        **record_tables(stored_record(store).with_inputs(inputs, days)),
    }
    if store.has_same_rows("orders", tables["orders"]):
        del tables["orders"]  # They are by far the largest table, and often only another file has changed.
    return {name: TABLES[name].validate(frame) for name, frame in tables.items()}


def settings_table(settings: Settings) -> pl.DataFrame:
    values = settings.model_dump(mode="json")
    rows = [(key, json.dumps(reduce(dict.__getitem__, key.split("."), values))) for key in setting_keys()]
    return SiteSettings.from_rows(rows)
