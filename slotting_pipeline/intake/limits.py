"""Bounds far above real use. Past them a file is refused before it can exhaust time or memory."""

from slotting_pipeline.errors import InputError

UNPACKED_BYTES = 2 * 2**30
ROWS = 50_000_000
COLUMNS = 1_000
SHEET_CELLS = 50_000_000
SKUS = 200_000
LOCATIONS = 200_000
DATE_SPAN_YEARS = 30


def require_at_most(file: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{file} has more than {limit:,} {what}, which is the limit. Split it, or export less.")
