"""What a saving rests on: its causes, and how far it would move if their assumed times were wrong."""

from typing import NamedTuple

from slotting_pipeline.outputs.verdict import Verdict
from slotting_pipeline.outputs.wording import Units, hours
from slotting_pipeline.settings import Settings
from slotting_pipeline.work_model import CAUSES

ERROR_SHARE = 0.5
SECOND_CAUSE_SHARE = 0.2
"""Of the largest cause. A smaller one is not worth timing."""


class Saving(NamedTuple):
    """What the plan saves of one cause of labour."""

    name: str
    hours_a_month: float
    rests_on: str
    to_time: str
    """What to take a stopwatch to, with its setting."""


def causes(verdict: Verdict, settings: Settings) -> list[Saving]:
    """Returns those that add or save any time, the largest first."""
    speed = Units(settings.report).speed(settings.cost.speed_km_h)
    values = {"labour": settings.labour, "speed": speed, "case_seconds": settings.case_seconds}
    found = [
        Saving(cause.title, saved / verdict.months, cause.rests_on.format(**values), cause.to_time)
        for name, cause in CAUSES.items()
        if (saved := verdict.saved_by_cause.get(name))
    ]
    return sorted(found, key=lambda cause: -abs(cause.hours_a_month))


def saving_range(found: list[Saving]) -> tuple[float, float]:
    """Returns the hours a month if every assumed time is wrong by ERROR_SHARE: all against the plan, and all for it."""
    saved = sum(cause.hours_a_month for cause in found)
    error = ERROR_SHARE * sum(abs(cause.hours_a_month) for cause in found)
    return saved - error, saved + error


def how_sure(found: list[Saving]) -> str:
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
