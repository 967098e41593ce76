"""Tryton: product locations and internal order points. It counts in the product's default unit."""

import polars as pl

from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.wms.handover import BINS, LEVELS, MIN_WHEN_BELOW, RESERVE, Handover, Tables


def tables(handover: Handover, journal: Journal) -> Tables:
    codes = handover.codes
    # Tryton sends a whole receipt to the product's first location, whatever that holds. So the reserve comes first.
    reserve = handover.skus.with_columns(name=pl.lit(codes.reserve_location), priority=0)
    bins, reserve = (
        places.select(
            template="sku", product="sku", warehouse=pl.lit(codes.warehouse), location="name", sequence="priority"
        )
        for places in (handover.bins, reserve)
    )
    levels = handover.bins.select(
        product="sku",
        location="name",
        type=pl.lit("internal"),
        provisioning_location=pl.lit(codes.reserve_location),
        min_quantity=MIN_WHEN_BELOW,
        target_quantity="max_pieces",
        company=pl.lit(codes.company),
    )
    return {BINS: bins, RESERVE: reserve, LEVELS: levels}
