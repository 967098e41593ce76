"""Every setting of `site.toml`, with its bounds and its default. The manual's list is made from the docstrings."""

import codecs
import re
from datetime import date
from string import Formatter
from typing import Annotated, Any, Literal, Self, get_args
from zoneinfo import available_timezones

from pydantic import BaseModel, ConfigDict, Field, StrictBool, ValidationError, field_validator, model_validator

from slotting_pipeline.errors import InputError
from slotting_pipeline.settings.problems import describe_errors, no_such_setting

Routing = Literal["serpentine", "direct", "optimal"]
Batching = Literal["in_turn", "nearest"]
RefillPolicy = Literal["when_empty", "min_max", "for_orders"]
Metres = Annotated[float, Field(strict=True, ge=-100_000, le=100_000)]
Positive = Annotated[float, Field(strict=True, ge=0.001, le=1e6)]
Spacing = Annotated[float, Field(strict=True, ge=0.01, le=1000)]
Amount = Annotated[float, Field(strict=True, ge=0, le=1e9)]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]
Count = Annotated[int, Field(strict=True, ge=0, le=2**31)]
Height = Annotated[float, Field(strict=True, ge=0, le=100)]
"""A setting with other bounds spells them all out, since those of such a type would override its own."""
LengthUnit = Literal["m", "cm", "mm", "ft", "in"]
LOCATION_FIELD = re.compile(r"\{(\w+)(?::([1-9]\d?))?\}")
"""In `input.location_pattern`: a name, and perhaps its number of characters."""


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True)


class Door(Section):
    """An exit or a start."""

    x_m: Metres
    y_m: Metres
    floor: str | None = None

    @field_validator("floor", mode="before")
    @classmethod
    def _as_text(cls, floor: object) -> object:
        return str(floor) if type(floor) is int else floor


class Warehouse(Section):
    cross_aisles_y_m: tuple[Metres, ...] = ()
    """Where the cross aisles lie, in a building of parallel aisles."""
    exits: tuple[Door, ...] = Field(default=(), max_length=1000)
    """Where tours end, such as `[{x_m=4.2, y_m=0.0}]`. Each may name its `floor`."""
    starts: tuple[Door, ...] = Field(default=(), max_length=1000)
    """Where tours begin. Without any, a tour ends where it began."""
    one_way_aisles: StrictBool | tuple[str, ...] = False
    """For parallel aisles, this is `true` or a list of aisles."""
    narrow_aisles: StrictBool | tuple[str, ...] = False
    """Likewise, the aisles in which pickers cannot pass each other."""
    map_cell_m: Annotated[float, Field(strict=True, ge=0.1, le=20)] | None = None
    """The side of a cell in `raw/map`."""
    map_stairs_m: float = Field(default=20, strict=True, ge=0.1, le=10_000)
    """How far you could walk in the time that the map's stairs take."""
    floor_families: tuple[str, ...] = ()
    """The families whose SKUs of classes A and B stand in floor lanes."""
    floor_lane_pallets: int = Field(default=12, strict=True, ge=1, le=1000)
    """The pallets in a lane."""
    aisle_pitch_m: Spacing | None = None
    """The distance between aisles, if the locations have no coordinates."""
    slot_width_m: Spacing | None = None
    """The distance between slots, in the same case."""
    exclusive_zones: tuple[str, ...] = ()
    """The storage zones that only take SKUs which name them."""
    pick_levels: tuple[Annotated[int, Field(strict=True, ge=1, le=99)], ...] = Field(default=(1,), min_length=1)
    """The rack levels that are picked from. The others are reserve."""
    level_heights_m: tuple[Height, ...] = ()
    """The height of each level, from 1 up."""
    assumed: tuple[str, ...] = ()
    """What `init` assumed. The report shows it until you clear it."""

    @field_validator("level_heights_m")
    @classmethod
    def _rising(cls, heights: tuple[float, ...]) -> tuple[float, ...]:
        if list(heights) != sorted(set(heights)):
            raise ValueError("give rising heights from level 1 up, such as [0.3, 0.8, 1.25]")
        return heights

    @field_validator("cross_aisles_y_m")
    @classmethod
    def _two_or_more(cls, ys: tuple[float, ...]) -> tuple[float, ...]:
        if len(set(ys)) == 1:
            raise ValueError("give two or more different cross aisles, such as [0.0, 50.0]")
        return tuple(sorted(set(ys)))


class Periods(Section):
    first: date = Field(ge=date(1990, 1, 1), le=date(2100, 1, 1))
    """The first day of the first period."""
    start_months: tuple[Annotated[int, Field(strict=True, ge=1, le=12)], ...] = Field(min_length=1)
    """The months in which periods start, such as `[1, 4, 7, 10]`."""
    timezone: str = "UTC"
    """The schedule's time zone. Once you set it, the files' times are converted to it too."""
    lead_days: int = Field(default=7, strict=True, ge=0, le=366)
    """The schedule plans a period this many days ahead."""

    @property
    def given_timezone(self) -> str | None:
        return self.timezone if "timezone" in self.model_fields_set else None

    @field_validator("start_months")
    @classmethod
    def _in_order(cls, months: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted(set(months)))

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        if name != "UTC" and name not in available_timezones():
            raise ValueError('give an IANA time zone, such as "America/Chicago"')
        return name

    @model_validator(mode="after")
    def _first_starts_a_period(self) -> Self:
        if self.first.day != 1 or self.first.month not in self.start_months:
            raise ValueError(f"first = {self.first} must be day 1 of one of start_months {list(self.start_months)}")
        return self


class Demand(Section):
    basis: Literal["history", "hindsight"] = "history"
    """With `"hindsight"`, a plan is made from the period's own orders, as in the paper."""
    a_share: float = Field(default=0.80, strict=True, gt=0, le=1)
    """The busiest SKUs, with this share of all cases, are class A."""
    b_share: Share = 0.15
    """The next ones, with this share, are class B."""
    abc_per_family: StrictBool = False
    """Works out the classes within each family."""

    @model_validator(mode="after")
    def _shares_fit(self) -> Self:
        if self.a_share + self.b_share > 1 + 1e-9:
            raise ValueError("a_share and b_share must add up to at most 1")
        return self


class Space(Section):
    sizing: Literal["labour", "cover"] | None = None
    """With `"labour"`, the search chooses each SKU's space. With `"cover"`, each gets room for `cover_days`. The
    default is the first, unless you set `cover_days`."""
    cover_days: Annotated[float, Field(strict=True, gt=0, le=3650)] | Literal["fill"] = 5
    """For how many working days a SKU's positions should last. `"fill"` means as many as fit."""
    max_division: int = Field(default=3, strict=True, ge=1, le=3)
    """The most positions that a rack location may be divided into."""
    alpha: float = Field(default=1, strict=True, ge=0.001, le=100)
    """The paper's alpha, for class A. It and the next four shape only the space plan."""
    beta: float = Field(default=1, strict=True, ge=0.001, le=100)
    """The paper's beta, for the other classes."""
    gamma: Share = 0.5
    """The paper's gamma, which chooses between a half and a third."""
    mu: float = Field(default=1, strict=True, ge=0.001, le=100)
    """The paper's mu, for floor lanes."""
    theta: Amount = 1
    """The paper's theta, for floor lanes."""

    @property
    def is_sized_by_labour(self) -> bool:
        return self.sizing == "labour" if self.sizing else "cover_days" not in self.model_fields_set


class Rules(Section):
    family_zones: StrictBool = True
    """Each family stands in neighbouring aisles. Two may share the aisle where they meet."""
    stackability: StrictBool = True
    """Within an aisle, a family's subfamilies stand in order of weight, either way round and to within one bay."""
    affinity: tuple[tuple[str, str], ...] = ()
    """Pairs of families to be neighbours in the paper's layouts. The default comes from the orders."""
    crush_margin: Amount = 0.25
    """A case that is heavier than the one before it by this share is a crush risk."""
    heavy_first: StrictBool = False
    """Puts heavy cases early in the walk. It replaces stackability."""
    keep_apart: tuple[tuple[str, str], ...] = ()
    """Pairs of hazard classes that must not stand together."""
    keep_apart_m: float = Field(default=3, strict=True, ge=0, le=1000)
    """They must stand more than this far apart."""

    @property
    def keeps_stackability(self) -> bool:
        """Heavy first takes its place."""
        return self.stackability and not self.heavy_first


class Picking(Section):
    method: Literal["pallet", "cart"] = "pallet"
    """Or `"cart"`."""
    orders_per_tour: int = Field(default=1, strict=True, ge=1, le=10_000)
    """The orders that one cart takes."""
    pickers: int = Field(default=1, strict=True, ge=1, le=10_000)
    """How many people pick at once. It matters only in narrow aisles."""
    cart_litres: Positive | None = None
    """The volume that a cart holds."""
    cart_kg: Positive | None = None
    """The weight that a cart holds."""
    from_reserve: StrictBool = False
    """Whole pallets and large lines are picked in the reserve. `init` writes `true`."""
    by_zone: StrictBool = False
    """Each storage zone is picked in tours of its own."""
    batching: Batching = "in_turn"
    """With `"nearest"`, orders that lie near each other share a cart."""
    batch_window_orders: Annotated[int, Field(strict=True, ge=1, le=100_000)] | None = None
    """How many orders are known at once. The default is ten cartfuls."""

    @property
    def window_orders(self) -> int:
        """How many orders are known at once."""
        return self.batch_window_orders or 10 * self.orders_per_tour

    @model_validator(mode="after")
    def _only_carts_batch(self) -> Self:
        for_carts = {
            "orders_per_tour": self.orders_per_tour > 1,
            "cart_litres": self.cart_litres,
            "cart_kg": self.cart_kg,
            "batching": self.batching != "in_turn",
            "batch_window_orders": self.batch_window_orders,
        }
        for key, is_set in for_carts.items():
            if self.method == "pallet" and is_set:
                raise ValueError(f'{key} is for carts. Set method = "cart", or remove it')
        return self


class Refill(Section):
    policy: RefillPolicy = "when_empty"
    """Or `"for_orders"`, or `"min_max"`, which `init` writes."""
    min_share: Share = 0.25
    """The minimum of a position that has none of its own, as a share of what it holds."""


class Travel(Section):
    routing: Routing = "serpentine"
    """Or `"optimal"`, or `"direct"`."""


class Search(Section):
    effort: float = Field(default=1, strict=True, ge=0, le=1000)
    """Multiplies the search's work. At 0, an empty building is not searched."""
    seed: Count = 0
    """The same inputs and seed give the same plan."""


class Reslot(Section):
    max_moves: Count | Literal["auto", "unlimited"] = 100
    """The most moves in a period, or `"auto"`, or `"unlimited"`."""
    payback_days: float = Field(default=180, strict=True, gt=0, le=3650)
    """A step must pay back within this time, or within the period if that is longer."""
    stage_hours: Positive = 4
    """The most work in a stage."""
    current_layout_date: date | None = None
    """When `raw/current_layout` was taken."""
    move_minutes: Amount = 6
    """How long a move takes, with any setting aside. An assumption."""
    beam_change_minutes: Amount = 45
    """How long a bay's beams take to change. An assumption."""
    crew_hours_per_week: Positive | None = None
    """The hours a week for moves. With it, the payback counts real weeks."""
    sell_through_days: Annotated[int, Field(strict=True, ge=0, le=3650)] = 0
    """An inactive SKU keeps a position until it has had no order for this long."""

    def crew_minutes(self, moves: int, beam_changes: int) -> float:
        return moves * self.move_minutes + beam_changes * self.beam_change_minutes


class Solver(Section):
    name: Literal["auto", "highs", "gurobi"] = "auto"
    """Or `"highs"`, or `"gurobi"`. By default Gurobi is used only with a full licence."""
    time_limit_s: float = Field(default=120, strict=True, gt=0, le=1e6)
    """When a model reaches it, the best answer so far is used, with a warning."""
    p1_method: Literal["blocks", "printed"] = "blocks"
    """`"printed"` solves P1 as one program, which is slower."""
    p1_distance: Literal["nearest_exit", "all_exits"] = "nearest_exit"
    """`"all_exits"` sums over the exits, as the paper does."""


class Cost(Section):
    speed_km_h: float = Field(default=5, strict=True, ge=0.01, le=100)
    """The speed of travel. These defaults are the paper's, but for the rent."""
    shift_hours: float = Field(default=6.5, strict=True, ge=0.1, le=24)
    """The hours of work in a shift."""
    shifts_per_month: float = Field(default=22, strict=True, ge=0.1, le=1000)
    """The shifts that a month's wage pays for. If you set it, even to 22, a month has that many working days."""
    wage_usd: Amount = 708.78
    """An operator's wage for a month of `shifts_per_month` shifts, in `report.currency`."""
    crane_rent_usd: Amount = 1000
    """A lift truck's monthly rent. An assumption."""
    crane_kw: Amount = 11.13
    """The power that it draws."""
    energy_usd_kwh: Amount = 0.11
    """The price of that energy."""


class Labour(Section):
    refill_minutes: float = Field(default=3, strict=True, ge=0, le=1440)
    """How long a refill takes, without its trip. All these times are assumptions."""
    urgent_refill_minutes: float = Field(default=6, strict=True, ge=0, le=1440)
    """The extra time when a SKU runs out during a day."""
    golden_zone_m: tuple[Height, Height] = (0.75, 1.5)
    """Picks between these heights cost nothing extra."""
    low_seconds: Amount = 2
    """The extra time for a lower pick."""
    high_seconds: Amount = 4
    """The extra time for a higher pick."""
    ladder_above_m: Height = 2.0
    """Higher picks need a ladder."""
    ladder_seconds: Amount = 20
    """The extra time for those."""
    line_seconds: float = Field(default=10, strict=True, ge=0, le=3600)
    """The time to handle an order line."""
    case_seconds: Annotated[float, Field(strict=True, ge=0, le=3600)] | None = None
    """The time to handle a case. The default is 4, or 1 with carts."""
    open_case_seconds: float = Field(default=15, strict=True, ge=0, le=3600)
    """Added when pieces are picked from a location for whole cases."""
    reserve_pick_minutes: float = Field(default=3, strict=True, ge=0, le=1440)
    """How long a pick from the reserve takes, with its trip."""

    @model_validator(mode="after")
    def _heights_rise(self) -> Self:
        if not self.golden_zone_m[0] <= self.golden_zone_m[1] <= self.ladder_above_m:
            raise ValueError("golden_zone_m must run from low to high, and end at or below ladder_above_m")
        return self


class Calibration(Section):
    fitted: dict[str, Amount] = {}
    """What `calibrate` wrote. A setting counts as fitted while it has that value."""


class Report(Section):
    currency: str = "USD"
    """It labels the rates under `[cost]`, and converts nothing."""
    units: Literal["metric", "imperial"] = "metric"
    """`"imperial"` shows feet and miles. Settings, CSV files and tables stay metric."""

    @field_validator("currency")
    @classmethod
    def _iso_code(cls, code: str) -> str:
        if not re.fullmatch("[A-Z]{3}", code):
            raise ValueError('give an ISO code of three capitals, such as "EUR"')
        return code


TableName = Literal["orders", "skus", "locations", "current_layout", "paths", "promotions", "scans"]
PlausibilityCheck = Literal[
    "quantities_are_counts",
    "dates_are_days",
    "lines_are_not_repeated",
    "locations_are_spread_out",
    "most_lines_have_a_position",
    "positions_hold_enough",
    "pickers_travel",
    "carts_are_not_overloaded",
    "saving_is_believable",
    "hours_match_the_clock",
]


class Input(Section):
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """`"dmy"`, `"mdy"` or `"ymd"`, where the file leaves it open."""
    decimal: Literal[".", ","] | None = None
    """`"."` or `","`, likewise."""
    encoding: str | None = None
    """For files that are not Unicode, such as `"cp1250"`."""
    quantity_unit: Literal["cases", "eaches"] | None = None
    """`"cases"` or `"eaches"`, where a line names no unit."""
    level_unit: Literal["cases", "eaches"] | None = None
    """The same for a layout's minimums and maximums."""
    default_case_weight_kg: Positive | None = None
    """Used where the weight is blank."""
    default_cases_per_pallet: Annotated[int, Field(strict=True, ge=1, le=1_000_000)] | None = None
    """Used where that column is blank."""
    max_unusable_share: Share = 0.3
    """The run stops if more of the order lines have blanks or unknown SKUs."""
    sheets: dict[TableName, str] = {}
    """The sheet that holds each table, such as `{orders="Lines"}`."""
    columns: dict[TableName, dict[str, str | Annotated[tuple[str, ...], Field(min_length=1)]]] = {}
    """Which header is which column."""
    default_units_per_case: Annotated[int, Field(strict=True, ge=1, le=1_000_000)] | None = None
    """Used where that column is blank."""
    units: dict[str, Literal["case", "each", "layer", "pallet"] | Positive] = {}
    """More words for units, such as `{Crate="case", Sleeve=6}`. A number counts pieces."""
    weight_unit: Literal["kg", "g", "lb", "oz"] | None = None
    """`"kg"`, `"g"`, `"lb"` or `"oz"`, where neither cell nor header names one."""
    size_unit: LengthUnit | None = None
    """`"m"`, `"cm"`, `"mm"`, `"ft"` or `"in"`, likewise."""
    coordinate_unit: LengthUnit | None = None
    """The same for the columns `x`, `y` and `z`."""
    exclude: dict[str, tuple[str, ...]] = {}
    """Order lines to leave out, by header."""
    exclude_skus: tuple[str, ...] = ()
    """Codes that are no goods, such as postage."""
    ignore_sku_case: StrictBool = False
    """Makes `MUG` and `mug` one SKU."""
    fill_down: StrictBool = False
    """An order's number, date and status stand only on its first line."""
    picks_are_negative: StrictBool = False
    """Picks have negative quantities, as in a stock ledger."""
    location_pattern: str | Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    """Splits location codes, such as `"{aisle}-{slot}-{level}"`. Several shapes take a list."""
    kinds: dict[str, Literal["rack", "floor", "shelf", "reserve"]] = {}
    """More words for kinds of location, such as `{Mezz="shelf"}`."""
    only: dict[str, Annotated[tuple[str, ...], Field(min_length=1)]] = {}
    """Rows to keep, in every table that has the header."""
    without: dict[str, tuple[str, ...]] = {}
    """Rows to leave out, likewise."""
    empty_aisles: tuple[str, ...] = ()
    """Aisles that a new layout export lacks because they really are empty."""
    confirmed: tuple[PlausibilityCheck, ...] = ()
    """Checks of plausibility that should no longer warn."""
    default_kind: Literal["rack", "shelf"] = "rack"
    """Or `"shelf"`, for locations that name no kind."""
    default_volume_l: Positive | None = None
    """The litres of a location that gives no size."""
    coordinates_mark: Literal["aisles", "racks"] | None = None
    """Whether a line of locations is one of `"aisles"` or of `"racks"`, when `init` finds the aisles."""
    guessed: dict[str, str] = {}
    """What `init` guessed. Each is a warning until you accept or change it."""

    @property
    def open_guesses(self) -> dict[str, str]:
        """The guesses of `init` that still hold, by their keys under [input]. One that was edited is settled."""
        values: dict[str, object] = {"quantity_unit": self.quantity_unit or "cases"}
        for table, headers in self.columns.items():
            values |= {f"columns.{table}.{column}": header for column, header in headers.items()}
        return {key: value for key, value in self.guessed.items() if values.get(key) == value}

    @property
    def location_patterns(self) -> tuple[str, ...]:
        return (self.location_pattern,) if isinstance(self.location_pattern, str) else self.location_pattern or ()

    def sets_aside(self, table: TableName, column: str) -> bool:
        return self.columns.get(table, {}).get(column) == ""

    @field_validator("location_pattern")
    @classmethod
    def _known_fields(cls, given: str | tuple[str, ...] | None) -> str | tuple[str, ...] | None:
        for pattern in (given,) if isinstance(given, str) else given or ():
            names = [name for name, _ in LOCATION_FIELD.findall(pattern) if name != "_"]
            is_sound = names and len(names) == len(set(names) & {"aisle", "side", "slot", "bay", "level", "zone"})
            if not is_sound or re.search("[{}]", LOCATION_FIELD.sub("", pattern)):
                raise ValueError("use each of {aisle}, {side}, {slot}, {bay}, {level} and {zone} at most once, and {_}")
        return given

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is None:
            return None
        try:
            "a".encode(name)
        except (LookupError, UnicodeError):
            raise ValueError('give the name of a text encoding, such as "cp1250"') from None
        return codecs.lookup(name).name


class Export(Section):
    company: str = "SET-export.company"
    """Your company in ERPNext or Tryton."""
    warehouse: str = "SET-export.warehouse"
    """The warehouse's code in the WMS, or its name in Odoo."""
    receiving_location: str = "SET-export.receiving_location"
    """Where goods arrive in Odoo, such as `"WH/Stock"`."""
    unit: str = "SET-export.unit"
    """The unit for a case, in ERPNext and SAP."""
    position_pattern: str = "{location}-{level}"
    """Names the positions of a divided location. `{letter}` gives A, B, C."""
    name_pattern: str | None = None
    """A bin's name in the WMS, such as `"WH/Stock/{bin}"`."""
    entitled_party: str = "SET-export.entitled_party"
    """SAP's party entitled to dispose."""
    piece_unit: str = "SET-export.piece_unit"
    """The unit for a piece in SAP."""
    reserve_location: str = "SET-export.reserve_location"
    """The reserve's full name in Odoo, ERPNext or Tryton."""
    refill_route: str = "SET-export.refill_route"
    """The route in Odoo that refills a bin from the reserve."""

    @property
    def has_receiving_location(self) -> bool:
        return self.receiving_location != Export.model_fields["receiving_location"].default

    @field_validator("name_pattern")
    @classmethod
    def _names_each_bin(cls, pattern: str | None) -> str | None:
        if pattern is not None and pattern.count("{bin}") != 1:
            raise ValueError('use {bin} once, as in "{bin} - AC" or "WH/Stock/{bin}"')
        return pattern

    @field_validator("position_pattern")
    @classmethod
    def _names_each_position(cls, pattern: str) -> str:
        fields = {(name, spec, cast) for _, name, spec, cast in Formatter().parse(pattern) if name is not None}
        if {name for name, _, _ in fields} not in ({"location", "level"}, {"location", "letter"}) or any(
            spec or cast for _, spec, cast in fields
        ):
            raise ValueError("use {location} with {level} or {letter}, and no other field")
        return pattern


Event = Literal["failed_run", "missing_plan", "failed_check", "new_plan"]


class Notify(Section):
    """The webhook's address, the password and the client secret are secrets, and come from the environment."""

    webhook: tuple[Event, ...] = ()
    """The events that are sent to the webhook."""
    webhook_format: Literal["json", "discord", "teams"] | None = None
    """`"discord"`, `"teams"` or `"json"`. The default goes by the address."""
    email: tuple[Event, ...] = ()
    """The events that are sent by e-mail."""
    email_to: tuple[str, ...] = ()
    """A list of addresses."""
    email_from: str | None = None
    """The sender's address."""
    smtp_host: str | None = None
    """The mail server."""
    smtp_port: Annotated[int, Field(strict=True, ge=1, le=65535)] | None = None
    """The default is 587, 465 or 25, by the security."""
    smtp_security: Literal["starttls", "tls", "none"] = "starttls"
    """Or `"tls"`, or `"none"` for a server that needs no password."""
    smtp_user: str | None = None
    """The user name, if the server asks for one."""
    oauth_token_url: str | None = None
    """Where a token for the mail server is fetched."""
    oauth_client_id: str | None = None
    """The application that fetches it."""
    oauth_scope: str = "https://outlook.office365.com/.default"
    """What the token is asked for."""

    @field_validator("email_to", "email_from")
    @classmethod
    def _plain_addresses(cls, given: tuple[str, ...] | str | None) -> tuple[str, ...] | str | None:
        for address in (given,) if isinstance(given, str) else given or ():
            if not re.fullmatch(r"[A-Za-z0-9._%+'-]+@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*", address):
                raise ValueError('give the address alone, such as "planner@example.com"')
        return given

    @model_validator(mode="after")
    def _can_send(self) -> Self:
        if self.email and not (self.email_to and self.email_from and self.smtp_host):
            raise ValueError("email needs email_to, email_from and smtp_host too")
        if self.smtp_user and self.smtp_security == "none":
            raise ValueError('a password is only sent encrypted, so set smtp_security to "starttls" or "tls"')
        if (self.oauth_token_url or self.oauth_client_id) and not (
            self.oauth_token_url and self.oauth_client_id and self.smtp_user
        ):
            raise ValueError("a login by OAuth needs oauth_token_url, oauth_client_id and smtp_user")
        if self.oauth_token_url and not self.oauth_token_url.startswith("https://"):
            raise ValueError("the client secret is only sent encrypted, so oauth_token_url must start with https://")
        return self


SITE_NAME = r"^[A-Za-z0-9][A-Za-z0-9_]{0,59}$"


class Settings(Section):
    name: Annotated[str, Field(pattern=SITE_NAME)] | None = None
    """The site's name in reports and in Dagster. The default is the folder's. Write it above the first heading."""
    warehouse: Warehouse
    periods: Periods
    demand: Demand = Demand()
    space: Space = Space()
    rules: Rules = Rules()
    picking: Picking = Picking()
    refill: Refill = Refill()
    travel: Travel = Travel()
    search: Search = Search()
    reslot: Reslot = Reslot()
    solver: Solver = Solver()
    cost: Cost = Cost()
    labour: Labour = Labour()
    calibration: Calibration = Calibration()
    report: Report = Report()
    input: Input = Input()
    export: Export = Export()
    notify: Notify = Notify()

    @property
    def case_seconds(self) -> float:
        """`labour.case_seconds`, whose default follows the picking method."""
        usual = 1 if self.picking.method == "cart" else 4
        return usual if self.labour.case_seconds is None else self.labour.case_seconds

    @property
    def fitted(self) -> list[str]:
        """The dotted names of the settings that still have the value which `slotting calibrate` gave them."""
        values = {f"labour.{name}": value for name, value in self.labour} | {"cost.speed_km_h": self.cost.speed_km_h}
        return [key for key, value in self.calibration.fitted.items() if values.get(key) == value]

    def changed(self, changes: dict[str, Any], source: str = "changes") -> "Settings":
        """These settings with dotted keys replaced, such as `{"space.cover_days": 3}`."""
        values = self.model_dump(exclude_unset=True)
        for key, value in changes.items():
            *sections, name = key.split(".")
            table = values
            for section in sections:
                table = table.setdefault(section, {})
                if not isinstance(table, dict):
                    raise InputError(f"{source}: {no_such_setting(key, setting_keys())}")
            table[name] = value
        return parse_settings(values, source)


def parse_settings(values: dict[str, Any], source: str = "site.toml") -> Settings:
    try:
        settings = Settings.model_validate(values)
    except ValidationError as error:
        problems = describe_errors(error.errors(), setting_keys()) + _exits_off_cross_aisles(values)
    else:
        problems = _exits_off_cross_aisles(values)
    if problems:
        raise InputError(*(f"{source}: {problem}" for problem in problems))
    return settings


def require_routing(routing: str) -> None:
    if routing not in get_args(Routing):
        raise InputError(f"routing {routing!r} is unknown. Use one of {', '.join(get_args(Routing))}.")


def setting_keys(model: type[BaseModel] = Settings) -> list[str]:
    keys = []
    for name, field in model.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, Section):
            keys += [f"{name}.{key}" for key in setting_keys(field.annotation)]
        else:
            keys.append(name)
    return keys


def _exits_off_cross_aisles(values: dict[str, Any]) -> list[str]:
    try:
        given = values["warehouse"]
        warehouse = Warehouse(cross_aisles_y_m=given["cross_aisles_y_m"], exits=given["exits"])
    except (KeyError, TypeError, ValidationError):
        return []  # Reported with the other invalid values.
    return [
        f"warehouse.exits: the exit at x_m = {exit_.x_m}, y_m = {exit_.y_m} is not on a cross aisle. "
        f"Set its y_m to one of {list(warehouse.cross_aisles_y_m)}, or remove cross_aisles_y_m if the site has "
        "raw/paths."
        for exit_ in warehouse.exits
        if warehouse.cross_aisles_y_m and exit_.y_m not in warehouse.cross_aisles_y_m
    ]
