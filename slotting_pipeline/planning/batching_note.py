"""What it is worth to put orders that lie near each other on one cart."""

from slotting_pipeline.errors import counted, hours, verb
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Picking

BATCHING_TOPIC = "batching"


def note_of_batching(saved_hours: dict[str, float], picking: Picking, months: float, journal: Journal) -> None:
    """`saved_hours` are by scenario, against the carts that the site has without that."""
    places = {"current": "in the current layout", "plan": "after the plan"}
    savings = ", and ".join(
        f"{hours(max(saved, 0) / months)} hours a month {places[name]}" for name, saved in saved_hours.items()
    )
    known = f"{counted(picking.window_orders, 'order')} {verb(picking.window_orders, 'are')} taken to be known at once"
    if picking.batching == "nearest":
        text = f"Carts are filled with orders that lie near each other, and {known}. That saves {savings}."
    else:
        text = f"If orders that lie near each other shared a cart, that would save about {savings}. For that, {known}."
    journal.note(f"{text} It is no part of what the moves save.", topic=BATCHING_TOPIC)
