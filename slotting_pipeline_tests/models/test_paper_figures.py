"""The rules of Viveros et al. 2021, on examples worked out on paper. Its own data is private."""

import polars as pl

from slotting_pipeline.journal import Journal
from slotting_pipeline.models.p1_2_zones import order_families
from slotting_pipeline.models.p1_4_lanes import plan_lanes
from slotting_pipeline.planning.in_memory import period_run
from slotting_pipeline.planning.steps import STEPS
from slotting_pipeline.schemas.plans import SpacePlan
from slotting_pipeline.warehouse.layouts import unstack
from slotting_pipeline.warehouse.rules import rule_faults
from slotting_pipeline_tests.sites import (
    Q2,
    make_inputs,
    make_site,
    order_table,
    racks,
    sku_table,
    tables_through,
)

# Locations of each subfamily: undivided, in halves, in thirds.
TABLE_10 = {
    "1": [(0, 2, 6), (32, 0, 12), (0, 0, 2), (0, 0, 2), (3, 0, 2), (4, 0, 2)],
    "2": [(1, 2, 4), (5, 4, 6), (2, 0, 6)],
    "3": [(20, 0, 2), (330, 6, 12), (63, 6, 6), (8, 0, 8), (135, 0, 4), (143, 8, 10)],
    "4": [(0, 2, 2), (1, 2, 2), (6, 0, 0), (6, 0, 2), (13, 2, 2)],
    "5": [(4, 2, 2)],
    "6": [(14, 2, 8)],
    "7": [(4, 2, 2), (92, 2, 24), (16, 0, 4)],
}


def test_table_3s_rules_give_whole_locations_halves_and_thirds():
    # Cases a day on pallets of 100, for one day of cover: 415 in all. The first two start below 80% of that, and are A.
    demand = {"a": 260, "b": 80, "c": 55, "d": 12, "e": 8}
    skus = sku_table(*({"sku": sku, "cases_per_pallet": 100} for sku in demand))
    orders = order_table(*(("2024-03-28", "L", sku, cases) for sku, cases in demand.items()))
    tables = tables_through("p1_1_space_plan", make_inputs(skus, racks([6]), orders, space__cover_days=1))
    # a: 2 whole pallets. b: an A SKU's one location. c: over half a pallet. d and e: under half. That opens one bay of
    # 4 halves and one of 6 thirds, whose spare 3 and 4 positions go round c, d and e in turn.
    assert tables["p1_1_space_plan"].sort("sku")["whole", "halves", "thirds"].rows() == [
        (2, 0, 0), (1, 0, 0), (0, 2, 2), (0, 1, 2), (0, 1, 2),
    ]  # fmt: skip


def test_lanes_go_to_the_a_and_b_skus_of_the_floor_families_by_demand():
    rows = [
        ("a", "beer", "A", 30),
        ("b", "beer", "A", 13),
        ("c", "gin", "A", 9),
        ("d", "beer", "B", 2),
        ("e", "beer", "C", 1),
    ]
    skus = pl.DataFrame(rows, ["sku", "family", "abc", "pallets_per_day"], orient="row")
    site = make_site(sku_table({"sku": "x"}), racks([4, 2], 1), space__cover_days=1, warehouse__floor_families=["beer"])
    # A lane holds 12 pallets: 30 need three, 13 need two, and 2 need one.
    assert dict(plan_lanes(site, skus, Journal()).rows()) == {"a": 3, "b": 2, "d": 1}


def test_a_space_plan_with_table_10s_counts_is_laid_into_the_papers_full_building():
    """The table is the input here. What can fail is zoning 1,076 locations without one to spare."""
    rows = [
        {"sku": f"{family}-{number}", "family": family, "subfamily": str(number), "case_weight_kg": 20 - number}
        | {"cover_days": 1, "whole": whole, "halves": 2 * halves, "thirds": 3 * thirds}
        for family, subfamilies in TABLE_10.items()
        for number, (whole, halves, thirds) in enumerate(subfamilies)
    ]
    orders = order_table(*(("2024-03-28", "L", row["sku"], 1) for row in rows))
    run, tables = period_run(make_inputs(sku_table(*rows), racks([46] * 11 + [32]), orders), Q2), {}
    for step in (step for step in STEPS if step.name.startswith(("period_demand", "abc", "p1_"))):
        is_given = step.name == "p1_1_space_plan"
        tables |= {step.name: SpacePlan.conform(pl.DataFrame(rows))} if is_given else step(run, Journal(), tables)
    for layout in unstack(tables["p1_layouts"]).values():
        assert layout.height == 1382  # Appendix B: 891,390 binaries for 645 SKUs.
        assert layout["sku"].drop_nulls().n_unique() == len(rows)
        assert not rule_faults(run.site, layout, True, True)


def test_table_5_gives_the_papers_neighbours():
    sizes = {family: sum(map(sum, rows)) for family, rows in TABLE_10.items()}
    affinity = {("1", "6"): 1.0, ("2", "4"): 1.0, ("5", "7"): 1.0}
    order = order_families(make_site(sku_table({"sku": "x"}), racks([2])), sizes, affinity, {"2", "4"}, Journal())
    assert all(abs(order.index(a) - order.index(b)) == 1 for a, b in affinity)
    assert set(order[:2]) == {"2", "4"}
    assert order[-1] == "3"
