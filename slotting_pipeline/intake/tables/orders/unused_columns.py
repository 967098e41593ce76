"""What the unused columns of an order file give away: rows that are no picks of this warehouse, or another quantity."""

import polars as pl

from slotting_pipeline.errors import Answer, counted, listed, verb
from slotting_pipeline.intake.forms.quantity_units import CASE, quantity_unit
from slotting_pipeline.intake.forms.spellings import flag_value
from slotting_pipeline.intake.meanings import questions
from slotting_pipeline.intake.meanings.columns import is_header_of_pieces
from slotting_pipeline.intake.meanings.file_column import FileColumn
from slotting_pipeline.intake.meanings.filters import matches
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.meanings.value_meanings import says_picked
from slotting_pipeline.intake.words import value_words
from slotting_pipeline.intake.words.matching import Vocabulary

FEWEST_REPEATS = 5


def judge_order_columns(sheet: Sheet, lines: pl.DataFrame) -> None:
    """`lines` has `date`, `order_id`, `sku` and `quantity` for each row. The first judge that speaks has the column."""
    if not sheet.unused_columns():
        return
    is_demand = (lines["quantity"] > 0).fill_null(False)
    demand = lines.filter(is_demand)
    judges = (_warehouses, _other_movements, _cancelled, _repeats, _units, _second_quantity, _variants, _unexplained)
    asked: list[FileColumn] = []
    for judge in judges:
        for whole in sheet.unused_columns():
            column = whole.among(is_demand)
            # A warehouse's code and its name need only one question.
            if any(_is_same_split(column, other) for other in asked):
                sheet.explain(column)
            elif column.texts.count() and (judge is _repeats or not column.is_filtered):
                open_questions = len(sheet.journal.questions)
                judge(sheet, column, demand)
                asked += [column] * (len(sheet.journal.questions) > open_questions)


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
    elif column.is_about("harmless") or questions.is_of_something_else(column):
        is_few = len(column.values) <= questions.MOST_UNEXPLAINED_VALUES
        has_picks = any(value in value_words("picked") and value not in words for value in column.values)
        values = sorted(column.values) if is_few and has_picks else []
    else:
        values = sorted(column.values)
    return [value for value in values if value in words and value not in value_words("negation")]


def _is_same_split(column: FileColumn, other: FileColumn) -> bool:
    if len(column.counts) != len(other.counts):
        return False
    return pl.DataFrame({"a": column.texts, "b": other.texts}).n_unique() == len(column.counts)


def _warehouses(sheet: Sheet, column: FileColumn, lines: pl.DataFrame) -> None:
    may_be_one = (
        column.is_about("perhaps_warehouse")
        and len(column.values) > 1
        and questions.may_sort_rows(column)
        and not column.follows_from(lines["sku"])
        and not any("/" in value for value in column.values)
    )
    if may_be_one or questions.names_warehouses(column):
        questions.ask_which_warehouse(sheet, column)


def _other_movements(sheet: Sheet, column: FileColumn, lines: pl.DataFrame) -> None:
    if column.is_flag and column.header in value_words("returned"):
        others = [value for value in column.values if flag_value(value)]
    else:
        others = (
            []
            if questions.is_a_remark(column)
            else values_saying(column, value_words("received", "moved", "returned", "refunded"))
        )
    if not others or not column.splits_the_rows or column.follows_from(lines["sku"]):
        return
    if column.is_about("status"):
        # An order that was received, or later returned, was still picked.
        if returned := [
            value for value in others if value in value_words("returned") and not cancelling_values(column)
        ]:
            what = (
                f"the column {column.header!r} marks lines as {listed(map(repr, returned))}, and they count as demand."
            )
            questions.doubt(sheet, column, what, questions.leaving_out(column, returned, "they were never picked"))
        return
    if questions.is_shared_out(column) and len(others) == 1:
        questions.doubt_unexplained(sheet, column, "receipts, transfers or returns")
        return
    others = sorted({*others, *cancelling_values(column)})
    picks = [value for value in column.values if value not in others]
    answers = questions.each_value_alone(column, picks)
    answers.append(questions.leaving_out(column, others, "keeps all other rows"))
    problem = (
        f"the column {column.header!r} shows rows that may not be picks, such as receipts, transfers or returns: "
        f"{column.described()}. Which rows are the picks?"
    )
    questions.ask(sheet, column, problem, answers, "all rows are picks")


def _cancelled(sheet: Sheet, column: FileColumn, lines: pl.DataFrame) -> None:
    if values := cancelling_values(column):
        count = matches(column.texts, values).sum()
        what = f"{counted(count, 'line')} {verb(count, 'look')} cancelled by their {column.header!r}"
        answer = Answer("they were never picked", "input.exclude", column.header, values)
        questions.doubt(sheet, column, f"{what}, and {verb(count, 'count')} as demand.", answer)


def _repeats(sheet: Sheet, column: FileColumn, lines: pl.DataFrame) -> None:
    """A line may have a row for each step of its delivery, or for each address of its SKU."""
    if not 1 < len(column.counts) <= questions.MOST_UNEXPLAINED_VALUES or lines.height < questions.FEWEST_ROWS_TO_DOUBT:
        return
    usual, other = list(column.counts)[:2]
    first, second = (lines.filter(column.texts.fill_null("") == value) for value in (usual, other))
    # Two steps may each have an order number of their own. Only equally many rows tell them from chance.
    key = ["date", "sku", "quantity"] + ["order_id"] * (second.height < 0.9 * first.height)
    counts = [rows.group_by(key).len() for rows in (first, second)]
    repeated = counts[0].join(counts[1], on=counts[0].columns)["len"].sum()
    if repeated >= max(0.9 * second.height, FEWEST_REPEATS):
        problem = (
            f"the rows with {other!r} in the column {column.header!r} repeat rows with {usual!r}, as two steps of one "
            f"delivery or two addresses of one SKU do. It has {column.described()}. Which rows are the picks?"
        )
        questions.ask(
            sheet, column, problem, questions.each_value_alone(column, [*column.counts]), "all rows are picks"
        )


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
    """A count of full boxes equals the quantity for just those SKUs that come one to a box."""
    counted_lines = lines.filter(pl.col("other") > 0)
    is_the_same = FileColumn("", (counted_lines["other"] == counted_lines["quantity"]).cast(pl.String))
    is_often_less = is_the_same.counts.get("false", 0) >= questions.FEWEST_ROWS_TO_DOUBT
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
        answer = Answer(
            "each has stock of its own", "input.columns.orders", "sku", [sheet.headers["sku"], column.header]
        )
        questions.doubt(sheet, column, what, answer)


def _is_a_region(column: FileColumn) -> bool:
    """The states of a country are many, or are written as two or three capitals."""
    if not column.is_about("region") or any(value in value_words("picked") for value in column.values):
        return False
    are_codes = all(len(value) <= 3 and value.isalpha() and value.isupper() for value in column.values)
    return are_codes or len(column.values) > questions.MOST_UNEXPLAINED_VALUES


def _unexplained(sheet: Sheet, column: FileColumn, lines: pl.DataFrame) -> None:
    """What follows from the SKU or the day cannot say which rows belong, and nor can a count or a measure."""
    is_kind = column.is_about("kind", "status") and not questions.is_harmless(column)
    has_kinds = is_kind and column.splits_the_rows and lines.height >= questions.FEWEST_ROWS_TO_DOUBT
    if not (has_kinds or questions.may_sort_rows(column)):
        return
    is_all_picked = all(says_picked(value, column.is_about("status")) for value in column.counts)
    is_the_orders_status = column.is_about("status") and not column.is_about("sku", "stock")
    is_never_set = column.is_flag and not any(map(flag_value, column.values))
    if (
        _is_a_region(column)
        or is_all_picked
        or is_never_set
        or (column.follows_from(lines["sku"]) and not is_the_orders_status)
        or column.follows_from(lines["date"])
    ):
        return
    if column.numbers is not None and not is_kind:
        is_fraction = (column.numbers != column.numbers.floor()).any()
        numbers_lines = lines.select("order_id", number=column.numbers).n_unique() >= 0.95 * lines.height
        if is_fraction or (numbers_lines and not column.follows_from(lines["order_id"]) and not column.is_flag):
            return
    questions.doubt_unexplained(sheet, column, "another warehouse's, cancelled, or no picks")
