"""What a new layout export adds to the record of progress."""

from collections import defaultdict

import polars as pl

from slotting_pipeline.floor.carried_out import checked_steps
from slotting_pipeline.floor.floor_state import Face, Floor, StepRow, source_of, target_of
from slotting_pipeline.floor.progress import Progress, done_fact
from slotting_pipeline.schemas.inputs import STAGING
from slotting_pipeline.schemas.plans import Moves


def record_export(progress: Progress, export: int, layout: pl.DataFrame) -> list[str]:
    """Records the steps that the export shows as done, and its floor. Returns the deviations, each in words."""
    exported = progress.floor.copy()
    exported.stock_as(layout)
    steps = progress.open_steps
    shown = set(checked_steps(Moves.from_dicts(steps), exported.layout(), {}).filter("is_done")["step"])
    expected = progress.floor.copy()
    facts = []
    for step in steps:
        if step["to_location"] == STAGING or step["due_date"]:
            is_done = _has_happened(step, exported) and not expected.obstacle(step)
        else:
            is_done = step["step"] in shown and (step["from_location"] != STAGING or expected.staged[step["sku"]] > 0)
        if is_done:
            facts.append(done_fact(step, expected))
            expected.carry_out(step)
    deviations = deviations_between(expected.faces(), exported.faces())
    unexpected = {sku: (location, level) for location, level, sku in sorted(exported.faces() - expected.faces())}
    recorded = {fact["step"] for fact in facts}
    for step in steps:
        is_waiting = step["from_location"] == STAGING and expected.staged[step["sku"]] > 0
        if is_waiting and step["step"] not in recorded and step["sku"] in unexpected:
            location, level = unexpected.pop(step["sku"])
            put = {"to_location": location, "to_level": level, "division": exported.division_of(location)}
            facts.append(done_fact(step, expected) | put | {"kind": "found"})
            expected.carry_out(facts[-1])
    progress.record([*facts, {"kind": "export", "export": export}], "export")
    return deviations


def deviations_between(expected: set[Face], found: set[Face]) -> list[str]:
    """Returns a phrase for each SKU that stands otherwise."""
    gone = defaultdict[str, list[str]](list)
    come = defaultdict[str, list[str]](list)
    for faces, locations in ((expected - found, gone), (found - expected, come)):
        for location, _, sku in sorted(faces):
            locations[sku].append(location)
    phrases = []
    for sku in sorted(gone.keys() | come.keys()):
        here = " and ".join(come[sku])
        there = " and ".join(gone[sku])
        if here and here == there:
            phrases.append(f"{sku} is in another position of {here}")
        elif here and there:
            phrases.append(f"{sku} is in {here} instead of {there}")
        else:
            phrases.append(f"{sku} has turned up in {here}" if here else f"{sku} is missing from {there}")
    return phrases


def _has_happened(step: StepRow, exported: Floor) -> bool:
    if target := target_of(step):
        return step["sku"] in exported.skus_in(target)
    source = source_of(step)
    return source is not None and step["sku"] not in exported.skus_in(source)
