"""Dynamics 365: fixed product locations. Its replenishment templates choose bins by queries, not by columns."""

import polars as pl

from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.wms.handover import BINS, Handover, Tables
from slotting_pipeline.outputs.wms.names import require_short_names

LOCATION_LENGTH = 10


def tables(handover: Handover, journal: Journal) -> Tables:
    bins = handover.bins
    require_short_names(bins["name"], "Dynamics 365", LOCATION_LENGTH)
    journal.note("Dynamics 365 has no import for a bin's minimum and maximum. The plan's layout.csv has them.")
    warehouse = pl.lit(handover.codes.warehouse)
    return {BINS: bins.select(ItemNumber="sku", WarehouseId=warehouse, WarehouseLocationId="name")}
