"""What the unused columns of an order file give away: rows that are no picks of this warehouse, or another quantity."""

import json

import polars as pl

from slotting_pipeline.errors import Answer, counted, listed, toml_line, verb
from slotting_pipeline.intake.forms.quantity_units import CASE, quantity_unit
from slotting_pipeline.intake.forms.spellings import flag_value
from slotting_pipeline.intake.meanings import header_words, questions, value_words
from slotting_pipeline.intake.meanings.columns import is_header_of_eaches
from slotting_pipeline.intake.meanings.filters import matches
from slotting_pipeline.intake.meanings.headers import Vocabulary
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.meanings.unused import UnusedColumn
from slotting_pipeline.journal import COLUMNS_CHECK

_OTHER_MOVEMENT = value_words.RECEIVED | value_words.MOVED | value_words.RETURNED | value_words.REFUNDED
_KIND_OR_STATUS = header_words.KIND | header_words.STATUS
_STOCK_OR_QUANTITY = header_words.STOCK | header_words.QUANTITY


def judge_order_columns(sheet: Sheet, lines: pl.DataFrame) -> None:
    """`lines` has `date`, `order_id`, `sku` and `quantity` for each row. The first judge that speaks has the column."""
    if not sheet.unused_columns():
        return
    is_demand = (lines["quantity"] > 0).fill_null(False)
    demand = lines.filter(is_demand)
    judges = (_warehouses, _other_movements, _cancelled, _steps, _units, _second_quantity, _variants, _unexplained)
    asked: list[UnusedColumn] = []
    for judge in judges:
        for whole in sheet.unused_columns():
            column = whole.among(is_demand)
            # A warehouse's code and its name need only one question.
            if any(_is_same_split(column, other) for other in asked):
                sheet.explain(column)
            elif column.texts.count() and (judge is _steps or not column.is_filtered):
                open_questions = len(sheet.journal.questions)
                judge(sheet, column, demand)
                asked += [column] * (len(sheet.journal.questions) > open_questions)


def cancelling_values(column: UnusedColumn) -> list[str]:
    """Returns the patterns that mark a line as cancelled, by the column's values or by its header."""
    if column.header not in value_words.CANCELLED or column.header in header_words.STATUS:
        return values_saying(column, value_words.CANCELLED)
    if column.is_flag:
        return [value for value in column.values if flag_value(value)]
    if by_words := values_saying(column, value_words.CANCELLED):
        return by_words
    is_date_or_reason = column.header not in header_words.QUANTITY and column.numbers is None
    return ["*"] if is_date_or_reason and column.texts.count() and column.texts.has_nulls() else []


def values_saying(column: UnusedColumn, words: Vocabulary) -> list[str]:
    """Returns the values that have one of the words. A payment by transfer or a customer's name does not count."""
    if column.header in header_words.STATUS:
        values = sorted(column.texts.drop_nulls().unique())
    elif column.header in header_words.KIND:
        values = [] if column.header in header_words.PAYMENT | header_words.PARTY else sorted(column.values)
    elif column.header in header_words.PAYMENT | header_words.REMARK:
        values = []
    elif column.header in header_words.HARMLESS or questions.is_of_something_else(column):
        is_few = len(column.values) <= questions.MOST_UNEXPLAINED_VALUES
        has_picks = any(value in value_words.PICKED and value not in words for value in column.values)
        values = sorted(column.values) if is_few and has_picks else []
    else:
        values = sorted(column.values)
    return [value for value in values if value in words and value not in value_words.NEGATION]


def _is_same_split(column: UnusedColumn, other: UnusedColumn) -> bool:
    if len(column.counts) != len(other.counts):
        return False
    return pl.DataFrame({"a": column.texts, "b": other.texts}).n_unique() == len(column.counts)


def _warehouses(sheet: Sheet, column: UnusedColumn, lines: pl.DataFrame) -> None:
    may_be_one = (
        column.header in header_words.PERHAPS_WAREHOUSE
        and len(column.values) > 1
        and questions.may_sort_rows(column)
        and not column.follows_from(lines["sku"])
        and not any("/" in value for value in column.values)
    )
    if may_be_one or questions.names_warehouses(column):
        questions.ask_which_warehouse(sheet, column)


def _other_movements(sheet: Sheet, column: UnusedColumn, lines: pl.DataFrame) -> None:
    if column.is_flag and column.header in value_words.RETURNED:
        others = [value for value in column.values if flag_value(value)]
    else:
        others = [] if questions.is_a_remark(column) else values_saying(column, _OTHER_MOVEMENT)
    if not others or not column.splits_the_rows or column.follows_from(lines["sku"]):
        return
    if column.header in header_words.STATUS:
        # An order that was received, or later returned, was still picked.
        if returned := [value for value in others if value in value_words.RETURNED and not cancelling_values(column)]:
            what = (
                f"the column {column.header!r} marks lines as {listed(map(repr, returned))}, and they count as demand."
            )
            remedy = f"If they were never picked, put {toml_line(column.header, returned)} under [input.without]."
            questions.doubt(sheet, column, what, remedy)
        return
    if questions.is_shared_out(column) and len(others) == 1:
        questions.doubt_unexplained(sheet, column, "receipts, transfers or returns")
        return
    others = sorted({*others, *cancelling_values(column)})
    picks = [value for value in column.values if value not in others]
    answers = questions.each_value_alone(column, picks)
    answers.append(Answer("keeps all other rows", "input.without", column.header, others))
    problem = (
        f"the column {column.header!r} shows rows that may not be picks, such as receipts, transfers or returns: "
        f"{column.described()}. Which rows are the picks?"
    )
    questions.ask(sheet, column, problem, answers, "all rows are picks")


def _cancelled(sheet: Sheet, column: UnusedColumn, lines: pl.DataFrame) -> None:
    if values := cancelling_values(column):
        count = matches(column.texts, values).sum()
        line = " = ".join(json.dumps(part, ensure_ascii=False) for part in (column.header, values))
        sheet.journal.caution(
            f"{sheet.file}: {counted(count, 'line')} {verb(count, 'look')} cancelled by their {column.header!r}, "
            f"and {verb(count, 'count')} as demand. To leave them out, put {line} under [input.exclude] "
            "in site.toml. An empty list keeps them.",
            COLUMNS_CHECK,
        )
        sheet.explain(column)


def _steps(sheet: Sheet, column: UnusedColumn, lines: pl.DataFrame) -> None:
    """Picking and then shipping are two rows with the same SKU and quantity, in most systems on the same day."""
    if not 1 < len(column.values) <= questions.MOST_UNEXPLAINED_VALUES or lines.height < questions.FEWEST_ROWS_TO_DOUBT:
        return
    first, second = (lines.filter(column.texts == value) for value in column.values[:2])
    if second.height < 0.9 * first.height:
        return
    counts = [rows.group_by("date", "sku", "quantity").len() for rows in (first, second)]
    if counts[0].join(counts[1], on=counts[0].columns)["len"].sum() >= 0.9 * first.height:
        problem = (
            f"the rows with {column.values[0]!r} and those with {column.values[1]!r} in the column {column.header!r} "
            "repeat each other, like two steps of one delivery. Which rows are the picks?"
        )
        questions.ask(sheet, column, problem, questions.each_value_alone(column), "all rows are picks")


def _units(sheet: Sheet, column: UnusedColumn, lines: pl.DataFrame) -> None:
    units = {quantity_unit(value, sheet.options.units) for value in column.values}
    is_decided = sheet.has("unit") or sheet.options.quantity_unit or sheet.options.sets_aside("orders", "unit")
    if not units or None in units or column.is_flag or column.header in header_words.PARTY:
        return
    if is_decided or units == {CASE}:
        sheet.explain(column)
    elif len(units) > 1:
        problem = f"the column {column.header!r} holds units: {column.described()}. Are they those of the quantity?"
        answer = questions.mapping(sheet, column, "unit", "they are")
        questions.ask(sheet, column, problem, [answer], "all quantities have one unit")
    elif not is_header_of_eaches(sheet.headers.get("cases", "pieces")):
        what = f"the quantities are read as cases, but the unused column {column.header!r} says {column.values[0]!r}."
        remedy = f"If that is their unit, put {toml_line('unit', column.header)} under [input.columns.orders]."
        questions.doubt(sheet, column, what, remedy)


def _second_quantity(sheet: Sheet, column: UnusedColumn, lines: pl.DataFrame) -> None:
    """A delivered quantity is the line's own or less. A cancelled one is 0, or else mostly the line's own."""
    is_something_else = column.header in header_words.HARMLESS | header_words.LINE_NUMBER
    if column.numbers is None or (is_something_else and column.header not in header_words.QUANTITY):
        return
    lines = lines.with_columns(other=column.numbers.fill_null(0))
    other = lines["other"]
    own = lines["quantity"]
    same = int((other == own).sum())
    less = int((other < own).sum())
    zero = int((other == 0).sum())
    if same + less < 0.99 * lines.height or not same or (column.is_flag and column.header not in _STOCK_OR_QUANTITY):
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
        remedy = f"If it is what was picked, put {toml_line('cases', column.header)} under [input.columns.orders]."
        questions.doubt(sheet, column, what, remedy)
    elif not less:
        sheet.explain(column)


def is_variant(column: UnusedColumn, lines: pl.DataFrame) -> bool:
    """Returns whether it is a size or colour that differs within a SKU, and that sets lines of one order apart."""
    if column.header not in header_words.VARIANT or not column.splits_the_rows or column.follows_from(lines["sku"]):
        return False
    keys = lines.select("order_id", "sku")
    return keys.with_columns(value=column.texts).n_unique() > 1.01 * keys.n_unique()


def _variants(sheet: Sheet, column: UnusedColumn, lines: pl.DataFrame) -> None:
    if is_variant(column, lines):
        what = f"one SKU has several values in the unused column {column.header!r}, and they are planned as one."
        line = toml_line("sku", [sheet.headers["sku"], column.header])
        questions.doubt(sheet, column, what, f"If each has stock of its own, put {line} under [input.columns.orders].")


def _is_a_region(column: UnusedColumn) -> bool:
    """The states of a country are many, or are written as two or three capitals."""
    if column.header not in header_words.REGION or any(value in value_words.PICKED for value in column.values):
        return False
    are_codes = all(len(value) <= 3 and value.isalpha() and value.isupper() for value in column.values)
    return are_codes or len(column.values) > questions.MOST_UNEXPLAINED_VALUES


def _unexplained(sheet: Sheet, column: UnusedColumn, lines: pl.DataFrame) -> None:
    """What follows from the SKU or the day cannot say which rows belong, and nor can a count or a measure."""
    is_kind = column.header in _KIND_OR_STATUS and not questions.is_harmless(column)
    has_kinds = is_kind and column.splits_the_rows and lines.height >= questions.FEWEST_ROWS_TO_DOUBT
    if not (has_kinds or questions.may_sort_rows(column)):
        return
    is_all_picked = all(value_words.says_picked(value, column.header in header_words.STATUS) for value in column.counts)
    is_never_set = column.is_flag and not any(map(flag_value, column.values))
    if (
        _is_a_region(column)
        or is_all_picked
        or is_never_set
        or column.follows_from(lines["sku"])
        or column.follows_from(lines["date"])
    ):
        return
    if column.numbers is not None and not is_kind:
        is_fraction = (column.numbers != column.numbers.floor()).any()
        numbers_lines = lines.select("order_id", number=column.numbers).n_unique() >= 0.95 * lines.height
        if is_fraction or (numbers_lines and not column.follows_from(lines["order_id"]) and not column.is_flag):
            return
    questions.doubt_unexplained(sheet, column, "another warehouse's, cancelled, or no picks")
