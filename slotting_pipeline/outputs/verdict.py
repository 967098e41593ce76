"""The answer that a manager wants first."""

from dataclasses import dataclass

import polars as pl

from slotting_pipeline.intake.locations import STAGING
from slotting_pipeline.outputs.plan import PlannedPeriod
from slotting_pipeline.travel.cost import hourly_usd, hours, saving_pct


@dataclass(frozen=True)
class Verdict:
    base: str
    """The current layout, or for an empty building the best baseline."""
    saved_m: float
    saved_pct: float
    monthly_saved_m: float
    monthly_saved_hours: float
    monthly_saved_usd: float
    gap_to_routed_m: float
    moves: int
    forced_steps: int
    beam_changes: int
    labour_hours: float


def verdict_of(plan: PlannedPeriod) -> Verdict:
    figures, moves = plan.figures, plan.tables["moves"]
    after = figures["plan"]
    saved_m = after["compared_base_m"] - after["compared_m"]
    rates = plan.site.settings.cost
    monthly_saved_m = saved_m / after["working_days"] * rates.shifts_per_month
    return Verdict(
        after["compared_with"],
        saved_m,
        saving_pct(after["compared_m"], after["compared_base_m"]),
        monthly_saved_m,
        hours(monthly_saved_m, rates),
        hours(monthly_saved_m, rates) * hourly_usd(rates),
        after["total_m"] - figures["routed"]["total_m"],
        int(moves["counted"].sum()),
        forced_steps(moves),
        moves.filter(action="divide").height,
        float(moves["labour_minutes"].sum()) / 60,
    )


def forced_steps(moves: pl.DataFrame) -> int:
    return moves.filter("forced", pl.col("to_location").ne_missing(STAGING)).height
