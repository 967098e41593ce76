"""Figures and names as people read them, the same on the screen, in the report and in the workbook."""

from slotting_pipeline.errors import counted
from slotting_pipeline.settings import Report

BASIS = {"held_out": "orders that the plan never saw", "planning": "planning orders"}
SCENARIO_NAMES = {
    "current": "Current layout",
    "new_levels": "New minimums, no move",
    "plan": "Plan",
    "routed": "All slotted anew",
    "frequency": "Busiest nearest the exit",
    "e1": "Family zones, mixed",
    "e2": "Family zones, by class",
}
TIME_NAMES = {
    "cost.speed_km_h": "speed",
    "labour.line_seconds": "time for a line",
    "labour.case_seconds": "time for a case",
    "labour.low_seconds": "reach to a low level",
    "labour.high_seconds": "reach to a high level",
    "labour.ladder_seconds": "reach by ladder",
    "labour.open_case_seconds": "opening a case",
    "labour.refill_minutes": "refill time",
}
"""The settings that scans can tell."""
FROM_EMPTY = ("routed", "frequency", "e1", "e2")
"""The layouts that slot the whole building anew, whatever the moves would cost."""


class Units:
    """A site's money and units. `short`, `long` and `weight` name them, and the `_m` and `_kg` give their sizes."""

    def __init__(self, report: Report) -> None:
        self.currency = report.currency
        is_metric = report.units == "metric"
        self.short, self.short_m = ("m", 1.0) if is_metric else ("ft", 0.3048)
        self.long, self.long_m = ("km", 1000.0) if is_metric else ("mi", 1609.344)
        self.weight, self.weight_kg = ("kg", 1.0) if is_metric else ("lb", 0.45359237)
        self._speed = "km/h" if is_metric else "mph"

    def suited_to(self, metres: float) -> tuple[str, float]:
        """Returns the name and the metres of the unit that shows such a distance best."""
        is_short = abs(metres) / self.short_m < 10_000
        return (self.short, self.short_m) if is_short else (self.long, self.long_m)

    def distance(self, metres: float) -> str:
        name, size = self.suited_to(metres)
        return f"{metres / size:,.{int(name == self.long and abs(metres) < 100 * size)}f} {name}"

    def in_long_unit(self, metres: float) -> str:
        """Returns the number alone."""
        return f"{metres / self.long_m:,.{1 if metres >= 10 * self.long_m else 3}f}"

    def speed(self, km_h: float) -> str:
        return f"{km_h * 1000 / self.long_m:.3g} {self._speed}"

    def money(self, amount: float) -> str:
        return f"{amount:,.{2 * (abs(amount) < 100)}f} {self.currency}"


def duration(minutes: float) -> str:
    """Returns a time as a crew says it, such as `1 hour 20 minutes`."""
    whole_hours, rest = divmod(round(minutes), 60)
    parts = [counted(whole_hours, "hour")] * bool(whole_hours) + [counted(rest, "minute")] * bool(rest)
    return " ".join(parts) or "no time"


def percent(share: float | None) -> str:
    return "n/a" if share is None else f"{share:.1%}"
