"""What to do about an unused column whose values show that some rows may not belong: ask, or warn."""

from slotting_pipeline.errors import Answer, Question, counted, toml_line
from slotting_pipeline.intake.meanings import header_words, value_words
from slotting_pipeline.intake.meanings.headers import Vocabulary, plain, words_of
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.meanings.unused import UnusedColumn
from slotting_pipeline.journal import COLUMNS_CHECK

MOST_UNEXPLAINED_VALUES = 5
"""Warehouses and kinds of row come in twos and threes. More values are more likely to be carriers, pickers or shops."""
FEWEST_ROWS_TO_DOUBT = 20
_MOST_ANSWERS = 12
_NO_WAREHOUSE = (
    header_words.PARTNER
    | header_words.PERSON
    | header_words.PROPERTY
    | header_words.MONEY
    | header_words.QUANTITY
    | header_words.AISLE
    | header_words.KIND
)
"""Beside a word for a warehouse, these make it a customer's site, a warehouse's zone, and so on."""


def ask(sheet: Sheet, column: UnusedColumn, problem: str, answers: list[Answer], keeping: str) -> None:
    """Records the question. Its last answer keeps all rows, and `keeping` says what that means."""
    if column.is_filtered:
        keep_all = Answer(keeping, "input.only", column.header, ["*", ""])
    else:
        keep_all = Answer(keeping, "input.without", column.header, [])
    question = Question(f"{sheet.file}: {problem}", [*answers, keep_all], COLUMNS_CHECK, sheet.file, column.header)
    sheet.journal.questions.append(question)
    sheet.explain(column)


def each_value_alone(column: UnusedColumn, values: list[str] | None = None) -> list[Answer]:
    return [
        Answer(f"keeps those {counted(column.counts[value], 'row')}", "input.only", column.header, [value])
        for value in (column.values if values is None else values)[:_MOST_ANSWERS]
    ]


def mapping(sheet: Sheet, column: UnusedColumn, role: str, meaning: str) -> Answer:
    return Answer(meaning, f"input.columns.{sheet.table.name}", role, column.header)


def doubt(sheet: Sheet, column: UnusedColumn, what: str, remedy: str) -> None:
    """Warns beside the headline, and says how to end the warning."""
    sheet.journal.caution(
        f"{sheet.file}: {what} {remedy} If it is harmless, put {toml_line(column.header, [])} under [input.without].",
        COLUMNS_CHECK,
    )
    sheet.explain(column)


def doubt_unexplained(sheet: Sheet, column: UnusedColumn, risk: str) -> None:
    example = toml_line(column.header, list(column.counts)[:1])
    doubt(
        sheet,
        column,
        f"the column {column.header!r} is not used, but it splits the rows into {column.described()}.",
        f"If some are {risk}, name the values to keep under [input.only] in site.toml, as in {example}.",
    )


def may_sort_rows(column: UnusedColumn) -> bool:
    """Returns whether it splits the rows into a few kinds, and neither its header nor its values say what they are."""
    return splits_into_kinds(column) and not is_harmless(column)


def splits_into_kinds(column: UnusedColumn) -> bool:
    if not column.splits_the_rows or len(column.texts) < FEWEST_ROWS_TO_DOUBT:
        return False
    # Picks are the bulk of a ledger, however many rare kinds of row it has.
    has_a_usual_value = max(column.counts.values()) >= 0.7 * len(column.texts)
    if len(column.counts) > MOST_UNEXPLAINED_VALUES * (2 if has_a_usual_value else 1):
        return False
    return not (column.is_filtered or is_a_remark(column) or is_shared_out(column))


def is_a_remark(column: UnusedColumn) -> bool:
    """Mostly blank, and otherwise sentences. A mark that a row does not count is a word or two."""
    return next(iter(column.counts), None) == "" and all(len(value.split()) > 2 for value in column.values)


def is_shared_out(column: UnusedColumn) -> bool:
    """Pickers and carriers take about equal shares. Three warehouses or kinds of row hardly ever do."""
    rows = list(column.counts.values())
    is_named = column.header in header_words.PERHAPS_WAREHOUSE | header_words.KIND | header_words.STATUS
    return len(rows) >= 3 and rows[-1] >= 0.6 * rows[0] and not is_named


def is_harmless(column: UnusedColumn) -> bool:
    """A name or a description may be that of a warehouse, and a sale's type may be a return."""
    if is_of_something_else(column):
        return True
    is_kind = column.header in header_words.KIND | header_words.STATUS
    return not is_kind and _says_only(column.header, header_words.MONEY | header_words.WEIGHT | header_words.GROUP)


def is_of_something_else(column: UnusedColumn) -> bool:
    if column.header in header_words.STATUS:
        return column.header in header_words.PAYMENT | header_words.PARTY
    if column.header in header_words.SURELY_OF_SOMETHING_ELSE:
        return True
    if _says_only(column.header, header_words.OF_SOMETHING_ELSE):
        return column.header not in header_words.STORE
    # A location that is called Retail or Web is still a location.
    known = sum(value in value_words.HARMLESS for value in column.values)
    is_mostly_known = 2 * known > len(column.values) or (known > 1 and 2 * known == len(column.values))
    return is_mostly_known and column.header not in header_words.PERHAPS_WAREHOUSE


def _says_only(header: str, words: Vocabulary) -> bool:
    """One word proves little: "Shipping method" is harmless, but "Shipping point" is a warehouse."""
    known = header_words.HARMLESS | header_words.NEUTRAL
    return header in words and all(word in known or word.isdigit() for word in words_of(header))


def names_warehouses(column: UnusedColumn) -> bool:
    """Returns whether it has several values that, by their header or their own words, are warehouses."""
    if len(column.values) < 2 or column.is_filtered or column.is_flag:
        return False
    # "In warehouse" is a count of stock if few rows share each of its numbers.
    if column.numbers is not None and len(column.values) > max(MOST_UNEXPLAINED_VALUES, len(column.texts) / 10):
        return False
    if column.header in header_words.WAREHOUSE:
        # Many languages name a storeman after the store, and pickers take about equal shares.
        are_people = len(column.values) > 3 and is_shared_out(column) and all(map(str.isalpha, column.values))
        words = {plain(column.header), *words_of(column.header)}
        has_the_word_itself = any(plain(entry) in words for entry in header_words.WAREHOUSE.entries)
        return column.header not in _NO_WAREHOUSE and (has_the_word_itself or not are_people)
    named = sum(value in header_words.WAREHOUSE and "/" not in value for value in column.values)
    return 2 * named >= len(column.values) and not is_harmless(column) and column.header not in header_words.KIND


def ask_which_warehouse(sheet: Sheet, column: UnusedColumn) -> None:
    problem = (
        f"the column {column.header!r} seems to name several warehouses: {column.described()}. "
        "A site is one building. Which rows are its own?"
    )
    ask(sheet, column, problem, each_value_alone(column), "all rows belong to this building")
