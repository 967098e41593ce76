"""What makes a layout sound, recomputed from its table alone."""

from itertools import combinations

import polars as pl

from slotting_pipeline.errors import listed
from slotting_pipeline.warehouse.site import Site

TOLERANCE_M = 1e-4
"""The coordinates of a building that stands at an angle are rounded."""
TOLERANCE_KG = 1e-9


def placement_faults(
    site: Site, layout: pl.DataFrame, expected: pl.Series, start: pl.DataFrame | None = None
) -> list[str]:
    """`expected` are the SKUs that must have a position. What stands as it did in `start` need not fit."""
    stood = layout.clear() if start is None else start
    rows = _described(site, layout)
    held = rows.filter(pl.col("sku").is_not_null())
    faults = {
        "without a position": expected.filter(~expected.is_in(held["sku"].implode())),
        "positions used twice": rows.filter(pl.struct("location", "level").is_duplicated()).join(
            stood, on=["location", "level", "sku"], how="anti"
        )["location"],
        "levels above their division": rows.filter(pl.col("level") > pl.col("division"))["location"],
        "bays not divided whole": rows.filter(pl.col("division").n_unique().over("bay_index") > 1, kind="rack")[
            "location"
        ],
        "blocked locations in use": held.filter("blocked", pl.col("family").is_not_null())["location"],
        "away from their pin": site.pins.join(held, on=["sku", "location"], how="anti")["sku"],
    }
    placed = held.drop_nulls("family").join(stood, on=["location", "level", "division", "sku"], how="anti")
    placed = placed.join(site.pins, on=["sku", "location"], how="anti").filter(pl.col("level") <= pl.col("division"))
    at = site.positions.at(site.building.indices(placed["location"]), *placed["division", "level"].to_numpy().T)
    for limit, passes in site.limits_at(site.sku_indices(placed["sku"]), at).items():
        faults[f"barred by their {limit}"] = placed["sku"].filter(~passes)
    return [f"{what}: {listed(names.unique().sort())}" for what, names in faults.items() if len(names)]


def division_faults(site: Site, layout: pl.DataFrame) -> list[str]:
    rows = _described(site, layout).filter(pl.col("division") > 1, pl.col("kind") != "shelf")
    finest = pl.min_horizontal("max_division", site.settings.space.max_division)
    faults = {
        "divided, but not divisible": rows.filter(~pl.col("divisible") | (pl.col("kind") == "floor"))["location"],
        "divided beyond max_division": rows.filter(pl.col("division") > finest)["location"],
    }
    return [f"{what}: {listed(names.unique().sort())}" for what, names in faults.items() if len(names)]


def rule_faults(
    site: Site, layout: pl.DataFrame, zones: bool, stackability: bool, heavy_first: bool = False, pins: bool = False
) -> list[str]:
    """A pin or a storage zone outranks the rules, so SKUs that have one count only where `pins` asks for it."""
    ruled = _described(site, layout).filter(pl.col("kind") != "floor", pl.col("family").is_not_null())
    if not pins:
        ruled = ruled.join(site.pins, on=["sku", "location"], how="anti").filter(~pl.col("is_bound_to_zone"))
    faults = (_zone_faults(ruled) if zones else []) + (_stacking_faults(site, ruled) if stackability else [])
    return faults + (_heavy_first_faults(site, ruled, zones) if heavy_first and site.has_weights else [])


def _heavy_first_faults(site: Site, ruled: pl.DataFrame, by_family: bool) -> list[str]:
    kg = pl.col("case_weight_kg")
    stops = ruled.group_by("point", group="family" if by_family else pl.lit("the walk")).agg(
        least=kg.min(), most=kg.max()
    )
    limit = (1 + site.settings.rules.crush_margin) * pl.col("least").cum_min().shift().over("group") + TOLERANCE_KG
    groups = stops.sort("point").filter(pl.col("most") > limit)["group"].unique().sort()
    return [f"{group} has a heavier case after a lighter one" for group in groups]


def _described(site: Site, layout: pl.DataFrame) -> pl.DataFrame:
    building = site.building
    locations = site.locations.select("location", "aisle", "kind", "blocked", "divisible").with_columns(
        bay_index=building.bay, point=building.point, aisle_index=building.aisle, along_m=building.depth_m
    )
    skus = site.skus.select("sku", "family", "subfamily", "case_weight_kg", "max_division")
    skus = skus.with_columns(is_bound_to_zone=site.is_bound_to_zone)
    return layout.join(locations, on="location").join(skus, on="sku", how="left")


def _zone_faults(racks: pl.DataFrame) -> list[str]:
    spans = racks.group_by("family").agg(first=pl.min("aisle_index"), last=pl.max("aisle_index")).sort("family").rows()
    return [
        f"the zones of {a} and {b} interleave"
        for (a, a_first, a_last), (b, b_first, b_last) in combinations(spans, 2)
        if a_last > b_first and b_last > a_first
    ]


def _stacking_faults(site: Site, racks: pl.DataFrame) -> list[str]:
    bands = (
        racks.join(site.subfamilies, on=["family", "subfamily"])
        .group_by("family", "aisle_index", "weight_kg")
        .agg(front=pl.min("along_m"), rear=pl.max("along_m"), aisle=pl.col("aisle").min())
        .sort("family", "aisle_index", "weight_kg")
    )
    slack = site.building.bay_length_m + TOLERANCE_M
    lighter_rear = pl.col("rear").cum_max().shift()
    lighter_front = pl.col("front").cum_min().shift()
    aisles = bands.group_by("family", "aisle_index", maintain_order=True).agg(
        pl.col("aisle").min(),
        heavy_at_rear=(pl.col("front") >= lighter_rear - slack).all(),
        heavy_at_front=(pl.col("rear") <= lighter_front + slack).all(),
    )
    broken = aisles.filter(~pl.col("heavy_at_rear"), ~pl.col("heavy_at_front"))
    return [f"{family} is out of weight order in aisle {aisle}" for family, aisle in broken["family", "aisle"].rows()]
