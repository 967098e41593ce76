"""The carts with the shortest tours for the orders of a window, by annealing over moves and swaps of orders.

An order's stops are a set of bits, so those of a cart are their union. The lengths of carts are remembered.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from slotting_pipeline.compiled.kernels import hot_kernel, inlined, kernel
from slotting_pipeline.compiled.random_state import below, uniform
from slotting_pipeline.compiled.records import Record, record_type
from slotting_pipeline.geometry.distances import Distances, walk_m
from slotting_pipeline.travel.carts import FULL
from slotting_pipeline.travel.shortest_tour import Sweep, swept_m
from slotting_pipeline.travel.stop_order import KICKS, Trips, best_order_m

NOBODY = -1
SPARE_CARTS = 2
"""With several exits, or orders without any stop, more carts than needed can be shorter."""
PARTNER_CARTS = 10
"""An order changes places with those that lie within so many cartfuls of it, in the order of their middles."""
ANY_CART_SHARE = 0.02
MOVE_SHARE = 0.2
TWO_FOR_ONE_SHARE = 0.3
"""Of the tries, as far as the carts have places. The others swap two orders."""
FIRST_TEMPERATURE = 0.04
LAST_TEMPERATURE = 0.006
"""As shares of the metres of an average order, times the orders of an average cart to the power of 3/4."""
SMALL_WINDOW = 40
"""Fewer orders start hotter. They have few ways between good carts, and tries to spare."""
FIRST_PENALTY = 3
LAST_PENALTY = 8
"""A cart that is 1% overfull counts as so many per cent longer than an average one."""
WORK_OF_A_TRY = 3
MOST_REMEMBERED = 1 << 19
ORDER = record_type(
    first=np.int64,
    end=np.int64,  # Its stops run from `first` up to `end`.
    weight=np.float64,
    volume=np.float64,  # Both as shares of a cart.
    cart=np.int64,  # Numbered within its window.
)
STOP = record_type(point=np.int64, zone=np.int64)
CART = record_type(orders=np.int64, weight=np.float64, volume=np.float64, metres=np.float64, code=np.uint64)
SEEN = record_type(code=np.uint64, metres=np.float64)
"""The metres of an overfull cart are infinite."""
KNOWN = record_type(code=np.uint64, metres=np.float64)


class Batches(NamedTuple):
    """The orders of window w run from `start[w]` to `start[w + 1]`, sorted by the middle of their stops."""

    start: np.ndarray
    orders: np.ndarray
    stop: np.ndarray
    """Those of the orders, as rows of `stops`."""
    stops: np.ndarray
    """Zone by zone, in the order that the routing takes them in."""
    orders_per_cart: int
    seen: np.ndarray
    """By moment of the search, and by order: the cart that it was on. It may have no moments."""


class Limits(NamedTuple):
    """Of the search in a window. Between the least and the most tries, it ends when it has done its work."""

    least_tries: int
    most_tries: int
    work: float
    work_of_a_length: float
    """Work is counted in stops that are walked past. The first three are for each order."""
    seed: int


class _Window(NamedTuple):
    orders: np.ndarray
    cart: np.ndarray
    code: np.ndarray
    bits: np.ndarray
    """These three are by order. A cart's code is the exclusive or of its orders' codes."""
    stops: np.ndarray
    """By bit."""
    carts: np.ndarray
    members: np.ndarray
    known: np.ndarray
    points: np.ndarray
    random: np.ndarray
    lengths: np.ndarray
    """How many were worked out, as one number."""


@kernel
def improve_carts(
    batches: Batches,
    windows: np.ndarray,
    limits: Limits,
    distances: Distances,
    sweep: Sweep | None,
    trips: Trips | None,
) -> np.ndarray:
    """Gives the orders of those windows better carts if it finds any, and returns each window's metres.

    Tours are the shortest by `sweep` or else by `trips`. Without either, they are in the order of the stops.
    """
    metres = np.zeros(len(windows))
    for at, number in enumerate(windows):
        first = batches.start[number]
        end = batches.start[number + 1]
        window = _new_window(batches, batches.orders[first:end], limits)
        metres[at] = _anneal(window, limits, batches.seen[:, first:end], distances, sweep, trips)
    return metres


@kernel
def _new_window(batches: Batches, orders: np.ndarray, limits: Limits) -> _Window:
    n = len(orders)
    bit_of_stop = np.full(len(batches.stops), -1)
    for order in orders:
        for stop in batches.stop[order.first : order.end]:
            bit_of_stop[stop] = 0
    stops = np.empty_like(batches.stops)
    count = 0
    for stop in range(len(stops)):
        if bit_of_stop[stop] == 0:
            bit_of_stop[stop] = count
            stops[count] = batches.stops[stop]
            count += 1
    bits = np.zeros((n, count // 64 + 1), np.uint64)
    random = np.full(1, 2 * limits.seed + 1, np.uint64)
    code = np.empty(n, np.uint64)
    carts = 0
    for i in range(n):
        uniform(random)
        code[i] = random[0] ^ (random[0] >> np.uint64(29))
        carts = max(carts, orders[i].cart + 1 + SPARE_CARTS)
        for stop in batches.stop[orders[i].first : orders[i].end]:
            bits[i, bit_of_stop[stop] // 64] |= np.uint64(1) << np.uint64(bit_of_stop[stop] % 64)
    remembered = 256
    while remembered < min(MOST_REMEMBERED, n * min(limits.most_tries, limits.work + limits.least_tries) / 4):
        remembered *= 2
    members = np.empty((carts, min(n, batches.orders_per_cart)), np.int32)
    known = np.zeros(remembered, KNOWN)
    points = np.empty(count, np.int64)
    return _Window(
        orders,
        np.empty(n, np.int64),
        code,
        bits,
        stops,
        np.zeros(carts, CART),
        members,
        known,
        points,
        random,
        np.zeros(1),
    )


@hot_kernel
def _anneal(
    window: _Window, limits: Limits, seen: np.ndarray, distances: Distances, sweep: Sweep | None, trips: Trips | None
) -> float:
    """Returns the metres of the best carts. A cart may be overfull for a time, at a penalty."""
    n = len(window.orders)
    carts = window.carts
    for order in range(n):
        _put_on(window, order, window.orders[order].cart)
    best_m = _count_carts(window, distances, sweep, trips)
    _fill_by_middles(window)
    metres = _count_carts(window, distances, sweep, trips)
    overfull = 0
    for cart in carts:
        overfull += _excess(cart, 0.0, 0.0) > 0
    orders_a_cart = n / (len(carts) - SPARE_CARTS)
    order_m = metres / n
    reach = min(n, int(2 * PARTNER_CARTS * orders_a_cart))
    first_temperature = FIRST_TEMPERATURE * max(1.0, SMALL_WINDOW / n) ** 2
    late_penalty = 1.0
    tries = 0
    progress = 0.0
    while progress < 1 and n > 1 and order_m > 0:
        temperature = order_m * orders_a_cart**0.75 * _between(first_temperature, LAST_TEMPERATURE, progress)
        penalty = order_m * orders_a_cart * late_penalty * _between(FIRST_PENALTY, LAST_PENALTY, progress)
        for own in range(n):
            move = _draw_move(window, own, reach)
            if move.here == move.there:
                continue
            here = carts[move.here]
            there = carts[move.there]
            excess = _excess(here, -move.weight, -move.volume), _excess(there, move.weight, move.volume)
            old_excess = _excess(here, 0.0, 0.0), _excess(there, 0.0, 0.0)
            allowed_m = -temperature * np.log(1 - uniform(window.random))
            allowed_m -= penalty * (excess[0] + excess[1] - old_excess[0] - old_excess[1])
            if allowed_m < -order_m:  # Two tours hardly ever get shorter by so much.
                continue
            _exchange(window, move, move.there, move.here)
            here_m = _length_m(window, move.here, distances, sweep, trips)
            there_m = _length_m(window, move.there, distances, sweep, trips)
            added_m = here_m + there_m - here.metres - there.metres
            if added_m > allowed_m:
                _exchange(window, move, move.here, move.there)
                continue
            here.metres = here_m
            there.metres = there_m
            metres += added_m
            overfull += (excess[0] > 0) + (excess[1] > 0) - (old_excess[0] > 0) - (old_excess[1] > 0)
            if not overfull and metres < best_m - 1e-6:
                best_m = metres
                for order in range(n):
                    window.orders[order].cart = window.cart[order]
        if len(seen):
            _note_carts(window, seen, int(progress * len(seen)))
        tries += 1
        work = WORK_OF_A_TRY * tries + limits.work_of_a_length * window.lengths[0] / n
        step = min(tries / limits.least_tries, max(tries / limits.most_tries, work / limits.work)) - progress
        progress += step
        if overfull and progress > 0.8:
            late_penalty *= np.exp(40 * step)
    return best_m


@inlined
def _between(first: float, last: float, share: float) -> float:
    return first * (last / first) ** share


class _Move(NamedTuple):
    """`own` goes from here to there. The `other` and the `third` come back, unless they are NOBODY."""

    here: int
    there: int
    own: int
    other: int
    third: int
    weight: float
    volume: float
    """What goes there, less what comes back."""


@inlined
def _draw_move(window: _Window, own: int, reach: int) -> _Move:
    """The partner is among `reach` orders around its own."""
    carts = window.carts
    places = window.members.shape[1]
    other = min(max(own - reach // 2, 0), len(window.orders) - reach) + below(window.random, reach)
    third = NOBODY
    here = window.cart[own]
    there = window.cart[other]
    draw = uniform(window.random)
    if draw < ANY_CART_SHARE:
        other = NOBODY
        there = below(window.random, len(carts))
        there = there if carts[there].orders < places else here
    elif draw < MOVE_SHARE and carts[there].orders < places:
        other = NOBODY
    elif draw > 1 - TWO_FOR_ONE_SHARE and carts[here].orders < places:
        third = window.members[there, below(window.random, carts[there].orders)]
        third = third if third != other else NOBODY
    weight = window.orders[own].weight
    volume = window.orders[own].volume
    for order in (other, third):
        if order != NOBODY:
            weight -= window.orders[order].weight
            volume -= window.orders[order].volume
    return _Move(here, there, own, other, third, weight, volume)


@inlined
def _exchange(window: _Window, move: _Move, own_cart: int, others_cart: int) -> None:
    _take_off(window, move.own)
    for order in (move.other, move.third):
        if order != NOBODY:
            _take_off(window, order)
            _put_on(window, order, others_cart)
    _put_on(window, move.own, own_cart)


@inlined
def _note_carts(window: _Window, seen: np.ndarray, moment: int) -> None:
    for order in range(len(window.orders)):
        cart = window.carts[window.cart[order]]
        seen[moment, order].code = cart.code
        seen[moment, order].metres = np.inf if _excess(cart, 0.0, 0.0) > 0 else cart.metres


@inlined
def _fill_by_middles(window: _Window) -> None:
    """Orders whose stops lie around the same part of the walk are a good start. Any that are left over go anywhere."""
    for order in range(len(window.orders)):
        _take_off(window, order)
    cart = 0
    for order in range(len(window.orders)):
        own = window.orders[order]
        is_full = _excess(window.carts[cart], own.weight, own.volume) > 0
        if is_full and window.carts[cart].orders:
            cart = (cart + 1) % len(window.carts)
        while window.carts[cart].orders == window.members.shape[1]:
            cart = (cart + 1) % len(window.carts)
        _put_on(window, order, cart)


@inlined
def _count_carts(window: _Window, distances: Distances, sweep: Sweep | None, trips: Trips | None) -> float:
    metres = 0.0
    for cart in range(len(window.carts)):
        window.carts[cart].metres = _length_m(window, cart, distances, sweep, trips)
        metres += window.carts[cart].metres
    return metres


@hot_kernel
def _length_m(window: _Window, cart: int, distances: Distances, sweep: Sweep | None, trips: Trips | None) -> float:
    """Of the cart's tours, one for each zone."""
    code = window.carts[cart].code
    known = window.known[code & np.uint64(len(window.known) - 1)]
    if known.code == code:
        return known.metres
    window.lengths[0] += 1
    metres = 0.0
    count = 0
    zone = 0
    for word in range(window.bits.shape[1]):
        bits = np.uint64(0)
        for at in range(window.carts[cart].orders):
            bits |= window.bits[window.members[cart, at], word]
        while bits:
            stop = window.stops[64 * word + np.int64(trailing_zeros(bits))]
            bits &= bits - np.uint64(1)
            if stop.zone != zone:
                metres += _tour_m(window.points, count, distances, sweep, trips)
                zone = stop.zone
                count = 0
            window.points[count] = stop.point
            count += 1
    known.code = code
    known.metres = metres + _tour_m(window.points, count, distances, sweep, trips)
    return known.metres


@inlined
def _tour_m(points: np.ndarray, count: int, distances: Distances, sweep: Sweep | None, trips: Trips | None) -> float:
    if not count:
        return 0.0
    if sweep is not None:
        return swept_m(sweep, points, 0, count)
    if trips is not None:
        return best_order_m(distances, trips, points, count, KICKS)
    return walk_m(distances, points, 0, count)


@inlined
def _excess(cart: Record, more_weight: float, more_volume: float) -> float:
    return max(cart.weight + more_weight - FULL, 0.0) + max(cart.volume + more_volume - FULL, 0.0)


@inlined
def _put_on(window: _Window, order: int, number: int) -> None:
    cart = window.carts[number]
    window.members[number, cart.orders] = order
    window.cart[order] = number
    _count_in(cart, window, order, 1)


@inlined
def _take_off(window: _Window, order: int) -> None:
    number = window.cart[order]
    cart = window.carts[number]
    _count_in(cart, window, order, -1)
    for at in range(cart.orders):
        if window.members[number, at] == order:
            window.members[number, at] = window.members[number, cart.orders]


@inlined
def _count_in(cart: Record, window: _Window, order: int, sign: int) -> None:
    cart.orders += sign
    cart.weight += sign * window.orders[order].weight
    cart.volume += sign * window.orders[order].volume
    cart.code ^= window.code[order]
