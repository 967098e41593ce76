"""What a WMS is told, before it is put into the words of any one system."""

from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.errors import listed
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.wms.names import names_in_the_wms
from slotting_pipeline.settings import Export
from slotting_pipeline.warehouse.site import Site

Tables = dict[str, pl.DataFrame]
"""By what follows the format's name in the file's. The fixed bins have nothing there."""
BINS = ""
LEVELS = "_levels"
RESERVE = "_reserve"
LAST_PRIORITY = 1000
MIN_WHEN_BELOW = (pl.col("min_pieces") + 1).clip(upper_bound=pl.col("max_pieces"))
"""We refill at the minimum. A system that refills only below its own needs one more."""
_PIECES_PER_CASE = pl.col("units_per_case").fill_null(1)
_ROUNDING_PIECES = 0.01
"""Levels are stored in cases, to six decimals."""


class Handover(NamedTuple):
    """A SKU without `units_per_case` has one piece to a case."""

    bins: pl.DataFrame
    """By pick face: `sku`, `name`, `priority`, `pick_unit`, `pieces_per_case`, `min_pieces`, `max_pieces`."""
    skus: pl.DataFrame
    """Those that may be received: `sku` and `pieces_per_case`."""
    codes: Export
    site_name: str


def handover_of(site: Site, layout: pl.DataFrame, site_name: str, journal: Journal) -> Handover:
    codes = site.settings.export
    faces = layout.with_columns(name=names_in_the_wms(layout, codes)).drop_nulls("sku")
    if len(unknown := faces.join(site.skus, on="sku", how="anti")["sku"].unique().sort()):
        journal.warn(f"Left out SKUs that are not in the master: {listed(unknown)}.")
    skus = site.skus.select("sku", "active", pieces_per_case=_PIECES_PER_CASE)
    places = site.locations.select("location", "kind", "pick_unit", walk=np.argsort(site.building.walk))
    faces = faces.join(skus, on="sku").join(places, on="location")
    # Goods that come in are whole cases, so a face for pieces is the last place to put them.
    bins = _with_levels_in_pieces(site, faces).sort("sku", pl.col("pick_unit").eq_missing("piece"), "walk", "level")
    bins = bins.with_columns(priority=pl.int_range(1, pl.len() + 1).over("sku"))
    received = skus.filter(pl.col("active") | pl.col("sku").is_in(bins["sku"].implode()))
    return Handover(bins, received, codes, site_name)


def _with_levels_in_pieces(site: Site, faces: pl.DataFrame) -> pl.DataFrame:
    table = site.positions
    position = table.at(site.building.indices(faces["location"]), *faces["division", "level"].to_numpy().T)
    turn_cases = pl.Series(site.cases_at(site.sku_indices(faces["sku"]), position))
    fitting = turn_cases * pl.Series(table.turns[position])
    maximum = pl.min_horizontal("max_cases", fitting)
    usual_minimum = (maximum * site.work.min_share + 1e-9).floor()
    # A floor lane is due as soon as one of its pallets is empty.
    lane_minimum = (maximum - turn_cases).clip(0)
    minimum = pl.when(kind="floor").then(lane_minimum).otherwise(pl.coalesce("min_cases", usual_minimum))
    return faces.with_columns(
        min_pieces=(minimum * pl.col("pieces_per_case") + _ROUNDING_PIECES).floor().cast(pl.Int64),
        max_pieces=(maximum * pl.col("pieces_per_case") - _ROUNDING_PIECES).ceil().clip(1).cast(pl.Int64),
    )
