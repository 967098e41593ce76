"""Groups of steps in order of merit, each with what it saves after those before it."""

import heapq
from itertools import takewhile
from typing import NamedTuple

from slotting_pipeline.search.moves.groups import Group, groups_between
from slotting_pipeline.search.moves.situation import Situation
from slotting_pipeline.warehouse.layouts import Slots

INSTANT_MINUTES = 1e-3
"""Stands in for a step that the settings make free, so that groups can still be ranked."""


class Ranked(NamedTuple):
    parts: list[Group]
    """In order. After each, nothing is set aside and the rules hold."""
    saved_m: float
    minutes: float

    @property
    def merit(self) -> float:
        return self.saved_m / max(self.minutes, INSTANT_MINUTES * sum(part.size for part in self.parts))


def rank_groups(situation: Situation, start: Slots, goal: Slots, must_pay: bool) -> tuple[list[Ranked], Slots]:
    """The groups on the way to `goal`, and the layout after them."""
    ranked = _best_first(_one_by_one(situation, start, goal))
    # Only now is it known what pays: a part may save little by itself, and open the way for a later one.
    if must_pay:
        ranked = list(takewhile(lambda this: this.saved_m > situation.labour_m(this.minutes), ranked))
    made = sum((part for this in ranked for part in this.parts), Group())
    return ranked, made.applied(situation.site.building, start, goal)


def _one_by_one(situation: Situation, start: Slots, goal: Slots) -> list[Ranked]:
    """Always the best of those that keep the rules."""
    building, reslot = situation.site.building, situation.site.settings.reslot
    groups = groups_between(building, start, goal)
    # A forced change may have to break a rule; the way there then gets the same leave.
    allowances = situation.book(start), situation.book(goal)
    slots, metres = start, situation.period_m(start)
    ranked: list[Ranked] = []

    def rated(group: Group, after: Slots) -> Ranked:
        minutes = len(group.transfers) * reslot.move_minutes + len(group.bays) * reslot.beam_change_minutes
        return Ranked([group], metres - situation.period_m(after), minutes)

    # A group's merit is counted again only when it comes up, since other groups seldom change it much.
    queue, waiting = [(-float("inf"), i) for i in range(len(groups))], []
    while queue:
        _, i = heapq.heappop(queue)
        after = groups[i].applied(building, slots, goal)
        if not situation.keeps_rules(after, *allowances):
            waiting.append(i)
            continue
        this = rated(groups[i], after)
        if queue and -this.merit > queue[0][0]:
            heapq.heappush(queue, (-this.merit, i))
        else:
            ranked.append(this)
            slots, metres = after, metres - this.saved_m
            while waiting:
                heapq.heappush(queue, (-float("inf"), waiting.pop()))
    if waiting:  # These keep the rules only together.
        ranked.append(rated(sum((groups[i] for i in sorted(waiting)), Group()), goal))
    return ranked


def _best_first(ranked: list[Ranked]) -> list[Ranked]:
    """A group that pays back sooner than the one before it owes that to it, so the two become one."""
    merged: list[Ranked] = []
    for this in ranked:
        while merged and this.merit > merged[-1].merit + 1e-6:
            last = merged.pop()
            this = Ranked(last.parts + this.parts, last.saved_m + this.saved_m, last.minutes + this.minutes)
        merged.append(this)
    return merged
