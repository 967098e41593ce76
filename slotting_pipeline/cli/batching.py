"""`slotting batch`: pick lists for some days."""

from contextlib import nullcontext
from datetime import date
from pathlib import Path

import polars as pl

from slotting_pipeline.cli.reading import site_inputs
from slotting_pipeline.cli.screen import our_turn, print_notices, say
from slotting_pipeline.demand.working_days import order_days
from slotting_pipeline.errors import InputError, counted
from slotting_pipeline.floor.record import empty_record
from slotting_pipeline.floor.standing import standing_layout
from slotting_pipeline.intake.meanings.sheet import file_content
from slotting_pipeline.intake.site_files import read_any_layout
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.csv_files import csv_bytes
from slotting_pipeline.outputs.pick_lists import pick_lists_html
from slotting_pipeline.outputs.wms.names import with_position_names
from slotting_pipeline.settings.site_file import site_name
from slotting_pipeline.storage.floor_records import stored_record
from slotting_pipeline.storage.folders import write_file
from slotting_pipeline.storage.store import Store
from slotting_pipeline.travel.pick_lists import orders_between, pick_lists
from slotting_pipeline.warehouse.inputs import Inputs
from slotting_pipeline.warehouse.site import Site


def write_pick_lists(folder: Path, first: date, last: date, out: Path, layout_file: Path | None) -> None:
    page = out.with_suffix(".html") if out.name else out
    is_an_input = (folder / "raw").resolve() in out.resolve().parents or (
        layout_file and layout_file.resolve() == out.resolve()
    )
    if out.suffix.lower() in (".html", ".xlsx", ".toml", ".duckdb") or out.is_dir() or page.is_dir() or is_an_input:
        raise InputError(f"--out {out} must name a CSV file that is none of the inputs, such as picks.csv.")
    reading = Journal()
    inputs = site_inputs(folder, reading, is_for_a_plan=False)
    settings = inputs.settings
    journal = Journal()
    orders = orders_between(inputs.orders, first, last)
    if layout_file:
        layout = read_any_layout(file_content(layout_file, str(layout_file)), str(layout_file), inputs, journal)
    else:
        layout = _standing_layout(folder, inputs, first, journal)
    site = Site(settings, inputs.skus, inputs.locations, inputs.paths)
    lists = with_position_names(pick_lists(site, layout, orders, journal), settings.export)
    write_file(out, csv_bytes(lists))
    write_file(page, pick_lists_html(site_name(folder, settings), site, lists).encode())
    print_notices([*(("warning", text) for text in reading.warnings), *journal.notices], is_error=True)
    count = counted(orders["date", "order_id"].n_unique(), "order")
    tours = counted(lists["tour_id"].n_unique(), "list")
    say(f"Wrote {out}, with {count} in {tours}. To print them, open {page}.")
    if settings.picking.batching == "nearest":
        say(f"Each cart was chosen among {counted(settings.picking.window_orders, 'order')} at a time.")
    else:
        say('The carts are filled in turn. For orders that lie near each other, set picking.batching = "nearest".')


def _standing_layout(folder: Path, inputs: Inputs, day: date, journal: Journal) -> pl.DataFrame:
    store = Store(folder)
    with our_turn(folder) if store.exists() else nullcontext():
        record = stored_record(store) if store.exists() else empty_record()
        return standing_layout(record.with_inputs(inputs, order_days(inputs.orders)), inputs.locations, day, journal)
