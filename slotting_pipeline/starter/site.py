"""The start of a user's own site. Only what is missing is written."""

from datetime import date
from pathlib import Path

import polars as pl

from slotting_pipeline.demand.periods import add_months
from slotting_pipeline.errors import InputError, counted
from slotting_pipeline.intake.meanings.numbers import read_numbers
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.meanings.sizes import read_size
from slotting_pipeline.intake.raw_folder import missing_file, table_files
from slotting_pipeline.intake.tables.floor_plan.files import has_drawing
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.csv_files import csv_bytes
from slotting_pipeline.schemas.inputs import FIRST_FLOOR
from slotting_pipeline.starter.building import GridShape, assumed_grid, building_of_lines, locations_of_places
from slotting_pipeline.starter.floor_plan import paths_file, paths_if_needed, set_exit_on_paths, set_parallel_aisles
from slotting_pipeline.starter.order_export import OrderExport
from slotting_pipeline.starter.own_files import OwnFiles, understand_files
from slotting_pipeline.starter.settings_file import Ask, SettingsFile
from slotting_pipeline.starter.site_toml import AUTO_COMMENT, POLICY_COMMENT, RESERVE_COMMENT
from slotting_pipeline.starter.sku_list import bins_of_master, set_missing_defaults, sku_list, with_twins_joined
from slotting_pipeline.storage.folders import write_file

TEMPLATES = {
    "orders": b"date,order_id,sku,cases\n",
    "skus": b"sku,description,family,subfamily,case_weight_kg,cases_per_pallet\n",
}
LINES_ON_A_CART = 40
MOST_ORDERS_ON_A_CART = 12


def start_site(
    folder: Path, shape: GridShape, wants_shelves: bool | None, today: date, ask: Ask | None, journal: Journal
) -> bool:
    """Returns whether the site has orders, and so is ready to run. `wants_shelves` is None to go by the files."""
    settings = SettingsFile(folder, ask)
    try:
        files = understand_files(folder, shape, settings, journal)
    except InputError:
        if (text := settings.finished_text()) is None:
            raise
        write_file(folder / "site.toml", text.encode())
        journal.note(f"What was found so far is kept in {folder / 'site.toml'}. Mend the rest, and run init again.")
        raise
    export, master, locations, _ = files
    if locations is None and has_drawing(folder):
        raise InputError(f"{missing_file(folder, 'locations')} A floor plan needs the list of the locations on it.")
    tables: dict[str, pl.DataFrame] = {}
    sizes = _sizes(master) if master else None
    is_in_pieces = export is not None and _is_in_pieces(export, sizes)
    if locations is not None:
        has_shelves = "shelf" in locations["kind"]
        has_racks = locations["kind"].is_in(["rack", "floor"]).any()
    else:
        has_sizes = sizes is None or sizes["case_volume_l"].count() > 0
        has_shelves = is_in_pieces and has_sizes if wants_shelves is None else wants_shelves
        has_racks = not has_shelves
    lines = with_twins_joined(export.lines, settings, journal) if export else None
    if export and lines is not None and export.names_no_unit and has_shelves and master is None:
        settings.set("input.quantity_unit", "eaches", 'or "cases"')
        lines = lines.with_columns(unit=pl.lit("each"))
        journal.note("The quantities name no unit, and are taken as pieces. `init --pallets` takes them as cases.")
    if master:
        set_missing_defaults(master, lines, has_shelves, settings)
    elif lines is not None and _is_free(folder, "skus"):
        tables["skus"] = sku_list(lines, has_shelves, has_racks)
    skus = tables.get("skus", pl.DataFrame()) if sizes is None else sizes
    layout = None if master is None else bins_of_master(master)
    patterns = settings.options.location_patterns
    if locations is None and layout is not None:
        places = layout.select(pl.col("location").unique().sort())
        locations = tables["locations"] = locations_of_places(shape, places, layout, skus, has_shelves, patterns)
    elif locations is None and lines is not None and "location" in lines.columns:
        tables["locations"], layout = building_of_lines(shape, lines, skus, has_shelves, patterns)
        locations = tables["locations"]
    elif locations is None:
        locations = tables["locations"] = assumed_grid(shape, lines, skus, has_shelves)
    is_new = settings.lacked_a_site or "locations" in tables
    is_in_the_list = layout is not None and layout["location"].is_in(locations["location"].implode()).all()
    if layout is not None and is_in_the_list and is_new and not table_files(folder, "current_layout"):
        tables["current_layout"] = layout
    _set_building(folder, settings, locations, files, tables)
    if has_shelves:
        _set_carts(settings, lines)
    first_order = add_months(today, -36) if lines is None else lines.select(pl.min("date")).item()
    if settings.options.sets_aside("orders", "date"):
        first_order = add_months(today, -3)
    if settings.get("periods") is None:
        settings.set("periods.first", add_months(first_order, -((first_order.month - 1) % 3)))
        settings.set("periods.start_months", [1, 4, 7, 10], "Any months. `slotting periods` suggests them.")
    if settings.lacked_a_site:
        settings.set("reslot.max_moves", "auto", AUTO_COMMENT)
        settings.set("picking.from_reserve", True, RESERVE_COMMENT)
        settings.set("refill.policy", "min_max", POLICY_COMMENT)
    _write(folder, tables, settings, journal)
    return lines is not None


def _sizes(master: Sheet) -> pl.DataFrame:
    volume = read_size(master, "case_volume_l", ("case_length_m", "case_width_m", "case_height_m"))[0]
    counts = (
        read_numbers(master, name, 1, 1_000_000) for name in ("units_per_case", "cases_per_pallet", "cases_per_layer")
    )
    return pl.DataFrame([master.text("sku"), volume, *counts]).drop_nulls("sku").unique("sku")


def _is_in_pieces(export: OrderExport, sizes: pl.DataFrame | None) -> bool:
    """Lines in eaches that make whole cases are still picked by the case. A shop's prices are those of pieces."""
    lines = export.lines
    if export.names_no_unit:
        return export.has_prices and "cases_per_pallet" not in lines.columns and sizes is None
    pack = pl.col("units_per_case") if "units_per_case" in lines.columns else pl.lit(None, pl.Float64)
    if sizes is not None:
        pack = pl.col("sku").replace_strict(sizes["sku"], sizes["units_per_case"], default=None)
    is_whole = ((pack > 1) & (pl.col("cases") % pack == 0)).fill_null(False)
    return lines.select(((pl.col("unit") == "each") & ~is_whole).mean()).item() > 0.5


def _set_building(
    folder: Path, settings: SettingsFile, locations: pl.DataFrame, files: OwnFiles, tables: dict[str, pl.DataFrame]
) -> None:
    if has_drawing(folder):
        return
    paths = files.found_paths
    if files.locations is None and settings.get("warehouse.cross_aisles_y_m") is None:
        places = locations.select("aisle", pl.col("x_m", "y_m").cast(pl.Float64))
        paths = paths_if_needed(places, FIRST_FLOOR, is_whole_list=False)
    if paths is None:
        set_parallel_aisles(settings, locations, is_whole_list=files.locations is not None)
        return
    tables["paths"] = paths_file(paths)
    settings.assume("the paths in raw/paths.csv, which were told from the coordinates")
    set_exit_on_paths(settings, paths)


def _set_carts(settings: SettingsFile, lines: pl.DataFrame | None) -> None:
    if settings.get("picking") is None:
        per_order = LINES_ON_A_CART if lines is None else lines.height / lines["date", "order_id"].n_unique()
        orders = min(max(round(LINES_ON_A_CART / per_order), 1), MOST_ORDERS_ON_A_CART)
        settings.set("picking.method", "cart")
        settings.set("picking.orders_per_tour", orders)
        settings.assume(f"carts that take {counted(orders, 'order')} at a time")
    if settings.get("rules") is None:
        settings.set("rules.family_zones", False, "true keeps each family in one run of aisles")
        settings.set("rules.stackability", False)
    if settings.get("cost") is None:
        settings.set("cost.speed_km_h", 3, "on foot, and so without a truck's rent and power")
        settings.set("cost.crane_rent_usd", 0)
        settings.set("cost.crane_kw", 0)


def _is_free(folder: Path, table: str) -> bool:
    """Nothing is there, or only our own empty template."""
    return all(path.read_bytes() == TEMPLATES[table] for path in table_files(folder, table))


def _write(folder: Path, tables: dict[str, pl.DataFrame], settings: SettingsFile, journal: Journal) -> None:
    files = {f"raw/{name}.csv": content for name, content in TEMPLATES.items() if not table_files(folder, name)}
    files |= {f"raw/{name}.csv": csv_bytes(table) for name, table in tables.items()}
    if not files and not settings.lacked_a_site:
        raise InputError(f"{folder} is a site already, and was left as it is. Name another folder.")
    if text := settings.finished_text():
        files["site.toml"] = text.encode()
    for name, content in files.items():
        write_file(folder / name, content)
        journal.note(f"Wrote {folder / name}.")
