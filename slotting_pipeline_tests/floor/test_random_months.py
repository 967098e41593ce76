"""A site through random months, with the real commands. The test keeps its own account of the floor."""

import random
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta

import duckdb
import pytest

from slotting_pipeline.demand.periods import period_around
from slotting_pipeline.storage.store import Store
from slotting_pipeline_tests.conftest import call_cli
from slotting_pipeline_tests.crew import after, follow_stages, in_use, layout_of, moves_of
from slotting_pipeline_tests.sites import (
    changed,
    code_order_layout,
    orders_until,
    random_inputs,
    site_of,
    write_settings,
    write_site,
)

pytestmark = pytest.mark.slow
MONTHLY = {"periods__start_months": list(range(1, 13)), "periods__first": date(2024, 2, 1)}
LAST_DAY = date(2025, 3, 25)
# Four moves fill a stage, and a beam change takes as long as three.
QUICK_STEPS = {"reslot__move_minutes": 0.015, "reslot__beam_change_minutes": 0.045, "reslot__stage_hours": 0.001}
REPORTS = [None, "stages", "dated", "date forgotten", "date removed"]
COMMANDS = ["run", "amend", "backfill"]


def in_random_turns(choices, rng):
    """Each comes once before any comes again, so that a story meets them all."""
    while True:
        yield from rng.sample(choices, len(choices))


class Months:
    def __init__(self, folder, seed):
        self.rng = random.Random(seed)
        self.reports = in_random_turns([*REPORTS, "stages"], self.rng)
        self.commands = in_random_turns(COMMANDS, self.rng)
        self.met = Counter()
        """How often each action was taken, and what came of it."""
        max_moves = ("auto", 9)[seed % 2]
        inputs = random_inputs(5 + seed, False, 20, 1000, 450, reslot__max_moves=max_moves, **QUICK_STEPS, **MONTHLY)
        self.inputs, self.site, self.day = inputs, site_of(inputs), date(2024, 1, 24)
        self.floor = code_order_layout(inputs)
        self.date_setting = None
        first = replace(inputs, orders=orders_until(inputs, self.day), current_layout=self.floor)
        self.folder = write_site(folder / "depot", first)
        self.exported, self.news = [self.floor], (self.floor, None)
        self.newest = None
        self.issued = []
        self.floors_to_come = []
        self.stages_done = None
        """Of the newest plan. None if that was not made for the real floor."""
        self.command("run")

    def time_passes(self):
        self.day = min(self.day + timedelta(self.rng.choice([0, 9, 20, 31])), LAST_DAY)
        orders_until(self.inputs, self.day).write_csv(self.folder / "raw/orders.csv")
        self.work(self.rng.choice([0, 1, 1, 2, 99]))
        report = next(self.reports)
        name = self.rng.choice(["run", "amend"]) if report == "stages" else next(self.commands)
        if report not in (None, "stages"):
            self.export(report)
            self.met[report] += 1
        self.command(name, tells_stages=report == "stages")
        self.met[name] += 1

    def work(self, stages):
        done = self.floors_to_come[:stages]
        if done:
            self.floor = done[-1]
            self.stages_done += len(done)
            del self.floors_to_come[:stages]
            self.met["stopped early" if self.floors_to_come else "finished"] += 1

    def export(self, dating):
        setting = {"dated": self.day, "date forgotten": self.date_setting, "date removed": None}[dating]
        taken = setting if setting != self.date_setting else None
        # A layout that it has seen before tells the product nothing, unless it has a new date.
        if taken or not any(self.floor.equals(earlier) for earlier in self.exported):
            self.news = self.floor, taken
        elif not self.floor.equals(self.exported[-1]):
            self.news = None
        self.has_unused_export = True
        self.date_setting, self.exported = setting, [*self.exported, self.floor]
        self.floor.write_csv(self.folder / "raw/current_layout.csv")
        write_settings(self.folder, changed(self.inputs.settings, reslot__current_layout_date=setting))

    def command(self, name, tells_stages=False):
        calendar, store = self.inputs.settings.periods, Store(self.folder)
        coming = period_around(calendar, period_around(calendar, self.day).end)
        period, planned = self.newest if name == "amend" else coming, store.periods()
        kept = {p: moves_of(self.folder, p) for p in planned if store.has_live_plan(p.start)}
        is_told = self.is_told_the_truth(period, name == "amend")
        # Periods that were skipped get plans too, and the product takes those as carried out.
        is_told &= name != "backfill" or self.newest.end == coming.start
        flags = {"run": ["--period"], "amend": ["--amend", "--period"], "backfill": ["--to"]}[name]
        is_from_newest_plan = name == "amend" or (name == "run" and period != self.newest)
        if tells_stages and is_from_newest_plan and self.stages_done is not None and not self.has_unused_export:
            flags = ["--stages-done", self.stages_done, *flags]
            is_told = True
            self.met["stages"] += 1
        assert call_cli("backfill" if name == "backfill" else "run", *flags, period.start, "--site", self.folder) == 0
        if name == "backfill":
            assert all(moves_of(self.folder, p).equals(moves) for p, moves in kept.items())
            if period in planned:
                return
        moves = moves_of(self.folder, period)
        self.issued.append((period, (self.folder / f"plans/{period.start}/moves.csv").read_bytes(), moves.height))
        self.newest = period
        self.news = None
        self.has_unused_export = False
        self.floors_to_come = []
        self.stages_done = 0 if is_told else None
        if is_told:
            plan = layout_of(self.folder, period, "plan")
            assert after(self.site, self.floor, moves).equals(plan)
            self.floors_to_come = [in_use(layout) for layout in follow_stages(self.site, self.floor, moves, plan)]
            self.met["lists followed"] += 1

    def is_told_the_truth(self, period, is_amendment):
        """By a new export or, without one, by a crew that did all of the last plan."""
        is_next = period != self.newest
        if self.news:
            floor, taken = self.news
            return floor.equals(self.floor) and not (taken and is_next and taken < self.newest.start)
        is_all_done = self.floor.equals(layout_of(self.folder, self.newest, "plan"))
        return is_all_done and (is_next or is_amendment)

    def no_issued_plan_is_lost(self):
        with duckdb.connect(self.folder / "slotting.duckdb", read_only=True) as site:
            stored = site.sql(
                "SELECT period, count(*) FROM (SELECT 0 AS revision, * FROM moves UNION ALL FROM replaced_moves) "
                "GROUP BY period, revision"
            ).fetchall()
        for period, content, steps in self.issued:
            assert content in [path.read_bytes() for path in self.folder.glob(f"plans/{period.start}/**/moves.csv")]
            assert not steps or (period.start, steps) in stored


def played(folder, seed, turns):
    months = Months(folder, seed)
    for _ in range(turns):
        months.time_passes()
        months.no_issued_plan_is_lost()
    return months.met


def test_whenever_it_was_told_the_truth_the_newest_list_can_be_carried_out(tmp_path, unrecorded):
    assert played(tmp_path, seed=0, turns=5)["lists followed"] > 2


@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=pytest.mark.xdist_group(f"months_{seed // 3}")) for seed in range(1, 5)]
)
def test_that_holds_through_many_months_of_every_action(tmp_path, seed, unrecorded):
    met = played(tmp_path, seed, turns=18)
    print(dict(met))
    for action in [*filter(None, REPORTS), *COMMANDS, "stopped early", "lists followed"]:
        assert met[action] >= 2, met
    assert met["finished"]
