"""ERPNext: putaway rules and reorder levels. Each bin is a warehouse there."""

import polars as pl

from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.wms.handover import BINS, LAST_PRIORITY, LEVELS, RESERVE, Handover, Tables
from slotting_pipeline.settings import Export

ANY_CASES = 1_000_000


def tables(handover: Handover, journal: Journal) -> Tables:
    codes = handover.codes
    if not handover.bins["name"].str.contains(" - ").all(ignore_nulls=False):
        journal.warn(
            "ERPNext ends each warehouse's name with the company's. Set export.name_pattern, as \"{bin} - AC\"."
        )
    journal.note(
        "Importing erpnext_levels replaces all reorder levels of an item. If your items have others, such as for "
        "purchasing, add those rows to the file first."
    )
    bins = handover.bins.with_columns(cases=(pl.col("max_pieces") / pl.col("pieces_per_case")).ceil().cast(pl.Int64))
    # ERPNext leaves out of a receipt what none of an item's rules has room for.
    reserve = handover.skus.with_columns(name=pl.lit(codes.reserve_location), cases=ANY_CASES, priority=LAST_PRIORITY)
    return {BINS: _rules(bins, codes), RESERVE: _rules(reserve, codes), LEVELS: _levels(bins)}


def _rules(places: pl.DataFrame, codes: Export) -> pl.DataFrame:
    return places.select(
        item_code="sku",
        warehouse="name",
        company=pl.lit(codes.company),
        capacity="cases",
        priority="priority",
        uom=pl.lit(codes.unit),
        conversion_factor="pieces_per_case",  # An import does not look it up.
        stock_capacity=pl.col("cases") * pl.col("pieces_per_case"),
    )


def _levels(bins: pl.DataFrame) -> pl.DataFrame:
    """They are rows within an item, and only the first of those may name it. `sku` is for people, and is skipped.

    ERPNext has no maximum. At or below the level it orders a fixed quantity, which is what fits above the level.
    """
    level = pl.min_horizontal("min_pieces", pl.col("max_pieces") - 1)
    fields = {
        "warehouse": pl.col("name"),
        "warehouse_reorder_level": level,
        "warehouse_reorder_qty": pl.col("max_pieces") - level,
        "material_request_type": pl.lit("Transfer"),
    }
    within = (value.alias(f"reorder_levels.{field}") for field, value in fields.items())
    return bins.select(pl.when(priority=1).then("sku").alias("name"), *within, "sku")
