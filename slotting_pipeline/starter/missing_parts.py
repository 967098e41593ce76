"""The tables and settings that a site lacks, made from the files that it has."""

from datetime import date
from pathlib import Path

import polars as pl

from slotting_pipeline.demand.periods import add_months
from slotting_pipeline.errors import InputError, counted
from slotting_pipeline.intake.raw_folder import label, missing_file, table_files
from slotting_pipeline.intake.tables.floor_plan.files import has_drawing
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.csv_files import csv_bytes
from slotting_pipeline.settings.editing import SettingsFile
from slotting_pipeline.settings.site_text import AUTO_COMMENT, POLICY_COMMENT, RESERVE_COMMENT
from slotting_pipeline.starter.building import assumed_grid, locations_of_places
from slotting_pipeline.starter.flags import Flags
from slotting_pipeline.starter.floor_plan import paths_file, paths_if_needed, set_floor
from slotting_pipeline.starter.own_files import OwnFiles
from slotting_pipeline.starter.quantities import is_in_pieces, with_settled_unit
from slotting_pipeline.starter.sku_list import set_missing_defaults, sizes_in, sku_list, with_twins_joined

TEMPLATES = {
    "orders": b"date,order_id,sku,cases\n",
    "skus": b"sku,description,family,subfamily,case_weight_kg,cases_per_pallet\n",
}
LINES_ON_A_CART = 40
MOST_ORDERS_ON_A_CART = 12


def lacks(folder: Path, table: str) -> bool:
    """Returns whether nothing is there, or only the empty template beside orders that could fill it."""
    is_empty = all(path.read_bytes() == TEMPLATES[table] for path in table_files(folder, table))
    return is_empty and (table == "orders" or not table_files(folder, table) or not lacks(folder, "orders"))


def missing_files(
    folder: Path, own: OwnFiles, flags: Flags, today: date, settings: SettingsFile, journal: Journal
) -> dict[str, bytes]:
    """Returns them by path, and adds to the settings."""
    is_new = not settings.describes_a_site
    locations, paths = own.locations, own.found_paths
    if locations is None and (empty := table_files(folder, "locations")):
        raise InputError(f"{label(folder, empty[0])} has no rows. Fill it in, or remove it to have one made.")
    if locations is None and has_drawing(folder) and own.stock is None:
        raise InputError(f"{missing_file(folder, 'locations')} A floor plan needs the list of the locations on it.")
    sizes = sizes_in(own.master) if own.master else None
    if locations is not None:
        has_shelves = "shelf" in locations["kind"]
    elif flags.shelves is None:
        has_sizes = sizes is None or sizes["case_volume_l"].count() > 0
        has_shelves = own.export is not None and has_sizes and is_in_pieces(own.export, sizes)
    else:
        has_shelves = flags.shelves
    has_racks = not has_shelves if locations is None else locations["kind"].is_in(["rack", "floor"]).any()
    lines = None
    if own.export:
        lines = own.export.lines if own.master else with_settled_unit(own.export, has_shelves, settings)
        lines = with_twins_joined(lines, settings, journal)
    tables: dict[str, pl.DataFrame] = {}
    if own.master:
        set_missing_defaults(own.master, lines, has_shelves, settings)
    elif lines is not None and lacks(folder, "skus"):
        sizes = tables["skus"] = sku_list(lines, own.stock, has_shelves, has_racks)
    skus = pl.DataFrame() if sizes is None else sizes
    if locations is None:
        if own.stock is None:
            locations = assumed_grid(flags, lines, skus, has_shelves)
        else:
            locations = locations_of_places(flags, own.stock, skus, has_shelves, settings.options, has_drawing(folder))
        tables["locations"] = locations
        if not has_drawing(folder) and settings.get("warehouse.cross_aisles_y_m") is None:
            paths = paths_if_needed("the coordinates", locations, settings.options, is_whole_list=False)
    layout = own.layout if is_new or "locations" in tables else None
    is_in_the_list = layout is not None and layout["location"].is_in(locations["location"].implode()).all()
    if layout is not None and is_in_the_list and not table_files(folder, "current_layout"):
        tables["current_layout"] = layout
    if not has_drawing(folder):
        set_floor(settings, locations, paths, own.has_coordinates)
        tables |= {} if paths is None else {"paths": paths_file(paths)}
    if has_shelves:
        _set_carts(settings, lines)
    _set_periods(settings, lines, today)
    if is_new:
        settings.set("reslot.max_moves", "auto", AUTO_COMMENT, is_derived=False)
        settings.set("picking.from_reserve", True, RESERVE_COMMENT, is_derived=False)
        settings.set("refill.policy", "min_max", POLICY_COMMENT, is_derived=False)
    files = {f"raw/{name}.csv": content for name, content in TEMPLATES.items() if not table_files(folder, name)}
    return files | {f"raw/{name}.csv": csv_bytes(table) for name, table in tables.items()}


def _set_periods(settings: SettingsFile, lines: pl.DataFrame | None, today: date) -> None:
    first = add_months(today, -36) if lines is None else lines.select(pl.min("date")).item()
    if settings.options.sets_aside("orders", "date"):
        first = add_months(today, -3)
    months = settings.get("periods.start_months") or [1, 4, 7, 10]
    settings.checked("periods")
    starts = (add_months(first, -back) for back in range(12))
    settings.set("periods.first", next((day for day in starts if day.month in months), first))
    settings.set("periods.start_months", months, "Any months. `slotting periods` suggests them.", is_derived=False)


def _set_carts(settings: SettingsFile, lines: pl.DataFrame | None) -> None:
    per_order = LINES_ON_A_CART if lines is None else lines.height / lines["date", "order_id"].n_unique()
    orders = min(max(round(LINES_ON_A_CART / per_order), 1), MOST_ORDERS_ON_A_CART)
    has_tours = settings.options.columns.get("orders", {}).get("tour_id")
    if settings.set("picking.method", "cart") and settings.set("picking.orders_per_tour", orders) and not has_tours:
        settings.assume(f"carts that take {counted(orders, 'order')} at a time")
    settings.set("rules.family_zones", False, "true keeps each family in one run of aisles")
    settings.set("rules.stackability", False)
    settings.set("cost.speed_km_h", 3, "on foot, and so without a truck's rent and power")
    settings.set("cost.crane_rent_usd", 0)
    settings.set("cost.crane_kw", 0)
