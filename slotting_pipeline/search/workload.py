"""The picking that a layout must serve, scaled to one average tour."""

from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.demand.history import History
from slotting_pipeline.travel.loads import NO_TOUR, make_loads, pack_tours, tour_starts
from slotting_pipeline.travel.routing import ROUTINGS
from slotting_pipeline.warehouse.site import Site

# In units of the demand of an average SKU from the slower half.
SLOW_ALLOWANCE, NEW_ALLOWANCE = 0.5, 1.0
MOST_ALLOWANCE_SHARE = 0.15


class Tours(NamedTuple):
    """The picks of tour t run from `start[t]` to `start[t + 1]`."""

    start: np.ndarray
    sku: np.ndarray
    phase: np.ndarray
    """From 0 up to 1: where in its round of positions the SKU's stock stands at this pick."""
    weight: np.ndarray


class Workload(NamedTuple):
    """Arrays are by SKU. The tours' weights add up to 1, and the rest is in proportion."""

    tours: Tours
    visits: np.ndarray
    exit_trips: np.ndarray
    """One-way trips between the SKU and an exit, outside tours."""
    refill_cases: np.ndarray
    """Cases taken, counted once for each way of a refill's trip."""
    cases: float
    """Of all SKUs. It turns the cost of an average tour into metres for any number of cases."""


def make_workload(site: Site, history: History, is_slotted: np.ndarray) -> Workload:
    """Under `direct` routing there are no tours: every case is its own trip."""
    loads, count = make_loads(site, history.weighted_orders), site.skus.height
    tour = pack_tours(loads, site.cases_per_pallet, is_slotted)
    lines = np.flatnonzero(tour != NO_TOUR)
    start = tour_starts(tour[lines])
    scale = float(loads.weight[lines[start[:-1]]].sum()) or 1.0
    weight, ways = loads.weight / scale, ROUTINGS[site.settings.travel.routing].ways
    pallets, loose = np.divmod(loads.cases, site.cases_per_pallet[loads.sku])
    is_direct = site.settings.travel.routing == "direct"
    if is_direct or not len(lines):
        lines, start = lines[:0], np.zeros(1, dtype=np.int64)
    # The golden ratio spreads each SKU's picks evenly over its positions.
    turn = pl.DataFrame({"sku": loads.sku[lines]}).select(pl.int_range(pl.len()).over("sku")).to_series().to_numpy()
    workload = Workload(
        Tours(start, loads.sku[lines], turn * (5**0.5 - 1) / 2 % 1, weight[lines[start[:-1]]]),
        np.bincount(loads.sku[lines], weight[lines], count).astype(float),
        np.bincount(loads.sku, weight * (ways * pallets + is_direct * loose), count),
        np.bincount(loads.sku, weight * ways * loads.cases, count),
        float((weight * loads.cases).sum()),
    )
    return workload if history.is_hindsight else _with_surprises(workload, is_slotted)


def _with_surprises(workload: Workload, is_slotted: np.ndarray) -> Workload:
    """Slow and new SKUs often sell more than they did. Without an allowance they would be put just anywhere."""
    cases = workload.refill_cases
    if not cases.any():
        return workload
    is_slow = (cases > 0) & (cases <= np.median(cases[cases > 0]))
    allowance = np.where(cases > 0, SLOW_ALLOWANCE, NEW_ALLOWANCE) * is_slotted
    allowance *= min(1, MOST_ALLOWANCE_SHARE * cases.sum() / (allowance.sum() * cases[is_slow].mean() or 1))
    visits, exit_trips, refill_cases = (
        values + allowance * values[is_slow].mean() for values in (workload.visits, workload.exit_trips, cases)
    )
    return Workload(workload.tours, visits, exit_trips, refill_cases, workload.cases)
