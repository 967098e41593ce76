"""Periods as Dagster partitions."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import dagster as dg

from slotting_pipeline.demand.periods import period_around, periods_between
from slotting_pipeline.settings import Periods


def today(calendar: Periods) -> date:
    return datetime.now(ZoneInfo(calendar.timezone)).date()


def period_partitions(calendar: Periods, until: date | None = None) -> dg.TimeWindowPartitionsDefinition:
    """Through the coming period, the one that the schedule looks ahead to, and the one that holds `until`."""
    now = today(calendar)
    horizon = max(period_around(calendar, now).end, now + timedelta(calendar.lead_days), until or now, calendar.first)
    return dg.TimeWindowPartitionsDefinition(
        start=calendar.first.isoformat(),
        cron_schedule=f"0 0 1 {','.join(map(str, calendar.start_months))} *",
        fmt="%Y-%m-%d",
        timezone=calendar.timezone,
        # Dagster counts from today, even while the first period is still to come.
        end_offset=len(periods_between(calendar.model_copy(update={"first": now}), now, horizon)),
    )
