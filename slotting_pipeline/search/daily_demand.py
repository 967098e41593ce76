"""The days of demand to expect of each SKU: its own, and a few that are typical of all SKUs."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.travel.loads import CRUMB, Loads, loose_pieces
from slotting_pipeline.warehouse.site import Site

TYPICAL_DAYS = 16
UNITS_WITHOUT_A_PACK_SIZE = 64


class DailyDemand(NamedTuple):
    """A day here is one SKU's demand on one date."""

    line_day: np.ndarray
    line_units: np.ndarray
    """Both by line."""
    sku: np.ndarray
    weight: np.ndarray
    growth: np.ndarray
    """All three by day. `growth` is how much larger such a day is expected to be in the period."""
    units_per_case: np.ndarray
    """By SKU. It is 1 where only whole cases are ordered."""


def daily_demand(site: Site, loads: Loads, cases: np.ndarray, working_days: float, prior_days: float) -> DailyDemand:
    """`cases` are each SKU's in a period of so many `working_days`. The typical days together count `prior_days`."""
    count = site.skus.height
    loads = loads.lines(loads.cases > CRUMB)
    has_pieces = np.bincount(loads.sku, loose_pieces(loads.cases), count) > 0
    packs = site.skus["units_per_case"].replace(1, None).fill_null(UNITS_WITHOUT_A_PACK_SIZE).to_numpy()
    units_per_case = np.where(has_pieces, packs, 1)
    line_units = loads.cases * units_per_case[loads.sku]

    keys, line_day = np.unique(loads.day * count + loads.sku, return_inverse=True)
    sku = keys % count
    weight = np.bincount(line_day, loads.weight) / np.maximum(np.bincount(line_day), 1)
    growth = _growth(loads, sku, weight, cases / working_days)

    typical_units = _typical_lines(loads.sku, line_units, count).ravel()
    # A SKU without orders has only these days, so they always count a little.
    typical_weight = max(prior_days, 1e-6) / TYPICAL_DAYS * (weight.mean() if len(weight) else 1)
    return DailyDemand(
        line_day=np.r_[line_day, len(sku) + np.arange(len(typical_units))],
        line_units=np.r_[line_units, typical_units],
        sku=np.r_[sku, np.repeat(np.arange(count), TYPICAL_DAYS)],
        weight=np.r_[weight, np.full(len(typical_units), typical_weight)],
        growth=np.r_[growth[sku], np.ones(len(typical_units))],
        units_per_case=units_per_case,
    )


def _growth(loads: Loads, sku: np.ndarray, weight: np.ndarray, cases_per_day: np.ndarray) -> np.ndarray:
    """By SKU. More demand makes larger days for one that sells every day, and more days for one that seldom does."""
    count = len(cases_per_day)
    _, date, lines = np.unique(loads.day, return_inverse=True, return_counts=True)
    all_days = (np.bincount(date, loads.weight) / np.maximum(lines, 1)).sum() or 1
    share_of_days = np.minimum(np.bincount(sku, weight, count) / all_days, 1)
    seen_per_day = np.bincount(loads.sku, loads.weight * loads.cases, count) / all_days
    return (cases_per_day / np.maximum(seen_per_day, 1e-9)) ** share_of_days


def _typical_lines(sku: np.ndarray, units: np.ndarray, count: int) -> np.ndarray:
    """Returns sizes by SKU. They lie round its usual size, as widely as all lines lie round their own SKU's."""
    if not len(sku):
        return np.ones((count, TYPICAL_DAYS))
    sizes = np.log(units)
    lines = np.bincount(sku, minlength=count)
    sums = np.bincount(sku, sizes, count)
    usual_of_all = (sums[lines > 0] / lines[lines > 0]).mean()
    usual = (sums + usual_of_all) / (lines + 1)
    deviations = np.quantile(sizes - usual[sku], (np.arange(TYPICAL_DAYS) + 0.5) / TYPICAL_DAYS)
    return np.maximum(1, np.exp(usual[:, None] + deviations).round())
