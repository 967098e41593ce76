"""How much of a saving rests on a way of working that few sites have."""

import polars as pl

from slotting_pipeline.errors import hours
from slotting_pipeline.journal import Journal
from slotting_pipeline.work_model import WorkModel

NOTABLE_SHARE = 0.02


def note_of_policy(policy_savings: pl.DataFrame, work: WorkModel, months: float, journal: Journal) -> None:
    """It is for a site that refills when empty, or lets every line pass through a position."""
    assumptions = []
    remedies = []
    policy = work.refill_policy
    if policy == "when_empty":
        assumptions.append("a position is refilled the moment that it is empty")
        remedies.append('refill.policy = "min_max"')
        policy = "min_max"
    if not work.from_reserve:
        assumptions.append("even the largest lines pass through a position")
        remedies.append("picking.from_reserve = true")
    if not assumptions or policy_savings.is_empty():
        return
    saved = {(name, from_reserve): (base - plan) / months for name, from_reserve, base, plan in policy_savings.rows()}
    own = saved[work.refill_policy, work.from_reserve]
    other = saved[policy, True]
    if own <= 0:
        return
    resting_share = min(1 - other / own, 1)
    outcome = f"{hours(other)} hours a month instead of {hours(own)}"
    if abs(resting_share) < NOTABLE_SHARE:
        outcome = "about as much"
    elif resting_share > 0:
        outcome += f", so {resting_share:.0%} of the saving rests on that"
    journal.note(
        f"The count assumes that {', and that '.join(assumptions)}. With {' and '.join(remedies)}, the same plan "
        f"would save {outcome}. If your site works that way, put it in site.toml and plan again.",
        beside_headline=abs(resting_share) >= NOTABLE_SHARE,
    )
