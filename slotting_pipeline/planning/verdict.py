"""The answer that a manager wants first."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from slotting_pipeline.demand.months import DAYS_IN_A_MONTH, calendar_months
from slotting_pipeline.floor.level_changes import NEW_LEVELS
from slotting_pipeline.schemas.inputs import STAGING
from slotting_pipeline.schemas.plans import Stages
from slotting_pipeline.settings import Settings
from slotting_pipeline.travel.cost import hourly_usd, saving_pct
from slotting_pipeline.travel.evaluation import headline

POINTS_OF_THE_CURVE = 1000


@dataclass(frozen=True)
class Verdict:
    """Savings are on the lines that both layouts can serve."""

    base: str
    """The current layout, or for an empty building the best baseline. Without either, the plan itself."""
    base_hours: float
    plan_hours: float
    base_m: float
    plan_m: float
    months: float
    """That the replayed orders stand for."""
    hourly_usd: float
    gap_to_routed_hours: float | None
    moves: int
    forced_steps: int
    beam_changes: int
    work_hours: float
    """Of all the steps."""
    handling_hours: float | None
    """None in an evaluation of an earlier format."""
    levels_saved_hours: float
    """The part of the saving that new minimums and maximums give without any move."""
    crew_hours_per_week: float | None
    saved_by_stage: tuple[tuple[float, float], ...]
    """After each stage: the crew's hours so far, and the hours saved. Without any, the saving grows evenly."""

    @property
    def saved_hours(self) -> float:
        return self.base_hours - self.plan_hours

    @property
    def saved_pct(self) -> float:
        return saving_pct(self.plan_hours, self.base_hours)

    @property
    def saved_pct_of_all_picking(self) -> float | None:
        """With the handling, which no layout changes."""
        if self.handling_hours is None:
            return None
        return saving_pct(self.plan_hours + self.handling_hours, self.base_hours + self.handling_hours)

    @property
    def travel_saved_pct(self) -> float:
        return saving_pct(self.plan_m, self.base_m)

    @property
    def monthly_saved_m(self) -> float:
        return (self.base_m - self.plan_m) / self.months

    @property
    def monthly_saved_hours(self) -> float:
        return self.saved_hours / self.months

    @property
    def monthly_saved_usd(self) -> float:
        return self.monthly_saved_hours * self.hourly_usd

    @property
    def work_usd(self) -> float:
        return self.work_hours * self.hourly_usd

    @property
    def payback_days(self) -> float | None:
        """Calendar days, from what the steps themselves save. None where nothing is moved, or they save nothing.

        With the crew's hours in a week, the days count from the first step. Otherwise all is taken to be done at once.
        """
        steps_saved_hours = self.saved_hours - self.levels_saved_hours
        if self.base != "current" or not self.work_hours or steps_saved_hours <= 0:
            return None
        if self.crew_hours_per_week is None:
            return self.work_hours / (steps_saved_hours / self.months) * DAYS_IN_A_MONTH
        days, saved_hours = self.saved_by_day()
        owed_hours = self.work_hours - saved_hours[-1]
        if owed_hours > 0:
            return float(days[-1] + owed_hours / (steps_saved_hours / self.months) * DAYS_IN_A_MONTH)
        return float(days[np.flatnonzero(saved_hours < self.work_hours)[-1] + 1])

    @property
    def work_weeks(self) -> float | None:
        return self.crew_hours_per_week and self.work_hours / self.crew_hours_per_week

    def saved_by_day(self) -> tuple[np.ndarray, np.ndarray]:
        """Returns days from the first step to the last, and the hours that the steps have saved in all by each."""
        stages = self.saved_by_stage or ((self.work_hours, self.saved_hours),)
        crew_hours, saved_hours = np.array([(0, self.levels_saved_hours), *stages]).T
        spent = np.linspace(0, self.work_hours, POINTS_OF_THE_CURVE)
        a_day = (np.interp(spent, crew_hours, saved_hours) - self.levels_saved_hours) / (self.months * DAYS_IN_A_MONTH)
        days = np.linspace(0, 7 * (self.work_weeks or 0), POINTS_OF_THE_CURVE)
        return days, np.r_[0, np.cumsum(np.diff(days) * (a_day[1:] + a_day[:-1]) / 2)]


def verdict_of(
    evaluations: pl.DataFrame, moves: pl.DataFrame, settings: Settings, stages: pl.DataFrame | None = None
) -> Verdict:
    moves = lasting_steps(moves)
    stages = Stages.from_rows([]) if stages is None else stages.drop_nulls("hours_saved")
    figures = headline(evaluations)
    plan = figures["plan"]
    routed = figures.get("routed")
    # Format 1 stored neither labour nor comparisons, so its plans are judged by their driving.
    base = figures.get(plan["compared_with"] or ("current" if "current" in figures else plan["best_baseline"]), plan)
    is_compared = plan["compared_with"] is not None
    hours = "hours" if plan["labour_hours"] is None else "labour_hours"
    return Verdict(
        base["scenario"],
        plan["compared_base_hours"] if is_compared else base[hours],
        plan["compared_hours"] if is_compared else plan[hours],
        plan["compared_base_m"] if is_compared else base["total_m"],
        plan["compared_m"] if is_compared else plan["total_m"],
        plan["months"] or calendar_months(pl.date_range(plan["first_date"], plan["last_date"], eager=True)),
        hourly_usd(settings.cost),
        _gain(routed) - _gain(plan) if routed and is_compared else None,
        int(moves["counted"].sum()),
        forced_steps(moves),
        moves.filter(action="divide").height,
        float(moves["labour_minutes"].sum()) / 60,
        plan["handling_hours"],
        _gain(figures[NEW_LEVELS]) if NEW_LEVELS in figures else 0.0,
        settings.reslot.crew_hours_per_week,
        tuple(stages.select(pl.col("crew_hours").cum_sum(), "hours_saved").rows()),
    )


def _gain(row: dict[str, Any]) -> float:
    return (row["compared_base_hours"] or 0) - (row["compared_hours"] or 0)


def forced_steps(moves: pl.DataFrame) -> int:
    return moves.filter("forced", pl.col("to_location").ne_missing(STAGING)).height


def lasting_steps(moves: pl.DataFrame) -> pl.DataFrame:
    """Returns the steps but those of promotions, which are taken back again."""
    return moves.filter(pl.col("due_date").is_null())


def open_steps(moves: pl.DataFrame) -> pl.DataFrame:
    return moves.filter(~pl.col("done"))
