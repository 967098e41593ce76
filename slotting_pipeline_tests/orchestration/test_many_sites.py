"""The shipped deployment: PostgreSQL, a code server for each site, one webserver and one daemon."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from string import Template

import pytest
import yaml

from slotting_pipeline.schemas.catalogue import INPUT_TABLES
from slotting_pipeline_tests.orchestration.servers import Ui, free_port, kill_group, running, wait_for
from slotting_pipeline_tests.sites import changed, snapshot, write_settings

DEPLOY = Path(__file__).parents[2] / "deploy"
TOOLS = Path(sys.executable).parent
PERIOD = "2024-07-01"
PASSWORD = "made-up-for-this-test"


class Postgres:
    def __init__(self, tools, data):
        self.tools, self.data, self.port = tools, data, free_port()
        self.user = "postgres" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root.
        if self.user:
            shutil.chown(data, self.user)
        self.call("initdb", "-D", data, "--auth-local=trust", "--auth-host=scram-sha-256", "--no-sync")

    def call(self, tool, *arguments, **options):
        subprocess.run(
            [self.tools / tool, *arguments],
            user=self.user,
            cwd=self.data,
            stdout=subprocess.DEVNULL,
            **{"check": True} | options,
        )

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k {self.data}"
        self.call("pg_ctl", "-D", self.data, "-o", options, "-l", f"{self.data}/log", "start")

    def stop(self):
        self.call("pg_ctl", "-D", self.data, "-m", "immediate", "stop", check=False)


@pytest.fixture
def postgres():
    pytest.importorskip("dagster_postgres", reason="needs the postgres extra")
    initdb = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if initdb is None:
        pytest.skip("needs Debian's PostgreSQL server")
    with tempfile.TemporaryDirectory() as data:
        server = Postgres(initdb.parent, data)
        server.start()
        try:
            script, environment = (DEPLOY / "create_database.sql").read_bytes(), {"SLOTTING_DB_PASSWORD": PASSWORD}
            server.call("psql", "-h", data, "-p", str(server.port), "postgres", input=script, env=environment)
            yield server
        finally:
            server.stop()


def command_of(service, environment):
    """As systemd would run it, with this environment's tools."""
    line = re.search("^ExecStart=(.*)", (DEPLOY / f"systemd/slotting-{service}.service").read_text(), re.M)[1]
    tool, *arguments = shlex.split(Template(line).substitute(environment))
    return [TOOLS / Path(tool).name, *arguments]


@pytest.mark.slow
@pytest.mark.xdist_group("sites")
def test_work_resumes_by_itself_after_the_database_a_code_server_and_the_daemon_went_down(
    postgres, tmp_path, inputs_in_use, planned_site
):
    home = shutil.copytree(DEPLOY, tmp_path / "home")
    # Enough work that the runs are still going when the outage comes.
    write_settings(planned_site, changed(inputs_in_use.settings, search__effort=2))
    sites = {name: shutil.copytree(planned_site, tmp_path / name) for name in ("north", "south")}
    ports, workspace = {name: str(free_port()) for name in [*sites, "ui"]}, (home / "workspace.yaml").read_text()
    (home / "workspace.yaml").write_text(workspace.replace("4001", ports["north"]).replace("4002", ports["south"]))
    shipped = (
        (DEPLOY / "slotting.env")
        .read_text()
        .replace(":PASSWORD@127.0.0.1:5432", f":{PASSWORD}@127.0.0.1:{postgres.port}")
    )
    shared = dict(re.findall(r"^(\w+)=(.*)", shipped, re.M)) | {"DAGSTER_HOME": str(home)}
    subprocess.run([TOOLS / "dagster", "instance", "migrate"], env=os.environ | shared, check=True, capture_output=True)
    with ExitStack() as servers:

        def serve(name, service, **own):
            command = [ports["ui"] if word == "3000" else word for word in command_of(service, shared | own)]
            return servers.enter_context(running(command, tmp_path / f"{name}.log", **shared, **own))

        def code_server(name):
            return serve(name, "site@", SLOTTING_SITE=str(sites[name]), CODE_HOST="127.0.0.1", CODE_PORT=ports[name])

        def is_running(name):
            return list((sites[name] / ".slotting").glob("*.running"))

        _, south = code_server("north"), code_server("south")
        for name in sites:
            wait_for(lambda n=name: "Started Dagster code server" in (tmp_path / f"{n}.log").read_text(), name)
        serve("ui", "webserver")
        ui = Ui(ports["ui"])
        backfills = {name: ui.launch_backfill(name, [PERIOD], without=INPUT_TABLES) for name in sites}
        # Last, since it looks at backfills as it starts and then only every 30 s.
        daemon = serve("daemon", "daemon")

        wait_for(lambda: ui.is_planning("north") and is_running("south"), "the runs")
        postgres.stop()
        kill_group(south)
        # North's run lives on, and ends without being able to say so.
        wait_for(lambda: not is_held(sites["north"]), "north's run to give up")
        kill_group(daemon)
        assert all(snapshot(site / "plans") == snapshot(planned_site / "plans") for site in sites.values())

        postgres.start()
        serve("daemon", "daemon")
        # South stays down until the daemon has met that, or chance would decide whether it is tested.
        wait_for(lambda: "will resume once it is available" in (tmp_path / "daemon.log").read_text(), "the daemon")
        code_server("south")
        with suppress(AssertionError):  # The webserver's first query finds that its old connection is dead.
            ui.outcome(backfills["north"])
        assert [ui.outcome(backfill) for backfill in backfills.values()] == ["COMPLETED_SUCCESS"] * 2
    north, south = (snapshot(site / "plans") for site in sites.values())
    for name in ("layout.csv", "moves.csv", "evaluation.csv"):
        assert south[f"{PERIOD}/{name}"] == north[f"{PERIOD}/{name}"]
    assert not any(PASSWORD in log.read_text() for log in tmp_path.glob("*.log"))


def is_held(site):
    return subprocess.run(["flock", "--nonblock", site / ".slotting/writer.lock", "true"]).returncode != 0


def test_both_shipped_configurations_turn_telemetry_off():
    for path in (DEPLOY / "dagster.yaml", DEPLOY.parent / "slotting_pipeline/orchestration/dagster.yaml"):
        assert yaml.safe_load(path.read_text())["telemetry"] == {"enabled": False}


@pytest.mark.skipif(not shutil.which("flock"), reason="needs flock")
def test_a_site_that_was_backed_up_is_restored_whole(planned_site, tmp_path, slotting):
    subprocess.run([DEPLOY / "back_up_site.sh", planned_site, tmp_path / "backup.tar.gz"], check=True)
    (restored := tmp_path / "restored/depot").mkdir(parents=True)
    subprocess.run(["tar", "--extract", "--file", tmp_path / "backup.tar.gz", "--directory", restored], check=True)
    assert snapshot(restored / "plans") == snapshot(planned_site / "plans")
    assert slotting("backfill", "--site", restored).err.count("is up to date") == 2
