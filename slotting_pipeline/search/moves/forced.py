"""The changes that must be made whatever they cost."""

import numpy as np

from slotting_pipeline.errors import InputError, listed
from slotting_pipeline.journal import Journal
from slotting_pipeline.search.moves.situation import Situation
from slotting_pipeline.search.rule_book import fitting_locations
from slotting_pipeline.warehouse.layouts import FREE, LEVELS, Slots

MOST_NEIGHBOURS_TRIED = 30


class Forcer:
    """Changes a copy of `slots`, and notes by SKU why."""

    def __init__(self, situation: Situation, slots: Slots) -> None:
        self.situation, self.site, self.slots = situation, situation.site, slots.copy()
        self.reasons: dict[int, str] = {}
        self.visits = np.append(situation.pricer.workload.visits, [0.0] * (len(situation.names) - situation.known + 1))

    def make_ready(self, journal: Journal) -> Slots:
        situation, sku = self.situation, self.slots.sku
        for number, status in situation.status.items():
            if status in ("inactive", "dormant") and (sku == number).any():
                sku[sku == number] = FREE
                self.reasons[number] = "is discontinued" if status == "inactive" else "was not ordered for over a year"
        is_blocked = np.repeat(self.site.building.is_blocked, LEVELS) & (sku != FREE)
        if unknown := [situation.names[number] for number in sku[is_blocked & (sku >= situation.known)]]:
            journal.warn(f"Blocked locations hold SKUs that are not in the master, and they stay: {listed(unknown)}.")
        is_blocked &= sku < situation.known
        displaced = sku[is_blocked].tolist()
        self.reasons |= dict.fromkeys(displaced, "stands in a blocked location")
        sku[is_blocked] = FREE
        displaced += self._pin()
        self.place_missing(journal, displaced)
        for number in displaced:
            if situation.held_cases(self.slots)[number] < min(
                situation.granted_cases[number], situation.held_cases(situation.start)[number]
            ):
                self._take_free(number, self._suitable(number, keeps_rules=True))
        return self.slots

    def place_missing(self, journal: Journal, also: list[int]) -> None:
        """One position for each SKU that has none, the busiest first."""
        situation = self.situation
        missing = np.setdiff1d([*situation.units.sku, *also], self.slots.sku).astype(int).tolist()
        rule_breakers, left_out = [], []
        for sku in sorted(missing, key=lambda number: (situation.status[number] == "new", -self.visits[number])):
            self.reasons.setdefault(sku, "has no position")
            if self._place(sku, keeps_rules=True):
                continue
            if self._place(sku, keeps_rules=False):
                rule_breakers.append(situation.names[sku])
            elif situation.status[sku] == "new":
                left_out.append(situation.names[sku])
            else:
                raise InputError(
                    f"The building as it stands has no room for SKU {situation.names[sku]}. Unblock locations, make "
                    "more of them divisible, or mark SKUs as not active."
                )
        if rule_breakers:
            journal.warn(f"No position that keeps the rules could be found for {listed(rule_breakers)}.")
        if left_out:
            journal.warn(f"The building as it stands has no room for the new SKUs {listed(left_out)}.")

    def _pin(self) -> list[int]:
        """Returns the SKUs that had to make way."""
        site, sku, displaced = self.site, self.slots.sku, []
        for name, place in site.pins.rows():
            number, location = site.sku_index[name], site.building.index[place]
            levels = location * LEVELS + np.arange(self.slots.division[location])
            if number in sku[levels]:
                continue
            target = levels[sku[levels].argmin()]
            if sku[target] >= self.situation.known:
                raise InputError(
                    f"SKU {name} is pinned to {place}, which holds {self.situation.names[sku[target]]}, a SKU that is "
                    "not in the master. Add that SKU to the master, or pin elsewhere."
                )
            if sku[target] != FREE:
                displaced.append(int(sku[target]))
                self.reasons.setdefault(int(sku[target]), f"makes way for the pinned SKU {name}")
            sku[sku == number] = FREE
            sku[target], self.reasons[number] = number, "is pinned there"
        return displaced

    def _place(self, sku: int, keeps_rules: bool) -> bool:
        positions = self._suitable(sku, keeps_rules)
        return (
            self._take_free(sku, positions)
            or self._take_spare(sku, positions)
            or self._take_from_neighbour(sku, positions, keeps_rules)
            or self._divide_a_bay(sku, positions)
        )

    def _suitable(self, sku: int, keeps_rules: bool) -> np.ndarray:
        """Free or not, the best first: large enough but no larger, then near an exit."""
        situation, building, division = self.situation, self.site.building, self.slots.division
        fits = (division <= self.site.max_division[sku]) & (~building.is_floor | situation.has_lane[sku])
        if keeps_rules:
            fits &= fitting_locations(situation.book(self.slots), situation.pricer.rules.band[sku])
        positions = np.flatnonzero(situation.changeable(self.slots) & np.repeat(fits, LEVELS))
        location = positions // LEVELS
        wanted = situation.units.division[situation.units.sku == sku].min(initial=LEVELS)
        size = np.where(building.is_floor[location], 0, division[location])
        return positions[np.lexsort((building.exit_m[location], np.abs(size - wanted), size > wanted))]

    def _take_free(self, sku: int, positions: np.ndarray) -> bool:
        free = positions[self.slots.sku[positions] == FREE]
        self.slots.sku[free[:1]] = sku
        return bool(len(free))

    def _take_spare(self, sku: int, positions: np.ndarray) -> bool:
        """From the SKU that has the most space beyond its need."""
        situation, holders = self.situation, self.slots.sku[positions]
        has_more = np.bincount(self.slots.sku[self.slots.held()], minlength=situation.known)[holders] > 1
        if not has_more.any():
            return False
        excess = situation.held_cases(self.slots) / np.maximum(situation.granted_cases, 1)
        position = positions[has_more][excess[holders[has_more]].argmax()]
        self.reasons.setdefault(int(self.slots.sku[position]), f"gives up a spare position to {situation.names[sku]}")
        self.slots.sku[position] = sku
        return True

    def _take_from_neighbour(self, sku: int, positions: np.ndarray, keeps_rules: bool) -> bool:
        """Its SKU may fit where this one does not."""
        holders = self.slots.sku[positions]
        for position in positions[np.argsort(self.visits[holders], kind="stable")][:MOST_NEIGHBOURS_TRIED]:
            neighbour, self.slots.sku[position] = int(self.slots.sku[position]), sku
            elsewhere = self._suitable(neighbour, keeps_rules)
            if self._take_free(neighbour, elsewhere) or self._take_spare(neighbour, elsewhere):
                self.reasons.setdefault(neighbour, f"makes way for {self.situation.names[sku]}")
                return True
            self.slots.sku[position] = neighbour
        return False

    def _divide_a_bay(self, sku: int, positions: np.ndarray) -> bool:
        """The least visited one. Its SKUs go back to their levels."""
        building, slots, options = self.site.building, self.slots, []
        is_fixed = (slots.exists() & ~self.situation.changeable(slots)).reshape(-1, LEVELS).any(axis=1)
        for location in np.unique(positions // LEVELS):
            bay = building.bays[building.bay[location]]
            if building.is_divisible[bay].all() and not is_fixed[bay].any():
                holders = slots.sku.reshape(-1, LEVELS)[bay].ravel()
                holders = holders[holders != FREE]
                finest = self.site.max_division[[sku, *holders]].min()
                if finest > slots.division[location]:
                    options.append((self.visits[holders].sum(), location, finest, holders.tolist()))
        if not options:
            return False
        _, location, finest, holders = min(options)
        slots.division[building.bays[building.bay[location]]] = finest
        slots.sku[location * LEVELS + finest - 1] = sku
        for holder in holders:
            self.reasons.setdefault(holder, f"stands in a bay that is divided to hold {self.situation.names[sku]}")
        return True
