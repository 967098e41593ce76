"""Real Dagster servers on loopback, and what the UI asks of them."""

import json
import os
import signal
import socket
import subprocess
import time
import urllib.error
import urllib.request
from contextlib import contextmanager, suppress

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def running(command, log, **environment):
    """In a process group of its own, so that its children end with it."""
    with log.open("a") as output:
        process = subprocess.Popen(
            list(map(str, command)),
            stdout=output,
            stderr=output,
            env=os.environ | environment,
            start_new_session=True,
            cwd=log.parent,
        )
    try:
        yield process
    finally:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(10)
        kill_group(process)


def kill_group(process):
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def wait_for(condition, what, seconds=1200):
    """A backfill takes minutes where all slow tests share two cores."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            if result := condition():
                return result
        time.sleep(0.5)
    raise AssertionError(f"gave up waiting for {what}")


class Ui:
    def __init__(self, port):
        self.address = f"http://127.0.0.1:{port}"

    def ask(self, query, **variables):
        body = json.dumps({"query": query, "variables": variables}).encode()
        request = urllib.request.Request(f"{self.address}/graphql", body, {"Content-Type": "application/json"})
        try:
            with _DIRECT.open(request, timeout=60) as response:
                (answer,) = json.load(response)["data"].values()
        except urllib.error.HTTPError as error:
            raise AssertionError(error.read().decode()) from None
        return answer

    def asset_keys(self, site):
        return [
            node["assetKey"]
            for node in self.ask("{ assetNodes { assetKey { path } } }")
            if node["assetKey"]["path"][0] == site
        ]

    def launch_backfill(self, site, partitions, without=()):
        query = """mutation($params: LaunchBackfillParams!) { launchPartitionBackfill(backfillParams: $params) {
            ... on LaunchBackfillSuccess { backfillId } ... on PythonError { message } } }"""
        keys = wait_for(lambda: self.asset_keys(site), f"the assets of {site}")
        keys = [key for key in keys if key["path"][-1] not in without]
        return self.ask(query, params={"assetSelection": keys, "partitionNames": partitions})["backfillId"]

    def is_planning(self, location):
        query = """query($tags: [ExecutionTag!]) { runsOrError(filter: {statuses: [STARTED], tags: $tags}) {
            ... on Runs { results { stepStats { stepKey } } } } }"""
        runs = self.ask(query, tags=[{"key": "dagster/code_location", "value": location}])["results"]
        return any(step["stepKey"].endswith("routed_layout") for run in runs for step in run["stepStats"])

    def outcome(self, backfill):
        query = (
            "query($id: String!) { partitionBackfillOrError(backfillId: $id) { ... on PartitionBackfill { status } } }"
        )

        def ended():
            status = self.ask(query, id=backfill)["status"]
            return status not in ("REQUESTED", "FAILING") and status

        return wait_for(ended, "a backfill to end")
