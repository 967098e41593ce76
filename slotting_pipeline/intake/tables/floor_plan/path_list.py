"""raw/paths: the centre lines that people travel along."""

import polars as pl

from slotting_pipeline.errors import InputError
from slotting_pipeline.geometry.graph import TOUCH_M
from slotting_pipeline.intake.meanings import kinds_of_rows, questions
from slotting_pipeline.intake.meanings.numbers import read_columns
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.tables.floor_plan.drawing import Drawing, require_few_paths
from slotting_pipeline.schemas.inputs import FIRST_FLOOR, Paths

ENDS = ("from_x_m", "from_y_m", "to_x_m", "to_y_m")


def read_paths(sheet: Sheet) -> Drawing:
    require_few_paths(sheet.file, sheet.cells.height)
    if sheet.cells.is_empty():
        raise InputError(f"{sheet.file} has no paths. Give a row for each aisle and cross aisle, or remove the file.")
    for column in ENDS:
        sheet.reject(sheet.is_blank(column), column, "Fill it in for every path.")
    floor = sheet.floors("floor").fill_null(FIRST_FLOOR)
    paths = read_columns(sheet, sheet.table.columns).with_columns(floor, sheet.floors("to_floor").fill_null(floor))
    is_stairs = paths["floor"] != paths["to_floor"]
    straight_m = ((paths["to_x_m"] - paths["from_x_m"]) ** 2 + (paths["to_y_m"] - paths["from_y_m"]) ** 2).sqrt()
    why = "The path ends where it begins. Give its other end, or for a lift its to_floor."
    sheet.reject(~is_stairs & (straight_m <= 2 * TOUCH_M), "to_x_m", why)
    why = "For stairs or a lift, give the metres of level floor that take as long."
    sheet.reject(is_stairs & sheet.is_blank("length_m"), "length_m", why)
    sheet.problems.raise_if_any()
    for unused in sheet.unused_columns():
        kinds_of_rows.ask_about_warehouses(sheet, unused)
    for unused in sheet.unused_columns():
        if 1 < len(unused.counts) <= 3 and not kinds_of_rows.is_harmless(unused):
            what = f"the column {unused.header!r} is not used, but it splits the paths into {unused.described()}."
            answers = (questions.mapping(sheet, unused, role, f"it is {role}") for role in ("floor", "one_way"))
            questions.doubt(sheet, unused, what, *answers)
    sheet.tell_how_it_was_read()
    return Drawing(sheet.file, Paths.conform(paths.with_columns(role=pl.lit("path"))))
