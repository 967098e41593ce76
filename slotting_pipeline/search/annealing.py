"""Simulated annealing: the inner loop of every search."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled import hot_kernel, inlined
from slotting_pipeline.search.constraints import ConstraintState, follow_move
from slotting_pipeline.search.insertion_costs import InsertionCosts
from slotting_pipeline.search.moves import Move, begin, keep, may_go, take_back
from slotting_pipeline.search.neighbourhood import Neighbourhood, propose
from slotting_pipeline.search.problem import Problem
from slotting_pipeline.search.random_state import uniform
from slotting_pipeline.search.solution import Solution
from slotting_pipeline.search.tour_lengths import TourState, follow_sku

COLDEST_CHANCE = 12
"""In temperatures. A move that costs more is refused without drawing a number."""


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
    """The locations where tries start, in turn. Without any, the one try is `move` itself, and it is always made."""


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
        if not is_given:
            turn = turn + 1 if turn + 1 < len(work.focus) else 0
            propose(problem, solution, costs, near, move, work.random, work.focus[turn], charges.step_s)
            is_possible = tally.changes > 0
            for change in move.changes[: tally.changes]:
                is_possible &= may_go(problem, costs, change.new, change.position)
            if not is_possible:
                continue
        # A move whose tours are counted must be made before it can be judged. A second pass then unmakes it.
        for is_undoing in range(2):
            begin(problem, solution, costs, move)
            charged = charges.face_s * tally.faces + charges.step_s * tally.steps + charges.beams_s * tally.bays
            is_certain = is_given or is_undoing == 1
            is_wanted = is_certain or (
                tally.is_within_bounds
                and steps + tally.steps <= max(steps, charges.most_steps)
                and (is_exact or _accepts(work.random, tally.seconds + charged, temperature_s))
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
            if is_certain or not is_exact or _accepts(work.random, added_s + charged, temperature_s):
                break
    return seconds, steps


@inlined
def _accepts(random: np.ndarray, seconds: float, temperature_s: float) -> bool:
    """Metropolis' rule."""
    return seconds < 0 or (
        seconds < COLDEST_CHANCE * temperature_s and uniform(random) < np.exp(-seconds / temperature_s)
    )
