"""The `routed` scenario: the building slotted from empty."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from slotting_pipeline.errors import NoRoom, counted, listed
from slotting_pipeline.journal import Journal
from slotting_pipeline.search.constraints import Constraints, outranks_rules
from slotting_pipeline.search.construction import Constructor
from slotting_pipeline.search.engine import Engine
from slotting_pipeline.search.levels import with_levels
from slotting_pipeline.search.mending import mend_new_layout
from slotting_pipeline.search.move_mixes import empty_building_mix, given_space_mix
from slotting_pipeline.search.multi_start import Candidate, MultiStart
from slotting_pipeline.search.needs import Needs
from slotting_pipeline.search.parameters import Parameters
from slotting_pipeline.search.placing import Placer
from slotting_pipeline.search.problem import capacities, make_problem
from slotting_pipeline.search.routings import WALK_ORDER, routing_of
from slotting_pipeline.search.shapes import PLAIN_SIZING, Shape
from slotting_pipeline.search.sizing import Sizer
from slotting_pipeline.travel.loads import Loads
from slotting_pipeline.travel.replay import replayed
from slotting_pipeline.warehouse.breaches import breaches_in, described
from slotting_pipeline.warehouse.layouts import Slots, pinned_slots, to_layout, with_empty_bays_as
from slotting_pipeline.warehouse.safety import is_safe
from slotting_pipeline.warehouse.site import Site

MOST_SKUS_PLACED_SINGLY = 0.05


def routed_slots(
    site: Site, needs: Needs, baselines: dict[str, Slots], loads: Loads, parameters: Parameters, journal: Journal
) -> Slots:
    """Returns a layout that is never worse on `loads` than any of the `baselines` that keeps the rules.

    Raises NoRoom where no layout holds every SKU that is ordered.
    """
    slots = _best_slots(site, needs, baselines, loads, parameters, journal)
    if slots is None:
        raise no_room(site, needs, parameters)
    return slots


def _best_slots(
    site: Site, needs: Needs, baselines: dict[str, Slots], loads: Loads, parameters: Parameters, journal: Journal
) -> Slots | None:
    building = _with_strictest_rules(site, needs, baselines.get("e1"), parameters)
    engine = building.engine
    constructor = building.constructor
    families = building.families_left_to_right(baselines.get("e1"))
    sound = [slots for slots in baselines.values() if engine.constraints.are_kept(slots)]
    plain = building.plain_shape(families)
    starts = [Candidate(slots, None) for slots in sound if building.is_complete(slots)]
    if (built := building.build(plain)) is not None and (site.settings.search.effort or not starts):
        starts.append(Candidate(built, plain))
    if not starts and constructor.has_rules:
        starts = building.any_start(families)
    if not starts and not sound:
        return None
    layouts = [candidate.slots for candidate in starts] or sound
    if starts and site.settings.search.effort and len(engine.neighbourhood.walk):
        search = MultiStart(engine, constructor, building.build, needs.space.is_given)
        layouts = [search.run(starts, families, journal), *(slots for slots, shape, _ in starts if shape is None)]
    best = min(layouts, key=lambda slots: round(labour_hours(site, needs, slots, loads), 9))
    left_out = np.setdiff1d(np.flatnonzero(needs.is_new & needs.is_wanted & ~needs.workload.is_optional), best.sku)
    if len(left_out) and not needs.space.is_given:
        # The rough first layout had no room for them, but this one may have.
        best = best.copy()
        placer = Placer(site, engine.problem, engine.constraints, best)
        if names := [site.skus["sku"][sku] for sku in left_out.tolist() if not placer.place(sku, keeps_rules=True)]:
            journal.warn(f"Slotted from empty, the building has no room for the new SKUs {listed(names)}.")
    return with_empty_bays_as(site, best, site.positions.plain_division)


def labour_hours(site: Site, needs: Needs, slots: Slots, loads: Loads) -> float:
    """Returns those of a replay, with the levels that the layout would be given."""
    return replayed(site, with_levels(site, needs.workload, slots), loads).labour_hours


def without_default_rules(site: Site, needs: Needs, loads: Loads, parameters: Parameters, journal: Journal) -> Slots:
    """Returns a layout that gives up as few as it can of the rules that are only on by default, or raises NoRoom.

    Where racks and shelves have aisles of their own, no run of aisles may suit all SKUs of a family.
    """
    unasked = [rule for rule in ("stackability", "family_zones") if rule not in site.settings.rules.model_fields_set]
    for count in range(1, len(unasked) + 1):
        off = [f"rules.{rule}" for rule in unasked[:count]]
        relaxed = site.without_rules(*unasked[:count])
        slots = _best_slots(relaxed, needs, {}, loads, parameters, journal)
        if slots is not None:
            journal.caution(f"No layout was found that keeps the rules, so the plan does without {' and '.join(off)}.")
            return slots
    raise no_room(site, needs, parameters)


def plain_layouts(site: Site, needs: Needs, parameters: Parameters) -> list[Slots]:
    """Returns layouts that keep no rule, with the busiest SKUs nearest an exit, or aisle by aisle from it."""
    building = _without_rules(site, needs, parameters)
    plain = building.plain_shape(building.families_left_to_right(None))
    shapes = [
        replace(plain, centre=exit_, across_weight=across)
        for exit_ in site.building.network.exits.tolist()
        for across in (1.0, 100.0)
    ]
    return list(filter(None, map(building.build, shapes)))


def _without_rules(site: Site, needs: Needs, parameters: Parameters) -> "EmptyBuilding":
    site = site.without_rules("family_zones", "stackability", "heavy_first")
    return EmptyBuilding(site, needs, Constraints(site), parameters)


def _with_strictest_rules(site: Site, needs: Needs, e1: Slots | None, parameters: Parameters) -> "EmptyBuilding":
    """Pinned SKUs and those of storage zones count for the rules, if a first layout keeps the rules with them."""
    strict = EmptyBuilding(site, needs, Constraints(site, counts_pins=True), parameters)
    if not (outranks_rules(site).any() and strict.constructor.has_rules) or (
        e1 and strict.engine.constraints.are_kept(e1)
    ):
        return strict
    is_possible = strict.build(strict.plain_shape(strict.families_left_to_right(e1)))
    return strict if is_possible else EmptyBuilding(site, needs, Constraints(site), parameters)


def no_room(site: Site, needs: Needs, parameters: Parameters) -> NoRoom:
    """Returns the error for an empty building that cannot be filled, with the cause as far as it can be told."""
    is_needed = needs.is_wanted & ~needs.is_new & ~site.is_pinned
    sizer = Sizer(site, make_problem(site, site.work, needs.workload), is_needed, needs.space.least_cases)
    needed = np.ceil(sizer.least_locations() - 1e-3)
    locations = int(site.is_open.sum())
    remedies = "space.max_division, make more locations divisible or unblock them, or mark SKUs as not active."
    if not site.work.from_reserve:
        remedies += " Or set picking.from_reserve = true, so that some SKUs can do without a position."
    if needed > locations:
        return NoRoom(
            f"With the smallest positions the SKUs need {counted(needed, 'location')}, and the site has "
            f"{locations:,}. Raise {remedies}"
        )
    if breaches := breaches_in(site, to_layout(site, pinned_slots(site))):
        return NoRoom(f"The pinned SKUs alone break a safety limit: {described(breaches)}. Pin them elsewhere.")
    if site.safety_limits.are_set:
        remedies += " The safety limits, rules.keep_apart and bay_max_kg, also take room."
    left_over = site.skus["sku"].gather(_without_rules(site, needs, parameters).skus_left_over())
    if len(left_over):
        return NoRoom(
            f"No position was left for {counted(len(left_over), 'SKU')}: {listed(left_over)}. Too few locations suit "
            f"SKUs of that size, weight or storage zone. Add locations that do, raise {remedies}"
        )
    rules = site.settings.rules
    if rules.family_zones or rules.stackability or rules.heavy_first:
        return NoRoom(f"No layout was found that keeps the rules. Turn one off, raise {remedies}")
    return NoRoom(f"No layout was found with room for every SKU. Raise {remedies}")


class EmptyBuilding:
    """The problem of filling it, and layouts to start from."""

    def __init__(self, site: Site, needs: Needs, constraints: Constraints, parameters: Parameters) -> None:
        self.site = site
        self.needs = needs
        space = needs.space
        problem = make_problem(site, site.work, needs.workload)
        problem.skus["least_capacity"] = np.maximum(space.least_cases, 1)
        problem.skus["most_capacity"] = space.most_cases
        problem.skus["is_optional"] &= not space.is_given
        mix = given_space_mix(parameters) if space.is_given else empty_building_mix(parameters, site.work.from_reserve)
        breadth = parameters.breadth(needs.skus)
        workload = needs.workload
        routing = routing_of(site)
        self.engine = Engine(
            site,
            problem,
            workload.tours,
            constraints,
            mix,
            parameters,
            routing,
            breadth,
            workload.days,
            workload.renewed_tours,
        )
        self.location_s = 0.0
        if space.is_given:
            self.required = np.unique(space.given.sku)
            self.constructor = Constructor(self.engine, lambda sizing, spare: space.given, keeps_sizes=True)
        else:
            self._size(needs.is_wanted & ~site.is_pinned)
            self._leave_out_new_skus_if_full()
            self.location_s = self._driving_for_each_location()
            self._size(self._is_sized)

    def is_complete(self, slots: Slots) -> bool:
        return bool(np.isin(self.required, slots.sku).all())

    def build(self, shape: Shape) -> Slots | None:
        """Returns a layout of that shape with every required SKU and within the rules, or None."""
        space = self.needs.space
        problem = self.engine.problem
        sound = []
        for slots, skus in self.constructor.layouts(shape):
            self._finish(slots, skus)
            is_short = space.is_given and (capacities(problem, slots) < space.least_cases).any()
            if self.is_complete(slots) and not is_short and self.engine.constraints.are_kept(slots):
                sound.append(slots)
                if np.isin(skus, slots.sku).all():
                    break
        reserve_s = problem.skus["reserve_s"]
        return min(sound, key=lambda slots: reserve_s[capacities(problem, slots) == 0].sum(), default=None)

    def skus_left_over(self) -> np.ndarray:
        """Returns the SKUs without a position, in the plain layout that lacks the fewest."""
        left_over = []
        for slots, skus in self.constructor.layouts(self.plain_shape(self.families_left_to_right(None))):
            self._finish(slots, skus)
            left_over.append(np.setdiff1d(self.required, slots.sku))
        return min(left_over, key=len)

    def any_start(self, families: tuple[int, ...]) -> list[Candidate]:
        """Returns the first random shape that can be built, if any. Rules may leave room for only some shapes.

        The number of tries does not follow `search.effort`, so that a quick run keeps the same rules as a long one.
        """
        rng = np.random.default_rng(self.site.settings.search.seed)
        for _ in range(math.ceil(self.engine.breadth * self.engine.parameters.shapes)):
            shape = self.constructor.shapes.random(families, rng)
            if (slots := self.build(shape)) is not None:
                return [Candidate(slots, shape)]
        return []

    def plain_shape(self, families: tuple[int, ...]) -> Shape:
        """Returns the shape that fills the building outward from its first exit."""
        first_exit = int(self.site.building.network.exits[0])
        return Shape(first_exit, 1.0, families, True, True, PLAIN_SIZING)

    def families_left_to_right(self, slots: Slots | None) -> tuple[int, ...]:
        family = self.engine.constraints.skus["family"]
        if slots is None:
            return tuple(range(family.max() + 1))
        held = slots.held()
        held = held[~self.site.building.is_floor[self.site.positions.location[held]]]
        own = family[slots.sku[held]]
        aisle = self.site.building.aisle[self.site.positions.location[held]]
        mean_aisle = np.bincount(own, aisle, family.max() + 1) / np.maximum(
            np.bincount(own, minlength=family.max() + 1), 1
        )
        return tuple(np.argsort(mean_aisle, kind="stable").tolist())

    def _finish(self, slots: Slots, skus: np.ndarray) -> None:
        """Mends a packed layout where it breaks a safety limit, and places a few SKUs that it lacks."""
        if not is_safe(self.site, slots):
            mend_new_layout(Placer(self.site, self.engine.problem, self.engine.constraints, slots))
        missing = np.setdiff1d(skus, slots.sku)
        if not self.needs.space.is_given and 0 < len(missing) <= 2 + MOST_SKUS_PLACED_SINGLY * len(skus):
            placer = Placer(self.site, self.engine.problem, self.engine.constraints, slots)
            all(placer.place(sku, keeps_rules=True) for sku in missing)

    def _size(self, is_sized: np.ndarray) -> None:
        """Until the driving is known, a location costs as much as a few refills."""
        sizer = Sizer(self.site, self.engine.problem, is_sized, self.needs.space.least_cases)
        location_s = self.location_s or 1000 * max(self.site.settings.labour.refill_minutes, 1)
        sized = cache(lambda sizing, spare: sizer.faces(sizing, location_s, spare))
        self._is_sized = np.isin(np.arange(self.site.skus.height), sizer.skus)
        self.required = np.flatnonzero(self._is_sized & ~self.engine.problem.skus["is_optional"])
        self.constructor = Constructor(self.engine, sized)

    def _leave_out_new_skus_if_full(self) -> None:
        is_sized = self._is_sized.copy()
        new = self.required[self.needs.is_new[self.required]]
        shape = self.plain_shape(self.families_left_to_right(None))
        for kept in sorted({len(new) * eighths // 8 for eighths in range(8)}, reverse=True) if len(new) else ():
            if self.build(shape):
                return
            is_sized[new[kept:]] = False
            self._size(is_sized)

    def _driving_for_each_location(self) -> float:
        """Seconds, in a rough layout."""
        slots, _ = next(self.constructor.layouts(self.plain_shape(self.families_left_to_right(None))))
        problem = make_problem(self.site, self.site.work.only("travel"), self.needs.workload)
        driving = replace(self.engine, problem=problem, routing=WALK_ORDER)
        every = 1 + len(driving.tours.weight) // 5000
        return driving.seconds(slots, every) / max((1 / self.site.positions.division[slots.held()]).sum(), 1)
