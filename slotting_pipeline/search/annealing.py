"""Simulated annealing: the inner loop of every search."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import hot_kernel, inlined
from slotting_pipeline.compiled.random_state import below, uniform
from slotting_pipeline.compiled.records import Record, record_type
from slotting_pipeline.search.constraints import ConstraintState, count_move, count_move_if_it_keeps_rules
from slotting_pipeline.search.cost import added_steps, least_added_seconds
from slotting_pipeline.search.moves import Move, begin, keep, may_go, take_back
from slotting_pipeline.search.operators.dispatch import Operator, propose
from slotting_pipeline.search.safe_moves import SafetyState, count_changes, count_if_safe
from slotting_pipeline.search.state import State
from slotting_pipeline.search.tour_lengths import TourState, follow_sku

STATISTICS = record_type(
    tries=np.int64,
    made=np.int64,
    gains=np.int64,  # The moves that were made and saved work.
    gained_s=np.float64,
)
"""A search keeps a row for each operator."""


class Charges(NamedTuple):
    """What a move is charged besides the work that it causes, in seconds. In an empty building steps are free."""

    face_s: float = 0.0
    """For each pick face. Without it, SKUs would spread over free positions that gain them nothing."""
    step_s: float = 0.0
    beams_s: float = 0.0
    """For a bay, on top of its step."""
    most_steps: int = 2**62


class Tries(NamedTuple):
    number: int
    focus: np.ndarray
    """The positions where they start, in turn."""
    operator_draws: np.ndarray
    temperature_s: float
    charges: Charges


@hot_kernel
def anneal(
    state: State, constraints: ConstraintState, safety: SafetyState, tries: Tries, statistics: np.ndarray, steps: int
) -> tuple[float, int]:
    """Judges moves by the insertion costs. Returns the change in seconds, and the new `steps` from the start."""
    move = state.move
    tally = move.tally[0]
    seconds = 0.0
    for number in range(tries.number):
        operator = _next_try(state, tries, number)
        statistics[operator].tries += 1
        if not _is_possible(state):
            continue
        allowed_s = _allowed_loss_s(state.random, tries.temperature_s)
        # Most tries are swaps that lose, and a bound refuses them sooner.
        if operator == Operator.SWAP and _least_of_swap_s(state, tries.charges.step_s) > allowed_s:
            continue
        begin(state.problem, state.solution, state.costs, move)
        if (
            _is_within_limits(tally, tries.charges, steps)
            and tally.seconds + _charged_s(tally, tries.charges) < allowed_s
            and _count_if_allowed(state, constraints, safety)
        ):
            keep(state.solution, move)
            _count_made(statistics[operator], tally.seconds)
            seconds += tally.seconds
            steps += tally.steps
        else:
            take_back(state.problem, state.solution, move)
    return seconds, steps


@hot_kernel
def anneal_exactly(
    state: State,
    constraints: ConstraintState,
    safety: SafetyState,
    tours: TourState,
    tries: Tries,
    statistics: np.ndarray,
    steps: int,
) -> tuple[float, int]:
    """As `anneal`, but it counts every tour. A move must then be made before it can be judged."""
    move = state.move
    tally = move.tally[0]
    seconds = 0.0
    for number in range(tries.number):
        operator = _next_try(state, tries, number)
        statistics[operator].tries += 1
        if not _is_possible(state):
            continue
        begin(state.problem, state.solution, state.costs, move)
        if not (_is_within_limits(tally, tries.charges, steps) and _count_if_allowed(state, constraints, safety)):
            take_back(state.problem, state.solution, move)
            continue
        added_s = _keep_with_tours(state, tours, move)
        if added_s + _charged_s(tally, tries.charges) < _allowed_loss_s(state.random, tries.temperature_s):
            _count_made(statistics[operator], added_s)
            seconds += added_s
            steps += tally.steps
        else:
            # A move that was kept holds its own opposite.
            make_move(state, constraints, tours)
            count_changes(safety, state, 1)
    return seconds, steps


@hot_kernel
def make_move(state: State, constraints: ConstraintState, tours: TourState) -> float:
    """Makes `state.move`, whatever it costs or breaks. Returns the change in seconds."""
    begin(state.problem, state.solution, state.costs, state.move)
    count_move(constraints, state.problem.positions, state.move, 1)
    return _keep_with_tours(state, tours, state.move)


@inlined
def _next_try(state: State, tries: Tries, number: int) -> int:
    operator = np.int64(tries.operator_draws[below(state.random, len(tries.operator_draws))])
    here = tries.focus[np.uint32(number) % np.uint32(len(tries.focus))]
    return propose(state, int(operator), here, tries.charges.step_s)


@inlined
def _is_possible(state: State) -> bool:
    changes = state.move.changes[: state.move.tally[0].changes]
    is_possible = len(changes) > 0
    for change in changes:
        is_possible &= may_go(state.problem, state.costs, change.new, change.position)
    return is_possible


@inlined
def _count_if_allowed(state: State, constraints: ConstraintState, safety: SafetyState) -> bool:
    """Returns whether the move that was begun keeps the rules and the safety limits."""
    if not count_move_if_it_keeps_rules(constraints, state.problem.positions, state.move):
        return False
    is_safe = count_if_safe(safety, state)
    if not is_safe:
        count_move(constraints, state.problem.positions, state.move, -1)
    return is_safe


@inlined
def _allowed_loss_s(random: np.ndarray, temperature_s: float) -> float:
    """Metropolis' rule."""
    return -temperature_s * np.log(1 - uniform(random))


@inlined
def _is_within_limits(tally: Record, charges: Charges, steps: int) -> bool:
    return tally.is_within_bounds and steps + tally.steps <= max(steps, charges.most_steps)


@inlined
def _charged_s(tally: Record, charges: Charges) -> float:
    return charges.face_s * tally.faces + charges.step_s * tally.steps + charges.beams_s * tally.bays


@inlined
def _least_of_swap_s(state: State, step_s: float) -> float:
    """With the price of its steps."""
    changes = state.move.changes
    seconds = 0.0
    for i in range(2):
        source = changes[1 - i].position
        added_s = least_added_seconds(state.problem, state.solution, state.costs, source, changes[i].position)
        if np.isinf(added_s):
            return added_s
        seconds += added_s
        if step_s:
            seconds += step_s * added_steps(state.problem, state.solution, source, changes[i].position)
    return seconds


@inlined
def _keep_with_tours(state: State, tours: TourState, move: Move) -> float:
    problem = state.problem
    keep(state.solution, move)
    metres = 0.0
    for trial in move.trials[: move.tally[0].trials]:
        metres += follow_sku(tours, problem.distances, state.solution, problem.positions, trial.sku)
    return move.tally[0].seconds + metres * problem.rates.travel


@inlined
def _count_made(statistics: Record, added_s: float) -> None:
    statistics.made += 1
    if added_s < 0:
        statistics.gains += 1
        statistics.gained_s -= added_s
