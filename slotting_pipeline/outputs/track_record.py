"""The track record, as the terminal and the report show it."""

from typing import Any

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


def proofs_by_clock(record: pl.DataFrame) -> list[str]:
    """Returns what the scans show of each plan in `track_record`. There is nothing to say of a site without scans."""
    rows = record.filter(pl.col("clock_note").is_not_null() | pl.col("clock_saved_pct").is_not_null())
    return [f"The plan of {row['plan_period']}, by the clock: {_proof(row)}" for row in rows.iter_rows(named=True)]


def _proof(row: dict[str, Any]) -> str:
    if note := row["clock_note"]:
        return note[0].lower() + note[1:]
    saved, low, high, predicted = (
        row[name] for name in ("clock_saved_pct", "clock_low_pct", "clock_high_pct", "predicted_saved_pct")
    )
    prediction = f"The model predicted {_less_or_more(predicted)} for those days."
    between = f"between {_less_or_more(low)} and {_less_or_more(high)}"
    if low > 0 or high < 0:
        return f"picking tours take {_less_or_more(saved)} time, {between}. {prediction}"
    verdict = "it is too early to tell" if low <= predicted <= high else "no change shows"
    return f"{verdict}. Picking tours take {between} time. {prediction}"


def _less_or_more(saved_pct: float) -> str:
    return f"{abs(saved_pct):.1f}% {'less' if saved_pct >= 0 else 'more'}"
