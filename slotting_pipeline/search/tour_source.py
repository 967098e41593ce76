"""The tours that the history's orders make. With carts of near orders, they follow the layout."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from slotting_pipeline.search.newcomers import Newcomers
from slotting_pipeline.search.parameters import Parameters
from slotting_pipeline.search.pieces import CASES, picks_by_part
from slotting_pipeline.search.tours import Tours, distinct_tours, with_unseen_skus
from slotting_pipeline.travel.batching import QUICK, with_nearest_carts
from slotting_pipeline.travel.loads import CRUMB, Loads, picks_by_tour, picks_by_zone
from slotting_pipeline.warehouse.layouts import Slots
from slotting_pipeline.warehouse.site import Site

LAYOUTS_REMEMBERED = 8


class TourPicks(NamedTuple):
    """The lines that are picked in tours, tour by tour."""

    line: np.ndarray
    tour: np.ndarray
    stop: np.ndarray
    """By pick: a number for its tour and SKU."""
    first: np.ndarray
    """The first pick of each such stop."""


def tour_picks(site: Site, loads: Loads, is_wanted: np.ndarray) -> TourPicks:
    """Zones are those of the SKUs, and not of their positions, so that most tours serve any layout."""
    if site.work.by_zone:
        line, tour = picks_by_zone(site, loads, is_wanted, site.zone_groups[loads.sku])
    else:
        line, tour = picks_by_tour(site, loads, is_wanted)
    stop = tour * site.skus.height + loads.sku[line]
    return TourPicks(line, tour, stop, np.sort(np.unique(stop, return_index=True)[1]))


class LayoutTours(NamedTuple):
    tours: Tours
    visit_shares: np.ndarray
    """By SKU: its visits, as a share of those with carts in turn. Orders for one SKU tend to share a cart."""


@dataclass(frozen=True)
class TourSource:
    site: Site
    loads: Loads
    """On carts that are filled in turn. Their weights add up to a period."""
    picks: TourPicks
    is_wanted: np.ndarray
    cases: np.ndarray
    """By SKU, in a period."""
    has_parts: bool
    newcomers: Newcomers
    parameters: Parameters
    _by_layout: dict[bytes, LayoutTours] = field(default_factory=dict)

    def fixed_tours(self) -> Tours:
        """Returns those that no layout changes."""
        return self._tours(self.picks)

    def for_layout(self, slots: Slots) -> LayoutTours:
        """Returns those of the carts that would be chosen there, with each SKU picked at its first position."""
        key = slots.sku.tobytes()
        if known := self._by_layout.get(key):
            return known
        loads = self.loads
        count = self.site.skus.height
        position = np.full(count, -1)
        held = np.flatnonzero((slots.sku >= 0) & (slots.sku < count))[::-1]
        position[slots.sku[held]] = held
        line = np.flatnonzero((position[loads.sku] >= 0) & (loads.cases > CRUMB))
        batched = with_nearest_carts(self.site, loads, line, position[loads.sku[line]], QUICK)
        picks = tour_picks(self.site, batched, self.is_wanted)
        own, in_turn = (self._visits(each) for each in (picks, self.picks))
        made = LayoutTours(self._tours(picks), np.where(in_turn > 0, own / np.maximum(in_turn, 1e-12), 1))
        if len(self._by_layout) >= LAYOUTS_REMEMBERED:
            self._by_layout.clear()
        self._by_layout[key] = made
        return made

    def _visits(self, picks: TourPicks) -> np.ndarray:
        line = picks.line[picks.first]
        return np.bincount(self.loads.sku[line], self.loads.weight[line], self.site.skus.height)

    def _tours(self, picks: TourPicks) -> Tours:
        site = self.site
        stops = picks.first
        part = np.full(len(stops), CASES)
        if self.has_parts:
            stops, part = picks_by_part(site, self.loads, picks.line, picks.stop)
        if site.settings.travel.routing == "direct":  # Every case is then its own trip.
            stops = stops[:0]
        line = picks.line[stops]
        sku = self.loads.sku[line]
        tours = distinct_tours(site, sku, part, picks.tour[stops], self.loads.weight[line], self.cases, self.parameters)
        return with_unseen_skus(tours, self.newcomers, self.parameters)
