"""How stored periods stand against today's inputs and calendar."""

from datetime import date
from functools import partial

from slotting_pipeline.demand.periods import Period, period_around
from slotting_pipeline.errors import InputError
from slotting_pipeline.floor.start import new_export
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.evaluated import evaluated_on
from slotting_pipeline.planning.period_run import PeriodRun, Purpose
from slotting_pipeline.planning.plan_fit import is_in_force, warning_of_misfits
from slotting_pipeline.settings import Settings
from slotting_pipeline.storage.floor_records import stored_record
from slotting_pipeline.storage.store import Store
from slotting_pipeline.storage.ticks import record_ticks


def stored_run(store: Store, settings: Settings, period: Period, purpose: Purpose = Purpose.plan) -> PeriodRun:
    if not store.has_inputs():
        raise InputError("The site's inputs have not been read yet. Materialise them first, or use `slotting run`.")
    return PeriodRun(settings, period, store, partial(stored_record, store), purpose)


def is_up_to_date(store: Store, settings: Settings, period: Period) -> bool:
    """Returns whether planning the period again would give what is stored."""
    stored = store.issued("plan_provenance", period.start).drop("is_live")
    return not stored.is_empty() and stored.equals(stored_run(store, settings, period).provenance().drop("is_live"))


def out_of_line(store: Store, settings: Settings) -> list[Period]:
    """Returns the stored periods that today's calendar does not have."""
    calendar = settings.periods
    return [p for p in store.periods() if p.start < calendar.first or period_around(calendar, p.start) != p]


def has_stale_start(store: Store, settings: Settings, period: Period) -> bool:
    """Returns whether the period would now start from another layout than its plan did.

    What a crew worked from in a period that is over, or has begun or had amended, is a fact and never stale.
    """
    made = store.issued("plan_provenance", period.start).row(0, named=True)
    run = stored_run(store, settings, period)
    if made["is_amendment"] or run.record.is_recorded(period.start) or (made["is_live"] and not run.is_live):
        return False
    try:
        return run.start(Journal()).sha256 != made["start_sha256"]
    except InputError:
        return True


def stale_after(store: Store, settings: Settings, day: date) -> list[Period]:
    """Returns the later periods, from the first one that has a stale start."""
    later = [period for period in store.periods() if period.start > day]
    return next((later[at:] for at, period in enumerate(later) if has_stale_start(store, settings, period)), [])


def has_outdated_evaluation(store: Store, settings: Settings, period: Period) -> bool:
    run = stored_run(store, settings, period, Purpose.evaluation)
    evaluated = evaluated_on(run, run.issued_plan)
    # Users drop old order files; the evaluation that was made from them then stays.
    return (
        not evaluated.orders.is_empty()
        and evaluated.digest != run.issued_plan.table("evaluated_inputs")["digest"].item()
    )


def outdated_evaluations(store: Store, settings: Settings) -> list[Period]:
    periods = sorted(set(store.periods()) - set(out_of_line(store, settings)))
    return [period for period in periods if has_outdated_evaluation(store, settings, period)]


def misfit_warnings(store: Store, settings: Settings) -> dict[Period, str]:
    """Returns a warning for each plan that a crew may work from, and that no longer fits."""
    periods = sorted(set(store.periods()) - set(out_of_line(store, settings)))
    runs = filter(is_in_force, (stored_run(store, settings, period, Purpose.evaluation) for period in periods))
    return {run.period: text for run in runs if (text := warning_of_misfits(run, run.issued_plan))}


def needs_an_update(store: Store, settings: Settings, period: Period) -> bool:
    """Returns whether the stored inputs, the record or the plan's folder have changed since the plan was issued."""
    run = stored_run(store, settings, period, Purpose.evaluation)
    plan = run.issued_plan
    progress = run.record.progress(plan)
    record_ticks(store, progress)
    return bool(
        progress.last_entry != plan.last_entry
        or new_export(run.record, progress)
        or plan.table("plan_provenance")["input_files_json"].item() != run.input_files_json
        or not (store.plan_folder(period.start) / "to_do.csv").exists()
        or warning_of_misfits(run, plan)
    )
