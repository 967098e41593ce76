"""A wage that seems to be for an hour, where the setting is for a month."""

from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Cost

LEAST_MONTHLY_WAGE = 100


def warn_of_an_hourly_wage(cost: Cost, journal: Journal) -> None:
    if 0 < cost.wage_usd < LEAST_MONTHLY_WAGE:
        monthly = round(cost.wage_usd * cost.shift_hours * cost.shifts_per_month)
        journal.caution(
            f"A wage of {cost.wage_usd:g} a month is very low, so the money may be wrong. If that is for an hour, set "
            f"cost.wage_usd to {monthly}."
        )
