"""Groups of steps in order of merit, each with what it saves after those before it."""

import heapq
from typing import NamedTuple

from slotting_pipeline.search.moves.groups import Group, groups_between
from slotting_pipeline.search.moves.situation import Situation
from slotting_pipeline.warehouse.layouts import Slots


class Ranked(NamedTuple):
    group: Group
    saved_m: float
    minutes: float


def rank_groups(situation: Situation, start: Slots, goal: Slots, must_pay: bool) -> tuple[list[Ranked], Slots]:
    """The groups on the way to `goal`, and the layout after them. The rules hold after each."""
    building, reslot = situation.site.building, situation.site.settings.reslot
    groups = groups_between(building, start, goal)
    minutes = [len(g.transfers) * reslot.move_minutes + len(g.bays) * reslot.beam_change_minutes for g in groups]
    # A forced change may have to break a rule; the way there then gets the same leave.
    allowances = situation.book(start), situation.book(goal)
    slots, metres = start, situation.period_m(start)
    ranked: list[Ranked] = []

    def merit(i: int, saved_m: float) -> float:
        return saved_m / (minutes[i] or len(groups[i].transfers) or 1)

    # A group's merit is counted again only when it comes up, since other groups seldom change it much.
    queue, waiting, unpaid = [(-float("inf"), i) for i in range(len(groups))], [], []
    while queue:
        _, i = heapq.heappop(queue)
        after = groups[i].applied(building, slots, goal)
        if not situation.keeps_rules(after, *allowances):
            waiting.append(i)
            continue
        saved_m = metres - situation.period_m(after)
        if queue and -merit(i, saved_m) > queue[0][0]:
            heapq.heappush(queue, (-merit(i, saved_m), i))
        elif must_pay and saved_m <= situation.labour_m(minutes[i]):
            unpaid.append(i)
        else:
            ranked.append(Ranked(groups[i], saved_m, minutes[i]))
            slots, metres = after, metres - saved_m
            while waiting:
                heapq.heappush(queue, (-float("inf"), waiting.pop()))
    # What is left keeps the rules only together, perhaps with groups that do not pay by themselves.
    for members in (waiting, waiting + unpaid) if waiting else ():
        rest = sum((groups[i] for i in sorted(members)), Group())
        after = rest.applied(building, slots, goal)
        saved_m, labour = metres - situation.period_m(after), sum(minutes[i] for i in members)
        if situation.keeps_rules(after, *allowances) and not (must_pay and saved_m <= situation.labour_m(labour)):
            return _best_first([*ranked, Ranked(rest, saved_m, labour)]), after
    return _best_first(ranked), slots


def _best_first(ranked: list[Ranked]) -> list[Ranked]:
    """A group that pays back sooner than the one before it owes that to it, so the two become one."""
    merged: list[Ranked] = []
    for this in ranked:
        while merged and this.saved_m * merged[-1].minutes > merged[-1].saved_m * this.minutes + 1e-6:
            last = merged.pop()
            this = Ranked(last.group + this.group, last.saved_m + this.saved_m, last.minutes + this.minutes)
        merged.append(this)
    return merged
