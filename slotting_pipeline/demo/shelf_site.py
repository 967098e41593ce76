"""A generated warehouse of small goods on shelves, picked by the piece with carts."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from slotting_pipeline.demand.periods import add_months
from slotting_pipeline.demo.generated_site import require_no_inputs, write_files
from slotting_pipeline.demo.scans import generate_scans
from slotting_pipeline.demo.site_toml import periods_section, reslot_section, work_sections
from slotting_pipeline.geometry.regular_grid import rear_cross_aisle_m, regular_grid

LEVEL_HEIGHTS_M = [0.3, 0.8, 1.25, 1.7, 2.15]
AISLE_PITCH_M = 2.4
BAY_WIDTH_M = 1.0
# Litres and compartments of a bin, aisle by aisle in turn.
BINS = [(400, 1), (120, 1), (120, 3), (120, 2)]
# Litres of a typical piece.
GOODS = {"kitchen": 1.4, "garden": 2.6, "toys": 1.1, "stationery": 0.3, "bath": 0.6, "lighting": 2.0}
CAGED = "jewellery"
CAGED_SHARE = 0.02
SKUS_IN_A_RANGE = 6
ORDERS_PER_TOUR = 8


@dataclass(frozen=True)
class ShelfSize:
    skus: int
    aisles: int
    bays_per_side: int
    orders: int


DEMO_SIZE = ShelfSize(900, 6, 16, 40_000)


def write_shelf_site(folder: Path, today: date, size: ShelfSize = DEMO_SIZE, seed: int = 2012) -> None:
    """A year of orders up to `today`."""
    require_no_inputs(folder)
    rng = np.random.default_rng(seed)
    first_order = add_months(today, -12)
    skus = _skus(size.skus, rng)
    locations = _locations(size)
    tables = {
        "skus": skus,
        "locations": locations,
        "current_layout": _in_code_order(skus, locations),
        "orders": _orders(skus["sku"], size.orders, first_order, today, rng),
    }
    if size == DEMO_SIZE:
        before_the_plans = add_months(today, -6 - (today.month - 1) % 3)
        tables["scans"] = generate_scans(tables, before_the_plans, speed_km_h=2.8, case_s=1.5, rng=rng)
    settings = f"""\
# A generated site: no real orders, products or building.

[warehouse]
cross_aisles_y_m = [0.0, {rear_cross_aisle_m(locations)}]
exits = [{{ x_m = {round(size.aisles // 2 * AISLE_PITCH_M, 3)}, y_m = 0.0 }}]
level_heights_m = {LEVEL_HEIGHTS_M}
exclusive_zones = ["cage"]

[rules]
family_zones = false
stackability = false

[cost]
speed_km_h = 3
crane_rent_usd = 0
crane_kw = 0

"""
    settings += work_sections(f'method = "cart"\norders_per_tour = {ORDERS_PER_TOUR}\n')
    first_period = add_months(first_order, 3 + (1 - first_order.month) % 3)
    write_files(folder, tables, settings + periods_section(first_period) + reslot_section())


def _skus(count: int, rng: np.random.Generator) -> pl.DataFrame:
    family = rng.choice(list(GOODS), count)
    is_caged = rng.random(count) < CAGED_SHARE
    litres = np.where(is_caged, 0.2, [GOODS[name] for name in family]) * rng.lognormal(0, 0.7, count).clip(0.2, 8)
    family = np.where(is_caged, CAGED, family)
    return pl.DataFrame(
        {
            "sku": [f"{20_000 + number}" for number in rng.permutation(count)],
            "description": [f"{name.title()} item {number + 1}" for number, name in enumerate(family)],
            "family": family,
            "case_volume_l": litres.round(2),
            "case_weight_kg": (litres * rng.uniform(0.1, 0.35, count)).round(3),
            "zone": ["cage" if caged else None for caged in is_caged],
        }
    )


def _locations(size: ShelfSize) -> pl.DataFrame:
    """The cage is at the rear of the last aisle, and the two top levels take little weight."""
    grid = regular_grid([size.bays_per_side] * size.aisles, AISLE_PITCH_M, BAY_WIDTH_M)
    bins = pl.DataFrame(
        [BINS[aisle % len(BINS)] for aisle in range(size.aisles)], ["volume_l", "compartments"], orient="row"
    )
    rows = grid.join(bins.with_columns(grid["aisle"].unique().sort()), on="aisle", maintain_order="left")
    rows = rows.join(pl.DataFrame({"level": range(1, len(LEVEL_HEIGHTS_M) + 1)}), how="cross", maintain_order="left")
    is_caged = pl.int_range(pl.len()).sort_by("x_m", "y_m", "side", "level").arg_sort() >= pl.len() * (
        1 - 2 * CAGED_SHARE
    )
    return rows.with_columns(
        location=pl.format("{}-{}", "location", "level"),
        bay=pl.col("y_m").rank("dense"),
        kind=pl.lit("shelf"),
        max_kg=pl.when(pl.col("level") > 3).then(30).otherwise(150),
        zone=pl.when(is_caged).then(pl.lit("cage")),
    )


def _in_code_order(skus: pl.DataFrame, locations: pl.DataFrame) -> pl.DataFrame:
    """Never slotted: in each zone, SKUs are spread over the positions in the order of their codes."""
    positions = locations.with_columns(level=pl.int_ranges(1, pl.col("compartments") + 1)).explode("level")
    parts = []
    for is_open_floor in (True, False):
        own, places = (rows.filter(pl.col("zone").is_null() == is_open_floor) for rows in (skus.sort("sku"), positions))
        chosen = places[np.arange(own.height) * places.height // max(own.height, 1)]
        parts.append(chosen.select("location", "level", division="compartments", sku=own["sku"]))
    return pl.concat(parts)


def _orders(skus: pl.Series, count: int, first: date, last: date, rng: np.random.Generator) -> pl.DataFrame:
    """Customers often order several SKUs of one range: neighbours in `skus`, though not by code."""
    appeal = rng.lognormal(0, 1.3, len(skus))
    order = np.repeat(np.arange(count), rng.geometric(0.22, count))
    sku, theme = (rng.choice(len(skus), size, p=appeal / appeal.sum()) for size in (len(order), count))
    in_range = theme[order] // SKUS_IN_A_RANGE * SKUS_IN_A_RANGE + rng.integers(SKUS_IN_A_RANGE, size=len(order))
    sku = np.where(rng.random(len(order)) < 0.3, in_range % len(skus), sku)
    days = [day for day in (first + timedelta(n) for n in range((last - first).days + 1)) if day.weekday() < 5]
    return pl.DataFrame(
        {
            "date": pl.Series(days).gather(order * len(days) // count),
            "order_id": order + 1_000_000,
            "sku": skus.gather(sku),
            "cases": rng.geometric(0.45, len(order)),
        }
    )
