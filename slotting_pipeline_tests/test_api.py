import subprocess
import sys

import pytest

from slotting_pipeline import api
from slotting_pipeline_tests.sites import layout_table, read_output, snapshot


def test_a_plan_from_the_api_is_the_plan_of_the_pipeline_and_stores_nothing(planned_site):
    before = snapshot(planned_site)
    first = api.plan_period(site := api.load_site(planned_site), "2024-01-01")
    second = api.plan_period(site, "2024-05-17", start=first.layout)
    stored = read_output(planned_site / "plans/2024-04-01/layout.csv")
    assert second.layout.rows() == stored.select(second.layout.columns).rows()
    assert set(second.layouts) == {"e1", "e2", "frequency", "routed", "current", "plan"}
    assert snapshot(planned_site) == before


def test_a_frame_is_evaluated_like_the_stored_file(planned_site):
    site, folder = api.load_site(planned_site, {"travel.routing": "direct"}), planned_site / "plans/2024-04-01"
    expected = read_output(folder / "evaluation.csv").filter(scenario="e1", routing="direct")["total_m"].to_list()
    for layout in (folder / "layout_e1.csv", read_output(folder / "layout_e1.csv")):
        assert api.evaluate_layout(site, layout, "2024-04-01")["total_m"].to_list() == expected


def test_a_bad_frame_gets_the_errors_of_a_bad_file(planned_site):
    with pytest.raises(api.InputError, match="row 1: location is 'nowhere'"):
        api.evaluate_layout(api.load_site(planned_site), layout_table(("nowhere", "000")), "2024-04-01")


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [("api, slotting_pipeline.planning.in_memory", {"dagster", "duckdb"}), ("cli", {"polars", "pydantic", "dagster"})],
)
def test_imports_stay_light(module, unwanted):
    code = f"import sys, slotting_pipeline.{module}; print(*sys.modules)"
    assert not unwanted & set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
