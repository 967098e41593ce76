"""The answer that a manager wants first."""

from dataclasses import dataclass

import polars as pl

from slotting_pipeline.intake.locations import STAGING
from slotting_pipeline.outputs.plan import PlannedPeriod
from slotting_pipeline.travel.cost import saving_pct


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
    before = figures.get("current") or figures[after["best_baseline"]]
    saved_m = before["total_m"] - after["total_m"]
    return Verdict(
        before["scenario"],
        saved_m,
        saving_pct(after["total_m"], before["total_m"]),
        saved_m / after["working_days"] * plan.site.settings.cost.shifts_per_month,
        before["monthly_hours"] - after["monthly_hours"],
        before["monthly_hours_cost_usd"] - after["monthly_hours_cost_usd"],
        after["total_m"] - figures["routed"]["total_m"],
        int(moves["counted"].sum()),
        forced_steps(moves),
        moves.filter(action="divide").height,
        float(moves["labour_minutes"].sum()) / 60,
    )


def forced_steps(moves: pl.DataFrame) -> int:
    return moves.filter("forced", pl.col("to_location").ne_missing(STAGING)).height
