"""The exported files in a real Tryton, on SQLite."""

import json
import os
import subprocess
import sys
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import polars as pl
import pytest

from slotting_pipeline.travel.loads import make_loads
from slotting_pipeline.travel.rotation import make_rotation
from slotting_pipeline.travel.stock import follow_stock, make_draws
from slotting_pipeline.warehouse.layouts import to_slots
from slotting_pipeline_tests.progress.own_floor import plan_file
from slotting_pipeline_tests.sites import (
    Q2,
    changed,
    code_order_layout,
    order_table,
    orders_until,
    random_inputs,
    site_of,
    sku_table,
    write_settings,
    write_site,
)

pytestmark = pytest.mark.slow
TRYTON_PYTHON = Path(sys.prefix) / "tryton/bin/python"
MODELS = {"tryton": "stock.product.location", "tryton_reserve": "stock.product.location"}
MODELS["tryton_levels"] = "stock.order_point"
PIECES = 6
"""Of a case. Tryton counts pieces."""


@pytest.fixture
def tryton(tmp_path):
    """Calls a method of `tryton_user.User`."""
    if not TRYTON_PYTHON.exists():
        pytest.skip("`make test-slow` installs Tryton.")
    environment = os.environ | {"TRYTOND_DATABASE_URI": "sqlite://", "DB_NAME": ":memory:", "PYTHONPATH": ""}
    command = [TRYTON_PYTHON, Path(__file__).with_name("tryton_user.py")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=environment, cwd=tmp_path, **pipes) as process:

        def call(*words):
            print(json.dumps(words, default=str), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield call


def planned_layout(site):
    """The plan's own files are for spreadsheets, and have an apostrophe before -100."""
    return plan_file(site, "layout.csv").with_columns(pl.col("sku").str.strip_prefix("'"))


def bins_of(site):
    """Returns the plan's pick faces in the order of the walk, with their levels in pieces."""
    layout = planned_layout(site).drop_nulls("sku")
    is_walked_up = pl.col("x_m") % 8 == 0
    layout = layout.sort("x_m", pl.when(is_walked_up).then("y_m").otherwise(-pl.col("y_m")), "location", "level")
    name = pl.when(division=1).then("location").otherwise(pl.format("{}-{}", "location", "level"))
    levels = (pl.col(column) * PIECES for column in ("min_cases", "max_cases"))
    return layout.select("sku", name, *(level.round().cast(int) for level in levels)).rows()


def a_days_lines(bins):
    """They leave a SKU's last emptied bin just above its minimum, at it, under it, or empty, in turn."""
    by_sku = defaultdict(list)
    for sku, _, minimum, maximum in bins:
        by_sku[sku].append((minimum, maximum))
    lines = {}
    for number, (sku, (*others, (minimum, maximum))) in enumerate(sorted(by_sku.items())):
        left = max(0, (minimum + 1, minimum, minimum - 1, 0)[number % 4])
        lines[sku] = sum(full for _, full in others) + maximum - left
    return {sku: pieces for sku, pieces in lines.items() if pieces}


def picks_for(lines, bins):
    """A SKU's bins are emptied in turn."""
    left = Counter(lines)
    picks = []
    for sku, name, _, maximum in bins:
        if pieces := min(left[sku], maximum):
            picks.append((sku, name, pieces))
            left[sku] -= pieces
    return picks


def refills_of_the_replay(inputs, site, lines):
    """Returns the pick faces that are refilled before the next day, on which one piece is ordered."""
    days = [str(Q2.start + timedelta(number)) for number in range(2)]
    rows = [(days[0], "1", sku, pieces / PIECES) for sku, pieces in lines.items()]
    model = site_of(inputs)
    slots = to_slots(model, planned_layout(site))
    loads = make_loads(model, order_table(*rows, (days[1], "2", min(lines), 1 / PIECES)))
    rotation = make_rotation(model, slots, model.work.min_share)
    stock = follow_stock(loads, make_draws(loads, rotation), rotation, model.cases_per_pallet, "min_max")
    assert not stock.urgent_refills.any()
    table = model.positions
    return {
        (
            model.skus["sku"][int(slots.sku[position])],
            model.building.names[int(table.location[position])]
            + f"-{table.level[position]}" * int(table.division[position] > 1),
        )
        for position in rotation.position[stock.refills > 0]
    }


def assert_it_holds_the_plan(tryton, site, skus):
    bins = bins_of(site)
    assert sorted(tryton("fixed_bins")) == sorted(
        [[sku, name] for sku, name, *_ in bins] + [[sku, "Reserve"] for sku in skus]
    )
    levels = [[sku, name, min(minimum + 1, maximum), maximum] for sku, name, minimum, maximum in bins]
    assert sorted(tryton("order_points")) == sorted(levels)


def test_tryton_orders_the_refills_of_the_replay_and_follows_an_update(tmp_path, tryton, slotting, unrecorded):
    settings = {"refill__policy": "min_max", "reslot__max_moves": "unlimited", "reslot__stage_hours": 1}
    inputs = random_inputs(3, is_odd=False, sku_count=24, loads=900, **settings)
    names = {"000": "-100"}
    skus = inputs.skus.with_columns(pl.col("sku").replace(names), units_per_case=PIECES)
    orders = orders_until(inputs, date(2024, 3, 28)).with_columns(pl.col("sku").replace(names))
    inputs = replace(inputs, skus=skus, orders=orders)
    site = write_site(tmp_path / "depot", replace(inputs, current_layout=code_order_layout(inputs)))
    slotting("run", "--site", site)
    positions = [name + level for name in inputs.locations["location"] for level in ("", "-1", "-2", "-3")]
    company = tryton("set_up", [*skus["sku"], "new"], [*positions, "Reserve"])
    codes = {"export__company": company, "export__warehouse": "WH", "export__reserve_location": "Reserve"}
    write_settings(site, changed(inputs.settings, **codes))
    export = "export", "--site", site, "--period", Q2.start, "--format", "tryton"
    folder = site / f"exports/{Q2.start}"

    assert "Warning" not in slotting(*export).err
    for name, model in MODELS.items():
        tryton("import_file", model, folder / f"{name}.csv")
    assert_it_holds_the_plan(tryton, site, skus["sku"])

    bins = bins_of(site)
    tryton("receive", [(sku, name, maximum) for sku, name, _, maximum in bins])
    assert tryton("run_scheduler") == []
    lines = a_days_lines(bins)
    picks = picks_for(lines, bins)
    tryton("pick", picks)
    expected = refills_of_the_replay(inputs, site, lines)
    ordered = [[sku, "Reserve", name, pieces] for sku, name, pieces in picks if (sku, name) in expected]
    assert sorted(tryton("run_scheduler")) == sorted(ordered)
    assert 0 < len(expected) == len(ordered) < len(picks)
    assert any(minimum == 0 and (sku, name) in expected for sku, name, minimum, _ in bins)

    slotting("done", "--site", site, "--stages", 1)
    damaged = planned_layout(site).drop_nulls("sku")["location"][0]
    inputs.locations.with_columns(blocked=pl.col("location") == damaged).write_csv(site / "raw/locations.csv")
    skus = pl.concat([skus, sku_table({"sku": "new", "family": "a", "units_per_case": PIECES})], how="vertical_relaxed")
    skus = skus.with_columns(active=pl.col("sku") != "001")
    skus.write_csv(site / "raw/skus.csv")
    slotting("update", "--site", site)
    for stages in ("1", "all"):
        slotting("done", "--site", site, "--stages", stages)
        slotting(*export)
        for name, model in MODELS.items():
            tryton("delete_rows_of", model, folder / f"{name}_withdraw.csv")
            tryton("import_file", model, folder / f"{name}_add.csv")
    assert bins_of(site) != bins
    assert_it_holds_the_plan(tryton, site, skus.filter("active")["sku"])
