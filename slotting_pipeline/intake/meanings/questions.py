"""What to do about an unused column whose values show that some rows may not belong: ask, or warn."""

from slotting_pipeline.errors import Answer, Question, counted
from slotting_pipeline.intake.meanings.file_column import FileColumn
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.words import header_words, value_words
from slotting_pipeline.intake.words.matching import Vocabulary, plain, words_of
from slotting_pipeline.journal import COLUMNS_CHECK

MOST_UNEXPLAINED_VALUES = 5
"""Warehouses and kinds of row come in twos and threes. More values are more likely to be carriers, pickers or shops."""
FEWEST_ROWS_TO_DOUBT = 20
_MOST_ANSWERS = 12
_NO_WAREHOUSE = header_words("partner", "person", "property", "money", "quantity", "aisle", "kind")
"""Beside a word for a warehouse, these make it a customer's site, a warehouse's zone, and so on."""


def ask(sheet: Sheet, column: FileColumn, problem: str, answers: list[Answer], keeping: str) -> None:
    """Records the question. Its last answer keeps all rows, and `keeping` says what that means."""
    if column.is_filtered:
        keep_all = Answer(keeping, "input.only", column.header, ["*", ""])
    else:
        keep_all = Answer(keeping, "input.without", column.header, [])
    question = Question(f"{sheet.file}: {problem}", [*answers, keep_all], COLUMNS_CHECK, sheet.file, column.header)
    sheet.journal.questions.append(question)
    sheet.explain(column)


def each_value_alone(column: FileColumn, values: list[str] | None = None) -> list[Answer]:
    return [
        Answer(f"keeps those {counted(column.counts[value], 'row')}", "input.only", column.header, [value])
        for value in (column.values if values is None else values)[:_MOST_ANSWERS]
    ]


def mapping(sheet: Sheet, column: FileColumn, role: str, meaning: str) -> Answer:
    return Answer(meaning, f"input.columns.{sheet.table.name}", role, column.header)


def leaving_out(column: FileColumn, values: list[str], meaning: str) -> Answer:
    return Answer(meaning, "input.without", column.header, values)


def doubt(sheet: Sheet, column: FileColumn, what: str, *answers: Answer) -> None:
    """Warns beside the headline, and says how to end the warning."""
    advice = " ".join(answer.as_advice for answer in (*answers, leaving_out(column, [], "it is harmless")))
    sheet.journal.caution(f"{sheet.file}: {what} {advice}", COLUMNS_CHECK)
    sheet.explain(column)


def doubt_unexplained(sheet: Sheet, column: FileColumn, risk: str) -> None:
    usual = list(column.counts)[:1]
    what = f"the column {column.header!r} is not used, but it splits the rows into {column.described()}."
    doubt(
        sheet,
        column,
        f"{what} Some may be {risk}.",
        Answer("only the first belong", "input.only", column.header, usual),
    )


def may_sort_rows(column: FileColumn) -> bool:
    """Returns whether it splits the rows into a few kinds, and neither its header nor its values say what they are."""
    return splits_into_kinds(column) and not is_harmless(column)


def splits_into_kinds(column: FileColumn) -> bool:
    if not column.splits_the_rows or len(column.texts) < FEWEST_ROWS_TO_DOUBT:
        return False
    # Picks are the bulk of a ledger, however many rare kinds of row it has.
    has_a_usual_value = max(column.counts.values()) >= 0.7 * len(column.texts)
    if len(column.counts) > MOST_UNEXPLAINED_VALUES * (2 if has_a_usual_value else 1):
        return False
    return not (column.is_filtered or is_a_remark(column) or is_shared_out(column))


def is_a_remark(column: FileColumn) -> bool:
    """Mostly blank, and otherwise sentences. A mark that a row does not count is a word or two."""
    return next(iter(column.counts), None) == "" and all(len(value.split()) > 2 for value in column.values)


def is_shared_out(column: FileColumn) -> bool:
    """Pickers and carriers take about equal shares. Three warehouses or kinds of row hardly ever do."""
    rows = list(column.counts.values())
    is_named = column.is_about("perhaps_warehouse", "kind", "status")
    return len(rows) >= 3 and rows[-1] >= 0.6 * rows[0] and not is_named


def is_harmless(column: FileColumn) -> bool:
    """A name or a description may be that of a warehouse, and a sale's type may be a return."""
    if is_of_something_else(column):
        return True
    is_kind = column.is_about("kind", "status")
    return not is_kind and _says_only(column.header, header_words("money", "weight", "group"))


def is_of_something_else(column: FileColumn) -> bool:
    if column.is_about("status"):
        return column.is_about("payment", "party")
    if column.is_about("surely_of_something_else"):
        return True
    if _says_only(column.header, header_words("of_something_else")):
        return not column.is_about("store")
    # A location that is called Retail or Web is still a location.
    known = sum(value in value_words("harmless") for value in column.values)
    is_mostly_known = 2 * known > len(column.values) or (known > 1 and 2 * known == len(column.values))
    return is_mostly_known and not column.is_about("perhaps_warehouse")


def _says_only(header: str, words: Vocabulary) -> bool:
    """One word proves little: "Shipping method" is harmless, but "Shipping point" is a warehouse."""
    known = header_words("harmless", "neutral")
    return header in words and all(word in known or word.isdigit() for word in words_of(header))


def names_warehouses(column: FileColumn) -> bool:
    """Returns whether it has several values that, by their header or their own words, are warehouses."""
    if len(column.values) < 2 or column.is_filtered or column.is_flag:
        return False
    # "In warehouse" is a count of stock if few rows share each of its numbers.
    if column.numbers is not None and len(column.values) > max(MOST_UNEXPLAINED_VALUES, len(column.texts) / 10):
        return False
    if column.is_about("warehouse"):
        # Many languages name a storeman after the store, and pickers take about equal shares.
        are_people = len(column.values) > 3 and is_shared_out(column) and all(map(str.isalpha, column.values))
        words = {plain(column.header), *words_of(column.header)}
        has_the_word_itself = any(plain(entry) in words for entry in header_words("warehouse").entries)
        return column.header not in _NO_WAREHOUSE and (has_the_word_itself or not are_people)
    named = sum(value in header_words("warehouse") and "/" not in value for value in column.values)
    return 2 * named >= len(column.values) and not is_harmless(column) and not column.is_about("kind")


def ask_which_warehouse(sheet: Sheet, column: FileColumn) -> None:
    problem = (
        f"the column {column.header!r} seems to name several warehouses: {column.described()}. "
        "A site is one building. Which rows are its own?"
    )
    ask(sheet, column, problem, each_value_alone(column), "all rows belong to this building")
