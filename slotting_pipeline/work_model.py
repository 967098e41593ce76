"""How a site works, as one value. The search and the replay both take it, and both give hours by cause."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from slotting_pipeline.settings import Batching, RefillPolicy, Settings


class Rates(NamedTuple):
    """The seconds that one unit of each cause of labour takes."""

    travel: float
    """For a metre."""
    refill: float
    urgent: float
    """On top of the refill."""
    reach: float
    waiting: float
    """These two are counted in seconds already, so their rate is 1."""
    opening: float
    reserve: float
    """For a pick in the reserve, with its trip."""

    def hours_each(self, cause: str) -> float:
        return getattr(self, cause) / 3600


class Cause(NamedTuple):
    """How the outputs speak of a cause."""

    title: str
    rests_on: str
    """A format string. It may use `labour`, which is that section of the settings, `speed` and `case_seconds`."""
    to_time: str
    """What to take a stopwatch to."""
    settings: tuple[str, ...]
    """Those that hold the result."""


CAUSES = {
    "travel": Cause("Travel", "a speed of {speed}", "a trip of known length", ("cost.speed_km_h",)),
    "refill": Cause("Refills", "{labour.refill_minutes:g} min each", "a refill", ("labour.refill_minutes",)),
    "urgent": Cause(
        "Urgent refills",
        "{labour.urgent_refill_minutes:g} min more when a product runs out",
        "the delay when a product runs out",
        ("labour.urgent_refill_minutes",),
    ),
    "reach": Cause(
        "Reaching",
        "{labour.low_seconds:g} s low, {labour.high_seconds:g} s high, {labour.ladder_seconds:g} s by ladder",
        "a low, a high and a ladder pick",
        ("labour.low_seconds", "labour.high_seconds", "labour.ladder_seconds"),
    ),
    "waiting": Cause(
        "Waiting",
        "{labour.line_seconds:g} s a line and {case_seconds:g} s a case",
        "the picking of a line",
        ("labour.line_seconds", "labour.case_seconds"),
    ),
    "opening": Cause(
        "Opening cases", "{labour.open_case_seconds:g} s each", "the opening of a case", ("labour.open_case_seconds",)
    ),
    "reserve": Cause(
        "Picks from the reserve",
        "{labour.reserve_pick_minutes:g} min each",
        "a pick from the reserve",
        ("labour.reserve_pick_minutes",),
    ),
}
"""By the fields of `Rates`."""


@dataclass(frozen=True)
class WorkModel:
    rates: Rates
    refill_policy: RefillPolicy
    min_share: float
    """The minimum of a position that has none of its own, as a share of what it holds."""
    from_reserve: bool
    """Whether whole pallets, and lines that are too large for their SKU's positions, are picked in the reserve."""
    by_zone: bool
    """Whether each storage zone has tours of its own."""
    batching: Batching
    """How the orders that share a cart are chosen."""

    def only(self, cause: str) -> "WorkModel":
        """Returns the model in which the same work is done, but only that cause takes any time."""
        others = {other: 0.0 for other in Rates._fields if other != cause}
        return replace(self, rates=self.rates._replace(**others))


def work_model(settings: Settings) -> WorkModel:
    labour = settings.labour
    refill = settings.refill
    picking = settings.picking
    rates = Rates(
        travel=3.6 / settings.cost.speed_km_h,
        refill=60.0 * labour.refill_minutes,
        urgent=60.0 * labour.urgent_refill_minutes,
        reach=1.0,
        waiting=1.0,
        opening=float(labour.open_case_seconds),
        reserve=60.0 * labour.reserve_pick_minutes,
    )
    return WorkModel(rates, refill.policy, refill.min_share, picking.from_reserve, picking.by_zone, picking.batching)
