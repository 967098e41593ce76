"""What a saving rests on: its causes, and how far it would move if their assumed times were wrong."""

from typing import NamedTuple

from slotting_pipeline.outputs.verdict import Verdict
from slotting_pipeline.outputs.wording import Units, hours
from slotting_pipeline.settings import Settings

ERROR_SHARE = 0.5
SECOND_CAUSE_SHARE = 0.2
"""Of the largest cause. A smaller one is not worth timing."""


class Cause(NamedTuple):
    name: str
    hours_a_month: float
    rests_on: str
    to_time: str
    """What to take a stopwatch to, with its setting."""


def causes(verdict: Verdict, settings: Settings) -> list[Cause]:
    """Returns those that add or save any time, the largest first."""
    labour = settings.labour
    speed = Units(settings.report).speed(settings.cost.speed_km_h)
    described = {
        "travel": ("Travel", f"a speed of {speed}", "a trip of known length (cost.speed_km_h)"),
        "refill": ("Refills", f"{labour.refill_minutes:g} min each", "a refill (labour.refill_minutes)"),
        "urgent": (
            "Urgent refills",
            f"{labour.urgent_refill_minutes:g} min more each",
            "the delay when a SKU runs out (labour.urgent_refill_minutes)",
        ),
        "reach": (
            "Reaching",
            f"{labour.low_seconds:g} s low, {labour.high_seconds:g} s high, {labour.ladder_seconds:g} s by ladder",
            "a low, a high and a ladder pick (labour.low_seconds, high_seconds and ladder_seconds)",
        ),
        "waiting": (
            "Waiting",
            f"{labour.line_seconds:g} s a line and {settings.case_seconds:g} s a case",
            "the picking of a line (labour.line_seconds and case_seconds)",
        ),
        "opening": (
            "Opening cases",
            f"{labour.open_case_seconds:g} s each",
            "the opening of a case (labour.open_case_seconds)",
        ),
    }
    found = [
        Cause(name, saved / verdict.months, rests_on, to_time)
        for key, (name, rests_on, to_time) in described.items()
        if (saved := verdict.saved_by_cause.get(key))
    ]
    return sorted(found, key=lambda cause: -abs(cause.hours_a_month))


def saving_range(found: list[Cause]) -> tuple[float, float]:
    """Returns the hours a month if every assumed time is wrong by ERROR_SHARE: all against the plan, and all for it."""
    saved = sum(cause.hours_a_month for cause in found)
    error = ERROR_SHARE * sum(abs(cause.hours_a_month) for cause in found)
    return saved - error, saved + error


def how_sure(found: list[Cause]) -> str:
    """Returns two sentences, or nothing where the plan changes nothing."""
    if not found:
        return ""
    low, high = saving_range(found)
    largest = abs(found[0].hours_a_month)
    worth_timing = [cause.to_time for cause in found[:2] if abs(cause.hours_a_month) >= SECOND_CAUSE_SHARE * largest]
    return (
        f"If that work really takes up to 50% less or more time, the plan saves between {hours(low)} and "
        f"{hours(high)} hours a month. To narrow that, take a stopwatch to {' and to '.join(worth_timing)}."
    )
