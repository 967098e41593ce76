"""The input tables, once cleaned."""

from datetime import date

from pandera.polars import Field

from slotting_pipeline.schemas.table import Table


class Orders(Table):
    date: date
    order_id: str
    sku: str
    cases: int = Field(gt=0)


class Skus(Table):
    sku: str = Field(unique=True)
    description: str
    family: str
    subfamily: str = Field(description="Named within its family.")
    case_weight_kg: float = Field(ge=0, nullable=True, description="Null where the site has no weights.")
    cases_per_pallet: int = Field(gt=0)
    active: bool
    max_division: int = Field(isin=[1, 2, 3])
    pinned_location: str = Field(nullable=True)


class Locations(Table):
    location: str = Field(unique=True)
    aisle: str
    side: str
    bay: str = Field(nullable=True, description="Null for a location that stands alone.")
    x_m: float
    y_m: float
    kind: str = Field(isin=["rack", "floor"])
    divisible: bool
    blocked: bool
    pick_sequence: float = Field(nullable=True)


class Positions(Table):
    location: str
    level: int = Field(isin=[1, 2, 3], description="From 1 at the floor.")
    division: int = Field(isin=[1, 2, 3], description="Positions in the location.")
    sku: str = Field(nullable=True, description="Null where the position is free.")


class MonthlyDemand(Table):
    month: date
    sku: str
    cases: int = Field(gt=0)
    working_days: int = Field(gt=0, description="Dates of the month with any order.")


class InputFiles(Table):
    file: str = Field(unique=True)
    sha256: str
    stamp: str = Field(description="Size and times; while they stay, the file is not opened again.")
