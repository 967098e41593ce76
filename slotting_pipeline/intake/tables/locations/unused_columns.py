"""What the unused columns of the location list give away: other buildings, other floors, and bins out of use."""

import polars as pl

from slotting_pipeline.errors import Answer, counted, listed, verb
from slotting_pipeline.intake.forms.spellings import flag_value
from slotting_pipeline.intake.meanings import kinds_of_rows, questions
from slotting_pipeline.intake.meanings.file_column import FileColumn, as_numbers
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.meanings.value_meanings import unusable_rows, usability
from slotting_pipeline.intake.tables.floor_plan.drawing import Drawing
from slotting_pipeline.intake.words import value_words


def judge_by_words(sheet: Sheet, drawing: Drawing | None) -> None:
    for column in sheet.unused_columns():
        is_upstairs = any(value in value_words("upstairs") for value in column.values)
        is_floor = column.is_about("floor") and not (column.is_flag or column.is_about("place"))
        if not (column.splits_the_rows and not column.is_filtered and (is_floor or is_upstairs)):
            kinds_of_rows.ask_about_warehouses(sheet, column, sheet.text("location"))
        elif drawing and drawing.places is not None:
            sheet.explain(column)  # The sheets of the map say which floor a location is on.
        elif drawing:
            floors = questions.mapping(sheet, column, "floor", f"they are the floors of {drawing.file}")
            questions.ask_which_rows(
                sheet, column, "It seems to name several floors.", floors, *_as_parts(sheet, column)
            )
        else:
            finding = (
                "It seems to name several floors. Parallel aisles lie on one floor, so the way upstairs would cost "
                "nothing. To plan all floors together, describe them and their stairs in raw/paths.csv or raw/map.xlsx."
            )
            questions.ask_which_rows(sheet, column, finding, *_as_parts(sheet, column))


def out_of_use(sheet: Sheet) -> pl.Series:
    """Returns whether each location is blocked, by the columns `blocked` and `active` or by any that says the same."""

    def is_active(text: str) -> bool | None:
        flag = flag_value(text)
        return usability(text) if flag is None else flag

    active = sheet.choice("active", is_active, pl.Boolean, "Write true or false.").fill_null(True)
    is_blocked = sheet.flag("blocked") | ~active
    for column in sheet.unused_columns():
        rows = unusable_rows(column)
        if rows is None or rows.all():
            continue
        sheet.use(column)
        is_blocked |= rows
        if count := rows.sum():
            sheet.warn(
                f"by {column.header!r}, {counted(count, 'location')} {verb(count, 'are')} out of use, "
                f"and {verb(count, 'count')} as blocked: {listed(sheet.text('location').filter(rows))}. "
                + questions.leaving_out(column, [], "they can be used").as_advice
            )
    return is_blocked.alias("blocked")


def judge_by_places(sheet: Sheet, locations: pl.DataFrame, has_places: bool) -> None:
    """Two locations cannot be in one place, so a column that tells them apart says where they really are."""
    spots = locations["floor", "x_m", "y_m", "side", "level", "z_m"].hash_rows()
    parts = [as_numbers(sheet.text(part)) for part in ("slot", "bay", "level", "aisle")]
    for column in sheet.unused_columns():
        could_place_them = may_be_a_coordinate(column) and len(spots) >= kinds_of_rows.FEWEST_ROWS_TO_DOUBT
        if not has_places and could_place_them and not any(map(as_numbers(column.texts).equals, parts)):
            what = f"the numbers in {column.header!r} are not used, and the places were worked out without them."
            answer = questions.mapping(sheet, column, "x_m", "they are x (and likewise for y_m, bay or level)")
            questions.doubt(sheet, column, what, answer)
        elif column.is_filtered or not column.splits_the_rows or _names_parts(column):
            continue
        elif (
            len(column.counts) <= 12
            and not (column.is_flag or kinds_of_rows.is_harmless(column))
            and column.repeats_rows(spots)
        ):
            finding = "Many locations stand in the same place and differ only in that, as those of two buildings do."
            questions.ask_which_rows(sheet, column, finding, *_as_parts(sheet, column))
        else:
            kinds_of_rows.doubt_if_unexplained(sheet, column, roles=("blocked", "active") * column.is_flag)


def may_be_a_coordinate(column: FileColumn) -> bool:
    """Returns whether it holds numbers that many locations share, under a header that says nothing else."""
    is_named = column.is_about("harmless", "aisle", "level", "size")
    if column.numbers is None or is_named or column.is_flag or column.texts.has_nulls():
        return False
    return 1 < column.numbers.n_unique() <= len(column.texts) / 2


def _names_parts(column: FileColumn) -> bool:
    """Sides, racks and bays are about equally large, or at least have numbers."""
    is_even = 2 * min(column.counts.values()) >= max(column.counts.values())
    if is_even and len(column.values) == 2 and all(value in value_words("sides") for value in column.values):
        return True
    is_named = column.is_about("place") and not column.is_about("status") and usability(column.header) is None
    return is_named and (is_even or all(any(map(str.isdigit, value)) for value in column.counts))


def _as_parts(sheet: Sheet, column: FileColumn) -> list[Answer]:
    could_be = {"level": column.numbers is not None, "side": len(column.values) == 2}
    roles = [role for role, could in could_be.items() if could and not sheet.has(role)]
    return [questions.mapping(sheet, column, role, f"they are the {role}s of the racks") for role in roles]
