"""A re-slot in stages, through the commands: options, and a crew that stops part of the way."""

import shlex
import shutil
import subprocess
from dataclasses import replace
from datetime import date

import polars as pl
import pytest

from slotting_pipeline.storage.store import Store
from slotting_pipeline.warehouse.layouts import unstack
from slotting_pipeline.warehouse.rules import rule_faults
from slotting_pipeline_tests.conftest import call_cli
from slotting_pipeline_tests.crew import after, follow_stages, in_use, layout_of, moves_of
from slotting_pipeline_tests.sites import (
    Q2,
    Q3,
    changed,
    code_order_layout,
    orders_until,
    random_inputs,
    site_of,
    snapshot,
    tables_through,
    write_settings,
    write_site,
)

pytestmark = pytest.mark.slow
IN_STAGES = {"reslot__max_moves": "auto", "reslot__move_minutes": 1, "reslot__stage_hours": 0.1}


@pytest.fixture(scope="module")
def inputs():
    inputs = random_inputs(1, False, loads=1500, rules__family_zones=False, rules__stackability=False, **IN_STAGES)
    return replace(inputs, current_layout=code_order_layout(inputs))


@pytest.fixture(scope="module")
def _planned_in_march(tmp_path_factory, inputs):
    early = replace(inputs, orders=orders_until(inputs, date(2024, 3, 28)))
    folder = write_site(tmp_path_factory.mktemp("stages") / "depot", early)
    assert call_cli("run", "--site", folder) == 0
    return folder


@pytest.fixture
def site(_planned_in_march, tmp_path):
    return shutil.copytree(_planned_in_march, tmp_path / "depot")


def floor_after(site, inputs, stages):
    start, plan = (layout_of(site, Q2, scenario) for scenario in ("current", "plan"))
    return in_use(list(follow_stages(site_of(inputs), start, moves_of(site, Q2), plan))[stages - 1])


def options_of(site):
    return pl.read_csv(site / "plans/2024-04-01/options.csv", schema_overrides={"option": pl.String})


@pytest.mark.parametrize("is_amendment", [False, True])
def test_each_options_command_gives_that_options_plan(slotting, site, is_amendment):
    said = slotting("run", "--verbose", "--site", site, *["--amend", "--stages-done", 1] * is_amendment).out
    options = options_of(site)
    own_moves = moves_of(site, Q2)
    other_moves = Store(site).issued("option_moves", Q2.start)
    assert options.height >= 3 and options.filter("chosen")["option"].to_list() == ["auto"]
    for option in options.sort("chosen").iter_rows(named=True):
        assert option["chosen"] or f"{option['command']}\n" in said
        slotting(*shlex.split(option["command"])[1:], "--site", site)
        assert options_of(site).filter("chosen").to_dicts() == [option | {"chosen": True}]
        offered = own_moves if option["chosen"] else other_moves.filter(option=pl.lit(option["option"]))
        steps = ["action", "sku", "from_location", "to_location", "stage"]
        assert moves_of(site, Q2)[steps].equals(offered[steps])


@pytest.mark.parametrize("told_by", ["a number", "an export", "an export with stock in staging"])
def test_an_amendment_goes_on_toward_the_same_layout_even_with_another_seed(slotting, site, inputs, told_by):
    goal = layout_of(site, Q2, "plan")
    floor = floor_after(site, inputs, 1)
    if told_by.endswith("staging"):
        step = moves_of(site, Q2).filter(stage=2, action="move").row(0, named=True)
        floor = floor.filter(~((pl.col("location") == step["from_location"]) & (pl.col("level") == step["from_level"])))
    if told_by != "a number":
        floor.write_csv(site / "raw/current_layout.csv")
    write_settings(site, changed(inputs.settings, search__seed=7))
    said = slotting("run", "--site", site, "--amend", *["--stages-done", 1] * (told_by == "a number")).out
    assert layout_of(site, Q2, "current").equals(floor)
    assert layout_of(site, Q2, "plan").equals(goal) and "carry on toward the layout of the plan of 2024-04-01" in said
    assert after(site_of(inputs), floor, moves_of(site, Q2)).equals(goal)


def test_the_next_period_goes_on_from_the_stages_that_were_done_and_remembers_them(slotting, site, inputs):
    orders_until(inputs, date(2024, 6, 27)).write_csv(site / "raw/orders.csv")
    floor = floor_after(site, inputs, 2)
    for flags in (["--stages-done", 2], []):
        said = slotting("run", "--site", site, *flags).out
        assert layout_of(site, Q3, "current").equals(floor) and "with 2 of its" in said
        assert layout_of(site, Q3, "plan").equals(layout_of(site, Q2, "plan"))
    assert "has changed since" not in slotting("backfill", "--site", site, "--from", Q3.start, "--to", Q3.start).out


def test_rules_that_were_broken_between_stages_are_restored_however_often_the_crew_stops(slotting, tmp_path):
    inputs = random_inputs(2, False, loads=1500, **IN_STAGES | {"reslot__max_moves": "unlimited"})
    inputs = replace(inputs, orders=orders_until(inputs, date(2024, 3, 28)))
    start = unstack(tables_through("p1_layouts", inputs)["p1_layouts"])["e2"]
    site = write_site(tmp_path / "depot", replace(inputs, current_layout=start))
    slotting("run", "--site", site)
    for _ in range(2):
        stage = pl.read_csv(site / "plans/2024-04-01/stages.csv").filter(~pl.col("keeps_rules"))["stage"][0]
        assert "a slotting rule is broken for a time" in (site / "plans/2024-04-01/moves.html").read_text("utf-8")
        slotting("run", "--site", site, "--amend", "--stages-done", stage, "--moves", 1000)
        assert rule_faults(site_of(inputs), layout_of(site, Q2, "current"), True, True)
        assert not rule_faults(site_of(inputs), layout_of(site, Q2, "plan"), True, True)


def test_a_reslot_is_given_up_when_demand_has_changed(slotting, site, inputs):
    names = inputs.skus["sku"]
    other_skus = Q2.orders(orders_until(inputs, date(2024, 6, 27))).with_columns(
        pl.col("sku").replace(names, names.reverse())
    )
    other_skus.write_csv(site / "raw/orders.csv")
    assert "weighed anew" in slotting("run", "--verbose", "--site", site, "--stages-done", 1).out
    assert not layout_of(site, Q3, "plan").equals(layout_of(site, Q2, "plan"))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--moves", "many"], "--moves is 'many'. Write auto, unlimited, or a whole number"),
        (["--moves", "-3"], "--moves is '-3'"),
        (["--moves", "2.5"], "--moves is '2.5'"),
        (["--amend", "--stages-done", "two"], "--stages-done is 'two'"),
        (["--amend", "--stages-done", "99"], "has fewer stages. Give a number from 0 to"),
        (["--stages-done", "1"], "If you mean this period's own plan, add --amend"),
    ],
)
def test_a_wrong_flag_is_named_with_its_remedy_and_nothing_is_lost(slotting, site, flags, words):
    files = snapshot(site / "plans")
    moves = Store(site).issued("moves", Q2.start)
    assert words in slotting("run", "--site", site, *flags, expect=2).err
    assert snapshot(site / "plans") == files and Store(site).issued("moves", Q2.start).equals(moves)


def test_a_number_of_stages_is_refused_beside_a_new_export(slotting, site, inputs):
    floor_after(site, inputs, 1).write_csv(site / "raw/current_layout.csv")
    assert "shows how far the crew got" in slotting("run", "--site", site, "--amend", "--stages-done", 2, expect=2).err


@pytest.mark.parametrize("name", ["moves.html", "labels.html"])
def test_the_sheet_and_the_labels_print_stage_by_stage(site, page, tmp_path, name):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext")
    page.goto((site / "plans/2024-04-01" / name).as_uri())
    page.pdf(path=tmp_path / "printed.pdf", format="A4", prefer_css_page_size=True)
    sheets = subprocess.check_output(["pdftotext", tmp_path / "printed.pdf", "-"], text=True).split("\f")[:-1]
    stages = moves_of(site, Q2).partition_by("stage", maintain_order=True)
    assert len(sheets) == len(stages) > 2
    for text, steps in zip(sheets, stages, strict=True):
        assert f"stage {steps['stage'][0]}" in text and all(sku in text for sku in steps["sku"].drop_nulls())


def test_the_report_shows_the_options_and_the_labour_after_each_stage(site, page):
    page.goto((site / "plans/2024-04-01/report.html").as_uri())
    commands = options_of(site).filter(~pl.col("chosen"))["command"].to_list()
    assert len(commands) > 1 and page.locator("#commands li code").all_text_contents() == commands
    shown = page.locator("#stages tbody td:nth-child(4)").all_text_contents()
    months = pl.read_csv(site / "plans/2024-04-01/evaluation.csv")["months"][0]
    by_month = pl.read_csv(site / "plans/2024-04-01/stages.csv")["labour_hours"] / months
    assert list(map(float, shown)) == pytest.approx(by_month.to_list(), abs=0.05)
