"""How much of a plan a later export shows as done."""

import polars as pl

from slotting_pipeline.errors import InputError
from slotting_pipeline.floor.record import IssuedPlan
from slotting_pipeline.floor.renaming import new_names
from slotting_pipeline.intake.locations import STAGING
from slotting_pipeline.journal import Journal


def describe_progress(plan: IssuedPlan, layout: pl.DataFrame, locations: pl.DataFrame) -> str | None:
    """Returns a sentence, or None where the plan had no steps or its locations cannot be found again."""
    try:
        names = new_names(plan.layout(), locations, "", Journal())
    except InputError:
        return None
    steps = plan.moves().filter(pl.col("to_location").ne_missing(STAGING))
    if steps.is_empty():
        return None
    held, divisions = set(layout["location", "level", "sku"].rows()), dict(layout["location", "division"].rows())
    done = 0
    for step in steps.with_columns(pl.col("from_location", "to_location").replace(names)).iter_rows(named=True):
        if step["action"] == "divide":
            done += divisions.get(step["to_location"], 1) == step["division"]
        elif step["action"] == "remove":
            done += (step["from_location"], step["from_level"], step["sku"]) not in held
        else:
            done += (step["to_location"], step["to_level"], step["sku"]) in held
    return (
        f"By that export, {done:,} of the {steps.height:,} steps of the plan of {plan.period.start} were carried out "
        f"({done / steps.height:.0%})."
    )
