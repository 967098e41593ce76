"""Dagster's servers for one site: its code, the web UI and the daemon."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import sysconfig
import time
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import IO

from slotting_pipeline.cli.screen import our_turn, say
from slotting_pipeline.errors import InputError
from slotting_pipeline.orchestration.instance import HOME, adopt_runs, dagster_home, open_instance
from slotting_pipeline.settings.site_file import load_settings, site_name

LOOPBACK = "127.0.0.1"
LOOK_EVERY_S = 0.5
SHORTEST_LIFE_S = 20
"""A server that ends sooner cannot start at all, so starting it again would not help."""
STOPPING_S = 8
if sys.platform == "win32":
    # There, `terminate` kills at once. Ctrl+Break lets a server end in order, and reaches only a group of its own.
    CREATION_FLAGS = subprocess.CREATE_NEW_PROCESS_GROUP
    STOP_SIGNAL = signal.CTRL_BREAK_EVENT
else:
    CREATION_FLAGS = 0
    STOP_SIGNAL = signal.SIGTERM


def serve(folder: Path, port: int, is_verbose: bool) -> None:
    name = site_name(folder, load_settings(folder))
    home = folder.resolve() / HOME
    if not home.exists():
        with our_turn(folder):
            dagster_home(folder)
    code_port = _code_port(port)
    with open_instance(folder) as instance:
        adopt_runs(instance, name)
    # JSON is YAML too, and needs no care over quotes.
    workspace = home / "workspace.yaml"
    location = {"host": LOOPBACK, "port": code_port, "location_name": name}
    workspace.write_text(json.dumps({"load_from": [{"grpc_server": location}]}), encoding="utf-8")
    code = ["--module-name", "slotting_pipeline.definitions", "--location-name", name]
    commands = [
        [_tool("dagster"), "code-server", "start", *code, "--host", LOOPBACK, "--port", str(code_port)],
        [_tool("dagster-webserver"), "--workspace", str(workspace), "--host", LOOPBACK, "--port", str(port)],
        [_tool("dagster-daemon"), "run", "--workspace", str(workspace)],
    ]
    environment = os.environ | {"DAGSTER_HOME": str(home), "SLOTTING_SITE": str(folder.resolve())}
    environment.setdefault("PYTHONWARNINGS", "default" if is_verbose else "ignore")
    environment.setdefault("PYTHONLEGACYWINDOWSSTDIO", "1")  # Without it, Dagster captures no output on Windows.
    environment.setdefault("DAGSTER_BACKFILL_RETRY_DEFINITION_CHANGED_ERROR", "1")
    say(f"Starting Dagster's UI, schedule and sensors at http://{LOOPBACK}:{port} (Ctrl+C stops them).")
    if not is_verbose:  # Dagster prints every event of every run, which would bury the address.
        say(f"Their log is {home / 'ui.log'}.")
    with nullcontext() if is_verbose else (home / "ui.log").open("wb") as log:
        _keep_running([_Server(command, environment, log) for command in commands], code_port)


class _Server:
    def __init__(self, command: list[str], environment: dict[str, str], log: IO[bytes] | None) -> None:
        self._command = command
        self._environment = environment
        self._log = log
        self._process: subprocess.Popen[bytes] | None = None
        self._started = 0.0

    def keep_running(self) -> None:
        if self._process and self._process.poll() is None:
            return
        if self._process and time.monotonic() - self._started < SHORTEST_LIFE_S:
            raise OSError(f"{Path(self._command[0]).name} ended as it started. Its log says why.")
        self._process = subprocess.Popen(
            self._command, env=self._environment, stdout=self._log, stderr=self._log, creationflags=CREATION_FLAGS
        )
        self._started = time.monotonic()

    def ask_to_stop(self) -> None:
        if self._process:
            with suppress(OSError):  # Windows cannot send it without a console.
                self._process.send_signal(STOP_SIGNAL)

    def stop_by(self, deadline: float) -> None:
        if self._process:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(max(deadline - time.monotonic(), 0))
            self._process.kill()


def _keep_running(servers: list[_Server], code_port: int) -> None:
    """The first is the code server, and the others wait for it. One that dies is started again."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        while not _is_listening(code_port):
            servers[0].keep_running()
            time.sleep(LOOK_EVERY_S)
        while True:
            for server in servers:
                server.keep_running()
            time.sleep(LOOK_EVERY_S)
    except KeyboardInterrupt:
        pass
    finally:
        for server in servers:
            server.ask_to_stop()
        deadline = time.monotonic() + STOPPING_S
        for server in servers:
            server.stop_by(deadline)


def _tool(name: str) -> str:
    """The environment need not be active, so its own folder of commands comes first."""
    folders = [str(Path(sys.argv[0]).parent), sysconfig.get_path("scripts"), os.environ.get("PATH", "")]
    if not (path := shutil.which(name, path=os.pathsep.join(folders))):
        raise InputError(f"The command {name} was not found. Install slotting-pipeline again, with its dependencies.")
    return path


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0


def _code_port(ui_port: int) -> int:
    """Returns a free port, and makes sure that the UI's is free too."""
    try:
        with socket.create_server((LOOPBACK, ui_port)), socket.create_server((LOOPBACK, 0)) as other:
            return int(other.getsockname()[1])
    except OSError:
        raise InputError(f"Port {ui_port} is in use. Stop what uses it, or choose another with --port.") from None
