"""The minimums and maximums that a plan gives its positions."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from slotting_pipeline import api
from slotting_pipeline.floor.issued_plan import plan_in
from slotting_pipeline.floor.record import empty_record
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.headline import title
from slotting_pipeline.planning.in_memory import period_run, run_steps
from slotting_pipeline.planning.verdict import verdict_of
from slotting_pipeline.schemas.inputs import LEVELS, Orders
from slotting_pipeline.travel.evaluation import evaluate_layouts, headline
from slotting_pipeline.warehouse.layouts import unstack
from slotting_pipeline_tests.crew import in_use, layout_of
from slotting_pipeline_tests.sites import (
    Q1,
    Q2,
    code_order_layout,
    layout_table,
    make_inputs,
    racks,
    random_inputs,
    read_output,
    site_of,
    sku_table,
    steady_orders,
    with_settings,
    write_site,
)

REAL_WORK = {"refill__policy": "min_max", "picking__from_reserve": True}


def planned(inputs, journal=None):
    tables = run_steps(period_run(inputs, Q2), journal or Journal())
    names = ("p1_layouts", "frequency_layout", "routed_layout", "period_plan")
    return tables, unstack(*(tables[name] for name in names))


def unmoved(rates, *skus, layout=None, **changes):
    """Each SKU has a pallet of 40 cases, and no move is allowed."""
    skus = sku_table(*({"cases_per_pallet": 40} | sku for sku in skus))
    layout = layout_table(*zip(racks([4])["location"], skus["sku"], strict=False)) if layout is None else layout
    orders = steady_orders(rates, Q1.start, Q2.end)
    return make_inputs(skus, racks([4]), orders, layout, **{"reslot__max_moves": 0} | changes)


def test_a_fast_sku_gets_a_minimum_that_covers_its_day_and_a_slow_one_next_to_none():
    rates = {"fast": 6, "slow": lambda day: day.day == 3}
    tables, layouts = planned(unmoved(rates, {"sku": "fast"}, {"sku": "slow"}, **REAL_WORK))
    minimum = dict(in_use(layouts["plan"])["sku", "min_cases"].rows())
    assert 12 <= minimum["fast"] <= 24 and minimum["slow"] <= 4
    assert in_use(layouts["plan"])["max_cases"].to_list() == [40, 40]
    assert headline(tables["scenario_evaluations"])["plan"]["urgent_refills"] == 0


def test_new_levels_save_without_any_move_and_the_steps_must_pay_back_by_themselves():
    own = layout_table(("01L04", "a")).with_columns(min_cases=0.0, max_cases=10.0)
    inputs = unmoved({"a": 3}, {"sku": "a"}, layout=own, **REAL_WORK)
    tables, _ = planned(inputs, journal := Journal())
    verdict = verdict_of(tables["scenario_evaluations"], tables["moves"], inputs.settings)
    assert verdict.levels_saved_hours == verdict.saved_hours > 3
    assert title(verdict).startswith("No move pays back, but new minimums and maximums save")
    assert tables["level_changes"]["stage", "old_max_cases", "max_cases"].rows() == [(0, 10, 40)]
    assert "raises the maximum of 1 position" in str(journal.notices)

    tables, _ = planned(with_settings(inputs, reslot__max_moves=1, reslot__move_minutes=1, space__max_division=1))
    hours = {name: row["labour_hours"] for name, row in headline(tables["scenario_evaluations"]).items()}
    assert hours["plan"] < hours["new_levels"] < hours["current"]
    payback_days = 91.3 / 60 / (hours["new_levels"] - hours["plan"])
    assert tables["plan_options"]["payback_days"].item() == pytest.approx(payback_days, rel=0.001)


@pytest.mark.parametrize("seed", range(2))
def test_the_chosen_minimums_beat_every_flat_share_on_unseen_orders(seed):
    rng = np.random.default_rng(seed)
    names = [f"{number:02}" for number in range(60)]
    rates, sizes = rng.lognormal(-0.8, 1.2, len(names)), rng.lognormal(0.8, 0.7, len(names))
    rows = [
        (day, f"{day} {line}", sku, float(np.ceil(size * rng.lognormal(0, 0.8))), None, None)
        for day in pl.date_range(Q1.start, Q2.end, closed="left", eager=True)
        for sku, rate, size in zip(names, rates, sizes, strict=True)
        for line in range(rng.poisson(rate))
    ]
    skus = sku_table(*({"sku": sku, "cases_per_pallet": 60} for sku in names))
    inputs = make_inputs(skus, racks([15, 15]), Orders.from_rows(rows), reslot__max_moves=0, **REAL_WORK)
    inputs = replace(inputs, current_layout=code_order_layout(inputs))
    chosen_hours = headline(planned(inputs)[0]["scenario_evaluations"])["new_levels"]["labour_hours"]
    for share in (0, 0.1, 0.2, 0.3, 0.4, 0.5):
        site = site_of(with_settings(inputs, refill__min_share=share))
        flat = evaluate_layouts(
            site, {"x": inputs.current_layout}, Q2.orders(inputs.orders), "held_out", ["serpentine"]
        )
        assert chosen_hours < flat["labour_hours"][0]


@pytest.mark.parametrize("seed", range(4))
def test_every_layout_has_levels_and_the_changes_lead_to_those_of_the_plan(seed):
    steps = {"reslot__move_minutes": 0.05, "reslot__stage_hours": 0.005, "reslot__max_moves": "auto"}
    inputs = random_inputs(seed, loads=900, **REAL_WORK, **steps)
    tables, layouts = planned(replace(inputs, current_layout=code_order_layout(inputs)))
    assert layouts.pop("current")["min_cases"].count() == 0
    assert {"frequency", "routed", "plan"} <= layouts.keys()
    for layout in map(in_use, layouts.values()):
        assert (layout["min_cases"] < layout["max_cases"]).all(ignore_nulls=False)
    stages = tables["plan_stages"]
    assert stages.height > 1
    progress = empty_record().progress(plan_in(tables.__getitem__, Q2.start))
    progress.record_steps(progress.steps, "command")
    assert in_use(progress.layout()).equals(in_use(layouts["plan"]))
    hours = headline(tables["scenario_evaluations"])["plan"]["labour_hours"]
    assert stages["labour_hours"][-1] == tables["plan_options"].filter("chosen")["labour_hours"].item() == hours


def test_an_option_takes_the_hours_that_its_own_run_does():
    inputs = random_inputs(2, False, loads=900, reslot__move_minutes=0.05, reslot__max_moves="auto", **REAL_WORK)
    inputs = replace(inputs, current_layout=code_order_layout(inputs))
    option = planned(inputs)[0]["plan_options"].row(0, named=True)
    assert not option["chosen"]
    own_run, _ = planned(with_settings(inputs, reslot__max_moves=int(option["option"])))
    assert headline(own_run["scenario_evaluations"])["plan"]["labour_hours"] == option["labour_hours"]


@pytest.mark.parametrize("policy", ["when_empty", "min_max"])
def test_no_layout_holds_more_than_sells_in_time_and_no_move_is_made_for_such_stock(policy):
    """The cream sells 2 cases on 5 days of 7. It stands next to the exit, and a whole location would hold 90."""
    skus = {"sku": "cream", "shelf_life_days": 7, "cases_per_pallet": 90}, {"sku": "rare", "shelf_life_days": 2}
    layout = layout_table(("01L01", "cream", 1, 3), ("01L01", "rare", 2, 3), ("01L01", "rare", 3, 3))
    rates = {"cream": 1, "rare": lambda day: day.day == 3}
    inputs = unmoved(rates, *skus, layout=layout, refill__policy=policy, reslot__max_moves=9, reslot__move_minutes=2)
    tables, layouts = planned(inputs, journal := Journal())
    for name in layouts.keys() - {"current"}:
        held = dict(in_use(layouts[name]).group_by("sku").agg(pl.sum("max_cases")).rows())
        assert held == pytest.approx({"cream": 10, "rare": 1})
    assert tables["moves"].filter(sku="cream").is_empty()
    assert "2 SKUs hold more than sells within the shelf life: cream, rare" in str(journal.notices)

    keeping = replace(inputs, skus=inputs.skus.with_columns(shelf_life_days=pl.lit(None, pl.Float64)))
    assert planned(keeping)[0]["moves"].filter(sku="cream").height


def test_under_another_policy_own_minimums_stay_and_are_said_not_to_count():
    own = layout_table(("01L01", "a")).with_columns(min_cases=5.0)
    tables, layouts = planned(unmoved({"a": 1}, {"sku": "a"}, layout=own), journal := Journal())
    assert in_use(layouts["plan"]).equals(own) and tables["level_changes"].is_empty()
    assert 'they count for nothing, since refill.policy is "when_empty"' in str(journal.warnings)


def test_an_older_site_is_told_how_much_of_its_saving_rests_on_its_count():
    """Each week has one line of 25 cases. The plan moves its SKU from room for 10 to room for 30."""
    orders = steady_orders({"a": lambda day: day.weekday() == 0}, Q1.start, Q2.end).with_columns(cases=25.0)
    skus = sku_table({"sku": "a", "cases_per_pallet": 30})
    inputs = make_inputs(skus, racks([4]), orders, layout_table(("01L01", "a", 1, 3)), reslot__max_moves=1)
    tables, _ = planned(inputs, journal := Journal())
    saved = {row[:2]: row[2] - row[3] for row in tables["policy_savings"].rows()}
    assert len(saved) == 6 and saved["when_empty", False] > 3 and saved["min_max", True] == pytest.approx(0, abs=0.002)
    (note,) = (text for text in journal.beside_headline if text.startswith("The count assumes"))
    assert "so 100% of the saving rests on that" in note and "picking.from_reserve = true" in note
    planned(with_settings(inputs, **REAL_WORK), journal := Journal())
    assert "The count assumes" not in str(journal.notices)


def test_levels_go_from_the_export_to_the_files_the_wms_and_the_next_period(tmp_path, slotting):
    inputs = unmoved({"a": 3, "b": 1}, {"sku": "a"}, {"sku": "b", "shelf_life_days": 7}, **REAL_WORK)
    site = write_site(tmp_path / "depot", inputs)
    slotting("run", "--site", site, "--period", Q1.start)
    # The same export with its levels is no news of the floor, but the levels count.
    inputs.current_layout.with_columns(min_cases=1, max_cases=9).write_csv(site / "raw/current_layout.csv")
    slotting("run", "--site", site, "--period", Q1.start)
    folder = site / f"plans/{Q1.start}"
    layout = read_output(folder / "layout.csv").drop_nulls("sku")
    changes = read_output(folder / "level_changes.csv")
    assert layout.columns[-2:] == list(LEVELS) and layout["max_cases"].to_list() == [40, 10]
    assert changes["old_max_cases"].to_list() == [9, 9] and changes[LEVELS].equals(layout[LEVELS])
    stored = read_output(folder / "evaluation.csv").filter(scenario="plan")["labour_hours"][0]
    assert api.evaluate_layout(api.load_site(site), folder / "layout.csv", Q1.start)["labour_hours"][0] == stored

    slotting("export", "--site", site, "--period", Q1.start, "--format", "sap-ewm")
    bins = pl.read_csv(site / f"exports/{Q1.start}/sap-ewm.csv")
    assert bins["MINQTY", "MAXQTY"].rows() == [(least + 1, most) for least, most in layout[LEVELS].rows()]
    slotting("run", "--site", site, "--period", Q2.start)
    assert layout_of(site, Q2, "current").equals(layout_of(site, Q1, "plan"))
