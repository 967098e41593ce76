"""What a plan was estimated to save, beside what its period's orders then showed."""

import json

import polars as pl
import pytest

from slotting_pipeline.storage.store import Store
from slotting_pipeline_tests.crew import after, layout_of, moves_of
from slotting_pipeline_tests.sites import Q2, Q3, read_output, site_of

pytestmark = pytest.mark.slow


def saved_a_month(slotting, site, layout):
    def hours(own):
        own.write_csv(site / "layout.csv")
        said = slotting("evaluate", "--site", site, "--layout", site / "layout.csv", "--period", Q2.start, "--json")
        return json.loads(said.out)["labour_hours"]

    return (hours(layout_of(site, Q2, "current")) - hours(layout)) / 3


def record_of_q2(site, shown_in):
    return Store(site).issued("track_record", shown_in.start).filter(plan_period=Q2.start).row(0, named=True)


def test_the_estimate_stays_as_it_was_made_and_the_finding_is_set_beside_it(live_site, slotting, inputs_in_use):
    estimated = read_output(live_site / "plans/2024-04-01/evaluation.csv").filter(scenario="plan").row(0, named=True)
    assert record_of_q2(live_site, Q2)["found_pct"] is None
    inputs_in_use.orders.write_csv(live_site / "raw/orders.csv")
    printed = slotting("backfill", "--site", live_site, "--from", Q2.start).out
    row = record_of_q2(live_site, Q2)
    hours = estimated["compared_base_hours"] - estimated["compared_hours"]
    assert row["estimated_hours_a_month"] == pytest.approx(hours / estimated["months"], abs=1e-5)
    found = saved_a_month(slotting, live_site, layout_of(live_site, Q2, "plan"))
    assert row["found_hours_a_month"] == pytest.approx(found, abs=1e-5) != row["estimated_hours_a_month"]
    shown = f"{found:.2f} hours ({row['found_pct']:.1f}%)"
    assert shown in printed and shown in (live_site / "plans/2024-04-01/report.html").read_text()


@pytest.mark.parametrize("told_by", ["export", "flag"])
def test_only_the_steps_that_were_carried_out_count(live_site, slotting, inputs_in_use, told_by):
    moves = moves_of(live_site, Q2)
    done = moves.filter(pl.col("group") <= (told_by == "export"))
    floor = after(site_of(inputs_in_use), layout_of(live_site, Q2, "current"), done)
    inputs_in_use.orders.write_csv(live_site / "raw/orders.csv")
    if told_by == "export":
        floor.write_csv(live_site / "raw/current_layout.csv")
    slotting("run", "--site", live_site, "--period", Q3.start, *["--stages-done", 0] * (told_by == "flag"))
    slotting("backfill", "--site", live_site, "--from", Q2.start, "--to", Q2.start)
    for shown_in in (Q3, Q2):
        row = record_of_q2(live_site, shown_in)
        assert row["steps_done"] == done["counted"].sum() < row["steps"]
        assert row["found_hours_a_month"] == pytest.approx(saved_a_month(slotting, live_site, floor), abs=1e-5)
