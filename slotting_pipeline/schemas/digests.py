"""Digests of tables that stay the same under any version of Polars or DuckDB, whose own hashes do not."""

import hashlib

import numpy as np
import polars as pl

_NULL = 0x5BD1E9955BD1E995
_ODD_FACTOR = np.uint64(0x9E3779B97F4A7C15)


def content_digest(frame: pl.DataFrame) -> str:
    """Returns a text that changes with the rows, but not with their order."""
    rows = np.zeros(frame.height, np.uint64)
    for column in frame:
        rows ^= _as_numbers(column)
        # Mixing after each column keeps values from cancelling out, in a row or between rows.
        for _ in range(2):
            rows *= _ODD_FACTOR
            rows ^= rows >> np.uint64(31)
    return f"{frame.height}-{int(rows.sum()):x}"


def text_digest(*texts: str) -> str:
    return hashlib.sha256("\n".join(texts).encode(errors="replace")).hexdigest()[:32]


def _as_numbers(column: pl.Series) -> np.ndarray:
    if column.dtype == pl.String:
        texts = column.drop_nulls().unique()
        digests = b"".join(hashlib.blake2s(text.encode(), digest_size=8).digest() for text in texts.to_list())
        numbers = pl.Series(np.frombuffer(digests, "<u8"))
        return column.replace_strict(texts, numbers, default=_NULL, return_dtype=pl.UInt64).to_numpy()
    values = column.to_physical().cast(pl.Float64).fill_null(0).to_numpy() + 0.0
    return np.where(column.is_null().to_numpy(), np.uint64(_NULL), values.view(np.uint64))
