"""The track record, as the terminal and the report show it."""

import polars as pl

from slotting_pipeline.errors import hours

HEADERS = ("Plan of", "Estimated saving a month", "Found on its own orders", "Steps carried out")


def shown_track_record(record: pl.DataFrame) -> list[tuple[str, str, str, str]]:
    """Returns the rows of `track_record` in words, or none until a saving has been found."""
    if not record["found_pct"].count():
        return []
    return [
        (
            str(row["plan_period"]),
            _saving(row["estimated_hours_a_month"], row["estimated_pct"]),
            _saving(row["found_hours_a_month"], row["found_pct"]),
            _steps(row["steps_done"], row["steps"]),
        )
        for row in record.iter_rows(named=True)
    ]


def _saving(hours_a_month: float | None, pct: float) -> str:
    return "not known yet" if hours_a_month is None else f"{hours(hours_a_month)} hours ({pct:z.1f}%)"


def _steps(done: int | None, steps: int) -> str:
    if not steps:
        return "it had none"
    return f"assumed: {steps:,} of {steps:,}" if done is None else f"{done:,} of {steps:,}"
