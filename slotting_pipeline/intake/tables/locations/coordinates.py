"""Where each location is: from its coordinates, or from its aisle and slot."""

import polars as pl

from slotting_pipeline.errors import InputError, Question, listed
from slotting_pipeline.intake.meanings.columns import RANGES
from slotting_pipeline.intake.meanings.numbers import read_numbers
from slotting_pipeline.intake.meanings.questions import mapping
from slotting_pipeline.intake.meanings.sheet import Sheet, examples
from slotting_pipeline.intake.tables.locations.bin_codes import LETTER_NUMBERS
from slotting_pipeline.settings import Warehouse
from slotting_pipeline.warehouse.natural_order import natural_key

LETTERS_OF_A_FULL_ALPHABET = 22
"""Many sites skip I, O and Q, which look like digits."""


def _complete(sheet: Sheet, column: str) -> pl.Series:
    """Returns a column of numbers that no location may lack."""
    sheet.reject(sheet.is_blank(column), column, "Fill it in for every location.")
    return read_numbers(sheet, column, RANGES["slot" if column == "bay" else column])


def has_coordinates(sheet: Sheet) -> bool:
    return sheet.has("x_m") and sheet.has("y_m")


def read_coordinates(sheet: Sheet, warehouse: Warehouse | None) -> list[pl.Series]:
    """Returns `x_m` and `y_m`."""
    if has_coordinates(sheet):
        return [_complete(sheet, column) for column in ("x_m", "y_m")]
    along = "slot" if sheet.has("slot") else "bay"
    if not (sheet.has(along) and warehouse and warehouse.aisle_pitch_m and warehouse.slot_width_m):
        missing = " and ".join(column for column in ("x_m", "y_m") if not sheet.has(column))
        raise without_places(
            sheet,
            f'{missing} missing. Give x_m and y_m, or give a "slot" column of numbers along the aisle and set '
            "warehouse.aisle_pitch_m and warehouse.slot_width_m.",
        )
    aisles = _aisles_in_order(sheet)
    xs = {aisle: round(rank * warehouse.aisle_pitch_m, 6) for rank, aisle in enumerate(aisles)}
    slots = _places_along(sheet, along)
    sheet.note(f"coordinates come from the aisles' natural order and the {along} numbers.")
    return [
        sheet.text("aisle").replace_strict(xs, default=None, return_dtype=pl.Float64).alias("x_m"),
        (warehouse.cross_aisles_y_m[0] + slots * warehouse.slot_width_m).round(6).alias("y_m"),
    ]


def without_places(sheet: Sheet, problem: str) -> InputError:
    """Returns the error for a list that does not say where its locations are. It offers the columns that could."""
    axis = "y_m" if sheet.has("x_m") else "x_m"
    answers = []
    for column in sheet.unused_columns():
        is_shared = 1 < column.texts.n_unique() <= len(column.texts) / 2 and not column.is_flag
        roles = [axis] * (column.numbers is not None) + ["aisle"] * (not sheet.has("aisle"))
        answers += [mapping(sheet, column, role, f"{role} is {examples(column.texts)}") for role in roles if is_shared]
    if sheet.problems or not answers:
        return InputError(*sheet.problems, f"{sheet.file}: {problem}")
    return Question(f"{sheet.file}: {problem}", answers)


def _aisles_in_order(sheet: Sheet) -> list[str]:
    """AA follows Z, as in a spreadsheet, or it stands beside A, as its other side. The names alone do not tell."""
    aisles = sorted(sheet.text("aisle").drop_nulls().unique(), key=natural_key)
    if not all(aisle.isalpha() for aisle in aisles) or len(set(map(len, aisles))) == 1:
        return aisles
    by_length = sorted(aisles, key=len)
    single = [aisle for aisle in aisles if len(aisle) == 1]
    if by_length != aisles and len(single) >= LETTERS_OF_A_FULL_ALPHABET:
        sheet.note(f"aisle {by_length[len(single)]} is taken to follow aisle {single[-1]}.")
        return by_length
    if by_length != aisles:
        sheet.caution(
            f"the aisles are taken to stand in the order {', '.join(aisles[:60])}. If they do not, give "
            "each location its x_m and y_m."
        )
    return aisles


def _places_along(sheet: Sheet, along: str) -> pl.Series:
    """Returns each location's number along its aisle. Where slots restart in each bay, they are counted through."""
    if along == "slot" and sheet.text("slot").str.contains("^[A-Za-z]$").any():
        sheet.add(sheet.text("slot").str.to_uppercase().replace(LETTER_NUMBERS))
    slots = _from_each_aisles_start(sheet, _complete(sheet, along))
    if along == "bay" or not sheet.has("bay"):
        return slots
    names = sheet.text("bay")
    in_order = sorted(names.drop_nulls().unique(), key=natural_key)
    bays = names.cast(pl.Float64, strict=False)
    if bays.null_count() > names.null_count():
        bays = names.replace_strict(in_order, range(1, len(in_order) + 1), default=None, return_dtype=pl.Float64)
    bays = _from_each_aisles_start(sheet, bays)
    rows = pl.DataFrame([sheet.text("aisle"), sheet.text("side"), sheet.text("level"), slots, bays])
    slot = pl.col("slot")
    bay = pl.col("bay")
    bays_with_slot = bay.drop_nulls().n_unique().over("aisle", "side", "level", "slot")
    rows = rows.with_columns(bays_with_slot=bays_with_slot)
    # Two bays that face each other share their numbers, unless the sides are given or there are no more bays.
    facing = pl.when(pl.col("side").is_null() & (bay.n_unique().over("aisle") > 2)).then(2).otherwise(1)
    restarts = (pl.col("bays_with_slot").max().over("aisle") > facing) & bay.is_not_null()
    if not rows.select(restarts.any()).item():
        return slots
    sheet.note("the slot numbers restart in each bay, so they are counted on from bay to bay.")
    first_slot = slot.min().over("aisle").clip(upper_bound=1)
    in_a_bay = slot.max().over("aisle") - first_slot + 1
    bays_before = bay - bay.min().clip(upper_bound=1)
    return rows.select(pl.when(restarts).then(bays_before * in_a_bay + slot).otherwise(slot)).to_series()


def _from_each_aisles_start(sheet: Sheet, numbers: pl.Series) -> pl.Series:
    """Numbers that no two aisles share run on through the building, and do not say how deep in it an aisle begins."""
    rows = pl.DataFrame({"aisle": sheet.text("aisle"), "number": numbers})
    aisles = rows["aisle"].n_unique()
    if not 2 < aisles < rows.n_unique() == numbers.n_unique():
        return numbers
    sheet.note(f"the {numbers.name} numbers run on from aisle to aisle, so each is counted from its first.")
    return rows.select(pl.col("number") - pl.min("number").over("aisle") + 1).to_series().alias(numbers.name)


def on_centre_lines(locations: pl.DataFrame, sheet: Sheet) -> pl.DataFrame:
    """Returns the locations. Where an aisle has an x for each of its rack faces, they get the midpoint."""
    x = pl.col("x_m")
    side = pl.col("side")
    aisles = locations.group_by("aisle").agg(
        low=x.min(),
        high=x.max(),
        has_faces=(x.n_unique() == 2)
        & ((side == "").all() | (side.n_unique() == 2) & (pl.struct(side, x).n_unique() == 2)),
    )
    aisles = aisles.sort("low", "high", "aisle")
    # Another aisle between the two is the mark of a mistyped x.
    is_clear = (pl.col("high") <= pl.col("low").shift(-1)) & (pl.col("low") >= pl.col("high").shift(1)).fill_null(True)
    faced = aisles.filter("has_faces", is_clear.fill_null(True))
    if faced.is_empty():
        return locations
    names = listed(sorted(faced["aisle"], key=natural_key))
    sheet.note(f"the two sides of these aisles have their own x, so pickers walk at the midpoint: {names}.")
    centres = faced.select("aisle", centre=(pl.col("low") + pl.col("high")) / 2)
    rows = locations.join(centres, on="aisle", how="left", maintain_order="left")
    to_centre = pl.col("centre") - x
    # An aisle with racks on one side only has its centre line as far from them as the others have.
    usual = pl.when(side != "", (to_centre.sign().drop_nulls().n_unique() == 1).over(side)).then(
        to_centre.median().over(side)
    )
    by_face = pl.when(to_centre > 0).then(pl.lit("L")).when(to_centre < 0).then(pl.lit("R")).otherwise(side)
    return rows.with_columns(
        x_m=pl.coalesce("centre", x + pl.when(side.n_unique().over("aisle") == 1).then(usual), x).round(6),
        rack_x_m=x,
        side=pl.when(side == "").then(by_face).otherwise(side),
    ).drop("centre")
