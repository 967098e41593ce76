"""The location list."""

import re

import polars as pl

from slotting_pipeline.errors import InputError
from slotting_pipeline.intake import limits
from slotting_pipeline.intake.levels import with_levels
from slotting_pipeline.intake.sheet import Sheet
from slotting_pipeline.intake.sizes import read_size
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.inputs import Locations
from slotting_pipeline.settings import Warehouse

STAGING = "STAGING"
KINDS = ("rack", "floor", "shelf", "reserve")
MOST_COMPARTMENTS = 100
BAY = pl.struct(
    "aisle", "side", "bay", pl.col("level").fill_null(1), alone=pl.when(pl.col("bay").is_null()).then("location")
)
"""The same for the locations that share a beam."""


def read_locations(sheet: Sheet, warehouse: Warehouse | None, journal: Journal) -> pl.DataFrame:
    names = sheet.ids("location", limits.LOCATIONS)
    sheet.reject(names == STAGING, "location", "The move list uses that name for a pallet set aside. Rename it.")
    locations = pl.DataFrame(
        [
            names,
            sheet.filled("aisle"),
            sheet.filled("side"),
            sheet.text("bay"),
            *_coordinates(sheet, warehouse, journal),
            sheet.choice(
                "kind", dict(zip(KINDS, KINDS, strict=True)), pl.String, "Write rack or floor, shelf or reserve."
            ).fill_null("rack"),
            sheet.flag("divisible", True),
            sheet.flag("blocked", False),
            _complete(sheet, "pick_sequence", 10**15) if sheet.has("pick_sequence") else sheet.text("pick_sequence"),
            *read_size(sheet, "volume_l", ("width_m", "depth_m", "height_m")),
            sheet.number("max_kg", 0.001, 1e7),
            sheet.number("compartments", 1, MOST_COMPARTMENTS, whole=True).fill_null(1),
            sheet.text("zone"),
        ]
    )
    if not sheet.problems:
        _check_shelves(sheet, locations)
    locations = with_levels(locations, sheet, warehouse, journal)
    if (locations["kind"] == "reserve").all():
        sheet.problems.append(
            f"{sheet.file}: every location is reserve. Check `kind`, `level` and warehouse.pick_levels."
        )
    _check_geometry(sheet, locations)
    sheet.problems.raise_if_any()
    return Locations.conform(locations).sort("location")


def natural_key(name: str) -> tuple[list[tuple[int, str]], str]:
    """Sorts A2 before A10."""
    parts = [part.lstrip("0") for part in re.split(r"([0-9]+)", name.casefold())]
    return [(len(part) if place % 2 else 0, part) for place, part in enumerate(parts)], name


def _complete(sheet: Sheet, column: str, bound: int) -> pl.Series:
    sheet.reject(sheet.is_blank(column), column, "Fill it in for every location.")
    return sheet.number(column, -bound, bound)


def _coordinates(sheet: Sheet, warehouse: Warehouse | None, journal: Journal) -> list[pl.Series]:
    if sheet.has("x_m") and sheet.has("y_m"):
        return [_complete(sheet, column, limits.COORDINATE_M) for column in ("x_m", "y_m")]
    if not (sheet.has("slot") and warehouse and warehouse.aisle_pitch_m and warehouse.slot_width_m):
        missing = " and ".join(column for column in ("x_m", "y_m") if not sheet.has(column))
        raise InputError(
            *sheet.problems,
            f'{sheet.file}: {missing} missing. Give x_m and y_m, or give a "slot" column of numbers along the aisle '
            "and set aisle_pitch_m and slot_width_m under [warehouse] in site.toml.",
        )
    aisles = sorted(sheet.text("aisle").drop_nulls().unique(), key=natural_key)
    xs = {aisle: round(rank * warehouse.aisle_pitch_m, 6) for rank, aisle in enumerate(aisles)}
    slots = _complete(sheet, "slot", limits.COORDINATE_M)
    journal.note(f"{sheet.file}: coordinates come from the aisles' natural order and the slot numbers.")
    return [
        sheet.text("aisle").replace_strict(xs, default=None, return_dtype=pl.Float64).alias("x_m"),
        (warehouse.cross_aisles_y_m[0] + slots * warehouse.slot_width_m).round(6).alias("y_m"),
    ]


def _check_shelves(sheet: Sheet, locations: pl.DataFrame) -> None:
    why = "A shelf needs that, or width_m, depth_m and height_m."
    sheet.reject((locations["kind"] == "shelf") & locations["volume_l"].is_null(), "volume_l", why)
    why = "Only a shelf has compartments. Leave it blank, or make its kind shelf."
    sheet.reject(locations["kind"].is_in(["rack", "floor"]) & (locations["compartments"] > 1), "compartments", why)


def _check_geometry(sheet: Sheet, locations: pl.DataFrame) -> None:
    def differs(column: str, *within: str | pl.Expr) -> pl.Series:
        usual = pl.col(column).mode().min().over(within)
        return locations.select(pl.col(column) != usual).to_series()

    sheet.reject(differs("x_m", "aisle"), "x_m", "The rest of its aisle has another. Give the aisle's centre line.")
    in_mixed_bay = differs("kind", BAY, pl.col("kind") == "reserve")
    sheet.reject(in_mixed_bay, "kind", "The rest of its bay has another. Give it a bay of its own.")
