"""The picking that a layout must serve in one period."""

from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.demand.history import NEARLY_COMPLETE, History
from slotting_pipeline.demand.periods import Period
from slotting_pipeline.search.daily_demand import daily_demand
from slotting_pipeline.search.newcomers import expected_newcomers
from slotting_pipeline.search.parameters import Parameters
from slotting_pipeline.search.pieces import CASES, PIECES, Parts, cases_by_part, no_parts, part_shares
from slotting_pipeline.search.stock_model import stock_table
from slotting_pipeline.search.stock_table import StockTable, plain_stock_table
from slotting_pipeline.search.tour_source import TourSource, tour_picks
from slotting_pipeline.search.tours import Tours
from slotting_pipeline.search.urgent_refills import urgent_refill_table
from slotting_pipeline.search.waiting_prices import SampledDays, sample_days
from slotting_pipeline.travel.loads import (
    CRUMB,
    Loads,
    handling_seconds,
    loose_pieces,
    make_loads,
    on_carts,
    split_pallets,
)
from slotting_pipeline.travel.reserve_picks import without_whole_pallets
from slotting_pipeline.travel.routing import ROUTINGS
from slotting_pipeline.warehouse.site import Site


class Workload(NamedTuple):
    """Arrays are by SKU, for one period."""

    tours: Tours
    renewed_tours: TourSource | None
    """Where carts follow the layout, this gives the tours for each. `tours` are then those of carts in turn."""
    visits: np.ndarray
    """Tours that stop for it."""
    lines: np.ndarray
    """Picked in tours. A cart may pick several at one stop."""
    exit_trips: np.ndarray
    """One-way trips between the SKU and an exit, outside tours."""
    cases: np.ndarray
    """That are not in whole pallets which come from the reserve."""
    stock: StockTable
    handling_s: np.ndarray
    """That pickers stand at its pick faces."""
    days: SampledDays | None
    """None where nobody can wait."""
    parts: Parts
    """Empty where no location has a `pick_unit`, or no pieces are ordered."""
    stock_by_part: tuple[StockTable, ...]
    most_stock: np.ndarray
    """The cases that sell within its shelf life. Its positions are filled with no more."""
    is_optional: np.ndarray
    """Whether it may be left to the reserve, without any position."""
    reserve_pallets: float
    """The whole pallets of all SKUs that are picks from the reserve."""


def make_workload(
    site: Site, period: Period, history: History, demand: pl.DataFrame, parameters: Parameters
) -> Workload:
    """Returns the history's work, scaled to the forecast in `demand`. Only SKUs that get a position have any."""
    count = site.skus.height
    work = site.work
    is_wanted = wanted_skus(site, demand)
    whole_lines = make_loads(site, history.weighted_orders)
    reserve_pallets = np.zeros(len(whole_lines.sku))
    if work.from_reserve:
        whole_lines, reserve_pallets = without_whole_pallets(site, whole_lines)
    loads = on_carts(site, whole_lines, work.batching)
    loads = loads.lines(is_wanted[loads.sku])
    working_days = _working_days(period, history)
    forecast = site.by_sku(demand, "cases_per_day") * is_wanted * working_days
    most_stock = _most_stock(site, forecast / history.forecast_days(period))
    # The forecast counts the whole pallets that are left to the reserve.
    ordered = site.by_sku(history.weighted_orders.group_by("sku").agg(pl.sum("cases")), "cases") * is_wanted
    in_tours = np.bincount(loads.sku, loads.cases, count)
    forecast_per_ordered_case = forecast / np.maximum(ordered, 1e-9)
    forecast *= np.where(ordered > 0, in_tours / np.maximum(ordered, 1e-9), 1).round(9)
    weight = loads.weight * forecast.sum() / ((loads.weight * loads.cases).sum() or 1)
    seen = np.bincount(loads.sku, weight * loads.cases, count)
    trend = 1 + parameters.forecast_share * (forecast / np.maximum(seen, 1e-9) - 1).clip(max=3)
    picked = tour_picks(site, loads, is_wanted)
    lines = picked.line
    pallets, loose = split_pallets(loads.cases, site.cases_per_pallet[loads.sku])
    routing = site.settings.travel.routing
    trips = ROUTINGS[routing].ways * pallets + (routing == "direct") * np.ceil(loose)
    line_s = handling_seconds(loose > 0, np.ceil(loose - CRUMB), site.settings)
    rates = [trend * np.bincount(loads.sku[picks], weight[picks], count) for picks in (lines[picked.first], lines)]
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
    spread = parameters.daily_spread * (not history.is_hindsight)
    prior_days = parameters.prior_days * (not history.is_hindsight)

    def stock_of(part: int | None, period_cases: np.ndarray) -> StockTable:
        """Of one part of the demand, or of all."""
        if work.refill_policy == "when_empty" and not work.from_reserve:
            days, at = np.unique(loads.day * count + loads.sku, return_inverse=True)
            day_weight = np.bincount(at, weight) / np.maximum(np.bincount(at), 1)
            day_cases = np.bincount(at, _part_of(loads, part).cases) * trend[days % count]
            urgent_refills = urgent_refill_table(days % count, day_cases, day_weight, count, spread)
            return plain_stock_table(newcomers.with_demand(urgent_refills, order_lines))
        daily = daily_demand(site, _part_of(whole_lines, part), period_cases, working_days, prior_days)
        return stock_table(daily, period_cases, work, _typical_refill_s(site), spread)

    parts = no_parts()
    stock_by_part: tuple[StockTable, ...] = ()
    has_parts = site.has_pick_units and bool(loose_pieces(loads.cases).any())
    if has_parts:
        shares = part_shares(site, loads, lines, picked.stop)
        stock_by_part = tuple(stock_of(number, cases * shares["cases"][:, number]) for number in (CASES, PIECES))
        parts = Parts(shares, np.stack([table.entries for table in stock_by_part], axis=1))
    source = TourSource(site, loads._replace(weight=weight), picked, is_wanted, cases, has_parts, newcomers, parameters)
    return Workload(
        tours=source.fixed_tours(),
        renewed_tours=source if work.batching == "nearest" else None,
        visits=visits,
        lines=picked_lines,
        exit_trips=exit_trips,
        cases=cases,
        stock=stock_of(None, cases),
        handling_s=handling_s,
        days=sample_days(loads, forecast.sum()) if site.has_waiting and len(loads.sku) else None,
        parts=parts,
        stock_by_part=stock_by_part,
        most_stock=most_stock,
        is_optional=is_wanted & ~site.is_pinned & work.from_reserve,
        reserve_pallets=float((reserve_pallets * forecast_per_ordered_case[whole_lines.sku]).sum()),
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


def _part_of(loads: Loads, part: int | None) -> Loads:
    return loads if part is None else loads._replace(cases=cases_by_part(loads)[part])


def _most_stock(site: Site, cases_per_calendar_day: np.ndarray) -> np.ndarray:
    selling = np.floor(cases_per_calendar_day * site.skus["shelf_life_days"].to_numpy() + 1e-6)
    return np.where(np.isnan(selling), np.inf, np.maximum(selling, 1))


def _typical_refill_s(site: Site) -> float:
    trip_m = ROUTINGS[site.settings.travel.routing].ways * site.building.refill_trip_m.mean() / 2
    return float(site.work.rates.refill + site.work.rates.travel * trip_m)
