"""The plan for a building that is already in use."""

from dataclasses import replace
from typing import NamedTuple

import polars as pl

from slotting_pipeline.errors import counted, listed, verb
from slotting_pipeline.floor.unfinished import Unfinished
from slotting_pipeline.journal import Journal
from slotting_pipeline.reslotting.choice import Chooser
from slotting_pipeline.reslotting.forced import forced_changes
from slotting_pipeline.reslotting.goals import routed_goal, unfinished_goal
from slotting_pipeline.reslotting.move_list import move_list
from slotting_pipeline.reslotting.options import plan_and_options, tell_if_more_would_pay
from slotting_pipeline.reslotting.rehearsal import Rehearsal
from slotting_pipeline.reslotting.replay_check import ReplayCheck
from slotting_pipeline.reslotting.stages import overlong_stages
from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.reslotting.ways import Way, way_toward
from slotting_pipeline.schemas.plans import OptionMoves
from slotting_pipeline.search.constraints import Constraints, constraints_for
from slotting_pipeline.search.problem import capacities
from slotting_pipeline.travel.loads import Loads
from slotting_pipeline.travel.replay import Replay
from slotting_pipeline.warehouse.layouts import to_layout, to_slots
from slotting_pipeline.warehouse.rules import rule_faults
from slotting_pipeline.warehouse.safety import is_safe, skus_in_breach
from slotting_pipeline.warehouse.site import Site, planned_site


class Reslot(NamedTuple):
    layouts: dict[str, pl.DataFrame]
    """`current` and `plan`."""
    moves: pl.DataFrame
    option_moves: pl.DataFrame


def reslot(
    task: Task, routed: pl.DataFrame | None, unfinished: Unfinished | None, loads: Loads, journal: Journal
) -> Reslot:
    """`loads` are those of the planning orders."""
    site = task.site
    rules = site.settings.rules
    current = to_layout(site, task.start, task.names)
    task = _with_shorter_walk(task, loads)
    mending = _mending_way(task)
    if mending:
        task = task.going_on_from(mending.layout)
    chooser = _chooser(task, site, routed, unfinished, loads, journal)
    way, options = _chosen(chooser, journal)
    if faults := rule_faults(site, current, rules.family_zones, rules.keeps_stackability, rules.heavy_first):
        outcome = (
            "the plan ends as the unfinished one would" if chooser.carries_on(way) else "the moves make none worse"
        )
        journal.warn(f"The starting layout breaks rules that are on, and {outcome}: {listed(faults)}.")
    if unfinished and chooser.carries_on(way):
        journal.note(f"The moves carry on toward the layout of the plan of {unfinished.period}.", beside_headline=True)
    elif unfinished:
        journal.note(f"The plan of {unfinished.period} was not finished. Its remaining steps were weighed anew.")
    if mending:
        way = mending.followed_by(way)
        options = {name: mending.followed_by(option) for name, option in options.items()}
    driving = Rehearsal(way.task, way.goal, chooser.constraints, site.work.only("travel"))
    problem = driving.search.problem
    saved_m = [sum(driving.make(rated.part) for rated in group) / problem.rates.travel for group in way.groups]
    moves = move_list(way, saved_m)
    _warn_of_stages(moves, chooser, mending.work_s if mending else 0, journal)
    if task.needs.space.is_given:
        held = capacities(problem, way.layout)
        if short := int((held + site.cases_per_pallet <= task.needs.space.least_cases).sum()):
            journal.note(
                f"{counted(short, 'SKU')} {verb(short, 'hold')} at least a pallet less than the space plan gives them."
            )
    layouts = {"current": current, "plan": to_layout(site, way.layout, task.names)}
    return Reslot(layouts, moves, _option_moves(options))


def _warn_of_stages(moves: pl.DataFrame, chooser: Chooser, mending_s: float, journal: Journal) -> None:
    stage_hours = chooser.task.site.settings.reslot.stage_hours
    if overlong := overlong_stages(moves, stage_hours):
        journal.warn(
            "These stages take longer than reslot.stage_hours, since no free position can hold the stock that would "
            f"be left in staging: {listed(overlong)}."
        )
    forced = moves.with_columns(hours_so_far=pl.col("labour_minutes").cum_sum() / 60).filter("forced")
    alone_hours = (mending_s + chooser.forced_way.work_s) / 3600
    if forced.height and forced["hours_so_far"][-1] > alone_hours + 2 * stage_hours:
        journal.note(
            f"Forced steps wait for the steps that clear their way, and the last is in stage {forced['stage'][-1]}. "
            f"If they cannot wait, first plan them alone with --moves 0, which takes {alone_hours:,.1f} hours. Then "
            "add the other moves with --amend.",
            beside_headline=True,
        )


def _mending_way(task: Task) -> Way | None:
    """Returns the steps that end the floor's breaches of the safety limits. They wait for no others."""
    if is_safe(task.site, task.start):
        return None
    constraints = constraints_for(task.site, task.start)
    forced = forced_changes(task, task.start, constraints, Journal(), skus_in_breach(task.site, task.start))
    return way_toward(task, forced.slots, forced, constraints, must_pay=False, is_whole_layout=False)


def _chooser(
    task: Task, site: Site, routed: pl.DataFrame | None, unfinished: Unfinished | None, loads: Loads, journal: Journal
) -> Chooser:
    """`site` has the building's own walk order."""
    constraints = constraints_for(task.site, task.start)
    forced = forced_changes(task, task.start, constraints, journal)
    # A forced change may have to break a rule, and the search then gets the same leave.
    constraints = constraints.tolerating(forced.slots)
    whole = None if routed is None else routed_goal(task, to_slots(task.site, routed), constraints)
    begun = unfinished and unfinished_goal(task, unfinished.layout, constraints)
    # Its layout may break a rule as far as the floor did when it was made, but not a rule that was turned on since.
    if unfinished and begun and not unfinished.has_same_rules and not constraints.are_kept(begun):
        begun = None
    owed_rules = None
    if unfinished and begun and unfinished.was_left_midway:
        as_planned = Constraints(task.site, [begun], constraints.counts_pins)
        owed_rules = None if as_planned.are_kept(task.start) else as_planned
    return Chooser(task, forced, constraints, ReplayCheck(task, site, loads, forced.slots), whole, begun, owed_rules)


def _chosen(chooser: Chooser, journal: Journal) -> tuple[Way, dict[str, Way]]:
    """Returns the plan, and any other options."""
    budget = chooser.task.site.settings.reslot.max_moves
    if budget == "auto":
        return plan_and_options(chooser, journal)
    if budget == "unlimited":
        return chooser.whole_way() or chooser.within(chooser.no_limit, journal), {}
    way = chooser.within(budget, journal)
    if budget:
        tell_if_more_would_pay(chooser, way, budget, journal)
    return way, {}


def _with_shorter_walk(task: Task, loads: Loads) -> Task:
    """Single steps are rated in a fixed walk order. Shortest tours are most like the order that drives the least."""
    site = task.site
    settings = site.settings
    if settings.travel.routing != "optimal" or settings.rules.heavy_first or not site.building.has_pick_sequence:
        return task
    locations = site.all_locations.with_columns(pick_sequence=pl.lit(None, pl.Float64))
    by_aisle = planned_site(settings, site.skus, locations, site.paths).sharing(task.layout)
    # The rules count in the order of the aisles, which in some buildings follows the walk.
    if settings.rules.family_zones and (by_aisle.building.aisle != site.building.aisle).any():
        return task
    walk = min(site, by_aisle, key=lambda walk: Replay(walk, task.start, loads).travel("serpentine").total_m)
    return replace(task, site=walk)


def _option_moves(options: dict[str, Way]) -> pl.DataFrame:
    tables = [
        OptionMoves.conform(move_list(way, [0.0] * len(way.groups)).with_columns(option=pl.lit(name)))
        for name, way in options.items()
    ]
    return pl.concat([OptionMoves.from_rows([]), *tables])
