"""Keeps a table of insertion costs fresh, from samples of the tours."""

import math

import numpy as np

from slotting_pipeline.search.constraints import Constraints
from slotting_pipeline.search.insertion_costs import InsertionCosts, Ranges, new_costs
from slotting_pipeline.search.parameters import Parameters
from slotting_pipeline.search.problem import Problem
from slotting_pipeline.search.routings import SearchRouting
from slotting_pipeline.search.solution import Solution
from slotting_pipeline.search.tour_lengths import placed_tours
from slotting_pipeline.search.tour_source import LayoutTours
from slotting_pipeline.warehouse.layouts import FREE


class TourSampler:
    """For one run of the search."""

    def __init__(
        self,
        problem: Problem,
        layout_tours: LayoutTours,
        routing: SearchRouting,
        parameters: Parameters,
        rng: np.random.Generator,
    ) -> None:
        self.problem = problem
        self.tours = tours = layout_tours.tours
        self._visits = problem.skus["visits"] * layout_tours.visit_shares
        self.parameters = parameters
        self.rng = rng
        self._cumulative = np.cumsum(tours.weight)
        self._picks = max(len(tours.sku), 1)
        self._point = problem.positions["point"].astype(np.int64)
        self._routing = routing
        self._points = len(problem.distances.points)

    def new_table(self, solution: Solution, constraints: Constraints, range_points: int) -> InsertionCosts:
        """Returns an empty table for the points round each SKU."""
        held = np.flatnonzero(solution.faces["sku"] != FREE)
        sku = solution.faces["sku"][held]
        zone_low, zone_high = self._zones(sku, held, constraints)
        low, high = self._ranges(sku, self._point[held], len(zone_low), range_points)
        low = np.maximum(low, zone_low)
        high = np.maximum(low, np.minimum(high, zone_high))
        return new_costs((zone_low, zone_high), (low, high), self._points)

    def refresh(
        self, costs: InsertionCosts, solution: Solution, picks: int, memory: float, driving_factor: float = 1.0
    ) -> None:
        """Adds a sample of about so many picks. The earlier samples keep the share `memory` of the table.

        A second of driving costs `driving_factor` seconds, with the waiting that it causes.
        """
        tours = self.tours
        rows = costs.rows
        count = max(1, picks * len(tours.weight) // self._picks)
        if count >= len(tours.weight):
            chosen = np.arange(len(tours.weight))
            weights = tours.weight
        else:
            draws = (np.arange(count) + self.rng.random(count)) / count * self._cumulative[-1]
            chosen = np.searchsorted(self._cumulative[:-1], draws)
            weights = np.ones(count)
        if len(chosen):
            # Heavier new samples do the work of fading the old ones, without a pass over the table.
            sample = (weights * (tours.start[chosen + 1] - tours.start[chosen])).sum()
            weights = weights / (sample or 1) * (rows["seen"].sum() * (1 / memory - 1) or 1)
            placed = placed_tours(tours, solution, self.problem.positions)
            self._routing.add_tours(costs, self.problem.distances, placed, chosen, weights)
        if total := rows["seen"].sum():
            prior = total * self.parameters.prior_picks / min(self._picks, picks / (1 - memory))
            seconds = self._visits * self.problem.rates.travel * driving_factor
            rows["own_factor"] = np.where(rows["seen"] > 0, seconds / (rows["seen"] + prior), 0)
            rows["average_factor"] = (seconds - rows["own_factor"] * rows["seen"]) / total
            rows["far_factor"] = seconds / total

    def _zones(self, sku: np.ndarray, held: np.ndarray, constraints: Constraints) -> Ranges:
        """The points that each SKU may go to: those near its family's zone, or all. `sku` stands at `held`."""
        skus = constraints.skus
        is_zoned = skus["is_ruled"] & constraints.site.settings.rules.family_zones
        # Floor lanes and pins lie outside the zone, so they are no guide to it.
        is_zoned[sku[~constraints.places["is_ruled"][self.problem.positions["location"][held]]]] = False
        family = skus["family"]
        inside = is_zoned[sku]
        # The walk goes up one aisle and down the next, so the neighbouring aisle lies within two of their lengths.
        beside_points = 2 * math.ceil(self._points / constraints.site.building.aisles)
        low, high = self._ranges(family[sku][inside], self._point[held][inside], family.max() + 1, beside_points)
        is_zoned &= (low < high)[family]
        return np.where(is_zoned, low[family], 0), np.where(is_zoned, high[family], self._points)

    def _ranges(self, key: np.ndarray, point: np.ndarray, keys: int, range_points: int) -> Ranges:
        points = self._points
        low = np.full(keys, points)
        high = np.zeros(keys, dtype=np.int64)
        np.minimum.at(low, key, np.maximum(point - range_points, 0))
        np.maximum.at(high, key, np.minimum(point + range_points + 1, points))
        return low, high
