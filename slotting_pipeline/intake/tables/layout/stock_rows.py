"""Which rows of a stock list are stock in this building's locations."""

import re

import polars as pl

from slotting_pipeline.errors import counted, listed, verb
from slotting_pipeline.intake.meanings import kinds_of_rows, questions
from slotting_pipeline.intake.meanings.file_column import FileColumn, as_numbers
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.words import value_words
from slotting_pipeline.intake.words.matching import plain

MOST_SHARE_OUTSIDE = 0.5


def judge_layout_columns(sheet: Sheet) -> None:
    """Two buildings with like codes put different SKUs in one position. So do its lots and compartments."""
    positions = pl.DataFrame([sheet.text("location"), sheet.text("level")]).hash_rows()
    has_two_skus = pl.DataFrame([positions, sheet.text("sku")]).n_unique() > 1.1 * positions.n_unique()
    for column in sheet.unused_columns():
        are_letters = all(len(value) == 1 for value in column.values)
        names_a_part = are_letters or column.numbers is not None or column.is_about("harmless", "status")
        kinds_of_rows.ask_about_warehouses(sheet, column, positions if has_two_skus and not names_a_part else None)


def emptied_rows(sheet: Sheet) -> pl.Series:
    """Returns whether each row's quantity is 0 or less. A system keeps such a row after the stock has left."""
    if sheet.has("quantity"):
        return _noted(sheet, sheet.headers["quantity"], as_numbers(sheet.text("quantity")))
    on_hand = list(filter(is_named_as_stock, sheet.unused_columns()))
    if on_hand and not sheet.options.sets_aside("current_layout", "quantity"):
        # Of several, the one with the most stock is all that is there.
        column = max(on_hand, key=lambda column: (as_numbers(column.texts) > 0).sum())
        sheet.use(column)
        return _noted(sheet, column.header, as_numbers(column.texts))
    for column in sheet.unused_columns():
        _judge_zeros(sheet, column)
    return pl.repeat(False, sheet.cells.height, eager=True)


def leave_out_rows_without_a_bin(sheet: Sheet) -> None:
    """A stock list also has the products that stand nowhere."""
    has_a_bin = sheet.text("location").is_not_null()
    if count := (~has_a_bin).sum() * has_a_bin.any():
        rows = listed(sheet.cells["row"].filter(~has_a_bin))
        sheet.warn(f"left out {counted(count, 'row')} without a location: {rows}.")
        sheet.keep(has_a_bin)


def leave_out_other_places(sheet: Sheet, known: pl.Series, filtered_out: pl.Series) -> None:
    """Drops stock at the dock and the like, and in locations that a filter took from the list.

    An unknown code that is shaped like the known ones stays, and is an error: the list is then incomplete.
    """
    leave_out_rows_without_a_bin(sheet)
    codes = sheet.text("location")
    unknown = codes.filter(~codes.is_in(known.implode())).drop_nulls().unique().sort()
    elsewhere = unknown.filter(unknown.is_in(filtered_out.implode())).to_list()
    if elsewhere:
        sheet.note(f"left out the stock in locations that a filter left out: {listed(elsewhere)}.")
    rest = sorted(set(unknown) - set(elsewhere))
    shapes = {_shape(code) for code in known} if rest else set()
    spellings = {_loosely(code) for code in known} if rest else set()
    outside = [
        code
        for code in rest
        if _loosely(code) not in spellings and (code in value_words("outside_the_racks") or _shape(code) not in shapes)
    ]
    if codes.is_in(outside).sum() > MOST_SHARE_OUTSIDE * len(codes):
        outside = []
    if outside:
        sheet.warn(
            f"left out the stock in {listed(outside)}, which the location list lacks. That is "
            "right for a dock or a packing table. If any of them is picked from, add it to the list."
        )
    if elsewhere or outside:
        sheet.keep(~codes.is_in([*elsewhere, *outside]).fill_null(False))


def is_named_as_stock(column: FileColumn) -> bool:
    is_other_count = column.is_about("not_on_hand", "available", "money")
    return column.numbers is not None and column.is_about("stock", "quantity") and not is_other_count


def shows_moved_skus(column: FileColumn, skus: pl.Series) -> bool:
    """A SKU that is 0 in one location and more in another has moved, and left its old row behind."""
    is_zero = _zeros_of_a_count(column, skus)
    return is_zero.sum() > 2 and skus.filter(is_zero).is_in(skus.filter(~is_zero).implode()).all()


def _zeros_of_a_count(column: FileColumn, skus: pl.Series) -> pl.Series:
    """Returns the rows in which it is 0, or none if it cannot be the stock."""
    is_zero = (as_numbers(column.texts) <= 0).fill_null(False) & skus.is_not_null()
    is_something_else = column.is_flag or column.is_about("of_something_else", "group", "level", "not_on_hand")
    return is_zero & (column.numbers is not None and not is_something_else and is_zero.sum() < 0.5 * len(is_zero))


def _judge_zeros(sheet: Sheet, column: FileColumn) -> None:
    zeros = _zeros_of_a_count(column, sheet.text("sku")).sum()
    what = (
        f"the unused column {column.header!r} is 0 in {counted(zeros, 'row')}, which {verb(zeros, 'count')} as stock."
    )
    answer = questions.mapping(sheet, column, "quantity", "it is the quantity, and those locations are empty")
    if shows_moved_skus(column, sheet.text("sku")):
        questions.ask(sheet, column, f"{what} Is it the quantity in stock?", [answer], "it is something else")
    elif zeros:
        questions.doubt(sheet, column, what, answer)


def _noted(sheet: Sheet, header: str, quantities: pl.Series) -> pl.Series:
    is_emptied = (quantities <= 0).fill_null(False) & sheet.text("sku").is_not_null()
    if count := is_emptied.sum():
        sheet.note(
            f"{counted(count, 'row')} {verb(count, 'have')} no stock by {header!r}, and "
            f"{verb(count, 'count')} as empty."
        )
    return is_emptied


def _shape(code: str) -> str:
    """AL08 and B7 have one shape, and SHIP-01 another."""
    return re.sub(r"[^\W\d]+", lambda letters: "a" if len(letters[0]) < 4 else "word", re.sub(r"\d+", "9", code))


def _loosely(code: str) -> str:
    return plain(re.sub(r"(?<!\d)0+(?=\d)", "", code))
