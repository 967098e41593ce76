"""The location list."""

import polars as pl

from slotting_pipeline.errors import set_command
from slotting_pipeline.intake import limits
from slotting_pipeline.intake.meanings.numbers import read_columns
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.tables.assumptions import caution_of_assumptions
from slotting_pipeline.intake.tables.floor_plan.drawing import Drawing
from slotting_pipeline.intake.tables.floor_plan.joining import on_floor_plan
from slotting_pipeline.intake.tables.layout.stock_rows import leave_out_rows_without_a_bin
from slotting_pipeline.intake.tables.locations.bay_limits import with_bay_limits
from slotting_pipeline.intake.tables.locations.bin_codes import add_parts_of_codes, with_aisles_named_after_codes
from slotting_pipeline.intake.tables.locations.coordinates import has_coordinates, on_centre_lines, without_places
from slotting_pipeline.intake.tables.locations.kinds import read_kinds
from slotting_pipeline.intake.tables.locations.levels import with_levels
from slotting_pipeline.intake.tables.locations.pick_units import read_pick_units, recognise_pick_units
from slotting_pipeline.intake.tables.locations.places import read_places, with_all_on_the_map
from slotting_pipeline.intake.tables.locations.reused_numbers import part_aisles_by_zone, without_restarting_sequence
from slotting_pipeline.intake.tables.locations.unused_columns import judge_by_places, judge_by_words, out_of_use
from slotting_pipeline.schemas.inputs import STAGING, Locations
from slotting_pipeline.settings import Warehouse
from slotting_pipeline.warehouse.bays import BAY

_NEED_MORE_THAN_THEIR_CELLS = ("x_m", "y_m", "slot", "active", "blocked")


def read_locations(sheet: Sheet, warehouse: Warehouse | None, drawing: Drawing | None) -> pl.DataFrame:
    """Without a `drawing`, the building has parallel aisles on one floor."""
    if drawing is None and sheet.floors("floor").drop_nulls().n_unique() > 1:
        sheet.set_aside("floor")
    recognise_pick_units(sheet)
    judge_by_words(sheet, drawing)
    if any(column.is_about("sku") and not column.is_about("harmless", "kind") for column in sheet.unused_columns()):
        # It is a stock list, with a row for each product of a bin.
        leave_out_rows_without_a_bin(sheet)
        sheet.keep_distinct_rows()
    names = sheet.ids("location", limits.LOCATIONS)
    sheet.reject(names == STAGING, "location", "The move list uses that name for a pallet set aside. Rename it.")
    patterns = add_parts_of_codes(sheet, drawing is None)
    if drawing is None and not sheet.has("aisle") and not has_coordinates(sheet):
        command = set_command("input", "location_pattern", "{aisle}-{slot}-{level}")
        raise without_places(sheet, f'the column "aisle" is missing. Add it, or split the codes, as with `{command}`.')
    if drawing is None:
        part_aisles_by_zone(sheet)
    if sheet.has("side") and drawing is None:
        sheet.filled("side")
    if sheet.has("pick_sequence"):
        sheet.reject(sheet.is_blank("pick_sequence"), "pick_sequence", "Fill it in for every location.")
    locations = read_columns(sheet, (name for name in sheet.table.columns if name not in _NEED_MORE_THAN_THEIR_CELLS))
    volume_l = locations["volume_l"]
    if sheet.options.default_volume_l:
        volume_l = volume_l.fill_null(sheet.options.default_volume_l)
    locations = locations.with_columns(
        volume_l,
        pl.col("side").fill_null(""),
        pl.col("compartments").fill_null(1),
        *read_places(sheet, warehouse, drawing),
        read_kinds(sheet, volume_l),
        out_of_use(sheet),
        read_pick_units(sheet),
        rack_x_m=pl.lit(None, pl.Float64),
    )
    if not sheet.problems:
        _check_shelves(sheet, locations)
        if has_coordinates(sheet) and drawing is None:
            locations = on_centre_lines(locations, sheet)
    locations = with_levels(locations, sheet, warehouse)
    if drawing and drawing.places is not None:
        locations = with_all_on_the_map(sheet, locations, drawing)
    judge_by_places(sheet, locations, has_coordinates(sheet) or drawing is not None)
    if (locations["kind"] == "reserve").all():
        how = f' The codes were read as "{patterns[0]}"; input.location_pattern changes that.' if patterns else ""
        sheet.problems.append(
            f"{sheet.file}: every location is reserve. Check `kind`, `level` and warehouse.pick_levels.{how}"
        )
    if drawing is None:
        why = "The rest of its aisle has another. Give the aisle's centre line, or describe the floor in raw/paths.csv."
        sheet.reject(_differs(locations, "x_m", "aisle"), "x_m", why)
    elif warehouse and not sheet.problems:
        locations = on_floor_plan(locations, drawing, warehouse, sheet.journal)
        if not sheet.has("aisle") and not drawing.paths["aisle"].count():
            locations = with_aisles_named_after_codes(locations)
    in_mixed_bay = _differs(locations, "kind", BAY, pl.col("kind") == "reserve")
    sheet.reject(in_mixed_bay, "kind", "The rest of its bay has another. Give it a bay of its own.")
    locations = with_bay_limits(locations, sheet)
    sheet.problems.raise_if_any()
    locations = without_restarting_sequence(locations, sheet)
    sheet.tell_how_it_was_read()
    caution_of_assumptions(sheet, "locations")
    return Locations.conform(locations).sort("location")


def _check_shelves(sheet: Sheet, locations: pl.DataFrame) -> None:
    why = "A shelf needs that, or width_m, depth_m and height_m."
    sheet.reject((locations["kind"] == "shelf") & locations["volume_l"].is_null(), "volume_l", why)
    why = "Only a shelf has compartments. Leave it blank, or make its kind shelf."
    sheet.reject(locations["kind"].is_in(["rack", "floor"]) & (locations["compartments"] > 1), "compartments", why)


def _differs(locations: pl.DataFrame, column: str, *within: str | pl.Expr) -> pl.Series:
    usual = pl.col(column).mode().min().over(within)
    return locations.select(pl.col(column) != usual).to_series()
