"""Stock followed through each SKU's pick faces: where every line is picked, and when a face is refilled.

A **supply** is a set of a SKU's positions that are emptied in turn. Most SKUs have one, with the SKU's own number.
A SKU that has a face for pieces beside one for cases has a second for its loose pieces, numbered after all the first.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.compiled import kernel
from slotting_pipeline.travel.loads import CRUMB, Loads, loose_pieces
from slotting_pipeline.warehouse.layouts import Slots, has_both_faces
from slotting_pipeline.warehouse.positions import PIECE
from slotting_pipeline.warehouse.site import Site


class Rotation(NamedTuple):
    """The turns in which positions are emptied: those of supply s run from `start[s]` to `start[s + 1]`."""

    start: np.ndarray
    position: np.ndarray
    cases: np.ndarray


class Draws(NamedTuple):
    """What is taken from the supplies. First comes a draw for each line, and then one for each line's own pieces."""

    line: np.ndarray
    supply: np.ndarray
    cases: np.ndarray


def make_rotation(site: Site, slots: Slots) -> Rotation:
    table = site.positions
    count = site.skus.height
    held = slots.held()
    held = held[slots.sku[held] < count]
    is_for_pieces = has_both_faces(site, slots)[slots.sku[held]] & (table.pick_unit[held] == PIECE)
    supply = slots.sku[held] + count * is_for_pieces
    order = np.lexsort((held, table.location[held], table.point[held], supply))
    turns = np.repeat(held[order], table.turns[held[order]])
    supply = np.repeat(supply[order], table.turns[held[order]])
    location = table.location[turns]
    # A SKU's compartments in one shelf location take one turn together.
    is_first = (
        (np.diff(supply, prepend=-1) != 0) | (np.diff(location, prepend=-1) != 0) | ~site.building.is_shelf[location]
    )
    cases = np.bincount(np.cumsum(is_first) - 1, site.cases_at(slots.sku[turns], turns)).astype(float)
    return Rotation(np.searchsorted(supply[is_first], np.arange(2 * count + 1)), turns[is_first], cases)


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


def urgent_refills(loads: Loads, draws: Draws, rotation: Rotation) -> np.ndarray:
    """Returns them by SKU."""
    capacity = np.diff(np.r_[0, np.cumsum(rotation.cases)][rotation.start])
    lines = pl.DataFrame({"key": loads.day[draws.line] * len(capacity) + draws.supply, "cases": draws.cases})
    days = lines.filter(capacity[draws.supply] > 0).group_by("key").agg(pl.sum("cases"))
    supply = days["key"].to_numpy() % len(capacity)
    by_supply = np.bincount(supply, np.floor((days["cases"] - CRUMB).clip(0) / capacity[supply]), len(capacity))
    return by_supply.reshape(2, -1).sum(axis=0)


@kernel
def follow_stock(
    draws: Draws, rotation: Rotation, cases_per_pallet: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns the position where each draw's loose cases are picked, and each turn's full pallets and refills."""
    start = rotation.start
    holds = rotation.cases
    position = np.zeros(len(draws.supply), np.int64)
    pallets = np.zeros(len(holds), np.int64)
    refills = np.zeros(len(holds), np.int64)
    turn = start[:-1].copy()
    taken = np.zeros(len(start) - 1)
    for draw in range(len(position)):
        supply = draws.supply[draw]
        pallet = cases_per_pallet[supply - len(cases_per_pallet) * (supply >= len(cases_per_pallet))]
        left = draws.cases[draw]
        while left > CRUMB and start[supply] < start[supply + 1]:
            cases = min(left, pallet)
            if cases > pallet - CRUMB:
                pallets[turn[supply]] += 1
            else:
                position[draw] = rotation.position[turn[supply]]
            left -= cases
            taken[supply] += cases
            while taken[supply] > holds[turn[supply]] - CRUMB:
                taken[supply] -= holds[turn[supply]]
                refills[turn[supply]] += 1
                turn[supply] = turn[supply] + 1 if turn[supply] + 1 < start[supply + 1] else start[supply]
    return position, pallets, refills
