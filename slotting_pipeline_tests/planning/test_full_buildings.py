"""More SKUs than positions."""

from dataclasses import replace

import polars as pl
import pytest

from slotting_pipeline.errors import InputError
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.in_memory import period_run, run_steps
from slotting_pipeline.warehouse.layouts import unstack
from slotting_pipeline.warehouse.rules import rule_faults
from slotting_pipeline_tests.crew import after, follow_stages, in_use
from slotting_pipeline_tests.sites import (
    Q1,
    Q2,
    layout_table,
    make_inputs,
    racks,
    random_inputs,
    read_output,
    site_of,
    sku_table,
    steady_orders,
    write_site,
)

LOCATIONS = racks([3]).filter(side="L")
RATES = {"a": 4, "b": 3, "c": 2, "slow": lambda day: day.day == 3}
SLOW_ONE_STANDS = layout_table(("01L01", "a"), ("01L02", "slow"), ("01L03", "c"))


def four_skus_in_three_locations(layout=None, **changes):
    skus = sku_table(*({"sku": sku, "cases_per_pallet": 60} for sku in RATES))
    return make_inputs(
        skus, LOCATIONS, steady_orders(RATES, Q1.start, Q2.end), layout, space__max_division=1, **changes
    )


def planned(inputs):
    tables = run_steps(period_run(inputs, Q2), Journal())
    return tables, in_use(unstack(tables["period_plan"])["plan"])


def test_an_empty_building_points_to_the_setting_and_with_it_leaves_the_slowest_to_the_reserve():
    with pytest.raises(InputError, match=r"set picking\.from_reserve = true"):
        planned(four_skus_in_three_locations())
    tables, plan = planned(four_skus_in_three_locations(picking__from_reserve=True))
    assert set(plan["sku"]) == set(in_use(tables["frequency_layout"])["sku"]) == {"a", "b", "c"}


def test_a_position_goes_to_the_sku_that_gains_most_by_it_which_need_not_be_the_busiest():
    """Every line of `a` would take half a refill."""
    inputs = four_skus_in_three_locations(picking__from_reserve=True, labour__refill_minutes=10)
    orders = inputs.orders.with_columns(cases=pl.when(sku="a").then(30.0).otherwise("cases"))
    assert "a" not in planned(replace(inputs, orders=orders))[1]["sku"]


@pytest.mark.parametrize(("from_reserve", "left_out"), [(False, "b"), (True, "slow")])
def test_a_building_in_use_gets_a_plan_that_names_the_sku_without_a_position(
    tmp_path, slotting, from_reserve, left_out
):
    inputs = four_skus_in_three_locations(SLOW_ONE_STANDS, picking__from_reserve=from_reserve)
    site = write_site(tmp_path / "depot", inputs)
    said = " ".join(slotting("run", "--site", site, "--period", Q2.start).out.split())
    folder = site / f"plans/{Q2.start}"
    assert read_output(folder / "without_position.csv")["sku"].to_list() == [left_out]
    assert f"reserve only: {left_out}." in said if from_reserve else f"has no room for {left_out}." in said
    assert f"<th>{left_out}</th>" in (folder / "report.html").read_text(encoding="utf-8")
    if from_reserve:
        reasons = dict(read_output(folder / "moves.csv").filter(pl.col("action") != "move")["sku", "reason"].rows())
        assert "from the reserve from now on" in reasons["slow"] and "need not be picked from" in reasons["b"]


def test_a_bay_is_divided_for_skus_that_have_no_position():
    inputs = four_skus_in_three_locations(picking__from_reserve=True)
    locations = LOCATIONS.head(1)
    start = layout_table(("01L01", "a"))
    inputs = replace(inputs, locations=locations, current_layout=start)
    tables, plan = planned(replace(inputs, settings=inputs.settings.changed({"space.max_division": 3})))
    assert set(plan["sku"]) == {"a", "b", "c"} and "divide" in tables["moves"]["action"]


def test_a_new_sku_and_one_from_a_blocked_location_get_free_positions_without_any_budget():
    skus = sku_table({"sku": "a"}, {"sku": "new"}, {"sku": "left out"})
    locations = racks([3]).with_columns(blocked=pl.col("location") == "01L01")
    orders = steady_orders({"a": 1, "left out": 1}, Q1.start, Q2.start)
    inputs = make_inputs(
        skus, locations, orders, layout_table(("01L01", "a")), picking__from_reserve=True, reslot__max_moves=0
    )
    assert set(planned(inputs)[1]["sku"]) == {"a", "new"}


def test_room_is_made_for_a_new_sku_although_no_past_order_shows_what_that_saves():
    skus = sku_table({"sku": "a"}, {"sku": "new"})
    orders = steady_orders({"a": 1}, Q1.start, Q2.start)
    inputs = make_inputs(skus, LOCATIONS.head(1), orders, layout_table(("01L01", "a")), picking__from_reserve=True)
    assert set(planned(inputs)[1]["sku"]) == {"a", "new"}


@pytest.mark.parametrize("seed", range(8))
def test_a_random_full_building_is_planned_within_its_rules_and_every_step_is_possible(seed):
    has_rules = seed % 4 < 2
    changes = {"rules__family_zones": has_rules, "rules__stackability": has_rules, "space__max_division": 1 + seed % 2}
    changes |= {"refill__policy": ("when_empty", "min_max", "for_orders")[seed % 3], "picking__from_reserve": True}
    changes |= {"reslot__max_moves": ("auto", 20)[seed // 4], "reslot__move_minutes": 0.5, "reslot__stage_hours": 0.1}
    inputs = random_inputs(seed, sku_count=220, loads=1500, **changes)
    site = site_of(inputs)
    _, from_empty = planned(inputs)
    assert not rule_faults(site, from_empty, has_rules, has_rules)
    assert 0.8 * len(site.open_racks) < from_empty["sku"].n_unique() < inputs.skus["active"].sum()

    start = layout_table(*zip(site.building.names.gather(site.open_racks), inputs.skus["sku"], strict=False))
    tables, plan = planned(replace(inputs, current_layout=start))
    assert after(site, start, tables["moves"])[:, :4].equals(plan[:, :4])
    assert len(list(follow_stages(site, start, tables["moves"], plan))) == tables["plan_stages"].height
    assert set(plan["sku"]) - set(start["sku"])
    assert tables["plan_options"].filter("chosen")["hours_saved"].item() > 0
