"""Parts in order of merit, and gathered into the smallest groups that pay by themselves."""

import heapq
import math
from collections.abc import Callable
from typing import NamedTuple

from slotting_pipeline.reslotting.parts import Part
from slotting_pipeline.reslotting.rehearsal import Rehearsal

LOOK_AHEAD = 6
INSTANT_S = 0.06
"""Stands in for a step that the settings make free, so that parts can still be ranked."""


class Rated(NamedTuple):
    part: Part
    saved_s: float
    """In a period, after the parts before it."""
    work_s: float
    keeps_rules: bool
    """Whether the crew can pause after it."""
    is_forced: bool


Group = list[Rated]


def net_saving_s(group: Group) -> float:
    return sum(rated.saved_s - rated.work_s for rated in group)


def best_groups(
    rehearsal: Rehearsal, chains: list[list[Part]], is_forced: Callable[[Part], bool], must_pay: bool
) -> list[Group]:
    """Returns the groups in the order to carry them out. With `must_pay`, last parts that do not pay are left out."""
    groups: list[Group] = [[]]
    ordered = _best_first(rehearsal, chains, is_forced)
    last_forced = max((at for at, rated in enumerate(ordered) if rated.is_forced), default=-1)
    for at, rated in enumerate(ordered):
        groups[-1].append(rated)
        # Parts that make way for a forced one go with it, so that all forced groups come first.
        is_due = any(earlier.is_forced for earlier in groups[-1]) or (at > last_forced and net_saving_s(groups[-1]) > 0)
        if rated.keeps_rules and is_due:
            groups.append([])
    rest = groups.pop()
    if must_pay and not any(rated.is_forced for rated in rest):
        return groups
    for at, rated in enumerate(rest):  # Parts that do not pay need not wait for each other.
        if at == 0 or rest[at - 1].keeps_rules:
            groups.append([])
        groups[-1].append(rated)
    return groups


def _best_first(rehearsal: Rehearsal, chains: list[list[Part]], is_forced: Callable[[Part], bool]) -> list[Rated]:
    """Always the beginning of the chain that saves the most for its work. Chains with a forced part go first."""
    reslot, ordered = rehearsal.task.site.settings.reslot, []

    def made(part: Part) -> Rated:
        work_s = 60 * (len(part.transfers) * reslot.move_minutes + len(part.bays) * reslot.beam_change_minutes)
        return Rated(part, rehearsal.make(part), work_s, rehearsal.search.keeps_rules(), is_forced(part))

    def entry(at: int, merit: float = math.inf) -> tuple[bool, float, int]:
        return not any(map(is_forced, chains[at])), -merit, at

    # A chain's merit is counted again only when it comes up, since other chains seldom change it much.
    queue, waiting = sorted(map(entry, range(len(chains)))), list[int]()
    while queue:
        is_optional, _, at = heapq.heappop(queue)
        tried, merit, length = _best_beginning(chains[at], made, is_optional)
        is_next = length > 0 and (not queue or entry(at, merit) <= queue[0])
        for rated in reversed(tried[length * is_next :]):
            rehearsal.take_back(rated.part)
        if is_next:
            ordered += tried[:length]
            chains[at] = chains[at][length:]
            for due in [*waiting, *[at] * bool(chains[at])]:
                heapq.heappush(queue, entry(due))
            waiting.clear()
        elif length:
            heapq.heappush(queue, entry(at, merit))
        else:
            waiting.append(at)
    # These keep the rules only together.
    return ordered + [made(part) for at in sorted(waiting) for part in chains[at]]


def _best_beginning(
    chain: list[Part], made: Callable[[Part], Rated], is_optional: bool
) -> tuple[list[Rated], float, int]:
    """The parts that were made to find it, its merit, and its length: 0 where none keeps the rules."""
    tried: list[Rated] = []
    best, length = -math.inf, 0
    for part in chain:
        tried.append(made(part))
        merit = sum(r.saved_s for r in tried) / sum(max(r.work_s, INSTANT_S * r.part.size) for r in tried)
        if tried[-1].keeps_rules and merit > best and (is_optional or any(rated.is_forced for rated in tried)):
            best, length = merit, len(tried)
        if length and (not is_optional or len(tried) >= length + LOOK_AHEAD):
            break
    return tried, best, length
