"""Simulated annealing: the inner loop of every search."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled import hot_kernel, inlined
from slotting_pipeline.search.constraints import ConstraintState, follow_move
from slotting_pipeline.search.cost import least_added_seconds
from slotting_pipeline.search.insertion_costs import InsertionCosts
from slotting_pipeline.search.moves import Move, begin, keep, may_go, take_back
from slotting_pipeline.search.neighbourhood import Neighbourhood, propose
from slotting_pipeline.search.problem import Problem
from slotting_pipeline.search.random_state import uniform
from slotting_pipeline.search.solution import Solution
from slotting_pipeline.search.tour_lengths import TourState, follow_sku


class Charges(NamedTuple):
    """What a move is charged besides the work that it causes, in seconds. In an empty building steps are free."""

    face_s: float = 0.0
    """For each pick face. Without it, SKUs would spread over free positions that gain them nothing."""
    step_s: float = 0.0
    beams_s: float = 0.0
    """For a bay, on top of its step."""
    most_steps: int = 2**62


class Workspace(NamedTuple):
    move: Move
    random: np.ndarray
    tours: TourState
    """Where it has picks, tours are counted exactly, and the insertion costs are zero."""
    focus: np.ndarray
    """The positions where tries start, in turn. Without any, the one try is `move` itself, and it is always made."""


@hot_kernel
def anneal(
    problem: Problem,
    solution: Solution,
    constraints: ConstraintState,
    costs: InsertionCosts,
    near: Neighbourhood,
    work: Workspace,
    charges: Charges,
    steps: int,
    tries: int,
    temperature_s: float,
) -> tuple[float, int]:
    """Tries moves on a solution `steps` from the start. Returns the change in its seconds, and its new steps."""
    move, tally, seconds = work.move, work.move.tally[0], 0.0
    is_given, is_exact, turn = len(work.focus) == 0, len(work.tours.picks) > 0, 0
    for _ in range(tries):
        allowed_s = -temperature_s * np.log(1 - uniform(work.random))  # Metropolis' rule.
        if not is_given:
            turn = turn + 1 if turn + 1 < len(work.focus) else 0
            propose(problem, solution, costs, near, move, work.random, work.focus[turn], charges.step_s)
            is_possible = tally.changes > 0
            for change in move.changes[: tally.changes]:
                is_possible &= may_go(problem, costs, change.new, change.position)
            if not is_possible:
                continue
            if not is_exact and _least_of_swap(problem, solution, costs, move) - 2 * charges.step_s > allowed_s:
                continue
        # A move whose tours are counted must be made before it can be judged. A second pass then unmakes it.
        for is_undoing in range(2):
            begin(problem, solution, costs, move)
            charged = charges.face_s * tally.faces + charges.step_s * tally.steps + charges.beams_s * tally.bays
            is_certain = is_given or is_undoing == 1
            is_wanted = is_certain or (
                tally.is_within_bounds
                and steps + tally.steps <= max(steps, charges.most_steps)
                and (is_exact or tally.seconds + charged < allowed_s)
            )
            if not (is_wanted and follow_move(constraints, problem.positions, move, not is_certain)):
                take_back(solution, move)
                break
            keep(solution, move)
            added_s = tally.seconds
            for trial in move.trials[: tally.trials if is_exact else 0]:
                added_s += problem.seconds_per_m * follow_sku(
                    work.tours, problem.paths, solution, problem.positions, trial.sku
                )
            seconds, steps = seconds + added_s, steps + tally.steps
            if is_certain or not is_exact or added_s + charged < allowed_s:
                break
    return seconds, steps


@inlined
def _least_of_swap(problem: Problem, solution: Solution, costs: InsertionCosts, move: Move) -> float:
    """Most tries are swaps that lose, and a bound refuses them sooner. Other moves have none."""
    if move.tally[0].changes != 2 or move.tally[0].beams:
        return -np.inf
    seconds = 0.0
    for k in range(2):
        change, source = move.changes[k], move.changes[1 - k].position
        if change.new != solution.faces[source].sku:
            return -np.inf
        added_s = least_added_seconds(problem, solution, costs, source, change.position)
        if np.isinf(added_s):
            return added_s
        seconds += added_s
    return seconds
