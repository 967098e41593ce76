"""What a plan assumes about pickers in each other's way, where the site has not said."""

import numpy as np
import polars as pl

from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Warehouse
from slotting_pipeline.warehouse.site import Site

FEW_AISLES_SHARE = 1 / 3
MOST_PICKING_SHARE = 0.5


def note_of_crowding(site: Site, plan: pl.DataFrame, orders: pl.DataFrame, journal: Journal) -> None:
    """The note is for a plan that puts most of the picking into a few aisles, and counts no waiting there."""
    settings = site.settings
    has_narrow_aisles = len(site.building.network.graph.narrow_edges) > 0
    says_pickers = "pickers" in settings.picking.model_fields_set
    if site.has_waiting or (says_pickers and settings.picking.pickers == 1):
        return
    if has_narrow_aisles:
        text = (
            "The aisles are narrow, but no waiting is counted, since picking.pickers is not set. Set it in site.toml."
        )
        journal.note(text, beside_headline=True)
        return
    shares = np.cumsum(np.sort(_lines_by_aisle(site, plan, orders))[::-1])
    busiest = int((shares <= MOST_PICKING_SHARE * shares[-1]).sum()) + 1
    is_crowded = busiest <= FEW_AISLES_SHARE * len(shares)
    if is_crowded and "narrow_aisles" not in settings.warehouse.model_fields_set:
        remedy = how_to_mark_narrow_aisles(settings.warehouse)
        journal.note(
            f"The plan puts {shares[busiest - 1] / shares[-1]:.0%} of the picking into {busiest:,} of {len(shares):,} "
            "aisles, and assumes that pickers can pass each other there. If they cannot, set picking.pickers, and "
            f"{remedy}. If they can, set warehouse.narrow_aisles = false to end this note.",
            beside_headline=True,
        )


def how_to_mark_narrow_aisles(warehouse: Warehouse) -> str:
    if warehouse.map_cell_m is not None:
        return "replace the map by raw/paths, which has a column narrow"
    if warehouse.cross_aisles_y_m:
        return "set warehouse.narrow_aisles = true"
    return "fill in the column narrow in raw/paths"


def _lines_by_aisle(site: Site, plan: pl.DataFrame, orders: pl.DataFrame) -> np.ndarray:
    """A SKU's lines are shared evenly among its positions."""
    held = plan.filter(pl.col("location").is_in(site.building.names.implode()))
    held = held.join(orders.group_by("sku").len("lines"), on="sku")
    lines = held.select(pl.col("lines") / pl.len().over("sku")).to_series().to_numpy()
    return np.bincount(site.building.aisle[site.building.indices(held["location"])], lines, site.building.aisles)
