"""`slotting done`, the workbook's ticks and a new export."""

import openpyxl
import polars as pl
import pytest

from slotting_pipeline.cli import recording
from slotting_pipeline.storage.floor_records import stored_record
from slotting_pipeline.storage.store import Store
from slotting_pipeline_tests.crew import layout_of
from slotting_pipeline_tests.progress.own_floor import floor_after, held_in, leads_to_the_layout, plan_file
from slotting_pipeline_tests.sites import Q2, Q3, snapshot


def recorded(site):
    """The steps that are done, and the floor."""
    record = stored_record(Store(site))
    progress = record.progress(record.plans[Q2.start])
    return sorted(progress.done), held_in(progress.layout())


def as_after(inputs, steps):
    return steps["step"].to_list(), floor_after(inputs, steps).held


def first_that_must_wait(site, inputs):
    moves = plan_file(site, "moves.csv")
    floor = floor_after(inputs, moves.clear())
    return next(step for step in moves.to_dicts() if step["to_level"] and not floor.can_make(step))


def tick(site, marks):
    book = openpyxl.load_workbook(site / "plans/2024-04-01/plan.xlsx")
    for step, mark in marks.items():
        book["Moves"].cell(step + 1, 1).value = mark
    book.save(site / "plans/2024-04-01/plan.xlsx")


def test_saying_it_twice_changes_nothing_and_an_entry_can_be_taken_back(slotting, site, inputs):
    moves = plan_file(site, "moves.csv")
    for stages in (1, 2, 2, 1):
        slotting("done", "--stages", stages)
    assert recorded(site) == as_after(inputs, moves.filter(pl.col("stage") <= 2))
    facts = Store(site).input("progress")
    assert facts["entry"].unique().sort().to_list() == [1, 2]
    for _ in range(2):
        slotting("done", "--undo", 2)
    assert recorded(site) == as_after(inputs, moves.filter(stage=1))
    assert Store(site).input("progress").filter(pl.col("entry") != 3).equals(facts)
    assert "(taken back)" in slotting("done").out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--steps", "1,9999"], "has no step 9999. Its steps are 1-"),
        (["--steps", "5-2"], "--steps is '5-2'. Write numbers from the crew's sheet"),
        (["--stages", "99"], "has no stage 99"),
        (["--stages", "two"], "--stages is 'two'"),
        (["--undo", "1"], "has no such entry"),
        (["--found", "nobody", "01L01"], "no step of the plan of 2024-04-01 puts that SKU in a position"),
        (["--stages", "1", "--period", "2024-07-01"], "has no plan"),
    ],
)
def test_a_wrong_statement_is_named_with_its_remedy_and_nothing_is_recorded(slotting, site, flags, words):
    files = snapshot(site / "plans")
    assert words in slotting("done", *flags, expect=2).err
    assert Store(site).input("progress").is_empty() and snapshot(site / "plans") == files


def test_a_sku_cannot_be_found_in_a_location_that_is_taken_or_unknown(slotting, site, inputs):
    step = plan_file(site, "moves.csv").drop_nulls("to_level").row(0, named=True)
    taken, holder = inputs.current_layout.filter(pl.col("sku") != step["sku"])["location", "sku"].row(-1)
    assert f"that is taken by {holder}" in slotting("done", "--found", step["sku"], taken, expect=2).err
    assert "no location" in slotting("done", "--stages", 1, "--found", step["sku"], "nowhere", expect=2).err
    assert Store(site).input("progress").is_empty()


def test_a_step_whose_way_is_not_clear_asks_and_either_answer_works(slotting, site, inputs, monkeypatch):
    step = first_that_must_wait(site, inputs)["step"]
    said = slotting("done", "--steps", step, expect=2).err
    assert f"Step {step} cannot be done yet" in said and recorded(site)[0] == []
    offered = said.partition("slotting done --steps ")[2].split()[0]
    slotting("done", "--steps", offered)
    done, held = recorded(site)
    assert (
        step in done
        and held == floor_after(inputs, plan_file(site, "moves.csv").filter(pl.col("step").is_in(done))).held
    )
    slotting("done", "--undo", 1)
    monkeypatch.setattr(recording, "chosen_answer", lambda question, answers: 0)
    slotting("done", "--steps", step)
    assert recorded(site) == (done, held)


def test_a_sku_whose_target_was_taken_can_be_found_elsewhere(slotting, site, inputs):
    step = first_that_must_wait(site, inputs)
    floor = floor_after(inputs, plan_file(site, "moves.csv").clear())
    location, level = floor.free_positions()[-1]
    slotting("done", "--steps", step["step"], "--found", step["sku"], location)
    assert recorded(site) == (
        [step["step"]],
        floor.after([step | {"to_location": location, "to_level": level, "division": 1}]).held,
    )


def test_ticks_count_once_and_a_doubtful_mark_is_named(slotting, site, inputs):
    tick(site, {1: "x", 2: "perhaps"})
    assert "plan.xlsx, row 3: done is 'perhaps'. Write x" in slotting("done", expect=2).err
    tick(site, {2: True})
    slotting("done")
    assert recorded(site) == as_after(inputs, plan_file(site, "moves.csv").head(2))
    slotting("done", "--undo", 1)
    slotting("done")
    assert recorded(site)[0] == []


def test_a_changed_workbook_without_new_ticks_is_no_reason_to_update(slotting, site):
    tick(site, {1: "-"})
    assert "Nothing has changed" in slotting("update").out


def test_an_export_records_its_steps_and_names_its_deviations(slotting, site, inputs):
    moves = plan_file(site, "moves.csv")
    floor = floor_after(inputs, moves.filter(stage=1))
    there = next(at for at, sku in floor.held.items() if at[0] not in moves.filter(stage=1)["to_location"])
    here = floor.free_positions()[-1]
    sku = floor.held[here] = floor.held.pop(there)
    floor.exported().write_csv(site / "raw/current_layout.csv")
    said = slotting("done").out
    assert f"{sku} is in {here[0]} instead of {there[0]}" in said and "slotting update" in said
    assert recorded(site) == (moves.filter(stage=1)["step"].to_list(), floor.held)


@pytest.mark.slow
@pytest.mark.parametrize("flags", [["--period", Q3.start], ["--period", Q2.start], ["--amend"]], ids=str)
def test_any_new_plan_starts_from_the_floor_as_it_is_recorded(slotting, site, inputs, flags):
    floor = floor_after(inputs, plan_file(site, "moves.csv").filter(stage=1))
    slotting("done", "--stages", 1)
    for _ in range(2):
        slotting("run", *flags, "--moves", 5)
        assert held_in(layout_of(site, Q3 if Q3.start in flags else Q2, "current")) == floor.held


@pytest.mark.slow
def test_the_same_amendment_twice_starts_from_the_same_floor(slotting, site, inputs):
    floor = floor_after(inputs, plan_file(site, "moves.csv").filter(pl.col("stage") <= 2))
    for _ in range(2):
        said = slotting("run", "--amend", "--stages-done", 2).out
        assert leads_to_the_layout(site, floor, "moves.csv")
    assert "start from the same floor as then" in said


def test_an_export_for_a_wms_follows_the_record(slotting, site, inputs):
    def exported(*flags):
        slotting("export", "--period", "2024-04-01", "--format", "tryton", *flags)
        tables = (
            pl.read_csv(site / f"exports/2024-04-01/{name}.csv", infer_schema=False)
            for name in ("tryton", "tryton_levels")
        )
        bins, levels = (
            {(sku, name.split("-")[0]) for sku, name in table["product", "location"].rows()} for table in tables
        )
        assert bins == levels
        return bins

    def bins_after(steps):
        return {(sku, location) for (location, _), sku in floor_after(inputs, steps).held.items()}

    moves = plan_file(site, "moves.csv")
    assert exported() == bins_after(moves)
    slotting("done", "--stages", 1)
    assert exported() == bins_after(moves.filter(stage=1)) != bins_after(moves)
    assert exported("--stages-done", "all") == bins_after(moves)
