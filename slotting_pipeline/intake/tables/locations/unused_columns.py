"""What the unused columns of the location list give away: other buildings, other floors, and bins out of use."""

import polars as pl

from slotting_pipeline.errors import counted, listed, verb
from slotting_pipeline.intake.forms.spellings import flag_value
from slotting_pipeline.intake.meanings import questions
from slotting_pipeline.intake.meanings.file_column import FileColumn, as_numbers
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.meanings.value_meanings import unusable_rows, usability
from slotting_pipeline.intake.tables.floor_plan.drawing import Drawing
from slotting_pipeline.intake.words import value_words

_STATES = "blocked", "active"
_PLACE_TOPICS = "side", "bay", "aisle", "line_number"


def judge_by_words(sheet: Sheet, drawing: Drawing | None) -> None:
    for column in sheet.unused_columns():
        is_few = len(column.values) <= questions.MOST_UNEXPLAINED_VALUES and not column.is_filtered
        is_upstairs = any(value in value_words("upstairs") for value in column.values)
        is_floor = column.is_about("floor") and not column.is_flag and not column.is_about(*_PLACE_TOPICS)
        if len(column.counts) > 1 and not column.is_filtered and (is_floor or is_upstairs):
            _ask_which_floor(sheet, column, drawing)
        elif questions.names_warehouses(column) or (is_few and column.tells_apart(sheet.text("location"))):
            questions.ask_which_warehouse(sheet, column)


def out_of_use(sheet: Sheet) -> pl.Series:
    """Returns whether each location is blocked, by the columns `blocked` and `active` or by any that says the same."""

    def is_active(text: str) -> bool | None:
        flag = flag_value(text)
        return usability(text) if flag is None else flag

    active = sheet.choice("active", is_active, pl.Boolean, "Write true or false.").fill_null(True)
    is_blocked = sheet.flag("blocked", False) | ~active
    for column in sheet.unused_columns():
        rows = unusable_rows(column)
        if rows is None and all(map(usability, column.counts)) and column.counts:
            sheet.explain(column)
        if rows is None or rows.all():
            continue
        sheet.use(column)
        is_blocked |= rows
        if count := rows.sum():
            sheet.journal.warn(
                f"{sheet.file}: by {column.header!r}, {counted(count, 'location')} {verb(count, 'are')} out of use, "
                f"and {verb(count, 'count')} as blocked: {listed(sheet.text('location').filter(rows))}. "
                + questions.leaving_out(column, [], "they can be used").as_advice
            )
    return is_blocked.alias("blocked")


def judge_by_places(sheet: Sheet, locations: pl.DataFrame, has_places: bool) -> None:
    """Two locations cannot be in one place, so a column that tells them apart says where they really are."""
    spots = locations.select(pl.struct("floor", "x_m", "y_m", "side", "level", "z_m").rank("dense")).to_series()
    if not has_places:
        _doubt_numbers(sheet)
    for column in sheet.unused_columns():
        if column.is_filtered or not column.splits_the_rows or _is_side(column):
            continue
        is_state = column.is_about("status") or usability(column.header) is not None
        is_part = column.is_about(*_PLACE_TOPICS) and not is_state and _could_be_parts(column)
        is_named_part = is_part or _is_harmless(column)
        may_sort_rows = questions.splits_into_kinds(column) and not _is_harmless(column)
        if not is_named_part and len(column.counts) <= 12 and _overlaps(column, spots):
            _ask_what_parts_them(sheet, column)
        elif column.is_flag and may_sort_rows:
            what = f"the column {column.header!r} is not used, but it flags locations: {column.described()}."
            answers = (questions.mapping(sheet, column, role, f"it marks those that are {role}") for role in _STATES)
            questions.doubt(sheet, column, what, *answers)
        elif may_sort_rows and not is_named_part and not _is_measure(column):
            questions.doubt_unexplained(sheet, column, "in another building, on another floor, or out of use")


def may_be_a_coordinate(column: FileColumn) -> bool:
    """Returns whether it holds numbers that many locations share, under a header that says nothing else."""
    is_named = column.is_about("harmless", "aisle", "level", "size")
    if column.numbers is None or is_named or column.is_flag or column.texts.has_nulls():
        return False
    return 1 < column.numbers.n_unique() <= len(column.texts) / 2


def _doubt_numbers(sheet: Sheet) -> None:
    """The places were worked out from the codes, so real coordinates must not lie unused."""
    for column in sheet.unused_columns():
        repeats_a_part = any(
            sheet.has(part) and _is_the_same(column, sheet.text(part)) for part in ("slot", "bay", "level", "aisle")
        )
        if may_be_a_coordinate(column) and not repeats_a_part and len(column.texts) >= questions.FEWEST_ROWS_TO_DOUBT:
            what = f"the numbers in {column.header!r} are not used, and the places were worked out without them."
            answer = questions.mapping(sheet, column, "x_m", "they are x (and likewise for y_m, bay or level)")
            questions.doubt(sheet, column, what, answer)


def _is_the_same(column: FileColumn, part: pl.Series) -> bool:
    return as_numbers(column.texts).equals(as_numbers(part))


def _is_harmless(column: FileColumn) -> bool:
    """A location has no customer or carrier, so a store or a city there may well be the building."""
    if any(usability(value) is False for value in column.values):
        return False
    return questions.is_harmless(column) and not column.is_about("party", "carrier")


def _could_be_parts(column: FileColumn) -> bool:
    """Racks and bays are about equally large, or at least have numbers."""
    return _is_even(column) or all(any(map(str.isdigit, value)) for value in column.counts)


def _is_even(column: FileColumn) -> bool:
    return 2 * min(column.counts.values()) >= max(column.counts.values())


def _is_side(column: FileColumn) -> bool:
    return (
        _is_even(column) and len(column.values) == 2 and all(value in value_words("sides") for value in column.values)
    )


def _is_measure(column: FileColumn) -> bool:
    """A few whole numbers are more likely codes, unless the header names a measure."""
    if column.numbers is None or column.is_about("status"):
        return False
    is_named = column.is_about("size", "level", "quantity", "pallet")
    return is_named or bool((column.numbers != column.numbers.floor()).any())


def _overlaps(column: FileColumn, spots: pl.Series) -> bool:
    """Whether most places of its rarest value are also places of another, and few places are shared otherwise."""
    rows = pl.DataFrame({"spot": spots, "value": column.texts.fill_null("")})
    is_shared = rows.select(pl.col("value").n_unique().over("spot") > 1).to_series()
    rarest = is_shared.filter(rows["value"] == list(column.counts)[-1])
    sizes = rows.group_by("spot", "value").len()["len"]
    # Without sides, two locations face each other on every spot, and any flag will sometimes tell them apart.
    is_even = sizes.n_unique() == 1 or rows["spot"].n_unique() * 2 < rows.height
    return len(rarest) >= 4 and rarest.sum() >= 0.8 * len(rarest) and is_even and not column.is_flag


def _ask_which_floor(sheet: Sheet, column: FileColumn, drawing: Drawing | None) -> None:
    if drawing and drawing.places is not None:
        sheet.explain(column)  # The sheets of the map say which floor a location is on.
        return
    problem = f"the column {column.header!r} seems to name several floors: {column.described()}. "
    answers = questions.each_value_alone(column)
    if drawing:
        problem += f"Are those the floors of {drawing.file}?"
        answers.insert(0, questions.mapping(sheet, column, "floor", "they are"))
    else:
        problem += (
            "Parallel aisles lie on one floor, so the way upstairs would cost nothing. To plan all floors together, "
            "describe them and their stairs in raw/paths.csv or raw/map.xlsx. Otherwise, which floor is this site?"
        )
    if column.numbers is not None and not sheet.has("level"):
        answers.append(questions.mapping(sheet, column, "level", "they are the levels of a rack"))
    questions.ask(sheet, column, problem, answers, "all are on one floor")


def _ask_what_parts_them(sheet: Sheet, column: FileColumn) -> None:
    problem = (
        f"many locations stand in the same place, and differ in the column {column.header!r}: {column.described()}. "
        "Does it name buildings or floors, of which this site is one?"
    )
    answers = questions.each_value_alone(column)
    if column.numbers is not None and not sheet.has("level"):
        answers.append(questions.mapping(sheet, column, "level", "they are the levels of a rack"))
    if len(column.values) == 2 and not sheet.has("side"):
        answers.append(questions.mapping(sheet, column, "side", "they are the two sides of an aisle"))
    questions.ask(sheet, column, problem, answers, "they really are that close together")
