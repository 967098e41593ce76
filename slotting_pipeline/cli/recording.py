"""`slotting done`: what the crew has carried out, by the numbers on its sheet."""

from datetime import date
from pathlib import Path
from typing import NamedTuple

from slotting_pipeline.cli.flags import parse_numbers, parse_stages_done
from slotting_pipeline.cli.planning import open_planner
from slotting_pipeline.cli.screen import chosen_answer, print_notices, print_table, say
from slotting_pipeline.errors import InputError, counted, listed, ranges
from slotting_pipeline.floor.floor_state import Position, target_of
from slotting_pipeline.floor.progress import Entry, Progress, WayNotClear
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.wms.names import position_name
from slotting_pipeline.planning.period_run import Purpose
from slotting_pipeline.planning.plan_fit import warning_of_misfits
from slotting_pipeline.settings import Export
from slotting_pipeline.storage.floor_records import store_progress
from slotting_pipeline.storage.news import record_new_export, record_new_ticks
from slotting_pipeline.storage.status import stored_run

_SOURCES = {"command": "slotting done", "workbook": "plan.xlsx", "export": "an export", "undo": "slotting done --undo"}


class Statement(NamedTuple):
    """The command's flags."""

    stages: str | None
    steps: str | None
    found: tuple[str, str] | None
    undo: int | None


def record_progress(folder: Path, day: date | None, said: Statement) -> None:
    if said.undo and (said.stages or said.steps or said.found):
        raise InputError("--undo takes an entry back, and cannot record anything too. Give the two commands in turn.")
    with open_planner(folder, is_verbose=False, tells_of_failure=False) as planner:
        period = planner.planned_period(day, "record progress on")
        planner.store_inputs()
        store = planner.store
        run = stored_run(store, planner.settings, period, Purpose.evaluation)
        progress = run.record.progress(run.issued_plan)
        progress.floor.follow(store.input("locations"))
        known = len(progress.entries)
        journal = Journal()
        record_new_export(run, progress, journal)
        _record(progress, said, planner.settings.export, journal)
        record_new_ticks(store, progress, journal)
        store_progress(store, progress)
        run = stored_run(store, planner.settings, period, Purpose.evaluation)
        warning = warning_of_misfits(run, run.issued_plan)
        print_notices(journal.notices)
        _print_record(progress, progress.entries[known:] if any(said) else progress.entries, planner.settings.export)
        if warning:
            print_notices([("warning", warning)])


def _record(progress: Progress, said: Statement, codes: Export, journal: Journal) -> None:
    plan = f"the plan of {progress.plan.period.start}"
    steps = [] if said.steps is None else parse_numbers("--steps", said.steps, progress.steps, plan)
    of_stages = [] if said.stages is None else progress.steps_in(_stages(progress, said.stages, plan, journal))
    found_step = said.found and _step_of(progress, said.found[0], steps + of_stages, journal)
    if said.undo:
        progress.take_back(said.undo)
    named = [*steps, *of_stages]
    if said.found and found_step:
        if _is_obstructed(progress, named, found_step):
            # Its SKU never got to its target, so the step need not have been possible as it is printed.
            order = list(progress.steps)
            _record_steps(progress, [step for step in order[: order.index(found_step)] if step in named])
        else:
            _record_steps(progress, named)
        _record_found(progress, found_step, said.found[1], codes, journal)
    _record_steps(progress, named)


def _is_obstructed(progress: Progress, steps: list[int], number: int) -> bool:
    """Returns whether the record has something in the way of that step, once the `steps` before it are done."""
    floor = progress.floor.copy()
    for step in progress.open_steps:
        if step["step"] == number:
            return floor.obstacle(step) is not None
        if step["step"] in steps:
            floor.carry_out(step)
    return False


def _stages(progress: Progress, text: str, plan: str, journal: Journal) -> list[int]:
    """One number stands for the first stages up to it."""
    if text.strip().lower() == "all":
        return progress.stages
    if not text.strip().isdecimal():
        return parse_numbers("--stages", text, progress.stages, plan)
    if last := parse_stages_done(text):
        parse_numbers("--stages", text, progress.stages, plan)
        stages = progress.first_stages(last)
        earlier = progress.stages[: progress.stages.index(last)]
        is_dated = any(step["due_date"] for step in progress.steps.values() if step["stage"] == last)
        if not is_dated and (left_open := set(earlier) - {*stages, *progress.finished_stages}):
            journal.warn(
                f"These stages come before stage {last} on the sheet, but have higher numbers, and so stay open: "
                f"{ranges(left_open)}. If they are done too, add: slotting done --stages {ranges([*left_open, last])}"
            )
        return stages
    return []


def _record_steps(progress: Progress, steps: list[int]) -> None:
    try:
        progress.record_steps(steps, "command")
    except WayNotClear as error:
        sku = progress.steps[error.step]["sku"]
        answers = [
            f"If its SKU was put somewhere else: slotting done --found {sku} LOCATION" * bool(sku),
            "If more has changed, export the layout as raw/current_layout.",
        ]
        if error.clearing_steps:
            others = ranges(error.clearing_steps)
            both = ranges([*set(steps) - progress.done, *error.clearing_steps])
            answers.insert(0, f"If the steps that clear its way were done too: slotting done --steps {both}")
            choices = [f"These steps, which clear its way, were done too: {others}", "Record nothing for now"]
            if chosen_answer(str(error), choices) == 0:
                progress.record_steps([*steps, *error.clearing_steps], "command")
                return
        raise InputError("\n".join([f"{error} Nothing was recorded.", *filter(None, answers)])) from None


def _step_of(progress: Progress, sku: str, named: list[int], journal: Journal) -> int:
    """Of the steps that put the SKU in a position: one that the command names, or the nearest to the crew's work."""
    own = [number for number, step in progress.steps.items() if step["sku"] == sku and target_of(step)]
    if not own:
        raise InputError(
            f"--found {sku}: no step of the plan of {progress.plan.period.start} puts that SKU in a position. Check "
            "its code. If it has moved without a step, export the layout as raw/current_layout."
        )
    turn = {number: at for at, number in enumerate(progress.steps)}
    worked = [number for number in [*progress.done, *named] if progress.steps[number]["due_date"] is None]
    reached = max(map(turn.__getitem__, worked), default=-1)
    choices = [number for number in own if number in named] or own
    step = min(choices, key=lambda number: abs(turn[number] - reached - 0.5))
    if len(choices) > 1:
        journal.note(
            f"These steps move {sku}: {ranges(own)}. It is taken to have been put elsewhere in step {step}. If it was "
            "another, take the entry back, and name that step with --steps too."
        )
    return step


def _record_found(progress: Progress, step: int, name: str, codes: Export, journal: Journal) -> None:
    sku = progress.steps[step]["sku"]
    floor = progress.floor
    positions = _positions_named(progress, name, codes)
    if not positions:
        raise InputError(
            f"--found {sku} {name}: no location that is picked from has that name. Give one from raw/locations, or a "
            "position as its label has it."
        )
    if any(sku in floor.skus_in(position) for position in positions):
        return
    free = [position for position in positions if not floor.skus_in(position)]
    if not free:
        holders = listed(sorted({holder for position in positions for holder in floor.skus_in(position)}))
        raise InputError(
            f"--found {sku} {name}: going by the record, that is taken by {holders}. Check the location. If a step has "
            "emptied it, record that step first. If more has changed, export the layout as raw/current_layout."
        )
    progress.record_found(step, free[0])
    if len(free) > 1:
        label = position_name(*free[0], floor.division_of(free[0][0]), codes)
        journal.note(
            f"{name} has several free positions, and {sku} is taken to be in {label}. If not, name the right one."
        )


def _positions_named(progress: Progress, name: str, codes: Export) -> list[Position]:
    """Returns all those of a location, or the one whose label says so."""
    floor = progress.floor
    locations = progress.locations.filter(progress.locations["kind"] != "reserve")["location"]
    if name in locations:
        return floor.positions_in(name)
    positions = (position for location in locations if location in name for position in floor.positions_in(location))
    return [at for at in positions if position_name(*at, floor.division_of(at[0]), codes) == name]


def _print_record(progress: Progress, entries: list[Entry], codes: Export) -> None:
    if entries:
        rows = [(entry.number, _SOURCES[entry.source], _described(progress, entry, codes)) for entry in entries]
        print_table("Recorded", ["entry", "from", "what"], rows, left=(1, 2))
        say("\nTo take an entry back: slotting done --undo ENTRY")
    else:
        say("There is nothing new to record.")
    steps = counted(len(progress.steps), "step")
    text = f"The crew has done {len(progress.done):,} of the {steps} of the plan of {progress.plan.period.start}."
    if progress.finished_stages:
        text += f" Finished stages: {ranges(progress.finished_stages)}."
    if progress.open_steps:
        text += f" The next open step is {progress.open_steps[0]['step']}."
    say(text)
    if set_aside := sorted(+progress.floor.staged):
        say(f"These SKUs are still set aside, so picking cannot resume until their stage is done: {listed(set_aside)}.")


def _described(progress: Progress, entry: Entry, codes: Export) -> str:
    first = entry.facts[0]
    steps = ranges(fact["step"] for fact in entry.facts if fact["step"])
    if entry.source == "undo":
        return f"entry {first['takes_back']} is taken back"
    text = f"steps done: {steps}" if steps else "no further step is done"
    if first["kind"] in ("found", "corrected") and entry.source == "command":
        position = position_name(first["to_location"], first["to_level"], first["division"], codes)
        text = f"{first['sku']} of step {first['step']} was put in {position}"
    return text + " (taken back)" * progress.is_taken_back(entry.number)
