"""How often a SKU would run dry in a day, where every line passes through positions that are refilled when empty.

Nothing then depends on the sizes of its lines or on what the day before left, so `stock_model.py` is not needed.
"""

import numpy as np

from slotting_pipeline.search.stock_table import CAPACITIES, COLUMNS, column_of, demand_levels


def urgent_refill_table(sku: np.ndarray, cases: np.ndarray, weight: np.ndarray, skus: int, spread: float) -> np.ndarray:
    """Returns the expected urgent refills by SKU and capacity.

    The arrays have an entry for each SKU and day with demand; `weight` is how often such a day comes in a period.
    """
    cell = sku * COLUMNS + column_of(cases - 0.5)
    days = np.bincount(cell, weight * (cases > 1), skus * COLUMNS).reshape(skus, COLUMNS)
    refills = np.floor(CAPACITIES[:, None, None] * demand_levels(spread) / CAPACITIES[:, None]).mean(axis=2)
    # Not a matrix product, whose rounding can follow the number of cores.
    return np.einsum("sd,dc->sc", days, refills).astype(np.float32)
