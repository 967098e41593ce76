"""A Parquet file's columns as text. One of a type that has no plain text must not spoil the others."""

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from slotting_pipeline.errors import InputError
from slotting_pipeline.intake import limits

_FAILURES = (pl.exceptions.PolarsError, pl.exceptions.PanicException, pa.ArrowException, OSError, ValueError)


def parquet_texts(file: str, content: bytes) -> tuple[list[str], pl.DataFrame]:
    """Returns the headers, and the columns under their places."""
    try:
        # A thread of Arrow that still holds the content when the process ends would abort it.
        parquet = pq.ParquetFile(pa.BufferReader(content), pre_buffer=False)
        limits.require_at_most(file, parquet.metadata.num_rows, limits.ROWS, "rows")
        table = parquet.read(use_threads=False)
        table.validate(full=True)  # Neither library checks by itself that text is UTF-8.
        return table.column_names, pl.DataFrame({str(i): _as_text(column) for i, column in enumerate(table.columns)})
    except _FAILURES:
        raise InputError(f"{file}, row 1: the Parquet file is cut off or damaged. Export it again.") from None


def _as_text(column: pa.ChunkedArray) -> pl.Series:
    if isinstance(column.type, pa.BaseExtensionType):
        column = column.cast(column.type.storage_type)
    if pa.types.is_decimal256(column.type) or pa.types.is_float16(column.type):
        column = column.cast(pa.float64())
    if pa.types.is_nested(column.type):
        return pl.repeat(None, len(column), dtype=pl.String, eager=True)
    values = pl.Series(column)
    if values.dtype.is_float():
        return values.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    if values.dtype.is_temporal():
        return values.dt.to_string("iso")
    try:
        return values.cast(pl.String)
    except pl.exceptions.PolarsError:  # Bytes that are no text, such as a UUID.
        return values.bin.encode("hex")
