"""The start of a user's own site. Only what is missing is written."""

import math
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from slotting_pipeline.demand.periods import add_months
from slotting_pipeline.demo.grid import LOCATIONS_PER_BAY, rear_cross_aisle_m, regular_grid
from slotting_pipeline.demo.site_toml import building_section, optional_sections, periods_section
from slotting_pipeline.errors import InputError
from slotting_pipeline.intake import columns, limits
from slotting_pipeline.intake.locations import read_locations
from slotting_pipeline.intake.orders import read_lines
from slotting_pipeline.intake.sheet import Sheet, file_content
from slotting_pipeline.intake.site_files import ASSUMED, label, section, table_files
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.csv_files import csv_bytes
from slotting_pipeline.settings import Input, Space, Warehouse, read_settings_table
from slotting_pipeline.storage.folders import write_file

ASSUMED_CASES_PER_PALLET = 60
ASSUMED_LITRES = 1.0
AISLES, LOCATIONS_PER_SIDE = 6, 20
TEMPLATES = {
    "orders": "date,order_id,sku,cases\n",
    "skus": "sku,description,family,subfamily,case_weight_kg,cases_per_pallet\n",
}


@dataclass(frozen=True)
class GridShape:
    aisles: int | None
    locations_per_side: int | None
    aisle_pitch_m: float
    slot_width_m: float


def start_site(folder: Path, shape: GridShape, today: date, journal: Journal) -> None:
    given = read_settings_table(folder) if (folder / "site.toml").exists() else {}
    options = section(Input, given.get("input", {})) or Input()

    def sheets(table: columns.TableColumns) -> list[Sheet]:
        files = {label(folder, path): path for path in table_files(folder, table.name)}
        return [Sheet(file_content(path, file), file, table, options, Journal()) for file, path in files.items()]

    lines = [
        read_lines(sheet, None).drop("tour_id").drop_nulls() for sheet in sheets(columns.ORDERS) if sheet.cells.height
    ]
    orders = pl.concat(lines).filter(pl.col("cases") > 0) if lines else pl.DataFrame()
    files: dict[str, bytes] = {}
    own = sheets(columns.LOCATIONS)
    grid = read_locations(own[0], section(Warehouse, given.get("warehouse")), Journal()) if own else None
    has_shelves = grid is not None and "shelf" in grid["kind"]
    if orders.height and not any(sheet.cells.height for sheet in sheets(columns.SKUS)):
        starter = orders.select(pl.col("sku").unique().sort()).with_columns(
            description=pl.lit(f"{ASSUMED} pallet size"), cases_per_pallet=ASSUMED_CASES_PER_PALLET
        )
        if has_shelves:
            starter = starter.with_columns(description=pl.lit(f"{ASSUMED} size"), case_volume_l=ASSUMED_LITRES)
        if _is_free(folder, "skus"):
            files["raw/skus.csv"] = csv_bytes(starter)
            journal.warn(
                f"Assumed: {starter.height:,} SKUs from the orders, {ASSUMED_CASES_PER_PALLET} cases a pallet each"
                + f", and {ASSUMED_LITRES:g} litre a case" * has_shelves
                + "."
            )
    for name, header in TEMPLATES.items():
        if not table_files(folder, name):
            files.setdefault(f"raw/{name}.csv", header.encode())
    if grid is None:
        grid = regular_grid(_per_side(shape, orders), shape.aisle_pitch_m, shape.slot_width_m)
        files["raw/locations.csv"] = csv_bytes(grid)
        journal.warn(f"Assumed: a regular grid of {grid.height:,} rack locations in {grid['aisle'].n_unique()} aisles.")
    text = ""
    if "warehouse" not in given:
        text += f"# {ASSUMED}: the cross aisles and the exit. Put in your building's.\n"
        text += building_section(rear_cross_aisle_m(grid), [grid.select(pl.min("x_m")).item()], [])
        journal.warn("Assumed: cross aisles at both ends, and one exit at the first aisle.")
    if has_shelves and "picking" not in given:
        text += f'# {ASSUMED}: how many orders a cart takes.\n[picking]\nmethod = "cart"\norders_per_tour = 1\n\n'
        journal.warn("Assumed: the shelves are picked with carts, one order in each tour.")
    if "periods" not in given:
        first_order = orders.select(pl.min("date")).item() if orders.height else add_months(today, -36)
        text += periods_section(add_months(first_order, -((first_order.month - 1) % 3)))
    if text:
        before = (
            (folder / "site.toml").read_text(encoding="utf-8-sig") + "\n" if (folder / "site.toml").exists() else ""
        )
        files["site.toml"] = (before + text + ("" if given else optional_sections())).encode()
    if not files:
        raise InputError(f"{folder} is a site already, and was left as it is. Name another folder.")
    for name, content in files.items():
        write_file(folder / name, content)
        journal.note(f"Wrote {folder / name}.")


def _is_free(folder: Path, table: str) -> bool:
    """Nothing is there, or only our own empty template."""
    return all(path.read_bytes() == TEMPLATES[table].encode() for path in table_files(folder, table))


def _per_side(shape: GridShape, orders: pl.DataFrame) -> list[int]:
    """Without flags, a roughly square building with a location for each SKU and for each pallet of cover."""
    needed = 2 * AISLES * LOCATIONS_PER_SIDE
    if orders.height:
        cases_per_day = orders.select(pl.sum("cases") / pl.col("date").n_unique()).item()
        needed = (
            orders["sku"].n_unique()
            + math.ceil(float(Space().cover_days) * cases_per_day / ASSUMED_CASES_PER_PALLET)
            + 8
        )
    per_side = shape.locations_per_side
    if not per_side:
        aisles = shape.aisles or math.ceil(math.sqrt(needed / 2 * shape.slot_width_m / shape.aisle_pitch_m))
        per_side = LOCATIONS_PER_BAY * math.ceil(needed / (2 * LOCATIONS_PER_BAY * aisles))
    aisles = shape.aisles or math.ceil(needed / (2 * per_side))
    if 2 * aisles * per_side > limits.LOCATIONS:
        raise InputError(
            f"That grid has over {limits.LOCATIONS:,} locations. Give fewer --aisles or --locations-per-side."
        )
    return [per_side] * aisles
