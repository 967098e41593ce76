"""Keeps a table of prices fresh, from samples of the tours."""

import numpy as np

from slotting_pipeline.search.items import Items
from slotting_pipeline.search.prices import Prices, add_tours, new_prices, settle
from slotting_pipeline.search.rule_book import EXEMPT, RuleMap
from slotting_pipeline.search.workload import Workload
from slotting_pipeline.warehouse.layouts import FREE
from slotting_pipeline.warehouse.site import Site

REACH_POINTS = 400
"""How far along the walk a SKU is priced. It keeps the table in step with the size of the site."""
ZONE_REACH_POINTS = 80
FULL_EFFORT_ITEMS = 3000
"""Past this a table outgrows the processor's cache. Fewer rounds then keep the time in step with the site."""
PRIOR_PICKS = 2
PULL_M = 0.002
"""Metres of detour for an average item that are worth one metre less between a SKU's positions."""


class Pricer:
    def __init__(self, site: Site, workload: Workload, rules: RuleMap, usable_tours: np.ndarray) -> None:
        self.site, self.workload, self.rules, self.usable = site, workload, rules, usable_tours
        self._cumulative = np.cumsum(workload.tours.weight[usable_tours])
        self._picks = max(len(workload.tours.sku), 1)

    def effort(self, items: Items) -> float:
        return self.site.settings.search.effort * min(1, FULL_EFFORT_ITEMS / len(items.sku))

    def typical_visits(self, items: Items) -> float:
        """Of an average item: times a distance, it gives the scale of temperatures."""
        return float(self.workload.visits.sum() + items.exit_trips.sum() + items.refill_trips.sum()) / len(items.sku)

    def blank(self, items: Items, item_point: np.ndarray, reach: int = REACH_POINTS) -> Prices:
        points, skus = len(self.site.building.paths.x), self.site.skus.height
        low, high = _ranges(items.sku, item_point, skus, reach, points)
        if self.site.settings.rules.family_zones:
            # Floor lanes and pins lie outside the zone, so they are no guide to it.
            is_zoned = (self.rules.band != EXEMPT) & ~np.isin(np.arange(skus), items.sku[items.is_on_floor])
            family, zoned = self.rules.family[self.rules.band], is_zoned[items.sku]
            zone = _ranges(family[items.sku][zoned], item_point[zoned], family.max() + 1, ZONE_REACH_POINTS, points)
            low = np.where(is_zoned, np.maximum(low, zone[0][family]), low)
            high = np.where(is_zoned, np.minimum(high, zone[1][family]), high)
        return new_prices(
            self.site.building.paths, low, np.maximum(low, high), len(items.sku), PULL_M * self.typical_visits(items)
        )

    def refresh(
        self, prices: Prices, items: Items, item_point: np.ndarray, picks: int, memory: float, rng: np.random.Generator
    ) -> None:
        """Adds a sample of about so many picks. The earlier samples keep the share `memory` of the table."""
        tours = self.workload.tours
        count = max(1, picks * len(tours.weight) // self._picks)
        if count >= len(self.usable):
            chosen, weights = self.usable, tours.weight[self.usable]
        else:
            draws = (np.arange(count) + rng.random(count)) / count * self._cumulative[-1]
            chosen, weights = self.usable[np.searchsorted(self._cumulative[:-1], draws)], np.ones(count)
        if len(chosen):
            # Heavier new samples do the work of fading the old ones, without a pass over the table.
            sample = (weights * (tours.start[chosen + 1] - tours.start[chosen])).sum()
            weights = weights / sample * (prices.seen.sum() * (1 / memory - 1) or 1)
            add_tours(prices, self.site.building.paths, tours, items, item_point, chosen, weights)
        settle(prices, self.workload, PRIOR_PICKS / min(self._picks, picks / (1 - memory)))
        if len(prices.home) == len(items.sku):
            prices.home[:] = _homes(items.sku, item_point)


def _ranges(key: np.ndarray, point: np.ndarray, keys: int, reach: int, points: int) -> tuple[np.ndarray, np.ndarray]:
    low, high = np.full(keys, points), np.zeros(keys, dtype=np.int64)
    np.minimum.at(low, key, np.maximum(point - reach, 0))
    np.maximum.at(high, key, np.minimum(point + reach + 1, points))
    return low, high


def _homes(sku: np.ndarray, point: np.ndarray) -> np.ndarray:
    """For each item, the middle one of its SKU's points; for that one, the point before it."""
    by_point = np.lexsort((point, sku))
    first, end = np.searchsorted(sku, sku), np.searchsorted(sku, sku, side="right")
    middle = (first + end) // 2
    home = np.where(by_point[middle] == np.arange(len(sku)), by_point[middle - 1], by_point[middle])
    return np.where(end - first > 1, point[home], FREE)
