"""Which locations belong to one bay."""

import polars as pl

BAY = pl.struct(
    "floor",
    "aisle",
    "side",
    "bay",
    pl.col("level").fill_null(1),
    alone=pl.when(pl.col("bay").is_null()).then("location"),
)
"""The same for the locations that share a beam."""
UPRIGHT_BAY = pl.struct("floor", "aisle", "side", "bay", alone=pl.when(pl.col("bay").is_null()).then("location"))
"""The same for the locations of one bay, on all of its levels."""
