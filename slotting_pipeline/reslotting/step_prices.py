"""The search as re-slotting uses it: every step away from the floor has a price."""

import numpy as np

from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.search.constraints import Constraints
from slotting_pipeline.search.engine import Engine
from slotting_pipeline.search.move_mixes import step_mix
from slotting_pipeline.search.parameters import Cooling
from slotting_pipeline.search.problem import Problem, capacities, make_problem
from slotting_pipeline.search.routings import routing_of
from slotting_pipeline.warehouse.layouts import Slots

FEWEST_ROUNDS = 30
"""The steps need a search even at `search.effort` 0."""


def step_cooling(task: Task, rounds: int) -> Cooling:
    """`rounds` are those at `search.effort` 1."""
    return task.parameters.cooling(max(FEWEST_ROUNDS, rounds * task.site.settings.search.effort))


def step_prices_s(task: Task, margin: float) -> tuple[float, float]:
    """Returns what a move and a beam change must save in each period, to pay back `margin` times in time."""
    reslot = task.site.settings.reslot
    seconds_per_minute = 60 * margin / task.payback_periods
    return seconds_per_minute * reslot.move_minutes, seconds_per_minute * reslot.beam_change_minutes


def step_engine(task: Task, ready: Slots, constraints: Constraints, breadth: float) -> Engine:
    """`ready` is the start with its forced changes. `breadth` is the share of the search that the site gets."""
    parameters = task.parameters
    workload = task.needs.workload
    problem = _problem(task, ready)
    mix = step_mix(parameters, task.site.work.from_reserve)
    routing = routing_of(task.site)
    return Engine(
        task.site,
        problem,
        workload.tours,
        constraints,
        mix,
        parameters,
        routing,
        breadth,
        workload.days,
        workload.renewed_tours,
    )


def _problem(task: Task, ready: Slots) -> Problem:
    """What may change is told from `ready`, but steps are counted from the start, so that no pallet moves twice."""
    site = task.site
    space = task.needs.space
    start = task.start
    problem = make_problem(site, site.work, task.needs.workload, ready, origin=start)
    skus = problem.skus
    held = capacities(problem, ready)
    skus["forced_steps"] = task.steps_by_sku(ready)
    problem.locations["most_division"][start.division != ready.division] = 0
    # A SKU that is short of its space already may stay so.
    skus["least_capacity"] = np.maximum(1, np.minimum(held, space.least_cases))
    skus["most_capacity"] = np.maximum(held, space.most_cases_by_steps) + site.cases_per_pallet - 1
    # Room that was made for a new SKU would otherwise go to another, after its steps were paid for.
    skus["is_optional"] &= ~(task.needs.is_new & (held > 0) & (skus["origin_faces"] == 0))
    is_fixed = ((held == 0) & ~skus["is_optional"]) | site.is_pinned
    skus["least_capacity"][is_fixed] = skus["most_capacity"][is_fixed] = held[is_fixed]
    return problem
