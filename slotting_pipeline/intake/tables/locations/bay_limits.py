"""What a whole bay may carry."""

import polars as pl

from slotting_pipeline.errors import listed
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.warehouse.bays import UPRIGHT_BAY


def with_bay_limits(locations: pl.DataFrame, sheet: Sheet) -> pl.DataFrame:
    """Returns the locations, each with the limit of its bay. The list need give it in only one of the bay's rows."""
    limit = pl.col("bay_max_kg")
    if not locations["bay_max_kg"].count():
        return locations
    differs = locations.select(limit != limit.min().over(UPRIGHT_BAY)).to_series().fill_null(False)
    sheet.reject(differs, "bay_max_kg", "Another location of its bay has a lower one. Give the whole bay one limit.")
    locations = locations.with_columns(limit.min().over(UPRIGHT_BAY))
    limited = locations.drop_nulls("bay_max_kg")
    if len(alone := limited.filter(pl.col("bay").is_null())["location"]):
        sheet.caution(
            f"these locations have a bay's load limit but name no bay, so each may carry all of it: "
            f"{listed(alone)}. If they share bays, fill in the column bay."
        )
    is_reserve = pl.col("kind") == "reserve"
    if len(above := limited.filter(is_reserve, (~is_reserve).any().over(UPRIGHT_BAY))["location"]):
        sheet.caution(
            f"what stands in the reserve is not known, so these locations add nothing to their bay's "
            f"load: {listed(above)}. Give as bay_max_kg only what is left for the locations that are picked from."
        )
    return locations
