"""The `routed` scenario: a race between shapes of layout, then a long anneal of the best."""

import math
import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from slotting_pipeline.demand.history import History
from slotting_pipeline.journal import Journal
from slotting_pipeline.models.units import Units
from slotting_pipeline.search.annealer import Annealer, Cooling
from slotting_pipeline.search.items import arrangement_of
from slotting_pipeline.search.pricing import Pricer
from slotting_pipeline.search.rule_book import is_no_worse, open_book, pins_keep_rules, rule_map
from slotting_pipeline.search.sketches import Sketch, Sketcher
from slotting_pipeline.search.small_sites import is_small, search_by_replay
from slotting_pipeline.search.workload import make_workload
from slotting_pipeline.travel.loads import make_loads
from slotting_pipeline.travel.replay import planning_m
from slotting_pipeline.warehouse.layouts import LEVELS, Slots
from slotting_pipeline.warehouse.site import Site

# The work at effort 1. It is fixed, not timed, so that every machine finds the same plan.
FRESH_SKETCHES, GENERATIONS, GENERATION_SIZE, SEMIFINALISTS, FINALISTS = 16, 8, 6, 6, 2
TURNED_SEMIFINALISTS = 2
HEAT = Cooling(rounds=20, picks_per_item=18, tries_per_item=30, first_m=8, last_m=0.3, memory=0.55)
SEMIFINAL = Cooling(rounds=130, picks_per_item=35, tries_per_item=50, first_m=14, last_m=0.3, memory=0.5)
FINAL = Cooling(rounds=380, picks_per_item=50, tries_per_item=50, first_m=2, last_m=0.02, memory=0.87)
POLISH = Cooling(rounds=2, picks_per_item=2500, tries_per_item=1500, first_m=0.01, last_m=0.002, memory=0.5)
VALIDATION_EVERY, FEWEST_TOURS_TO_VALIDATE = 5, 2000
TASK = "Searching for short tours"


class Entrant(NamedTuple):
    cost: float
    slots: Slots
    sketch: Sketch | None


def routed_slots(site: Site, units: Units, history: History, baselines: dict[str, Slots], journal: Journal) -> Slots:
    """Never worse on the planning orders than any baseline that keeps the rules that are on."""
    rules = site.settings.rules
    starts = [
        s for name, s in baselines.items() if name != "frequency" or not (rules.family_zones or rules.stackability)
    ]
    loads = make_loads(site, history.planning_orders)
    travel_m = partial(planning_m, site, loads=loads)
    if not len(units.sku) or not site.settings.search.effort:
        return min(starts, key=travel_m)
    workload = make_workload(site, history, np.isin(np.arange(site.skus.height), starts[0].sku))
    model = max(starts, key=lambda slots: (len(slots.held()), pins_keep_rules(site, slots)))
    pricer = Pricer(site, workload, rule_map(site, pins_keep_rules(site, model)), np.arange(len(workload.tours.weight)))
    if site.settings.travel.routing == "optimal":
        journal.note("The search shortens serpentine tours; the evaluation then drives the shortest ones.")
    with ThreadPoolExecutor(min(os.cpu_count() or 1, GENERATION_SIZE)) as pool:
        found = _Race(Annealer(pricer, model), Sketcher(site, units), pool, journal).run(starts)
    if is_small(site, loads):
        found = search_by_replay(Annealer(pricer, model), found, loads)
    return min([found, *starts], key=travel_m)


class _Race:
    def __init__(self, annealer: Annealer, sketcher: Sketcher, pool: Executor, journal: Journal) -> None:
        self.annealer, self.sketcher, self.pool, self.journal = annealer, sketcher, pool, journal
        self.site, pricer = annealer.site, annealer.pricer
        self.tours = pricer.usable
        self.effort = pricer.effort(annealer.items)
        self.rngs: Iterator[np.random.Generator] = (
            np.random.default_rng([self.site.settings.search.seed, stream]) for stream in count()
        )
        # Shapes are judged on tours that their annealing never saw, so that the one that fits noise best does not win.
        self.validation = training = self.tours
        if len(self.tours) >= FEWEST_TOURS_TO_VALIDATE:
            self.validation = self.tours[::VALIDATION_EVERY]
            training = np.setdiff1d(self.tours, self.validation)
        self.trainer = Annealer(Pricer(self.site, pricer.workload, pricer.rules, training), annealer.model)

    def run(self, baselines: list[Slots]) -> Slots:
        rng, families = next(self.rngs), _families_left_to_right(self.site, baselines[0], self.sketcher.families)
        sketches = [self.sketcher.fresh(families, rng) for _ in range(math.ceil(FRESH_SKETCHES * min(self.effort, 1)))]
        field = self._heat([*baselines, *sketches])
        generations = round(GENERATIONS * self.effort)
        for generation in range(generations):
            self.journal.progress(TASK, 0.05 + 0.3 * generation / generations)
            tried = {entrant.sketch for entrant in field}
            parents = [entrant.sketch for entrant in field if entrant.sketch][
                : 3 if generation < generations / 2 else 1
            ]
            children = [self.sketcher.varied(parent, rng) for parent in parents * 4 * GENERATION_SIZE]
            new = [sketch for sketch in dict.fromkeys(children) if sketch not in tried][:GENERATION_SIZE]
            field = sorted(field + self._heat([*new]), key=lambda entrant: entrant.cost)
        self.journal.progress(TASK, 0.35)
        # The race soon narrows to one direction, and a brief heat cannot tell whether the other would end better.
        twins = [self.sketcher.turned(entrant.sketch) for entrant in field[:TURNED_SEMIFINALISTS] if entrant.sketch]
        turned = self._heat([twin for twin in twins if twin])
        field = self._stage(
            field[: SEMIFINALISTS - len(turned)] + turned, self.trainer, self._scaled(SEMIFINAL), self.validation
        )
        self.journal.progress(TASK, 0.55)
        field = self._stage(field[:FINALISTS], self.annealer, self._scaled(FINAL), self.tours)
        self.journal.progress(TASK, 0.95)
        polished, _ = self.annealer.polish(field[0].slots, self._scaled(POLISH), rng)
        self.journal.progress(TASK, 1)
        return polished.slots(self.annealer.items)

    def _scaled(self, cooling: Cooling) -> Cooling:
        return replace(cooling, rounds=math.ceil(cooling.rounds * self.effort))

    def _heat(self, starts: list[Slots | Sketch]) -> list[Entrant]:
        built = [(self.sketcher.slots(s), s) if isinstance(s, Sketch) else (s, None) for s in starts]
        field = [Entrant(0, slots, sketch) for slots, sketch in built if slots is not None and self._admits(slots)]
        return self._stage(field, self.trainer, HEAT, self.validation)

    def _admits(self, slots: Slots) -> bool:
        books = (open_book(self.site, self.annealer.pricer.rules, s) for s in (slots, self.annealer.model))
        return self.annealer.suits(slots) and is_no_worse(*books)

    def _stage(self, field: list[Entrant], annealer: Annealer, cooling: Cooling, judges: np.ndarray) -> list[Entrant]:
        """The entrants after a cooling, best first. One that the heat undid stays as it was."""

        def run(entrant: Entrant, rng: np.random.Generator) -> Entrant:
            layouts = annealer.cool(entrant.slots, cooling, rng), entrant.slots
            judged = (Entrant(annealer.cost(arrangement_of(self.site, s), judges), s, entrant.sketch) for s in layouts)
            return min(judged, key=lambda candidate: candidate.cost)

        return sorted(self.pool.map(run, field, self.rngs), key=lambda entrant: entrant.cost)


def _families_left_to_right(site: Site, slots: Slots, families: list[str]) -> tuple[str, ...]:
    held = slots.held()
    held = held[~site.building.is_floor[held // LEVELS]]
    family, x = site.skus["family"].to_numpy()[slots.sku[held]], site.building.x[held // LEVELS]
    return tuple(sorted(families, key=lambda name: x[family == name].mean()))
