"""Where stock may stand under the safety limits. A pick face is in breach if it breaks one of them where it is."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.warehouse.layouts import FREE, Slots
from slotting_pipeline.warehouse.safety_limits import ROUNDING_KG
from slotting_pipeline.warehouse.site import Site


class Stock(NamedTuple):
    """Arrays by pick face."""

    sku: np.ndarray
    position: np.ndarray


def stock_of(site: Site, slots: Slots) -> Stock:
    """Nothing is known of SKUs that the master lacks, so they are left out."""
    held = np.flatnonzero((slots.sku != FREE) & (slots.sku < site.skus.height))
    return Stock(slots.sku[held], held)


def full_kg(site: Site, stock: Stock) -> np.ndarray:
    """Returns the weight of each pick face when it holds all that fits."""
    return site.cases_at(*stock) * site.positions.turns[stock.position] * site.case_weight_kg[stock.sku]


def bay_of(site: Site, position: np.ndarray) -> np.ndarray:
    return site.safety_limits.bay[site.positions.location[position]]


def room_kg(site: Site, stock: Stock) -> np.ndarray:
    """Returns by bay what more it may carry. That is negative where it is overloaded."""
    limits = site.safety_limits
    if not limits.limits_bays:
        return limits.bay_max_kg
    loads = np.bincount(bay_of(site, stock.position), full_kg(site, stock), len(limits.bay_max_kg))
    return limits.bay_max_kg - loads + ROUNDING_KG


def forbidden_neighbours(site: Site, stock: Stock) -> np.ndarray:
    """Returns by pick face how many others it is too near to."""
    limits = site.safety_limits
    location = site.positions.location[stock.position]
    group = limits.group[stock.sku]
    return limits.neighbours(stock.sku, location)[limits.spot[location], group] - limits.conflicts[group, group]


def in_breach(site: Site, stock: Stock) -> np.ndarray:
    """By pick face."""
    is_overloaded = room_kg(site, stock) < 0
    return (forbidden_neighbours(site, stock) > 0) | is_overloaded[bay_of(site, stock.position)]


def skus_in_breach(site: Site, slots: Slots) -> np.ndarray:
    """By SKU."""
    stock = stock_of(site, slots)
    return np.isin(np.arange(site.skus.height), stock.sku[in_breach(site, stock)])


def is_safe(site: Site, slots: Slots, before: Slots | None = None) -> bool:
    """Returns whether no pick face is in breach, besides those that stand as they did `before`."""
    if not site.safety_limits.are_set:
        return True
    stock = stock_of(site, slots)
    has_moved = True if before is None else before.sku[stock.position] != stock.sku
    return not (in_breach(site, stock) & has_moved).any()


def safe_positions(site: Site, slots: Slots, sku: int) -> np.ndarray:
    """Returns by position whether the SKU could have it too, in place of any SKU that stands there."""
    limits = site.safety_limits
    location = site.positions.location
    is_allowed = np.ones(len(location), bool)
    if limits.is_hazardous[sku]:
        stock = stock_of(site, slots)
        group = limits.group[sku]
        neighbours = limits.neighbours(stock.sku, location[stock.position])[limits.spot[location], group]
        neighbours[stock.position] -= limits.conflicts[group, limits.group[stock.sku]]
        is_allowed &= neighbours == 0
    if limits.limits_bays:
        stock = stock_of(site, slots)
        room = room_kg(site, stock)[limits.bay[location]]
        room[stock.position] += full_kg(site, stock)
        is_allowed &= full_kg(site, Stock(np.full(len(location), sku), np.arange(len(location)))) <= room
    return is_allowed
