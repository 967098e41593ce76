"""Carts of orders that lie near each other in a layout."""

import hashlib
import math
import os
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from slotting_pipeline.compiled.records import records
from slotting_pipeline.travel.cart_search import ORDER, SEEN, STOP, Batches, Limits, improve_carts
from slotting_pipeline.travel.carts import FULL, case_shares, fill_carts
from slotting_pipeline.travel.loads import Loads, tour_starts
from slotting_pipeline.travel.routing import has_exact_router, optimal_tours_m, sweep_of
from slotting_pipeline.travel.stop_order import MOST_STOPS_PROVEN, new_trips
from slotting_pipeline.warehouse.building import Building
from slotting_pipeline.warehouse.site import Site

FEWEST_SHORTEST_TOURS = 400
"""For each order. Where fewer can be afforded, more tries with tours in walk order do better."""
SHORTEST_TOURS_WORK = 3
"""A search with shortest tours may do so many times the work, since each of its tries takes far longer."""
MOST_ORDERS_PARTITIONED = 300
MOST_ORDERS_A_CART_PARTITIONED = 4.5
"""Choosing among the carts that were seen takes seconds. It pays where carts are small, and hard to fill."""
MOMENTS_SEEN = 8000


class Effort(NamedTuple):
    """It is counted and not timed, so that every machine finds the same carts."""

    least_tries: int
    """For each order."""
    work: float
    """If the orders are few, they get more tries, until their tours have passed about so many stops in all."""


THOROUGH = Effort(least_tries=150, work=4e8)
"""For pick lists, and for the figures of a whole layout."""
QUICK = Effort(least_tries=25, work=1)
"""For the many layouts that are only compared with each other."""
_KNOWN_CARTS = WeakKeyDictionary[Building, dict[bytes, np.ndarray]]()


def with_nearest_carts(site: Site, loads: Loads, line: np.ndarray, position: np.ndarray, effort: Effort) -> Loads:
    """`loads` are on carts that were filled in turn. The other two arrays are by pick.

    An order that overfills a cart alone keeps the carts that it has.
    """
    if not len(line):
        return loads
    if effort == QUICK:
        return loads._replace(batch=_nearest_carts(site, loads, line, position, effort))
    # The headline, the options and the track record all ask for the carts of the same few layouts.
    known = _KNOWN_CARTS.setdefault(site.building, {})
    settings = site.settings
    key = hashlib.sha256(repr((effort, settings.picking, settings.travel, settings.rules, settings.search)).encode())
    for column in (*loads, *case_shares(site), line, site.positions.location[position]):
        key.update(column.tobytes())
    if key.digest() not in known:
        known[key.digest()] = _nearest_carts(site, loads, line, position, effort).astype(np.int32)
    return loads._replace(batch=known[key.digest()].astype(np.int64))


def _nearest_carts(site: Site, loads: Loads, line: np.ndarray, position: np.ndarray, effort: Effort) -> np.ndarray:
    """Returns each line's cart."""
    order, window, shares = _orders_in_windows(site, loads)
    is_free = shares.max(axis=0) <= FULL
    picking = site.settings.picking
    free = np.flatnonzero(is_free)
    in_turn = fill_carts(window[free], free, np.ascontiguousarray(shares[:, free]), picking.orders_per_tour)
    is_chosen = is_free[order[line]]
    order_of_pick = (np.cumsum(is_free) - 1)[order[line[is_chosen]]]
    carts = np.zeros(len(window), np.int64)
    if len(order_of_pick):
        search = _CartSearch(site, window[free], shares[:, free], order_of_pick, position[is_chosen])
        carts[free] = search.best_carts(in_turn, effort)
    else:
        carts[free] = in_turn - in_turn[np.searchsorted(window[free], window[free])]
    # Carts are numbered window by window, so that the pickers take them in that order.
    number = np.where(is_free[order], carts[order], len(window) + loads.batch)
    _, cart = np.unique(window[order] * (number.max() + 1) + number, return_inverse=True)
    return cart


def _orders_in_windows(site: Site, loads: Loads) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns each line's order, each order's window, and its shares of a cart. A load is an order in each wave."""
    _, wave = np.unique(loads.day * 2**32 + loads.wave, return_inverse=True)
    _, first_line, order = np.unique(wave * (loads.load.max() + 1) + loads.load, return_index=True, return_inverse=True)
    wave = wave[first_line]
    turn = np.arange(len(wave)) - np.searchsorted(wave, wave)
    window = np.cumsum(turn % site.settings.picking.window_orders == 0) - 1
    shares = np.stack([np.bincount(order, share[loads.sku] * loads.cases) for share in case_shares(site)])
    return order, window, shares


class _CartSearch:
    def __init__(
        self, site: Site, window: np.ndarray, shares: np.ndarray, order_of_pick: np.ndarray, position: np.ndarray
    ) -> None:
        """`window` and `shares` are by order."""
        self._site = site
        self._window = window
        self._shares = shares
        by_order = np.argsort(order_of_pick, kind="stable")
        self._order_of_pick = order_of_pick[by_order]
        self._point = site.positions.point[position[by_order]]
        self._zone = site.positions.zone[position[by_order]] * site.work.by_zone
        self._start = tour_starts(window)

    def best_carts(self, in_turn: np.ndarray, effort: Effort) -> np.ndarray:
        """Returns each order's cart, numbered within its window."""
        settings = self._site.settings
        picking = settings.picking
        stops = len(self._point) / (in_turn[-1] + 1)
        carts = in_turn - np.repeat(in_turn[self._start[:-1]], np.diff(self._start))
        orders = int(np.diff(self._start).max())
        most_tries = max(500, orders**3 // 4)
        limits = Limits(effort.least_tries, most_tries, effort.work / len(carts), 10 + stops, settings.search.seed)
        is_partitioned = (
            effort != QUICK
            and bool(picking.cart_kg or picking.cart_litres)
            and len(carts) <= min(MOST_ORDERS_PARTITIONED, MOST_ORDERS_A_CART_PARTITIONED * (in_turn[-1] + 1))
        )
        if effort == QUICK or not takes_shortest_tours(self._site):
            return self._improved(carts, limits, is_partitioned, is_shortest=False)
        shortest = limits._replace(
            work=SHORTEST_TOURS_WORK * limits.work, work_of_a_length=self._work_of_a_shortest_tour(stops)
        )
        # A small window soon knows the lengths of all the carts that it can have.
        possible_carts = math.comb(orders + 1, min(picking.orders_per_tour, orders // 2 + 1, 20) - 1)
        if min(possible_carts, FEWEST_SHORTEST_TOURS) * shortest.work_of_a_length <= shortest.work:
            return self._improved(carts, shortest, is_partitioned, is_shortest=True)
        found = self._improved(carts, limits, is_partitioned, is_shortest=False)
        is_better = self._shortest_tours_m(found) < self._shortest_tours_m(carts)
        return np.where(np.repeat(is_better, np.diff(self._start)), found, carts)

    def _work_of_a_shortest_tour(self, stops: float) -> float:
        """Returns about how many stops could be walked past in the time that it takes to find one."""
        if sweep := sweep_of(self._site.building):
            return stops + 1.5 * len(sweep.columns) * len(sweep.cross) * len(sweep.best) * len(sweep.exit_y)
        return 0.1 * stops**2 * 2**stops + 30 if stops <= MOST_STOPS_PROVEN else 20 * stops**2

    def _improved(self, carts: np.ndarray, limits: Limits, is_partitioned: bool, is_shortest: bool) -> np.ndarray:
        building = self._site.building
        has_sweep = is_shortest and has_exact_router(building)
        batches, by_middle = self._batches(carts, has_sweep, MOMENTS_SEEN * is_partitioned)

        def improve(windows: np.ndarray) -> np.ndarray:
            sweep = sweep_of(building) if has_sweep else None
            trips = new_trips(len(batches.stops)) if is_shortest and not has_sweep else None
            return improve_carts(batches, windows, limits, building.distances, sweep, trips)

        windows = np.arange(len(self._start) - 1)
        cores = os.cpu_count() or 1
        with ThreadPoolExecutor(cores) as pool:
            metres = np.concatenate(list(pool.map(improve, np.array_split(windows, min(len(windows), 4 * cores)))))
        if is_partitioned:
            _choose_among_seen_carts(batches, metres)
        return batches.orders["cart"][np.argsort(by_middle)]

    def _batches(self, carts: np.ndarray, has_sweep: bool, moments: int) -> tuple[Batches, np.ndarray]:
        """Also returns the order that each of their rows is."""
        points = self._site.building.points
        sweep = sweep_of(self._site.building) if has_sweep else None
        in_order = np.lexsort((sweep.y, sweep.column)) if sweep else np.arange(points)
        keys, stop = np.unique(self._zone * points + np.argsort(in_order)[self._point], return_inverse=True)
        stops = records(STOP, len(keys), zone=keys // points, point=in_order[keys % points])
        picks = np.bincount(self._order_of_pick, minlength=len(carts))
        middle = np.bincount(self._order_of_pick, stop + 1, len(carts)) / np.maximum(picks, 1)
        by_middle = np.lexsort((middle, self._window))
        weight, volume = self._shares
        end = np.cumsum(picks)
        orders = records(ORDER, len(carts), first=end - picks, end=end, weight=weight, volume=volume, cart=carts)
        seen = records(SEEN, (moments, len(carts)), metres=np.inf)
        orders_per_cart = self._site.settings.picking.orders_per_tour
        return Batches(self._start, orders[by_middle], stop, stops, orders_per_cart, seen), by_middle

    def _shortest_tours_m(self, carts: np.ndarray) -> np.ndarray:
        """By window."""
        window = np.repeat(np.arange(len(self._start) - 1), np.diff(self._start))[self._order_of_pick]
        tour = (window * (carts.max() + 1) + carts[self._order_of_pick]) * (self._zone.max() + 1) + self._zone
        order = np.lexsort((self._point, tour))
        start = tour_starts(tour[order])
        metres = optimal_tours_m(self._site.building, start, self._point[order])
        return np.bincount(window[order[start[:-1]]], metres, len(self._start) - 1)


def _choose_among_seen_carts(batches: Batches, metres: np.ndarray) -> None:
    """`metres` are those of each window's best carts so far."""
    # Few runs need the solver here, and the others should not wait for its import.
    from slotting_pipeline.travel.cart_partition import best_of_seen_carts

    for (first, end), found_m in zip(pairwise(batches.start), metres, strict=True):
        chosen = best_of_seen_carts(batches.seen[:, first:end])
        if chosen and chosen[1] < found_m - 1e-6:
            batches.orders["cart"][first:end] = chosen[0]


def takes_shortest_tours(site: Site) -> bool:
    """Heavy first holds only along the walk, so its carts are pushed in walk order under any routing."""
    return site.settings.travel.routing == "optimal" and not site.settings.rules.heavy_first
