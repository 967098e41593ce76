"""One run's hold on its site: the lock, the store, and what its steps load once."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path

import dagster as dg
import polars as pl

from slotting_pipeline.demand.periods import DAY, Period, period_around, period_holding
from slotting_pipeline.errors import InputError, listed
from slotting_pipeline.floor.record import FloorRecord
from slotting_pipeline.journal import Journal, Progress
from slotting_pipeline.orchestration.dead_runs import alive, fail_dead_runs
from slotting_pipeline.orchestration.lineage import EVALUATING_STEP, ISSUING_STEP, PINNING_STEP, STEP_OF, ancestors
from slotting_pipeline.orchestration.run_tags import (
    AMENDMENT,
    EVALUATION,
    backfill_of,
    may_replace,
    moves_of,
    purpose_of,
    stages_done_of,
)
from slotting_pipeline.planning.period_run import PeriodRun
from slotting_pipeline.schemas.digests import content_digest
from slotting_pipeline.settings import Settings
from slotting_pipeline.site_file import load_settings, read_settings_table
from slotting_pipeline.storage.drafts import Draft
from slotting_pipeline.storage.floor_records import plan_in, stored_record
from slotting_pipeline.storage.issuing import finish_interrupted_issues
from slotting_pipeline.storage.locking import taking_turn
from slotting_pipeline.storage.pinned_inputs import (
    FOR_EVERY_STEP,
    PinnedInputs,
    differing_inputs,
    inputs_summary,
    pin_inputs,
)
from slotting_pipeline.storage.status import stored_run
from slotting_pipeline.storage.store import Store

PINNED_BY_A_STEP = "inputs of the first step"
"""In place of the step's name, where a selection of assets has left out `period_inputs`."""


@dataclass
class Caller:
    """What the command line hands to a run in its own process."""

    progress: Progress = field(default_factory=lambda: Journal().progress)
    inputs: dict[str, pl.DataFrame] | None = None
    """Tables that it has read already, to refuse bad input before anything is stored."""


@dataclass
class Session:
    folder: Path
    tags: Mapping[str, str]
    caller: Caller
    _pins: dict[str, PinnedInputs] = field(default_factory=dict)
    _runs: dict[str, PeriodRun] = field(default_factory=dict)

    @cached_property
    def store(self) -> Store:
        return Store(self.folder)

    def keeps_plan(self, partition: str) -> bool:
        """Returns whether this run leaves the period's plan as it is, and at most renews its evaluation."""
        if purpose_of(self.tags) == EVALUATION:
            return True
        return not may_replace(self.tags) and self.store.has_live_plan(date.fromisoformat(partition))

    def draft(self, partition: str) -> Draft:
        purpose = EVALUATION if self.keeps_plan(partition) else purpose_of(self.tags)
        return Draft(self.store, date.fromisoformat(partition), purpose, backfill_of(self.tags))

    def period_run(self, partition: str, asset: str) -> PeriodRun:
        """Returns the period on its pinned inputs. The first asset of a draft pins them, if none has."""
        if partition not in self._runs:
            draft = self.draft(partition)
            if partition not in self._pins:
                is_begun = not ancestors(asset).isdisjoint(draft.steps())
                self._pins[partition] = PinnedInputs(draft.pinned()) if is_begun else self._pin_for(partition, asset)
            pins = self._pins[partition]
            settings = pins.settings
            if (moves := moves_of(self.tags)) is not None:
                settings = settings.changed({"reslot.max_moves": moves})
            period = _period_of(partition, settings)
            before = period_around(settings.periods, period.start - DAY)
            self._runs[partition] = PeriodRun(
                settings,
                period,
                pins,
                lambda: pins.with_own_exports(self._record_with_draft_of(before)),
                is_amendment=purpose_of(self.tags) == AMENDMENT,
                stages_done=stages_done_of(self.tags),
            )
        return self._runs[partition]

    def pin(self, partition: str) -> PinnedInputs:
        """Pins the inputs as they are stored now."""
        settings = load_settings(self.folder)
        run = stored_run(self.store, settings, _period_of(partition, settings), purpose_of(self.tags) == AMENDMENT)
        self._pins[partition] = pin_inputs(self.draft(partition), run)
        return self._pins[partition]

    def inputs_digest(self, partition: str) -> str:
        """Returns that of the inputs which the period's drafted or issued plan is made from."""
        return content_digest(self.draft(partition).read(PINNING_STEP))

    def changed_inputs(self, partition: str) -> list[str]:
        """Returns those that differ from what the period's issued plan was made from."""
        issued = self.store.issued(PINNING_STEP, date.fromisoformat(partition))
        return differing_inputs(issued, inputs_summary(self.store, load_settings(self.folder)))

    def _pin_for(self, partition: str, asset: str) -> PinnedInputs:
        """A planning step that builds on issued tables needs the inputs that those were made from."""
        draft = self.draft(partition)
        draft.write(PINNED_BY_A_STEP, {}, [PINNED_BY_A_STEP])
        if asset in (EVALUATING_STEP, ISSUING_STEP):
            return self.pin(partition)
        changed = [name for name in self.changed_inputs(partition) if name in FOR_EVERY_STEP]
        if changed and ancestors(asset) & (STEP_OF.keys() - {PINNING_STEP}):
            raise InputError(
                f"The tables that {asset} builds on were made before {listed(changed)} changed, and a plan has one "
                f"version of its inputs. Materialise {PINNING_STEP} for {partition}, and all that follows it."
            )
        pins = self.pin(partition)
        draft.write(PINNED_BY_A_STEP, {PINNING_STEP: pins.summary}, [])
        return pins

    def _record_with_draft_of(self, period: Period) -> FloorRecord:
        """A backfill from the UI plans period after period, but may issue them only at its end."""
        record = stored_record(self.store)
        draft = self.draft(str(period.start))
        is_drafted = "period_plan" in draft.names(of_this_backfill=True)
        return record.with_plan(plan_in(draft.read, period.start)) if is_drafted else record


def _period_of(partition: str, settings: Settings) -> Period:
    period = period_holding(settings.periods, date.fromisoformat(partition))
    if str(period.start) != partition:
        raise InputError(f"No period starts on {partition} any more. Reload the code location.")
    return period


def session_resource(folder: Path, caller: Caller) -> dg.ResourceDefinition:
    @dg.resource(description="The site's folder and DuckDB file, held by one run at a time.")
    def session(context: dg.InitResourceContext) -> Iterator[Session]:
        assert context.run and context.instance and context.log
        log = context.log
        read_settings_table(folder)  # Says so if there is no site here.
        with (
            alive(folder, context.instance, context.run.run_id),
            taking_turn(folder, lambda: log.info("Waiting for another run.")),
        ):
            fail_dead_runs(folder, context.instance)
            opened = Session(folder, context.run.tags, caller)
            with opened.store.database.held_open():
                finish_interrupted_issues(opened.store)
                yield opened

    return session
