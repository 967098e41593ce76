"""The period that a run works on: its draft, and the one version of the inputs that all its steps read."""

from datetime import date

from slotting_pipeline.demand.periods import DAY, Period, period_around, period_holding
from slotting_pipeline.errors import InputError, listed
from slotting_pipeline.floor.issued_plan import plan_in
from slotting_pipeline.floor.record import FloorRecord
from slotting_pipeline.journal import Journal
from slotting_pipeline.orchestration.lineage import EVALUATING_STEP, ISSUING_STEP, PINNING_STEP, STEP_OF, ancestors
from slotting_pipeline.orchestration.options import Request
from slotting_pipeline.planning.period_run import PeriodRun, Purpose
from slotting_pipeline.planning.plan_tables import PlanTables
from slotting_pipeline.planning.soundness import Check
from slotting_pipeline.planning.steps import STEPS_OF_AN_UPDATE
from slotting_pipeline.settings import Settings
from slotting_pipeline.settings.site_file import load_settings
from slotting_pipeline.storage.drafts import Draft
from slotting_pipeline.storage.floor_records import stored_record
from slotting_pipeline.storage.news import take_in_news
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


class OpenPeriod:
    def __init__(self, store: Store, start: date, request: Request) -> None:
        self.store = store
        self.start = start
        self._request = request
        self.purpose = self._purpose_for(start)
        """It is `evaluation` where the run must leave the period's plan as it is."""
        self.draft = self._draft_of(start)
        self.reported: list[Check] = []
        """The results that the run has given to Dagster."""
        self.has_only_renewed = False
        """Whether the run has issued a new evaluation of the plan that it kept."""
        self.news = Journal()
        """What the run found in the workbook's ticks and in a new export."""
        self._pins: PinnedInputs | None = None
        self._run: PeriodRun | None = None

    def keeps(self, step: str) -> bool:
        """Returns whether the run leaves the step's tables as they are issued."""
        if self.purpose == Purpose.update:
            return step not in (PINNING_STEP, *STEPS_OF_AN_UPDATE)
        return self.purpose == Purpose.evaluation and step != EVALUATING_STEP

    def pin(self) -> PinnedInputs:
        """Copies the inputs, as they are stored now, into the draft."""
        settings = load_settings(self.store.folder)
        run = stored_run(self.store, settings, self._span(settings), self.purpose)
        if self.purpose != Purpose.evaluation:
            self.news = take_in_news(run, self.store)
            run = stored_run(self.store, settings, run.period, self.purpose)
        self._pins = pin_inputs(self.draft, run)
        return self._pins

    def run_for(self, step: str) -> PeriodRun:
        """Returns the period on its pinned inputs. The first step of a draft pins them, if none has."""
        if self._run is None:
            request = self._request
            pins = self._pins or self._pins_for(step)
            settings = pins.settings
            if request.moves is not None:
                settings = settings.changed({"reslot.max_moves": request.moves})
            before = period_around(settings.periods, self.start - DAY)
            self._run = PeriodRun(
                settings,
                self._span(settings),
                pins,
                lambda: pins.with_own_exports(self._record_with_draft_of(before.start)),
                purpose=self.purpose,
                stages_done=request.stages_done,
            )
        return self._run

    def changed_inputs(self) -> list[str]:
        """Returns those that differ from what the period's issued plan was made from."""
        issued = self.store.issued(PINNING_STEP, self.start)
        return differing_inputs(issued, inputs_summary(self.store, load_settings(self.store.folder)))

    def _pins_for(self, step: str) -> PinnedInputs:
        """A planning step that builds on issued tables needs the inputs that those were made from."""
        if not ancestors(step).isdisjoint(self.draft.steps()):
            return PinnedInputs(self.draft.pinned())
        self.draft.write(PINNED_BY_A_STEP, {}, outdates=[PINNED_BY_A_STEP])
        if step in (EVALUATING_STEP, ISSUING_STEP):
            return self.pin()
        changed = [name for name in self.changed_inputs() if name in FOR_EVERY_STEP]
        if changed and ancestors(step) & (STEP_OF.keys() - {PINNING_STEP}):
            raise InputError(
                f"The tables that {step} builds on were made before {listed(changed)} changed, and a plan has one "
                f"version of its inputs. Materialise {PINNING_STEP} for {self.start}, and all that follows it."
            )
        pins = self.pin()
        self.draft.write(PINNED_BY_A_STEP, {PINNING_STEP: pins.summary})
        return pins

    def _purpose_for(self, start: date) -> Purpose:
        """An update replaces no printed stage that still holds, so it may run unattended."""
        request = self._request
        is_kept = not request.may_replace and request.purpose != Purpose.update and self.store.has_live_plan(start)
        return Purpose.evaluation if is_kept else request.purpose

    def _draft_of(self, start: date) -> Draft:
        return Draft(self.store, start, self._purpose_for(start), self._request.backfill)

    def _record_with_draft_of(self, start: date) -> FloorRecord:
        """A backfill from the UI plans period after period, but may issue them only at its end."""
        record = stored_record(self.store)
        draft = self._draft_of(start)
        is_drafted = draft.names(of_this_backfill=True) >= set(PlanTables._fields)
        return record.with_plan(plan_in(draft.read, start)) if is_drafted else record

    def _span(self, settings: Settings) -> Period:
        period = period_holding(settings.periods, self.start)
        if period.start != self.start:
            raise InputError(f"No period starts on {self.start} any more. Reload the code location.")
        return period
