from dataclasses import replace

import polars as pl
import pytest

from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.outcomes import warn_of_rising_labour
from slotting_pipeline.planning.verdict import Verdict
from slotting_pipeline.warehouse.layouts import unstack
from slotting_pipeline_tests.crew import follow_stages, in_use
from slotting_pipeline_tests.sites import code_order_layout, layout_table, random_inputs, site_of, tables_through

# Twenty crew hours save 30.4375 hours a month in the end, which is one a day.
ONE_A_DAY = Verdict("current", 100, 100 - 30.4375, 0, 0, 1, 10, None, 200, 0, 0, 20, None, 0, None, ())


@pytest.mark.parametrize(
    ("hours_per_week", "saved_by_stage", "days"),
    [
        (None, (), 20),  # All is done at once.
        (10, (), 27),  # The work takes 14 days, which save 7 hours.
        (10, ((10, 0), (20, 30.4375)), 30.5),  # The first week saves nothing, and the second 3.5 hours.
        (1, (), 74.8),  # After d of the 140 days, d * d / 280 hours are saved.
    ],
)
def test_the_payback_counts_the_weeks_that_the_work_takes(hours_per_week, saved_by_stage, days):
    verdict = replace(ONE_A_DAY, crew_hours_per_week=hours_per_week, saved_by_stage=saved_by_stage)
    assert verdict.payback_days == pytest.approx(days, abs=0.2)


@pytest.mark.parametrize(("hours_saved", "is_told"), [([-1.0, -4.0, 30.0], True), ([0.0, 4.0, 30.0], False)])
def test_a_rise_in_labour_stands_beside_the_headline(hours_saved, is_told):
    stages = pl.DataFrame({"stage": [1, 2, 3], "crew_hours": [4.0, 4.0, 4.0], "hours_saved": hours_saved})
    warn_of_rising_labour(ONE_A_DAY, stages, journal := Journal())
    assert ["by up to 4.0%" in text and "stage 2, 8.0 crew hours" in text for text in journal.beside_headline] == [
        True
    ] * is_told


@pytest.mark.parametrize("seed", range(3))
def test_a_pinned_sku_stands_only_at_its_pin_also_in_a_divided_bay(seed):
    settings = {"reslot__max_moves": "auto", "reslot__move_minutes": 0.01, "reslot__beam_change_minutes": 0.01}
    inputs = random_inputs(seed, False, sku_count=12, rules__family_zones=False, rules__stackability=False, **settings)
    locations = inputs.locations["location"]
    rows = [(location, sku, 1, 3) for location, sku in zip(locations[4:], [*inputs.skus["sku"], "000"], strict=False)]
    rows += [(locations[0], "000", 2, 3)]
    pins = pl.Series([locations[0], locations[2], *[None] * 10])
    inputs = replace(inputs, skus=inputs.skus.with_columns(pinned_location=pins), current_layout=layout_table(*rows))
    plan = unstack(tables_through("period_plan", inputs)["period_plan"])["plan"]
    assert sorted(plan.filter(pl.col("sku").is_in(["000", "001"]))["sku", "location"].rows()) == [
        ("000", locations[0]),
        ("001", locations[2]),
    ]


@pytest.mark.parametrize("seed", range(3))
def test_a_long_reslot_begins_with_its_forced_steps_and_says_which_skus_move_again(seed):
    minutes = {"reslot__move_minutes": 0.1, "reslot__beam_change_minutes": 0.3, "reslot__stage_hours": 0.008}
    rules = {"rules__family_zones": False, "rules__stackability": False}
    inputs = random_inputs(seed, False, sku_count=80, loads=2000, reslot__max_moves="auto", **minutes, **rules)
    start = code_order_layout(inputs)
    new_skus = start["sku"].head(3).to_list()
    inputs = replace(inputs, current_layout=start.slice(3))
    tables = tables_through("period_plan", inputs)
    layouts, moves = unstack(tables["period_plan"]), tables["moves"]
    after_stages = list(follow_stages(site_of(inputs), layouts["current"], moves, layouts["plan"]))
    assert len(after_stages) >= 10 and in_use(after_stages[-1]).equals(in_use(layouts["plan"]))
    assert set(new_skus) <= set(after_stages[0]["sku"])
    arrivals = moves.filter(pl.col("to_level").is_not_null(), pl.col("sku").is_not_null())
    goal = set(layouts["plan"]["sku", "location", "level"].rows())
    passing = [step for step in arrivals.to_dicts() if (step["sku"], step["to_location"], step["to_level"]) not in goal]
    assert any(step["stage"] == 1 for step in passing)
    assert all("later step" in step["reason"] for step in passing)
