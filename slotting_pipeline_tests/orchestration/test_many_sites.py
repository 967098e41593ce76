"""The shipped deployment: PostgreSQL, a code server for each site, one webserver and one daemon."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

from slotting_pipeline_tests.orchestration.servers import Ui, free_port, kill_group, running, wait_for
from slotting_pipeline_tests.sites import write_site

DEPLOY = Path(__file__).parents[2] / "deploy"
PERIODS = ["2024-01-01", "2024-04-01"]


@pytest.fixture
def postgres_url():
    pytest.importorskip("dagster_postgres", reason="needs the postgres extra")
    tools = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if tools is None:
        pytest.skip("needs Debian's PostgreSQL server")
    user, port = "postgres" if os.geteuid() == 0 else None, free_port()  # PostgreSQL refuses to run as root.
    with tempfile.TemporaryDirectory() as data:
        if user:
            shutil.chown(data, user)

        def call(tool, *arguments):
            subprocess.run(
                [tools.parent / tool, "-D", data, *arguments],
                user=user,
                cwd=data,
                check=True,
                stdout=subprocess.DEVNULL,
            )

        call("initdb", "--auth=trust", "--username=slotting", "--encoding=UTF8", "--no-sync")
        call("pg_ctl", "-o", f"-p {port} -h 127.0.0.1 -k '' -F", "-l", f"{data}/log", "start")
        yield f"postgresql://slotting@127.0.0.1:{port}/postgres"
        call("pg_ctl", "-m", "immediate", "stop")


def test_one_site_finishes_while_the_other_is_killed_and_retried(postgres_url, tmp_path, inputs_in_use, planned_site):
    home = shutil.copytree(DEPLOY, tmp_path / "home")
    sites = {name: write_site(tmp_path / name, inputs_in_use) for name in ("north", "south")}
    ports, workspace = {name: free_port() for name in [*sites, "ui"]}, (home / "workspace.yaml").read_text()
    for name, shipped_port in (("north", 4001), ("south", 4002)):
        workspace = workspace.replace(f"port: {shipped_port}", f"port: {ports[name]}")
    (home / "workspace.yaml").write_text(workspace)
    shared = {"DAGSTER_HOME": str(home), "SLOTTING_POSTGRES_URL": postgres_url}
    subprocess.run(
        [sys.executable, "-m", "dagster", "instance", "migrate"],
        env=os.environ | shared,
        check=True,
        capture_output=True,
    )
    with ExitStack() as servers:

        def serve(name, *command, **environment):
            return servers.enter_context(
                running([sys.executable, "-m", *command], tmp_path / f"{name}.log", **shared, **environment)
            )

        def code_server(name):
            command = [
                "dagster",
                "api",
                "grpc",
                "-m",
                "slotting_pipeline.definitions",
                "-h",
                "127.0.0.1",
                "-p",
                ports[name],
            ]
            return serve(name, *command, SLOTTING_SITE=str(sites[name]))

        _, south = code_server("north"), code_server("south")
        for name in sites:
            wait_for(lambda n=name: "Started Dagster code server" in (tmp_path / f"{n}.log").read_text(), name)
        serve("ui", "dagster_webserver", "-w", home / "workspace.yaml", "-h", "127.0.0.1", "-p", ports["ui"])
        serve("daemon", "dagster.daemon", "run", "-w", home / "workspace.yaml")
        ui = Ui(ports["ui"])
        backfills = {name: ui.launch_backfill(name, PERIODS) for name in sites}

        # Once its first period is issued, the next run on the site is stopped halfway.
        wait_for((sites["south"] / "plans" / PERIODS[0]).exists, "the first period")
        issuing = set(sites["south"].glob(".slotting/*.running"))
        wait_for(lambda: set(sites["south"].glob(".slotting/*.running")) - issuing, "the next run")
        kill_group(south)
        assert not (sites["south"] / "plans" / PERIODS[1]).exists()
        assert ui.outcome(backfills["north"]) == "COMPLETED_SUCCESS"

        code_server("south")
        if ui.outcome(backfills["south"]) != "COMPLETED_SUCCESS":  # It goes on by itself if the run was the sensor's.
            assert ui.outcome(ui.retry_backfill(backfills["south"])) == "COMPLETED_SUCCESS"
    for site in sites.values():
        for file in (
            f"plans/{period}/{name}" for period in PERIODS for name in ("layout.csv", "moves.csv", "evaluation.csv")
        ):
            assert (site / file).read_bytes() == (planned_site / file).read_bytes()
