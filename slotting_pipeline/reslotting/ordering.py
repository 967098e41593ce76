"""The order in which to carry out the parts of a plan: those that save the most for their work come first.

A part can be made only after those that clear its way. So it is judged as a batch, together with all of those that are
still to do. What each part saves is first estimated, and counted exactly when its batch comes up.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from slotting_pipeline.reslotting.crew_steps import changes_of, steps_of
from slotting_pipeline.reslotting.parts import Part
from slotting_pipeline.reslotting.rehearsal import Rehearsal
from slotting_pipeline.reslotting.safe_order import safe_predecessors
from slotting_pipeline.warehouse.layouts import Slots
from slotting_pipeline.warehouse.site import Site

EQUAL_MERIT_SHARE = 0.2
"""Of batches whose merits differ by less, the nearest comes next. That keeps a stage's steps close together."""
LARGEST_BATCH = 200
ROUNDS = 12
FEWEST_PARTS_IN_A_ROUND = 40
"""What a part saves changes as others are made, so each round starts with new estimates."""
MOST_PARTS_COUNTED_AT_ONCE = 100
MOST_BATCHES_TRIED_FOR_RULES = 100
"""After so many in a round that break a rule, the rest of the round goes by merit alone."""
INSTANT_S = 0.06
"""Stands in for a step that the settings make free, so that parts can still be ranked."""


class Rated(NamedTuple):
    part: Part
    saved_s: float
    """In a period, after the parts before it."""
    variance: float
    """Of that saving, which rests on a forecast."""
    work_s: float
    keeps_rules: bool
    """Whether the crew can pause after it."""
    is_forced: bool


def best_first(rehearsal: Rehearsal, parts: list[Part], is_forced: Callable[[Part], bool]) -> list[Rated]:
    """`parts` come in any order in which they can be made. Forced ones go first, with those that clear their way."""
    ordering = _Ordering(rehearsal, parts, is_forced)
    while not ordering.is_done.all():
        ordering.run_round(max(len(parts) // ROUNDS, FEWEST_PARTS_IN_A_ROUND))
    return ordering.ordered


class _Ordering:
    """Arrays are by part. A batch has the number of its last part."""

    def __init__(self, rehearsal: Rehearsal, parts: list[Part], is_forced: Callable[[Part], bool]) -> None:
        task = rehearsal.task
        self.ordered: list[Rated] = []
        self.is_done = np.zeros(len(parts), bool)
        self._rehearsal = rehearsal
        self._parts = parts
        self._waits_for = _predecessors(task.site, task.start, parts)
        self._is_forced = np.array([is_forced(part) for part in parts], bool)
        self._leads_to_forced = self._is_forced.copy()
        for number in reversed(range(len(parts))):
            self._leads_to_forced[self._waits_for[number]] |= self._leads_to_forced[number]
        self._work_s = np.array([max(task.work_s(part), INSTANT_S * part.size) for part in parts])
        self._saved_s = np.zeros(len(parts))
        self._lost_s = np.zeros(len(parts))
        self._location = np.array([task.site.positions.location[part.positions(task.site)[0]] for part in parts])
        self._crew_location = int(task.site.building.exit_m.argmin())

    def run_round(self, size: int) -> None:
        """Makes about so many parts. Batches after which the rules hold come first."""
        left = np.flatnonzero(~self.is_done)
        self._saved_s[left], self._lost_s[left] = self._rehearsal.estimates([self._parts[number] for number in left])
        batches = self._batches()
        if len(left) <= MOST_PARTS_COUNTED_AT_ONCE:
            self._count_all(batches)
        is_in_reach = np.diff(batches.indptr) > 0
        is_counted = np.zeros(len(self._parts), bool)
        breaks_rules = np.zeros(len(self._parts), bool)
        is_retry_due = False
        tries_left = MOST_BATCHES_TRIED_FOR_RULES
        end = len(self.ordered) + size
        while len(self.ordered) < end and (is_due := self._due(is_in_reach)).any():
            merits = self._merits(batches)
            hopeful = is_due & ~breaks_rules
            pays = merits * self._rehearsal.task.payback_periods > 1
            if is_retry_due and breaks_rules.any() and not (hopeful & pays).any():
                breaks_rules[:] = False
                is_retry_due = False
                continue
            must_keep_rules = hopeful.any() and tries_left > 0
            choices = hopeful if must_keep_rules else is_due
            last = self._nearest_of_the_best(choices, merits)
            numbers = self._left_of(batches, last)
            if must_keep_rules and self._rehearsal.would_break_a_rule([self._parts[number] for number in numbers]):
                breaks_rules[last] = True
                tries_left -= 1
                continue
            batch = [self._made(number) for number in numbers]
            merits = self._merits(batches)
            breaks_rules[last] = not batch[-1].keeps_rules
            if must_keep_rules and breaks_rules[last]:
                tries_left -= 1
            elif is_counted[last] or merits[last] >= _nearly(merits[choices].max()):
                self._keep(numbers, batch)
                is_counted[:] = False
                is_retry_due = True
                continue
            is_counted[last] = True
            self._take_back(batch)

    def _count_all(self, batches: csr_array) -> None:
        """An estimate that is too low would keep its batch from ever coming up."""
        is_counted = self.is_done.copy()
        for last in reversed(range(len(self._parts))):
            if not is_counted[last]:
                numbers = self._left_of(batches, last)
                self._take_back([self._made(number) for number in numbers])
                is_counted[numbers] = True

    def _left_of(self, batches: csr_array, last: int) -> np.ndarray:
        numbers = batches.indices[batches.indptr[last] : batches.indptr[last + 1]]
        return numbers[~self.is_done[numbers]]

    def _take_back(self, batch: list[Rated]) -> None:
        for rated in reversed(batch):
            self._rehearsal.take_back(rated.part)

    def _due(self, is_in_reach: np.ndarray) -> np.ndarray:
        """Returns which batches may come next."""
        is_open = is_in_reach & ~self.is_done
        if not (self._is_forced & ~self.is_done).any():
            return is_open
        return is_open & (self._is_forced if (is_open & self._is_forced).any() else self._leads_to_forced)

    def _merits(self, batches: csr_array) -> np.ndarray:
        """Returns what each batch surely saves in a period, for each second of its work."""
        is_left = ~self.is_done
        sure_s = batches @ (self._saved_s * is_left) - np.sqrt(batches @ (self._variance() * is_left))
        return sure_s / np.maximum(batches @ (self._work_s * is_left), INSTANT_S)

    def _variance(self, number: int | slice = slice(None)) -> np.ndarray:
        """Each SKU's demand may be off, so a saving is in doubt if it is what remains of large gains and losses."""
        error_share = 1 - 1 / self._rehearsal.task.parameters.payback_margin
        lost_s = self._lost_s[number]
        return error_share**2 * ((self._saved_s[number] + lost_s) ** 2 + lost_s**2)

    def _nearest_of_the_best(self, choices: np.ndarray, merits: np.ndarray) -> int:
        best = np.flatnonzero(choices & (merits >= _nearly(merits[choices].max())))
        return int(best[self._rehearsal.task.site.building.apart_m(self._crew_location, self._location[best]).argmin()])

    def _made(self, number: int) -> Rated:
        rehearsal = self._rehearsal
        part = self._parts[number]
        is_forced = bool(self._is_forced[number])
        self._saved_s[number] = saved_s = rehearsal.make(part)
        variance = float(self._variance(number))
        return Rated(part, saved_s, variance, rehearsal.task.work_s(part), rehearsal.keeps_rules(), is_forced)

    def _keep(self, numbers: np.ndarray, batch: list[Rated]) -> None:
        self.ordered += batch
        self.is_done[numbers] = True
        self._crew_location = int(self._location[numbers[-1]])

    def _batches(self) -> csr_array:
        """Returns a row for each part, with its batch. The row is empty if that is done, or too large as yet."""
        rows: list[set[int]] = []
        for number, predecessors in enumerate(self._waits_for):
            earlier = [rows[other] for other in predecessors if not self.is_done[other]]
            row = {number}.union(*earlier) if all(earlier) and not self.is_done[number] else set()
            rows.append(row if len(row) <= LARGEST_BATCH else set())
        members = np.array([number for row in rows for number in sorted(row)], np.int64)
        starts = np.cumsum([0, *map(len, rows)])
        return csr_array((np.ones(len(members)), members, starts), shape=(len(rows), len(rows)))


def _predecessors(site: Site, floor: Slots, parts: list[Part]) -> list[list[int]]:
    """Returns for each part those that were the last to use any of its positions, and those that make it safe."""
    last_user = np.full(len(site.positions), -1)
    predecessors: list[set[int]] = [set() for _ in parts]
    if site.safety_limits.are_set:
        predecessors = safe_predecessors(site, floor, [changes_of(steps_of(site, part)) for part in parts])
    for number, part in enumerate(parts):
        positions = part.positions(site)
        predecessors[number] |= set(last_user[positions].tolist()) - {-1}
        last_user[positions] = number
    return [sorted(own) for own in predecessors]


def _nearly(merit: float) -> float:
    return merit * (1 - math.copysign(EQUAL_MERIT_SHARE, merit))
