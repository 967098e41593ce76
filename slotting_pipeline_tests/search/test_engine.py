"""The engine's running account against a recount, and its insertion costs against whole tours."""

from dataclasses import replace

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slotting_pipeline.planning.in_memory import period_run
from slotting_pipeline.search.annealing import Charges
from slotting_pipeline.search.constraints import constraints_for
from slotting_pipeline.search.cost import added_steps
from slotting_pipeline.search.engine import Engine, Search
from slotting_pipeline.search.move_mixes import empty_building_mix
from slotting_pipeline.search.operators.dispatch import Operator
from slotting_pipeline.search.parameters import DEFAULTS, Cooling
from slotting_pipeline.search.problem import make_problem
from slotting_pipeline.search.routings import WALK_ORDER
from slotting_pipeline.warehouse.layouts import FREE, to_layout, to_slots, unstack
from slotting_pipeline.warehouse.rules import division_faults, rule_faults
from slotting_pipeline_tests.sites import Q2, random_inputs, tables_through

KINDS = [operator.name.lower() for operator in Operator]
HOT = Cooling(rounds=1, tries_per_face=60, memory=0.5)
ALL_PICKS = replace(DEFAULTS, picks_per_face=10**6)
MIX = empty_building_mix(DEFAULTS)


def engine_for(inputs):
    run, tables = period_run(inputs, Q2), tables_through("p1_layouts", inputs)
    slots, workload = to_slots(run.site, unstack(tables["p1_layouts"])["e1"]), run.workload(tables["period_demand"])
    problem, constraints = make_problem(run.site, run.site.work, workload, slots), constraints_for(run.site, slots)
    return Engine(run.site, problem, workload.tours, constraints, MIX, ALL_PICKS, WALK_ORDER), slots


def mostly(kind):
    return MIX._replace(shares={Operator.SWAP: 0.4} | {Operator[kind.upper()]: 0.6})


@pytest.fixture(scope="module")
def engines():
    return [
        engine_for(
            random_inputs(seed, space__cover_days=15, rules__family_zones=seed < 2, warehouse__one_way_aisles=seed == 1)
        )
        for seed in range(4)
    ]


@settings(max_examples=25)
@given(site=st.integers(0, 3), kinds=st.lists(st.sampled_from(KINDS), min_size=1, max_size=8), seed=st.integers(0, 99))
def test_the_incremental_cost_equals_a_full_recount_after_any_moves(engines, site, kinds, seed):
    (engine, start), rng = engines[site], np.random.default_rng(seed)
    slots, seconds = start, engine.seconds(start)
    for kind in kinds:
        search = Search(replace(engine, mix=mostly(kind)), slots, rng, is_exact=True)
        seconds += search.run_round(HOT, Charges(), rng.choice([3, 300]) * search.detour_s)
        slots, fresh = search.slots(), Search(engine, search.slots(), rng)
        assert seconds == pytest.approx(engine.seconds(slots), rel=1e-9)
        assert search.steps == fresh.steps
        for name in ("faces", "first_face", "turns", "capacity", "seconds"):
            assert search.solution.accounts[name] == pytest.approx(fresh.solution.accounts[name])
    layout, rules = to_layout(engine.site, slots), engine.site.settings.rules
    assert set(slots.sku) == set(start.sku) and not division_faults(engine.site, layout)
    assert not rule_faults(engine.site, layout, rules.family_zones, True)
    assert engine.site.positions.in_use(slots.division)[slots.held()].all()


def test_the_steps_that_a_swap_is_expected_to_add_are_those_that_it_adds(engines):
    expected_steps = numba.njit(
        lambda problem, solution, source, target: added_steps(problem, solution, source, target)
    )
    engine, start = engines[2]
    rng = np.random.default_rng(0)
    search = Search(engine, start, rng, is_exact=True)
    places = rng.choice(search.movable_faces(), 4, replace=False)
    seen = set()
    for _ in range(100):
        here, there = pair = rng.choice(places, 2, replace=False)
        skus = search.slots().sku[pair]
        if skus[0] == skus[1]:
            continue
        expected = sum(expected_steps(engine.problem, search.solution, *ends) for ends in (pair, (there, here)))
        before = search.steps
        search.apply(pair, skus[::-1], pair[:0], pair[:0])
        assert expected == Search(engine, search.slots(), rng).steps - before
        seen.add(expected)
    assert seen == {-2, -1, 0, 1, 2}


def test_the_search_changes_positions_their_number_and_the_beams(engines):
    engine, start = engines[2]

    def after(kind):
        search = Search(replace(engine, mix=mostly(kind)), start, np.random.default_rng(0))
        search.run_round(HOT, Charges(), 1e9)
        return search.slots()

    assert (
        len(after("drop_face").held()) < len(start.held()) == len(after("swap").held()) < len(after("add_face").held())
    )
    assert (after("swap").sku != start.sku).sum() > 20
    assert (after("change_beams").division > start.division).any() and (
        after("change_beams").division < start.division
    ).any()


@pytest.mark.parametrize(("seed", "is_one_way"), [(1, False), (2, False), (1, True)])
def test_an_insertion_cost_is_what_the_tours_would_cost_with_the_sku_there(seed, is_one_way):
    changes = {"rules__family_zones": False, "space__max_division": 1, "warehouse__one_way_aisles": is_one_way}
    engine, slots = engine_for(random_inputs(seed, loads=80, **changes))
    search, tours, table = (
        Search(engine, slots, np.random.default_rng(0)),
        engine.tours,
        engine.site.positions,
    )
    search.run_round(HOT._replace(tries_per_face=0), Charges(), 0)
    rows, accounts = search.costs.rows, search.solution.accounts
    tours_only = engine.problem.skus.copy()
    tours_only["cases"] = tours_only["exit_trips"] = 0
    driving = replace(
        engine, problem=engine.problem._replace(skus=tours_only, rates=engine.site.work.only("travel").rates)
    )
    # With one position, and among SKUs that have one and stand before and after it, nothing is approximate.
    tour, stop = (
        np.repeat(np.arange(len(tours.weight)), np.diff(tours.start)),
        table.point[accounts["first_face"][tours.sku]],
    )
    ends = [function.reduceat(stop, tours.start[:-1])[tour] for function in (np.minimum, np.maximum)]
    is_unsure = (stop == ends[0]) | (stop == ends[1]) | np.isin(tour, tour[accounts["faces"][tours.sku] > 1])
    inner = np.setdiff1d(tours.sku, tours.sku[is_unsure])
    assert len(inner)
    for sku in inner:
        met = stop[np.isin(tour, tour[tours.sku == sku]) & (tours.sku != sku)]
        free = np.flatnonzero(table.in_use(slots.division) & (slots.sku == FREE) & ~np.isin(table.point, met))
        exact = []
        for position in free:
            moved = slots.copy()
            moved.sku[accounts["first_face"][sku]], moved.sku[position] = FREE, sku
            exact.append(driving.seconds(moved) / engine.problem.rates.travel)
        listed = search.costs.sums[rows["offset"][sku] + table.point[free]] * (tours.weight @ np.diff(tours.start))
        assert listed - listed[0] == pytest.approx(np.array(exact) - exact[0], abs=1e-2)


def test_beyond_its_range_a_sku_costs_what_the_average_pick_does():
    engine, slots = engine_for(random_inputs(1, loads=80, rules__family_zones=False, space__max_division=1))

    def searched(range_points):
        near = replace(engine, parameters=replace(ALL_PICKS, range_points=range_points))
        search = Search(near, slots, np.random.default_rng(0))
        search.run_round(HOT, Charges(), 30 * search.detour_s)
        held = search.slots().held()
        sku, place = search.solution.faces["sku"][held], engine.problem.positions[held]
        rows = search.costs.rows[sku]
        return search, held, sku, place, (place["point"] < rows["own_low"]) | (place["point"] >= rows["own_high"])

    assert not searched(range_points=1000)[-1].any()
    search, held, sku, place, is_far = searched(range_points=1)
    assert is_far.sum() > 10
    demand, average_m = engine.problem.skus[sku], search.costs.average_sums / search.costs.rows["seen"].sum()
    tours_s = demand["visits"] * average_m[place["point"]] * engine.problem.rates.travel
    expected = tours_s + demand["lines"] * place["reach_s"] + demand["exit_trips"] * place["exit_s"]
    assert search.solution.faces["picking_s"][held][is_far] == pytest.approx(expected[is_far], rel=1e-5)


def test_each_stretch_of_pick_faces_gets_its_tries(engines):
    engine, start = engines[2]
    engine = replace(engine, parameters=replace(ALL_PICKS, stretch_faces=5))
    search = Search(engine, start, np.random.default_rng(0), is_exact=True)
    held, seconds = search.movable_faces(), engine.seconds(start)
    seconds += search.run_round(HOT, Charges(), 1e9)
    assert seconds == pytest.approx(engine.seconds(search.slots()), rel=1e-9)
    assert all((search.slots().sku != start.sku)[quarter].mean() > 0.5 for quarter in np.array_split(held, 4))
