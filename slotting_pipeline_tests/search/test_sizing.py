"""Space by search, and buildings that the paper's models do not fit."""

from dataclasses import replace

import polars as pl
import pytest

from slotting_pipeline.errors import InputError
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.in_memory import period_run, run_steps
from slotting_pipeline.travel.evaluation import headline
from slotting_pipeline.warehouse.layouts import unstack
from slotting_pipeline.warehouse.rules import rule_faults
from slotting_pipeline_tests.crew import after
from slotting_pipeline_tests.sites import (
    Q1,
    Q2,
    layout_table,
    make_inputs,
    racks,
    random_inputs,
    site_of,
    sku_table,
    steady_orders,
    tables_through,
    with_settings,
)


def routed(inputs):
    return tables_through("routed_layout", inputs)["routed_layout"].drop_nulls("sku")


def test_of_two_skus_that_sell_alike_the_one_that_sells_in_bursts_gets_more_room():
    rates = {"even": 4, "bursts": lambda day: 20 * (day.weekday() == 0)}
    skus, orders = sku_table({"sku": "even"}, {"sku": "bursts"}), steady_orders(rates, Q1.start, Q2.end)
    layout = routed(make_inputs(skus, racks([6]), orders, demand__basis="hindsight", search__effort=0.3))
    # A pallet holds 10 cases. One SKU needs 8 a day, and the other 40 on Mondays.
    assert layout.filter(sku="even").height == 1 and layout.filter(sku="bursts").height >= 4


def test_cheap_refills_give_smaller_positions_than_dear_ones():
    inputs = random_inputs(2, False, loads=900)
    inputs = replace(inputs, skus=inputs.skus.with_columns(pl.col("cases_per_pallet") * 4))
    cheap, dear = (routed(with_settings(inputs, labour__refill_minutes=minutes)) for minutes in (0, 30))
    assert cheap["division"].mean() > dear["division"].mean() + 0.2


@pytest.mark.parametrize("changes", [{"space__cover_days": 5}, {"space__sizing": "cover"}])
def test_days_of_cover_give_each_sku_the_cases_of_the_space_plan(changes):
    inputs = random_inputs(2, False, loads=900, **changes)
    tables = tables_through("routed_layout", inputs)
    layouts = unstack(tables["p1_layouts"], tables["routed_layout"])
    held = [
        layouts[name].drop_nulls("sku").group_by("sku").agg(pl.col("division").sort()).sort("sku")
        for name in ("e1", "routed")
    ]
    assert held[0].equals(held[1])


def tight_building(**changes):
    """Sixteen equally busy SKUs of four families and weights, in six locations."""
    skus = sku_table(
        *(
            {"sku": f"s{i:02}", "family": "fg"[i // 8], "subfamily": str(i % 4), "case_weight_kg": 1 + i % 4}
            for i in range(16)
        )
    )
    orders = steady_orders(dict.fromkeys(skus["sku"], 1), Q1.start, Q2.start)
    return make_inputs(skus, racks([6]).filter(side="L"), orders, **changes)


@pytest.mark.parametrize(
    "changes", [{}, {"space__cover_days": 5}, {"rules__family_zones": False, "rules__stackability": False}]
)
def test_a_building_that_e1_and_e2_do_not_fit_still_gets_a_plan(changes):
    inputs = tight_building(**changes)
    tables = run_steps(period_run(inputs, Q2), journal := Journal())
    plan, rules = unstack(tables["period_plan"])["plan"], inputs.settings.rules
    assert plan["sku"].count() == 16 and not rule_faults(site_of(inputs), plan, rules.family_zones, rules.stackability)
    assert "e1" not in headline(tables["scenario_evaluations"])
    assert any(level == "note" and "two layouts do not fit" in text for level, text in journal.notices)


def test_a_working_building_gets_its_moves_even_where_nothing_could_be_built_from_empty():
    inputs = tight_building(space__max_division=1, reslot__move_minutes=0.01)
    inputs = replace(inputs, orders=pl.concat([inputs.orders, steady_orders({"s15": 30}, Q1.start, Q2.start)]))
    with pytest.raises(InputError, match="the SKUs need 16 locations, and the site has 6"):
        run_steps(period_run(inputs, Q2), Journal())
    layout = layout_table(*((f"01L0{i // 3 + 1}", f"s{i:02}", i % 3 + 1, 3) for i in range(16)))
    tables = run_steps(period_run(replace(inputs, current_layout=layout), Q2), Journal())
    plan = unstack(tables["period_plan"])["plan"].drop_nulls("sku")
    assert tables["routed_layout"].is_empty() and tables["moves"]["counted"].any()
    assert after(site_of(inputs), layout, tables["moves"]).equals(plan)
