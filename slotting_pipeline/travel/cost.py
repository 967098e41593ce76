"""Operators, trucks, money and the paper's rubric."""

import math

from slotting_pipeline.settings import Cost
from slotting_pipeline.travel.replay import Travel

DISTANCE_WEIGHT = 0.7
COST_WEIGHT = 0.3


def hours(metres: float, cost: Cost) -> float:
    return metres / 1000 / cost.speed_km_h


def operators(peak_day: Travel, cost: Cost) -> int:
    """As the paper counts them, from travel alone. Each activity has its own crew, and each operator a truck."""
    activities = (peak_day.full_pallet_m, peak_day.mixed_pallet_m, peak_day.replenishment_m)
    return sum(math.ceil(round(hours(metres, cost) / cost.shift_hours, 9)) for metres in activities)


def operators_needed(peak_day: Travel, cost: Cost) -> int:
    """Returns the shifts that all of the day's work takes, with the handling."""
    return math.ceil(round((peak_day.labour_hours + peak_day.handling_hours) / cost.shift_hours, 9))


def monthly_usd_per_operator(cost: Cost) -> float:
    """Equation 36 for one operator with a truck."""
    return cost.wage_usd + cost.crane_rent_usd + _monthly_hours(cost) * cost.crane_kw * cost.energy_usd_kwh


def hourly_usd(cost: Cost) -> float:
    return monthly_usd_per_operator(cost) / _monthly_hours(cost)


def _monthly_hours(cost: Cost) -> float:
    return cost.shift_hours * cost.shifts_per_month


def saving_pct(value: float, base: float) -> float:
    return 100 * (base - value) / base if base else 0.0


def rubric_score(distance: float, base_distance: float, cost_usd: float, base_cost_usd: float) -> float:
    """Table 6."""
    marks = _mark(saving_pct(distance, base_distance)), _mark(saving_pct(cost_usd, base_cost_usd))
    return round(DISTANCE_WEIGHT * marks[0] + COST_WEIGHT * marks[1], 2)


def _mark(saving: float) -> int:
    saving = round(saving, 9)
    return 1 + (saving >= 1) + (saving > 5) + (saving > 10)
