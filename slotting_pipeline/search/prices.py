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


def new_prices(low: np.ndarray, high: np.ndarray, points: int, items: int, pull: float) -> Prices:
    ends, count = np.cumsum(high - low), len(low)
    sums = np.zeros(ends[-1], np.float32)
    return Prices(
        low,
        high,
        ends - high,
        sums,
        np.zeros(count),
        np.zeros(points, np.float32),
        np.zeros(count),
        np.zeros(count),
        np.full(items, FREE),
        pull,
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
    x, y = paths.x.astype(np.float32), paths.y.astype(np.float32)
    exit_m = paths.exit_m.astype(np.float32)
    inserted, own = np.empty(count, np.float32), np.empty(count, np.float32)
    stops, skus = np.empty(len(item_point) + 1, np.int64), np.empty(len(item_point) + 1, np.int64)
    for k in range(len(chosen)):
        n = sorted_stops(tours, items, item_point, chosen[k], stops, skus)
        weight = np.float32(weights[k])
        if n == 0:
            continue
        for i in range(n + 1):
            _price_gap(inserted, paths, x, y, exit_m, stops, n, i - 1, i)
        for i in range(n):
            if (i == 0 or stops[i - 1] < stops[i]) and (i == n - 1 or stops[i] < stops[i + 1]):
                inserted[stops[i]] = DISPLACED_SHARE * detour_m(paths, stops, n, i - 1, stops[i], i + 1)
        _add_scaled(prices.average_sums, inserted, np.float32(weight * n))
        for i in range(n):
            sku = skus[i]
            low, high = prices.low[sku], prices.high[sku]
            row = prices.sums[prices.offset[sku] + low : prices.offset[sku] + high]
            # Between its neighbours the SKU's own stop is gone, so that stretch is priced anew.
            start, end = _price_gap(own, paths, x, y, exit_m, stops, n, i - 1, i + 1)
            start, end = min(max(start, low), high), min(max(end, low), high)
            _add_scaled(row[: start - low], inserted[low:start], weight)
            _add_scaled(row[start - low : end - low], own[start:end], weight)
            _add_scaled(row[end - low :], inserted[end:high], weight)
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
    paths: Paths,
    x: np.ndarray,
    y: np.ndarray,
    exit_m: np.ndarray,
    stops: np.ndarray,
    n: int,
    before: int,
    after: int,
) -> tuple[int, int]:
    """`detour_m` for all points of the gap, in loops that the compiler vectorises. Returns their range."""
    start, end = 0 if before < 0 else stops[before], len(out) if after >= n else stops[after] + 1
    gap, xs, ys = out[start:end], x[start:end], y[start:end]
    if before < 0 and after >= n:
        for i in range(len(gap)):
            gap[i] = 2 * paths.nearest_exit_m[i]
    elif before < 0 or after >= n:
        near, far = (stops[after], stops[n - 1]) if before < 0 else (stops[before], stops[0])
        gap[:] = np.inf
        for exit_ in range(len(exit_m)):
            to_exit, back = exit_m[exit_, start:end], exit_m[exit_, far]
            for i in range(len(gap)):
                gap[i] = min(gap[i], to_exit[i] + back)
        _add_distances(gap, paths, near, xs, ys, ends_m(paths, near, far))
    else:
        gap[:] = 0
        _add_distances(gap, paths, stops[before], xs, ys, distance(paths, stops[before], stops[after]))
        _add_distances(gap, paths, stops[after], xs, ys, 0.0)
    return start, end


@inlined
def _add_distances(out: np.ndarray, paths: Paths, origin: int, xs: np.ndarray, ys: np.ndarray, less: float) -> None:
    x, y, saved = np.float32(paths.x[origin]), np.float32(paths.y[origin]), np.float32(less)
    before, after = np.float32(paths.cross_before[origin]), np.float32(paths.cross_after[origin])
    for i in range(len(out)):
        across = abs(xs[i] - x)
        around = min(abs(y - before) + abs(ys[i] - before), abs(y - after) + abs(ys[i] - after))
        out[i] += (abs(ys[i] - y) if across == 0 else across + around) - saved


@inlined
def _add_scaled(out: np.ndarray, values: np.ndarray, weight: np.float32) -> None:
    for i in range(len(out)):
        out[i] += weight * values[i]
