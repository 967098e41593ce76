"""The warning that a check of plausibility gives."""

from slotting_pipeline.errors import Answer
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Input, PlausibilityCheck


def confirmation(check: PlausibilityCheck, meaning: str = "all is as it should be") -> Answer:
    return Answer(meaning, "input", "confirmed", check)


def implausible(check: PlausibilityCheck, text: str, options: Input, journal: Journal) -> None:
    """Puts the text beside the headline and fails the check, unless the user has confirmed what it found."""
    if check not in options.confirmed:
        journal.caution(f"{text} {confirmation(check).as_advice}", check)
