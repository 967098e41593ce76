"""How stored periods stand against today's inputs and calendar."""

from datetime import date

from slotting_pipeline.demand.history import orders_needed
from slotting_pipeline.demand.periods import Period, period_around
from slotting_pipeline.errors import InputError
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.period_run import (
    PeriodRun,
    choose_start,
    evaluated_digest,
    planning_window,
    replayed_orders,
)
from slotting_pipeline.settings import Settings
from slotting_pipeline.storage.store import Store
from slotting_pipeline.warehouse.site import Site


def stored_site(store: Store, settings: Settings) -> Site:
    if store.input("input_files").is_empty():
        raise InputError("The site's inputs have not been read yet. Materialise them first, or use `slotting run`.")
    return Site(settings, store.input("skus"), store.input("locations"))


def stored_run(store: Store, settings: Settings, period: Period) -> PeriodRun:
    site, monthly = stored_site(store, settings), store.input("monthly_demand")
    orders, earlier = store.orders(orders_needed(monthly, period)), store.plan_before(period.start)
    return PeriodRun(site, period, orders, monthly, store.input("current_layout"), earlier, store.input("input_files"))


def is_up_to_date(store: Store, settings: Settings, period: Period) -> bool:
    """Whether planning the period again would give what is stored."""
    stored = store.issued("plan_provenance", period.start)
    return not stored.is_empty() and stored.equals(stored_run(store, settings, period).provenance())


def out_of_line(store: Store, settings: Settings) -> list[Period]:
    """Stored periods that today's calendar does not have."""
    calendar = settings.periods
    return [p for p in store.periods() if p.start < calendar.first or period_around(calendar, p.start) != p]


def stale_after(store: Store, settings: Settings, day: date) -> list[Period]:
    """The later periods from the first one that no longer starts from the layout that it was planned from."""
    later, current = [period for period in store.periods() if period.start > day], store.input("current_layout")
    for at, period in enumerate(later):
        start = choose_start(settings, period, current, store.plan_before(period.start), Journal())
        if start.sha256 != store.issued("plan_provenance", period.start)["start_sha256"].item():
            return later[at:]
    return []


def outdated_evaluations(store: Store, settings: Settings) -> list[Period]:
    """The periods whose replayed inputs have changed."""
    site, outdated = stored_site(store, settings), []
    for period in sorted(set(store.periods()) - set(out_of_line(store, settings))):
        provenance = store.issued("plan_provenance", period.start)
        # Not the year of history that planning needs, since Dagster gives a sensor only a minute.
        span = Period(planning_window(provenance).start, period.end)
        orders, _ = replayed_orders(store.orders(span), period, provenance)
        digest = evaluated_digest(site, orders)
        # Users drop old order files; the evaluation that was made from them then stays.
        if not orders.is_empty() and digest != store.issued("evaluated_inputs", period.start)["digest"].item():
            outdated.append(period)
    return outdated
