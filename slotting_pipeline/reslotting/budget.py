"""The layout that saves the most work within a number of steps."""

import math
from dataclasses import replace

import numpy as np

from slotting_pipeline.journal import Journal
from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.reslotting.untangling import untangle
from slotting_pipeline.search.annealing import Charges
from slotting_pipeline.search.constraints import Constraints
from slotting_pipeline.search.engine import Engine, Search
from slotting_pipeline.search.parameters import InsertionParameters, Parameters
from slotting_pipeline.search.problem import Problem, capacities, make_problem
from slotting_pipeline.warehouse.layouts import FREE, Slots

TASK = "Choosing the best moves"


def best_within_budget(task: Task, ready: Slots, constraints: Constraints, budget: int, journal: Journal) -> Slots:
    """Returns a layout that is at most `budget` steps from the start, besides as many as make it `ready`.

    The price of a step starts high and falls until the budget is used, so the best changes come in first.
    """
    site, parameters, reslot = task.site, task.parameters.budget, task.site.settings.reslot
    breadth = task.parameters.budget_breadth(site.skus.height, budget)
    insertion = _insertion_parameters(task.parameters, breadth)
    engine = Engine(site, _problem(task, ready), task.needs.workload.tours, constraints, parameters.moves, insertion)
    search = Search(engine, ready, engine.all_tours, np.random.default_rng(site.settings.search.seed))
    move_s, beams_s = (60 * parameters.payback_margin * m for m in (reslot.move_minutes, reslot.beam_change_minutes))
    least_price = max(move_s, parameters.least_step_price_m * search.face_s)
    price, forced_bays = max(least_price, parameters.first_step_price_m * search.face_s), search.steps
    rounds = max(parameters.fewest_rounds, math.ceil(parameters.cooling.rounds * site.settings.search.effort))
    cooling, pace = parameters.cooling.narrowed(breadth), 1 + 12 / rounds
    for done, warmth in enumerate(np.geomspace(parameters.first_temperature, parameters.last_temperature, rounds)):
        journal.progress(TASK, done / rounds)
        charges = Charges(0, price if done < rounds - 2 else least_price, beams_s - move_s, budget + forced_bays)
        search.run_round(cooling, charges, warmth * price, _focus(search))
        steps = search.steps - forced_bays
        price = max(least_price, price * (pace if steps >= budget - 1 else pace ** (steps / budget - 2)))
    untangle(task, search, parameters.untangling_loss * price)
    return search.slots()


def _insertion_parameters(parameters: Parameters, breadth: float) -> InsertionParameters:
    """A step costs the same however far it goes, and the best ones often cross the building."""
    return replace(
        parameters.insertion,
        reach_points=parameters.budget.reach_points,
        may_go_beyond_reach=True,
        most_sampled_share=breadth * parameters.insertion.most_sampled_share,
        pull_m=0,
    ).narrowed(breadth)


def _problem(task: Task, ready: Slots) -> Problem:
    """What may change is told from `ready`, but steps are counted from the start, so that no pallet moves twice."""
    site, needs, start = task.site, task.needs, task.start
    problem = make_problem(site, needs.workload, ready, origin=start)
    skus, held = problem.skus, capacities(problem, ready)
    skus["forced_steps"] = task.steps_by_sku(ready)
    problem.locations["most_division"][start.division != ready.division] = 0
    if needs.granted:
        # No SKU falls below the space plan unless it was below already, and none gains a pallet but by its lanes.
        granted, is_in_lanes = needs.granted_cases(site), np.zeros(site.skus.height, bool)
        is_in_lanes[needs.granted.sku] = (site.positions.types["kind"] == "floor").to_numpy()[needs.granted.type]
        skus["least_capacity"] = np.maximum(1, np.minimum(held, granted))
        skus["most_capacity"] = np.maximum(held, granted * is_in_lanes) + site.cases_per_pallet - 1
    elif needs.least_cases is not None:
        skus["least_capacity"] = np.maximum(1, np.minimum(held, needs.least_cases))
    is_fixed = (held == 0) | site.is_pinned
    skus["least_capacity"][is_fixed] = skus["most_capacity"][is_fixed] = held[is_fixed]
    return problem


def _focus(search: Search) -> np.ndarray:
    """Where tries start: every pick face, the busy ones more often, and positions that have changed most of all."""
    problem, sku = search.problem, search.solution.faces["sku"]
    is_open = problem.positions["is_open"]
    held, changed = (np.flatnonzero(where & is_open) for where in (sku != FREE, sku != problem.positions["origin"]))
    if not len(held):
        return held
    work = (problem.skus["visits"] + problem.skus["exit_trips"])[sku[held]] + 1e-12
    busy = search.rng.choice(held, len(held), p=work / work.sum())
    return np.sort(np.concatenate([held, busy, np.resize(changed, len(held) if len(changed) else 0)]))
