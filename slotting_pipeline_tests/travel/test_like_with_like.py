from datetime import date

import pytest

from slotting_pipeline.journal import Journal
from slotting_pipeline.travel.evaluation import evaluate_layouts, headline
from slotting_pipeline_tests.sites import (
    Q1,
    Q2,
    layout_table,
    make_inputs,
    make_site,
    order_table,
    racks,
    sku_table,
    steady_orders,
    tables_through,
)

SKUS = sku_table(*({"sku": sku, "cases_per_pallet": 10_000} for sku in ("kept", "dropped", "added")))


def test_a_saving_counts_only_the_lines_that_both_layouts_serve():
    before, after = (
        layout_table(("01L04", "kept"), ("01L03", "dropped")),
        layout_table(("01L01", "kept"), ("01L02", "added")),
    )
    orders = order_table(*(("2024-01-02", sku, sku, 1) for sku in SKUS["sku"]))
    layouts = {"current": before, "e2": before, "plan": after}
    plan = headline(evaluate_layouts(make_site(SKUS, racks([4])), layouts, orders, "held_out", ["serpentine"]))["plan"]
    # `kept` goes from 8 m to 2 m. The plan also drives 8 m for `added`, and saves 12 m on `dropped` by not serving it.
    assert (plan["total_m"], plan["compared_m"], plan["compared_base_m"], plan["uncompared_lines"]) == (12, 4, 16, 2)
    assert plan["saving_pct"] == 75


def test_removing_an_inactive_sku_that_is_still_ordered_saves_nothing_and_is_warned_of():
    skus = sku_table({"sku": "kept", "cases_per_pallet": 10_000}, {"sku": "dropped", "active": False})
    orders, layout = (
        steady_orders({"kept": 1, "dropped": 1}, Q1.start, Q2.end),
        [("01L01", "kept"), ("01L04", "dropped")],
    )
    tables = tables_through(
        "scenario_evaluations", make_inputs(skus, racks([4]), orders, layout_table(*layout)), Q2, journal := Journal()
    )
    plan = headline(tables["scenario_evaluations"])["plan"]
    assert tables["moves"]["action", "km_saved"].rows() == [("remove", 0)]
    assert plan["compared_m"] == plan["compared_base_m"]
    assert "65 order lines are of inactive SKUs that are still ordered: dropped" in journal.warnings[-1]


@pytest.mark.parametrize(("end", "basis"), [(date(2024, 4, 10), "planning"), (date(2024, 5, 1), "held_out")])
def test_a_measurement_needs_a_fair_share_of_the_periods_orders(end, basis):
    inputs = make_inputs(SKUS, racks([4]), steady_orders({"kept": 2}, Q1.start, end))
    assert set(tables_through("scenario_evaluations", inputs)["scenario_evaluations"]["basis"]) == {basis}
