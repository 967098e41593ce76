"""What each SKU holds in each type of position."""

import numpy as np
import polars as pl


def cases_that_fit(skus: pl.DataFrame, types: pl.DataFrame, sku: np.ndarray, type_: np.ndarray) -> np.ndarray:
    """Returns the cases of one turn, for rows of `skus` and of `types`, whether or not the SKU may stand there.

    The two arrays of rows are broadcast together.
    """
    return np.maximum(1, skus["cases_per_pallet"].to_numpy()[sku] // types["division"].to_numpy()[type_])


def capacity_table(skus: pl.DataFrame, types: pl.DataFrame) -> np.ndarray:
    """Returns the cases of one turn by SKU and type, with 0 where the SKU may not stand."""
    sku, type_ = np.arange(skus.height)[:, None], np.arange(types.height)
    may_stand = types["division"].to_numpy() <= skus["max_division"].to_numpy()[sku]
    return (cases_that_fit(skus, types, sku, type_) * may_stand).astype(np.int32)
