"""The picking that a layout must serve in one period."""

from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.demand.history import NEARLY_COMPLETE, History
from slotting_pipeline.demand.periods import Period
from slotting_pipeline.search.newcomers import Newcomers, expected_newcomers
from slotting_pipeline.search.parameters import Parameters
from slotting_pipeline.search.pieces import CASES, Parts, cases_by_part, no_parts, part_shares, picks_by_part
from slotting_pipeline.search.urgent_refills import urgent_refill_table
from slotting_pipeline.search.waiting_prices import SampledDays, sample_days
from slotting_pipeline.travel.loads import (
    CRUMB,
    Loads,
    handling_seconds,
    loose_pieces,
    make_loads,
    picks_by_tour,
    split_pallets,
    tour_starts,
)
from slotting_pipeline.travel.routing import ROUTINGS
from slotting_pipeline.warehouse.site import Site


class Tours(NamedTuple):
    """The picks of tour t run from `start[t]` to `start[t + 1]`."""

    start: np.ndarray
    sku: np.ndarray
    phase: np.ndarray
    """Its fraction is where in its round of pick faces the SKU's stock stands. Its whole part is from `pieces.py`."""
    weight: np.ndarray
    """How many such tours a period has."""


class Workload(NamedTuple):
    """Arrays are by SKU, for one period."""

    tours: Tours
    visits: np.ndarray
    """Tours that stop for it."""
    lines: np.ndarray
    """Picked in tours. A cart may pick several at one stop."""
    exit_trips: np.ndarray
    """One-way trips between the SKU and an exit, outside tours."""
    cases: np.ndarray
    urgent_refills: np.ndarray
    """By SKU and capacity."""
    handling_s: np.ndarray
    """That pickers stand at its pick faces."""
    days: SampledDays | None
    """None where nobody can wait."""
    parts: Parts
    """Empty where no location has a `pick_unit`, or no pieces are ordered."""


def make_workload(
    site: Site, period: Period, history: History, demand: pl.DataFrame, parameters: Parameters
) -> Workload:
    """Returns the history's work, scaled to the forecast in `demand`. Only SKUs that get a position have any."""
    count = site.skus.height
    is_wanted = wanted_skus(site, demand)
    loads = make_loads(site, history.weighted_orders)
    loads = Loads(*(column[is_wanted[loads.sku]] for column in loads))
    forecast = site.by_sku(demand, "cases_per_day") * is_wanted * _working_days(period, history)
    # The forecast counts the whole pallets that a cart leaves to the reserve.
    ordered = site.by_sku(history.weighted_orders.group_by("sku").agg(pl.sum("cases")), "cases") * is_wanted
    picked = np.bincount(loads.sku, loads.cases, count)
    forecast *= np.where(ordered > 0, picked / np.maximum(ordered, 1e-9), 1).round(9)
    weight = loads.weight * forecast.sum() / ((loads.weight * loads.cases).sum() or 1)
    seen = np.bincount(loads.sku, weight * loads.cases, count)
    trend = 1 + parameters.forecast_share * (forecast / np.maximum(seen, 1e-9) - 1).clip(max=3)
    lines, tour = picks_by_tour(site, loads, is_wanted)
    stop = tour * count + loads.sku[lines]
    stops = np.sort(np.unique(stop, return_index=True)[1])
    pallets, loose = split_pallets(loads.cases, site.cases_per_pallet[loads.sku])
    routing = site.settings.travel.routing
    trips = ROUTINGS[routing].ways * pallets + (routing == "direct") * np.ceil(loose)
    line_s = handling_seconds(loose > 0, np.ceil(loose - CRUMB), site.settings)
    rates = [trend * np.bincount(loads.sku[picks], weight[picks], count) for picks in (lines[stops], lines)]
    rates += [trend * np.bincount(loads.sku, weight * values, count) for values in (trips, line_s, loads.cases)]
    newcomers = expected_newcomers(loads, is_wanted & (not history.is_hindsight), period.days)
    order_lines = trend * np.bincount(loads.sku, weight, count)
    if not history.is_hindsight:
        rates = _with_allowance(rates, is_wanted, parameters)
    rates = [newcomers.with_demand(values, order_lines) for values in rates]
    # New SKUs take their picks from the others. Those keep their cases, so that none is left short of room.
    for picks in rates[:-1] if newcomers.share else ():
        picks[seen > 0] *= 1 - newcomers.share
    visits, picked_lines, exit_trips, handling_s, cases = rates

    def urgent_refills(line_cases: np.ndarray) -> np.ndarray:
        days, at = np.unique(loads.day * count + loads.sku, return_inverse=True)
        day_weight = np.bincount(at, weight) / np.maximum(np.bincount(at), 1)
        spread = parameters.daily_spread * (not history.is_hindsight)
        day_cases = np.bincount(at, line_cases) * trend[days % count]
        table = urgent_refill_table(days % count, day_cases, day_weight, count, spread)
        return newcomers.with_demand(table, order_lines)

    parts = no_parts()
    part = np.full(len(stops), CASES)
    if site.has_pick_units and loose_pieces(loads.cases).any():
        urgent_by_part = np.stack([urgent_refills(own) for own in cases_by_part(loads)], axis=1)
        parts = Parts(part_shares(site, loads, lines, stop), urgent_by_part)
        stops, part = picks_by_part(site, loads, lines, stop)
    stops = stops[:0] if routing == "direct" else stops  # Every case is then its own trip.
    tours = _tours(site, loads.sku[lines[stops]], part, tour[stops], weight[lines[stops]], cases, parameters)
    tours = _with_unseen_skus(tours, newcomers, parameters)
    days = sample_days(loads, forecast.sum()) if site.has_waiting and len(loads.sku) else None
    return Workload(
        tours, visits, picked_lines, exit_trips, cases, urgent_refills(loads.cases), handling_s, days, parts
    )


def wanted_skus(site: Site, demand: pl.DataFrame) -> np.ndarray:
    """Returns whether each SKU gets a position."""
    return (
        site.by_sku(demand.with_columns(wanted=pl.col("status").is_in(["ordered", "new"])), "wanted").astype(bool)
        & site.fits_somewhere
    )


def _working_days(period: Period, history: History) -> float:
    """Of the period, going by the share of days that were worked since the planning orders begin."""
    days = history.working_days(history.window)
    window = history.window
    first = window.start if history.is_hindsight or days[0] < window.start + NEARLY_COMPLETE else days[0]
    return len(days) * period.days / (window.end - first).days


def _with_allowance(rates: list[np.ndarray], is_wanted: np.ndarray, parameters: Parameters) -> list[np.ndarray]:
    """Without it, slow and new SKUs would be put just anywhere. The last of `rates` are the cases."""
    cases = rates[-1]
    if not cases.any():
        return rates
    is_slow = (cases > 0) & (cases <= np.median(cases[cases > 0]))
    # In units of an average SKU of the slower half, whose orders are small.
    allowance = is_wanted * parameters.allowance_share * cases.sum() / (is_wanted.sum() * cases[is_slow].mean())
    return [values + allowance * values[is_slow].mean() for values in rates]


def _tours(
    site: Site,
    sku: np.ndarray,
    part: np.ndarray,
    tour: np.ndarray,
    weight: np.ndarray,
    cases: np.ndarray,
    parameters: Parameters,
) -> Tours:
    """The arrays are by pick, but for `cases`, which is by SKU. Identical tours become one, with their weights."""
    if not len(sku):
        return Tours(np.zeros(1, np.int64), sku, np.zeros(0, np.float32), np.zeros(0))
    start = tour_starts(tour)
    codes = np.random.default_rng(0).integers(2**63, size=(3, len(cases)), dtype=np.uint64)
    fills = np.ceil(cases / np.maximum(site.capacity.max(axis=1), 1)).clip(1, parameters.most_tour_copies)
    alike = pl.DataFrame(
        {
            "code": np.add.reduceat(codes[part, sku], start[:-1]),
            "copies": np.maximum.reduceat(fills[sku], start[:-1]),
            "weight": weight[start[:-1]],
        }
    ).with_row_index()
    copy = pl.int_range(pl.len()).over("code") % pl.col("copies")
    first = alike.with_columns(copy=copy).select(pl.min("index").over("code", "copy")).to_series().to_numpy()
    is_kept = first == np.arange(len(first))
    sizes = np.diff(start)
    sku, part = (column[np.repeat(is_kept, sizes)] for column in (sku, part))
    # The golden ratio spreads each SKU's picks evenly over its pick faces.
    picks = pl.DataFrame({"sku": sku, "part": part})
    turn = picks.select(pl.int_range(pl.len()).over("sku", "part")).to_series().to_numpy()
    phase = (part + np.minimum((turn + 0.5) * (5**0.5 - 1) / 2 % 1, 1 - 1e-6)).astype(np.float32)
    weights = np.bincount(first, alike["weight"].to_numpy(), len(first))[is_kept]
    return Tours(np.r_[0, np.cumsum(sizes[is_kept])], sku, phase, weights)


def _with_unseen_skus(tours: Tours, newcomers: Newcomers, parameters: Parameters) -> Tours:
    """Their share of the picks goes to them, at random, or counting the tours would find them free to stand anywhere.

    A short history is first copied, so that each has enough picks for its place not to follow chance.
    """
    if not newcomers.share or not len(tours.sku):
        return tours
    picks = len(tours.sku)
    copies = min(max(parameters.few_picks // picks, 1), parameters.most_tour_copies)
    sku = np.tile(tours.sku, copies)
    rng = np.random.default_rng(0)
    given = rng.permutation(len(sku))[: round(newcomers.share * len(sku))]
    sku[given] = np.resize(newcomers.unseen, len(given))
    start = np.r_[0, np.cumsum(np.tile(np.diff(tours.start), copies))]
    return Tours(start, sku, np.tile(tours.phase, copies), np.tile(tours.weight / copies, copies))
