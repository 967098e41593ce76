"""A move is a list of positions with their new SKUs, and of locations with their new divisions.

It is begun, which changes the layout and returns what that costs, and then either kept or taken back.
"""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import inlined
from slotting_pipeline.compiled.records import Record, record_type, records
from slotting_pipeline.search.cost import (
    account_seconds,
    account_steps,
    book,
    look_up_stock,
    picking_seconds,
    seconds_with_both_faces,
)
from slotting_pipeline.search.face_lists import list_faces, list_faces_after, shift_handling
from slotting_pipeline.search.insertion_costs import InsertionCosts
from slotting_pipeline.search.problem import Problem
from slotting_pipeline.search.solution import ACCOUNT, Solution, link, unlink
from slotting_pipeline.warehouse.layouts import FREE

CHANGE = record_type(position=np.int32, old=np.int32, new=np.int32, cases=np.float64, picking_s=np.float64)
BEAMS = record_type(location=np.int32, division=np.int32)
TALLY = record_type(
    changes=np.int64,
    beams=np.int64,
    trials=np.int64,  # How many rows of each table are in use.
    seconds=np.float64,
    faces=np.int64,
    steps=np.int64,
    bays=np.int64,  # What the move adds. `bays` counts those whose beams differ from the start.
    is_within_bounds=np.bool_,  # Whether each SKU has the capacity that it must and may have.
)


class Move(NamedTuple):
    changes: np.ndarray
    """No position twice."""
    beams: np.ndarray
    trials: np.ndarray
    """The accounts of its SKUs, as they would be."""
    tally: np.ndarray
    """One row."""


def new_move(problem: Problem) -> Move:
    """Returns an empty move, with room for any number of changes."""
    sizes = {CHANGE: len(problem.positions), BEAMS: len(problem.locations), ACCOUNT: len(problem.skus), TALLY: 1}
    return Move(*(records(dtype, size) for dtype, size in sizes.items()))


@inlined
def clear(move: Move) -> None:
    move.tally[0].changes = 0
    move.tally[0].beams = 0


@inlined
def put(move: Move, position: int, sku: int) -> None:
    """Adds to the move that the position gets that SKU, or FREE."""
    change = move.changes[move.tally[0].changes]
    change.position = position
    change.new = sku
    move.tally[0].changes += 1


@inlined
def set_beams(move: Move, location: int, division: int) -> None:
    beams = move.beams[move.tally[0].beams]
    beams.location = location
    beams.division = division
    move.tally[0].beams += 1


@inlined
def is_in(move: Move, position: int) -> bool:
    """Returns whether the move already changes the position."""
    is_found = False
    for change in move.changes[: move.tally[0].changes]:
        is_found |= change.position == position
    return is_found


@inlined
def is_placed_by(move: Move, sku: int) -> bool:
    """Returns whether the move already gives the SKU a position."""
    is_found = False
    for change in move.changes[: move.tally[0].changes]:
        is_found |= change.new == sku
    return is_found


@inlined
def may_go(problem: Problem, costs: InsertionCosts, sku: int, position: int) -> bool:
    """Returns whether the position may change, and the SKU fits it and has it in range."""
    place = problem.positions[position]
    if sku == FREE or not place.is_open:
        return place.is_open
    if place.is_shared and place.origin != sku:
        return False
    return problem.holds[sku, place.type] > 0 and costs.rows[sku].low <= place.point < costs.rows[sku].high


@inlined
def begin(problem: Problem, solution: Solution, costs: InsertionCosts, move: Move) -> None:
    """Puts the SKUs in their new positions, and fills in the tally. The accounts stay as they were."""
    tally = move.tally[0]
    tally.trials = 0
    tally.faces = 0
    tally.steps = 0
    tally.bays = 0
    tally.seconds = 0.0
    tally.is_within_bounds = True
    for change in move.changes[: tally.changes]:
        face = solution.faces[change.position]
        change.old = face.sku
        face.sku = FREE
        if change.old != FREE:
            book(problem, solution, _trial(solution, move, change.old), change.position, face.picking_s, -1)
        if change.new != FREE:
            change.picking_s = picking_seconds(problem, costs, change.new, change.position)
            trial = _trial(solution, move, change.new)
            change.cases = book(problem, solution, trial, change.position, change.picking_s, 1)
        face.sku = change.new
    for trial in move.trials[: tally.trials]:
        account = solution.accounts[trial.sku]
        demand = problem.skus[trial.sku]
        if trial.capacity != account.capacity:
            has_its_room = demand.least_capacity <= trial.capacity <= demand.most_capacity
            tally.is_within_bounds &= has_its_room or (trial.faces == 0 and demand.is_optional)
        if trial.capacity != account.capacity or trial.turns != account.turns:
            look_up_stock(problem, trial)
        trial.seconds = account_seconds(trial, demand)
        if len(problem.parts.shares) and trial.faces > 1:
            positions = solution.listed[: list_faces_after(solution, move.changes[: tally.changes], trial.sku)]
            trial.seconds = seconds_with_both_faces(problem, solution, costs, trial, positions)
        tally.seconds += trial.seconds - account.seconds
        tally.faces += trial.faces - account.faces
        tally.steps += account_steps(trial, demand) - account_steps(account, demand)
    for beams in move.beams[: tally.beams]:
        location = problem.locations[beams.location]
        now = solution.division[beams.location]
        if location.leads_bay:
            tally.bays += int(beams.division != location.origin_division) - int(now != location.origin_division)
    tally.steps += tally.bays
    if len(solution.prices):
        tally.seconds += _shift_to_new_faces(problem, solution, move, 1)


@inlined
def _shift_to_new_faces(problem: Problem, solution: Solution, move: Move, sign: int) -> float:
    """Moves the handling between the stretches, or with a sign of -1 back. Returns the change in waiting."""
    changes = move.changes[: move.tally[0].changes]
    waiting_s = 0.0
    for trial in move.trials[: move.tally[0].trials]:
        old = solution.listed[: list_faces(solution, trial.sku)]
        waiting_s += shift_handling(problem, solution, trial.sku, old, -sign)
        new = solution.listed[: list_faces_after(solution, changes, trial.sku)]
        waiting_s += shift_handling(problem, solution, trial.sku, new, sign)
    return waiting_s


@inlined
def _trial(solution: Solution, move: Move, sku: int) -> Record:
    """The move's copy of the SKU's account."""
    account = solution.accounts[sku]
    tally = move.tally[0]
    if account.trial >= tally.trials or move.trials[account.trial].sku != sku:
        account.trial = tally.trials
        move.trials[tally.trials] = account
        tally.trials += 1
    return move.trials[account.trial]


@inlined
def take_back(problem: Problem, solution: Solution, move: Move) -> None:
    """Undoes `begin`."""
    if len(solution.prices):
        _shift_to_new_faces(problem, solution, move, -1)
    for change in move.changes[: move.tally[0].changes]:
        solution.faces[change.position].sku = change.old


@inlined
def keep(solution: Solution, move: Move) -> None:
    """Completes a move that was begun. The move then holds its own opposite."""
    tally = move.tally[0]
    for trial in move.trials[: tally.trials]:
        solution.accounts[trial.sku] = trial
    changes = move.changes[: tally.changes]
    for change in changes:
        if change.old != FREE:
            unlink(solution.faces, solution.accounts[change.old], change.position)
    for change in changes:
        if change.new != FREE:
            link(solution.faces, solution.accounts[change.new], change.position)
        solution.faces[change.position].cases = change.cases
        solution.faces[change.position].picking_s = change.picking_s
        change.new = change.old
    for beams in move.beams[: tally.beams]:
        beams.division, solution.division[beams.location] = solution.division[beams.location], beams.division
