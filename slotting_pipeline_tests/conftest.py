import os
import shutil
import sys
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import dagster as dg
import pytest
from hypothesis import settings

from slotting_pipeline.cli import main
from slotting_pipeline.orchestration import instance
from slotting_pipeline.storage import locking
from slotting_pipeline_tests.sites import code_order_layout, orders_until, random_inputs, tables_through, write_site

os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
os.environ.pop("SLOTTING_SITE", None)
os.environ.pop("COLUMNS", None)
settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")
QUIET_CHROMIUM = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def pytest_sessionstart(session):
    """Compiles the kernels once, before each worker and each server would."""
    if session.config.getoption("numprocesses", None) and not hasattr(session.config, "workerinput"):
        inputs = random_inputs(2, is_odd=False)
        tables_through("period_plan", replace(inputs, current_layout=code_order_layout(inputs)))
        # A tiny site gets the exact stage, and one-way aisles the search for short tours.
        tiny = {"sku_count": 6, "loads": 20, "search__effort": 0.1, "warehouse__one_way_aisles": True}
        tables_through("routed_layout", random_inputs(2, is_odd=False, travel__routing="optimal", **tiny))


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def call_cli(*arguments):
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as stop:
        patch.setattr(sys, "argv", ["slotting", *map(str, arguments)])
        main()
    return stop.value.code


def keep_no_history(monkeypatch):
    """Storing the history of a run takes longer than a small site's whole plan."""

    def forgetful_instance(folder):
        ephemeral = dg.DagsterInstance.ephemeral()
        ephemeral.event_log_storage.store_event = lambda event: None
        return ephemeral

    monkeypatch.setattr(instance, "open_instance", forgetful_instance)


@pytest.fixture
def unrecorded(monkeypatch):
    keep_no_history(monkeypatch)


@pytest.fixture
def slotting(capsys, unrecorded):
    """The command, in this process, since importing it anew would take longer than most tests."""

    def call(*arguments, expect=0):
        outcome = Outcome(call_cli(*arguments), *capsys.readouterr())
        assert outcome.status == expect, outcome.out + outcome.err
        return outcome

    return call


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(locking, "PATIENCE_S", 0.3)


@pytest.fixture(scope="session")
def inputs_in_use():
    """A building with a current layout, where moves are cheap enough to pay back."""
    inputs = random_inputs(2, is_odd=False, reslot__move_minutes=0.1, reslot__max_moves=10)
    return replace(inputs, current_layout=code_order_layout(inputs))


@pytest.fixture(scope="session")
def _planned(tmp_path_factory, inputs_in_use):
    folder = write_site(tmp_path_factory.mktemp("planned") / "depot", inputs_in_use)
    assert call_cli("backfill", "--site", folder) == 0
    return folder


@pytest.fixture
def planned_site(_planned, tmp_path):
    """A copy of a site whose first two quarters of 2024 are planned."""
    return shutil.copytree(_planned, tmp_path / "depot")


@pytest.fixture(scope="session")
def _live(tmp_path_factory, inputs_in_use):
    early = replace(inputs_in_use, orders=orders_until(inputs_in_use, date(2024, 3, 22)))
    folder = write_site(tmp_path_factory.mktemp("live") / "depot", early)
    assert call_cli("run", "--site", folder) == 0
    return folder


@pytest.fixture
def live_site(_live, tmp_path):
    """A copy of a site whose second quarter of 2024 was planned in March. The rest of its orders are still to come."""
    return shutil.copytree(_live, tmp_path / "live" / "depot")


@pytest.fixture
def page():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("needs Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET_CHROMIUM)
        yield browser.new_page(viewport={"width": 1400, "height": 900})
        browser.close()
