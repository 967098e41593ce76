"""The table of how each SKU's stock would behave, worked out from its days of demand.

For each capacity it also chooses the minimum with the least work, so that the search sizes positions for that minimum.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from slotting_pipeline.compiled.records import records
from slotting_pipeline.search.daily_demand import DailyDemand
from slotting_pipeline.search.refill_policies import DAY_FROM_PARTLY_FULL, Day, Supply, day_from_full
from slotting_pipeline.search.stock_table import (
    CAPACITIES,
    COLUMNS,
    STOCK,
    TURNS,
    StockTable,
    column_of,
    demand_levels,
)
from slotting_pipeline.travel.loads import CRUMB
from slotting_pipeline.work_model import WorkModel

MIN_SHARES = np.array([0, 0.02, 0.06, 0.12, 0.18, 0.25, 0.35, 0.5, 0.7, 0.95])
"""The minimums to choose from, as shares of a turn."""
AMPLE_DAYS = 50
"""A capacity for so many of the largest days behaves like any larger one."""


class _Served(NamedTuple):
    """The demand that positions of one capacity serve."""

    line_share: np.ndarray
    unit_share: np.ndarray
    """Both by SKU."""
    days: csr_array
    """The weight of each SKU's days, by the column of their size."""


class _Refills(NamedTuple):
    """Those of a period."""

    total: np.ndarray
    always_urgent: np.ndarray
    """Those that even full positions would need."""
    urgent_by_chance: np.ndarray
    """Those that are urgent because the turn in use was low."""


def stock_table(demand: DailyDemand, cases: np.ndarray, work: WorkModel, refill_s: float, spread: float) -> StockTable:
    """`cases` are each SKU's in a period, and `refill_s` is the time of a typical refill with its trip."""
    count = len(cases)
    units = cases * demand.units_per_case
    has_minimums = work.refill_policy == "min_max"
    shares = MIN_SHARES if has_minimums else MIN_SHARES[:1]
    turns = np.array(TURNS[:1] if work.refill_policy == "when_empty" else TURNS)
    largest_day = (np.bincount(demand.line_day, demand.line_units) * np.maximum(demand.growth, 1)).max()
    sizes = np.maximum(1, np.round(CAPACITIES[: column_of(largest_day) + 1, None] * demand_levels(spread)))
    columns = column_of(AMPLE_DAYS * largest_day) + 1

    entries = records(STOCK, (count, len(turns), columns))
    min_share = np.zeros(entries.shape, np.float16)
    served = _served(demand, np.inf, len(sizes))
    for column, capacity in enumerate(CAPACITIES[:columns].round()):
        if work.from_reserve and (column == 0 or served.line_share.min() < 1):
            served = _served(demand, capacity, len(sizes))
        turn = np.maximum(capacity / turns, 1)[:, None]
        supply = Supply(turn, capacity - turn, np.floor(turn * shares))
        choices = _refills(served, sizes, supply, work, units * served.unit_share)
        choice_s = choices.total * refill_s + (choices.always_urgent + choices.urgent_by_chance) * work.rates.urgent
        best = choice_s.argmin(axis=2, keepdims=True)
        refills = _Refills(*(np.take_along_axis(values, best, axis=2)[:, :, 0] for values in choices))
        # Positions start full, which spares a slow SKU most of the times that it would run dry by chance.
        from_full = np.where(refills.total > 1, 1 - 0.5 / np.maximum(refills.total, 1), refills.total / 2)
        entry = entries[:, :, column]
        entry["served"] = served.line_share[:, None]
        entry["refill_factor"] = _ratio(refills.total * turn.T, units[:, None])
        entry["urgent_refills"] = refills.always_urgent + refills.urgent_by_chance * from_full
        min_share[:, :, column] = shares[best[:, :, 0]]

    # So far the columns stand for units. A case of several units lies so many columns further on.
    own_columns = np.minimum(np.arange(COLUMNS) + column_of(demand.units_per_case)[:, None, None], columns - 1)
    entries, min_share = (np.take_along_axis(table, own_columns, axis=2) for table in (entries, min_share))
    return StockTable(entries, min_share, demand.units_per_case)


def _served(demand: DailyDemand, capacity: float, columns: int) -> _Served:
    """Larger lines than `capacity` are left to the reserve."""
    count = len(demand.units_per_case)
    days = len(demand.sku)
    fits = demand.line_units <= capacity + CRUMB

    def share(of_lines: np.ndarray) -> np.ndarray:
        weights = demand.weight[demand.line_day] * of_lines
        sku = demand.sku[demand.line_day]
        return np.bincount(sku, weights * fits, count) / np.bincount(sku, weights, count)

    units = np.bincount(demand.line_day, demand.line_units * fits, days)
    cell = demand.sku * columns + column_of(units * demand.growth)
    weights = np.bincount(cell, demand.weight * (units > 0), count * columns).reshape(count, columns)
    return _Served(share(np.ones(1)), share(demand.line_units), csr_array(weights))


def _refills(served: _Served, sizes: np.ndarray, supply: Supply, work: WorkModel, units: np.ndarray) -> _Refills:
    """The arrays are by SKU, number of turns and minimum. `units` are those that each SKU's positions serve."""
    demand = sizes[:, :, None, None]
    shape = (*sizes.shape, *supply.minimum.shape)
    units = units[:, None, None]
    day_weights = served.days.sum(axis=1)[:, None]

    def mean_of_days(values: np.ndarray) -> np.ndarray:
        # A sparse product, since the rounding of a dense one can follow the number of cores.
        by_size = np.broadcast_to(values, shape).mean(axis=1).reshape(len(sizes), -1)
        return _ratio(served.days @ by_size, day_weights).reshape(-1, *supply.minimum.shape)

    full = Day(*map(mean_of_days, day_from_full(demand, supply)))
    partly = Day(*map(mean_of_days, DAY_FROM_PARTLY_FULL[work.refill_policy](demand, supply)))
    starts_full = _ratio(partly.ends_full, 1 - full.ends_full + partly.ends_full)
    day = Day(*(other + starts_full * (one - other) for one, other in zip(full, partly, strict=True)))
    # Whatever is picked must be brought, and a refill brings a turn less what was left in it.
    refills = units / (supply.turn - _ratio(day.leftover, day.refills))
    days = _ratio(units, mean_of_days(demand))
    by_chance = refills * _ratio(day.urgent_refills - full.urgent_refills, day.refills)
    return _Refills(refills, days * full.urgent_refills, by_chance)


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return part / np.maximum(whole, 1e-30)
