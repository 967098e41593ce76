"""The search engine: simulated annealing on one layout, in rounds.

A round renews the insertion costs from a sample of tours (`sampling`), and then tries moves (`annealing`). The moves
come from `operators`, their cost from `cost`, the rules from `constraints`, and the safety limits from
`safe_moves`. An empty building is the case in which steps are free.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slotting_pipeline.compiled.random_state import new_random_state
from slotting_pipeline.compiled.records import records
from slotting_pipeline.search.annealing import STATISTICS, Charges, Tries, anneal, anneal_exactly, make_move
from slotting_pipeline.search.constraints import Constraints
from slotting_pipeline.search.cost import recount_accounts
from slotting_pipeline.search.insertion_costs import InsertionCosts, no_costs
from slotting_pipeline.search.move_mixes import MoveMix, step_mix
from slotting_pipeline.search.moves import new_move
from slotting_pipeline.search.neighbourhood import Neighbourhood, make_neighbourhood
from slotting_pipeline.search.operators.dispatch import DRAWS, Operator, operator_draws
from slotting_pipeline.search.parameters import DEFAULTS, Cooling, Parameters
from slotting_pipeline.search.problem import Problem, make_problem
from slotting_pipeline.search.routings import WALK_ORDER, SearchRouting
from slotting_pipeline.search.safe_moves import SafetyState, safety_state
from slotting_pipeline.search.sampling import TourSampler
from slotting_pipeline.search.solution import Solution, new_solution
from slotting_pipeline.search.state import State
from slotting_pipeline.search.tour_lengths import follow_all_skus, new_tour_state, placed_tours
from slotting_pipeline.search.tour_source import LayoutTours, TourSource
from slotting_pipeline.search.tours import Tours
from slotting_pipeline.search.waiting_prices import (
    SampledDays,
    driving_factor,
    expected_waiting,
    stretch_prices,
    waited_seconds,
)
from slotting_pipeline.search.workload import Workload
from slotting_pipeline.warehouse.layouts import FREE, Slots, pinned_slots
from slotting_pipeline.warehouse.site import Site

TABLE_LIFE = 6
"""A table is dropped after so many times its memory, when its first samples have faded. Ranges then follow the SKUs."""
PRICE_LIFE = 2
"""Likewise for the prices of waiting. They follow the handling by themselves, but not the driving."""


@dataclass(frozen=True)
class Engine:
    """What all searches of one problem share. It never changes, so they can run side by side."""

    site: Site
    problem: Problem
    tours: Tours
    constraints: Constraints
    mix: MoveMix
    parameters: Parameters
    routing: SearchRouting
    breadth: float = 1.0
    """The share of the tries, the samples and the range that the searches get."""
    days: SampledDays | None = None
    renewed_tours: TourSource | None = None

    def tours_of(self, slots: Slots) -> LayoutTours:
        if self.renewed_tours:
            return self.renewed_tours.for_layout(slots)
        return LayoutTours(self.tours, np.ones(len(self.problem.skus)))

    @property
    def waiting_days(self) -> SampledDays | None:
        """The days on which waiting is counted, if anybody waits and that takes time."""
        return self.days if self.problem.rates.waiting else None

    @property
    def range_points(self) -> int:
        return math.ceil(self.breadth * self.parameters.range_points)

    @cached_property
    def neighbourhood(self) -> Neighbourhood:
        return make_neighbourhood(self.site, self.problem, self.mix.targets)

    def cool(self, search: "Search", cooling: Cooling, first_m: float, charges: Charges) -> Slots:
        """Returns the layout after the whole schedule."""
        for temperature_m in cooling.temperatures(first_m):
            search.run_round(cooling, charges, temperature_m * search.detour_s)
        return search.slots()

    def seconds(self, slots: Slots, every: int = 1) -> float:
        """Returns a period's work, counted afresh. One tour in `every` is counted, and stands for the others."""
        problem = self.problem
        tours = self.tours_of(slots).tours
        solution = new_solution(slots, problem)
        chosen = np.arange(0, len(tours.weight), every)
        recount_accounts(problem, solution, no_costs(len(problem.skus), self.site.building.points))
        metres = self.routing.tours_m(problem.distances, placed_tours(tours, solution, problem.positions), chosen)
        metres *= tours.weight.sum() / (tours.weight[chosen].sum() or 1)
        waiting_s = waited_seconds(self.site, slots, self.waiting_days) if self.waiting_days else 0
        return float(solution.accounts["seconds"].sum() + metres * problem.rates.travel + waiting_s + problem.fixed_s)


class Search:
    """One layout as it changes. It learns from samples of the tours, or with `is_exact` counts all in walk order."""

    def __init__(self, engine: Engine, slots: Slots, rng: np.random.Generator, is_exact: bool = False) -> None:
        self.engine = engine
        self.problem = problem = engine.problem
        self.rng = rng
        self.is_exact = is_exact
        self.solution = new_solution(slots, problem)
        self.constraints = engine.constraints.state(slots)
        self.costs = no_costs(len(problem.skus), engine.site.building.points)
        self.steps = recount_accounts(problem, self.solution, self.costs)
        self.faces = max(1, int(self.solution.accounts["faces"].sum()))
        trips = sum(problem.skus[name].sum() for name in ("visits", "exit_trips"))
        self.detour_s = float(trips or 1) * problem.rates.travel / self.faces
        """What a detour of one metre on each visit of an average pick face costs."""
        self.statistics = records(STATISTICS, len(Operator))
        """By operator."""
        self._start = slots
        self._safety: SafetyState | None = None
        """Only the annealing needs it, and keeps it up to date."""
        parameters = engine.parameters
        most_picks = max(parameters.few_picks, engine.breadth * parameters.most_sampled_share * len(engine.tours.sku))
        self._picks_in_a_round = min(parameters.picks_per_face * self.faces, most_picks)
        tours = engine.tours_of(slots)
        self._sampler = TourSampler(problem, tours, engine.routing, parameters, rng)
        counted = np.arange(len(tours.tours.weight) * is_exact)
        self._counted_tours = new_tour_state(tours.tours, counted, len(problem.skus))
        if is_exact:
            follow_all_skus(self._counted_tours, problem.distances, self.solution, problem.positions)
        self._move = new_move(problem)
        self._random = new_random_state(rng)
        self._operator_draws = operator_draws(engine.mix.shares)
        self._near = engine.neighbourhood
        self._rounds = 0
        self._driving_factor = 1.0
        self._renew_waiting_prices()

    def slots(self) -> Slots:
        """Returns the layout, with any SKUs that the master lacks where they stood."""
        slots = self.solution.slots()
        is_unknown = self._start.sku >= len(self.problem.skus)
        slots.sku[is_unknown] = self._start.sku[is_unknown]
        return slots

    def run_round(
        self, cooling: Cooling, charges: Charges, temperature_s: float, focus: np.ndarray | None = None
    ) -> float:
        """Returns the change in seconds. Tries start at the positions of `focus`, by default at each pick face."""
        if self._rounds % round(TABLE_LIFE / (1 - cooling.memory)) == 0:
            self._near = self._near._replace(peers=self._peers())
            if not self.is_exact:
                self._renew_tours()
                self.costs = self._new_table()
        if self._rounds and self._rounds % round(PRICE_LIFE / (1 - cooling.memory)) == 0:
            self._renew_waiting_prices()
        if not self.is_exact:
            is_new_table = not self.costs.rows["seen"].any()
            picks = cooling.sample_share * self._picks_in_a_round / (1 - cooling.memory if is_new_table else 1)
            self._sampler.refresh(self.costs, self.solution, int(picks), cooling.memory, self._driving_factor)
        self._rounds = self._rounds + 1
        self.steps = recount_accounts(self.problem, self.solution, self.costs)
        self._near = self._near._replace(unplaced=self._unplaced_draws())
        if not len(focus := self.movable_faces() if focus is None else focus):
            return 0.0
        stretches = np.array_split(focus, math.ceil(len(focus) / self.engine.parameters.stretch_faces))
        tries = math.ceil(self.engine.breadth * cooling.tries_per_face) * self.faces // len(stretches)
        return sum(self._anneal(stretch, charges, tries, temperature_s) for stretch in stretches)

    def apply(self, positions: np.ndarray, skus: np.ndarray, locations: np.ndarray, divisions: np.ndarray) -> float:
        """Gives the positions those SKUs and the locations those divisions, and returns the change in seconds."""
        move = self._move
        move.tally["changes"] = len(positions)
        move.changes["position"][: len(positions)] = positions
        move.changes["new"][: len(positions)] = skus
        move.tally["beams"] = len(locations)
        move.beams["location"][: len(locations)] = locations
        move.beams["division"][: len(locations)] = divisions
        seconds = make_move(self._state(), self.constraints, self._counted_tours)
        self._safety = None
        self.steps += int(move.tally["steps"][0])
        return seconds

    def seconds_saved_alone(self, slots: Slots) -> np.ndarray:
        """Returns by SKU what it would save at its positions in `slots`, with all others where they stand now.

        It is estimated from a sample of the tours. A SKU that one of the layouts cannot serve saves nothing.
        """
        self._renew_waiting_prices()
        costs = self._new_table()
        self._sampler.refresh(costs, self.solution, self.engine.parameters.picks_per_face * self.faces, memory=0.5)
        now, then = (new_solution(layout, self.problem) for layout in (self.solution.slots(), slots))
        for solution in (now, then):
            recount_accounts(self.problem, solution, costs)
        is_in_both = (now.accounts["faces"] > 0) & (then.accounts["faces"] > 0)
        is_served = is_in_both | self.problem.skus["is_optional"]
        waiting_s = self._priced_handling_s(now) - self._priced_handling_s(then)
        return (now.accounts["seconds"] - then.accounts["seconds"] + waiting_s) * is_served

    def keeps_rules(self) -> bool:
        return self.engine.constraints.are_kept(self.solution.slots(), self.constraints)

    def would_keep_rules(self, slots: Slots) -> bool:
        """Returns whether another layout keeps them. It is quickest for one that differs little."""
        rules = self.engine.constraints
        now = self.solution.slots()
        leaving, entering = (own._replace(sku=np.where(now.sku != slots.sku, own.sku, FREE)) for own in (now, slots))
        rules.count(self.constraints, leaving, -1)
        rules.count(self.constraints, entering, 1)
        are_kept = rules.are_kept(slots, self.constraints)
        rules.count(self.constraints, entering, -1)
        rules.count(self.constraints, leaving, 1)
        return are_kept

    def movable_faces(self) -> np.ndarray:
        return np.flatnonzero((self.solution.faces["sku"] != FREE) & self.problem.positions["is_open"])

    def _renew_tours(self) -> None:
        engine = self.engine
        if engine.renewed_tours and self._rounds:
            tours = engine.tours_of(self.solution.slots())
            self._sampler = TourSampler(self.problem, tours, engine.routing, engine.parameters, self.rng)

    def _renew_waiting_prices(self) -> None:
        engine = self.engine
        if days := engine.waiting_days:
            waiting = expected_waiting(engine.site, self.solution.slots(), days)
            handling_s = self.problem.handling_s.sum()
            growth = engine.parameters.waiting_growth
            self.solution = self.solution._replace(prices=stretch_prices(waiting, handling_s, growth))
            self._driving_factor = driving_factor(waiting, handling_s, growth)

    def _priced_handling_s(self, layout: Solution) -> np.ndarray | float:
        """By SKU: the waiting that it causes in that layout, at the prices of this one."""
        if not len(self.solution.prices):
            return 0.0
        is_held = layout.faces["sku"] != FREE
        faces = layout.faces[is_held]
        price = self.solution.prices["price"][self.problem.positions["stretch"][is_held]]
        priced_cases = np.bincount(faces["sku"], faces["cases"] * price, len(layout.accounts))
        return self.problem.handling_s * priced_cases / np.maximum(layout.accounts["capacity"], 1)

    def _new_table(self) -> InsertionCosts:
        return self._sampler.new_table(self.solution, self.engine.constraints, self.engine.range_points)

    def _anneal(self, focus: np.ndarray, charges: Charges, count: int, temperature_s: float) -> float:
        charges = Charges(float(charges.face_s), float(charges.step_s), float(charges.beams_s), int(charges.most_steps))
        tries = Tries(count, focus, self._operator_draws, float(temperature_s), charges)
        if self._safety is None:
            self._safety = safety_state(self.engine.site, self.solution.slots())
        states = self._state(), self.constraints, self._safety
        if self.is_exact:
            seconds, self.steps = anneal_exactly(*states, self._counted_tours, tries, self.statistics, self.steps)
        else:
            seconds, self.steps = anneal(*states, tries, self.statistics, self.steps)
        return seconds

    def _state(self) -> State:
        return State(self.problem, self.solution, self.costs, self._near, self._move, self._random)

    def _unplaced_draws(self) -> np.ndarray:
        """SKUs that could have a position and have none, each the more often the more work it causes."""
        skus = self.problem.skus
        weights = np.sqrt(skus["reserve_s"]) * (skus["is_optional"] & (self.solution.accounts["faces"] == 0))
        if not weights.any():
            return np.zeros(0, np.int64)
        return self.rng.choice(len(skus), DRAWS, p=weights / weights.sum())

    def _peers(self) -> np.ndarray:
        """SKUs of one band, part of the walk and type of position, by their visits for each pick face."""
        accounts = self.solution.accounts
        skus = self.problem.skus
        range_points = self.engine.range_points
        place = self.problem.positions[accounts["first_face"]]
        part = (
            (place["point"] + self.rng.integers(2 * range_points))
            // (2 * range_points)
            * (self.engine.site.building.points > 2 * range_points)
        )
        band = self.constraints.skus["band"] * self.constraints.skus["is_ruled"]
        visits = skus["visits"] / np.maximum(accounts["faces"], 1)
        order = np.lexsort((visits, place["type"], band, part, accounts["faces"] == 0))
        return np.stack([order, np.argsort(order)])


def compile_annealing(site: Site, workload: Workload) -> None:
    """Calls the kernels that make moves, with none to make. It needs few other kernels to do so."""
    problem = make_problem(site, site.work, workload)
    engine = Engine(site, problem, workload.tours, Constraints(site), step_mix(DEFAULTS), DEFAULTS, WALK_ORDER)
    search = Search(engine, pinned_slots(site), np.random.default_rng(0))
    nothing = np.zeros(0, np.int64)
    search._anneal(nothing, Charges(), 0, 0)
    search.apply(nothing, nothing, nothing, nothing)
