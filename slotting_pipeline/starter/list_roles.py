"""How to know the columns of the SKU list, the location list and the layout by their values."""

import polars as pl

from slotting_pipeline.intake.forms.measures import MEASURES, split_header
from slotting_pipeline.intake.meanings.columns import HINT
from slotting_pipeline.intake.meanings.file_column import FileColumn, as_numbers
from slotting_pipeline.intake.tables.layout.stock_rows import is_named_as_stock, shows_moved_skus
from slotting_pipeline.intake.tables.locations.unused_columns import may_be_a_coordinate
from slotting_pipeline.starter import evidence
from slotting_pipeline.starter.order_roles import fact_of
from slotting_pipeline.starter.role import Candidate, Role

MOST_LOCATIONS_ON_A_SPOT = 12


def _code_shape(own: Candidate, is_a_bin: bool = False) -> float:
    return evidence.code_shape(own.texts, is_a_bin or own.agreement >= evidence.SURE_AGREEMENT)


def _key_fit(own: Candidate) -> float:
    """A key names each row, or each of two warehouses' rows. Most keys have both letters and digits."""
    distinct = own.texts.n_unique()
    if own.agreement >= evidence.SURE_AGREEMENT:
        return min(1, 4 * distinct / len(own.texts))
    if len(own.texts) >= evidence.FEWEST_ROWS_TO_JUDGE and distinct <= len(own.texts) / 10:
        return 0
    is_mixed = evidence.share(own.texts, lambda text: not text.isdigit() and not text.isalpha()) > 0.9
    # Check digits differ from row to row as well, but less often than a key does.
    are_short_numbers = own.texts.drop_nulls().str.contains("^[0-9]{1,3}$").all()
    if are_short_numbers and any(other.texts.n_unique() > distinct for other in own.sample.columns):
        return 0.15
    return min(1, 2 * distinct / len(own.texts)) * (1 if is_mixed else 0.72)


def _pallet_shape(own: Candidate) -> float:
    numbers = as_numbers(own.texts).drop_nulls()
    return evidence.are_numbers(own.texts) and (numbers == numbers.floor()).all() and (numbers > 1).any()


def _weight_shape(own: Candidate) -> float:
    """A weight in an unknown unit could be out by a factor of a thousand, so its header must name one."""
    has_a_unit = split_header(own.column.header)[1] in MEASURES["case_weight_kg"].units
    return (has_a_unit or own.column.is_about("kilograms")) and evidence.are_numbers(own.texts)


def _coordinate_shape(own: Candidate) -> float:
    """One letter is little evidence, so a header must suggest each of the two."""
    table, header = own.sample.table, own.sample.header
    are_both_named = all(any(table.header_score(axis, name) >= HINT for name in header) for axis in ("x_m", "y_m"))
    return are_both_named and evidence.are_numbers(own.texts)


def _coordinates_by_values(own: Candidate) -> list[FileColumn]:
    """Returns x and y, if just two columns of lengths make a grid together. An aisle has one x."""
    known = own.sample.table.candidates(own.sample.header, {})
    taken = {place for places in known.values() for place in places}
    free = [column for place, column in enumerate(own.sample.columns) if place not in taken]
    lengths = [column for column in free if may_be_a_coordinate(column) and not _counts_up(column.texts)]
    if len(lengths) != 2 or {"x_m", "y_m", "slot"} & known.keys():
        return []
    spots = pl.DataFrame({"first": lengths[0].texts, "second": lengths[1].texts})
    if spots.n_unique() * MOST_LOCATIONS_ON_A_SPOT < spots.height:
        return []
    lengths.sort(key=lambda column: column.texts.n_unique())
    aisles = own.helpers.get("aisle")
    pairs = (lengths, lengths[::-1])
    return next((pair for pair in pairs if aisles is None or evidence.share_with_one(pair[0].texts, aisles) == 1), [])


def _counts_up(texts: pl.Series) -> bool:
    """1, 2, 3 are the numbers of aisles, slots or levels."""
    numbers = as_numbers(texts).drop_nulls().unique().sort()
    return (numbers.diff().drop_nulls() == 1).all() and (numbers == numbers.floor()).all()


def _axis(name: str, place: int) -> Role:
    def is_that_of_the_pair(own: Candidate) -> bool:
        return any(column is own.column for column in _coordinates_by_values(own)[place : place + 1])

    return Role(name, _coordinate_shape, helpers=("aisle",), proof=is_that_of_the_pair, meaning=f"the {name[0]}")


def _changes_with_x(own: Candidate) -> bool:
    xs = own.helpers.get("x_m")
    return xs is not None and 1 < xs.n_unique() < len(xs) and evidence.go_together(xs, own.texts) == 1


def _is_the_stock(own: Candidate) -> bool:
    is_left_to_the_reader = any(map(is_named_as_stock, own.sample.columns))
    return "sku" in own.helpers and not is_left_to_the_reader and shows_moved_skus(own.column, own.helpers["sku"])


SKU_ROLES = [
    Role("sku", _code_shape, _key_fit, meaning="the SKU", without=""),
    Role("cases_per_pallet", _pallet_shape, meaning="the number of cases on a pallet"),
    Role("case_weight_kg", _weight_shape),
    Role("description", lambda own: own.is_named and not evidence.are_numbers(own.texts)),
]
LOCATION_ROLES = [
    Role("location", lambda own: _code_shape(own, True), _key_fit, meaning="the location", without=""),
    Role(
        "aisle",
        lambda own: own.texts.n_unique() <= max(1, len(own.texts) / 2),
        helpers=("x_m",),
        proof=_changes_with_x,
        meaning="the aisle",
    ),
    _axis("x_m", 0),
    _axis("y_m", 1),
]
LAYOUT_ROLES = [
    Role("location", lambda own: _code_shape(own, True), meaning="the location", without=""),
    Role("sku", _code_shape, meaning="the SKU", without="", may_be_blank=True),
    Role("quantity", helpers=("sku",), proof=_is_the_stock, meaning="the quantity in stock"),
    *(fact_of("location", name, is_a_number=name != "aisle") for name in ("aisle", "x_m", "y_m")),
]
