"""What Dagster shows of the assets is what the code does."""

from datetime import date

import dagster as dg
import polars as pl
import pytest

# What the UI asks. Dagster has no public call for it.
from dagster._core.definitions.data_version import CachingStaleStatusResolver
from dagster._core.loader import LoadingContextForTest

from slotting_pipeline.errors import InputError
from slotting_pipeline.orchestration import open_period
from slotting_pipeline.orchestration.options import MOVES_TAG
from slotting_pipeline.orchestration.site_definitions import site_definitions
from slotting_pipeline.planning.steps import STEPS
from slotting_pipeline.schemas.catalogue import INPUT_TABLES, JOURNAL_TABLES, PERIOD_TABLES
from slotting_pipeline.schemas.digests import content_digest
from slotting_pipeline.settings.site_file import load_settings
from slotting_pipeline.storage.drafts import Draft
from slotting_pipeline.storage.pinned_inputs import PinnedInputs
from slotting_pipeline.storage.store import Store
from slotting_pipeline_tests.orchestration.runs import launch
from slotting_pipeline_tests.sites import Q2, changed, snapshot, write_settings

pytestmark = pytest.mark.slow
PLAN = [name for name in PERIOD_TABLES if name != "period_inputs"]


def edges_of(site):
    """An edge to the period before is under the asset's own name."""
    specs = site_definitions(site).resolve_all_asset_specs()
    return {spec.key.path[-1]: {dep.asset_key.path[-1] for dep in spec.deps} for spec in specs}


def ancestors_of(edges, name):
    return {far for near in edges[name] - {name} for far in {near} | ancestors_of(edges, near)}


def test_the_graph_is_small_enough_to_read_and_its_groups_follow_the_method(planned_site):
    edges = edges_of(planned_site)
    assert sum(map(len, edges.values())) <= 1.6 * len(edges) and max(map(len, edges.values())) <= 8
    order = ["inputs", "demand", "paper_models", "layouts", "plan", "evaluation"]
    specs = site_definitions(planned_site).resolve_all_asset_specs()
    rank = {spec.key.path[-1]: order.index(spec.group_name) for spec in specs}
    assert set(rank.values()) == set(range(6))
    assert all(rank[parent] <= rank[name] for name, parents in edges.items() for parent in parents)


def test_every_edge_is_read_and_all_that_is_read_is_an_ancestor(planned_site, instance, monkeypatch):
    reads, edges = set(), edges_of(planned_site)

    def spy(owner, method, tables):
        original = getattr(owner, method)
        monkeypatch.setattr(owner, method, lambda *given: (reads.update(tables(*given)), original(*given))[1])

    spy(Store, "input", lambda store, name: [name])
    spy(Store, "orders", lambda store, span: ["orders"])
    spy(PinnedInputs, "input", lambda pins, name: [name])
    spy(Draft, "read", lambda draft, name: [name])
    spy(Draft, "pinned", lambda draft: ["period_inputs"])
    spy(open_period, "load_settings", lambda folder: ["settings"])
    for name in ["period_inputs", *(step.name for step in STEPS), "plan_files"]:
        reads.clear()
        launch(planned_site, instance, only=[name])
        assert edges[name] - {name} <= reads - JOURNAL_TABLES.keys() - {name} <= ancestors_of(edges, name), name


def add_busy_orders(site, instance):
    with (site / "raw/orders.csv").open("a") as orders:
        orders.writelines(f"2024-03-{day:02},more,001,81,,\n" for day in range(1, 21))
    launch(site, instance, "refresh_inputs", None)


@pytest.mark.parametrize("first", ["period_inputs", "period_demand"])
def test_files_that_arrive_between_a_periods_runs_change_nothing_in_its_plan(planned_site, instance, first):
    before = snapshot(planned_site / "plans/2024-04-01")
    launch(planned_site, instance, only=[first])
    add_busy_orders(planned_site, instance)
    inputs = pl.read_csv(planned_site / "raw/skus.csv", infer_schema=False)
    inputs.with_columns(cases_per_pallet=7).write_csv(planned_site / "raw/skus.csv")
    launch(planned_site, instance, "refresh_inputs", None)
    launch(planned_site, instance, only=[name for name in PLAN if name != first])
    after = snapshot(planned_site / "plans/2024-04-01")
    assert all(after[name] == before[name] for name in ("layout.csv", "moves.csv", "evaluation.csv"))
    launch(planned_site, instance, only=PLAN)
    assert snapshot(planned_site / "plans/2024-04-01")["layout.csv"] != before["layout.csv"]


def test_later_steps_are_not_made_from_newer_inputs_than_the_earlier_ones(planned_site, instance):
    later = PLAN[PLAN.index("period_plan") :]
    add_busy_orders(planned_site, instance)
    with pytest.raises(InputError, match=r"made before .*orders.* changed.* Materialise period_inputs"):
        launch(planned_site, instance, only=later)
    with pytest.raises(InputError, match="Materialise period_demand"):
        launch(planned_site, instance, only=["period_inputs", *later])


def stale_assets(site, instance):
    graph = site_definitions(site).resolve_asset_graph()
    resolver = CachingStaleStatusResolver(instance, graph, LoadingContextForTest(instance))
    statuses = {name: resolver.get_status(dg.AssetKey(["depot", name]), str(Q2.start)) for name in PERIOD_TABLES}
    return {name for name, status in statuses.items() if status.value == "STALE"}


def test_a_plan_that_is_kept_for_the_crew_stays_stale_until_it_is_replaced(live_site, instance):
    backfill = {"dagster/backfill": "one"}
    launch(live_site, instance, tags=backfill)
    assert not stale_assets(live_site, instance)
    add_busy_orders(live_site, instance)
    assert stale_assets(live_site, instance) == {"period_inputs", "period_plan"}
    launch(live_site, instance, tags=backfill)
    assert stale_assets(live_site, instance) == {"period_inputs", "period_plan"}
    launch(live_site, instance, tags=backfill | {"slotting/replace": "true"})
    assert not stale_assets(live_site, instance)


def test_a_changed_setting_reaches_a_step_whose_parents_have_the_same_rows(planned_site, instance, inputs_in_use):
    for partition in ("2024-01-01", "2024-04-01"):
        launch(planned_site, instance, partition=partition)
    assert not stale_assets(planned_site, instance)
    write_settings(planned_site, changed(inputs_in_use.settings, search__seed=1))
    launch(planned_site, instance, only=["period_inputs", "period_demand"])
    assert "abc_classification" in stale_assets(planned_site, instance)


def test_a_digest_is_the_same_under_any_version_and_changes_with_any_value():
    table = pl.DataFrame({"day": [date(2024, 1, 2), None], "sku": ["é", None], "cases": [1.5, 0], "is": [True, False]})
    assert content_digest(table) == content_digest(table.reverse()) == "2-3eca88058688eefb"
    others = [table.with_columns(pl.col(name).reverse()) for name in table.columns]
    others += [
        table.with_columns(sku=pl.Series(["é", ""])),
        table.with_columns(cases=pl.Series([1.5, None])),
        table[:1],
    ]
    assert len({content_digest(own) for own in [table, *others]}) == 1 + len(others)


def versions(site, instance, job="plan_period"):
    result = launch(site, instance, job, "2024-04-01" if job == "plan_period" else None)
    events = [event.materialization for event in result.get_asset_materialization_events()]
    assert all(event.tags["dagster/data_version_is_user_provided"] == "true" for event in events)
    return {event.asset_key.path[-1]: event.tags["dagster/data_version"] for event in events}


def test_data_versions_change_with_the_data_and_only_then(planned_site, instance, inputs_in_use):
    before = versions(planned_site, instance)
    assert before.keys() == INPUT_TABLES.keys() | PERIOD_TABLES.keys()
    (planned_site / "raw/orders.csv").touch()
    assert versions(planned_site, instance) == before
    write_settings(planned_site, changed(inputs_in_use.settings, reslot__max_moves=2))
    differing = {name for name, version in versions(planned_site, instance).items() if version != before[name]}
    assert differing == {"settings", *PERIOD_TABLES}


def test_a_changed_input_changes_only_assets_below_it(planned_site, instance, inputs_in_use):
    before, edges = versions(planned_site, instance, "refresh_inputs"), edges_of(planned_site)
    inputs_in_use.skus[1:].write_csv(planned_site / "raw/skus.csv")
    now = versions(planned_site, instance, "refresh_inputs")
    differing = {name for name in now if now[name] != before[name]} - {"input_files"}
    assert "orders" in differing and all("skus" in ancestors_of(edges, name) for name in differing - {"skus"})


def test_every_asset_has_a_code_version(planned_site):
    assert all(spec.code_version for spec in site_definitions(planned_site).resolve_all_asset_specs())


@pytest.mark.parametrize("name", [name for step in STEPS for name in step.outputs[1:]])
def test_a_side_asset_selected_alone_is_never_empty(planned_site, instance, name):
    if name == "option_moves":  # Only "auto" has other options.
        launch(planned_site, instance, tags={MOVES_TAG: "auto"})
    if name == "level_changes":
        write_settings(planned_site, changed(load_settings(planned_site), refill__policy="min_max"))
        launch(planned_site, instance)
    (event,) = launch(planned_site, instance, only=[name]).get_asset_materialization_events()
    assert event.materialization.metadata["dagster/row_count"].value
    with pytest.raises(InputError, match=r"\w+ has not been made for 2024-07-01. Materialise \w+ first"):
        launch(planned_site, instance, partition="2024-07-01", only=[name])
