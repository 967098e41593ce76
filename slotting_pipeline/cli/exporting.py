"""A stored plan as a file for a warehouse management system."""

from datetime import date
from pathlib import Path

from slotting_pipeline.cli.screen import our_turn, print_notices, say
from slotting_pipeline.errors import InputError, listed
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.csv_files import csv_bytes
from slotting_pipeline.outputs.plan import described_layout
from slotting_pipeline.outputs.wms import FORMATS, wms_table
from slotting_pipeline.settings import load_settings
from slotting_pipeline.storage.folders import write_file
from slotting_pipeline.storage.store import Store
from slotting_pipeline.warehouse.site import Site


def export_plan(folder: Path, day: date, system: str) -> None:
    if system not in FORMATS:
        raise InputError(f"--format {system} is unknown. Use one of {listed(FORMATS)}.")
    settings, store, journal = load_settings(folder), Store(folder), Journal()
    with our_turn(folder):
        # By the stored ends, so that periods of an earlier calendar can still be exported.
        starts = [period.start for period in store.periods() if period.start <= day < period.end]
        if not starts:
            raise InputError(f"No stored plan covers {day}. Make it first: slotting run --period {day}")
        start = starts[-1]
        layout = store.issued("period_plan", start).filter(scenario="plan")
        site = Site(settings, store.input("skus"), store.issued("plan_locations", start))
        described = described_layout(site, layout, store.issued("abc_classification", start))
    table = wms_table(system, described, settings.export, journal)
    path = folder / "exports" / str(start) / f"{system}.csv"
    write_file(path, csv_bytes(table))
    print_notices(journal.notices, is_error=True)
    say(str(path))
