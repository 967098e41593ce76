"""Parts that take longer than a stage, cut into shorter ones.

Where a stage ends, nothing may be in staging. So stock that would be there is parked: it goes to a free position, is
picked from there, and is moved a second time later.
"""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.reslotting.crew_steps import STAGED, steps_of
from slotting_pipeline.reslotting.parts import Part, Transfer, chains_of
from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.search.problem import Problem
from slotting_pipeline.warehouse.layouts import FREE, Slots
from slotting_pipeline.warehouse.safety import safe_positions

ROUNDING_S = 1e-6


class _Cut(NamedTuple):
    """A place in a part's steps."""

    done: Part
    staged: list[Transfer]


class Parking:
    """Cuts the parts of the chains that lead from the task's start to `goal`."""

    def __init__(self, task: Task, problem: Problem, goal: Slots, chains: list[list[Part]]) -> None:
        self.task = task
        self.problem = problem
        self.whole_transfer: dict[Transfer, Transfer] = {}
        """For each leg of a transfer that is made in several, that transfer."""
        self._chains = chains
        self._stage_s = 3600 * task.site.settings.reslot.stage_hours + ROUNDING_S
        self._is_open = problem.positions["is_open"] & ~problem.positions["is_shared"]
        # So that no chain has to wait for another, each parks only in positions that no other one uses.
        self._is_taken = task.start.sku != goal.sku
        self._is_taken |= (task.start.division != goal.division)[task.site.positions.location]
        self._floor = task.start.copy()
        """After the parts that are cut so far."""
        self._out_of_the_way: set[Transfer] = set()
        """The further legs of stock that is parked where it seemed to hold nothing up."""

    def short_parts(self) -> list[Part]:
        """Returns the parts, chain by chain. One is longer than a stage only if no free position lets it be cut."""
        return [part for chain in self._chains for part in self._cut_chain(chain)]

    def _is_long(self, part: Part) -> bool:
        return part.size > 1 and self.task.work_s(part) > self._stage_s

    def _cut_chain(self, chain: list[Part]) -> list[Part]:
        site = self.task.site
        if not any(map(self._is_long, chain)):
            for part in chain:
                part.carry_out(site, self._floor)
            return chain
        may_park = self._is_open & ~self._is_taken
        for part in chain:
            positions = part.positions(site)
            may_park[positions] = self._is_open[positions]
        waiting = chain[::-1]
        short = []
        while waiting:
            part = waiting.pop()
            first, rest = self._halves(part, may_park) if self._is_long(part) else (part, Part())
            pieces = self._in_order(first) if rest.size else [first]
            for piece in pieces:
                piece.carry_out(site, self._floor)
                self._is_taken[piece.positions(site)] = True
            short += pieces
            waiting += self._in_order(rest)[::-1]
        return short

    def _in_order(self, part: Part) -> list[Part]:
        return [piece for chain in chains_of(self.task.site, self._floor, part) for piece in chain]

    def _halves(self, part: Part, may_park: np.ndarray) -> tuple[Part, Part]:
        """Returns a first half that leaves nothing in staging, and the rest. That is empty if there is no such half."""
        for cut in sorted(self._cuts(part), key=self._preference):
            parked = self._parked(part, cut, may_park)
            if parked is not None:
                first, rest = self._split(part, cut, parked)
                return (first, rest) if rest.size else (part, rest)
        return part, Part()

    def _cuts(self, part: Part) -> list[_Cut]:
        site = self.task.site
        cuts = [_Cut(Part(), [])]
        for transfer, target in ((step.transfer, step.target) for step in steps_of(site, part)[:-1]):
            done, staged = cuts[-1]
            if transfer is None:
                bay = int(site.building.bay[site.positions.location[target]])
                cuts.append(_Cut(done + Part(bays={bay: part.bays[bay]}), staged))
            elif target == STAGED:
                cuts.append(_Cut(done, [*staged, transfer]))
            else:
                cuts.append(_Cut(done + Part([transfer]), [other for other in staged if other != transfer]))
        return cuts[1:]

    def _preference(self, cut: _Cut) -> tuple[float, float, int]:
        """First the cuts that fit a stage, and of those the ones that park the least for what they get done."""
        overrun_s = max(0.0, self.task.work_s(cut.done + Part(cut.staged)) - self._stage_s)
        return overrun_s, len(cut.staged) / (cut.done.size + 0.5), -cut.done.size

    def _parked(self, part: Part, cut: _Cut, may_park: np.ndarray) -> dict[Transfer, int] | None:
        """Returns a position for each staged transfer. None where one finds none, or the cut would gain nothing."""
        site = self.task.site
        table = site.positions
        after = self._floor.copy()
        at_the_end = self._floor.copy()
        part.carry_out(site, at_the_end)
        (cut.done + Part([transfer._replace(target=None) for transfer in cut.staged])).carry_out(site, after)
        free = np.flatnonzero(may_park & (after.sku == FREE) & table.in_use(after.division))
        is_used = np.isin(free, part.positions(site))
        gains_something = cut.done.size > 0
        parked = {}
        for transfer in cut.staged:
            sku, source, target = transfer
            assert source is not None
            cases = self.problem.holds[sku, table.type[free]]
            is_available = (after.sku[free] == FREE) & safe_positions(site, after, sku)[free]
            is_needed = is_used | ~safe_positions(site, at_the_end, sku)[free]
            suitable = np.flatnonzero(is_available & ((cases > 0) | (free == source)))
            if not len(suitable):
                return None
            is_smaller = cases < abs(self.problem.holds[sku, table.type[source]])
            is_extra_move = (free != source) & (free != target)
            away_m = site.building.apart_m(table.location[source], table.location[free])
            ranks = (away_m, is_smaller, is_needed, is_extra_move & (cut.done.size > 0))
            best = suitable[np.lexsort([rank[suitable] for rank in ranks])[0]]
            after.sku[free[best]] = sku
            if not is_needed[best]:
                gains_something |= transfer not in self._out_of_the_way
                self._out_of_the_way.add(transfer._replace(source=int(free[best])))
            parked[transfer] = int(free[best])
        return parked if gains_something else None

    def _split(self, part: Part, cut: _Cut, parked: dict[Transfer, int]) -> tuple[Part, Part]:
        first = Part(list(cut.done.transfers), cut.done.bays)
        begun = {*cut.done.transfers, *parked}
        rest = Part(
            [transfer for transfer in part.transfers if transfer not in begun],
            {bay: division for bay, division in part.bays.items() if bay not in cut.done.bays},
        )
        for transfer, position in parked.items():
            for half, leg in ((first, transfer._replace(target=position)), (rest, transfer._replace(source=position))):
                if leg.source != leg.target:
                    half.transfers.append(leg)
                    self.whole_transfer[leg] = self.whole_transfer.get(transfer, transfer)
        return first, rest
