"""The plan for a building that is already in use."""

import numpy as np
import polars as pl

from slotting_pipeline.errors import listed
from slotting_pipeline.journal import Journal
from slotting_pipeline.search.moves.budget import best_within_budget
from slotting_pipeline.search.moves.forced import Forcer
from slotting_pipeline.search.moves.groups import groups_between
from slotting_pipeline.search.moves.move_list import move_list
from slotting_pipeline.search.moves.ranking import rank_groups
from slotting_pipeline.search.moves.situation import Situation
from slotting_pipeline.warehouse.layouts import FREE, LEVELS, Slots, to_layout, to_slots
from slotting_pipeline.warehouse.rules import rule_faults


def reslot(situation: Situation, routed: pl.DataFrame, journal: Journal) -> dict[str, pl.DataFrame]:
    """The layouts `current` and `plan`, and the `moves` between them."""
    site, budget = situation.site, situation.site.settings.reslot.max_moves
    current = to_layout(site, situation.start, situation.names)
    if faults := rule_faults(site, current, site.settings.rules.family_zones, site.settings.rules.stackability):
        journal.warn(f"The starting layout breaks rules that are on, and the moves make none worse: {listed(faults)}.")
    forcer = Forcer(situation, situation.start)
    ready = forcer.make_ready(journal)
    forced, _ = rank_groups(situation, situation.start, ready, must_pay=False)
    if budget == "unlimited":
        chosen, plan = rank_groups(situation, ready, _around_unknown(situation, routed, journal), must_pay=False)
    else:
        goals = best_within_budget(situation, ready, budget, journal)
        if situation.known == len(situation.names):
            whole = to_slots(site, routed)
            groups = groups_between(site.building, ready, whole)
            goals += [whole] * (sum(group.size for group in groups) <= budget)
        chosen, plan = max(
            (rank_groups(situation, ready, goal, must_pay=True) for goal in goals),
            key=lambda way: sum(ranked.saved_m - situation.labour_m(ranked.minutes) for ranked in way[0]),
        )
    if short := int((situation.held_cases(plan) + site.cases_per_pallet <= situation.granted_cases).sum()):
        journal.note(f"{short:,} SKUs hold at least a pallet less than the space plan gives them.")
    moves = move_list(situation, forced, ready, forcer.reasons, chosen, plan)
    return {"current": current, "plan": to_layout(site, plan, situation.names), "moves": moves}


def _around_unknown(situation: Situation, routed: pl.DataFrame, journal: Journal) -> Slots:
    """`routed`, but SKUs that the master lacks keep their positions, and so their bays' division."""
    building, start, goal = situation.site.building, situation.start, to_slots(situation.site, routed)
    is_unknown = start.sku >= situation.known
    is_kept = np.isin(building.bay, building.bay[np.flatnonzero(is_unknown) // LEVELS])
    goal.sku[np.repeat(is_kept & (goal.division != start.division), LEVELS)] = FREE
    goal.division[is_kept], goal.sku[is_unknown] = start.division[is_kept], start.sku[is_unknown]
    return Forcer(situation, goal).make_ready(journal) if is_unknown.any() else goal
