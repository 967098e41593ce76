"""How often a SKU's pick faces would run dry in a day, for any capacity."""

import numpy as np

from slotting_pipeline.compiled import inlined

STEPS_PER_DOUBLING = 4
COLUMNS = 96
"""Column c of a table stands for a capacity of 2 ** (c / STEPS_PER_DOUBLING) cases."""
_NORMAL_QUANTILES = np.array([-1.64, -1.04, -0.67, -0.39, -0.13, 0.13, 0.39, 0.67, 1.04, 1.64])


def urgent_refill_table(sku: np.ndarray, cases: np.ndarray, weight: np.ndarray, skus: int, spread: float) -> np.ndarray:
    """Returns the expected urgent refills by SKU and capacity.

    The arrays have an entry for each SKU and day with demand; `weight` is how often such a day comes in a period.
    """
    column = (STEPS_PER_DOUBLING * np.log2(np.maximum(cases - 0.5, 0.9))).round().clip(0, COLUMNS - 1).astype(np.int64)
    days = np.bincount(sku * COLUMNS + column, weight * (cases > 1), skus * COLUMNS).reshape(skus, COLUMNS)
    sizes = 2 ** (np.arange(COLUMNS) / STEPS_PER_DOUBLING)
    spread = max(spread, 0.07)  # A day may lie anywhere within its column.
    levels = np.exp(spread * _NORMAL_QUANTILES - spread**2 / 2)
    refills = np.floor(sizes[:, None, None] * levels / sizes[:, None]).mean(axis=2)
    # Not a matrix product, whose rounding can follow the number of cores.
    return np.einsum("sd,dc->sc", days, refills).astype(np.float32)


@inlined
def urgent_seconds(row: np.ndarray, capacity: float, refill_s: float) -> float:
    """Returns the time of the urgent refills in a SKU's row of such a table, if each takes `refill_s`."""
    at = min(STEPS_PER_DOUBLING * np.log2(capacity), COLUMNS - 1.001)
    column = int(at)
    below_s = row[column] * np.float32(refill_s)
    above_s = row[column + 1] * np.float32(refill_s)
    return below_s + (at - column) * (above_s - below_s)
