"""The rules that every move must keep.

A rule is a module in `rules/` with a state and two kernels, which both see the SKU and its location:

- `count(state, sku, place, sign)` follows a SKU that enters or leaves.
- `is_kept(state, sku, place, tolerates)` judges one that has entered. With `tolerates`, a breach is noted instead,
  and one that is no worse passes from then on. Leaving never breaks a rule.
"""

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.compiled.kernels import hot_kernel, inlined
from slotting_pipeline.compiled.records import record_type, records
from slotting_pipeline.search.moves import Move
from slotting_pipeline.search.rules import family_zones, heavy_first, stackability
from slotting_pipeline.warehouse.layouts import FREE, Slots
from slotting_pipeline.warehouse.safety import is_safe
from slotting_pipeline.warehouse.site import Site

RULED_SKU = record_type(
    is_ruled=np.bool_,
    family=np.int32,
    band=np.int32,  # Its family's SKUs of one subfamily weight, numbered from light to heavy.
    lightest_band=np.int32,
    heaviest_band=np.int32,
    kg=np.float64,
)
RULED_PLACE = record_type(is_ruled=np.bool_, aisle=np.int32, spot=np.int32, point=np.int32)


class ConstraintState(NamedTuple):
    skus: np.ndarray
    places: np.ndarray
    """By location."""
    family_zones: family_zones.FamilyZones
    stackability: stackability.Stackability
    heavy_first: heavy_first.HeavyFirst


@inlined
def _count(state: ConstraintState, number: int, location: int, sign: int) -> None:
    """Counts a SKU in, or with a sign of -1 out."""
    if _is_ruled(state, number, location):
        sku = state.skus[number]
        place = state.places[location]
        family_zones.count(state.family_zones, sku, place, sign)
        stackability.count(state.stackability, sku, place, sign)
        heavy_first.count(state.heavy_first, sku, place, sign)


@inlined
def _keeps_rules(state: ConstraintState, number: int, location: int, tolerates: bool) -> bool:
    """Of a SKU that has been counted in."""
    if not _is_ruled(state, number, location):
        return True
    sku = state.skus[number]
    place = state.places[location]
    return (
        family_zones.is_kept(state.family_zones, sku, place, tolerates)
        and stackability.is_kept(state.stackability, sku, place, tolerates)
        and heavy_first.is_kept(state.heavy_first, sku, place, tolerates)
    )


@inlined
def _is_ruled(state: ConstraintState, number: int, location: int) -> bool:
    return number != FREE and state.skus[number].is_ruled and state.places[location].is_ruled


class Constraints:
    """Makes the state of any layout. What the `tolerated` layouts break may stay as broken, and no more."""

    def __init__(self, site: Site, tolerated: Sequence[Slots] = (), counts_pins: bool = False) -> None:
        """Pins and storage zones outrank the rules, so SKUs that have one count only with `counts_pins`."""
        self.site = site
        self.tolerated = tolerated
        self.counts_pins = counts_pins
        building = site.building
        rules = site.settings.rules
        weight = pl.col("weight_kg") * rules.keeps_stackability
        skus = site.skus.join(site.subfamilies, on=["family", "subfamily"], how="left", maintain_order="left").select(
            family=pl.col("family").rank("dense") - 1, band=pl.struct("family", weight).rank("dense") - 1
        )
        skus = skus.with_columns(
            lightest_band=pl.min("band").over("family"), heaviest_band=pl.max("band").over("family")
        )
        families = skus["family"].n_unique()
        bands = skus["band"].n_unique()
        has_rules = (
            (rules.family_zones and families > 1) or bands > families or (rules.heavy_first and site.has_weights)
        )
        is_ruled = has_rules & (counts_pins | ~outranks_rules(site))
        columns = {column.name: column.to_numpy() for column in skus}
        self.skus = records(RULED_SKU, skus.height, is_ruled=is_ruled, kg=site.case_weight_kg, **columns)
        spots, spot = np.unique(np.stack([building.aisle, building.depth_m], axis=1), axis=0, return_inverse=True)
        self.places = records(
            RULED_PLACE, len(spot), is_ruled=~building.is_floor, aisle=building.aisle, spot=spot, point=building.point
        )
        self._spot_m = spots[:, 1].copy()

    def tolerating(self, slots: Slots) -> "Constraints":
        """Returns these constraints, with what that layout breaks tolerated too."""
        wider = copy(self)
        wider.tolerated = [*self.tolerated, slots]
        return wider

    def state(self, slots: Slots) -> ConstraintState:
        site = self.site
        state = ConstraintState(
            self.skus,
            self.places,
            family_zones.new_state(site),
            stackability.new_state(site, int(self.skus["band"].max()) + 1, self._spot_m),
            heavy_first.new_state(site),
        )
        for layout in self.tolerated:
            self.count(state, layout, 1)
            all_keep_rules(state, *self._held(layout), True)
            self.count(state, layout, -1)
        self.count(state, slots, 1)
        return state

    def are_kept(self, slots: Slots, state: ConstraintState | None = None) -> bool:
        """Returns whether the rules and the safety limits hold. Any `state` must be that of `slots`.

        Only stock that stands as in the first of the tolerated layouts may break a safety limit.
        """
        keeps_rules = all_keep_rules(state or self.state(slots), *self._held(slots), False)
        return keeps_rules and is_safe(self.site, slots, next(iter(self.tolerated), None))

    def count(self, state: ConstraintState, slots: Slots, sign: int) -> None:
        """Counts all SKUs of the layout in, or with a sign of -1 out."""
        count_all(state, *self._held(slots), sign)

    def _held(self, slots: Slots) -> tuple[np.ndarray, np.ndarray]:
        held = np.flatnonzero((slots.sku != FREE) & (slots.sku < len(self.skus)))
        return slots.sku[held], self.site.positions.location[held]


def outranks_rules(site: Site) -> np.ndarray:
    """Returns whether each SKU is pinned, or bound to a storage zone."""
    return site.is_pinned | site.is_bound_to_zone


def constraints_for(site: Site, start: Slots) -> Constraints:
    """Returns those that tolerate `start`. Its pinned SKUs count where they fit in with the rules."""
    without_pins = start.only(np.setdiff1d(start.sku, np.flatnonzero(outranks_rules(site))))
    return Constraints(site, [start], counts_pins=Constraints(site, [without_pins], counts_pins=True).are_kept(start))


def allowed_locations(state: ConstraintState, sku: int) -> np.ndarray:
    """Returns whether the SKU could get one more position at each location."""
    allowed = np.zeros(len(state.places), np.bool_)
    _try_everywhere(state, sku, allowed)
    return allowed


@hot_kernel
def _try_everywhere(state: ConstraintState, sku: int, allowed: np.ndarray) -> None:
    for location in range(len(allowed)):
        _count(state, sku, location, 1)
        allowed[location] = _keeps_rules(state, sku, location, False)
        _count(state, sku, location, -1)


@hot_kernel
def count_all(state: ConstraintState, skus: np.ndarray, locations: np.ndarray, sign: int) -> None:
    for i in range(len(skus)):
        _count(state, skus[i], locations[i], sign)


@hot_kernel
def all_keep_rules(state: ConstraintState, skus: np.ndarray, locations: np.ndarray, tolerates: bool) -> bool:
    is_kept = True
    for i in range(len(skus)):
        is_kept &= _keeps_rules(state, skus[i], locations[i], tolerates)
    return is_kept


@inlined
def count_move(state: ConstraintState, positions: np.ndarray, move: Move, sign: int) -> None:
    """Counts a move that was begun, or with a sign of -1 undoes that. SKUs enter first, so that no span is emptied."""
    for way in (1, -1):
        for change in move.changes[: move.tally[0].changes]:
            _count(state, change.new if way == sign else change.old, positions[change.position].location, way)


@inlined
def count_move_if_it_keeps_rules(state: ConstraintState, positions: np.ndarray, move: Move) -> bool:
    """Returns whether it does."""
    count_move(state, positions, move, 1)
    is_kept = True
    for change in move.changes[: move.tally[0].changes]:
        is_kept &= _keeps_rules(state, change.new, positions[change.position].location, False)
    if not is_kept:
        count_move(state, positions, move, -1)
    return is_kept
