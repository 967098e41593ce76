"""How to know the columns of an order export by their values."""

import re
from datetime import date

import polars as pl

from slotting_pipeline.intake.forms import spellings
from slotting_pipeline.intake.forms.quantity_units import quantity_unit
from slotting_pipeline.intake.limits import DATE_SPAN_YEARS
from slotting_pipeline.intake.meanings.columns import NAME, NAME_IN_A_PATH, OWN_NAME, SKU_FACTS
from slotting_pipeline.starter import evidence
from slotting_pipeline.starter.evidence import ENOUGH_ROWS_TO_JUDGE, FEWEST_ROWS_TO_JUDGE, share, share_with_one
from slotting_pipeline.starter.role import Candidate, Role

COORDINATE_PAIR = r"^[\[(]?\s*(-?[0-9]+(?:\.[0-9]+)?)\s*[,; ]\s*(-?[0-9]+(?:\.[0-9]+)?)\s*[\])]?$"
MOST_ORDERS_IN_A_TOUR = 24
UNLIKELY = 0.15
"""The shape of a column that is never chosen, but that the user is offered."""
_DATES_FOR_A_SPAN = 500
_TIME_IN_A_WORKBOOK = re.compile("1899-12-3[01]|190[04]-01-01")
_WITH_A_YEAR = re.compile(r"(?<!\d)(19|20)\d\d\b|\d\d?[^\w:]\w{1,3}[^\w:]\d\d")


def _day_of(text: str) -> date | None:
    return spellings.parse_date(text, "dmy") or spellings.parse_date(text, "mdy")


def _are_numbers_decades_apart(texts: pl.Series) -> bool:
    """A time in seconds looks like a spreadsheet's number for a day, but the middle half of such days spans decades."""
    numbers = filter(spellings.is_number, texts.drop_nulls().head(_DATES_FOR_A_SPAN))
    years = sorted(day.year for day in map(_day_of, numbers) if day)
    return bool(years) and years[3 * len(years) // 4] - years[len(years) // 4] > DATE_SPAN_YEARS / 2


def _date_shape(own: Candidate) -> float:
    """A code may look like a spreadsheet's number for a day, so five digits alone need a header to vouch for them."""
    if _are_numbers_decades_apart(own.texts) or share(own.texts, _TIME_IN_A_WORKBOOK.match) > 0.5:
        return 0
    dates = share(own.texts, _day_of)
    is_plain = own.is_named or share(own.texts, lambda text: len(text) <= 7 and spellings.is_number(text)) < 0.1
    if dates > 0.9 and is_plain:
        return dates
    return UNLIKELY * (dates > 0.5 or share(own.texts, _WITH_A_YEAR.search) > 0.9)


def _order_fit(own: Candidate) -> float:
    """An order has one day, and mostly several lines."""
    ids = own.texts.forward_fill()
    is_long = len(ids) >= FEWEST_ROWS_TO_JUDGE
    if "date" in own.helpers:
        days = evidence.days_of(own.helpers["date"])
        fit = share_with_one(days, ids) ** 2 * (1 if ids.n_unique() >= days.n_unique() else 0.2)
        # A second date, or a day's wave, changes with the day and with nothing else.
        fit *= 0.6 if is_long and share_with_one(ids, days) > 0.9 else 1
    else:
        # Its lines mostly stand together, but a file may be sorted by SKU as well.
        fit = (0.7 + 0.3 * ids.n_unique() / len(ids.rle())) * (1 if ids.n_unique() > 1 else 0.2)
    if is_long and ids.n_unique() <= 3:
        fit *= 0.3
    return fit * (0.6 if is_long and ids.n_unique() == len(ids) else 1)


def _has_enough_days(own: Candidate) -> bool:
    if "date" not in own.helpers or len(own.texts) < ENOUGH_ROWS_TO_JUDGE:
        return False
    return evidence.days_of(own.helpers["date"]).n_unique() >= evidence.FEWEST_DAYS_TO_JUDGE


def _never_spans_two_days(own: Candidate) -> bool:
    """A customer comes back on other days, so "store_request_id" is an order if it never does."""
    if not _has_enough_days(own) or own.column.is_about("money", "quantity", "weight"):
        return False
    return _order_fit(own) * evidence.code_shape(own.texts) > 0.99


def _serves_as_an_order(own: Candidate) -> float:
    """A customer's lines of a day may go out together. They then hold each SKU once."""
    skus = own.helpers.get("sku")
    is_measure = own.column.is_about("money", "quantity", "stock") and evidence.are_numbers(own.texts)
    is_a_property = own.column.is_about("status", "channel", "payment", "property", "family") and not own.is_named
    if own.texts.n_unique() == 1 or is_measure or is_a_property or evidence.follows_from(own.texts, skus):
        return 0
    loads = pl.DataFrame({"id": own.texts})
    if "date" in own.helpers:
        loads = loads.with_columns(day=evidence.days_of(own.helpers["date"]))
    once_each = 1 if skus is None else loads.with_columns(sku=skus).n_unique() / loads.height
    return once_each * (0.5 if loads.n_unique() == loads.height else 1)


def _sku_shape(own: Candidate) -> float:
    # Codes that the SKU list has too are codes, even if they look like dates.
    shape = evidence.code_shape(own.texts, own.agreement >= evidence.SURE_AGREEMENT)
    is_phrases = own.header_score < NAME_IN_A_PATH and share(own.texts, evidence.is_phrase) >= 0.5
    others = (column.texts for column in own.sample.columns if column is not own.column)
    # Phrases with a code for each are descriptions.
    if is_phrases and any(
        min(evidence.code_shape(codes), evidence.go_together(codes, own.texts)) > 0.92 for codes in others
    ):
        return 0.3 * shape
    return shape


def _sku_fit(own: Candidate) -> float:
    """A SKU comes in many orders, once in each, and is not the line's number."""
    texts = own.texts
    count = texts.count()
    fit = min(1, 1.5 * count / len(texts))
    if count >= FEWEST_ROWS_TO_JUDGE and texts.n_unique() == count:
        fit *= 0.2 if count > ENOUGH_ROWS_TO_JUDGE else 0.5
    if count > ENOUGH_ROWS_TO_JUDGE and texts.n_unique() < 10:
        fit *= 0.5
    if (orders := own.helpers.get("order_id")) is None:
        return fit * (0.2 if count >= FEWEST_ROWS_TO_JUDGE and len(texts.rle()) < count / 2 else 1)
    lines = pl.DataFrame({"order": orders, "sku": texts}).drop_nulls("sku")
    return fit * (lines.n_unique() / count) ** 2 * (0.2 if evidence.is_line_number(texts, orders) else 1)


def _quantity_shape(own: Candidate) -> float:
    if not evidence.are_numbers(own.texts):
        return 0
    whole = share(own.texts, lambda text: (number := evidence.number_in(text)) and number.is_integer())
    small = share(own.texts, lambda text: abs(evidence.number_in(text) or 0) <= 100 and not re.match(r"0\d", text))
    return 0.5 + 0.5 * whole if own.is_named else max((whole * small) ** 2, UNLIKELY)


def _quantity_fit(own: Candidate) -> float:
    """A price follows from the SKU, a customer from the order, and a line's number from its place."""
    if own.is_named or len(own.texts) < FEWEST_ROWS_TO_JUDGE:
        return 1
    follows = any(evidence.follows_from(own.texts, keys) for keys in own.helpers.values())
    is_line_number = evidence.is_line_number(own.texts, own.helpers.get("order_id"))
    return 0.2 if follows or is_line_number or own.texts.n_unique() in (1, len(own.texts)) else 1


def _unit_shape(own: Candidate) -> float:
    return own.header_score >= NAME or share(own.texts, lambda text: quantity_unit(text, {})) > 0


def _are_plainly_units(own: Candidate) -> bool:
    """Words such as PCS and CTN are units under any header. Two letters may as well be a country."""
    return not own.header_score and share(own.texts, lambda text: len(text) > 2 and quantity_unit(text, {})) == 1


def _tour_fit(own: Candidate) -> float:
    """A tour takes several whole orders. A cart that is used all day has more of them than it holds."""
    if "order_id" not in own.helpers or own.texts.has_nulls():
        return 0
    lines = pl.DataFrame({"tour": own.texts, "order": own.helpers["order_id"]})
    lines = lines.with_columns(day=evidence.days_of(own.helpers["date"]) if "date" in own.helpers else None)
    orders = lines.group_by("day", "tour").agg(pl.n_unique("order")).select(pl.median("order")).item()
    return 1 < orders <= MOST_ORDERS_IN_A_TOUR and share_with_one(own.texts, lines["order"]) > 0.8


def _bin_fit(own: Candidate) -> float:
    """In many systems a location is a whole warehouse. Beside a code that people read, a number is the system's own."""
    skus = own.helpers["sku"]
    is_a_bin = own.texts.n_unique() > max(1, skus.n_unique() / 10) and share_with_one(own.texts, skus) > 0.3
    return is_a_bin * (0.5 if evidence.are_numbers(own.texts) else 1)


def _description_fit(own: Candidate) -> float:
    # A line's description may be edited. Under another header, such as Name, it may be the customer's.
    is_varied = own.texts.n_unique() >= own.helpers["sku"].n_unique() / 10
    return is_varied * (1 if own.header_score == OWN_NAME else _group_fit(own))


def _are_phrases_of_the_sku(own: Candidate) -> bool:
    are_phrases = own.header_score >= 0 and share(own.texts, evidence.is_phrase) > 0.9
    skus = own.helpers["sku"]
    return are_phrases and evidence.follows_from(own.texts, skus) and evidence.go_together(own.texts, skus) > 0.92


def _group_fit(own: Candidate) -> float:
    return (share_with_one(own.texts, own.helpers["sku"]) > 0.7) * (0.3 if evidence.are_numbers(own.texts) else 1)


def fact_of(key: str, name: str, is_a_number: bool = True) -> Role:
    """Returns the role of a column that says the same of a SKU or a location in every row."""
    return Role(
        name,
        shape=lambda own: not is_a_number or evidence.are_numbers(own.texts),
        fit=lambda own: key in own.helpers and share_with_one(own.texts, own.helpers[key]) > 0.9,
        helpers=(key,),
    )


ORDER_ROLES = [
    Role("date", _date_shape, meaning="the date", without="there is none: plan one period in hindsight"),
    Role(
        "order_id",
        lambda own: evidence.code_shape(own.texts),
        _order_fit,
        helpers=("date",),
        proof=_never_spans_two_days,
        meaning="the order number, which the lines that are picked together share",
        without="there is none: each row is picked by itself",
        stand_in=_serves_as_an_order,
    ),
    Role("sku", _sku_shape, _sku_fit, ("order_id",), meaning="the SKU", without=""),
    Role(
        "cases",
        _quantity_shape,
        _quantity_fit,
        ("order_id", "sku"),
        meaning="the quantity",
        without="there is none: each row is one piece",
    ),
    Role("unit", _unit_shape, proof=_are_plainly_units),
    Role("tour_id", fit=_tour_fit, helpers=("date", "order_id"), meaning="the cart or tour"),
    Role("wave_id"),
    Role("location", fit=_bin_fit, helpers=("sku",)),
    Role("description", fit=_description_fit, helpers=("sku",), proof=_are_phrases_of_the_sku),
    *(Role(name, fit=_group_fit, helpers=("sku",)) for name in ("family", "subfamily")),
    *(fact_of("sku", name) for name in SKU_FACTS if name not in ("description", "family", "subfamily")),
    *(fact_of("location", name, is_a_number=name != "aisle") for name in ("aisle", "x_m", "y_m", "level")),
    Role("coordinates", lambda own: own.texts.drop_nulls().str.contains(COORDINATE_PAIR).all()),
]
