"""One position for a SKU that has none, in a layout that is otherwise as it should be."""

from typing import Protocol

import numpy as np

from slotting_pipeline.search.constraints import Constraints, all_keep_rules, allowed_locations, count_all
from slotting_pipeline.search.problem import Problem
from slotting_pipeline.warehouse.layouts import FREE, Slots
from slotting_pipeline.warehouse.safety import is_safe, safe_positions
from slotting_pipeline.warehouse.site import Site

MOST_NEIGHBOURS_TRIED = 30


class PlanUnderWay(Protocol):
    """What a SKU's position must allow for while the crew has steps to come."""

    goal: Slots
    suspends_rules: bool
    """While that holds, any free position will do. A SKU that breaks a rule there is moved again at the end."""

    def seconds(self, sku: int, positions: np.ndarray) -> np.ndarray:
        """Returns the SKU's work in each, with any later moves."""


class Placer:
    """Changes `slots`, and notes in `made_room_for` each other SKU that it touched, and for which SKU."""

    def __init__(
        self, site: Site, problem: Problem, constraints: Constraints, slots: Slots, plan: PlanUnderWay | None = None
    ) -> None:
        """With a `plan`, a SKU gets the cheapest of the free positions."""
        self.plan = plan
        self.site = site
        self.problem = problem
        self.slots = slots
        self.table = site.positions
        self.made_room_for: dict[int, int] = {}
        self._rules = constraints.state(slots)
        self._visits = problem.skus["visits"] + problem.skus["exit_trips"]
        self.is_open = problem.positions["is_open"] & ~problem.positions["is_shared"]
        """By position: whether it may be given. The caller may close more of them."""

    def place(self, sku: int, keeps_rules: bool) -> bool:
        """Returns whether it found a position: a free one, another SKU's spare one, a neighbour's, or by new beams."""
        positions = self.suitable_positions(sku, keeps_rules)
        return (
            self._take_free_for_now(sku)
            or self._take_free(sku, positions)
            or self._take_spare(sku, positions)
            or self._take_from_neighbour(sku, positions, keeps_rules)
            or self.change_beams(sku, keeps_rules)
        )

    def add_free_position(self, sku: int) -> bool:
        """Returns whether it found one that keeps the rules."""
        return self._take_free(sku, self.suitable_positions(sku, keeps_rules=True))

    def free_positions(self, sku: int) -> np.ndarray:
        """Returns those that keep the rules."""
        positions = self.suitable_positions(sku, keeps_rules=True)
        return positions[self.slots.sku[positions] == FREE]

    def put(self, position: int | np.integer, sku: int) -> None:
        location = self.table.location[position : position + 1]
        for number, sign in ((self.slots.sku[position], -1), (sku, 1)):
            count_all(self._rules, np.array([number]), location, sign)
        self.slots.sku[position] = sku

    def _may_stand(self, sku: int, keeps_rules: bool) -> np.ndarray:
        """By position, whether or not it exists now."""
        fits = (self.problem.holds[sku] > 0)[self.table.type] & self.is_open
        return fits & allowed_locations(self._rules, sku)[self.table.location] if keeps_rules else fits

    def suitable_positions(self, sku: int, keeps_rules: bool) -> np.ndarray:
        """Returns those that it could have in place of their holders. They keep the safety limits in any case."""
        exists = self.table.in_use(self.slots.division)
        return np.flatnonzero(self._may_stand(sku, keeps_rules) & exists & safe_positions(self.site, self.slots, sku))

    def keeps_rules_at(self, sku: int, position: int) -> bool:
        return bool(allowed_locations(self._rules, sku)[self.table.location[position]])

    def _take_free_for_now(self, sku: int) -> bool:
        """While a plan is under way, the few free positions within the rules are mostly those that its steps need."""
        if self.plan is None or not self.plan.suspends_rules:
            return False
        return self._take_free(sku, self.suitable_positions(sku, keeps_rules=False))

    def _take_free(self, sku: int, positions: np.ndarray) -> bool:
        """Without a plan: large enough for a period's demand but no larger, then near an exit."""
        free = positions[self.slots.sku[positions] == FREE]
        if len(free) and self.plan:
            self.put(free[self.plan.seconds(sku, free).argmin()], sku)
        elif len(free):
            place = self.problem.positions[free]
            cases = self.problem.holds[sku, place["type"]] * place["turns"]
            misfit = np.abs(np.log(cases / max(self.problem.skus["cases"][sku], 1)))
            self.put(free[np.lexsort((place["exit_s"] + place["reach_s"], misfit, place["turns"]))[0]], sku)
        return bool(len(free))

    def _take_spare(self, sku: int, positions: np.ndarray) -> bool:
        """From the SKU that has the least demand for each of its positions."""
        faces = np.bincount(self.slots.sku[self.slots.held()])
        positions = positions[faces[self.slots.sku[positions]] > 1] if len(positions) else positions
        if len(positions):
            holders = self.slots.sku[positions]
            position = positions[(self.problem.skus["cases"][holders] / faces[holders]).argmin()]
            self.made_room_for.setdefault(int(self.slots.sku[position]), sku)
            self.put(position, sku)
        return bool(len(positions))

    def _take_from_neighbour(self, sku: int, positions: np.ndarray, keeps_rules: bool) -> bool:
        """Its SKU may fit where this one does not. Those that fit the most types are tried first."""
        holders = self.slots.sku[positions]
        choices = (self.problem.holds[holders] > 0).sum(axis=1)
        for position in positions[np.lexsort((self._visits[holders], -choices))][:MOST_NEIGHBOURS_TRIED]:
            neighbour = int(self.slots.sku[position])
            self.put(position, sku)
            elsewhere = self.suitable_positions(neighbour, keeps_rules)
            if self._take_free(neighbour, elsewhere) or self._take_spare(neighbour, elsewhere):
                self.made_room_for.setdefault(neighbour, sku)
                return True
            self.put(position, neighbour)
        return False

    def change_beams(self, sku: int, keeps_rules: bool) -> bool:
        """In the least visited bay that then has a position for it. The bay's own SKUs stay in it."""
        table = self.table
        building = self.site.building
        options = []
        can_be_set = table.division <= self.problem.locations["most_division"][table.location]
        seats = np.flatnonzero(self._may_stand(sku, keeps_rules) & can_be_set & (table.level == 1))
        for seat in seats[~table.in_use(self.slots.division)[seats]]:
            bay = building.bays[building.bay[table.location[seat]]]
            division = int(table.division[seat])
            held = table.of_locations(bay)
            held = held[self.slots.sku[held] != FREE]
            if len(held) < len(bay) * division:
                options.append((self._visits[self.slots.sku[held]].sum(), -division, int(seat), held.tolist()))
        for _, _, seat, held in sorted(options):
            changed = self._with_new_beams(sku, seat, held)
            holders = self.slots.sku[held].tolist()
            if self._change_if_sound(changed, keeps_rules):
                self.made_room_for |= {holder: sku for holder in holders if holder not in self.made_room_for}
                return True
        return False

    def _with_new_beams(self, sku: int, seat: int, held: list[int]) -> Slots:
        """Returns the layout in which the bay of `seat` has that one's division, and the SKU besides its own.

        The SKU gets the location of `seat`, and each other one keeps its location, as far as their levels go.
        """
        table = self.table
        building = self.site.building
        bay = building.bays[building.bay[table.location[seat]]]
        division = table.division[seat]
        changed = self.slots.copy()
        changed.sku[held] = FREE
        changed.division[bay] = division
        free = table.at(np.tile(bay, division), division, np.repeat(np.arange(division), len(bay)) + 1).tolist()
        for number, location in zip([*self.slots.sku[held], sku], table.location[[*held, seat]], strict=True):
            position = next((at for at in free if table.location[at] == location), free[0])
            free.remove(position)
            changed.sku[position] = number
        return changed

    def _change_if_sound(self, changed: Slots, keeps_rules: bool) -> bool:
        """Returns whether it made the change. Each SKU is checked, as a bay's locations differ in depth and limits."""
        entered = np.flatnonzero((changed.sku != self.slots.sku) & (changed.sku != FREE))
        skus = changed.sku[entered]
        fits = self.problem.holds[skus, self.table.type[entered]] > 0
        if not fits.all() or not is_safe(self.site, changed, self.slots):
            return False
        before = self.slots.copy()
        self._change_to(changed)
        if keeps_rules and not all_keep_rules(self._rules, skus, self.table.location[entered], False):
            self._change_to(before)
            return False
        return True

    def _change_to(self, layout: Slots) -> None:
        for position in np.flatnonzero(layout.sku != self.slots.sku):
            self.put(position, layout.sku[position])
        self.slots.division[:] = layout.division
