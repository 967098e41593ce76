"""`slotting batch`, and plans for carts that follow the layout."""

from dataclasses import replace
from datetime import date

import polars as pl
import pytest

from slotting_pipeline import api
from slotting_pipeline.demo.shelf_site import ShelfSize, write_shelf_site
from slotting_pipeline_tests.sites import (
    code_order_layout,
    orders_until,
    random_inputs,
    read_output,
    snapshot,
    write_site,
)

NEAREST = {"picking__method": "cart", "picking__orders_per_tour": 3, "picking__batching": "nearest"}


@pytest.fixture(scope="module")
def inputs():
    inputs = random_inputs(2, is_odd=False, loads=1400, reslot__move_minutes=0.1, reslot__stage_hours=0.01, **NEAREST)
    return replace(inputs, current_layout=code_order_layout(inputs))


@pytest.fixture
def site(tmp_path, inputs):
    return write_site(tmp_path / "depot", inputs)


def batch(slotting, site, *more, first="2024-03-04", last="2024-03-05", expect=0):
    out = site.parent / "picks.csv"
    return slotting("batch", "--site", site, "--from", first, "--to", last, "--out", out, *more, expect=expect)


def places(rows):
    return set(rows.drop_nulls(["location", "sku"])["location", "level", "sku"].rows())


def test_it_needs_no_plan_and_agrees_with_the_api(slotting, site):
    before = snapshot(site)
    batch(slotting, site)
    assert snapshot(site) == before
    lists = read_output(site.parent / "picks.csv")
    assert lists.columns[:6] == ["date", "order_id", "tour_id", "location", "sku", "cases"]
    assert set(lists["date"]) == {"2024-03-04", "2024-03-05"}
    own = api.batch_orders(api.load_site(site), "2024-03-04", date(2024, 3, 5))
    assert own["tour_id", "order_id", "sku"].equals(lists["tour_id", "order_id", "sku"])


def test_the_printed_lists_have_a_page_for_each_cart_and_keep_text_as_text(slotting, site, inputs, page):
    inputs.skus.with_columns(description=pl.lit("<b>=1+1</b>")).write_csv(site / "raw/skus.csv")
    batch(slotting, site)
    lists = read_output(site.parent / "picks.csv")
    page.goto((site.parent / "picks.html").as_uri())
    assert (
        page.locator("tbody td:nth-child(2)").all_inner_texts()
        == lists["position"].fill_null(lists["source"]).to_list()
    )
    assert "<b>=1+1</b>" in page.inner_text("tbody tr")
    assert page.pdf().count(b"/Type /Page\n") == lists["tour_id"].n_unique()
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_what_cannot_be_done_is_said(slotting, site, inputs, tmp_path):
    assert "no orders from 2025-01-01" in batch(slotting, site, first="2025-01-01", last="2025-01-01", expect=2).err
    assert "other way round" in batch(slotting, site, last="2024-03-01", expect=2).err
    for out in (site / "raw/orders.csv", tmp_path, tmp_path / "picks.html"):
        assert (
            "must name a CSV" in slotting("batch", "--site", site, "--from", "2024-03-04", "--out", out, expect=2).err
        )
    (site / "raw/current_layout.csv").rename(tmp_path / "layout.csv")
    assert "No SKU is known to stand anywhere" in batch(slotting, site, expect=2).err
    write_site(site, random_inputs(2, is_odd=False))
    assert "picks onto pallets" in batch(slotting, site, "--layout", tmp_path / "layout.csv", expect=2).err
    assert not (tmp_path / "picks.csv").exists()


@pytest.mark.slow
def test_the_lists_follow_the_record_and_the_figures_of_a_plan_agree(slotting, site, inputs):
    orders_until(inputs, date(2024, 4, 3)).write_csv(site / "raw/orders.csv")
    slotting("run", "--site", site, "--period", "2024-04-01", "--moves", "auto")
    plan = site / "plans/2024-04-01"
    headline = read_output(plan / "evaluation.csv").filter(scenario="plan").row(0, named=True)
    saved = headline["compared_base_hours"] - headline["compared_hours"]
    stages = read_output(plan / "stages.csv")
    assert saved > 0 and stages.height > 1
    assert stages["hours_saved"][-1] == pytest.approx(saved, abs=1e-4)
    assert read_output(plan / "options.csv").filter(chosen=True)["hours_saved"].item() == pytest.approx(saved, abs=1e-4)
    assert "30 orders are taken to be known at once" in (plan / "report.html").read_text()

    days = {"first": "2024-04-01", "last": "2024-04-03"}
    assert "none is taken to be done" in batch(slotting, site, **days).err
    assert places(read_output(site.parent / "picks.csv")) <= places(inputs.current_layout)
    slotting("done", "--site", site, "--stages", "all")
    batch(slotting, site, **days)
    picked = places(read_output(site.parent / "picks.csv"))
    assert picked <= places(read_output(plan / "layout.csv"))
    assert not picked <= places(inputs.current_layout)


def test_a_site_that_fills_carts_in_turn_is_told_what_batching_would_save(slotting, site, inputs):
    write_site(site, replace(inputs, settings=inputs.settings.changed({"picking.batching": "in_turn"})))
    slotting("run", "--site", site, "--period", "2024-04-01", "--moves", "0")
    layout = site / "raw/current_layout.csv"
    in_turn, nearest = (
        api.evaluate_layout(api.load_site(site, {"picking.batching": name}), layout, "2024-04-01").row(0, named=True)
        for name in ("in_turn", "nearest")
    )
    report = (site / "plans/2024-04-01/report.html").read_text()
    said = float(report.partition("that would save about ")[2].split()[0])
    assert said == pytest.approx((in_turn["labour_hours"] - nearest["labour_hours"]) / nearest["months"], rel=0.2)


@pytest.mark.slow
def test_a_layout_for_nearest_carts_beats_one_for_carts_in_turn_on_unseen_orders(tmp_path):
    write_shelf_site(tmp_path, date(2026, 1, 1), ShelfSize(500, 8, 10, 30_000))
    orders = pl.read_csv(tmp_path / "raw/orders.csv")
    orders.filter(pl.int_range(pl.len()).over("order_id") < 2).write_csv(tmp_path / "raw/orders.csv")
    (tmp_path / "raw/current_layout.csv").unlink()
    settings = {"picking.orders_per_tour": 12, "search.effort": 0.2}
    sites = [api.load_site(tmp_path, settings | {"picking.batching": name}) for name in ("in_turn", "nearest")]
    layouts = [api.plan_period(site, "2025-10-01").layout for site in sites]
    for_in_turn, for_nearest = (api.evaluate_layout(sites[1], own, "2025-10-01")["labour_hours"][0] for own in layouts)
    assert for_nearest < for_in_turn
