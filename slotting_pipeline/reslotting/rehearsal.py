"""Parts of a plan made on paper, to learn what each saves after those before it."""

from functools import cached_property

import numpy as np

from slotting_pipeline.reslotting.parts import Part
from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.search.constraints import Constraints
from slotting_pipeline.search.engine import Engine, Search
from slotting_pipeline.search.move_mixes import step_mix
from slotting_pipeline.search.problem import capacities, make_problem
from slotting_pipeline.search.routings import WALK_ORDER
from slotting_pipeline.search.tours import half_of_each, sample_of
from slotting_pipeline.warehouse.layouts import FREE, Slots
from slotting_pipeline.work_model import WorkModel

FEWEST_SAMPLED_PICKS = 250_000
SAMPLED_PICKS_PER_SKU = 300
_NOTHING = np.zeros(0, np.int64)


class Rehearsal:
    """It starts at the task's start, and counts by the search's own cost: every tour, or a large sample."""

    def __init__(self, task: Task, goal: Slots, constraints: Constraints, work: WorkModel) -> None:
        self.task = task
        self.goal = goal
        workload = task.needs.workload
        problem = make_problem(task.site, work, workload, task.start)
        parameters = task.parameters
        mix = step_mix(parameters)
        tours = workload.tours
        if source := workload.renewed_tours:
            # Carts that were chosen for the start understate what the steps save, and those for the goal overstate it.
            tours = half_of_each(source.for_layout(task.start).tours, source.for_layout(goal).tours)
        tours = sample_of(tours, max(FEWEST_SAMPLED_PICKS, SAMPLED_PICKS_PER_SKU * task.needs.skus))
        engine = Engine(task.site, problem, tours, constraints, mix, parameters, WALK_ORDER, days=workload.days)
        self.search = Search(engine, task.start, np.random.default_rng(0), is_exact=True)
        self._has_rules = constraints.skus["is_ruled"].any()
        kept_cases = np.minimum(capacities(problem, task.start), capacities(problem, goal))
        self._least_cases = kept_cases * task.needs.space.is_given

    def keeps_rules(self) -> bool:
        """Returns whether the rules hold now, and no SKU is short of the space plan for want of a later step."""
        if (self.search.solution.accounts["capacity"] < self._least_cases).any():
            return False
        return not self._has_rules or self.search.keeps_rules()

    def would_break_a_rule(self, parts: list[Part]) -> bool:
        """It is far quicker than making the parts, since it counts no tours."""
        if not self._has_rules:
            return False
        layout = self.search.solution.slots()
        for part in parts:
            part.carry_out(self.task.site, layout)
        return not self.search.would_keep_rules(layout)

    def make(self, part: Part) -> float:
        """Returns the seconds that it saves, on the lines that can be served both before and after."""
        is_optional = self.task.needs.workload.is_optional
        is_served = (self.search.solution.accounts["faces"] > 0) | is_optional
        changes = {source: FREE for _, source, _ in part.transfers if source is not None}
        first = {target: sku for sku, _, target in part.transfers if target is not None and not is_served[sku]}
        last = {source: FREE for sku, source, _ in part.transfers if source is not None and sku not in self._kept}
        changes |= {target: sku for sku, _, target in part.transfers if target is not None and is_served[sku]}
        self._apply(last, {})
        saved_s = -self._apply(changes, part.bays)
        self._apply(first, {})
        return saved_s

    def estimates(self, parts: list[Part]) -> tuple[np.ndarray, np.ndarray]:
        """Returns roughly what each of the parts that are left would save, were it the next.

        It also returns what the SKUs lose that make way for others of the same part, as the root of a sum of squares.
        """
        saved_s = self.search.seconds_saved_alone(self.goal)
        sizes = np.array([len(part.transfers) for part in parts])
        skus = np.array([sku for part in parts for sku, _, _ in part.transfers], np.int64)
        owners = np.repeat(np.arange(len(parts)), sizes)
        by_transfer_s = saved_s[skus] / np.bincount(skus)[skus]
        lost_s = np.sqrt(np.bincount(owners, np.minimum(by_transfer_s, 0) ** 2, len(parts))) * (sizes > 1)
        return np.bincount(owners, by_transfer_s, len(parts)), lost_s

    def take_back(self, part: Part) -> None:
        changes = {target: FREE for _, _, target in part.transfers if target is not None}
        changes |= {source: sku for sku, source, _ in part.transfers if source is not None}
        bays = self.task.site.building.bays
        self._apply(changes, {bay: int(self.task.start.division[bays[bay][0]]) for bay in part.bays})

    @cached_property
    def _kept(self) -> set[int]:
        """The SKUs that can still be served at the goal."""
        return {*self.goal.sku.tolist(), *np.flatnonzero(self.task.needs.workload.is_optional).tolist()}

    def _apply(self, changes: dict[int, int], bays: dict[int, int]) -> float:
        if not changes and not bays:
            return 0.0
        building = self.task.site.building
        locations = np.concatenate([_NOTHING, *(building.bays[bay] for bay in bays)])
        divisions = np.array([bays[bay] for bay in building.bay[locations].tolist()], np.int64)
        return self.search.apply(np.array(list(changes)), np.array(list(changes.values())), locations, divisions)
