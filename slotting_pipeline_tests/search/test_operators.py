"""For each operator, a layout that only it can improve without first losing. No try may lose here."""

from typing import NamedTuple

import numpy as np
import polars as pl
import pytest

from slotting_pipeline.planning.in_memory import period_run
from slotting_pipeline.search.annealing import Charges
from slotting_pipeline.search.constraints import Constraints
from slotting_pipeline.search.engine import Engine, Search
from slotting_pipeline.search.move_mixes import empty_building_mix, step_mix
from slotting_pipeline.search.operators.dispatch import Operator
from slotting_pipeline.search.parameters import DEFAULTS, Cooling
from slotting_pipeline.search.problem import capacities, make_problem
from slotting_pipeline.search.routings import WALK_ORDER
from slotting_pipeline.warehouse.layouts import to_slots
from slotting_pipeline_tests.sites import Q2, layout_table, make_inputs, order_table, racks, sku_table, tables_through

COLD = Cooling(rounds=1, tries_per_face=20_000, memory=0)


class Case(NamedTuple):
    """One aisle. A layout has a letter for the SKU in each location, from the exit on, and a dot for a free one."""

    layout: str
    orders: dict[str, int]
    """How often each set of SKUs is ordered."""
    has_two_sides: bool = False
    fits: dict[str, str] | None = None
    """By SKU: the numbers of the locations that it may stand in."""
    keeps_capacity: str = ""
    cases_per_pallet: int = 10**6
    max_division: int = 1
    routing: str = "serpentine"
    origin: str | None = None
    """The layout that steps are counted from, of which two are allowed."""
    rivals: tuple[Operator, ...] = ()
    """Operators that can make the same move, and are left out."""
    from_reserve: bool = False


CASES = {
    "swap": Case("axby", {"a": 9, "b": 9, "x": 1, "y": 1}, has_two_sides=True),
    "swap_blocks": Case("xyab", {"ab": 9, "xy": 5}, has_two_sides=True),
    "push_aside": Case("x.xa", {"a": 30, "x": 1}, fits={"a": "0|3", "x": "0|1|2"}, keeps_capacity="ax"),
    "retarget": Case("axb", {"a": 5, "b": 30, "x": 1}, origin="xab"),
    "add_face": Case("a.", {"a": 90}, cases_per_pallet=4),
    "drop_face": Case("xaa", {"a": 9, "ax": 9}, fits={"x": "0", "a": "1|2"}),
    "take_over": Case("xx.a", {"a": 60, "x": 2}, fits={"a": "1|3", "x": "0|1"}, keeps_capacity="a"),
    "change_beams": Case(
        "ab....cd",
        {"a": 9, "b": 9, "c": 9, "d": 9},
        fits=dict.fromkeys("abcd", "0|1|6|7"),
        max_division=2,
        routing="direct",
    ),
    "give_position": Case("x", {"a": 9, "x": 1}, from_reserve=True),
}


def seconds_saved(case, without=None):
    count = len(case.layout)
    locations = racks([count // 2]).sort("y_m", "side") if case.has_two_sides else racks([count]).filter(side="L")
    locations = locations.with_columns(zone=pl.int_range(count).cast(pl.String))
    if not case.has_two_sides and case.max_division == 1:
        # Bays of unequal size cannot change places, and a stop of one location is no block.
        locations = locations.with_columns(bay=pl.lit("1"))
    names = sorted(set("".join([case.layout, *case.orders])) - {"."})
    skus = sku_table(
        *({"sku": s, "cases_per_pallet": case.cases_per_pallet, "zone": (case.fits or {}).get(s)} for s in names)
    )
    lines = [
        ("2024-04-15", f"{kit} {n}", sku, 1) for kit, times in case.orders.items() for n in range(times) for sku in kit
    ]
    inputs = make_inputs(
        skus,
        locations,
        order_table(*lines),
        space__max_division=case.max_division,
        demand__basis="hindsight",
        travel__routing=case.routing,
        picking__from_reserve=case.from_reserve,
    )
    run = period_run(inputs, Q2)
    workload = run.workload(tables_through("period_demand", inputs)["period_demand"])

    def slots_of(letters):
        return to_slots(
            run.site, layout_table(*(row for row in zip(locations["location"], letters, strict=True) if row[1] != "."))
        )

    start = slots_of(case.layout)
    problem = make_problem(run.site, run.site.work, workload, start, slots_of(case.origin or case.layout))
    for sku in map(names.index, case.keeps_capacity):
        problem.skus["least_capacity"][sku] = problem.skus["most_capacity"][sku] = capacities(problem, start)[sku]
    mix = step_mix(DEFAULTS) if case.origin else empty_building_mix(DEFAULTS, case.from_reserve)
    left_out = (without, *case.rivals)
    mix = mix._replace(shares={operator: share for operator, share in mix.shares.items() if operator not in left_out})
    engine = Engine(run.site, problem, workload.tours, Constraints(run.site), mix, DEFAULTS, WALK_ORDER)
    search = Search(engine, start, np.random.default_rng(0), is_exact=True)
    charges = Charges(most_steps=2) if case.origin else Charges()
    return -search.run_round(COLD, charges, 0), search.statistics


@pytest.mark.parametrize("operator", Operator, ids=lambda operator: operator.name.lower())
def test_each_operator_finds_a_gain_that_the_others_cannot(operator):
    name = operator.name.lower()
    saved_s, statistics = seconds_saved(CASES[name])
    assert saved_s > seconds_saved(CASES[name], without=operator)[0] + 1
    assert statistics["gains"][operator] > 0
    assert statistics["gained_s"].sum() == pytest.approx(saved_s)
