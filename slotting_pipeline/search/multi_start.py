"""The layout for an empty building: many shapes are annealed briefly, and the best of them at length."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from slotting_pipeline.journal import Journal
from slotting_pipeline.search.annealing import Charges
from slotting_pipeline.search.construction import Constructor
from slotting_pipeline.search.engine import Engine, Search
from slotting_pipeline.search.parameters import Cooling
from slotting_pipeline.search.routings import WALK_ORDER
from slotting_pipeline.search.shapes import Shape, with_a_family_moved, with_weights_in_other_orders
from slotting_pipeline.warehouse.layouts import Slots

TASK = "Searching for the least work"
EXACT_BATCH_ROUNDS = 10
"""Exact rounds come in batches, since fewer could not cool a layout again."""
MOST_EXACT_BATCHES = 50
"""More gain nothing, even in a site that is small enough to afford them."""
FEWEST_POSITIONS_FOR_THREADS = 100
"""In a smaller building the kernels end so soon that threads would only wait for each other."""


class Candidate(NamedTuple):
    slots: Slots
    shape: Shape | None
    """None for a baseline."""
    seconds: float = math.inf


class MultiStart:
    def __init__(
        self, engine: Engine, constructor: Constructor, build: Callable[[Shape], Slots | None], is_space_given: bool
    ) -> None:
        """`build` gives a sound layout of a shape, or None."""
        self.engine = engine
        self.constructor = constructor
        self.build = build
        # Counting in walk order is several times quicker than shortest tours, and good enough for the first stage.
        self.quick_engine = replace(engine, routing=WALK_ORDER)
        self.parameters = engine.parameters
        settings = engine.site.settings
        share = engine.site.skus.height / self.parameters.full_effort_skus
        self.effort = min(settings.search.effort, max(share * settings.search.effort, self.parameters.least_effort))
        work = self.parameters.given_space_work if is_space_given else 1
        self.last_rounds = self.parameters.rounds * self.effort * work
        self.last_stage_m = self.parameters.hot_m if is_space_given else self.parameters.warm_m
        self.reorderings = self.parameters.reorderings if settings.rules.family_zones else 0
        shapes = self.parameters.zoned_shapes if self.reorderings else self.parameters.shapes
        self.shape_count = math.ceil(shapes * engine.breadth * settings.search.effort)
        self.size = max(self.parameters.finalists, round(engine.breadth * self.parameters.semifinalists))
        self.rngs: Iterator[np.random.Generator] = (
            np.random.default_rng([settings.search.seed, stream]) for stream in count()
        )
        # The cost takes positions to start full, which saves each half a refill. But it must be filled once.
        self.charges = Charges(face_s=float(engine.problem.positions["refill_s"].mean()) / 2)

    def run(self, starts: list[Candidate], families: tuple[int, ...], journal: Journal) -> Slots:
        """Returns the best layout found. `families` is a first order of them, from left to right."""
        parameters = self.parameters
        field = self._first_stage([*starts, *self._random_shapes(families)])
        for _ in range(self.reorderings):
            field = sorted(field + self._first_stage(self._reordered(field)), key=lambda candidate: candidate.seconds)
        varied_field = self._varied_field(field)
        journal.progress(TASK, 0.2)
        second = parameters.cooling(self.last_rounds / parameters.stage_ratio)
        field = self._stage(self.engine, varied_field, second, parameters.hot_m)
        journal.progress(TASK, 0.5)
        finalists = field[: parameters.finalists]
        field = self._stage(self.engine, finalists, parameters.cooling(self.last_rounds), self.last_stage_m)
        journal.progress(TASK, 0.9)
        field = self._exact_stages(field)
        journal.progress(TASK, 1)
        return field[0].slots

    def _random_shapes(self, families: tuple[int, ...]) -> list[Shape]:
        rng = next(self.rngs)
        return list(dict.fromkeys(self.constructor.shapes.random(families, rng) for _ in range(self.shape_count)))

    def _reordered(self, field: list[Candidate]) -> list[Shape]:
        """No move of the annealing can change the order of the zones, so the best shapes are tried in other orders."""
        rng = next(self.rngs)
        known = [candidate.shape for candidate in field if candidate.shape]
        wanted = self.shape_count
        drawn = (with_a_family_moved(shape, rng) for _ in range(wanted) for shape in known[: self.parameters.finalists])
        return [shape for shape in dict.fromkeys(drawn) if shape not in known][:wanted]

    def _varied_field(self, field: list[Candidate]) -> list[Candidate | Shape]:
        """The best shapes, the best baseline, and the best shape with its weights in other orders.

        A brief stage favours layouts that are good as built. The others need longer, and often end better.
        """
        shaped, baselines = ([each for each in field if (each.shape is None) == want] for want in (False, True))
        best = shaped[0].shape if shaped and self.constructor.orders_weights_in_aisles else None
        twins = with_weights_in_other_orders(best) if best else []
        others: list[Candidate | Shape] = [*baselines[:1], *twins]
        return [*shaped[: max(1, self.size - len(others))], *others]

    def _first_stage(self, field: Sequence[Candidate | Shape]) -> list[Candidate]:
        parameters = self.parameters
        cooling = parameters.cooling(parameters.rounds / parameters.stage_ratio**2)
        # Counting all tours would take longer than so brief a cooling. It is judged by about as many as it samples.
        every = math.ceil(max(len(self.engine.tours.sku), 1) / (cooling.rounds * parameters.few_picks))
        return self._stage(self.quick_engine, field, cooling, parameters.warm_m, every=every)

    def _exact_stages(self, field: list[Candidate]) -> list[Candidate]:
        """Insertion costs cannot see SKUs that gain only by moving together. Counting every tour can, but is slow."""
        parameters = self.parameters
        # A try moves two pick faces, and most are moved back.
        picks = max(len(self.engine.tours.sku), len(field[0].slots.held()), 1)
        picks_in_a_batch = 4 * picks * parameters.tries_per_face * EXACT_BATCH_ROUNDS
        batches = min(MOST_EXACT_BATCHES, parameters.exact_picks // picks_in_a_batch)
        if not batches:
            return field
        hot = parameters.cooling(batches * EXACT_BATCH_ROUNDS * self.effort)
        field = self._stage(self.engine, field, hot, parameters.exact_m, is_exact=True)
        # A layout that the heat made worse was put back as it was, and has not been refined yet.
        cold = parameters.cooling(hot.rounds / parameters.stage_ratio)
        return self._stage(self.engine, field, cold, hot.temperatures(parameters.exact_m)[-1], is_exact=True)

    def _stage(
        self,
        engine: Engine,
        field: Sequence[Candidate | Shape],
        cooling: Cooling,
        first_m: float,
        is_exact: bool = False,
        every: int = 1,
    ) -> list[Candidate]:
        """The candidates after a cooling, the best first, as one tour in `every` judges them.

        One that it made worse stays as it was.
        """

        def run(candidate: Candidate | Shape, rng: np.random.Generator) -> Candidate | None:
            if isinstance(candidate, Candidate):
                start = candidate.slots
                shape = candidate.shape
                fallbacks = [candidate.slots]
            elif (built := self.build(candidate)) is None:
                return None
            else:
                start = built
                shape = candidate
                fallbacks = []
            cooled = engine.cool(Search(engine, start, rng, is_exact), cooling, first_m, self.charges)
            judged = (Candidate(slots, shape, engine.seconds(slots, every)) for slots in (cooled, *fallbacks))
            return min(judged, key=lambda option: option.seconds)

        cores = (os.cpu_count() or 1) if len(engine.problem.positions) >= FEWEST_POSITIONS_FOR_THREADS else 1
        with ThreadPoolExecutor(min(cores, self.parameters.semifinalists)) as pool:
            return sorted(filter(None, pool.map(run, field, self.rngs)), key=lambda candidate: candidate.seconds)
