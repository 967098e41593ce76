"""Periods as Dagster partitions."""

from datetime import date, timedelta

import dagster as dg

from slotting_pipeline.demand.periods import DAY, periods_between, today
from slotting_pipeline.settings import Periods


def period_partitions(calendar: Periods, until: date | None = None) -> dg.TimeWindowPartitionsDefinition:
    """Through the coming period, the one that the schedule looks ahead to, and the one that holds `until`."""
    now = today(calendar)
    # Dagster counts from today, even while the first period is still to come.
    from_now = calendar.model_copy(update={"first": now})
    spans = [(now, max(until or now, calendar.first))]
    # A code server runs for months, so the count must also hold on the last day of any period.
    for period in periods_between(from_now, now, now + timedelta(366)):
        spans.append((period.end - DAY, period.end + timedelta(calendar.lead_days)))
    return dg.TimeWindowPartitionsDefinition(
        start=calendar.first.isoformat(),
        cron_schedule=f"0 0 1 {','.join(map(str, calendar.start_months))} *",
        fmt="%Y-%m-%d",
        timezone=calendar.timezone,
        end_offset=max(len(periods_between(from_now, *span)) for span in spans),
    )
