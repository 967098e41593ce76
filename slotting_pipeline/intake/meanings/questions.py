"""What to do about an unused column whose values show that some rows may not belong: ask, or warn."""

from typing import cast

from slotting_pipeline.errors import Answer, Question, counted
from slotting_pipeline.intake.meanings.file_column import FileColumn
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.journal import COLUMNS_CHECK

_MOST_ANSWERS = 12


def ask(sheet: Sheet, column: FileColumn, problem: str, answers: list[Answer], keeping: str) -> None:
    """Records the question. Its last answer keeps all rows, and `keeping` says what that means."""
    keep_all = (
        Answer(keeping, "input.only", column.header, ["*", ""])
        if column.is_filtered
        else leaving_out(column, [], keeping)
    )
    question = Question(f"{sheet.file}: {problem}", [*answers, keep_all], COLUMNS_CHECK, sheet.file, column.header)
    sheet.journal.questions.append(question)
    sheet.explain(column)


def ask_which_rows(sheet: Sheet, column: FileColumn, finding: str, *more: Answer) -> None:
    """Offers each of its values alone. `finding` says what the column shows."""
    left_out = [answer.value for answer in more if answer.section == "input.without"]
    answers = [
        Answer(f"keeps those {counted(rows, 'row')}", "input.only", column.header, [value])
        for value, rows in list(column.counts.items())[:_MOST_ANSWERS]
        if not any(value in cast(list[str], values) for values in left_out)
    ]
    problem = f"the column {column.header!r} has {column.described()}. {finding} Which rows belong?"
    ask(sheet, column, problem, [*answers, *more], "all rows belong")


def doubt(sheet: Sheet, column: FileColumn, what: str, *answers: Answer) -> None:
    """Warns beside the headline, and says how to end the warning."""
    advice = " ".join(answer.as_advice for answer in (*answers, leaving_out(column, [], "it is harmless")))
    sheet.caution(f"{what} {advice}", COLUMNS_CHECK)
    sheet.explain(column)


def mapping(sheet: Sheet, column: FileColumn, role: str, meaning: str) -> Answer:
    return Answer(meaning, f"input.columns.{sheet.table.name}", role, column.header)


def leaving_out(column: FileColumn, values: list[str], meaning: str) -> Answer:
    return Answer(meaning, "input.without", column.header, values)
