"""Sites at the edges of what is allowed still get a sound plan and all its files."""

from dataclasses import replace

import polars as pl
import pytest

from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.plan import PlannedPeriod
from slotting_pipeline.outputs.plan_files import evaluation_files, instruction_files
from slotting_pipeline.planning.in_memory import period_run, run_steps
from slotting_pipeline.schemas.plans import Notices
from slotting_pipeline_tests.sites import Q2, layout_table, make_inputs, order_table, racks, sku_table

A, B = {"sku": "a"}, {"sku": "b", "family": "g"}
ORDERS = order_table(("2024-03-28", "L", "a", 3), ("2024-03-28", "L", "b", 2), ("2024-04-02", "M", "a", 1))
SITES = {
    "one SKU in one location": (sku_table(A), racks([1]).head(1), ORDERS.filter(sku="a"), {}),
    "only floor lanes": (sku_table(A, B), racks([2], 1), ORDERS, {"warehouse__floor_families": ["f", "g"]}),
    "all pinned": (
        sku_table(A | {"pinned_location": "01L01"}, B | {"pinned_location": "01R02"}),
        racks([2]),
        ORDERS,
        {},
    ),
    "only full pallets": (sku_table(A, B), racks([40]), ORDERS.with_columns(pl.col("cases") * 10), {}),
    "no weights": (sku_table(A, B).with_columns(case_weight_kg=pl.lit(None, pl.Float64)), racks([40]), ORDERS, {}),
    "no demand for an active SKU": (sku_table(A | {"active": False}, B), racks([40]), ORDERS.filter(sku="a"), {}),
    "nothing active": (sku_table(A | {"active": False}), racks([2]), ORDERS.filter(sku="a"), {}),
    "a vast line": (
        sku_table(A | {"cases_per_pallet": 1}, B),
        racks([40]),
        ORDERS.with_columns(cases=pl.lit(10**6, pl.Int64)),
        {},
    ),
    "direct routing, full": (
        sku_table(A, B),
        racks([40]),
        ORDERS,
        {"travel__routing": "direct", "space__cover_days": "fill"},
    ),
    "free moves": (sku_table(A, B), racks([40]), ORDERS, {"reslot__move_minutes": 0, "search__effort": 0}),
}
STARTS = {"empty": layout_table(), "all free": layout_table(("01L01", None)), "in use": layout_table(("01L01", "a"))}


def written_plan(site, start, **more_changes):
    *tables, changes = SITES[site]
    inputs = replace(make_inputs(*tables, **changes | more_changes), current_layout=STARTS[start])
    run = period_run(inputs, Q2)
    tables = run_steps(run, Journal()) | {
        "notices": Notices.from_rows([]),
        "monthly_demand": run.sources.input("monthly_demand"),
    }
    plan = PlannedPeriod("edge", run.site, Q2, tables, run.sources.orders(Q2))
    assert all((instruction_files(plan) | evaluation_files(plan)).values())
    return plan


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("site", SITES)
def test_every_active_sku_is_placed_and_every_file_written(site, start):
    plan = written_plan(site, start)
    assert set(plan.layouts["plan"]["sku"].drop_nulls()) == set(plan.site.skus.filter("active")["sku"])


@pytest.mark.parametrize("start", ["empty", "in use"])
@pytest.mark.parametrize(("site", "minutes"), [*((site, 3) for site in SITES), ("free moves", 0), ("no weights", 0)])
def test_with_picks_from_the_reserve_every_active_sku_is_placed_or_listed(site, minutes, start):
    changes = {"refill__policy": "min_max", "picking__from_reserve": True, "picking__by_zone": True}
    plan = written_plan(site, start, labour__reserve_pick_minutes=minutes, **changes)
    skus = [*plan.layouts["plan"]["sku"].drop_nulls().unique(), *plan.unplaced_skus["sku"]]
    assert sorted(skus) == plan.site.skus.filter("active")["sku"].to_list()
