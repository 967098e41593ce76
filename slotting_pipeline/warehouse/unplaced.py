"""The SKUs that a layout has no position for, though they may be ordered."""

import polars as pl

from slotting_pipeline.errors import counted, listed, verb
from slotting_pipeline.journal import Journal
from slotting_pipeline.warehouse.site import Site

UNPLACED_FILE = "without_position.csv"


def unplaced_skus(site: Site, demand: pl.DataFrame, layout: pl.DataFrame) -> pl.DataFrame:
    """Returns them with their forecast, the busiest first."""
    wanted = demand.filter(pl.col("status").is_in(["ordered", "new"]))
    unplaced = wanted.join(layout, on="sku", how="anti").join(site.skus["sku", "description"], on="sku", how="left")
    rows = unplaced.select("sku", "description", pl.col("visits_per_day", "cases_per_day").round(4))
    return rows.sort(-pl.col("visits_per_day"), "sku")


def note_of_reserve_only_skus(site: Site, demand: pl.DataFrame, plan: pl.DataFrame, journal: Journal) -> None:
    skus = unplaced_skus(site, demand, plan)["sku"]
    if site.work.from_reserve and len(skus):
        journal.note(
            f"In the plan, {counted(len(skus), 'SKU')} {verb(len(skus), 'are')} picked from the reserve only: "
            f"{listed(skus)}. {UNPLACED_FILE} has the list.",
            beside_headline=True,
        )
