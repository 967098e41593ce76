"""Periods that follow the seasons in the orders, as in the paper's Figure 2."""

from itertools import combinations

import numpy as np
import polars as pl

from slotting_pipeline.errors import InputError, listed

MONTHS = range(1, 13)


def family_seasons(monthly: pl.DataFrame, skus: pl.DataFrame) -> np.ndarray:
    """Cases a working day, by month of the year and family."""
    month = pl.col("month").dt.month()
    days = dict(monthly.unique("month").group_by(month).agg(pl.col("working_days").sum()).rows())
    if missing := [number for number in MONTHS if number not in days]:
        raise InputError(f"Seasons need orders in all twelve months, and month {listed(missing)} has none. Add a year.")
    families = sorted(set(skus["family"]))
    rates = np.zeros((12, len(families)))
    for number, family, cases in monthly.join(skus, on="sku").group_by(month, "family").agg(pl.sum("cases")).rows():
        rates[number - 1, families.index(family)] = cases / days[number]
    return rates


def best_start_months(rates: np.ndarray, count: int) -> tuple[tuple[int, ...], float]:
    """The cut of the year into `count` runs with the least variance inside them, and the share of it explained."""
    best = min(combinations(MONTHS, count), key=lambda starts: _variance_within(rates, starts))
    total = _variance_within(rates, (1,))
    return best, 1 - _variance_within(rates, best) / total if total else 1.0


def _variance_within(rates: np.ndarray, starts: tuple[int, ...]) -> float:
    runs = np.split(np.roll(rates, 1 - starts[0], axis=0), [start - starts[0] for start in starts[1:]])
    return round(sum(float(((run - run.mean(axis=0)) ** 2).sum()) for run in runs), 9)
