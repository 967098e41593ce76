import json
import os
import random
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import dagster as dg
import polars as pl
import pytest

from slotting_pipeline.schemas.catalogue import PERIOD_TABLES
from slotting_pipeline.storage import folders, issuing
from slotting_pipeline.storage.drafts import Draft
from slotting_pipeline.storage.store import Store
from slotting_pipeline_tests.sites import Q1, Q2, changed, snapshot, write_settings

pytestmark = pytest.mark.slow


def start_run(site, period="2024-04-01", stderr=subprocess.PIPE, **options):
    command = [sys.executable, "-m", "slotting_pipeline", "run", "--site", site, "--period", period]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=stderr, text=True, **options)


@contextmanager
def run_that_has_reached(site, task):
    """Only a terminal is told of every task."""
    screen, terminal = os.openpty()
    with os.fdopen(screen, "rb", buffering=0) as shown, start_run(site, stderr=terminal) as run:
        os.close(terminal)
        text = ""
        while f"\r{task}" not in text:
            more = shown.read(4096)
            assert more, f"The run ended before {task}."
            text += more.decode(errors="replace")
        yield run


def stored(site, period):
    """The sizes of the files are left out, since the workbook holds the time."""
    return {name: Store(site).issued(name, period.start).rows() for name in PERIOD_TABLES if name != "plan_files"}


def files(site, period):
    return {
        name: content
        for name, content in snapshot(site / "plans" / str(period.start)).items()
        if not name.endswith("plan.xlsx")
    }


@pytest.fixture
def old_and_new(planned_site, inputs_in_use, slotting, tmp_path):
    """The site with changed settings, and a copy on which the run with them has ended."""
    write_settings(planned_site, changed(inputs_in_use.settings, space__cover_days=2, reslot__max_moves=4))
    finished = shutil.copytree(planned_site, tmp_path / "finished" / planned_site.name)
    slotting("run", "--site", finished, "--period", "2024-04-01")
    assert stored(finished, Q2) != stored(planned_site, Q2)
    return planned_site, finished


@pytest.mark.xdist_group("sites")
def test_runs_killed_at_random_points_lose_nothing(old_and_new):
    site, finished = old_and_new
    first, whole_tables, whole_files = (
        stored(site, Q1),
        [stored(s, Q2) for s in old_and_new],
        [files(s, Q2) for s in old_and_new],
    )
    rng = random.Random(5)
    for task, within_s in [("Reading", 0.3), ("Layouts to compare with", 1.5), ("Writing", 1.0), ("Writing", 2.5)]:
        with run_that_has_reached(site, task) as run:
            time.sleep(rng.uniform(0, within_s))
            run.kill()
        assert stored(site, Q1) == first
        assert stored(site, Q2) in whole_tables
        assert files(site, Q2) in whole_files
    assert start_run(site).communicate()[1].count("Planning") == 1
    assert (stored(site, Q2), files(site, Q2)) == (stored(finished, Q2), files(finished, Q2))
    assert sorted(path.name for path in (site / "plans").iterdir()) == ["2024-01-01", "2024-04-01"]
    with dg.DagsterInstance.from_config(str(site / ".dagster")) as instance:
        assert all(run.is_finished for run in instance.get_runs())


@pytest.mark.xdist_group("sites")
def test_two_runs_at_once_take_turns(old_and_new):
    site, finished = old_and_new
    runs = [start_run(site), start_run(site)]
    messages = "".join(run.communicate()[1] for run in runs)
    assert [run.returncode for run in runs] == [0, 0], messages
    assert messages.count("waiting for it to end") == 1
    assert stored(site, Q2) == stored(finished, Q2)


def test_a_disk_that_fills_up_loses_nothing(old_and_new, slotting, monkeypatch):
    site, finished = old_and_new
    before, write = (stored(site, Q2), files(site, Q2)), folders._write_through

    def fill_up(path, content):
        write(path, content[:100])
        if path.name == "layout.csv":
            raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(folders, "_write_through", fill_up)
        assert "No space left" in slotting("run", "--site", site, "--period", "2024-04-01", expect=1).err
    assert (stored(site, Q2), files(site, Q2)) == before
    slotting("run", "--site", site, "--period", "2024-04-01")
    assert files(site, Q2) == files(finished, Q2)


def test_a_run_that_dies_after_replacing_the_folder_is_finished_by_the_next(old_and_new, slotting, monkeypatch):
    site, finished = old_and_new
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(Draft, "issue", lambda draft: 1 / 0)
        slotting("run", "--site", site, "--period", "2024-04-01")
    assert files(site, Q2) == files(finished, Q2) and stored(site, Q2) != stored(finished, Q2)
    slotting("run", "--site", site, "--period", "2024-07-01")
    assert stored(site, Q2) == stored(finished, Q2)
    assert Store(site).revision(Q2.start) == 2


def test_a_run_that_dies_before_renewing_the_same_plan_leaves_its_workbook_known(planned_site):
    store = Store(planned_site)
    before = store.issued("plan_files", Q2.start)
    draft = Draft(store, Q2.start, "evaluation")
    renewed = before.with_columns(sha256=pl.when(file="plan.xlsx").then(pl.lit("0" * 64)).otherwise("sha256"))
    draft.write(issuing.STEP, {"plan_files": renewed})
    issuing.finish_interrupted_issues(store)
    assert store.issued("plan_files", Q2.start).equals(before)


def test_a_plan_open_in_excel_stays_whole_and_is_named(old_and_new, slotting, impatient):
    site, _ = old_and_new
    (site / "plans/2024-04-01/~$plan.xlsx").touch()
    before = stored(site, Q2), files(site, Q2)
    assert "Close plan.xlsx" in slotting("run", "--site", site, "--period", "2024-04-01", expect=2).err
    assert (stored(site, Q2), files(site, Q2)) == before


@pytest.mark.parametrize("can_exchange", [True, False])
def test_updating_a_folder_keeps_the_users_own_files(tmp_path, monkeypatch, can_exchange):
    if not can_exchange:
        monkeypatch.setattr(folders, "_exchange", lambda a, b: False)
    folders.update_folder(tmp_path / "p", {"ours": b"1", "theirs": b"notes"})
    folders.update_folder(tmp_path / "p", {"ours": b"2"})
    assert snapshot(tmp_path) == {"p/ours": b"2", "p/theirs": b"notes"}


def test_a_crash_between_two_renames_gets_the_old_folder_back(tmp_path):
    for name in (".p.old", ".p.new"):
        folders.write_file(tmp_path / name / "ours", name.encode())
    folders.recover(tmp_path)
    assert snapshot(tmp_path) == {"p/ours": b".p.old"}


def test_a_plan_records_what_made_it(planned_site):
    record = Store(planned_site).issued("plan_provenance", Q2.start).row(0, named=True)
    assert json.loads(record["settings_json"])["reslot"]["max_moves"] == 10
    assert len(json.loads(record["input_files_json"])["raw/orders.csv"]) == 64
    assert (record["seed"], record["start_source"], record["planned_to"]) == (0, "2024-01-01", Q2.start)
