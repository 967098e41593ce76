"""What a SKU would cost in each position, with all others where they stand. It needs no search."""

from functools import cached_property

import numpy as np

from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.search.problem import Problem, make_problem
from slotting_pipeline.travel.loads import Loads
from slotting_pipeline.warehouse.layouts import Slots

EXIT = -1
SAMPLED_LOADS = 16
NEARNESS_SHARE = 0.2
"""Of the way to a load's nearest other stop. Among positions that tours pass anyway, it favours those beside it."""


class PositionPrices:
    def __init__(self, task: Task, loads: Loads) -> None:
        """`loads` show which SKUs are ordered together."""
        self._task = task
        self._all_loads = loads
        self._loads_of: dict[int, list[np.ndarray]] = {}

    @cached_property
    def problem(self) -> Problem:
        return make_problem(self._task.site, self._task.site.work, self._task.needs.workload, self._task.start)

    def seconds(self, sku: int, positions: np.ndarray, layout: Slots) -> np.ndarray:
        """Returns the SKU's work in a period, if each of the positions were its only one."""
        problem = self.problem
        place = problem.positions[positions]
        demand = problem.skus[sku]
        detour_s = problem.rates.travel * self._detours_m(sku, place["point"], layout)
        cases = np.minimum(np.abs(problem.holds[sku, place["type"]]) * place["turns"], demand["most_stock"])
        # A SKU that is expected to sell nothing should still stand where it would do best.
        picking_s = max(demand["visits"], 1) * detour_s + demand["lines"] * place["reach_s"]
        return picking_s + demand["exit_trips"] * place["exit_s"] + demand["cases"] / cases * place["refill_s"]

    def _detours_m(self, sku: int, points: np.ndarray, layout: Slots) -> np.ndarray:
        """Returns by point of the walk the mean way that it adds to the SKU's loads."""
        site = self._task.site
        point_of = np.full(len(self._task.names), -1)
        held = layout.held()
        point_of[layout.sku[held]] = site.positions.point[held]
        distinct, of_point = np.unique(points, return_inverse=True)
        loads = (np.unique(point_of[others]) for others in self._loads(sku))
        stops = [own[own >= 0] for own in loads]
        return self._detours_in_loads_m(distinct, stops or [np.zeros(0, np.int64)]).mean(axis=0)[of_point]

    def _detours_in_loads_m(self, points: np.ndarray, loads: list[np.ndarray]) -> np.ndarray:
        """By load and point. Before a load's first stop and after its last, the neighbour is the nearest exit."""
        gaps = [np.searchsorted(stops, points) for stops in loads]
        before = np.stack([np.r_[EXIT, stops][gap] for stops, gap in zip(loads, gaps, strict=True)])
        after = np.stack([np.r_[stops, EXIT][gap] for stops, gap in zip(loads, gaps, strict=True)])
        exit_m = self._exit_m
        from_stop_m = np.where(before == EXIT, np.inf, self._way_m(before, points))
        to_stop_m = np.where(after == EXIT, np.inf, self._way_m(points, after))
        there_m = np.where(before == EXIT, exit_m[points], from_stop_m)
        onward_m = np.where(after == EXIT, exit_m[points], to_stop_m)
        is_alone = (before == EXIT) & (after == EXIT)
        ends_m = np.where(is_alone, 0, exit_m[np.maximum(before, after)])
        nearest_m = np.where(is_alone, 0, np.minimum(from_stop_m, to_stop_m))
        direct_m = np.where((before == EXIT) | (after == EXIT), ends_m, self._way_m(before, after))
        return np.maximum(there_m + onward_m - direct_m, 0) + NEARNESS_SHARE * nearest_m

    def _way_m(self, points: np.ndarray, others: np.ndarray) -> np.ndarray:
        building = self._task.site.building
        return building.network.stop_to_stop_m(building.stop_of_point[points], building.stop_of_point[others])

    @cached_property
    def _exit_m(self) -> np.ndarray:
        """By point."""
        building = self._task.site.building
        return building.network.exit_trip_m[building.stop_of_point] / 2

    def _loads(self, sku: int) -> list[np.ndarray]:
        """Returns the other SKUs of some of its loads. One without orders goes by its subfamily, or its family."""
        if sku not in self._loads_of:
            loads = self._all_loads
            for is_alike in (np.arange(self._task.site.skus.height) == sku, *self._relatives(sku)):
                if len(own := np.unique(loads.load[is_alike[loads.sku]])):
                    break
            sample = own[:: len(own) // SAMPLED_LOADS + 1]
            starts, ends = (np.searchsorted(loads.load, sample, side) for side in ("left", "right"))
            together = (loads.sku[start:end] for start, end in zip(starts, ends, strict=True))
            self._loads_of[sku] = [others[others != sku] for others in together]
        return self._loads_of[sku]

    def _relatives(self, sku: int) -> tuple[np.ndarray, np.ndarray]:
        """Returns by SKU whether it is of the same subfamily, and of the same family."""
        skus = self._task.site.skus
        family, subfamily = ((skus[column] == skus[column][sku]).to_numpy() for column in ("family", "subfamily"))
        return family & subfamily, family
