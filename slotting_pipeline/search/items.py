"""The things that a search moves: one item for each position that a SKU holds."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled import kernel
from slotting_pipeline.search.workload import Tours, Workload
from slotting_pipeline.travel.replay import position_cases, position_turns
from slotting_pipeline.warehouse.layouts import FREE, LEVELS, Slots
from slotting_pipeline.warehouse.site import Site


class Items(NamedTuple):
    """Sorted by SKU and division."""

    sku: np.ndarray
    division: np.ndarray
    is_on_floor: np.ndarray
    share: np.ndarray
    """Of the SKU's picks."""
    exit_trips: np.ndarray
    refill_trips: np.ndarray
    of_pick: np.ndarray


class Arrangement(NamedTuple):
    division: np.ndarray
    """By location."""
    occupant: np.ndarray
    """By position: an item, or FREE."""
    position: np.ndarray
    """By item."""

    def copy(self) -> "Arrangement":
        return Arrangement(*(array.copy() for array in self))

    def slots(self, items: Items) -> Slots:
        return Slots(self.division.copy(), np.append(items.sku, FREE)[self.occupant])


def arrangement_of(site: Site, slots: Slots) -> Arrangement:
    held = slots.held()
    held = held[slots.sku[held] < site.skus.height]
    position = held[np.lexsort((slots.division[held // LEVELS], slots.sku[held]))]
    occupant = np.full(len(slots.sku), FREE)
    occupant[position] = np.arange(len(position))
    return Arrangement(slots.division.copy(), occupant, position)


def items_of(site: Site, slots: Slots, workload: Workload) -> Items:
    position = arrangement_of(site, slots).position
    sku, division = slots.sku[position], slots.division[position // LEVELS]
    cases = position_cases(site, sku, division)
    capacity = cases * position_turns(site, position // LEVELS)
    share = capacity / np.bincount(sku, capacity)[sku]
    first = np.searchsorted(sku, np.arange(site.skus.height + 1))
    return Items(
        sku,
        division,
        site.building.is_floor[position // LEVELS],
        share,
        share * workload.exit_trips[sku],
        share * workload.refill_cases[sku] / cases,
        _deal_picks(workload.tours, first, share),
    )


@kernel
def _deal_picks(tours: Tours, first: np.ndarray, share: np.ndarray) -> np.ndarray:
    """FREE for the picks of a SKU that has no position."""
    items = np.full(len(tours.sku), FREE)
    for pick in range(len(items)):
        phase = tours.phase[pick]
        for item in range(first[tours.sku[pick]], first[tours.sku[pick] + 1]):
            items[pick] = item
            phase -= share[item]
            if phase < 0:
                break
    return items
