"""Figures and names as people read them, the same on the screen, in the report and in the workbook."""

from typing import Any

BASIS = {"held_out": "orders that the plan never saw", "planning": "planning orders"}
SCENARIO_NAMES = {
    "current": "Current layout",
    "plan": "Plan",
    "routed": "Routed, from empty",
    "frequency": "By frequency",
    "e1": "E1, random in class",
    "e2": "E2, by class",
}


def distance(metres: float) -> str:
    size = abs(metres)
    return f"{metres:,.0f} m" if size < 10_000 else f"{metres / 1000:,.{int(size < 100_000)}f} km"


def hours(value: float) -> str:
    return f"{value:,.{0 if abs(value) >= 1000 else 1 if abs(value) >= 1 else 2}f}"


def kilometres(metres: float) -> str:
    return f"{metres / 1000:,.{1 if metres >= 10_000 else 3}f}"


def money(usd: float) -> str:
    return f"{usd:,.{2 * (abs(usd) < 100)}f} USD"


def percent(share: float | None) -> str:
    return "n/a" if share is None else f"{share:.1%}"


def position(move: dict[str, Any], end: str) -> str:
    """`end` is "from" or "to". The first position goes without saying."""
    location, level = move[f"{end}_location"], move[f"{end}_level"]
    return f"{location} position {level}" if (level or 1) > 1 else location or ""
