"""`slotting update`, and what tells people that it is needed."""

from dataclasses import replace
from datetime import date

import dagster as dg
import polars as pl
import pytest

from slotting_pipeline.storage.store import Store
from slotting_pipeline.warehouse.rules import rule_faults
from slotting_pipeline_tests.crew import layout_of
from slotting_pipeline_tests.floor.test_track_record import record_of_q2, saved_a_month
from slotting_pipeline_tests.orchestration.runs import launch
from slotting_pipeline_tests.progress.conftest import IN_STAGES
from slotting_pipeline_tests.progress.own_floor import OwnFloor, floor_after, held_in, leads_to_the_layout, plan_file
from slotting_pipeline_tests.progress.weeks import ACTIONS, played
from slotting_pipeline_tests.sites import (
    Q2,
    Q3,
    changed,
    code_order_layout,
    layout_table,
    orders_until,
    random_inputs,
    site_of,
    sku_table,
    write_settings,
    write_site,
)
from slotting_pipeline_tests.storage.test_released_formats import unpacked

pytestmark = pytest.mark.slow
NUMBERED = ["step", "stage", "action", "sku", "from_location", "to_location"]


def block(site, inputs, location):
    inputs.locations.with_columns(blocked=pl.col("location") == location).write_csv(site / "raw/locations.csv")


def add_skus(site, inputs, *names):
    pl.concat([inputs.skus, sku_table(*({"sku": name} for name in names))]).write_csv(site / "raw/skus.csv")


def page_of(site, name):
    return (site / "plans/2024-04-01" / name).read_text(encoding="utf-8")


def test_with_no_change_every_open_step_keeps_its_numbers(slotting, site):
    moves = plan_file(site, "moves.csv")
    slotting("done", "--stages", 2)
    assert "All printed stages still hold" in slotting("update").out
    to_do = plan_file(site, "to_do.csv")
    assert to_do.columns == moves.columns and to_do[NUMBERED].equals(moves.filter(pl.col("stage") > 2)[NUMBERED])
    assert page_of(site, "moves.html").count('type="checkbox" value') == to_do.height
    assert not (site / "plans/2024-04-01/new_stages.html").exists()


def test_urgent_work_comes_first_in_stages_of_its_own_and_only_those_are_printed_again(slotting, site, inputs):
    moves = plan_file(site, "moves.csv")
    floor = floor_after(inputs, moves.filter(stage=1))
    damaged = moves.drop_nulls("from_level")["from_location"][-1]
    slotting("done", "--stages", 1)
    block(site, inputs, damaged)
    add_skus(site, inputs, "new 1", "new 2")
    said = slotting("update").out
    to_do = plan_file(site, "to_do.csv")
    first, second, *_ = to_do.partition_by("stage", maintain_order=True)
    assert leads_to_the_layout(site, floor)
    assert first["from_location"].to_list() == [damaged] and sorted(second["sku"]) == ["new 1", "new 2"]
    assert all(location in said for location in second["to_location"])
    kept = to_do.join(moves, on=NUMBERED, how="semi", nulls_equal=True)
    new = to_do.join(moves, on=NUMBERED, how="anti", nulls_equal=True)
    assert kept.height >= 0.9 * moves.filter(pl.col("stage") > 1).height
    assert new["step"].min() > moves["step"].max() and new["stage"].min() > moves["stage"].max()
    withdrawn = moves.filter(pl.col("stage") > 1).join(kept, on="step", how="anti")
    reprinted = to_do.filter(pl.col("stage").is_in([*new["stage"], *withdrawn["stage"]]))
    assert page_of(site, "new_stages.html").count('type="checkbox" value') == reprinted.height < to_do.height
    assert "stay open" in slotting("done", "--stages", 2).out
    assert "There is nothing new" in slotting("done", "--stages", 1).out


@pytest.mark.parametrize("turn", range(4))
def test_a_misplaced_sku_in_another_steps_way_goes_to_where_a_later_step_expects_it(slotting, site, inputs, turn):
    moves = plan_file(site, "moves.csv")
    parked = moves.drop_nulls("to_level").join(moves.drop_nulls("from_level"), on="sku", suffix="_later")
    parked = parked.filter(pl.col("to_location") == pl.col("from_location_later"))
    put = parked.filter(pl.col("stage") < pl.col("stage_later")).sort("step").row(turn, named=True)
    rest = moves.filter(pl.col("stage") > put["stage"])
    floor = floor_after(inputs, moves.filter(pl.col("stage") <= put["stage"]))
    wanted = next(at for at in rest["to_location", "to_level"].rows() if at in floor.free_positions())
    slotting("done", "--stages", put["stage"], "--found", put["sku"], wanted[0])
    assert "throw" not in slotting("update").out
    to_do = plan_file(site, "to_do.csv")
    new = to_do.join(moves, on="step", how="anti")
    assert new["sku", "from_location", "to_location"].rows() == [(put["sku"], wanted[0], put["to_location"])]
    assert to_do.join(new, on="step", how="anti")[NUMBERED].equals(rest[NUMBERED])


def test_a_sku_that_the_plan_leaves_to_the_reserve_for_some_stages_keeps_its_steps(slotting, tmp_path, monkeypatch):
    settings = IN_STAGES | {"rules__family_zones": False, "rules__stackability": False}
    inputs = random_inputs(
        0, False, sku_count=110, loads=1500, picking__from_reserve=True, refill__policy="min_max", **settings
    )
    inputs = replace(inputs, current_layout=code_order_layout(inputs))
    site = write_site(tmp_path / "full", inputs)
    monkeypatch.setenv("SLOTTING_SITE", str(site))
    slotting("run", "--period", Q2.start)
    moves = plan_file(site, "moves.csv")
    placed = set(plan_file(site, "layout.csv")["sku"])
    waiting = [
        step
        for step in moves.filter(action="remove").to_dicts()
        if step["sku"] in placed - {*floor_after(inputs, moves.filter(pl.col("stage") <= step["stage"])).held.values()}
    ]
    assert waiting and not any("enough space elsewhere" in step["reason"] for step in waiting)
    inputs.locations.with_columns(max_kg=9000).write_csv(site / "raw/locations.csv")
    assert "The plan was updated. All printed stages still hold" in slotting("update", "--period", Q2.start).out
    assert plan_file(site, "to_do.csv")[NUMBERED].equals(moves[NUMBERED])


def test_the_rest_of_a_begun_stage_is_not_recorded_with_the_urgent_stage_before_it(slotting, site, inputs):
    moves = plan_file(site, "moves.csv")
    begun = moves.filter(stage=1)
    slotting("done", "--steps", f"1-{begun.filter('can_pause')['step'][0]}")
    add_skus(site, inputs, "new")
    slotting("update")
    urgent, rest, *_ = plan_file(site, "to_do.csv").partition_by("stage", maintain_order=True)
    assert urgent["sku"].to_list() == ["new"] and rest["stage"][0] == 1
    slotting("done", "--stages", urgent["stage"][0])
    slotting("update")
    assert plan_file(site, "to_do.csv").filter(stage=1)[NUMBERED].equals(rest[NUMBERED])


def test_steps_that_are_taken_back_after_an_update_go_back_into_their_stage(slotting, site, inputs):
    begun = plan_file(site, "moves.csv").filter(stage=1)
    slotting("done", "--steps", f"1-{begun.filter('can_pause')['step'][0]}")
    add_skus(site, inputs, "new")
    slotting("update")
    slotting("done", "--undo", 1)
    slotting("update")
    to_do = plan_file(site, "to_do.csv")
    assert to_do["sku"][0] == "new" and to_do[1 : 1 + begun.height][NUMBERED].equals(begun[NUMBERED])
    assert leads_to_the_layout(site, floor_after(inputs, begun.clear()))


def test_a_step_that_is_taken_back_does_not_go_into_a_location_that_was_blocked_since(slotting, site, inputs):
    moves = plan_file(site, "moves.csv")
    target = moves.drop_nulls("to_level").filter(stage=moves["stage"].max())["to_location"][-1]
    slotting("done", "--stages", moves["stage"].max())
    block(site, inputs, target)
    slotting("update")
    slotting("done", "--undo", 1)
    assert (
        "were taken back since it was last updated" in slotting("export", "--format", "odoo", "--period", Q2.start).err
    )
    slotting("update")
    assert target not in plan_file(site, "to_do.csv")["to_location"]
    assert leads_to_the_layout(site, floor_after(inputs, moves.clear()))


def test_a_new_sku_stands_beside_the_one_that_it_is_ordered_with(slotting, site, inputs):
    # This frees a position beside the exit, which would be the best for a SKU that is ordered alone.
    nearest = plan_file(site, "layout.csv").drop_nulls("sku").sort("x_m", "y_m")["sku"][0]
    inputs = replace(inputs, skus=inputs.skus.with_columns(active=pl.col("sku") != nearest))
    inputs.skus.write_csv(site / "raw/skus.csv")
    slotting("update")
    slotting("done", "--stages", "all")
    layout = plan_file(site, "layout.csv")
    partner = layout.drop_nulls("sku").sort("x_m", "y_m").row(-1, named=True)
    lines = [
        (date(2024, 3, 29), f"N{load}", sku, 1.0, None, None) for load in range(30) for sku in ("new", partner["sku"])
    ]
    orders = pl.concat(
        [orders_until(inputs, date(2024, 3, 28)), pl.DataFrame(lines, inputs.orders.schema, orient="row")]
    )
    orders.write_csv(site / "raw/orders.csv")
    add_skus(site, inputs, "new")
    slotting("update")
    (aisle,) = plan_file(site, "layout.csv").filter(sku="new")["aisle"]
    assert (
        aisle in layout.filter(sku=pl.lit(partner["sku"]))["aisle"]
        and layout.filter(pl.col("sku").is_null())["aisle"].n_unique() > 1
    )


def test_a_discontinued_sku_keeps_its_position_until_it_has_sold_through(slotting, site, inputs):
    sku = inputs.orders["sku"].mode().sort()[0]
    inputs.skus.with_columns(active=pl.col("sku") != sku).write_csv(site / "raw/skus.csv")
    write_settings(site, changed(inputs.settings, reslot__sell_through_days=14))
    slotting("update")
    assert sku in plan_file(site, "layout.csv")["sku"]
    later = orders_until(inputs, date(2024, 4, 20)).filter((pl.col("sku") != sku) | (pl.col("date") < Q2.start))
    later.write_csv(site / "raw/orders.csv")
    slotting("update")
    assert sku not in plan_file(site, "layout.csv")["sku"]
    assert plan_file(site, "to_do.csv")["action", "sku"].row(0) == ("remove", sku)


def test_export_backfill_report_and_check_all_say_that_a_plan_no_longer_fits(slotting, site, inputs, capsys):
    damaged = plan_file(site, "moves.csv").drop_nulls("to_level")["to_location"][-1]
    block(site, inputs, damaged)
    export = ["export", "--period", Q2.start, "--format", "odoo"]
    told = [slotting(*export).err, slotting("backfill").out, page_of(site, "report.html")]
    assert "no longer fits" in told[-1].partition("</header>")[0]
    assert all(f"blocked now: {damaged}." in text and "slotting update" in text for text in told)

    def fits(job):
        checks = launch(site, dg.DagsterInstance.ephemeral(), job).get_asset_check_evaluations()
        return next(check.passed for check in checks if check.check_name == "plan_fits_the_files")

    assert not fits("refresh_evaluation") and fits("update_plan")
    capsys.readouterr()  # The log of those runs has the failed check.
    assert "no longer fits" not in slotting(*export).err + page_of(site, "report.html")


def test_a_plan_that_rests_on_a_replaced_one_says_so_and_can_be_updated(slotting, site, inputs):
    slotting("run", "--period", Q3.start)
    slotting("run", "--period", Q2.start, "--moves", 3)
    assert "was replaced or updated since" in slotting("export", "--period", Q3.start, "--format", "odoo").err
    slotting("update", "--period", Q3.start)
    floor = OwnFloor(inputs.locations, plan_file(site, "layout.csv"))
    steps = Store(site).issued("moves", Q3.start).to_dicts()
    assert floor.after(steps).held == held_in(layout_of(site, Q3, "plan"))
    assert "no longer fits" not in slotting("export", "--period", Q3.start, "--format", "odoo").err


@pytest.mark.parametrize("command", [["update"], ["run", "--amend", "--moves", 0]], ids=str)
def test_a_period_has_one_track_record_over_all_its_steps(slotting, site, inputs, command):
    start, plan = (layout_of(site, Q2, scenario) for scenario in ("current", "plan"))
    steps = record_of_q2(site, Q2)["steps"]
    slotting("done", "--stages", "all")
    orders_until(inputs, date(2024, 4, 20)).write_csv(site / "raw/orders.csv")
    add_skus(site, inputs, "new")
    slotting(*command)
    inputs.orders.write_csv(site / "raw/orders.csv")
    slotting("backfill", "--from", Q2.start, "--to", Q2.start)
    row = record_of_q2(site, Q2)
    assert (row["steps"], row["steps_done"]) == (steps + 1, steps)
    found = saved_a_month(slotting, site, plan) - saved_a_month(slotting, site, start)
    assert row["found_hours_a_month"] == pytest.approx(found, abs=1e-5) and found > 0


def test_an_amendment_goes_on_filling_the_building_toward_the_same_layout(slotting, tmp_path):
    settings = {"rules__family_zones": False, "rules__heavy_first": True, "reslot__stage_hours": 0.5}
    inputs = random_inputs(3, False, days=88, **settings)
    site = write_site(tmp_path / "depot", inputs)
    slotting("run", "--site", site)
    goal = layout_of(site, Q2, "plan")
    floor = floor_after(replace(inputs, current_layout=layout_table()), plan_file(site, "moves.csv").filter(stage=1))
    said = slotting("run", "--site", site, "--amend", "--stages-done", 1).out
    assert layout_of(site, Q2, "plan").equals(goal) and leads_to_the_layout(site, floor, "moves.csv")
    assert not rule_faults(site_of(inputs), goal, False, False, True) and "paid back" not in said


def test_a_plan_that_was_begun_under_format_4_can_be_finished(slotting, tmp_path, inputs_in_use):
    site = unpacked("format_4", tmp_path)
    moves = plan_file(site, "moves.csv")
    floor = OwnFloor(inputs_in_use.locations, layout_of(site, Q2, "current")).after(moves.head(1).to_dicts())
    slotting("done", "--site", site, "--steps", 1)
    slotting("update", "--site", site)
    assert plan_file(site, "to_do.csv")[NUMBERED].equals(moves[NUMBERED].slice(1)) and leads_to_the_layout(site, floor)
    assert (
        f"has done {moves.height} of the {moves.height} steps"
        in slotting("done", "--site", site, "--stages", "all").out
    )


@pytest.mark.parametrize("seed", [0, 7])
def test_every_open_step_stays_possible_through_random_events(tmp_path, seed, unrecorded):
    met = played(tmp_path, seed, actions=len(ACTIONS))
    assert len(met.keys() & ACTIONS.keys()) >= 10 and met["updates"] >= 5, met


def test_a_misplaced_sku_of_a_filling_plan_gets_its_levels_in_an_update(slotting, tmp_path, unrecorded):
    inputs = random_inputs(0, False, refill__policy="min_max")
    site = write_site(tmp_path / "depot", replace(inputs, orders=orders_until(inputs, date(2024, 3, 28))))
    slotting("run", "--site", site)
    layout = plan_file(site, "layout.csv")
    step = plan_file(site, "moves.csv").drop_nulls("sku").row(0, named=True)
    elsewhere = layout.filter(pl.col("sku").is_null() | (pl.col("sku") != step["sku"]), division=1)["location"][-1]
    slotting("done", "--site", site, "--found", step["sku"], elsewhere, "--steps", step["step"])
    slotting("update", "--site", site)
    assert plan_file(site, "level_changes.csv").filter(stage=0)["location", "sku"].rows() == [(elsewhere, step["sku"])]


def test_new_skus_wait_in_free_positions_and_end_within_their_families_aisles(slotting, tmp_path, unrecorded):
    settings = {"reslot__max_moves": "unlimited", "reslot__move_minutes": 1, "reslot__stage_hours": 0.1}
    inputs = random_inputs(2, False, rules__stackability=False, **settings)
    inputs = replace(inputs, orders=orders_until(inputs, date(2024, 3, 28)), current_layout=code_order_layout(inputs))
    site = write_site(tmp_path / "depot", inputs)
    slotting("run", "--site", site)
    new = sku_table(*({"sku": f"new {number}", "family": "abc"[number % 3]} for number in range(12)))
    inputs = replace(inputs, skus=pl.concat([inputs.skus, new]))
    inputs.skus.write_csv(site / "raw/skus.csv")
    slotting("update", "--site", site)
    to_do = plan_file(site, "to_do.csv")
    assert to_do["action"][:12].to_list() == ["place"] * 12
    assert to_do.join(new, on="sku")["sku"].value_counts()["count"].max() <= 3
    assert not rule_faults(site_of(inputs), layout_of(site, Q2, "plan"), zones=True, stackability=False)
