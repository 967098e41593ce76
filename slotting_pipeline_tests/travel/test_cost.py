import pytest

from slotting_pipeline.settings import Cost
from slotting_pipeline.travel import cost
from slotting_pipeline.travel.evaluation import evaluate_layouts, headline
from slotting_pipeline.travel.replay import Travel
from slotting_pipeline_tests.sites import layout_table, make_site, order_table, racks, sku_table


def test_table_12_scores_2_for_e1_and_1_for_e2():
    assert cost.rubric_score(1792.38, 1875.48, 73_582.70, 76_559.99) == 2
    assert cost.rubric_score(1875.48, 1875.48, 76_559.99, 76_559.99) == 1
    assert round(cost.saving_pct(1792.38, 1875.48), 2) == 4.43
    assert round(cost.saving_pct(73_582.70, 76_559.99), 2) == 3.89


@pytest.mark.parametrize(("distance", "score"), [(99.1, 1), (99, 1.7), (95, 1.7), (94.9, 2.4), (90, 2.4), (89.9, 3.1)])
def test_the_rubrics_bounds(distance, score):
    assert cost.rubric_score(distance, 100, 1, 1) == score


def test_each_activity_gets_whole_operators():
    # One operator drives 5 km/h for 6.5 h, which is 32.5 km.
    assert cost.operators(Travel(1, 65_000, 32_501, 0, 0, None, 0, {}, {}), Cost()) == 1 + 2 + 2
    assert cost.monthly_usd_per_operator(Cost()) == pytest.approx(708.78 + 1000 + 143 * 11.13 * 0.11)


def test_savings_are_against_the_best_baseline_and_the_rubric_against_the_current_layout():
    site = make_site(sku_table({"sku": "a"}), racks([6]))
    places = {"e1": "01L05", "e2": "01L04", "frequency": "01L02", "routed": "01L01", "current": "01L01"}
    layouts = {name: layout_table((location, "a")) for name, location in places.items()}
    orders = order_table(("2024-01-02", "A", "a", 1))
    routed = headline(evaluate_layouts(site, layouts, orders, "held_out", ["serpentine"]))["routed"]
    assert [routed[key] for key in ("best_baseline", "saving_pct", "rubric_base", "rubric_score")] == [
        "frequency",
        50,
        "current",
        1,
    ]
