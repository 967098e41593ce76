"""A user's location list, read before site.toml describes the building."""

from pathlib import Path

import polars as pl

from slotting_pipeline.intake import limits
from slotting_pipeline.intake.forms.measures import METRES, split_header
from slotting_pipeline.intake.meanings.columns import LOCATIONS
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.tables.floor_plan.drawing import Drawing
from slotting_pipeline.intake.tables.floor_plan.files import has_drawing, read_drawing
from slotting_pipeline.intake.tables.locations.bin_codes import add_parts_of_codes
from slotting_pipeline.intake.tables.locations.coordinates import has_coordinates, read_coordinates
from slotting_pipeline.intake.tables.locations.location_list import read_locations
from slotting_pipeline.intake.tables.locations.unused_columns import judge_by_words
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Door
from slotting_pipeline.settings.editing import SettingsFile
from slotting_pipeline.starter.building import BIN_LITRES
from slotting_pipeline.starter.code_patterns import patterns_of
from slotting_pipeline.starter.flags import GRID_FLAGS, SPACING_FLAGS, Flags
from slotting_pipeline.starter.floor_plan import paths_if_needed, set_exit_on_paths
from slotting_pipeline.starter.samples import Sample


def read_own_locations(
    folder: Path, sample: Sample, flags: Flags, settings: SettingsFile, journal: Journal
) -> tuple[pl.DataFrame, pl.DataFrame | None, bool]:
    """Returns the locations, the paths that their coordinates call for, if any, and whether there are coordinates."""
    sheet = Sheet(sample.grid, sample.file, LOCATIONS, settings.options, Journal())
    flags.refuse(GRID_FLAGS, f"{sample.file} lists the locations")
    if flags.shelves and not sheet.has("kind"):
        _set_shelves(sheet, settings)
    is_placed = has_coordinates(sheet)
    paths = None
    if is_placed or has_drawing(folder):
        flags.refuse(SPACING_FLAGS, "the files say where the locations stand")
    else:
        _set_spacing(sheet, flags, settings)
    if is_placed and not has_drawing(folder) and settings.get("warehouse.cross_aisles_y_m") is None:
        paths = _found_paths(sheet, settings)
    sheet = Sheet(sample.grid, sample.file, LOCATIONS, settings.options, journal)
    warehouse = settings.checked("warehouse").warehouse
    drawing = read_drawing(folder, sheet, warehouse, journal)
    if drawing and drawing.places is None:
        set_exit_on_paths(settings, drawing.paths)
        warehouse = settings.checked("warehouse").warehouse
    elif paths is not None:
        # The exit is only set once the paths are written, or a second `init` would take the site for finished.
        x_m, y_m = paths["from_x_m", "from_y_m"].row(0)
        warehouse = warehouse.model_copy(update={"exits": (Door(x_m=x_m, y_m=y_m),)})
        drawing = Drawing("the paths that were found", paths)
    elif not warehouse.cross_aisles_y_m and not drawing:
        warehouse = warehouse.model_copy(update={"cross_aisles_y_m": (0, 1)})
    locations = read_locations(sheet, warehouse, drawing)
    if ("shelf" if flags.shelves else "rack") not in locations["kind"]:
        flags.refuse(("shelves",), f"no location in {sample.file} is of that kind")
    return locations, paths, is_placed


def _set_shelves(sheet: Sheet, settings: SettingsFile) -> None:
    settings.set("input.default_kind", "shelf")
    if not (sheet.has("volume_l") or sheet.has("height_m")) and settings.set("input.default_volume_l", BIN_LITRES):
        settings.assume(f"shelf locations of {BIN_LITRES} litres (input.default_volume_l)")


def _set_spacing(sheet: Sheet, flags: Flags, settings: SettingsFile) -> None:
    for flag, metres in zip(SPACING_FLAGS, (flags.pitch_m(bool(flags.shelves)), flags.slot_width_m), strict=True):
        if settings.set(f"warehouse.{flag}_m", metres):
            settings.assume(f"{flag}_m = {metres}")
        elif settings.get(f"warehouse.{flag}_m") != metres:
            flags.refuse((flag,), f"site.toml has another warehouse.{flag}_m")
    if sheet.has("aisle") and not (sheet.has("slot") or sheet.has("bay") or settings.options.location_patterns):
        known = sheet.cells.select(name for name in ("aisle", "level") if sheet.has(name))
        if patterns := patterns_of(sheet.text("location"), known):
            settings.set("input.location_pattern", patterns if len(patterns) > 1 else patterns[0])
            settings.assume(f"location codes that are built like {' or '.join(patterns)}")


def _found_paths(sheet: Sheet, settings: SettingsFile) -> pl.DataFrame | None:
    """None too for a list that must first be mended or asked about."""
    judge_by_words(sheet, None)
    if sheet.journal.questions or len(sheet.texts("floor")) > 1:
        return None
    add_parts_of_codes(sheet, True)
    names = [sheet.text(name) for name in ("aisle", "floor") if sheet.has(name)]
    places = pl.DataFrame([*read_coordinates(sheet, None), *names])
    if sheet.problems or places.height > limits.LOCATIONS:
        return None
    names_a_unit = split_header(sheet.headers["x_m"])[1] in METRES
    return paths_if_needed(sheet.file, places, settings.options, is_whole_list=True, names_a_unit=names_a_unit)
