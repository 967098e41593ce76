"""What all schemas share."""

from typing import Any

import pandera.polars as pa
import polars as pl


class Table(pa.DataFrameModel):
    class Config:
        strict = True

    @classmethod
    def dtypes(cls) -> dict[str, Any]:
        return {name: column.dtype.type for name, column in cls.to_schema().columns.items()}

    @classmethod
    def conform(cls, frame: pl.DataFrame) -> pl.DataFrame:
        """The schema's columns, in its order and with its types."""
        return frame.select(pl.col(name).cast(dtype) for name, dtype in cls.dtypes().items())

    @classmethod
    def from_rows(cls, rows: list[Any]) -> pl.DataFrame:
        return pl.DataFrame(rows, schema=cls.dtypes(), orient="row")
