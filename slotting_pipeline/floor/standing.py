"""Where the SKUs stand on a day, as far as the record tells."""

from datetime import date

import polars as pl

from slotting_pipeline.errors import InputError, counted
from slotting_pipeline.floor.record import FloorRecord
from slotting_pipeline.floor.renaming import new_names, renamed, with_places
from slotting_pipeline.floor.start import new_export
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.inputs import Positions


def standing_layout(record: FloorRecord, locations: pl.DataFrame, day: date, journal: Journal) -> pl.DataFrame:
    """It says what it goes by. While a plan's period runs, only the steps that are recorded count as done."""
    begun = [plan for start, plan in sorted(record.plans.items()) if start <= day or record.is_recorded(start)]
    plan = begun[-1] if begun else None
    progress = record.progress(plan) if plan else None
    export = new_export(record, progress) if progress else record.in_raw
    if export:
        journal.note("The floor is taken from raw/current_layout.")
        layout = record.export_layout(export.export)
    elif plan and progress:
        name = f"the plan of {plan.period.start}"
        if record.is_recorded(plan.period.start):
            done = f"{len(progress.done):,} of the {counted(len(progress.steps), 'step')}"
            journal.note(f"The floor is as recorded, with {done} of {name} done.")
            floor = progress.layout()
        elif day >= plan.period.end:
            journal.warn(f"Nothing is recorded for {name}. Its period is over, so all its steps are taken to be done.")
            floor = plan.scenario("plan")
        else:
            journal.warn(
                f"No step of {name} is recorded, so none is taken to be done. If some are, say so with `slotting done`."
            )
            floor = progress.layout()
        layout = with_places(floor, progress.locations)
    else:
        layout = with_places(Positions.from_rows([]), locations)
    if not layout["sku"].count():
        raise InputError(
            "No SKU is known to stand anywhere. Export the layout as raw/current_layout, name one with --layout, or "
            "record a plan's steps with `slotting done`."
        )
    layout = renamed(layout, new_names(layout, locations, "the floor was recorded", journal))
    return layout.join(locations.filter(pl.col("kind") != "reserve"), on="location", how="semi")
