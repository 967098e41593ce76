"""A generated beverage warehouse of any size."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from slotting_pipeline.demand.periods import add_months
from slotting_pipeline.demo.beverages import PACKS, generate_orders, generate_skus
from slotting_pipeline.demo.scans import generate_scans
from slotting_pipeline.demo.site_toml import (
    building_section,
    periods_section,
    reslot_section,
    work_sections,
)
from slotting_pipeline.errors import InputError
from slotting_pipeline.geometry.regular_grid import rear_cross_aisle_m, regular_grid
from slotting_pipeline.intake.raw_folder import input_paths
from slotting_pipeline.outputs.csv_files import csv_bytes
from slotting_pipeline.settings.site_text import name_line, optional_sections
from slotting_pipeline.storage.folders import write_file

AISLE_PITCH_M = 4.2
SLOT_WIDTH_M = 1.0
FLOOR_FAMILIES = ["water", "beer"]


@dataclass(frozen=True)
class Size:
    skus: int
    families: int
    lanes_per_side: list[int]
    racks_per_side: list[int]
    customers: int


PAPER_SIZE = Size(726, 7, [47], [46] * 11 + [32], 540)
DEMO_SIZE = Size(726, 7, [34], [36] * 8 + [26], 540)
"""The paper's range in a building that it has outgrown, so that bays must be divided."""
DEMO_SETTINGS = """\
[space]
sizing = "labour"           # the search chooses each SKU's space
cover_days = "fill"         # the paper's layouts E1 and E2 fill the building, as in the paper

[search]
effort = 0.2                # a fifth of the usual, for a quick first look
"""
TEN_TIMES = Size(7260, 20, [118] * 3 + [116], [120] * 44 + [100], 5400)


def write_generated_site(folder: Path, today: date, size: Size = PAPER_SIZE, seed: int = 2021) -> None:
    """Two years of orders up to `today`. SKUs beyond one for each location are launched in the last whole quarter."""
    require_no_inputs(folder)
    rng = np.random.default_rng(seed)
    skus = generate_skus(size.skus, size.families, rng)
    grid = regular_grid(
        size.lanes_per_side + size.racks_per_side, AISLE_PITCH_M, SLOT_WIDTH_M, len(size.lanes_per_side)
    )
    first_order = add_months(today, -24)
    in_racks = skus.filter(~pl.col("family").is_in(FLOOR_FAMILIES))["sku"]
    launched = (
        in_racks.gather(rng.permutation(len(in_racks))[: skus.height - grid.height])
        if skus.height > grid.height
        else in_racks.clear()
    )
    is_launched = pl.col("sku").is_in(launched.implode())
    launch = add_months(today, -3 - (today.month - 1) % 3)
    orders = generate_orders(skus, size.customers, first_order, today, rng)
    tables = {
        "skus": skus.select(pl.exclude("^_.*$")),
        "locations": grid,
        "current_layout": _as_it_grew(skus.filter(~is_launched), grid),
        "orders": orders.filter(~is_launched | (pl.col("date") >= launch)),
    }
    if size == DEMO_SIZE:
        tables["scans"] = generate_scans(tables, add_months(launch, -3), speed_km_h=4.6, case_s=3.5, rng=rng)
    aisle_x = grid["x_m"].unique().sort()
    exits = [aisle_x[round(share * (len(aisle_x) - 1))] for share in (0.08, 0.35, 0.65, 0.92)]
    first_period = add_months(first_order, 3 + (1 - first_order.month) % 3)
    text = "# A generated site: no real orders, products or building.\n\n"
    text += building_section(rear_cross_aisle_m(grid), exits, FLOOR_FAMILIES) + periods_section(first_period)
    text += work_sections() + reslot_section()
    write_files(folder, tables, text + (DEMO_SETTINGS if size == DEMO_SIZE else optional_sections()))


def require_no_inputs(folder: Path) -> None:
    if input_paths(folder):
        raise InputError(f"{folder} has files in raw/ but no site.toml. Name an empty folder, or use `slotting init`.")


def write_files(folder: Path, tables: dict[str, pl.DataFrame], settings: str) -> None:
    """site.toml comes last, so that a folder that has it is complete."""
    for name, table in tables.items():
        write_file(folder / "raw" / f"{name}.csv", csv_bytes(table))
    write_file(folder / "site.toml", (name_line(folder) + settings).encode())


def _as_it_grew(skus: pl.DataFrame, grid: pl.DataFrame) -> pl.DataFrame:
    """Tidy but never slotted: by family, weight and code along the walk, with more locations for best sellers."""
    walk = pl.when(pl.col("x_m").rank("dense") % 2 == 0).then(-pl.col("y_m")).otherwise("y_m")
    places = grid.sort("x_m", walk, "side")
    lanes, racks = (places.filter(kind=kind)["location"] for kind in ("floor", "rack"))
    is_floor_family = pl.col("family").is_in(FLOOR_FAMILIES)
    on_floor = skus.filter(is_floor_family).sort("_appeal", descending=True).head(len(lanes)).sort("sku")
    pack = pl.col("subfamily").replace_strict({name: i for i, name in enumerate(PACKS)})
    racked = skus.join(on_floor, on="sku", how="anti").sort(~is_floor_family, "family", pack, "sku")
    spare = 0.5 * (len(racks) - racked.height)
    extra = (racked["_appeal"] / racked["_appeal"].sum() * spare).floor().cast(pl.Int64)
    in_racks = racked["sku"].gather(np.repeat(np.arange(racked.height), extra + 1))
    locations = pl.concat([lanes[: on_floor.height], racks[: len(in_racks)]])
    return pl.DataFrame([locations, pl.concat([on_floor["sku"], in_racks])]).sort("location")
