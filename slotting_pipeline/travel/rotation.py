"""The turns in which a layout's positions are emptied, and what each turn holds.

A **supply** is a set of a SKU's positions that are emptied in turn. Most SKUs have one, with the SKU's own number.
A SKU that has a face for pieces beside one for cases has a second for its loose pieces, numbered after all the first.
"""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.travel.loads import CRUMB
from slotting_pipeline.warehouse.layouts import Slots, has_both_faces, no_levels
from slotting_pipeline.warehouse.positions import PIECE
from slotting_pipeline.warehouse.site import Site


class Rotation(NamedTuple):
    """The turns of supply s run from `start[s]` to `start[s + 1]`. The other arrays are by turn."""

    start: np.ndarray
    position: np.ndarray
    cases: np.ndarray
    minimum: np.ndarray

    @property
    def capacity(self) -> np.ndarray:
        """By supply."""
        supplies = len(self.start) - 1
        return np.bincount(np.repeat(np.arange(supplies), np.diff(self.start)), self.cases, supplies)

    @property
    def sku_capacity(self) -> np.ndarray:
        """The cases that all of each SKU's positions hold."""
        return self.capacity.reshape(2, -1).sum(axis=0)


def supplies_of(site: Site, slots: Slots) -> tuple[np.ndarray, np.ndarray]:
    """Returns the positions of the SKUs that the master has, and the supply of each."""
    count = site.skus.height
    held = slots.held()
    held = held[slots.sku[held] < count]
    is_for_pieces = has_both_faces(site, slots)[slots.sku[held]] & (site.positions.pick_unit[held] == PIECE)
    return held, slots.sku[held] + count * is_for_pieces


def make_rotation(site: Site, slots: Slots, min_share: float) -> Rotation:
    """A position without a minimum of its own has `min_share` of what it holds."""
    table = site.positions
    held, supply = supplies_of(site, slots)
    order = np.lexsort((held, table.location[held], table.point[held], supply))
    repeats = table.turns[held[order]]
    position = np.repeat(held[order], repeats)
    supply = np.repeat(supply[order], repeats)

    levels = slots.levels or no_levels(len(table))
    fitting = site.cases_at(slots.sku[position], position)
    # The maximum of a floor lane is that of all its pallets together.
    pallets_before = np.arange(len(position)) - np.repeat(np.cumsum(repeats) - repeats, repeats)
    cases = np.fmin(fitting, levels.max_cases[position] - pallets_before * fitting)
    is_stocked = cases > CRUMB
    position = position[is_stocked]
    supply = supply[is_stocked]
    cases = cases[is_stocked]

    location = table.location[position]
    own_minimum = levels.min_cases[position]
    minimum = np.where(np.isnan(own_minimum), np.floor(cases * min_share + 1e-9), own_minimum)
    minimum[site.building.is_floor[location]] = 0
    # A SKU's compartments in one shelf location take one turn together.
    continues = (np.diff(supply, prepend=-1) == 0) & (np.diff(location, prepend=-1) == 0)
    is_first = ~(continues & site.building.is_shelf[location])
    turn = np.cumsum(is_first) - 1
    return Rotation(
        start=np.searchsorted(supply[is_first], np.arange(2 * site.skus.height + 1)),
        position=position[is_first],
        cases=np.bincount(turn, cases).astype(float),
        minimum=np.bincount(turn, minimum).astype(float),
    )
