"""The figures of Viveros et al. 2021. They check the models' arithmetic, not the paper's distances."""

import polars as pl

from slotting_pipeline.journal import Journal
from slotting_pipeline.models.p1_2_zones import order_families
from slotting_pipeline.models.p1_4_lanes import plan_lanes
from slotting_pipeline.warehouse.layouts import unstack
from slotting_pipeline.warehouse.rules import rule_faults
from slotting_pipeline_tests.sites import make_inputs, make_site, order_table, racks, site_of, sku_table, tables_through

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
TABLE_11 = {"2": [23, 20], "4": [5, 6, 9, 14, 17]}


def table_10_inputs():
    """A day's cases on pallets of 100. Each subfamily is one SKU short of whole bays, which the model rounds up."""
    skus, orders = [], []
    for family, subfamilies in TABLE_10.items():
        for number, (undivided, halves, thirds) in enumerate(subfamilies):
            for i, cases in enumerate(
                [100 * undivided] * bool(undivided) + [50] * (2 * halves - 1) + [1] * (3 * thirds - 1)
            ):
                sku = f"{family}-{number}-{i}"
                size = {"cases_per_pallet": 100_000 if cases >= 100 else 100, "case_weight_kg": 20 - number}
                skus.append({"sku": sku, "family": family, "subfamily": str(number)} | size)
                orders.append(("2024-03-28", "L", sku, cases * 1000 if cases >= 100 else cases))
    changes = {"space__cover_days": 1, "demand__a_share": 0.9999, "demand__b_share": 0}
    return make_inputs(sku_table(*skus), racks([46] * 11 + [32]), order_table(*orders), **changes)


def test_table_10_gives_902_42_132_locations_and_1382_positions():
    inputs = table_10_inputs()
    tables = tables_through("p1_layouts", inputs)
    space = tables["p1_1_space_plan"].join(inputs.skus, on="sku")
    locations = [pl.sum("whole"), pl.sum("halves") // 2, pl.sum("thirds") // 3]
    assert space.select(locations).row(0) == (902, 42, 132)
    by_subfamily = (
        space.group_by("family", "subfamily").agg(locations).sort("family", "subfamily").drop("family", "subfamily")
    )
    assert by_subfamily.rows() == [row for rows in TABLE_10.values() for row in rows]
    for layout in unstack(tables["p1_layouts"]).values():
        assert layout.height == 1382
        assert layout.unique("location")["division"].value_counts().sort("division")["count"].to_list() == [
            902,
            42,
            132,
        ]
        assert layout["sku"].drop_nulls().n_unique() == inputs.skus.height
        assert not rule_faults(site_of(inputs), layout, True, True)


def test_table_11_fills_the_94_lanes():
    # One A SKU in each subfamily needs two lanes less a little; B SKUs need one; C SKUs stay in the racks.
    rows = [
        {
            "sku": f"{family}-{number}-{i}",
            "family": family,
            "subfamily": str(number),
            "abc": abc,
            "pallets_per_day": need * 12,
        }
        for family, lanes in TABLE_11.items()
        for number, count in enumerate(lanes)
        for i, (abc, need) in enumerate([("A", 1.9), *[("B", 0.3)] * (count - 2), ("C", 0.1)])
    ]
    skus = pl.DataFrame(rows)
    site = make_site(
        sku_table({"sku": "x"}), racks([47, 2], 1), space__cover_days=1, warehouse__floor_families=["2", "4"]
    )
    lanes = plan_lanes(site, skus, Journal()).join(skus, on="sku").group_by("family", "subfamily").agg(pl.sum("lanes"))
    assert lanes.sort("family", "subfamily")["lanes"].to_list() == [23, 20, 5, 6, 9, 14, 17]


def test_table_5_gives_the_papers_neighbours():
    sizes = {family: sum(map(sum, rows)) for family, rows in TABLE_10.items()}
    affinity = {("1", "6"): 1.0, ("2", "4"): 1.0, ("5", "7"): 1.0}
    order = order_families(make_site(sku_table({"sku": "x"}), racks([2])), sizes, affinity, {"2", "4"}, Journal())
    assert all(abs(order.index(a) - order.index(b)) == 1 for a, b in affinity)
    assert set(order[:2]) == {"2", "4"}
    assert order[-1] == "3"
