"""What all schemas share."""

from functools import cache
from typing import Any

import pandera.polars as pa
import polars as pl


class Table(pa.DataFrameModel):
    class Config:
        strict = True

    @classmethod
    def key_columns(cls) -> list[str]:
        """Returns the columns that tell its rows apart. In a period's table, they do so within the period."""
        schema = cls.to_schema()
        return list(schema.unique or (name for name, column in schema.columns.items() if column.unique))

    @classmethod
    def dtypes(cls) -> dict[str, Any]:
        return dict(_dtypes_of(cls))

    @classmethod
    def conform(cls, frame: pl.DataFrame) -> pl.DataFrame:
        """The schema's columns, in its order and with its types."""
        dtypes = cls.dtypes()
        if frame.columns == list(dtypes) and frame.dtypes == list(dtypes.values()):
            return frame
        return frame.select(pl.col(name).cast(dtype) for name, dtype in dtypes.items())

    @classmethod
    def from_rows(cls, rows: list[Any]) -> pl.DataFrame:
        return pl.DataFrame(rows, schema=cls.dtypes(), orient="row")

    @classmethod
    def from_dicts(cls, rows: list[dict[str, Any]]) -> pl.DataFrame:
        """A column that a row lacks is null there."""
        return pl.DataFrame(rows, schema=cls.dtypes())


@cache
def _dtypes_of(table: type[Table]) -> dict[str, Any]:
    return {name: column.dtype.type for name, column in table.to_schema().columns.items()}


class OneRow(Table):
    """A table that needs no key, since it has at most one row."""

    @pa.dataframe_check
    @classmethod
    def has_at_most_one_row(cls, data: pa.PolarsData) -> pl.LazyFrame:
        return data.lazyframe.select(pl.int_range(pl.len()) == 0)
