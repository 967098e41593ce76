"""Tables for kernels, as NumPy record arrays. A row lies together in memory, and a kernel names its fields."""

from typing import Any

import numpy as np

Record = Any
"""One row, inside a kernel."""


def record_type(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


def records(dtype: np.dtype, shape: int | tuple[int, ...], **columns: Any) -> np.ndarray:
    """Returns a table with these columns, and zeros in the others."""
    table = np.zeros(shape, dtype)
    for name, values in columns.items():
        table[name] = values
    return table
