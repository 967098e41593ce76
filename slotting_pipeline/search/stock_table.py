"""How a SKU's stock would behave in positions of any capacity, as a table that the search looks up."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import inlined
from slotting_pipeline.compiled.records import record_type, records

STEPS_PER_DOUBLING = 4
COLUMNS = 96
CAPACITIES = 2 ** (np.arange(COLUMNS) / STEPS_PER_DOUBLING)
"""The cases that each column of a table stands for."""
TURNS = (1, 2, 4, 16)
"""The number of turns that each row stands for. Where that number makes no difference, a table has one row."""
STOCK = record_type(
    served=np.float32,  # The share of the SKU's lines that its positions serve. The others go to the reserve.
    refill_factor=np.float32,  # Its refills, against those if all its cases passed through and no turn were topped up.
    urgent_refills=np.float32,  # In a period.
)
_NORMAL_QUANTILES = np.array([-1.64, -1.04, -0.67, -0.39, -0.13, 0.13, 0.39, 0.67, 1.04, 1.64])


class StockTable(NamedTuple):
    entries: np.ndarray
    """Of STOCK, by SKU, row and column."""
    min_share: np.ndarray
    """Likewise: the minimum that they rest on, as a share of a turn."""
    units_per_case: np.ndarray
    """By SKU: the units that its demand comes in. It is 1 where only whole cases are ordered."""


class Stock(NamedTuple):
    """An entry for one capacity and number of turns."""

    served: float
    refill_factor: float
    urgent_s: float


def plain_stock_table(urgent_refills: np.ndarray) -> StockTable:
    """Returns that of positions which serve every line and have no minimums. The array is by SKU and column."""
    shape = (len(urgent_refills), 1, COLUMNS)
    entries = records(STOCK, shape, served=1, refill_factor=1, urgent_refills=urgent_refills[:, None])
    return StockTable(entries, np.zeros(shape, np.float16), np.ones(len(entries), np.int64))


def column_of(cases: np.ndarray) -> np.ndarray:
    """Returns the nearest column for each number of cases."""
    return (STEPS_PER_DOUBLING * np.log2(np.maximum(cases, 1))).round().clip(max=COLUMNS - 1).astype(np.int64)


def demand_levels(spread: float) -> np.ndarray:
    """Returns equally likely factors on a day's demand. `spread` is the standard deviation of their logarithm."""
    spread = max(spread, 0.07)  # A day may lie anywhere within its column.
    return np.exp(spread * _NORMAL_QUANTILES - spread**2 / 2)


@inlined
def refills_from_full(emptied: float) -> float:
    """Returns a period's refills, given how many turns it empties. Its last turn is on average half empty."""
    return emptied - 0.5 if emptied > 1 else emptied * emptied / 2


@inlined
def stock_at(rows: np.ndarray, capacity: float, turns: int, urgent_refill_s: float) -> Stock:
    """Looks it up in a SKU's rows of a table."""
    at = min(STEPS_PER_DOUBLING * np.log2(max(capacity, 1.0)), COLUMNS - 1.001)
    if len(rows) == 1 or turns <= 1:
        return _between_columns(rows[0], at, urgent_refill_s)
    row = 1
    while row < len(TURNS) - 1 and TURNS[row] < turns:
        row += 1
    fewer = _between_columns(rows[row - 1], at, urgent_refill_s)
    more = _between_columns(rows[row], at, urgent_refill_s)
    share = (turns - TURNS[row - 1]) / (TURNS[row] - TURNS[row - 1])
    refill_factor = fewer.refill_factor + min(share, 1.0) * (more.refill_factor - fewer.refill_factor)
    # Beyond the last row, a shortfall takes ever more refills, since the turns are ever smaller.
    urgent_s = fewer.urgent_s + share * (more.urgent_s - fewer.urgent_s)
    return Stock(more.served, refill_factor, max(urgent_s, min(fewer.urgent_s, more.urgent_s)))


@inlined
def _between_columns(row: np.ndarray, at: float, urgent_refill_s: float) -> Stock:
    column = int(at)
    share = at - column
    below = row[column]
    above = row[column + 1]
    below_s = below.urgent_refills * np.float32(urgent_refill_s)
    above_s = above.urgent_refills * np.float32(urgent_refill_s)
    return Stock(
        below.served + share * (above.served - below.served),
        below.refill_factor + share * (above.refill_factor - below.refill_factor),
        below_s + share * (above_s - below_s),
    )
