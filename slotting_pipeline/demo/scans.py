"""A generated log of scans, for some weeks in which a generated site stands in its current layout."""

from datetime import date, timedelta

import numpy as np
import polars as pl

DAYS = 14
PICKERS = 6
LINES_A_TOUR = 25
LINE_S = 12
INTERRUPTED_SHARE = 0.03


def generate_scans(
    tables: dict[str, pl.DataFrame], end: date, speed_km_h: float, case_s: float, rng: np.random.Generator
) -> pl.DataFrame:
    """`tables` are the site's files. Its aisles run along y, between a cross aisle at the front and one at the rear."""
    locations = tables["locations"]
    rear_m = locations.select(pl.max("y_m") + pl.min("y_m")).item()
    along_the_walk = pl.when(pl.col("x_m").rank("dense") % 2 == 0).then(-pl.col("y_m")).otherwise("y_m")
    places = locations.select("location", "x_m", "y_m", along=along_the_walk)
    homes = tables["current_layout"].unique("sku", keep="first", maintain_order=True).join(places, on="location")
    picks = (
        tables["orders"]
        .filter(pl.col("date").is_between(end - timedelta(DAYS), end, closed="left"), pl.col("cases") < 20)
        .join(homes, on="sku", maintain_order="left")
        .with_columns(tour_id=pl.int_range(pl.len()).over("date") // LINES_A_TOUR + 1)
        .sort("date", "tour_id", "x_m", "along", maintain_order=True)
    )
    x_m, y_m, tour, cases = (picks[name].to_numpy() for name in ("x_m", "y_m", "tour_id", "cases"))
    last_x_m = np.roll(x_m, 1)
    last_y_m = np.roll(y_m, 1)
    round_the_end_m = np.minimum(y_m + last_y_m, 2 * rear_m - y_m - last_y_m) + np.abs(x_m - last_x_m)
    metres = np.where(x_m == last_x_m, np.abs(y_m - last_y_m), round_the_end_m)
    picker = tour % PICKERS
    pace = np.linspace(0.9, 1.1, PICKERS)[picker] * rng.gamma(12, 1 / 12, picks.height)
    seconds = pace * (metres * 3.6 / speed_km_h + LINE_S + case_s * cases)
    is_delayed = (rng.random(picks.height) < INTERRUPTED_SHARE) | (tour != np.roll(tour, 1))
    seconds += is_delayed * rng.exponential(200, picks.height)
    elapsed = pl.duration(hours=6, seconds=pl.col("seconds").cum_sum().over("date", "picker").round())
    return (
        picks.with_columns(seconds=seconds, picker=picker + 1)
        .select(
            (pl.col("date").cast(pl.Datetime) + elapsed).dt.strftime("%F %T").alias("time"),
            pl.format("generated {}", "picker").alias("picker"),
            *("location", "sku", "cases", "tour_id"),
        )
        .sort("time", maintain_order=True)
    )
