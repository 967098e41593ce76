"""The open steps of a plan, fitted to the floor as it is recorded and to today's files."""

from itertools import groupby
from operator import itemgetter

import numpy as np
import polars as pl

from slotting_pipeline.demand.forecast import IS_WANTED
from slotting_pipeline.floor.floor_state import Floor, StepRow, source_of
from slotting_pipeline.floor.progress import Progress
from slotting_pipeline.journal import Journal
from slotting_pipeline.reslotting.forced import Forced, forced_changes
from slotting_pipeline.reslotting.parts import Part, Transfer
from slotting_pipeline.search.constraints import constraints_for
from slotting_pipeline.search.placing import Placer
from slotting_pipeline.search.problem import make_problem
from slotting_pipeline.updating.position_prices import PositionPrices
from slotting_pipeline.updating.printed_stages import PrintedStages
from slotting_pipeline.updating.spare_positions import SparePositions
from slotting_pipeline.updating.step_list import CHOSEN, FORCED, Reason, StepList
from slotting_pipeline.warehouse.layouts import FREE, Slots, to_slots
from slotting_pipeline.warehouse.safety import in_breach, is_safe, skus_in_breach, stock_of


class Update:
    def __init__(self, steps: StepList, progress: Progress, open_steps: list[StepRow], prices: PositionPrices) -> None:
        """`steps` is still empty, and starts from the recorded floor."""
        self._steps = steps
        self._task = task = steps.task
        self._progress = progress
        self._open_steps = open_steps
        self._prices = prices
        goal = progress.plan.scenario("plan")
        self._goal = self._slots_of(goal)
        self._constraints = constraints_for(task.site, self._goal)
        self._spare = SparePositions(task, prices, self._goal, self._constraints)
        self._printed = PrintedStages(steps, self._spare, Floor(goal, progress.locations).faces(), open_steps)
        was_wanted = task.site.by_sku(progress.plan.table("period_demand").with_columns(wanted=IS_WANTED), "wanted")
        has_position = np.isin(np.arange(task.site.skus.height), self._goal.sku)
        self._may_be_forced = has_position | ~was_wanted.astype(bool) | ~task.needs.workload.is_optional
        """By SKU. Those that the plan chose to leave to the reserve stay there."""

    def add_all(self, journal: Journal) -> None:
        """Urgent work comes first, unless the crew has stopped with stock set aside. Promotions come last."""
        stages = [list(stage) for _, stage in groupby(self._open_steps, itemgetter("stage"))]
        urgent = self._urgent_skus()
        while stages and self._steps.floor.staged.total():
            self._printed.add(stages.pop(0))
        self._steps.end_stage()
        self._spare.suspends_rules = any(stage[0]["due_date"] is None for stage in stages)
        self._add_urgent_work(urgent)
        self._spare.suspends_rules = False
        while any(stage[0]["due_date"] is None for stage in stages):
            self._printed.add(stages.pop(0))
        self._settle_strays()
        self._add_forced_steps(journal)
        for stage in stages:
            self._printed.add(stage)

    def _urgent_skus(self) -> np.ndarray:
        """Returns by SKU whether it needs a forced step that the plan lacks, or has too late."""
        names = self._forced_at_the_end() | self._in_blocked_locations() | self._gone_missing()
        return self._task.site.skus["sku"].is_in(list(names)).to_numpy() | self._left_in_breach()

    def _left_in_breach(self) -> np.ndarray:
        """By SKU: whether it breaks a safety limit after the forced steps that come first."""
        floor = self._steps.floor.after_leading_forced(self._open_steps)
        return skus_in_breach(self._task.site, self._slots_of(floor.layout()))

    def _forced_at_the_end(self) -> set[str]:
        """The SKUs that would still need a forced step if the open steps were all made as they are."""
        task = self._task
        floor = self._steps.floor.copy()
        for step in self._open_steps:
            floor.carry_out(step)
        ending = self._slots_of(floor.layout())
        forced = forced_changes(task, ending, self._constraints.tolerating(ending), Journal(), self._may_be_forced)
        is_changed = ending.sku != forced.slots.sku
        changed = {*ending.sku[is_changed], *forced.slots.sku[is_changed]}
        return {task.names[sku] for sku in changed - forced.making_room - {FREE}}

    def _in_blocked_locations(self) -> set[str]:
        """Unless the plan knew of the block, and has a forced step for them."""
        blocked = set(self._task.site.locations.filter("blocked")["location"])
        known = set(self._progress.locations.filter("blocked")["location"])
        emptied = {source_of(step) for step in self._open_steps if step["forced"] and step["from_location"] in known}
        faces = self._steps.floor.faces()
        return {sku for location, level, sku in faces if location in blocked and (location, level) not in emptied}

    def _gone_missing(self) -> set[str]:
        """The SKUs of the goal that have no position, and no step that brings them."""
        planned = {self._task.names[sku] for sku in self._goal.sku[self._goal.held()]}
        standing = {sku for _, _, sku in self._steps.floor.faces()}
        arriving = {step["sku"] for step in self._open_steps if source_of(step) is None}
        return planned - standing - arriving

    def _slots_of(self, layout: pl.DataFrame) -> Slots:
        """Of several SKUs in one position it takes the first, since the floor may have no room for the others."""
        return to_slots(self._task.site, layout.unique(["location", "level"], maintain_order=True), self._task.names)

    def _add_urgent_work(self, urgent: np.ndarray) -> None:
        """Blocked locations come first, then breaches of the safety limits, and then the rest, in separate stages."""
        if not urgent.any():
            return
        steps = self._steps
        site = self._task.site
        floor = steps.slots()
        constraints = constraints_for(site, floor)
        forced = forced_changes(self._task, floor, constraints, Journal(), urgent, self._spare)

        is_blocked = site.building.is_blocked[site.positions.location]
        stock = stock_of(site, floor)
        breaching = stock.position[in_breach(site, stock)]

        def turn(chain: list[Part]) -> int:
            sources = [source for part in chain for _, source, _ in part.transfers if source is not None]
            if is_blocked[sources].any():
                return 1
            return 2 if np.isin(sources, breaching).any() else 3

        for _, chains in groupby(sorted(steps.chains_to(forced.slots), key=turn), turn):
            for chain in chains:
                steps.add_chain(chain, self._reason(forced), FORCED)
            steps.end_stage()

    def _settle_strays(self) -> None:
        """A SKU that ends up where the plan did not have it moves on if that pays, or if it breaks a rule there."""
        task = self._task
        layout = self._steps.slots()
        problem = make_problem(task.site, task.site.work, task.needs.workload, layout)
        problem.positions["is_open"] &= ~problem.positions["is_shared"] & ~self._spare.is_needed_later
        strays = np.flatnonzero((layout.sku != self._goal.sku) & (layout.sku != FREE) & problem.positions["is_open"])
        skus = layout.sku[strays].tolist()
        bay = task.site.building.bay
        spoken_for = task.site.positions.location[np.r_[strays, np.flatnonzero(self._spare.is_needed_later)]]
        problem.locations["most_division"][np.isin(bay, bay[spoken_for])] = 0
        layout.sku[strays] = FREE
        placer = Placer(task.site, problem, self._constraints, layout)
        placer.is_open[strays] = False
        staying = [
            (at, sku) for at, sku in zip(strays.tolist(), skus, strict=True) if not self._settle(placer, sku, at)
        ]
        # Only now, since a SKU outside its family's aisles would make those seem wider for the next.
        for position, sku in staying:
            placer.put(position, sku)

        def reason(transfer: Transfer) -> str:
            name = task.names[transfer.sku]
            if transfer.sku in placer.made_room_for:
                return f"SKU {name} makes room for {task.names[placer.made_room_for[transfer.sku]]}."
            return f"SKU {name} gets a position that suits the finished layout."

        # One that stays may now be beside a stray that has moved.
        if is_safe(task.site, layout, self._steps.slots()):
            self._steps.change_to(layout, reason, CHOSEN)

    def _settle(self, placer: Placer, sku: int, position: int) -> bool:
        """Returns whether the stray got a position within the rules. That may be the one where it stands."""
        task = self._task
        if not task.needs.is_wanted[sku]:
            return False
        placer.is_open[position] = True
        if len(free := placer.free_positions(sku)):
            seconds = task.payback_periods * self._prices.seconds(sku, free, self._goal)
            placer.put(free[(seconds + (task.move_price_s + 1e-6) * (free != position)).argmin()], sku)
            return True
        placer.is_open[position] = False
        # A bay of slow SKUs is divided first, since the spare positions in a finished plan are those of busy ones.
        return placer.change_beams(sku, keeps_rules=True) or placer.place(sku, keeps_rules=True)

    def _add_forced_steps(self, journal: Journal) -> None:
        """Any that found no room earlier, or whose own steps were given up."""
        layout = self._steps.slots()
        constraints = self._constraints.tolerating(layout)
        forced = forced_changes(self._task, layout, constraints, journal, self._may_be_forced, self._spare)
        self._steps.change_to(forced.slots, self._reason(forced), FORCED)

    def _reason(self, forced: Forced) -> Reason:
        return lambda transfer: f"SKU {self._task.names[transfer.sku]} {forced.reasons[transfer.sku]}."
