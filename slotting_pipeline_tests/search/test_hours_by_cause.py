"""What the search expects of a layout, beside what the replay counts for it."""

import numpy as np
import polars as pl
import pytest

from slotting_pipeline.planning.in_memory import period_run
from slotting_pipeline.schemas.inputs import Orders
from slotting_pipeline.search.expected_hours import expected_hours
from slotting_pipeline.search.levels import with_levels
from slotting_pipeline.travel.replay import replayed
from slotting_pipeline.warehouse.layouts import to_slots
from slotting_pipeline.work_model import CAUSES, Rates
from slotting_pipeline_tests.sites import Q2, layout_table, make_inputs, racks, sku_table, steady_orders, tables_through

SKUS = 30


def busy_site(**changes):
    """Every cause occurs: it has heights, narrow aisles, pieces, large lines, and SKUs with up to three positions."""
    rng = np.random.default_rng(0)
    locations = racks([10, 10, 10])
    locations = locations.with_columns(
        z_m=rng.choice([0.3, 1.0, 2.2], locations.height),
        pick_unit=pl.when(side="L", x_m=0).then(pl.lit("piece")).otherwise(pl.lit("case")),
    )
    names = [f"{number:02}" for number in range(SKUS)]
    skus = sku_table(*({"sku": name, "cases_per_pallet": 90, "units_per_case": 12} for name in names))
    places = rng.permutation(locations["location"].to_list())
    holders = [*names, *names[:10], *names[:4]]
    layout = layout_table(*((place, sku, 1, 3) for place, sku in zip(places, holders, strict=False)))
    rows = []
    for day in pl.date_range(Q2.start, Q2.end, closed="left", eager=True):
        for order in range(30):
            for sku in rng.choice(names, 4, replace=False):
                is_in_pieces = int(sku) % 3 == 0 and rng.random() < 0.5
                cases = rng.integers(1, 12) / 12 if is_in_pieces else np.ceil(rng.lognormal(0.6, 1.3))
                rows.append((day, str(order), str(sku), float(cases), None, None))
    settings = {"demand__basis": "hindsight", "warehouse__narrow_aisles": True, "picking__pickers": 3}
    return make_inputs(skus, locations, Orders.from_rows(rows), layout, **settings | changes)


def test_each_rate_has_its_cause():
    assert list(CAUSES) == list(Rates._fields)


@pytest.mark.parametrize("from_reserve", [False, True])
@pytest.mark.parametrize("policy", ["when_empty", "min_max", "for_orders"])
@pytest.mark.parametrize("method", ["pallet", "cart"])
def test_the_search_and_the_replay_agree_cause_by_cause(method, policy, from_reserve):
    inputs = busy_site(picking__method=method, refill__policy=policy, picking__from_reserve=from_reserve)
    run = period_run(inputs, Q2)
    workload = run.workload(tables_through("period_demand", inputs)["period_demand"])
    slots = with_levels(run.site, workload, to_slots(run.site, inputs.current_layout))
    counted = replayed(run.site, slots, run.planning_loads).hours
    assert [cause for cause in CAUSES if not counted[cause]] == ([] if from_reserve else ["reserve"])
    expected = expected_hours(run.site, workload, slots)
    assert sum(expected.values()) == pytest.approx(sum(counted.values()), rel=0.03)
    # The search knows a day's size only to within a fifth, which matters for days that just empty their positions.
    assert expected.pop("urgent") == pytest.approx(counted.pop("urgent"), rel=0.12)
    assert expected == pytest.approx(counted, rel=0.04)


def test_the_search_counts_a_tour_for_each_zone():
    locations = racks([4, 4]).with_columns(zone=pl.when(x_m=4).then(pl.lit("frozen")).otherwise(pl.lit("dry")))
    skus = sku_table(*({"sku": zone, "zone": zone, "cases_per_pallet": 10**6} for zone in ("dry", "frozen")))
    orders = steady_orders({"dry": 1, "frozen": 1}, Q2.start, Q2.end)
    layout = layout_table(("01L04", "dry"), ("02L04", "frozen"))
    inputs = make_inputs(skus, locations, orders, layout, demand__basis="hindsight", picking__by_zone=True)
    run = period_run(inputs, Q2)
    workload = run.workload(tables_through("period_demand", inputs)["period_demand"])
    # On each of 65 days, one tour of 16 m and one of 24 m. One tour to both would take 28 m.
    hours = expected_hours(run.site, workload, to_slots(run.site, layout))["travel"]
    assert hours == pytest.approx(65 * 40 / 5000, rel=1e-3)
