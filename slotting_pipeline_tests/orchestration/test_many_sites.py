"""The shipped deployment: PostgreSQL, a code server for each site, one webserver and one daemon."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml

from slotting_pipeline.schemas.catalogue import INPUT_TABLES
from slotting_pipeline_tests.orchestration.servers import Ui, free_port, kill_group, running, wait_for
from slotting_pipeline_tests.sites import changed, snapshot, write_settings

DEPLOY = Path(__file__).parents[2] / "deploy"
TOOLS = Path(sys.executable).parent
PERIOD = "2024-07-01"
WAIT_FOR_HOSTS = "DAGSTER_BACKFILL_RETRY_DEFINITION_CHANGED_ERROR"
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("sites")]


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
        yield f"postgresql+psycopg2://slotting@127.0.0.1:{port}/postgres"
        call("pg_ctl", "-m", "immediate", "stop")


def test_one_site_finishes_while_the_other_is_killed_and_retried(postgres_url, tmp_path, inputs_in_use, planned_site):
    home = shutil.copytree(DEPLOY, tmp_path / "home")
    # Enough work that the run is still going when it is stopped.
    write_settings(planned_site, changed(inputs_in_use.settings, search__effort=2))
    sites = {name: shutil.copytree(planned_site, tmp_path / name) for name in ("north", "south")}
    ports, workspace = {name: free_port() for name in [*sites, "ui"]}, (home / "workspace.yaml").read_text()
    for name, shipped_port in (("north", 4001), ("south", 4002)):
        workspace = workspace.replace(f"port: {shipped_port}", f"port: {ports[name]}")
    (home / "workspace.yaml").write_text(workspace)
    shared = {"DAGSTER_HOME": str(home), "SLOTTING_POSTGRES_URL": postgres_url}
    subprocess.run(
        [TOOLS / "dagster", "instance", "migrate"],
        env=os.environ | shared,
        check=True,
        capture_output=True,
    )
    with ExitStack() as servers:

        def serve(name, tool, *arguments, **environment):
            return servers.enter_context(
                running([TOOLS / tool, *arguments], tmp_path / f"{name}.log", **shared, **environment)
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
        serve("ui", "dagster-webserver", "-w", home / "workspace.yaml", "-h", "127.0.0.1", "-p", ports["ui"])
        ui = Ui(ports["ui"])
        backfills = {name: ui.launch_backfill(name, [PERIOD], without=INPUT_TABLES) for name in sites}
        # Last, since it looks at backfills as it starts and then only every 30 s.
        serve("daemon", "dagster-daemon", "run", "-w", home / "workspace.yaml", **{WAIT_FOR_HOSTS: "1"})

        wait_for(lambda: ui.is_planning("south"), "the run on south")
        kill_group(south)
        assert snapshot(sites["south"] / "plans") == snapshot(planned_site / "plans")
        wait_for((sites["north"] / "plans" / PERIOD).exists, "the plan of north")
        # The outage lasts until the daemon has met it, or chance would decide whether that is tested.
        wait_for(lambda: "will resume once it is available" in (tmp_path / "daemon.log").read_text(), "the daemon")

        code_server("south")
        assert [ui.outcome(backfill) for backfill in backfills.values()] == ["COMPLETED_SUCCESS", "COMPLETED_FAILED"]
        wait_for(lambda: ui.asset_keys("south"), "the webserver to see south again")
        assert ui.outcome(ui.retry_backfill(backfills["south"])) == "COMPLETED_SUCCESS"
    north, south = (snapshot(site / "plans") for site in sites.values())
    assert snapshot(planned_site / "plans").items() < south.items()
    for name in ("layout.csv", "moves.csv", "evaluation.csv"):
        assert south[f"{PERIOD}/{name}"] == north[f"{PERIOD}/{name}"]


def test_both_shipped_configurations_turn_telemetry_off():
    for path in (DEPLOY / "dagster.yaml", DEPLOY.parent / "slotting_pipeline/orchestration/dagster.yaml"):
        assert yaml.safe_load(path.read_text())["telemetry"] == {"enabled": False}


def test_the_manual_starts_the_daemon_as_it_is_tested():
    assert f"{WAIT_FOR_HOSTS}=1 dagster-daemon run" in (DEPLOY.parent / "docs/many-sites.md").read_text()
