"""The input tables, once cleaned."""

from datetime import date, datetime

from pandera.polars import Field

from slotting_pipeline.schemas.table import Table

STAGING = "STAGING"
"""Stands for a location in a step that sets stock aside."""
FIRST_FLOOR = "1"
LEVELS = ("min_cases", "max_cases")


class Orders(Table):
    """It has no key, since an order may list a SKU twice and the lines stay as they were exported."""

    date: date
    order_id: str
    sku: str
    cases: float = Field(gt=0, description="Pieces are their part of a case.")
    tour_id: str = Field(nullable=True, description="The tour that it was really picked in.")
    wave_id: str = Field(nullable=True, description="Orders share a cart only within their wave.")


class Skus(Table):
    sku: str = Field(unique=True)
    description: str
    family: str
    subfamily: str = Field(description="Named within its family.")
    case_weight_kg: float = Field(ge=0, nullable=True, description="Null where the site has no weights.")
    cases_per_pallet: int = Field(gt=0, nullable=True, description="Null for a SKU that only stands on shelves.")
    active: bool
    max_division: int = Field(isin=[1, 2, 3])
    pinned_location: str = Field(nullable=True)
    replaces: str = Field(nullable=True, description="The SKUs whose history it takes over, joined by `|`.")
    expected_cases_per_day: float = Field(ge=0, nullable=True, description="A forecast that outranks history.")
    case_volume_l: float = Field(gt=0, nullable=True)
    case_length_m: float = Field(gt=0, nullable=True)
    case_width_m: float = Field(gt=0, nullable=True)
    case_height_m: float = Field(gt=0, nullable=True)
    cases_per_layer: int = Field(gt=0, nullable=True)
    zone: str = Field(nullable=True, description="The zones that it may stand in, joined by `|`.")
    units_per_case: int = Field(gt=0, nullable=True)
    shelf_life_days: float = Field(gt=0, nullable=True, description="Calendar days.")
    hazard_class: str = Field(nullable=True, description="For rules.keep_apart. Several are joined by `|`.")


class Locations(Table):
    location: str = Field(unique=True)
    aisle: str
    side: str = Field(description="Empty where the list gives none.")
    bay: str = Field(nullable=True, description="Null for a location that stands alone.")
    x_m: float
    y_m: float
    kind: str = Field(isin=["rack", "floor", "shelf", "reserve"])
    divisible: bool
    blocked: bool
    pick_sequence: float = Field(nullable=True)
    level: int = Field(ge=1, nullable=True, description="Of the rack or shelf, from 1 at the floor.")
    z_m: float = Field(ge=0, nullable=True, description="The height of the pick face.")
    volume_l: float = Field(gt=0, nullable=True)
    width_m: float = Field(gt=0, nullable=True)
    depth_m: float = Field(gt=0, nullable=True)
    height_m: float = Field(gt=0, nullable=True)
    max_kg: float = Field(gt=0, nullable=True)
    compartments: int = Field(ge=1)
    zone: str = Field(nullable=True)
    floor: str = Field(description="The storey.")
    pick_unit: str = Field(isin=["piece", "case"], nullable=True, description="Null where it serves either.")
    bay_max_kg: float = Field(gt=0, nullable=True, description="For all the levels of its bay together.")
    rack_x_m: float = Field(nullable=True, description="The x that was given, where `x_m` is its aisle's centre line.")


class Paths(Table):
    """It has no key, since a list may hold a path twice."""

    from_x_m: float
    from_y_m: float
    to_x_m: float
    to_y_m: float
    floor: str
    to_floor: str = Field(description="Another than `floor` for stairs and lifts.")
    length_m: float = Field(gt=0, nullable=True, description="Null where it is the straight length.")
    aisle: str = Field(nullable=True)
    one_way: bool
    narrow: bool
    reserve: bool
    role: str = Field(isin=["path", "exit", "start", "reserve"], description="All but a path are one point of a map.")


class Positions(Table):
    location: str
    level: int = Field(ge=1, description="The position's number within its location.")
    division: int = Field(ge=1, description="Positions in the location.")
    sku: str = Field(nullable=True, description="Null where the position is free.")
    min_cases: float = Field(ge=0, nullable=True, description="Null where it is refill.min_share of what it holds.")
    max_cases: float = Field(gt=0, nullable=True, description="Null where it is filled with all that fits.")

    class Config:
        unique = ("location", "level", "sku")


class PlacedPositions(Table):
    location: str
    level: int = Field(nullable=True, description="Null for a location that the layout does not name.")
    division: int = Field(nullable=True)
    sku: str = Field(nullable=True)
    side: str = Field(nullable=True)
    x_m: float = Field(nullable=True)
    y_m: float = Field(nullable=True)
    kind: str = Field(nullable=True)
    floor: str = Field(nullable=True)
    min_cases: float = Field(nullable=True)
    max_cases: float = Field(nullable=True)


class ExportPositions(PlacedPositions):
    export: int

    class Config:
        unique = ("export", "location", "level", "sku")


class LayoutExports(Table):
    export: int = Field(unique=True, description="Numbered in the order of arrival. A new date makes a new export.")
    file_sha256: str
    taken_on: date = Field(nullable=True, description="Null where the user gave it no date of its own.")
    date_setting: date = Field(nullable=True, description="reslot.current_layout_date, when it was last read.")
    not_before: date = Field(nullable=True, description="Periods that end by then were planned and over when it came.")
    follows_live_plan: bool = Field(description="Whether a crew could have had a plan before it came.")
    is_last_read: bool
    is_in_raw: bool


class Promotions(Table):
    sku: str
    first_date: date
    last_date: date = Field(description="It is included.")
    factor: float = Field(ge=0, nullable=True, description="On the usual demand. Null where cases_per_day is given.")
    cases_per_day: float = Field(ge=0, nullable=True, description="On a working day, in place of the usual demand.")

    class Config:
        unique = ("sku", "first_date")


class Scans(Table):
    """Logins and tours are numbered, so that it holds nobody's name."""

    scan: int = Field(ge=1, unique=True, description="Numbered in the order of the files.")
    time: datetime = Field(description="When the task was confirmed, by the site's clock.")
    login: int = Field(ge=1)
    tour: int = Field(ge=1, nullable=True)
    kind: str = Field(isin=["pick", "refill", "other"])
    location: str = Field(nullable=True, description="Null for other work.")
    sku: str = Field(nullable=True)
    cases: float = Field(nullable=True, description="Pieces are their part of a case.")


class Facts(Table):
    """The record of progress. Rows are only ever added."""

    entry: int = Field(ge=1, description="The facts of one statement share a number.")
    sequence: int = Field(ge=1, description="The order of the facts within their entry.")
    period: date
    step_list: int = Field(ge=1, description="The revision of the plan in which its steps were first numbered.")
    source: str = Field(isin=["command", "workbook", "export", "undo"])
    kind: str = Field(
        isin=["done", "found", "corrected", "reopened", "export"],
        description="The step was done, was done with another target, has a new target, or is open again. Or the "
        "floor was as in an export.",
    )
    step: int = Field(nullable=True)
    action: str = Field(nullable=True, description="This column and the next seven say what changed on the floor.")
    sku: str = Field(nullable=True)
    from_location: str = Field(nullable=True)
    from_level: int = Field(nullable=True)
    from_division: int = Field(nullable=True)
    to_location: str = Field(nullable=True)
    to_level: int = Field(nullable=True)
    division: int = Field(nullable=True)
    export: int = Field(nullable=True)
    takes_back: int = Field(nullable=True, description="An earlier entry.")

    class Config:
        unique = ("entry", "sequence")


class MonthlyDemand(Table):
    month: date
    sku: str
    cases: int = Field(gt=0)
    working_days: int = Field(gt=0, description="Dates of the month with more than a trickle of orders.")

    class Config:
        unique = ("month", "sku")


class OrderDays(Table):
    date: date = Field(unique=True)
    lines: int = Field(gt=0)


class SiteSettings(Table):
    key: str = Field(unique=True)
    value: str = Field(description="As JSON.")


class InputFiles(Table):
    file: str = Field(unique=True)
    sha256: str
    stamp: str = Field(description="Size and times; while they stay, the file is not opened again.")
