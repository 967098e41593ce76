"""Each model against brute force on both solvers, and each constraint against its absence."""

import subprocess
import sys
from collections import Counter
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pyomo.environ as pyo
import pytest

from slotting_pipeline.errors import InputError
from slotting_pipeline.journal import Journal
from slotting_pipeline.models import p1_1_space, p1_2_zones, p1_3_bays, p1_4_lanes, p1_assignment
from slotting_pipeline.models.p1_1_space import Racks
from slotting_pipeline.models.p1_3_bays import Bay
from slotting_pipeline.models.p1_assignment import Assignment
from slotting_pipeline.models.solver import Infeasible, _gurobi_solves, solve
from slotting_pipeline.settings import Solver
from slotting_pipeline_tests.sites import make_site, racks, sku_table

BAYS = [Bay(0, 1, 0, 1, []), Bay(0, 2, 0, 3, []), Bay(1, 9, 1, 1, []), Bay(1, 12, 1, 1, []), Bay(1, 4, 0, 2, [])]
WEIGHTS = np.array([0.8, 0.1])
ASSIGNMENT = Assignment(
    *map(
        np.array,
        (
            [0, 1, 1, 2],
            [5.0, 2.0, 2.0, 7.0],
            [0, 0, 0, 1],
            range(6),
            [4.0, 1.0, 9.0, 3.0, 8.0, 6.0],
            [0, 0, 0, 0, 1, 1],
        ),
    )
)
GAINS = dict.fromkeys(combinations(range(5), 2), 0.0) | {
    (0, 2): 5.0,
    (1, 3): 4.0,
    (2, 3): 0.5,
    (2, 4): 1.0,
    (3, 4): 1.0,
}


@pytest.fixture(params=["highs", "gurobi"])
def solver(request):
    if request.param == "gurobi" and not _gurobi_solves(1):
        pytest.skip("the licence in the gurobipy wheel has expired")
    return Solver(name=request.param)


def optimum(model, solver=None):
    try:
        solve(model, solver or Solver(), Journal())
    except Infeasible:
        return None
    return pytest.approx(pyo.value(next(model.component_data_objects(pyo.Objective))))


def space(locations=9, bays=2):
    return p1_1_space.build_model(np.array([[3, 5, 2]]), Racks(locations, 2, bays), may_enlarge=True)


def lanes(count=9):
    return p1_4_lanes.build_model([2.5, 0.4, 1.2], [False, True, True], count, 1, 1)


MODELS = {
    "P1.1 whole_pallets_are_covered": space,
    "P1.1 halves_come_in_whole_bays": space,
    "P1.1 thirds_come_in_whole_bays": space,
    "P1.1 bays_may_be_divided": space,
    "P1.1 all_fits": lambda: space(locations=7),
    "P1.2 two_neighbours": lambda: p1_2_zones.build_model(GAINS, 4, {0, 1}),
    "P1.2 floor_families_come_first": lambda: p1_2_zones.build_model(GAINS, 4, {0, 1}),
    "P1.2 floor_families_stand_together": lambda: p1_2_zones.build_model(GAINS, 4, {2, 1}),
    "P1.3 divisions_are_supplied": lambda: p1_3_bays.build_model(BAYS, WEIGHTS),
    "P1.3 one_use_for_each_bay": lambda: p1_3_bays.build_model([Bay(0, 1, 0, 1, []), Bay(0, 9, 1, 1, [])], WEIGHTS),
    "P1.3 aisles_keep_their_mix": lambda: p1_3_bays.build_model(
        [Bay(0, 1, 0, 1, []), Bay(0, 2, 1, 3, []), Bay(1, 8, 0, 1, []), Bay(1, 9, 1, 3, [])], WEIGHTS
    ),
    "P1.4 lanes_suffice": lambda: lanes(5),
    "P1.4 each_has_a_lane": lanes,
    "P1.4 demand_is_covered": lanes,
    "P1 one_sku_in_a_position": lambda: p1_assignment.build_model(ASSIGNMENT),
    "P1 positions_are_in_their_block": lambda: p1_assignment.build_model(ASSIGNMENT),
}


@pytest.mark.parametrize("case", MODELS)
def test_the_answer_changes_without_the_constraint(case):
    relaxed = MODELS[case]()
    relaxed.component(case.split()[1]).deactivate()
    answer = optimum(relaxed)
    assert answer is not None
    assert optimum(MODELS[case]()) != answer


def test_no_constraint_is_left_out_of_that_test():
    present = {
        f"{m.local_name} {c.name}"
        for m in (build() for build in MODELS.values())
        for c in m.component_objects(pyo.Constraint)
    }
    assert present - MODELS.keys() == {"P1.2 one_walk"}  # The test of P1.2 below fails without it.


@pytest.mark.parametrize("seed", range(4))
def test_p1_1_equals_brute_force(solver, seed):
    undivided, halves, thirds = np.random.default_rng(seed).integers(0, 9, 3).tolist()
    model = p1_1_space.build_model(np.array([[undivided, halves, thirds]]), Racks(40, 2, 9), may_enlarge=False)
    solve(model, solver, Journal())
    sound = [
        (b2 + b3, u)
        for u, b2, b3 in product(range(10), repeat=3)
        if u >= undivided and 4 * b2 >= halves and 6 * b3 >= thirds
    ]
    assert (round(sum(bays.value for bays in model.divided_bays.values())), round(model.undivided[0].value)) == min(
        sound
    )


def test_p1_2_equals_brute_force_where_separate_rings_would_score_more(solver):
    names, rng = "abcdef", np.random.default_rng(0)
    affinity = {(a, b): rng.random() + 5 * ((a < "d") == (b < "d")) for a, b in combinations(names, 2)}
    site = make_site(sku_table({"sku": "x"}), racks([2]), solver__name=solver.name)
    order = p1_2_zones.order_families(site, dict.fromkeys(names, 1), affinity, set(), journal := Journal())

    def score(families):
        return sum(affinity[min(pair), max(pair)] for pair in pairwise(families))

    assert len(journal.solves) > 1
    assert score(order) == pytest.approx(max(map(score, permutations(names))))


def test_p1_3_equals_brute_force(solver):
    mix = Counter((bay.subfamily, bay.aisle) for bay in BAYS)
    best = min(
        sum(bay.exit_m * (1 - WEIGHTS[use.subfamily]) for bay, use in zip(BAYS, uses, strict=True) if use.division == 1)
        for uses in permutations(BAYS)
        if Counter((use.subfamily, bay.aisle) for bay, use in zip(BAYS, uses, strict=True)) == mix
    )
    assert optimum(p1_3_bays.build_model(BAYS, WEIGHTS), solver) == best


def test_p1_4_equals_brute_force(solver):
    solve(model := lanes(), solver, Journal())
    sound = [u for u in product(range(1, 9), repeat=3) if sum(u) <= 9 and u[0] >= 2.5 and u[2] >= 1.2]
    assert tuple(round(lane.value) for lane in model.lanes.values()) == min(sound, key=lambda u: (u[1] + u[2], u[0]))


@pytest.mark.parametrize("seed", range(4))
def test_p1_by_blocks_equals_the_printed_model_and_brute_force(solver, seed):
    rng = np.random.default_rng(seed)
    problem = ASSIGNMENT._replace(value=rng.random(3)[ASSIGNMENT.sku], distance_m=rng.random(6))
    best = min(
        (problem.value * problem.distance_m[list(places)]).sum()
        for places in permutations(range(6), 4)
        if (problem.position_block[list(places)] == problem.unit_block).all()
    )
    position, sku = p1_assignment.solve_blocks(problem)
    by_blocks = (problem.value[np.searchsorted(problem.sku, sku)] * problem.distance_m[position]).sum()
    assert optimum(p1_assignment.build_model(problem), solver) == best
    assert by_blocks == pytest.approx(best)


def test_each_solve_is_recorded(solver):
    solve(lanes(), solver, journal := Journal())
    (record,) = journal.solves
    assert (record.model, record.solver, record.status, record.gap) == ("P1.4", solver.name, "optimal", 0)
    assert record.seconds > 0


def market_split():
    """Any choice is feasible, but proving one best takes far longer than a second."""
    weights, model = np.random.default_rng(0).integers(1, 100, (6, 50)).tolist(), pyo.ConcreteModel("hard")
    model.x, model.slack = pyo.Var(range(50), domain=pyo.Binary), pyo.Var(range(6), bounds=(0, None))
    model.rows = pyo.Constraint(
        range(6),
        rule=lambda m, i: pyo.sum_product(weights[i], m.x, index=range(50)) + m.slack[i] == sum(weights[i]) // 2,
    )
    model.least = pyo.Objective(expr=sum(model.slack.values()))
    return model


def test_a_time_limit_with_an_answer_is_a_warning(solver):
    solve(model := market_split(), Solver(name=solver.name, time_limit_s=1), journal := Journal())
    assert journal.solves[0].status == "time_limit"
    assert "stopped early" in journal.warnings[0]
    assert pyo.value(model.least) >= 0


def test_a_time_limit_without_an_answer_names_the_setting(solver):
    model = market_split()
    model.slack.fix(0)
    with pytest.raises(InputError, match=r"solver.time_limit_s"):
        solve(model, Solver(name=solver.name, time_limit_s=0.2), Journal())


def test_ctrl_c_during_a_solve_stops_the_run(solver):
    script = f"""
import os, signal, threading
from {__name__} import Journal, Solver, market_split, solve
signal.signal(signal.SIGINT, signal.default_int_handler)
print("solving", flush=True)
threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
solve(market_split(), Solver(name={solver.name!r}, time_limit_s=20), Journal())
print("went on")
"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "solving" in output and "went on" not in output


def test_the_trial_licence_is_never_chosen_or_overrun():
    if _gurobi_solves(2001):
        pytest.skip("a full Gurobi licence is installed")
    solve(lanes(), Solver(), journal := Journal())
    assert journal.solves[0].solver == "highs"
    with pytest.raises(InputError, match="Gurobi licence"):
        solve(p1_4_lanes.build_model([1.0] * 2500, [True] * 2500, 2500, 1, 1), Solver(name="gurobi"), Journal())
