"""Which rows of a stock list are stock in this building's locations."""

import re

import polars as pl

from slotting_pipeline.errors import counted, listed, toml_line, verb
from slotting_pipeline.intake.meanings import header_words, questions
from slotting_pipeline.intake.meanings.headers import Vocabulary, plain
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.meanings.unused import UnusedColumn, as_numbers

_OUTSIDE_THE_RACKS = Vocabulary(
    "dock* door receiv* recv rcv ship* stag* pack* return* quarantine qc qa inbound outbound input output scrap lost",
    "*eingang* *ausgang* rampe tor quai recep* exped* muelle",
)
_QUANTITY = header_words.STOCK | header_words.QUANTITY
_NO_STOCK = header_words.OF_SOMETHING_ELSE | header_words.GROUP | header_words.LEVEL | header_words.NOT_ON_HAND
MOST_SHARE_OUTSIDE = 0.5


def judge_layout_columns(sheet: Sheet) -> None:
    for column in sheet.unused_columns():
        is_few = len(column.values) <= questions.MOST_UNEXPLAINED_VALUES and not column.is_filtered
        names_a_part = column.numbers is not None or column.header in header_words.HARMLESS | header_words.STATUS
        is_in_two_places = is_few and not names_a_part and _has_other_skus(sheet, column)
        if questions.names_warehouses(column) or is_in_two_places:
            questions.ask_which_warehouse(sheet, column)


def emptied_rows(sheet: Sheet) -> pl.Series:
    """Returns whether each row's quantity is 0 or less. A system keeps such a row after the stock has left."""
    if sheet.has("quantity"):
        return _noted(sheet, sheet.headers["quantity"], as_numbers(sheet.text("quantity")))
    counts = [column for column in sheet.unused_columns() if column.numbers is not None]
    on_hand = [column for column in counts if column.header in _QUANTITY and not _is_other_count(column)]
    if on_hand and not sheet.options.sets_aside("current_layout", "quantity"):
        # Of several, the one with the most stock is all that is there.
        column = max(on_hand, key=lambda column: (as_numbers(column.texts) > 0).sum())
        sheet.use(column)
        return _noted(sheet, column.header, as_numbers(column.texts))
    for column in counts:
        is_named = column.header in _NO_STOCK
        if not column.is_flag and not is_named:
            _judge_zeros(sheet, column)
    return pl.repeat(False, sheet.cells.height, eager=True)


def leave_out_other_places(sheet: Sheet, known: pl.Series, filtered_out: pl.Series) -> None:
    """Drops stock at the dock and the like, and in locations that a filter took from the list.

    An unknown code that is shaped like the known ones stays, and is an error: the list is then incomplete.
    """
    codes = sheet.text("location")
    unknown = codes.filter(~codes.is_in(known.implode())).drop_nulls().unique().sort()
    elsewhere = unknown.filter(unknown.is_in(filtered_out.implode())).to_list()
    if elsewhere:
        sheet.journal.note(
            f"{sheet.file}: left out the stock in locations that a filter left out: {listed(elsewhere)}."
        )
    rest = sorted(set(unknown) - set(elsewhere))
    shapes = {_shape(code) for code in known} if rest else set()
    spellings = {_loosely(code) for code in known} if rest else set()
    outside = [
        code
        for code in rest
        if _loosely(code) not in spellings and (code in _OUTSIDE_THE_RACKS or _shape(code) not in shapes)
    ]
    if codes.is_in(outside).sum() > MOST_SHARE_OUTSIDE * len(codes):
        outside = []
    if outside:
        sheet.journal.warn(
            f"{sheet.file}: left out the stock in {listed(outside)}, which the location list lacks. That is "
            "right for a dock or a packing table. If any of them is picked from, add it to the list."
        )
    if elsewhere or outside:
        sheet.keep(~codes.is_in([*elsewhere, *outside]).fill_null(False))


def _has_other_skus(sheet: Sheet, column: UnusedColumn) -> bool:
    """Whether it tells apart rows that put different SKUs in one position, as two buildings with like codes do."""
    position = pl.concat_str(pl.lit(sheet.text("location")), pl.lit(sheet.text("level")), ignore_nulls=True)
    positions = pl.select(position).to_series()
    has_two_skus = pl.DataFrame([positions, sheet.text("sku")]).n_unique() > 1.1 * positions.n_unique()
    return has_two_skus and column.tells_apart(positions) and not all(len(value) == 1 for value in column.values)


def _judge_zeros(sheet: Sheet, column: UnusedColumn) -> None:
    """A SKU that is 0 in one location and more in another has moved, and left its old row behind."""
    is_zero = (as_numbers(column.texts) <= 0).fill_null(False) & sheet.text("sku").is_not_null()
    zeros = int(is_zero.sum())
    if not 0 < zeros < 0.5 * len(is_zero):
        return
    what = (
        f"the unused column {column.header!r} is 0 in {counted(zeros, 'row')}, which {verb(zeros, 'count')} as stock."
    )
    stands_elsewhere = sheet.text("sku").filter(is_zero).is_in(sheet.text("sku").filter(~is_zero).implode())
    if zeros > 2 and stands_elsewhere.all():
        answer = questions.mapping(sheet, column, "quantity", "it is, and those locations are empty")
        questions.ask(sheet, column, f"{what} Is it the quantity in stock?", [answer], "it is something else")
    else:
        line = toml_line("quantity", column.header)
        questions.doubt(sheet, column, what, f"If it is the quantity, put {line} under [input.columns.current_layout].")


def _is_other_count(column: UnusedColumn) -> bool:
    return column.header in header_words.NOT_ON_HAND | header_words.AVAILABLE | header_words.MONEY


def _noted(sheet: Sheet, header: str, quantities: pl.Series) -> pl.Series:
    is_emptied = (quantities <= 0).fill_null(False) & sheet.text("sku").is_not_null()
    if count := is_emptied.sum():
        sheet.journal.note(
            f"{sheet.file}: {counted(count, 'row')} {verb(count, 'have')} no stock by {header!r}, and "
            f"{verb(count, 'count')} as empty."
        )
    return is_emptied


def _shape(code: str) -> str:
    """AL08 and B7 have one shape, and SHIP-01 another."""
    return re.sub(r"[^\W\d]+", lambda letters: "a" if len(letters[0]) < 4 else "word", re.sub(r"\d+", "9", code))


def _loosely(code: str) -> str:
    return plain(re.sub(r"(?<!\d)0+(?=\d)", "", code))
