"""How far the crew is with a plan, worked out from a record of facts that only grows.

An entry of the record is one statement, such as a command. Each of its facts is written like a step, so the floor is
the plan's own floor with those facts carried out. An entry is taken back by a later one that has the opposite facts.
"""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import polars as pl

from slotting_pipeline.errors import InputError, listed, ranges
from slotting_pipeline.floor.floor_state import Floor, Position, StepRow, set_aside_by, source_of, target_of
from slotting_pipeline.floor.issued_plan import IssuedPlan
from slotting_pipeline.floor.level_changes import changes_due, with_levels_of
from slotting_pipeline.schemas.inputs import LEVELS, STAGING, Facts

_AS_IN_A_STEP = ("step", "action", "sku", "from_location", "from_level", "to_location", "to_level", "division")
_OPPOSITE = {"move": "move", "place": "remove", "remove": "place", "divide": "divide"}


class WayNotClear(InputError):
    """A step was said to be done, but the record has something in its way."""

    def __init__(self, step: int, why: str, clearing_steps: list[int]) -> None:
        """`clearing_steps` are the open steps that would have made it possible. There may be none."""
        super().__init__(f"Step {step} cannot be done yet, going by the record: {why}.")
        self.step = step
        self.clearing_steps = clearing_steps


class Entry(NamedTuple):
    number: int
    source: str
    facts: list[dict[str, Any]]


class Progress:
    """Each method that records something adds one entry to `entries`, or none where it is known already."""

    def __init__(self, plan: IssuedPlan, facts: pl.DataFrame, export_layout: Callable[[int], pl.DataFrame]) -> None:
        """`facts` is the site's whole table `progress`."""
        self.plan = plan
        self.steps: dict[int, dict[str, Any]] = {row["step"]: row for row in plan.moves().iter_rows(named=True)}
        """By number, in the order of the sheet."""
        self.locations = plan.table("plan_locations")
        self.floor = Floor(plan.table("plan_floor"), self.locations)
        """As the record has it."""
        self.done = {number for number, step in self.steps.items() if step["done"]}
        self.export = plan.export
        """The newest export that the floor goes back to."""
        self.entries: list[Entry] = []
        self._export_layout = export_layout
        self._exported_levels: pl.DataFrame | None = None
        self._stored_until: int = facts.select(pl.max("entry")).item() or 0
        for number in self.done:
            step = self.steps[number]
            self.floor.staged[step["sku"]] += set_aside_by(step)
        own = facts.filter(period=plan.period.start, step_list=plan.step_list).sort("entry", "sequence")
        for rows in own.partition_by("entry", maintain_order=True):
            self._add(Entry(rows["entry"][0], rows["source"][0], rows.to_dicts()))

    @property
    def open_steps(self) -> list[dict[str, Any]]:
        """In the order to do them. A step that was taken back after an update rejoins the rest of its stage."""
        turn = {stage: at for at, stage in enumerate(self.stages)}
        steps = [step for number, step in self.steps.items() if number not in self.done]
        return sorted(steps, key=lambda step: turn.get(step["stage"], 0))

    @property
    def stages(self) -> list[int]:
        """In the order in which they end on the sheet. Urgent work may come before the rest of a begun stage."""
        from_the_end = dict.fromkeys(step["stage"] for step in reversed(self.steps.values()) if step["stage"])
        return list(reversed(from_the_end))

    @property
    def finished_stages(self) -> list[int]:
        unfinished = {step["stage"] for step in self.open_steps}
        return [stage for stage in self.stages if stage not in unfinished]

    @property
    def last_entry(self) -> int:
        return self.entries[-1].number if self.entries else 0

    def layout(self) -> pl.DataFrame:
        """Returns the floor. The first levels are taken to be entered along with the first stage."""
        layout = self.floor.layout()
        if finished := self.finished_stages:
            layout = with_levels_of(layout, changes_due(self.plan.table("level_changes"), finished))
        return layout if self._exported_levels is None else with_levels_of(layout, self._exported_levels)

    def new_facts(self) -> pl.DataFrame:
        """Returns the rows that the table `progress` lacks."""
        about = {"period": self.plan.period.start, "step_list": self.plan.step_list}
        rows = [
            fact | about | {"entry": entry.number, "sequence": sequence, "source": entry.source}
            for entry in self.entries
            if entry.number > self._stored_until
            for sequence, fact in enumerate(entry.facts, 1)
        ]
        return pl.DataFrame(rows, Facts.dtypes())

    def first_stages(self, last: int) -> list[int]:
        """Returns the stages up to that one.

        An update gives high numbers to stages that come early, and a promotion's stages go by their dates. A stage
        counts only where its number and its place on the sheet agree, so that none is recorded by mistake.
        """
        if not last:
            return []
        is_dated = {step["stage"]: step["due_date"] is not None for step in self.steps.values()}
        stages = self.stages
        earlier = stages[: stages.index(last) + 1] if last in stages else stages
        return [stage for stage in earlier if stage <= last and is_dated[stage] == is_dated.get(last, False)]

    def steps_in(self, stages: Collection[int]) -> list[int]:
        return [number for number, step in self.steps.items() if step["stage"] in stages]

    def record_steps(self, numbers: Collection[int], source: str) -> None:
        """It records all of them or, if the way of one is not clear, none."""
        wanted = set(numbers)
        floor = self.floor.copy()
        facts = []
        for step in self.open_steps:
            if step["step"] in wanted:
                if obstacle := floor.obstacle(step):
                    raise WayNotClear(step["step"], obstacle.text, self._clearing_steps(wanted))
                facts.append(done_fact(step, floor))
                floor.carry_out(step)
        self.record(facts, source)

    def record_found(self, number: int, position: Position) -> None:
        """The SKU of that step was put there, and not in the step's target. The step then counts as done."""
        step = self.steps[number]
        fact = done_fact(step, self.floor) | {"kind": "found"}
        if number in self.done:
            where = self.where_it_was_put(number)
            fact |= {"kind": "corrected", "action": "move", "from_location": where[0], "from_level": where[1]}
        location, level = position
        fact |= {"to_location": location, "to_level": level, "division": self.floor.division_of(location)}
        if obstacle := self.floor.obstacle(fact):
            raise InputError(
                f"--found {step['sku']} {location}: going by the record, {obstacle.text}. If other steps were done, "
                "record those first. If more has changed, export the layout as raw/current_layout."
            )
        self.record([fact], "command")

    def where_it_was_put(self, number: int) -> Position:
        """Of a step that is done, and has a position for its target."""
        facts = [fact for entry in self.entries for fact in entry.facts if fact["step"] == number]
        position = target_of(facts[-1] if facts else self.steps[number])
        assert position is not None
        return position

    def take_back(self, number: int) -> None:
        entry = next((entry for entry in self.entries if entry.number == number), None)
        if entry is None:
            known = ranges(entry.number for entry in self.entries)
            remedy = f"Give one of {known}." if known else "Nothing is recorded for it."
            raise InputError(f"--undo {number}: the plan of {self.plan.period.start} has no such entry. {remedy}")
        if entry.source in ("export", "undo"):
            remedy = "Export the layout again" if entry.source == "export" else "Record its steps again"
            raise InputError(f"--undo {number}: that entry cannot be taken back. {remedy} instead.")
        if self.is_taken_back(number):
            return
        later = [other for other in self.entries if other.number > number and not self.is_taken_back(other.number)]
        floor = self.floor.copy()
        facts = [_opposite(fact) | {"takes_back": number} for fact in reversed(entry.facts)]
        for fact in facts:
            if obstacle := floor.obstacle(fact):
                others = listed(other.number for other in reversed(later) if other.source not in ("export", "undo"))
                raise InputError(
                    f"--undo {number}: step {fact['step']} cannot be taken back, since {obstacle.text}. "
                    + f"First take back the later entries: {others}. " * bool(others)
                    + "An export of the layout puts any record right."
                )
            floor.carry_out(fact)
        self.record(facts, "undo")

    def is_taken_back(self, number: int) -> bool:
        return any(entry.facts[0]["takes_back"] == number for entry in self.entries)

    def record(self, facts: list[dict[str, Any]], source: str) -> None:
        if facts:
            blank = dict.fromkeys(Facts.dtypes())
            number = max(self._stored_until, self.last_entry) + 1
            self._add(Entry(number, source, [blank | fact for fact in facts]))

    def _add(self, entry: Entry) -> None:
        self.entries.append(entry)
        if entry.number <= self.plan.last_entry:
            return  # The plan's own floor and steps have it already.
        for fact in entry.facts:
            if fact["kind"] == "export":
                self._stock_as_exported(fact["export"])
                continue
            self.floor.carry_out(fact)
            if fact["kind"] == "reopened":
                self.done.discard(fact["step"])
            elif fact["kind"] != "corrected":
                self.done.add(fact["step"])

    def _stock_as_exported(self, export: int) -> None:
        layout = self._export_layout(export).drop_nulls("level")
        self.export = export
        self.floor.stock_as(layout)
        self._exported_levels = layout if any(layout[column].count() for column in LEVELS) else None

    def _clearing_steps(self, wanted: set[int]) -> list[int]:
        """Returns the other open steps that those wait for, if they can all be made."""
        needed: list[StepRow] = []
        places: set[object] = set()
        for step in reversed(self.open_steps):
            own = self._places_of(step)
            if step["step"] in wanted or own & places:
                needed.append(step)
                places |= own
        floor = self.floor.copy()
        for earlier in reversed(needed):
            if floor.obstacle(earlier):
                return []
            floor.carry_out(earlier)
        return sorted({step["step"] for step in needed} - wanted)

    def _places_of(self, step: StepRow) -> set[object]:
        if step["action"] == "divide":
            return {(name, level) for name in self.floor.bay_of(step["to_location"]) for level in (1, 2, 3)}
        places: set[object] = {position for position in (source_of(step), target_of(step)) if position}
        if STAGING in (step["from_location"], step["to_location"]):
            places.add((STAGING, step["sku"]))
        return places


def done_fact(step: StepRow, floor: Floor) -> dict[str, Any]:
    """`floor` is as it was before the step."""
    fact = {column: step[column] for column in _AS_IN_A_STEP}
    return fact | {"kind": "done", "from_division": floor.division_of(step["from_location"])}


def _opposite(fact: StepRow) -> dict[str, Any]:
    return {
        "kind": "corrected" if fact["kind"] == "corrected" else "reopened",
        "step": fact["step"],
        "action": _OPPOSITE[fact["action"]],
        "sku": fact["sku"],
        "from_location": fact["to_location"],
        "from_level": fact["to_level"],
        "from_division": fact["division"],
        "to_location": fact["from_location"],
        "to_level": fact["from_level"],
        "division": fact["from_division"],
    }
