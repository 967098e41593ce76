"""The minimum and the maximum of each position of a layout."""

import numpy as np

from slotting_pipeline.search.stock_table import TURNS, StockTable, column_of
from slotting_pipeline.search.workload import Workload
from slotting_pipeline.travel.rotation import make_rotation, supplies_of
from slotting_pipeline.warehouse.layouts import Slots, has_both_faces, no_levels
from slotting_pipeline.warehouse.site import Site


def with_levels(site: Site, workload: Workload, slots: Slots) -> Slots:
    """Returns the layout with the levels that the search has counted on.

    Only `min_max` chooses minimums. Under another policy a position keeps any of its own, and has a maximum only where
    it had one, or where shelf life calls for one.
    """
    own = slots.levels or no_levels(len(slots.sku))
    levels = no_levels(len(slots.sku))
    levelled = slots._replace(levels=levels)
    held, supply = supplies_of(site, slots)
    fitting = site.cases_at(slots.sku[held], held) * site.positions.turns[held]
    maximum = _within_shelf_life(slots.sku[held], fitting, workload.most_stock)
    if site.work.refill_policy != "min_max":
        levels.max_cases[held] = np.where((maximum == fitting) & np.isnan(own.max_cases[held]), np.nan, maximum)
        levels.min_cases[held] = np.minimum(own.min_cases[held], maximum)
        return levelled
    levels.max_cases[held] = maximum
    rotation = make_rotation(site, levelled, 0)
    capacity = rotation.capacity[supply]
    turns = np.diff(rotation.start)[supply]
    part, sku = np.divmod(supply, site.skus.height)
    is_split = has_both_faces(site, slots)[sku] & bool(workload.stock_by_part)
    tables = [(workload.stock, ~is_split)]
    tables += [(table, is_split & (part == number)) for number, table in enumerate(workload.stock_by_part)]
    for table, its in tables:
        levels.min_cases[held[its]] = _minimums(table, sku[its], capacity[its], turns[its], maximum[its])
    levels.min_cases[held[site.building.is_floor[site.positions.location[held]]]] = 0
    return levelled


def _within_shelf_life(sku: np.ndarray, fitting: np.ndarray, most_stock: np.ndarray) -> np.ndarray:
    """Each position gets one case and a share of the rest. With too few for that, each gets a part of a case."""
    positions = np.bincount(sku)[sku]
    total = np.bincount(sku, fitting)[sku]
    allowed = np.minimum(most_stock[sku], total)
    share = (allowed - positions) / np.maximum(total - positions, 1)
    whole_cases = 1 + np.floor((fitting - 1) * share + 1e-9)
    return np.where(allowed >= positions, whole_cases, allowed / positions)


def _minimums(
    table: StockTable, sku: np.ndarray, capacity: np.ndarray, turns: np.ndarray, maximum: np.ndarray
) -> np.ndarray:
    """The arrays are by position, and `capacity` and `turns` are those of its supply."""
    row = np.abs(np.log(turns[:, None] / TURNS)).argmin(axis=1)
    share = table.min_share[sku, row, column_of(capacity)].astype(float).round(2)
    units = table.units_per_case[sku]
    return (np.floor(share * maximum * units + 1e-9) / units).round(6)
