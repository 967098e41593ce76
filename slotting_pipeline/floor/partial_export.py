"""Tells a new export that covers only a part of the building from one that shows aisles as emptied."""

import polars as pl

from slotting_pipeline.errors import Answer, Question, counted, listed
from slotting_pipeline.floor.record import FloorRecord
from slotting_pipeline.warehouse.inputs import Inputs
from slotting_pipeline.warehouse.natural_order import natural_key

AISLES_CHECK = "no_aisle_has_vanished"
FEWEST_LOST_SKUS = 3
"""An aisle with a SKU or two may simply have run out."""


def vanished_aisles_question(record: FloorRecord, inputs: Inputs) -> Question | None:
    """Returns a question if aisles are gone from the export, together with SKUs that had no other position."""
    is_known = any(export.file_sha256 == inputs.layout_sha256 for export in record.started_from)
    if inputs.current_layout.is_empty() or is_known or not record.plans:
        return None
    # The crew may have done all of the last plan or none, so an aisle must have had stock either way.
    last_plan = record.plans[max(record.plans)]
    earlier = [last_plan.layout(), *(record.export_layout(export.export) for export in record.started_from[:1])]
    aisles = inputs.locations.filter(pl.col("kind") != "reserve", ~pl.col("blocked")).select("location", "aisle")
    named = set(inputs.current_layout.join(aisles, on="location")["aisle"]) | set(inputs.settings.input.empty_aisles)
    stock = [layout.drop_nulls("sku").select("location", "sku").join(aisles, on="location") for layout in earlier]
    vanished = set.intersection(*(set(rows["aisle"]) for rows in stock)) - named
    wanted = set(inputs.skus.filter("active")["sku"]) - set(inputs.current_layout["sku"])
    lost = wanted & set(stock[-1].filter(pl.col("aisle").is_in(list(vanished)))["sku"])
    if len(lost) < FEWEST_LOST_SKUS:
        return None
    names = sorted(vanished, key=natural_key)
    problem = (
        f"raw/current_layout names nothing in the aisles {listed(names)}, which held stock before. "
        f"{counted(len(lost), 'SKU')} stood there, and the export has no other place for these: "
        f"{listed(sorted(lost))}. A plan would send goods to locations that may be occupied. If the export is only a "
        "part, export the whole building again, or remove the file to go on from the last plan."
    )
    all_empty = [*inputs.settings.input.empty_aisles, *names]
    answer = Answer("only if those aisles really are empty", "input", "empty_aisles", all_empty)
    return Question(problem, [answer], AISLES_CHECK)
