"""Stock followed through each SKU's pick faces: where every line is picked, and when a face is refilled."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import inlined, kernel
from slotting_pipeline.compiled.records import Record, record_type, records
from slotting_pipeline.settings import RefillPolicy
from slotting_pipeline.travel.loads import CRUMB, Loads, loose_pieces
from slotting_pipeline.travel.rotation import Rotation

TURN = record_type(
    holds=np.float64,
    minimum=np.float64,
    left=np.float64,
    pallets=np.int64,  # The whole pallets that were picked from it.
    refills=np.int64,
)
SUPPLY = record_type(
    first=np.int64,
    end=np.int64,  # Its turns run from `first` up to `end`.
    turn=np.int64,  # The one in use.
    capacity=np.float64,
    cases_per_pallet=np.float64,
    urgent_refills=np.int64,
)


class Draws(NamedTuple):
    """What is taken from the supplies. First comes a draw for each line, and then one for each line's own pieces."""

    line: np.ndarray
    supply: np.ndarray
    cases: np.ndarray


class FollowedStock(NamedTuple):
    position: np.ndarray
    """By draw: where its loose cases are picked."""
    pallets: np.ndarray
    refills: np.ndarray
    """Both by turn."""
    urgent_refills: np.ndarray
    """By SKU."""


class _Policy(NamedTuple):
    refills_at_once: bool
    looks_at_orders: bool


def make_draws(loads: Loads, rotation: Rotation) -> Draws:
    count = len(rotation.start) // 2
    lines = np.arange(len(loads.sku))
    has_piece_face = np.diff(rotation.start[count:]) > 0
    if not has_piece_face.any():
        return Draws(lines, loads.sku, loads.cases)
    pieces = loose_pieces(loads.cases) * has_piece_face[loads.sku]
    split = np.flatnonzero(pieces)
    supply = np.r_[loads.sku, loads.sku[split] + count]
    return Draws(np.r_[lines, split], supply, np.r_[loads.cases - pieces, pieces[split]])


def follow_stock(
    loads: Loads, draws: Draws, rotation: Rotation, cases_per_pallet: np.ndarray, policy: RefillPolicy
) -> FollowedStock:
    """Every position starts full."""
    # Only `min_max` refills a turn for being low. Under the other policies, a turn is due when it is empty.
    minimum = rotation.minimum * (policy == "min_max")
    turns = records(TURN, len(rotation.cases), holds=rotation.cases, minimum=minimum, left=rotation.cases)
    supplies = records(
        SUPPLY,
        len(rotation.start) - 1,
        first=rotation.start[:-1],
        end=rotation.start[1:],
        turn=rotation.start[:-1],
        capacity=rotation.capacity,
        cases_per_pallet=np.tile(cases_per_pallet, 2),
    )
    day = loads.day[draws.line]
    order = np.argsort(day, kind="stable")
    day_starts = np.r_[0, np.flatnonzero(np.diff(day[order])) + 1, len(order)]
    rules = _Policy(refills_at_once=policy == "when_empty", looks_at_orders=policy == "for_orders")
    position = _follow_days(draws, order, day_starts, rotation.position, supplies, turns, rules)
    urgent_refills = supplies["urgent_refills"].reshape(2, -1).sum(axis=0)
    return FollowedStock(position, turns["pallets"], turns["refills"], urgent_refills)


@kernel
def _follow_days(
    draws: Draws,
    order: np.ndarray,
    day_starts: np.ndarray,
    turn_position: np.ndarray,
    supplies: np.ndarray,
    turns: np.ndarray,
    policy: _Policy,
) -> np.ndarray:
    """Returns the position of each draw. `order` has the draws day by day."""
    position = np.zeros(len(order), np.int64)
    demand = np.zeros(len(supplies))
    for day in range(len(day_starts) - 1):
        todays = order[day_starts[day] : day_starts[day + 1]]
        for draw in todays:
            demand[draws.supply[draw]] += draws.cases[draw]
        for draw in todays:
            number = draws.supply[draw]
            supply = supplies[number]
            if supply.first == supply.end:
                continue
            if demand[number] > 0:
                _begin_day(supply, turns, demand[number], policy)
                demand[number] = 0
            position[draw] = turn_position[_pick(supply, turns, draws.cases[draw], policy)]
        if not policy.refills_at_once and day < len(day_starts) - 2:
            for draw in todays:
                _refill_due_turns(supplies[draws.supply[draw]], turns)
    return position


@inlined
def _begin_day(supply: Record, turns: np.ndarray, demand: float, policy: _Policy) -> None:
    if policy.refills_at_once:
        supply.urgent_refills += int(max(demand - CRUMB, 0.0) / supply.capacity)
    if policy.looks_at_orders:
        in_use = turns[supply.turn]
        stock = supply.capacity - in_use.holds + in_use.left
        if stock < min(demand, supply.capacity) - CRUMB:
            _refill(in_use)


@inlined
def _pick(supply: Record, turns: np.ndarray, cases: float, policy: _Policy) -> int:
    """Takes the whole pallets and then the loose cases. Returns the turn in which the last of those picks begins."""
    source = supply.turn
    while cases > CRUMB:
        source = supply.turn
        picked = min(cases, supply.cases_per_pallet)
        if picked > supply.cases_per_pallet - CRUMB:
            turns[source].pallets += 1
        _take(supply, turns, picked, policy)
        cases -= picked
    return source


@inlined
def _take(supply: Record, turns: np.ndarray, cases: float, policy: _Policy) -> None:
    while cases > CRUMB:
        turn = turns[supply.turn]
        if turn.left < CRUMB:
            supply.urgent_refills += 1
            _refill(turn)
        taken = min(cases, turn.left)
        turn.left -= taken
        cases -= taken
        if turn.left < CRUMB:
            if policy.refills_at_once:
                _refill(turn)
            supply.turn = supply.turn + 1 if supply.turn + 1 < supply.end else supply.first


@inlined
def _refill_due_turns(supply: Record, turns: np.ndarray) -> None:
    for turn in turns[supply.first : supply.end]:
        if turn.left < turn.minimum + CRUMB and turn.left < turn.holds - CRUMB:
            _refill(turn)


@inlined
def _refill(turn: Record) -> None:
    turn.left = turn.holds
    turn.refills += 1
