"""A site through random months, with the real commands. The test keeps its own account of the floor."""

import tempfile
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import duckdb
import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from slotting_pipeline.demand.periods import period_around
from slotting_pipeline.storage.store import Store
from slotting_pipeline_tests.conftest import call_cli
from slotting_pipeline_tests.crew import after, layout_of, moves_of
from slotting_pipeline_tests.sites import (
    changed,
    code_order_layout,
    orders_until,
    random_inputs,
    site_of,
    write_settings,
    write_site,
)

MONTHLY = {"periods__start_months": list(range(1, 13)), "periods__first": date(2024, 2, 1)}
LAST_DAY = date(2024, 6, 25)


class Months(RuleBasedStateMachine):
    lists_followed = 0

    def __init__(self):
        super().__init__()
        inputs = random_inputs(5, False, 14, 400, reslot__move_minutes=0.01, reslot__max_moves=6, **MONTHLY)
        self.inputs, self.site, self.day = inputs, site_of(inputs), date(2024, 1, 24)
        self.floor, self.date_setting, self.scratch = code_order_layout(inputs), None, tempfile.TemporaryDirectory()
        first = replace(inputs, orders=orders_until(inputs, self.day), current_layout=self.floor)
        self.folder = write_site(Path(self.scratch.name) / "depot", first)
        self.exported, self.news = [self.floor], (self.floor, None)
        self.newest, self.groups_left, self.issued = None, [], []
        self.command("run")

    def teardown(self):
        self.scratch.cleanup()

    @rule(
        days=st.sampled_from([0, 9, 20, 31]),
        groups=st.sampled_from([0, 1, 2, 99]),
        export=st.sampled_from([None, "dated", "date forgotten", "date removed"]),
        command=st.sampled_from(["run", "amend", "backfill", "backfill"]),
    )
    def time_passes(self, days, groups, export, command):
        self.day = min(self.day + timedelta(days), LAST_DAY)
        orders_until(self.inputs, self.day).write_csv(self.folder / "raw/orders.csv")
        for _ in range(min(groups, len(self.groups_left))):
            self.floor = after(self.site, self.floor, self.groups_left.pop(0))
        if export:
            self.export(export)
        self.command(command)

    def export(self, dating):
        setting = {"dated": self.day, "date forgotten": self.date_setting, "date removed": None}[dating]
        taken = setting if setting != self.date_setting else None
        # A layout that it has seen before tells the product nothing, unless it has a new date.
        if taken or not any(self.floor.equals(earlier) for earlier in self.exported):
            self.news = self.floor, taken
        elif not self.floor.equals(self.exported[-1]):
            self.news = None
        self.date_setting, self.exported = setting, [*self.exported, self.floor]
        self.floor.write_csv(self.folder / "raw/current_layout.csv")
        write_settings(self.folder, changed(self.inputs.settings, reslot__current_layout_date=setting))

    def command(self, name):
        calendar, store = self.inputs.settings.periods, Store(self.folder)
        coming = period_around(calendar, period_around(calendar, self.day).end)
        period, planned = self.newest if name == "amend" else coming, store.periods()
        kept = {p: moves_of(self.folder, p) for p in planned if store.has_live_plan(p.start)}
        is_told = self.is_told_the_truth(period, name == "amend")
        # Periods that were skipped get plans too, and the product takes those as carried out.
        is_told &= name != "backfill" or self.newest.end == coming.start
        flags = {"run": ["--period"], "amend": ["--amend", "--period"], "backfill": ["--to"]}[name]
        assert call_cli("backfill" if name == "backfill" else "run", *flags, period.start, "--site", self.folder) == 0
        if name == "backfill":
            assert all(moves_of(self.folder, p).equals(moves) for p, moves in kept.items())
            if period in planned:
                return
        moves = moves_of(self.folder, period)
        self.issued.append((period, (self.folder / f"plans/{period.start}/moves.csv").read_bytes(), moves.height))
        self.newest, self.news, self.groups_left = period, None, []
        if is_told:
            assert after(self.site, self.floor, moves).equals(layout_of(self.folder, period, "plan"))
            self.groups_left = moves.partition_by("group", maintain_order=True)
            Months.lists_followed += 1

    def is_told_the_truth(self, period, is_amendment):
        """By a new export or, without one, by a crew that did all of the last plan."""
        is_next = period != self.newest
        if self.news:
            floor, taken = self.news
            return floor.equals(self.floor) and not (taken and is_next and taken < self.newest.start)
        is_all_done = self.floor.equals(layout_of(self.folder, self.newest, "plan"))
        return is_all_done and (is_next or is_amendment)

    @invariant()
    def no_issued_plan_is_lost(self):
        with duckdb.connect(self.folder / "slotting.duckdb", read_only=True) as site:
            stored = site.sql(
                "SELECT period, count(*) FROM (SELECT 0 AS revision, * FROM moves UNION ALL FROM replaced_moves) "
                "GROUP BY period, revision"
            ).fetchall()
        for period, content, steps in self.issued:
            assert content in [path.read_bytes() for path in self.folder.glob(f"plans/{period.start}/**/moves.csv")]
            assert not steps or (period.start, steps) in stored


@pytest.mark.parametrize("number", range(2))
def test_whenever_it_was_told_the_truth_the_newest_list_can_be_carried_out(number, unrecorded):
    quick = {"max_examples": 3, "stateful_step_count": 5, "phases": [Phase.generate]}
    options = settings(**quick, suppress_health_check=list(HealthCheck), derandomize=False)
    Months.lists_followed = 0
    run_state_machine_as_test(seed(number)(lambda: Months()), settings=options)
    assert Months.lists_followed > quick["max_examples"]
