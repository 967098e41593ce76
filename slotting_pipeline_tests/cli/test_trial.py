"""`run --trial`."""

import polars as pl
import pytest

from slotting_pipeline import api


def test_a_trial_starts_from_the_layout_whatever_its_date_and_changes_no_stored_plan(slotting, planned_site):
    settings = planned_site / "site.toml"
    slotting("init", planned_site, "--set", "reslot.current_layout_date=2030-01-01")
    stored = {path: path.read_bytes() for path in planned_site.rglob("*.*") if path.is_file() and path != settings}
    out = slotting("run", "--trial", "--period", "2024-05-01", "--site", planned_site).out
    assert "This is a trial from raw/current_layout" in out and "passed over" not in out
    assert {path: path.read_bytes() for path in stored} == stored
    figures = (
        pl.read_csv(planned_site / "trials/2024-04-01/evaluation.csv").filter(scenario="current").row(0, named=True)
    )
    as_it_stands = api.evaluate_layout(
        api.load_site(planned_site), planned_site / "raw/current_layout.csv", "2024-04-01"
    )
    assert figures["basis"] == "held_out" and figures["labour_hours"] == pytest.approx(
        as_it_stands["labour_hours"][0], 1e-4
    )


@pytest.mark.parametrize(
    ("flags", "message"), [(["--amend"], "takes neither --amend"), (["--period", "2026-01-01"], "has no orders to try")]
)
def test_a_trial_needs_a_past_period_and_no_plan(slotting, planned_site, flags, message):
    assert message in slotting("run", "--trial", *flags, "--site", planned_site, expect=2).err
