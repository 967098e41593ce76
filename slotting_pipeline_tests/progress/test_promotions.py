from dataclasses import replace
from datetime import date

import polars as pl
import pytest

from slotting_pipeline.demand.history import history_for
from slotting_pipeline.planning.verdict import verdict_of
from slotting_pipeline.schemas.inputs import Promotions
from slotting_pipeline.updating.promotions import dated_steps_last
from slotting_pipeline_tests.progress.own_floor import floor_after, held_in, leads_to_the_layout, plan_file
from slotting_pipeline_tests.sites import (
    Q1,
    Q2,
    layout_table,
    make_inputs,
    racks,
    sku_table,
    snapshot,
    steady_orders,
    tables_through,
    with_settings,
)

HEADER = "sku,first_date,last_date,factor,cases_per_day\n"
FIRST, LAST = date(2024, 5, 6), date(2024, 5, 17)


def slow_sku_at_the_far_end(**changes):
    """Its one order a week would never pay for a move. Only the aisle's first position is free."""
    locations = racks([60]).filter(side="L")
    locations = pl.concat([locations.head(2), locations.tail(1)])
    skus = sku_table(*({"sku": sku, "cases_per_pallet": 10**6} for sku in ("busy", "slow")))
    orders = steady_orders(
        {"busy": 3, "slow": lambda day: day == date(2024, 3, 4) or day == date(2024, 3, 25)}, Q1.start, Q2.start
    )
    layout = layout_table(*zip(locations["location"][1:], ("busy", "slow"), strict=True))
    return make_inputs(skus, locations, orders, layout, space__max_division=1, reslot__move_minutes=30, **changes)


def with_promotion(inputs, cases_per_day):
    return replace(inputs, promotions=Promotions.from_rows([("slow", FIRST, LAST, None, cases_per_day)]))


def test_a_promoted_sku_moves_forward_on_its_first_day_and_back_after_its_last():
    inputs = with_promotion(with_settings(slow_sku_at_the_far_end(), reslot__move_minutes=20), 6)
    tables = tables_through("scenario_evaluations", inputs)
    moves = tables["moves"]
    assert moves["sku", "to_location", "due_date", "stage"].rows() == [
        ("slow", "01L01", FIRST, 1),
        ("slow", "01L60", date(2024, 5, 18), 2),
    ]
    assert moves["hours_saved"].sum() > moves["labour_minutes"].sum() / 60
    assert held_in(tables["period_plan"].filter(scenario="plan")) == held_in(inputs.current_layout)
    assert verdict_of(tables["scenario_evaluations"], moves, inputs.settings).work_hours == 0


def test_a_promotion_that_would_not_pay_moves_nothing():
    assert tables_through("period_plan", with_promotion(slow_sku_at_the_far_end(), 1))["moves"].is_empty()


@pytest.mark.parametrize("said", [{"factor": 2.0}, {"cases_per_day": 50.0}], ids=str)
def test_a_past_promotion_counts_at_the_usual_demand_whatever_was_expected_of_it(said):
    first, last = date(2024, 2, 5), date(2024, 3, 1)
    orders = steady_orders({"a": lambda day: 9 if first <= day <= last else 3, "b": 9}, Q1.start, Q2.start)
    listed = Promotions.from_dicts([{"sku": "a", "first_date": first, "last_date": last} | said])
    lines = history_for(sku_table({"sku": "a"}, {"sku": "b"}), orders, Q1, Q2, listed).planning_orders
    # The quarter has 65 weekdays, and a line has two cases.
    assert dict(lines.group_by("sku").agg(pl.sum("cases")).rows()) == {"a": 65 * 3 * 2, "b": 65 * 9 * 2}


def test_the_headline_and_the_steps_are_priced_on_the_users_own_forecast():
    inputs = slow_sku_at_the_far_end()
    inputs = replace(inputs, skus=inputs.skus.with_columns(expected_cases_per_day=pl.Series([None, 6.0])))
    tables = tables_through("scenario_evaluations", inputs)
    verdict = verdict_of(tables["scenario_evaluations"], tables["moves"], inputs.settings)
    assert verdict.payback_days == pytest.approx(tables["moves"]["payback_days"].item(), rel=0.2)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("001,2024-05-17,2024-05-06,3,", "row 2: last_date is '2024-05-06'. The promotion would end before it begins"),
        ("nobody,2024-05-06,2024-05-17,3,", "row 2: sku is 'nobody'. The SKU list lacks it"),
        ("001,2024-05-06,2024-05-17,3,40", "row 2: factor is '3'. Give either a factor"),
        ("001,2024-05-06,,3,", "row 2: last_date is blank"),
        ("001,2024-05-06,2024-05-17,3,\n001,2024-05-17,2024-05-20,2,", "row 3: first_date is '2024-05-17'. Another"),
    ],
)
def test_a_wrong_promotion_is_named_and_nothing_is_lost(slotting, site, row, words):
    files = snapshot(site / "plans")
    (site / "raw/promotions.csv").write_text(HEADER + row + "\n")
    assert f"raw/promotions.csv, {words}" in slotting("update", expect=2).err
    assert snapshot(site / "plans") == files


@pytest.mark.slow
def test_a_promotions_steps_are_added_by_an_update_and_withdrawn_with_it(slotting, site, inputs):
    moves = plan_file(site, "moves.csv")
    slotting("done", "--stages", "all")
    (site / "raw/promotions.csv").write_text(HEADER + "007,2024-05-06,2024-05-17,,60\n")
    slotting("update")
    dated = plan_file(site, "to_do.csv")
    floor = floor_after(inputs, moves)
    assert dated["due_date"].unique(maintain_order=True).to_list() == ["2024-05-06", "2024-05-18"]
    assert floor.after(dated.to_dicts()).held == floor.held and leads_to_the_layout(site, floor)
    assert "before picking begins on <time>2024-05-18" in (site / "plans/2024-04-01/moves.html").read_text("utf-8")
    (site / "raw/promotions.csv").unlink()
    assert "throw their sheets away" in slotting("update").out and plan_file(site, "to_do.csv").is_empty()


def test_a_dated_stage_that_the_crew_must_finish_first_stays_before_the_work_that_follows_it():
    steps = pl.DataFrame({"step": [1, 2, 3, 4], "due_date": [LAST, None, LAST, FIRST]})
    assert dated_steps_last(steps)["step"].to_list() == [1, 2, 4, 3]
