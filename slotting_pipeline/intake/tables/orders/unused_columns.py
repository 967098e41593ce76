"""What the unused columns of an order file give away: rows that are no picks of this warehouse, or another quantity."""

import polars as pl

from slotting_pipeline.errors import Answer, counted, verb
from slotting_pipeline.intake.forms.quantity_units import CASE, quantity_unit
from slotting_pipeline.intake.forms.spellings import flag_value
from slotting_pipeline.intake.meanings import kinds_of_rows, questions
from slotting_pipeline.intake.meanings.columns import is_header_of_pieces
from slotting_pipeline.intake.meanings.file_column import FileColumn
from slotting_pipeline.intake.meanings.filters import matches
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.words import value_words
from slotting_pipeline.intake.words.matching import Vocabulary


def judge_order_columns(sheet: Sheet, lines: pl.DataFrame) -> None:
    """`lines` has `date`, `order_id`, `sku` and `quantity` for each row. The first judge that speaks has the column."""
    is_demand = (lines["quantity"] > 0).fill_null(False)
    demand = lines.filter(is_demand)
    for whole in sheet.unused_columns():
        column = whole.among(is_demand)
        judges = (
            _warehouses,
            _other_movements,
            _cancelled,
            _repeats,
            _units,
            _second_quantity,
            _variants,
            _unexplained,
        )
        for judge in [_repeats] if column.is_filtered else judges:
            if column.texts.count() and not sheet.is_explained(column):
                judge(sheet, column, demand)


def cancelling_values(column: FileColumn) -> list[str]:
    """Returns the patterns that mark a line as cancelled, by the column's values or by its header."""
    if column.header not in value_words("cancelled") or column.is_about("status"):
        return values_saying(column, value_words("cancelled"))
    if column.is_flag:
        return [value for value in column.values if flag_value(value)]
    if by_words := values_saying(column, value_words("cancelled")):
        return by_words
    is_date_or_reason = not column.is_about("quantity") and column.numbers is None
    return ["*"] if is_date_or_reason and column.texts.count() and column.texts.has_nulls() else []


def values_saying(column: FileColumn, words: Vocabulary) -> list[str]:
    """Returns the values that have one of the words. A payment by transfer or a customer's name does not count."""
    if column.is_about("status"):
        values = sorted(column.texts.drop_nulls().unique())
    elif column.is_about("kind"):
        values = [] if column.is_about("payment", "party") else sorted(column.values)
    elif column.is_about("payment", "remark"):
        values = []
    elif column.is_about("harmless") or kinds_of_rows.is_harmless(column):
        is_few = len(column.values) <= kinds_of_rows.MOST_KINDS
        has_picks = any(value in value_words("picked") and value not in words for value in column.values)
        values = sorted(column.values) if is_few and has_picks else []
    else:
        values = sorted(column.values)
    return [value for value in values if value in words and value not in value_words("negation")]


def _warehouses(sheet: Sheet, column: FileColumn, lines: pl.DataFrame) -> None:
    is_a_bin = any("/" in value for value in column.values) or len(column.values) < 2
    may_be_one = column.is_about("perhaps_warehouse") and not is_a_bin and kinds_of_rows.may_sort_rows(column)
    if may_be_one and not column.follows_from(lines["sku"]):
        questions.ask_which_rows(sheet, column, "It may name several warehouses, but a site is one building.")
    else:
        kinds_of_rows.ask_about_warehouses(sheet, column)


def _other_movements(sheet: Sheet, column: FileColumn, lines: pl.DataFrame) -> None:
    """An order whose status is received, or returned, was still picked."""
    if not column.splits_the_rows or column.is_about("status") or kinds_of_rows.is_a_remark(column):
        return
    others = values_saying(column, value_words("received", "moved", "returned", "refunded"))
    if column.is_flag and column.header in value_words("returned"):
        others = [value for value in column.values if flag_value(value)]
    if not others or column.follows_from(lines["sku"]):
        return
    finding = "Some may be no picks, but receipts, transfers or returns."
    answer = questions.leaving_out(column, sorted({*others, *cancelling_values(column)}), "only these are no picks")
    if kinds_of_rows.is_shared_out(column) and len(others) == 1:
        questions.doubt(sheet, column, f"the column {column.header!r} has {column.described()}. {finding}", answer)
    else:
        questions.ask_which_rows(sheet, column, finding, answer)


def _cancelled(sheet: Sheet, column: FileColumn, lines: pl.DataFrame) -> None:
    if values := cancelling_values(column):
        count = matches(column.texts, values).sum()
        what = f"{counted(count, 'line')} {verb(count, 'look')} cancelled by their {column.header!r}"
        answer = Answer("they were never picked", "input.exclude", column.header, values)
        questions.doubt(sheet, column, f"{what}, and {verb(count, 'count')} as demand.", answer)


def _repeats(sheet: Sheet, column: FileColumn, lines: pl.DataFrame) -> None:
    if not 1 < len(column.counts) <= kinds_of_rows.MOST_KINDS or lines.height < kinds_of_rows.FEWEST_ROWS_TO_DOUBT:
        return
    usual, other, *_ = column.counts.values()
    # Two steps may each have an order number of their own. Only equally many rows tell them from chance.
    keys = lines.drop("order_id") if other >= 0.9 * usual else lines
    if column.repeats_rows(keys.hash_rows()):
        finding = "Its kinds of row repeat each other, as two steps of one delivery or two addresses of one SKU do."
        questions.ask_which_rows(sheet, column, finding)


def _units(sheet: Sheet, column: FileColumn, lines: pl.DataFrame) -> None:
    units = {quantity_unit(value, sheet.options.units) for value in column.values}
    is_decided = sheet.has("unit") or sheet.options.quantity_unit or sheet.options.sets_aside("orders", "unit")
    if not units or None in units or column.is_flag or column.is_about("party"):
        return
    if is_decided or units == {CASE}:
        sheet.explain(column)
    elif len(units) > 1:
        problem = f"the column {column.header!r} holds units: {column.described()}. Are they those of the quantity?"
        answer = questions.mapping(sheet, column, "unit", "they are")
        questions.ask(sheet, column, problem, [answer], "all quantities have one unit")
    elif not is_header_of_pieces(sheet.headers.get("cases", "pieces")):
        what = f"the quantities are read as cases, but the unused column {column.header!r} says {column.values[0]!r}."
        questions.doubt(sheet, column, what, questions.mapping(sheet, column, "unit", "that is their unit"))


def _second_quantity(sheet: Sheet, column: FileColumn, lines: pl.DataFrame) -> None:
    """A delivered quantity is the line's own or less. A cancelled one is 0, or else mostly the line's own."""
    is_something_else = column.is_about("harmless", "line_number")
    if column.numbers is None or (is_something_else and not column.is_about("quantity")):
        return
    lines = lines.with_columns(other=column.numbers.fill_null(0))
    other = lines["other"]
    own = lines["quantity"]
    same = int((other == own).sum())
    less = int((other < own).sum())
    zero = int((other == 0).sum())
    if same + less < 0.99 * lines.height or not same or (column.is_flag and not column.is_about("stock", "quantity")):
        return
    if _counts_boxes(lines):
        return
    answer = questions.mapping(sheet, column, "cases", "each row counts with its own part")
    parts = lines.group_by("order_id", "sku", "quantity").agg(pl.len(), pl.sum("other")).filter(pl.col("len") > 1)
    if repeated := parts.filter(pl.col("other") <= pl.col("quantity"), pl.col("other") > 0).height * (less > zero):
        problem = (
            f"{counted(repeated, 'order line')} {verb(repeated, 'stand')} in several rows that each repeat the whole "
            f"{sheet.headers['cases']!r}, while {column.header!r} holds the parts, as part deliveries do. Which is the "
            "quantity of a row?"
        )
        questions.ask(sheet, column, problem, [answer], f"every row counts with its whole {sheet.headers['cases']}")
    elif less and same >= 0.5 * (lines.height - zero):
        what = (
            f"the unused column {column.header!r} is like the quantity {sheet.headers.get('cases')!r}, but it is less "
            f"in {counted(less, 'row')}, and 0 in {zero:,} of them, so some lines may not have been picked in full."
        )
        questions.doubt(sheet, column, what, answer._replace(meaning="it is what was picked"))
    elif not less:
        sheet.explain(column)


def _counts_boxes(lines: pl.DataFrame) -> bool:
    """A count of full boxes equals the quantity for just those SKUs that come one to a box. Parts come in twos."""
    counted_lines = lines.filter(pl.col("other") > 0, pl.struct("order_id", "sku", "quantity").is_unique())
    is_the_same = FileColumn("", (counted_lines["other"] == counted_lines["quantity"]).cast(pl.String))
    is_often_less = is_the_same.counts.get("false", 0) >= kinds_of_rows.FEWEST_ROWS_TO_DOUBT
    return is_often_less and is_the_same.follows_from(counted_lines["sku"])


def is_variant(column: FileColumn, lines: pl.DataFrame) -> bool:
    """Returns whether it is a size or colour that differs within a SKU, and that sets lines of one order apart."""
    if not column.is_about("variant") or not column.splits_the_rows or column.follows_from(lines["sku"]):
        return False
    keys = lines.select("order_id", "sku")
    return keys.with_columns(value=column.texts).n_unique() > 1.01 * keys.n_unique()


def _variants(sheet: Sheet, column: FileColumn, lines: pl.DataFrame) -> None:
    if is_variant(column, lines):
        what = f"one SKU has several values in the unused column {column.header!r}, and they are planned as one."
        joined = [sheet.headers["sku"], column.header]
        questions.doubt(sheet, column, what, Answer("each has stock of its own", "input.columns.orders", "sku", joined))


def _unexplained(sheet: Sheet, column: FileColumn, lines: pl.DataFrame) -> None:
    if (
        column.splits_the_rows
        and column.numbers is not None
        and not (column.is_flag or column.is_about("kind", "status"))
    ):
        differs_in_an_order = lines.select("order_id", number=column.numbers).n_unique() >= 0.95 * lines.height
        if differs_in_an_order and not column.follows_from(lines["order_id"]):
            return  # It numbers the lines.
    is_the_orders_status = column.is_about("status") and not column.is_about("sku", "stock")
    kinds_of_rows.doubt_if_unexplained(sheet, column, [lines["date"], *[lines["sku"]] * (not is_the_orders_status)])
