from itertools import pairwise

import polars as pl
import pytest

from slotting_pipeline_tests.sites import read_output


@pytest.fixture
def folder(planned_site):
    return planned_site / "plans/2024-04-01"


@pytest.fixture
def report(page, folder):
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address := (folder / "report.html").as_uri())
    yield page
    assert not complaints
    assert requests == [address]


def fills(page):
    return page.eval_on_selector_all(
        "#after-map rect[data-at]", "rects => rects.map(rect => rect.getAttribute('fill'))"
    )


def test_scenario_and_colouring_can_be_switched(report, folder):
    for scenario in ("e1", "e2", "frequency", "routed"):
        report.select_option("#after", scenario)
        is_free = [sku is None for sku in read_output(folder / f"layout_{scenario}.csv")["sku"]]
        assert [fill == "#e9ecef" for fill in fills(report)] == is_free
    pictures = set()
    for colouring in ("family", "weight", "abc", "division", "heat", "changed"):
        report.select_option("#colouring", colouring)
        pictures.add(tuple(fills(report)))
    assert len(pictures) == 6


def test_a_sku_can_be_found_and_pointed_at(report, folder):
    places = read_output(folder / "layout.csv").filter(sku="012")["location"]
    report.fill("#search", "012")
    assert report.locator("#after-map .found").count() == len(places)
    assert report.inner_text("#found").endswith(f"→ {', '.join(places)}")
    report.locator("#after-map .found").first.hover()
    assert f"{places[0]}: 012 Drink 12" in report.inner_text("#tip")
    report.fill("#search", "no such thing")
    assert report.inner_text("#found") == "Nothing found."


def test_the_figures_are_those_of_evaluation_csv(report, folder):
    rows = read_output(folder / "evaluation.csv").filter(window="period")
    cells = report.eval_on_selector_all(
        "td[data-column]", "cells => cells.map(c => ({...c.dataset, text: c.textContent}))"
    )
    per_metre = 1e-3 if "Total, km" in report.inner_text("#scenarios thead") else 1
    assert len(cells) == 6 * 13
    for cell in cells:
        value = rows.filter(scenario=pl.lit(cell["scenario"]), routing=pl.lit(cell["routing"]))[cell["column"]].item()
        value *= 100 if cell["text"].endswith("%") else per_metre if cell["column"].endswith("_m") else 1
        assert cell["text"].rstrip("%") == f"{value:,.{int('.' in cell['text'])}f}"
    before, after = (
        rows.filter(scenario=pl.lit(name), routing="serpentine")["labour_hours"].item() for name in ("current", "plan")
    )
    assert f"{abs(100 * (before - after) / before):.1f}% {'less' if after < before else 'more'}" in report.inner_text(
        "h1"
    )
    assert "never saw" in report.inner_text(".badge")


def test_the_drawn_tours_are_as_long_as_their_captions_say(report):
    assert report.locator(".route").count() == 2
    for figure in report.locator("figure:has(.route)").all():
        corners = [
            tuple(map(float, pair.split(","))) for pair in figure.locator(".route").get_attribute("points").split()
        ]
        length = sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in pairwise(corners))
        assert figure.locator("h3").inner_text().endswith(f": {length:.0f} m")


def test_a_phone_does_not_scroll_sideways(report):
    report.set_viewport_size({"width": 375, "height": 700})
    assert report.evaluate("document.documentElement.scrollWidth") == 375
