"""What a manner is: the words and forms in which one kind of system writes its exports."""

import tomllib
from pathlib import Path
from typing import NamedTuple, get_type_hints

_FOLDER = Path(__file__).with_name("manners")
SET_NAMES = sorted(path.stem for path in _FOLDER.glob("*.toml"))


class Form(NamedTuple):
    delimiter: str
    encoding: str
    date: str
    """As for strftime. `%-d` and `%-m` have no leading zero, on every platform."""
    decimal: str = "."
    quantity_decimals: int = 0
    quotes_all: bool = False
    title: str = ""
    """A line that stands above the header."""


class Codes(NamedTuple):
    """Templates. SKUs and orders have the field `n`; locations and aisles have `letter`, `aisle` and `slot`."""

    sku: str
    order: str
    location: str
    aisle: str


class OrderHeaders(NamedTuple):
    date: str
    order: str
    sku: str
    cases: str
    later_date: str
    """A date on which nothing was picked, such as that of the invoice."""


class SkuHeaders(NamedTuple):
    sku: str
    description: str
    weight: str
    cases_per_pallet: str


class LocationHeaders(NamedTuple):
    location: str
    aisle: str
    x: str
    y: str


class LayoutHeaders(NamedTuple):
    location: str
    sku: str
    stock: str


class Marker(NamedTuple):
    """A column whose `marked` values set a row apart from the site's own."""

    header: str
    usual: list[str]
    marked: list[str]
    is_opaque: bool = False
    """Its values are codes that only the system's users know."""


class Kinds(NamedTuple):
    """The column that tells picks from other movements. A shop's export has no `others`."""

    header: str
    pick: str
    returned: str
    others: list[str]
    is_opaque: bool = False


class OrderExtras(NamedTuple):
    """Headers of columns that have no bearing on the plan."""

    customer: str
    price: str
    line: str
    picker: str
    carrier: str
    channel: str
    currency: str
    notes: str


class OtherExtras(NamedTuple):
    """Likewise: four for the SKUs, then one for the locations and one for the layout."""

    category: str
    colour: str
    supplier: str
    barcode: str
    check_digits: str
    lot: str


class Words(NamedTuple):
    """Values for the extra columns."""

    currency: str
    note: str
    colours: list[str]
    channels: list[str]


class Unit(NamedTuple):
    header: str
    case: str


class Manner(NamedTuple):
    name: str
    form: Form
    codes: Codes
    orders: OrderHeaders
    skus: SkuHeaders
    locations: LocationHeaders
    layout: LayoutHeaders
    warehouse: Marker
    cancelled: Marker
    kinds: Kinds
    inactive: Marker
    order_extras: OrderExtras
    other_extras: OtherExtras
    words: Words
    unit: Unit | None = None


def load_manners(*set_names: str) -> list[Manner]:
    """Only the named sets are read, so that the others can be held out."""
    sets = (tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8")) for name in set_names)
    return [_manner(entry) for own in sets for entry in own["manner"]]


def _manner(entry: dict) -> Manner:
    parts = get_type_hints(Manner) | {"unit": Unit}
    return Manner(**{name: value if name == "name" else parts[name](**value) for name, value in entry.items()})


def with_meaningless_headers(manner: Manner) -> Manner:
    """Returns it as a reader sees a language that it does not know: only the values say what a column is."""
    names: dict[str, str] = {}

    def renamed(header: str) -> str:
        return names.setdefault(header, f"F{len(names) + 1}")

    changes = {}
    for field, part in manner._asdict().items():
        if isinstance(part, Marker | Kinds | Unit):
            changes[field] = part._replace(header=renamed(part.header))
        elif isinstance(part, OrderHeaders | SkuHeaders | LocationHeaders | LayoutHeaders | OrderExtras | OtherExtras):
            changes[field] = type(part)(*map(renamed, part))
    return manner._replace(**changes)
