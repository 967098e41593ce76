"""`init` in a real pseudo-terminal."""

import os
import select
import subprocess
import sys

import polars as pl
import pytest

from slotting_pipeline import api
from slotting_pipeline.settings.site_file import load_settings
from slotting_pipeline_tests.intake.clean_site import ORDERS, with_other_rows

pty = pytest.importorskip("pty")
PATIENCE_S = 120


class Terminal:
    def __init__(self, *arguments):
        self._ours, theirs = pty.openpty()
        command = [sys.executable, "-m", "slotting_pipeline", *map(str, arguments)]
        environment = os.environ | {"COLUMNS": "160", "NO_COLOR": "1", "TERM": "xterm"}
        self.process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment)
        os.close(theirs)

    def read_until(self, prompt):
        shown = b""
        while prompt.encode() not in shown:
            assert select.select([self._ours], [], [], PATIENCE_S)[0], shown
            shown += os.read(self._ours, 65536)
        return shown.decode()

    def type(self, keys):
        os.write(self._ours, f"{keys}\n".encode())

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self._ours)


def test_a_question_a_correction_and_the_acceptance_take_a_key_each(tmp_path, request):
    orders = ORDERS.rename({"order_id": "F1"}).with_columns(F3="400" + pl.col("sku").str.slice(1) + "7")
    (tmp_path / "raw").mkdir()
    with_other_rows(orders, orders.head(30), "Warehouse", "North", "South").write_csv(tmp_path / "raw/orders.csv")
    terminal = Terminal("init", tmp_path)
    request.addfinalizer(terminal.close)

    assert "1. North: keeps those 180 rows" in terminal.read_until("Which is it")
    terminal.type(1)
    assert "F1 (guessed)" in terminal.read_until("Press Enter")
    terminal.type("what")
    terminal.read_until("Press Enter")
    terminal.type(3)
    menu = terminal.read_until("Which is it")
    assert "4. F3: such as" in menu and "2024-01-08" not in menu
    terminal.type(4)
    assert "the busiest is 400" in terminal.read_until("Press Enter")
    terminal.type("")
    terminal.read_until("The site is ready")

    assert terminal.process.wait(PATIENCE_S) == 0
    assert api.load_site(tmp_path).orders["sku"].to_list() == orders["F3"].to_list()
    assert load_settings(tmp_path).input.guessed == {}
