"""Odoo: putaway rules, their capacities, and reordering rules. It counts in the stock unit."""

import polars as pl

from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.wms.handover import (
    BINS,
    LAST_PRIORITY,
    LEVELS,
    MIN_WHEN_BELOW,
    RESERVE,
    Handover,
    Tables,
)
from slotting_pipeline.schemas.digests import text_digest
from slotting_pipeline.settings import Export

ANY_WEIGHT = 1_000_000
"""Odoo takes a storage category's usual limit of 0 at its word, and then puts nothing away."""


def tables(handover: Handover, journal: Journal) -> Tables:
    codes = handover.codes
    # An import with a known external id updates that record, so the id must name the warehouse too.
    warehouse = codes.receiving_location if codes.has_receiving_location else handover.site_name
    bins = handover.bins.with_columns(warehouse=pl.lit(warehouse), location=_full_name(codes))
    # Odoo passes over a bin that cannot take a whole line, so a last rule sends such a line to the reserve.
    reserve = handover.skus.with_columns(
        warehouse=pl.lit(warehouse),
        name=pl.lit(codes.reserve_location),
        location=pl.lit(codes.reserve_location),
        priority=pl.lit(LAST_PRIORITY),
    )
    levels = bins.select(
        id=_ids("levels", bins, "sku"),
        product_id="sku",
        location_id="location",
        warehouse_id=pl.lit(codes.warehouse),
        product_min_qty=MIN_WHEN_BELOW,
        product_max_qty="max_pieces",
        route_id=pl.lit(codes.refill_route),  # Without one, Odoo would buy the goods.
        active=pl.lit(1),
    )
    return {BINS: _rules(bins, codes), RESERVE: _rules(reserve, codes), LEVELS: levels} | _capacities(bins)


def _rules(places: pl.DataFrame, codes: Export) -> pl.DataFrame:
    return places.select(
        id=_ids("rule", places, "sku"),
        product_id="sku",
        location_in_id=pl.lit(codes.receiving_location),
        location_out_id="location",
        sequence="priority",
        active=pl.lit(1),
    )


def _capacities(bins: pl.DataFrame) -> Tables:
    """A rule has no capacity. Odoo goes on to a SKU's next rule only if the bin's storage category is full."""
    bins = bins.with_columns(category=_ids("bin", bins), capacity=_ids("capacity", bins, "sku"))
    categories = bins.unique("category", maintain_order=True).select(
        id="category", name="Slotting " + pl.col("location"), max_weight=pl.lit(ANY_WEIGHT), location_ids="location"
    )
    capacities = bins.select(
        pl.col("capacity").alias("id"),
        pl.col("category").alias("storage_category_id/id"),
        product_id="sku",
        quantity="max_pieces",
    )
    return {"_storage_categories": categories, "_capacities": capacities}


def _full_name(codes: Export) -> pl.Expr:
    """Odoo finds a location by its full name, and stores only to locations below the receiving one."""
    is_full_name = (codes.name_pattern is not None) | pl.col("name").str.contains("/")
    parent = f"{codes.receiving_location}/" if codes.has_receiving_location else ""
    return pl.when(is_full_name).then("name").otherwise(parent + pl.col("name"))


def _ids(kind: str, places: pl.DataFrame, *more: str) -> pl.Series:
    keys = places.select("warehouse", "name", *more)
    return pl.Series([f"slotting_{kind}_{text_digest(*key)[:24]}" for key in keys.rows()], dtype=pl.String)
