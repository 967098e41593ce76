"""Numbers, dates and flags as people spell them. A file's convention is told from all its values."""

import re
from collections.abc import Collection, Iterable, Mapping
from datetime import date, timedelta

import polars as pl

from slotting_pipeline.intake.words import meanings
from slotting_pipeline.spreadsheets import FORMULA_START

Days = Mapping[str, date | None]
"""What each text of a column was read as."""
_PADDING = " \t\n\r\u00a0\u200b\ufeff\u3000"
_KEPT_AS_TEXT = r'^="([^"]*)"$'
"""How some systems keep a spreadsheet from dropping a code's zeros."""
_GROUPING = re.compile(r"(?<=\d)[ '’\u00a0\u202f\u2009](?=\d{3}(?!\d))")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBERS = {
    point: re.compile(rf"[+-]?(([1-9]\d{{0,2}}([{group}]\d{{3}})+|\d+)([{point}]\d*)?|[{point}]\d+)([eE][+-]?\d+)?")
    for point, group in (".,", ",.")
}
_TIME = r"(?:[T\s,]+\d{1,2}[:h.]\d\d.*|-\d\d\.\d\d\.\d\d.*)?"
_THREE_PARTS = re.compile(r"(\d{1,4})[-./ 年] ?(\d{1,2})[-./ 月] ?(\d{1,4})(?:[.日]| ?[r\u0433]\.)?" + _TIME)
_DATE_CELL = re.compile(r"\d{4}-")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:T?\d{6}Z?)?" + _TIME)
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_MONTH = r"(?P<month>[^\W\d_]{3,10})"
_DAY_MONTH = re.compile(rf"{_DAY}(?: de |[-./ ]*){_MONTH}(?: de |[-./, ]*)(?P<year>\d\d|\d{{4}}){_TIME}", re.I)
_MONTH_DAY = re.compile(rf"{_MONTH}\.? {_DAY},? (?P<year>\d{{4}}){_TIME}", re.I)
_WEEKDAY = re.compile(r"[^\W\d_]{2,10}\.?,? (?=\S+[-./ ])")
_MONTHS = {name: int(number) for name, number in meanings("months").items()}
_EXCEL_SERIAL = re.compile(r"([3-7]\d{4})([.,]\d+)?")
_EXCEL_EPOCH = date(1899, 12, 30)
_FLAGS = {word: meaning == "yes" for word, meaning in meanings("flags").items()}
_CODE_BEFORE_A_WORD = re.compile(r"^\d ?[-=:] ?(?=[^\W\d]{2})")


def flag_value(text: str) -> bool | None:
    """Returns None unless it says yes or no. In a choice such as "2-No", the word decides."""
    return _FLAGS.get(_CODE_BEFORE_A_WORD.sub("", text.lower()))


def tidied(texts: pl.Series) -> pl.Series:
    """Returns the cells without padding or a spreadsheet's guards, and null where nothing is left."""
    text = pl.first().str.strip_chars(_PADDING).str.replace(_KEPT_AS_TEXT, "$1")
    is_escaped = text.str.contains(f"^'{FORMULA_START}")
    tidy = pl.when(is_escaped).then(text.str.slice(1)).when(text != "").then(text)
    # Most columns are tidy already, which their few distinct texts show far sooner than millions of rows.
    distinct = texts.to_frame().lazy().unique().collect(engine="streaming")
    if distinct.select(tidy.eq_missing(pl.first()).all()).item():
        return texts
    return texts.to_frame().select(tidy).to_series()


def _bare(text: str) -> str:
    """Without grouping spaces, and with an accountant's minus moved to the front."""
    text = _GROUPING.sub("", text).replace("−", "-")
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1]
    return "-" + text[:-1] if text.endswith("-") else text


def parse_number(text: str, point: str) -> float | None:
    text = _bare(text)
    if not _NUMBERS[point].fullmatch(text):
        return None
    return float(text.replace("," if point == "." else ".", "").replace(",", "."))


def is_number(text: str) -> bool:
    return any(parse_number(text, point) is not None for point in ".,")


def reads_both_ways(text: str) -> bool:
    return bool(_AMBIGUOUS.fullmatch(_bare(text)))


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that some value can only be read with."""
    readable = ([point for point in ".," if parse_number(text, point) is not None] for text in texts)
    return {points[0] for points in readable if len(points) == 1}


def parse_date(text: str, order: str) -> date | None:
    """`order` places day, month and year only where the text does not show them."""
    day = _parse_bare_date(text, order)
    if day is None and (weekday := _WEEKDAY.match(text)):
        return _parse_bare_date(text[weekday.end() :], order)
    return day


def _month_number(word: str) -> int:
    """Returns 0 unless the word begins the names of just one month."""
    start = word.lower()
    numbers = {number for name, number in _MONTHS.items() if name.startswith(start)}
    return numbers.pop() if len(numbers) == 1 else 0


def _parse_bare_date(text: str, order: str) -> date | None:
    if parts := _THREE_PARTS.fullmatch(text):
        named = dict(zip("ymd" if len(parts[1]) == 4 else order, parts.groups(), strict=True))
        return _date(named["y"], int(named["m"]), named["d"])
    if parts := _COMPACT.fullmatch(text):
        return _date(parts[1], int(parts[2]), parts[3])
    if parts := _DAY_MONTH.fullmatch(text) or _MONTH_DAY.fullmatch(text):
        return _date(parts["year"], _month_number(parts["month"]), parts["day"])
    if parts := _EXCEL_SERIAL.fullmatch(text):
        return _EXCEL_EPOCH + timedelta(int(parts[1]))
    return None


def likely_year_first(days: Days) -> str | None:
    """One of the texts if, as with 24-01-15 and 24-01-16, they lie closer together when the year is read first."""
    read = {text: day for text, day in days.items() if day}
    other = {text: day for text in read if (day := parse_date(text, "ymd"))}
    if not read or len(other) < len(read) or _span(other.values()) >= _span(read.values()):
        return None
    return next(text for text in read if read[text] != other[text])


def likely_swapped(days: Days) -> str | None:
    """A date cell of a workbook in which a spreadsheet converted just those dates that it could read the wrong way."""
    cells = {text: day for text, day in days.items() if day and _DATE_CELL.match(text)}
    texts = [day for text, day in days.items() if day and text not in cells and _THREE_PARTS.fullmatch(text)]
    if not texts or any(day.day <= 12 for day in texts) or any(day.day > 12 for day in cells.values()):
        return None
    swapped = [day.replace(month=day.day, day=day.month) for day in cells.values()]
    if _span([*texts, *swapped]) > _span([*texts, *cells.values()]):
        return None
    return next((text for text, day in cells.items() if day.day != day.month), None)


def _span(days: Collection[date]) -> timedelta:
    return max(days) - min(days)


def _date(year: str, month: int, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 90 else 2000
    try:
        return date(century + int(year), month, int(day))
    except ValueError:
        return None
