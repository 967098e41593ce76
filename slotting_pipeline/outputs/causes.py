"""What a saving rests on: its causes, and how far it would move if the assumptions were wrong."""

from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from slotting_pipeline.errors import hours
from slotting_pipeline.outputs.wording import Units
from slotting_pipeline.settings import Settings
from slotting_pipeline.work_model import CAUSES, Cause

ERROR_SHARE = 0.5
SECOND_CAUSE_SHARE = 0.2
"""Of the largest cause. A smaller one is not worth timing."""
_POLICY_NAMES = {
    "when_empty": "Refills when a position is empty",
    "min_max": "Refills by minimum levels",
    "for_orders": "Refills for the day's orders",
}


class Saving(NamedTuple):
    """What the plan saves of one cause of labour."""

    name: str
    hours_a_month: float
    rests_on: str
    to_time: str | None
    """What to take a stopwatch to. None where they were fitted."""


class OtherWay(NamedTuple):
    """What the plan would save if the site worked in another way than the settings say."""

    name: str
    hours_a_month: float


@dataclass(frozen=True)
class Sensitivity:
    causes: list[Saving]
    """Those that add or save any time, the largest first."""
    other_ways: list[OtherWay]

    @property
    def with_wrong_times(self) -> tuple[float, float]:
        """The hours a month if every assumed time is wrong by ERROR_SHARE: all against the plan, and all for it."""
        saved = sum(cause.hours_a_month for cause in self.causes)
        error = ERROR_SHARE * sum(abs(cause.hours_a_month) for cause in self.causes)
        return saved - error, saved + error

    @property
    def saving_range(self) -> tuple[float, float]:
        """It covers wrong times, and each other way of working."""
        savings = [*self.with_wrong_times, *(way.hours_a_month for way in self.other_ways)]
        return min(savings), max(savings)

    @property
    def how_sure(self) -> str:
        """Two sentences, or nothing where the plan changes nothing."""
        if not self.causes:
            return ""
        low, high = self.saving_range
        least_hours = SECOND_CAUSE_SHARE * abs(self.causes[0].hours_a_month)
        largest = [cause for cause in self.causes[:2] if abs(cause.hours_a_month) >= least_hours]
        worth_timing = " and to ".join(cause.to_time for cause in largest if cause.to_time)
        text = (
            "If that work really takes up to 50% less or more time, or positions are refilled in another way, the "
            f"plan saves between {hours(low)} and {hours(high)} hours a month."
        )
        return f"{text} To narrow that, take a stopwatch to {worth_timing}." if worth_timing else text


def rests_on(cause: Cause, settings: Settings) -> str:
    """Returns the time or the speed that is assumed for it, in words."""
    speed = Units(settings.report).speed(settings.cost.speed_km_h)
    text = cause.rests_on.format(labour=settings.labour, speed=speed, case_seconds=settings.case_seconds)
    return f"{text}, fitted to your scans" if _is_fitted(cause, settings) else text


def _is_fitted(cause: Cause, settings: Settings) -> bool:
    return set(cause.settings) <= set(settings.fitted)


def _to_time(cause: Cause, settings: Settings) -> str | None:
    return None if _is_fitted(cause, settings) else cause.to_time


def sensitivity(
    labour_by_cause: pl.DataFrame, policy_savings: pl.DataFrame, months: float, settings: Settings
) -> Sensitivity:
    """`months` are those that the replayed orders stand for."""
    saved = dict(labour_by_cause.filter(scenario="plan").drop_nulls()["cause", "saved_hours"].rows())
    causes = [
        Saving(cause.title, saved[name] / months, rests_on(cause, settings), _to_time(cause, settings))
        for name, cause in CAUSES.items()
        if saved.get(name)
    ]
    if not causes:
        return Sensitivity([], [])
    other_ways = [OtherWay("Every refill comes in time", (sum(saved.values()) - saved["urgent"]) / months)]
    for policy, from_reserve, base_hours, plan_hours in policy_savings.rows():
        adds_reserve = from_reserve != settings.picking.from_reserve
        if adds_reserve or policy != settings.refill.policy:
            name = _POLICY_NAMES[policy] + ", large lines from the reserve" * adds_reserve
            other_ways.append(OtherWay(name, (base_hours - plan_hours) / months))
    return Sensitivity(sorted(causes, key=lambda cause: -abs(cause.hours_a_month)), other_ways)
