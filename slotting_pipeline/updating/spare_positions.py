"""The best position for a SKU that needs one now, in a building whose plan is under way."""

import numpy as np

from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.search.constraints import Constraints, allowed_locations
from slotting_pipeline.updating.position_prices import PositionPrices
from slotting_pipeline.warehouse.layouts import FREE, Slots
from slotting_pipeline.warehouse.safety import safe_positions

PERIODS_UNTIL_THE_GOAL = 0.25
"""About how long the floor stays as it is now. For the rest of the payback time, it is as in the goal."""


class SparePositions:
    def __init__(self, task: Task, prices: PositionPrices, goal: Slots, constraints: Constraints) -> None:
        self._task = task
        self._prices = prices
        self.goal = goal
        self._rules_of_the_goal = constraints.state(goal)
        self.suspends_rules = False
        self.is_needed_later = np.zeros(len(goal.sku), bool)
        """By position: whether a step that is still to come uses it. The caller keeps it up to date."""

    def best(self, sku: int, layout: Slots, is_barred: np.ndarray) -> int | None:
        """Returns a position that is free in `layout`, if there is one that the SKU fits."""
        free = self.free_for(sku, layout)
        free = free[~is_barred[free]]
        return int(free[self.seconds(sku, free).argmin()]) if len(free) else None

    def seconds(self, sku: int, positions: np.ndarray) -> np.ndarray:
        """Returns the SKU's work within the payback time. Where it cannot stay, that has one more move.

        In a position that a step needs it has two, since its last position is seldom free by then.
        """
        task = self._task
        goal = self.goal
        is_allowed = allowed_locations(self._rules_of_the_goal, sku)[task.site.positions.location]
        lasting = self.free_for(sku, goal)
        lasting = lasting[is_allowed[lasting]]
        at_the_goal_s = task.payback_periods * self._prices.seconds(sku, np.r_[positions, lasting], goal)
        staying_s, elsewhere_s = np.split(at_the_goal_s, [len(positions)])
        best_elsewhere_s = elsewhere_s.min() if len(lasting) else staying_s.max()
        moving_on_s = best_elsewhere_s + task.move_price_s * (1 + self.is_needed_later[positions])
        is_safe = safe_positions(task.site, goal, sku)[positions]
        can_stay = is_allowed[positions] & is_safe & ~self.is_needed_later[positions]
        later_s = np.where(can_stay, np.minimum(staying_s, moving_on_s), moving_on_s)
        seconds = PERIODS_UNTIL_THE_GOAL * self._prices.seconds(sku, positions, task.start) + later_s
        return np.where(can_stay & (goal.sku[positions] == sku), 0, seconds)

    def free_for(self, sku: int, layout: Slots) -> np.ndarray:
        """Returns the free positions of the layout that the SKU fits, and may safely stand in."""
        site = self._task.site
        table = site.positions
        fits = (self._prices.problem.holds[sku] > 0)[table.type]
        is_open = ~site.building.is_blocked[table.location] & ~table.is_shared
        is_open &= safe_positions(site, layout, sku)
        return np.flatnonzero(fits & is_open & table.in_use(layout.division) & (layout.sku == FREE))
