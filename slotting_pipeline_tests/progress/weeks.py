"""A plan through weeks of random events, with the real commands.

For a long run: python -m slotting_pipeline_tests.progress.weeks FIRST_SEED STORIES ACTIONS_IN_EACH
"""

import io
import random
import shutil
import sys
import tempfile
import traceback
from collections import Counter
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path

import duckdb
import numpy as np
import openpyxl
import polars as pl
import pytest

from slotting_pipeline.storage import database, folders
from slotting_pipeline_tests.conftest import call_cli, keep_no_history
from slotting_pipeline_tests.progress.own_floor import OwnFloor, held_in
from slotting_pipeline_tests.reslotting.test_moves import random_layout
from slotting_pipeline_tests.safety.own_limits import PAIRS, OwnLimits, with_limits
from slotting_pipeline_tests.sites import (
    Q2,
    changed,
    layout_table,
    orders_until,
    random_inputs,
    read_output,
    sku_table,
    with_settings,
    write_settings,
    write_site,
)

QUICK_STEPS = {"reslot__move_minutes": 0.015, "reslot__beam_change_minutes": 0.045, "reslot__stage_hours": 0.0015}
WHAT_A_STEP_SAYS = ("stage", "action", "sku", "from_location", "from_level", "to_location", "to_level", "division")
ACTIONS = {
    "do_a_stage": 5,
    "do_some_steps": 16,
    "skip_ahead": 8,
    "say_it_wrongly": 9,
    "take_back_after_an_update": 1,
    "claim_the_impossible": 9,
    "tick": 3,
    "misplace": 2,
    "export": 2,
    "block": 2,
    "add_skus": 1.5,
    "discontinue": 1,
    "pin": 1.5,
    "promote": 2,
    "reclassify": 1,
    "amend": 0.5,
}
"""With how often each comes."""
KILLED_SHARE = 0.15


class Weeks:
    """Seeds take turns at a full building, rules, safety limits, minimums with reserve picks, and an empty start."""

    def __init__(self, folder, seed):
        self.rng = random.Random(seed)
        self.met = Counter()
        settings = QUICK_STEPS | {"reslot__max_moves": ("unlimited", "auto")[seed % 5 == 4], "search__effort": 0.01}
        if seed % 3:
            settings |= {"rules__family_zones": False, "rules__stackability": False}
        if seed % 4 >= 2:
            settings |= {"refill__policy": "min_max", "picking__from_reserve": True}
        inputs = random_inputs(seed, seed % 3 == 1, loads=300, **settings)
        self.has_limits = seed % 5 in (1, 2)
        if self.has_limits:
            skus, locations = with_limits(inputs, np.random.default_rng(seed), 0.25, 0.5)
            skus = skus.with_columns(pinned_location=pl.lit(None, pl.String))
            inputs = with_settings(replace(inputs, skus=skus, locations=locations), rules__keep_apart=PAIRS)
        start = random_layout(inputs, np.random.default_rng(seed), (1.0, 0.6)[seed % 2])
        start = layout_table() if seed % 7 == 5 else start
        self.inputs = replace(inputs, orders=orders_until(inputs, date(2024, 3, 28)), current_layout=start)
        self.skus, self.locations = inputs.skus, inputs.locations
        self.promotions = []
        self.folder = write_site(folder / "depot", self.inputs)
        self.plan = self.folder / f"plans/{Q2.start}"
        self.floor = OwnFloor(inputs.locations, start)
        self.day = date(2024, 3, 28)
        self.call("run")
        self.take_a_new_list()

    def act(self, name=None):
        name = name or self.rng.choices(list(ACTIONS), list(ACTIONS.values()))[0]
        if getattr(self, name)() is False:
            return
        self.met[name] += 1
        self.met["actions"] += 1
        self.check_the_open_steps()

    # What the crew does.

    def do_a_stage(self):
        if not self.to_do:
            return False
        stage = self.to_do[0]["stage"]
        steps = [step for step in self.to_do if step["stage"] == stage]
        self.carry_out(steps)
        self.command("done", "--stages", self.rng.choice([stage, f"{stage}-{stage}"]))

    def do_some_steps(self):
        return self.tell_of(self.to_do[: self.rng.randint(1, 3)])

    def skip_ahead(self):
        """A step out of turn may stand in the way of an earlier one, and the plan must then be updated."""
        possible = [step for step in self.to_do[1:] if self.floor.can_make(step)]
        breaches = self.limits.breaches(self.floor)
        if self.tell_of(self.rng.sample(possible, min(len(possible), 1))) is False:
            return False
        if not self.can_go_on() or self.limits.breaches(self.floor).keys() - breaches.keys():
            self.update()

    def tell_of(self, steps):
        if not steps:
            return False
        self.carry_out(steps)
        self.command("done", "--steps", ",".join(str(step["step"]) for step in steps))

    def say_it_wrongly(self):
        if not self.to_do:
            return False
        self.call("done", "--steps", ",".join(str(step["step"]) for step in self.to_do[:3]))
        self.command("done", "--undo", self.stored("SELECT max(entry) FROM progress")[0][0])
        self.ticked |= {step["step"] for step in self.to_do[:3]}

    def take_back_after_an_update(self):
        if not self.to_do:
            return False
        steps = self.to_do[: self.rng.randint(1, 3)]
        self.call("done", "--steps", ",".join(str(step["step"]) for step in steps))
        entry = self.stored("SELECT max(entry) FROM progress")[0][0]
        self.ticked |= {step["step"] for step in steps}
        true_floor = self.floor
        self.carry_out(steps)
        self.rng.choice([self.add_skus, self.block, self.update])()
        self.floor = true_floor
        self.command("done", "--undo", entry)
        self.update()

    def claim_the_impossible(self):
        impossible = [step for step in self.to_do if not self.floor.can_make(step)]
        if not impossible:
            return False
        before = self.state()
        assert "cannot be done yet" in self.call("done", "--steps", self.rng.choice(impossible)["step"], expect=2)
        assert self.state() == before

    def tick(self):
        steps = self.to_do[:2]
        if not steps or self.ticked & {step["step"] for step in steps}:
            return False
        self.carry_out(steps)
        book = openpyxl.load_workbook(self.plan / "plan.xlsx")
        for done, number, *_ in book["Moves"].iter_rows(min_row=2):
            if number.value in [step["step"] for step in steps]:
                done.value = self.rng.choice(["x", "☑", "yes"])
        book.save(self.plan / "plan.xlsx")
        self.command("done")

    def misplace(self):
        step = next(iter(self.to_do), None)
        free = [at for at in self.floor.free_positions() if step and at[0] != step["to_location"]]
        free = [at for at in free if step["sku"] not in [self.floor.held.get((at[0], level)) for level in (1, 2, 3)]]
        if not free or not step["to_level"]:
            return False
        location, level = self.rng.choice(free)
        division = self.floor.division[location]
        self.carry_out([step | {"to_location": location, "to_level": level, "division": division}])
        name = location if division == 1 else f"{location}-{level}"
        self.command("done", "--found", step["sku"], name, "--steps", step["step"])
        self.update()

    def export(self):
        """Some steps are done without a word, and stock may have wandered."""
        if self.floor.staged.total() or not self.floor.held:
            return False
        stages = [list(steps) for _, steps in groupby(self.to_do, lambda step: step["stage"])]
        self.carry_out([step for steps in stages[: self.rng.randint(0, 2)] for step in steps])
        for _ in range(self.rng.randint(0, 2)):
            if free := self.floor.free_positions():
                self.floor.held[self.rng.choice(free)] = self.floor.held.pop(self.rng.choice(sorted(self.floor.held)))
        self.floor.exported().write_csv(self.folder / "raw/current_layout.csv")
        self.day += timedelta(1)
        write_settings(self.folder, changed(self.inputs.settings, reslot__current_layout_date=self.day))
        self.update()

    def carry_out(self, steps):
        self.floor = self.floor.after(steps)
        self.to_do = [step for step in self.to_do if step["step"] not in [done["step"] for done in steps]]

    # What changes in the files.

    def block(self):
        """Or opens a location again."""
        usable = self.locations.filter(~pl.col("location").is_in(self.skus["pinned_location"].drop_nulls().implode()))
        name = self.rng.choice(usable["location"].to_list())
        self.locations = self.locations.with_columns(blocked=pl.col("blocked") ^ (pl.col("location") == name))
        self.locations.write_csv(self.folder / "raw/locations.csv")
        had_stock_set_aside = self.floor.staged.total()
        self.update()
        if not had_stock_set_aside and self.locations.filter(location=name)["blocked"].item():
            first = [step for step in self.to_do if step["stage"] == self.to_do[0]["stage"]]
            assert name not in self.used_locations(self.floor.after(first).held)

    def add_skus(self):
        names = [f"N{self.skus.height + number}" for number in range(self.rng.randint(1, 3))]
        rows = ({"sku": name, "description": name, "family": self.rng.choice("abc")} for name in names)
        self.change_skus(pl.concat([self.skus, sku_table(*rows)]))

    def discontinue(self):
        """Or brings a SKU back."""
        name = self.rng.choice(self.skus.filter(pl.col("pinned_location").is_null())["sku"].to_list())
        self.change_skus(self.skus.with_columns(active=pl.col("active") ^ (pl.col("sku") == name)))

    def pin(self):
        """Or takes a pin away."""
        name = self.rng.choice(self.skus.filter("active", pl.col("hazard_class").is_null())["sku"].to_list())
        usable = self.locations.filter(~pl.col("blocked"), pl.col("bay_max_kg").is_null(), kind="rack")
        # A pin on a SKU that the master lacks is rightly refused.
        of_strangers = {location for (location, _), sku in self.floor.held.items() if sku not in self.skus["sku"]}
        places = set(usable["location"]) - set(self.skus["pinned_location"]) - of_strangers
        pin = None if self.skus.filter(sku=pl.lit(name))["pinned_location"].item() else self.rng.choice(sorted(places))
        pins = pl.when(sku=pl.lit(name)).then(pl.lit(pin, pl.String)).otherwise("pinned_location")
        self.change_skus(self.skus.with_columns(pinned_location=pins))

    def reclassify(self):
        if not self.has_limits:
            return False
        name = self.rng.choice(self.skus.filter(pl.col("pinned_location").is_null())["sku"].to_list())
        new = pl.lit(self.rng.choice(["3", "5.1", "5.1", None]), pl.String)
        self.change_skus(
            self.skus.with_columns(hazard_class=pl.when(sku=pl.lit(name)).then(new).otherwise("hazard_class"))
        )

    def change_skus(self, skus):
        self.skus = skus
        skus.write_csv(self.folder / "raw/skus.csv")
        self.update()

    def promote(self):
        """It may cancel another promotion too."""
        name = self.rng.choice(self.skus["sku"].to_list())
        first = Q2.start + timedelta(self.rng.randrange(80))
        others = [row for row in self.promotions if row[0] != name][-self.rng.randint(1, 3) :]
        self.promotions = [*others, (name, first, first + timedelta(self.rng.randrange(21)), self.rng.choice([20, 80]))]
        columns = ["sku", "first_date", "last_date", "cases_per_day"]
        pl.DataFrame(self.promotions, columns, orient="row").write_csv(self.folder / "raw/promotions.csv")
        self.update()
        self.met["with dated steps"] += any(step["due_date"] for step in self.to_do)

    # The commands.

    def update(self):
        self.command("update")
        self.to_do = read_output(self.plan / "to_do.csv").to_dicts()
        newest_step, newest_stage = self.highest
        for step in self.to_do:
            says = [step[column] for column in WHAT_A_STEP_SAYS]
            if step["step"] in self.printed:
                assert self.printed[step["step"]] == says
            else:
                assert step["step"] > newest_step and step["stage"] > newest_stage
                self.printed[step["step"]] = says
        self.met["updates"] += 1
        self.check_the_goal()

    def amend(self):
        if self.floor.staged.total() or not self.stored("FROM progress"):
            return False
        self.command("run", "--amend", is_compared=False)
        self.take_a_new_list()

    def take_a_new_list(self):
        self.to_do = read_output(self.plan / "moves.csv").to_dicts()
        self.printed = {step["step"]: [step[column] for column in WHAT_A_STEP_SAYS] for step in self.to_do}
        self.ticked = set()
        self.check_the_open_steps()
        self.check_the_goal()

    @property
    def highest(self):
        return max(self.printed, default=0), max((says[0] for says in self.printed.values()), default=0)

    def command(self, *words, is_compared=True):
        """It may be killed first. In the end it is given twice, and the second time must change nothing."""
        if self.rng.random() < KILLED_SHARE:
            with self.killed():
                self.call(*words)
        self.call(*words)
        if is_compared:
            state = self.state()
            self.call(*words)
            assert self.state() == state

    def call(self, *words, expect=0):
        with redirect_stdout(said := io.StringIO()), redirect_stderr(said):
            status = call_cli(*words, "--site", self.folder)
        assert status == expect, (words, said.getvalue())
        return said.getvalue()

    @contextmanager
    def killed(self):
        """Afterwards the folder is as it was at one moment of the command, when a kill could have left it so."""
        moments = []
        copy = self.folder.with_name("at the kill")
        shutil.rmtree(copy, ignore_errors=True)

        def moment():
            moments.append(None)
            if self.rng.random() < max(1 / len(moments), 0.3):
                shutil.rmtree(copy, ignore_errors=True)
                shutil.copytree(self.folder, copy)

        def transaction(own, transaction=database.Database.transaction):
            moment()
            return transaction(own)

        def put_in_place(*paths, put_in_place=folders._put_in_place):
            moment()
            put_in_place(*paths)

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(database.Database, "transaction", transaction)
            patch.setattr(folders, "_put_in_place", put_in_place)
            yield
        if moments:
            shutil.rmtree(self.folder)
            copy.rename(self.folder)
            self.met["kills"] += 1

    # What must hold.

    def stored(self, query):
        with duckdb.connect(self.folder / "slotting.duckdb", read_only=True) as site:
            return site.sql(query).fetchall()

    def state(self):
        files = [(self.plan / name).read_bytes() for name in ("moves.csv", "to_do.csv", "layout.csv", "moves.html")]
        return files, (self.folder / "slotting.duckdb").stat().st_mtime_ns

    @property
    def limits(self):
        return OwnLimits(self.skus, self.locations, self.inputs.settings.rules)

    def can_go_on(self):
        floor = self.floor
        for step in self.to_do:
            if not floor.can_make(step):
                return False
            floor = floor.after([step])
        is_safe = not self.limits.first_unsafe_stage(self.floor, self.to_do)
        return is_safe and floor.held == held_in(read_output(self.plan / "layout.csv"))

    def used_locations(self, held):
        """A SKU that the master lacks stays where it is, even in a blocked location."""
        return {location for (location, _), sku in held.items() if sku in self.skus["sku"]}

    def check_the_open_steps(self):
        blocked = set(self.locations.filter("blocked")["location"])
        assert not blocked & {step["to_location"] for step in self.to_do}
        stages = [list(steps) for _, steps in groupby(self.to_do, lambda step: step["stage"])]
        assert len(stages) == len({step["stage"] for step in self.to_do})
        floor = self.floor
        for steps in stages:
            floor = floor.after(steps)
        assert not floor.staged.total()
        assert not self.limits.first_unsafe_stage(self.floor, self.to_do)
        assert floor.held == held_in(read_output(self.plan / "layout.csv"))

    def check_the_goal(self):
        held = held_in(read_output(self.plan / "layout.csv"))
        assert not set(self.locations.filter("blocked")["location"]) & self.used_locations(held)
        assert not set(self.skus.filter(~pl.col("active"))["sku"]) & set(held.values())
        for sku, pin in self.skus.filter("active").drop_nulls("pinned_location")["sku", "pinned_location"].rows():
            assert {location for (location, _), own in held.items() if own == sku} == {pin}
        if unplaced := set(self.skus.filter("active")["sku"]) - set(held.values()):
            assert unplaced == set(read_output(self.plan / "without_position.csv")["sku"])
        if self.limits.breaches(self.floor.after(self.to_do)):
            assert self.stored("FROM notices WHERE text LIKE '%cannot mend it%'")
        assert not self.limits.first_unsafe_step(self.floor, self.to_do)
        if not self.floor.staged.total():
            for _, steps in groupby(self.to_do, lambda step: step["stage"]):
                ends = [(step["from_location"], step["to_location"]) for step in steps]
                assert sum((source == "STAGING") - (target == "STAGING") for source, target in ends) == 0


def played(folder, seed, actions):
    """Each action comes once, and then they come at random."""
    weeks = Weeks(folder, seed)
    first = weeks.rng.sample(list(ACTIONS), len(ACTIONS))
    while weeks.met["actions"] < actions:
        weeks.act(first.pop() if first else None)
    return weeks.met


if __name__ == "__main__":
    first_seed, stories, actions = map(int, sys.argv[1:])
    keep_no_history(pytest.MonkeyPatch())
    failed = []
    for seed in range(first_seed, first_seed + stories):
        folder = Path(tempfile.mkdtemp())
        print(f"Seed {seed}, in {folder}:", flush=True)
        try:
            print(dict(played(folder, seed, actions)), flush=True)
        except Exception:
            traceback.print_exc()
            failed.append(seed)
        else:
            shutil.rmtree(folder)
    sys.exit(f"These seeds failed, and their folders are kept: {failed}" if failed else 0)
