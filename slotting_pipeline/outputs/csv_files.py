"""CSV that a spreadsheet can open safely."""

import polars as pl

from slotting_pipeline.spreadsheets import FORMULA_START


def csv_bytes(frame: pl.DataFrame) -> bytes:
    """Text that would run as a formula gets an apostrophe in front, which our reader takes off again."""
    texts = pl.col(pl.String).replace("", None).str.replace(f"^({FORMULA_START})", "'${1}")
    return frame.with_columns(texts).write_csv(float_scientific=False).encode()
