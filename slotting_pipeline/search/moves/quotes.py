"""What SKUs would cost at other locations, for whole arrays at once."""

import numpy as np

from slotting_pipeline.search.moves.budget_annealing import Terms
from slotting_pipeline.search.prices import Prices, tour_prices
from slotting_pipeline.warehouse.layouts import FREE, LEVELS, Slots
from slotting_pipeline.warehouse.paths import Paths


class Quotes:
    """For one layout, by the same account as the annealing keeps."""

    def __init__(self, terms: Terms, paths: Paths, prices: Prices, slots: Slots) -> None:
        self.terms, self.paths, self.prices, self.slots = terms, paths, prices, slots
        self.held = terms.changeable[slots.sku[terms.changeable] != FREE]
        sku, location = slots.sku[self.held], self.held // LEVELS
        self._cases = np.bincount(sku, self._cases_at(sku, location, slots.division[location]))
        self._cost = np.bincount(sku, self._cost_at(sku, location, slots.division[location]))

    def cases_after(self, positions: np.ndarray, locations: np.ndarray, division: np.ndarray | int) -> np.ndarray:
        """All that the SKUs at `positions` would hold, if each had a position of that location instead."""
        sku, here = self.slots.sku[positions], positions // LEVELS
        others = self._cases[sku] - self._cases_at(sku, here, self.slots.division[here])
        return others + self._cases_at(sku, locations, division)

    def gains(self, positions: np.ndarray, locations: np.ndarray, division: np.ndarray | int) -> np.ndarray:
        """What each would save by that; minus infinity where it has no price."""
        sku, here = self.slots.sku[positions], positions // LEVELS
        with np.errstate(invalid="ignore"):
            others = self._cost[sku] - self._cost_at(sku, here, self.slots.division[here])
            after = (others + self._cost_at(sku, locations, division)) / self.cases_after(
                positions, locations, division
            )
            gains = self._cost[sku] / self._cases[sku] - after
        return np.where(np.isfinite(gains), gains, -np.inf)

    def _cases_at(self, sku: np.ndarray, location: np.ndarray, division: np.ndarray | int) -> np.ndarray:
        return self.terms.turns[location] * np.maximum(1, self.terms.cases_per_pallet[sku] // division)

    def _cost_at(self, sku: np.ndarray, location: np.ndarray, division: np.ndarray | int) -> np.ndarray:
        terms, point = self.terms, self.terms.point[location]
        picking = tour_prices(self.prices, sku, point) + terms.exit_trips[sku] * self.paths.nearest_exit_m[point]
        refilling = terms.turns[location] * terms.refill_cases[sku] * self.paths.refill_m[point]
        return self._cases_at(sku, location, division) * picking + refilling
