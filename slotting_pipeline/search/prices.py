"""What each SKU would add to its tours at each point, with all else where it stands.

Pricing every point at once costs about as much as a few thousand exact swaps, and then lets millions of swaps be
judged by a lookup.
"""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled import inlined, kernel
from slotting_pipeline.search.items import Items
from slotting_pipeline.search.workload import Tours, Workload
from slotting_pipeline.warehouse.layouts import FREE
from slotting_pipeline.warehouse.paths import Paths, distance, ends_m, walk_m

# Whoever takes a point displaces one of about two occupants, and so takes over about half of the detour to it.
DISPLACED_SHARE = 0.5
# Loops run over whole multiples of this, with room to spare in their arrays: a remainder would not be vectorised.
LANES = 32
Origin = tuple[np.float32, np.float32, np.float32, np.float32]


class Prices(NamedTuple):
    """SKU s has a row of sums for the points from `low[s]` up to `high[s]`, with point p at `offset[s] + p`."""

    low: np.ndarray
    high: np.ndarray
    offset: np.ndarray
    sums: np.ndarray
    seen: np.ndarray
    average_sums: np.ndarray
    """By point, over the picks of all SKUs."""
    own_factor: np.ndarray
    average_factor: np.ndarray
    home: np.ndarray
    """By item: the point of another position of its SKU, or FREE."""
    pull: float
    """The price of each metre away from there."""
    grid: np.ndarray
    """By point: rows of x, y and each exit's distance."""


def new_prices(paths: Paths, low: np.ndarray, high: np.ndarray, items: int, pull: float) -> Prices:
    widths = high - low + LANES
    starts = np.cumsum(widths) - widths
    grid = np.pad(np.vstack([paths.x, paths.y, paths.exit_m]), ((0, 0), (0, LANES))).astype(np.float32)
    sums, average_sums = np.zeros(widths.sum(), np.float32), np.zeros(len(paths.x), np.float32)
    seen, own_factor, average_factor = np.zeros((3, len(low)))
    return Prices(
        low, high, starts - low, sums, seen, average_sums, own_factor, average_factor, np.full(items, FREE), pull, grid
    )


def settle(prices: Prices, workload: Workload, prior_share: float) -> None:
    """Sets the factors that turn sums into prices.

    A SKU seen in few tours is priced mostly like the average pick, or its place would follow chance meetings.
    `prior_share` is the share of all picks at which its own tours count for half.
    """
    total = prices.seen.sum()
    if total:
        weight = np.maximum(prices.seen + prior_share * total, 1e-300)
        prices.own_factor[:] = np.where(prices.seen > 0, workload.visits / weight, 0)
        prices.average_factor[:] = (workload.visits - prices.own_factor * prices.seen) / total


@inlined
def tour_price(prices: Prices, sku: int, point: int) -> float:
    if not prices.low[sku] <= point < prices.high[sku]:
        return np.inf
    own = prices.own_factor[sku] * prices.sums[prices.offset[sku] + point]
    return own + prices.average_factor[sku] * prices.average_sums[point]


def tour_prices(prices: Prices, sku: np.ndarray, point: np.ndarray) -> np.ndarray:
    """`tour_price` for arrays."""
    own = prices.own_factor[sku] * prices.sums.take(prices.offset[sku] + point, mode="clip")
    is_priced = (prices.low[sku] <= point) & (point < prices.high[sku])
    return np.where(is_priced, own + prices.average_factor[sku] * prices.average_sums[point], np.inf)


@inlined
def trips_price(paths: Paths, items: Items, item: int, point: int) -> float:
    return items.exit_trips[item] * paths.nearest_exit_m[point] + items.refill_trips[item] * paths.refill_m[point]


@inlined
def apart_price(prices: Prices, paths: Paths, item: int, point: int) -> float:
    return 0.0 if prices.home[item] == FREE else prices.pull * distance(paths, prices.home[item], point)


@kernel
def add_tours(
    prices: Prices,
    paths: Paths,
    tours: Tours,
    items: Items,
    item_point: np.ndarray,
    chosen: np.ndarray,
    weights: np.ndarray,
) -> None:
    count = len(paths.x)
    inserted, own = np.zeros(count + LANES, np.float32), np.zeros(count + LANES, np.float32)
    stops, skus = np.empty(len(item_point) + 1, np.int64), np.empty(len(item_point) + 1, np.int64)
    for k in range(len(chosen)):
        n = sorted_stops(tours, items, item_point, chosen[k], stops, skus)
        if n:
            _add_tour(prices, paths, stops, skus, n, np.float32(weights[k]), inserted, own)


@inlined
def _add_tour(
    prices: Prices,
    paths: Paths,
    stops: np.ndarray,
    skus: np.ndarray,
    n: int,
    weight: np.float32,
    inserted: np.ndarray,
    own: np.ndarray,
) -> None:
    for i in range(n + 1):
        _price_gap(inserted, prices.grid, paths, stops, n, i - 1, i, 0, len(paths.x))
    for i in range(n):
        if (i == 0 or stops[i - 1] < stops[i]) and (i == n - 1 or stops[i] < stops[i + 1]):
            inserted[stops[i]] = DISPLACED_SHARE * detour_m(paths, stops, n, i - 1, stops[i], i + 1)
    _add_scaled(prices.average_sums, inserted, np.float32(weight * n))
    for i in range(n):
        sku = skus[i]
        low, high, offset = prices.low[sku], prices.high[sku], prices.offset[sku]
        _add_scaled(prices.sums[offset + low : offset + low + _padded(high - low)], inserted[low:], weight)
        # Between its neighbours the SKU's own stop is gone, so that stretch is priced anew.
        start, end = _price_gap(own, prices.grid, paths, stops, n, i - 1, i + 1, low, high)
        length = np.int32(end - start)
        row, anew, before = prices.sums[offset + start :], own[start:], inserted[start:]
        for j in range(_padded(int(length))):
            row[j] += (anew[j] - before[j]) * (weight if np.int32(j) < length else np.float32(0))
        prices.seen[sku] += weight


@kernel
def tour_lengths_m(paths: Paths, tours: Tours, items: Items, item_point: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    metres = np.zeros(len(chosen))
    stops, skus = np.empty(len(item_point) + 1, np.int64), np.empty(len(item_point) + 1, np.int64)
    for k in range(len(chosen)):
        n = sorted_stops(tours, items, item_point, chosen[k], stops, skus)
        if n:
            metres[k] = walk_m(paths, stops, 0, n)
    return metres


@inlined
def sorted_stops(
    tours: Tours, items: Items, item_point: np.ndarray, tour: int, stops: np.ndarray, skus: np.ndarray
) -> int:
    n = 0
    for pick in range(tours.start[tour], tours.start[tour + 1]):
        if items.of_pick[pick] != FREE:
            point, at = item_point[items.of_pick[pick]], n
            while at > 0 and stops[at - 1] > point:
                stops[at], skus[at] = stops[at - 1], skus[at - 1]
                at -= 1
            stops[at], skus[at] = point, tours.sku[pick]
            n += 1
    return n


@inlined
def detour_m(paths: Paths, stops: np.ndarray, n: int, before: int, point: int, after: int) -> float:
    """What a stop at `point` adds between `stops[before]` and `stops[after]`. -1 and n stand for the exit."""
    if before < 0 and after >= n:
        return 2 * paths.nearest_exit_m[point]
    if before < 0 or after >= n:
        near, far = (stops[after], stops[n - 1]) if before < 0 else (stops[before], stops[0])
        return ends_m(paths, point, far) + distance(paths, near, point) - ends_m(paths, near, far)
    a, b = stops[before], stops[after]
    return distance(paths, a, point) + distance(paths, b, point) - distance(paths, a, b)


@inlined
def _price_gap(
    out: np.ndarray,
    grid: np.ndarray,
    paths: Paths,
    stops: np.ndarray,
    n: int,
    before: int,
    after: int,
    low: int,
    high: int,
) -> tuple[int, int]:
    """`detour_m` for the gap's points from `low` up to `high`; returns their range, and writes a little past it."""
    start = low if before < 0 else max(low, stops[before])
    end = high if after >= n else min(high, stops[after] + 1)
    gap, xs, ys = out[start : start + _padded(end - start)], grid[0, start:], grid[1, start:]
    if before >= 0 and after < n:
        a, b = _origin(paths, stops[before]), _origin(paths, stops[after])
        saved = np.float32(distance(paths, stops[before], stops[after]))
        for i in range(len(gap)):
            gap[i] = _distance_from(a, xs[i], ys[i]) + _distance_from(b, xs[i], ys[i]) - saved
    elif before < 0 and after >= n:
        for i in range(end - start):
            gap[i] = 2 * paths.nearest_exit_m[start + i]
    else:
        near, far = (stops[after], stops[n - 1]) if before < 0 else (stops[before], stops[0])
        for exit_ in range(len(grid) - 2):
            to_exit, back = grid[2 + exit_, start:], grid[2 + exit_, far]
            for i in range(len(gap)):
                gap[i] = to_exit[i] + back if exit_ == 0 or to_exit[i] + back < gap[i] else gap[i]
        a, saved = _origin(paths, near), np.float32(ends_m(paths, near, far))
        for i in range(len(gap)):
            gap[i] += _distance_from(a, xs[i], ys[i]) - saved
    return start, end


@inlined
def _origin(paths: Paths, point: int) -> Origin:
    x, y, before, after = paths.x[point], paths.y[point], paths.cross_before[point], paths.cross_after[point]
    return np.float32(x), np.float32(y), np.float32(before), np.float32(after)


@inlined
def _distance_from(origin: Origin, to_x: np.float32, to_y: np.float32) -> np.float32:
    """`distance` in single precision, which fits twice as many points into a vector."""
    x, y, before, after = origin
    front, rear = abs(y - before) + abs(to_y - before), abs(y - after) + abs(to_y - after)
    return abs(to_y - y) if to_x == x else abs(to_x - x) + (front if front < rear else rear)


@inlined
def _padded(length: int) -> int:
    return (length + LANES - 1) & -LANES


@inlined
def _add_scaled(out: np.ndarray, values: np.ndarray, weight: np.float32) -> None:
    for i in range(len(out)):
        out[i] += weight * values[i]
