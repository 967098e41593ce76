"""What a run prints."""

import json
import re

import polars as pl
import pytest

from slotting_pipeline.outputs.gists import gist, plain_gist
from slotting_pipeline_tests.sites import read_output

RUN = ("run", "--period", "2024-04-01", "--moves", "auto")


@pytest.fixture
def doubtful_site(planned_site):
    (planned_site / "raw/orders_may.csv").write_text("date,order_id,sku,cases\n")
    with (planned_site / "raw/orders.csv").open("a") as orders:
        orders.write("2024-02-01,L1,stranger,3,,\n")
    return planned_site


def test_one_screen_has_every_warning_and_verbose_and_json_have_them_whole(slotting, doubtful_site, monkeypatch):
    summary = json.loads(slotting(*RUN, "--json", "--site", doubtful_site).out)
    plan = read_output(doubtful_site / "plans/2024-04-01/evaluation.csv").filter(scenario="plan").row(0, named=True)
    assert summary["hours_saved_a_month"] == pytest.approx((plan["compared_base_hours"] - plan["compared_hours"]) / 3)
    assert len(summary["warnings"]) >= 3
    whole = slotting(*RUN, "--verbose", "--site", doubtful_site).out
    assert all(text in whole for text in summary["warnings"])
    assert not re.search(r"\b(e1|e2|routed|new_levels|held_out)\b", whole)

    monkeypatch.setenv("COLUMNS", "60")
    screen = slotting(*RUN, "--site", doubtful_site)
    assert len((screen.out + screen.err).split()) <= 250
    assert all(gist(text).rstrip(".") in " ".join(screen.out.split()) for text in summary["warnings"])
    assert all(len(line) <= 60 for line in screen.out.splitlines() if "report.html" not in line)


def test_a_period_with_nothing_to_move_says_so_in_one_sentence(slotting, planned_site, page):
    said = slotting("run", "--period", "2024-04-01", "--moves", "0", "--site", planned_site).out
    assert "keep the current layout" in said
    assert "0.0%" not in said
    page.goto((planned_site / "plans/2024-04-01/report.html").as_uri())
    assert page.locator(".card").count() == 0


def test_the_options_are_by_the_month_and_a_worse_new_layout_is_explained(slotting, planned_site, page):
    slotting(*RUN, "--site", planned_site)
    folder = planned_site / "plans/2024-04-01"
    page.goto((folder / "report.html").as_uri())
    chosen = page.locator("#options tr.strong td").all_inner_texts()
    assert chosen[4].split()[0] == page.inner_text("h1").split()[3]
    assert chosen[5] == page.locator(".card b").all_inner_texts()[2]
    hours = dict(
        read_output(folder / "evaluation.csv")
        .filter(pl.col("window") == "period", routing="serpentine")["scenario", "labour_hours"]
        .rows()
    )
    assert ("takes more labour than the plan" in page.inner_text("main")) == (hours["routed"] > hours["plan"])


@pytest.mark.parametrize(
    ("text", "short", "plain"),
    [
        (
            "2 SKUs sold steadily and then stopped: a, b, c, d, e, f, g. Mark them.",
            "2 SKUs sold steadily and then stopped.",
            "2 products sold steadily and then stopped.",
        ),
        (
            "raw/skus.csv: the weight 1.5 is odd. rules.heavy_first helps.",
            "raw/skus.csv: the weight 1.5 is odd.",
            "The weight 1.5 is odd.",
        ),
        ("Stages exceed reslot.stage_hours. Raise it.", "Stages exceed reslot.stage_hours.", None),
        (
            "raw/orders.csv: the column 'W' has 'A' (3). It seems to name warehouses. Which?",
            "raw/orders.csv: the column 'W' has 'A' (3). It seems to name warehouses.",
            "The column 'W' has 'A' (3). It seems to name warehouses.",
        ),
        ("Use --moves 0 first.", "Use --moves 0 first.", None),
    ],
)
def test_a_gist_is_the_first_sentence_and_a_plain_one_names_no_setting(text, short, plain):
    assert (gist(text), plain_gist(text)) == (short, plain)
