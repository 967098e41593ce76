"""What makes a layout sound, recomputed from its table alone."""

from itertools import combinations

import polars as pl

from slotting_pipeline.errors import listed
from slotting_pipeline.warehouse.site import Site

TOLERANCE_M = 1e-9


def placement_faults(site: Site, layout: pl.DataFrame, expected: pl.Series) -> list[str]:
    """`expected` are the SKUs that must have a position."""
    rows = _described(site, layout)
    held = rows.filter(pl.col("sku").is_not_null())
    faults = {
        "without a position": expected.filter(~expected.is_in(held["sku"].implode())),
        "positions used twice": rows.filter(pl.struct("location", "level").is_duplicated())["location"],
        "levels above their division": rows.filter(pl.col("level") > pl.col("division"))["location"],
        "bays not divided whole": rows.filter(pl.col("division").n_unique().over("bay_index") > 1)["location"],
        "blocked locations in use": held.filter("blocked", pl.col("family").is_not_null())["location"],
        "away from their pin": site.pins.join(held, on=["sku", "location"], how="anti")["sku"],
    }
    return [f"{what}: {listed(names.unique().sort())}" for what, names in faults.items() if len(names)]


def division_faults(site: Site, layout: pl.DataFrame) -> list[str]:
    rows = _described(site, layout).filter(pl.col("division") > 1)
    finest = pl.min_horizontal("max_division", site.settings.space.max_division)
    faults = {
        "divided, but not divisible": rows.filter(~pl.col("divisible") | (pl.col("kind") == "floor"))["location"],
        "divided beyond max_division": rows.filter(pl.col("division") > finest)["location"],
    }
    return [f"{what}: {listed(names.unique().sort())}" for what, names in faults.items() if len(names)]


def rule_faults(site: Site, layout: pl.DataFrame, zones: bool, stackability: bool, pins: bool = False) -> list[str]:
    """A pin outranks the rules, so pinned SKUs count only where `pins` asks for it."""
    racks = _described(site, layout).filter(pl.col("kind") == "rack", pl.col("family").is_not_null())
    if not pins:
        racks = racks.join(site.pins, on=["sku", "location"], how="anti")
    return (_zone_faults(racks) if zones else []) + (_stacking_faults(site, racks) if stackability else [])


def _described(site: Site, layout: pl.DataFrame) -> pl.DataFrame:
    locations = site.locations.with_columns(bay_index=site.building.bay)
    return layout.join(locations, on="location").join(site.skus, on="sku", how="left")


def _zone_faults(racks: pl.DataFrame) -> list[str]:
    spans = racks.group_by("family").agg(first=pl.col("x_m").min(), last=pl.col("x_m").max()).sort("family").rows()
    return [
        f"the zones of {a} and {b} interleave"
        for (a, a_first, a_last), (b, b_first, b_last) in combinations(spans, 2)
        if a_last > b_first and b_last > a_first
    ]


def _stacking_faults(site: Site, racks: pl.DataFrame) -> list[str]:
    bands = (
        racks.join(site.subfamilies, on=["family", "subfamily"])
        .group_by("family", "x_m", "weight_kg")
        .agg(front=pl.col("y_m").min(), rear=pl.col("y_m").max(), aisle=pl.col("aisle").min())
        .sort("family", "x_m", "weight_kg")
    )
    slack = site.building.bay_length_m + TOLERANCE_M
    lighter_rear, lighter_front = pl.col("rear").cum_max().shift(), pl.col("front").cum_min().shift()
    aisles = bands.group_by("family", "x_m", maintain_order=True).agg(
        pl.col("aisle").min(),
        heavy_at_rear=(pl.col("front") >= lighter_rear - slack).all(),
        heavy_at_front=(pl.col("rear") <= lighter_front + slack).all(),
    )
    broken = aisles.filter(~pl.col("heavy_at_rear"), ~pl.col("heavy_at_front"))
    return [f"{family} is out of weight order in aisle {aisle}" for family, aisle in broken["family", "aisle"].rows()]
