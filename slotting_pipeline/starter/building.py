"""A location list for a new site: from the locations that its other files name, or else a regular grid."""

import math

import numpy as np
import polars as pl

from slotting_pipeline.errors import InputError
from slotting_pipeline.geometry.regular_grid import END_CLEARANCE_M, LOCATIONS_PER_BAY, regular_grid
from slotting_pipeline.intake import limits
from slotting_pipeline.intake.forms.measures import METRES
from slotting_pipeline.intake.meanings.columns import RANGES
from slotting_pipeline.intake.tables.layout.stock_rows import MOST_SHARE_OUTSIDE
from slotting_pipeline.intake.tables.locations.bin_codes import split_by_patterns, usual_pattern
from slotting_pipeline.intake.words import value_words
from slotting_pipeline.settings import Input
from slotting_pipeline.starter.flags import GRID_FLAGS, SPACING_FLAGS, Flags
from slotting_pipeline.starter.order_roles import COORDINATE_PAIR
from slotting_pipeline.warehouse.natural_order import natural_key

LEVEL_HEIGHTS_M = (0.3, 0.8, 1.25, 1.7)
BIN_LITRES = 100
COVER_DAYS = 5
SPARE_LOCATIONS = 8
LOCATIONS_WITHOUT_ORDERS = 240


def assumed_grid(flags: Flags, lines: pl.DataFrame | None, skus: pl.DataFrame, has_shelves: bool) -> pl.DataFrame:
    """Returns a roughly square building with a location for each SKU, and more for some days of demand."""
    needed = LOCATIONS_WITHOUT_ORDERS
    if lines is not None:
        needed = max(skus.height, lines["sku"].n_unique()) + _locations_of_cover(lines, skus, has_shelves)
    grid = _grid(flags, math.ceil(needed / (len(LEVEL_HEIGHTS_M) if has_shelves else 1)), has_shelves)
    if not has_shelves:
        return grid.with_columns(assumed=pl.lit("a regular grid of pallet racks"))
    levels = pl.DataFrame({"level": range(1, len(LEVEL_HEIGHTS_M) + 1), "z_m": LEVEL_HEIGHTS_M})
    litres = _bin_litres(skus)
    return grid.join(levels, how="cross", maintain_order="left").with_columns(
        location=pl.format("{}-{}", "location", "level"),
        kind=pl.lit("shelf"),
        volume_l=litres,
        assumed=pl.lit(f"a regular grid of shelves, with bins of {litres:,} litres on {levels.height} levels"),
    )


def locations_of_places(
    flags: Flags, stock: pl.DataFrame, skus: pl.DataFrame, has_shelves: bool, options: Input, is_drawn: bool
) -> pl.DataFrame:
    """`stock` names the locations, as `OwnFiles` explains. With `is_drawn`, a floor plan says where they stand."""
    outside = [code for code in stock["location"].unique() if code in value_words("outside_the_racks")]
    if len(outside) <= MOST_SHARE_OUTSIDE * stock["location"].n_unique():
        stock = stock.filter(~pl.col("location").is_in(outside))
    layout = stock["location", "sku"].drop_nulls().unique()
    places = stock.unique("location", keep="last").sort("location")
    if "coordinates" in places.columns:
        pair = pl.col("coordinates").str.extract_groups(COORDINATE_PAIR).struct
        metres = METRES[options.coordinate_unit or "m"]
        places = places.with_columns(x_m=pair[0].cast(pl.Float64) * metres, y_m=pair[1].cast(pl.Float64) * metres)
    places = places.select("location", pl.col("^(aisle|level|x_m|y_m)$"))
    places = places.select(texts.name for texts in places if not texts.has_nulls())
    assumed = ""
    if is_drawn:
        flags.refuse(GRID_FLAGS + SPACING_FLAGS, "the floor plan says where the locations stand")
    else:
        places, assumed = _placed(flags, places, has_shelves, options.location_patterns)
    if not has_shelves:
        # Whatever its level, each was picked from.
        return places.drop("level", strict=False).with_columns(assumed=pl.lit(f"pallet racks{assumed}"))
    counts = places.join(layout.group_by("location").len(), on="location", how="left", maintain_order="left")["len"]
    compartments = counts.fill_null(1).clip(1, RANGES["compartments"].most)
    litres = _bin_litres(skus)
    return places.with_columns(
        kind=pl.lit("shelf"),
        volume_l=compartments * litres,
        compartments=compartments,
        assumed=pl.lit(
            f"shelves with {litres:,} litres for each SKU; no empty locations beyond those in your files{assumed}"
        ),
    )


def _placed(
    flags: Flags, places: pl.DataFrame, has_shelves: bool, patterns: tuple[str, ...]
) -> tuple[pl.DataFrame, str]:
    """With `aisle`, `x_m` and `y_m`; and what that assumes, as the end of a sentence."""
    if not patterns and (pattern := usual_pattern(places["location"])):
        patterns = (pattern,)
    if patterns:
        parts = split_by_patterns(places["location"], patterns, places.select("location"))
        places = places.with_columns(part for part in parts if part.name not in places.columns and not part.has_nulls())
    if {"x_m", "y_m"} <= set(places.columns):
        flags.refuse(GRID_FLAGS + SPACING_FLAGS, "the files say where the locations stand")
        return places, ""
    in_order = pl.Series(sorted(places["location"], key=natural_key))
    if "aisle" not in places.columns:
        grid = _grid(flags, places.height, has_shelves).sort("x_m", "y_m", "side").head(places.height)
        if grid.height < places.height:
            flags.refuse(GRID_FLAGS, f"the files name {places.height:,} locations, and that grid has fewer")
        grid = grid.drop("kind", "bay").with_columns(location=in_order)
        return grid, ", on a regular grid in the order of their codes"
    flags.refuse(GRID_FLAGS, "the files name the locations and their aisles")
    aisles = sorted(places["aisle"].unique(), key=natural_key)
    rank = pl.col("location").replace_strict(in_order, np.arange(len(in_order))).rank("dense").over("aisle")
    numbers = (places[name].cast(pl.Int64, strict=False) for name in ("slot", "bay") if name in places.columns)
    usable = (pl.lit(own) for own in numbers if own.is_between(0, RANGES["slot"].most).fill_null(False).all())
    along = next(usable, (rank + 1) // 2)
    pitch_m = flags.pitch_m(has_shelves)
    width_m = flags.slot_width_m
    return places.with_columns(
        x_m=(pl.col("aisle").replace_strict(aisles, range(len(aisles))) * pitch_m).round(3),
        y_m=(END_CLEARANCE_M + (along - along.min()) * width_m).round(3),
    ), f", in aisles {pitch_m:g} m apart with a slot every {width_m:g} m"


def _bin_litres(skus: pl.DataFrame) -> int:
    """Room for the largest case."""
    largest = skus.select(pl.max("case_volume_l")).item() if "case_volume_l" in skus.columns else 0
    return max(BIN_LITRES, math.ceil(largest or 0))


def _locations_of_cover(lines: pl.DataFrame, skus: pl.DataFrame, has_shelves: bool) -> int:
    def of_sku(column: str, default: float) -> pl.Expr:
        if column not in skus.columns:
            return pl.lit(default)
        return pl.col("sku").replace_strict(skus["sku"], skus[column], default=None).fill_null(default)

    in_unit = {"each": 1 / of_sku("units_per_case", 1), "layer": of_sku("cases_per_layer", 1)}
    in_unit["pallet"] = of_sku("cases_per_pallet", 1)
    cases = pl.col("cases") * pl.coalesce(*(pl.when(unit=unit).then(size) for unit, size in in_unit.items()), 1)
    share = of_sku("case_volume_l", 1) / _bin_litres(skus) if has_shelves else 1 / of_sku("cases_per_pallet", 60)
    a_day = lines.select((cases * share).sum() / pl.col("date").n_unique()).item()
    return math.ceil(COVER_DAYS * a_day) + SPARE_LOCATIONS


def _grid(flags: Flags, needed: int, has_shelves: bool) -> pl.DataFrame:
    per_side = flags.locations_per_side
    pitch_m = flags.pitch_m(has_shelves)
    if not per_side:
        aisles = flags.aisles or math.ceil(math.sqrt(needed / 2 * flags.slot_width_m / pitch_m))
        per_side = LOCATIONS_PER_BAY * math.ceil(needed / (2 * LOCATIONS_PER_BAY * aisles))
    aisles = flags.aisles or math.ceil(needed / (2 * per_side))
    if 2 * aisles * per_side * (len(LEVEL_HEIGHTS_M) if has_shelves else 1) > limits.LOCATIONS:
        raise InputError(
            f"That grid has over {limits.LOCATIONS:,} locations. Give fewer --aisles or --locations-per-side."
        )
    return regular_grid([per_side] * aisles, pitch_m, flags.slot_width_m)
