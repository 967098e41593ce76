"""The waiting at narrow aisles: each day's tours are played through time.

A picker leaves one stretch before queueing for the next, so no day can end in a deadlock.
"""

import heapq
from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import kernel
from slotting_pipeline.geometry.distances import Distances
from slotting_pipeline.geometry.narrow_ways import EQUAL_M, NO_ARC, OPEN_FLOOR, NarrowWays
from slotting_pipeline.warehouse.site import Site


class TimedTours(NamedTuple):
    """The picks of tour t run from `start[t]` to `start[t + 1]`, in the order in which they are made."""

    start: np.ndarray
    day: np.ndarray
    """By tour."""
    point: np.ndarray
    seconds: np.ndarray
    """That the picker stands still for the pick."""


class Waiting(NamedTuple):
    """By stretch."""

    waited_s: np.ndarray
    occupied_s: np.ndarray


def play_days(site: Site, tours: TimedTours) -> Waiting:
    building = site.building
    start, stretch, seconds = _stays(building.narrow_ways, building.distances, tours, site.work.rates.travel)
    order = np.argsort(tours.day, kind="stable")
    waited_s = np.zeros(len(building.network.graph.narrow_edges) + 1)
    for day in np.split(order, np.flatnonzero(np.diff(tours.day[order])) + 1):
        _play_day(day, start, stretch, seconds, site.settings.picking.pickers, waited_s)
    return Waiting(waited_s, np.bincount(stretch, seconds * (stretch != OPEN_FLOOR), len(waited_s)))


@kernel
def _play_day(
    tours: np.ndarray, start: np.ndarray, stretch: np.ndarray, seconds: np.ndarray, pickers: int, waited_s: np.ndarray
) -> None:
    """Adds to `waited_s`. An event is the time at which a tour comes to one of its stays, or to its end."""
    free_at = np.zeros(len(waited_s))
    begun = min(pickers, len(tours))
    events = [(0.0, number, start[tours[number]]) for number in range(begun)]
    while events:
        now, number, stay = heapq.heappop(events)
        if stay < start[tours[number] + 1]:
            entered = now if stretch[stay] == OPEN_FLOOR else max(now, free_at[stretch[stay]])
            waited_s[stretch[stay]] += entered - now
            free_at[stretch[stay]] = entered + seconds[stay]
            heapq.heappush(events, (entered + seconds[stay], number, stay + 1))
        elif begun < len(tours):
            heapq.heappush(events, (now, begun, start[tours[begun]]))
            begun += 1


@kernel
def _stays(
    ways: NarrowWays, distances: Distances, tours: TimedTours, seconds_per_m: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A stay is an unbroken time in one stretch. Returns each tour's first stay, and their stretches and seconds."""
    start = np.zeros(len(tours.day) + 1, np.int64)
    stretches = [OPEN_FLOOR for _ in range(0)]
    seconds = [0.0 for _ in range(0)]
    passed = np.empty(len(ways.arcs), np.int64)

    def drive(stretch: int, metres: float) -> None:
        if metres > EQUAL_M and stretch != stretches[-1]:
            stretches.append(stretch)
            seconds.append(0.0)
        seconds[-1] += metres * seconds_per_m

    for tour in range(len(tours.day)):
        first = tours.start[tour]
        end = tours.start[tour + 1]
        pair = _best_pair(distances, tours.point[first], tours.point[end - 1])
        place = ways.ends[pair, 0, tours.point[first]]
        stretches.append(OPEN_FLOOR)
        seconds.append(0.0)
        for pick in range(first, end + 1):
            target = tours.point[pick] if pick < end else ways.ends[pair, 1, tours.point[end - 1]]
            leaving_m, left_by, entered_by, entering_m = _way(ways, place, target)
            drive(ways.stretch[place], leaving_m)
            for number in passed[: _narrow_arcs(ways, left_by, entered_by, passed)][::-1]:
                arc = ways.arcs[number]
                drive(OPEN_FLOOR, ways.between_m[left_by, arc.tail])
                drive(arc.stretch, arc.metres)
                left_by = arc.head
            drive(OPEN_FLOOR, ways.between_m[left_by, entered_by])
            drive(ways.stretch[target], entering_m)
            seconds[-1] += tours.seconds[pick] if pick < end else 0.0
            place = target
        start[tour + 1] = len(stretches)
    return start, np.array(stretches), np.array(seconds)


@kernel
def _best_pair(distances: Distances, first: int, last: int) -> int:
    ends_m = distances.ends_m
    best = 0
    for pair in range(1, len(ends_m)):
        if ends_m[pair, 0, first] + ends_m[pair, 1, last] < ends_m[best, 0, first] + ends_m[best, 1, last] - EQUAL_M:
            best = pair
    return best


@kernel
def _way(ways: NarrowWays, source: int, target: int) -> tuple[float, int, int, float]:
    """The metres to the junction where it leaves its edge, that junction, and likewise for the target's edge.

    A way that stays on one edge has all its metres first, and the same junction twice.
    """
    own = ways.places[source]
    other = ways.places[target]
    best_m = np.inf
    if own.tail == other.tail and own.head == other.head:
        ahead_m = other.from_tail_m - own.from_tail_m
        best_m = ahead_m if ahead_m >= 0 else own.against_m - ahead_m
    best = (best_m, 0, 0, 0.0)
    for entered_by, entering_m in ((other.tail, other.from_tail_m), (other.head, other.to_head_m + other.against_m)):
        for left_by, leaving_m in ((own.tail, own.from_tail_m + own.against_m), (own.head, own.to_head_m)):
            metres = leaving_m + ways.between_m[left_by, entered_by] + entering_m
            if metres < best_m - EQUAL_M:
                best_m = metres
                best = (leaving_m, int(np.int64(left_by)), int(np.int64(entered_by)), entering_m)
    return best


@kernel
def _narrow_arcs(ways: NarrowWays, source: int, target: int, out: np.ndarray) -> int:
    """Writes those between two junctions, the last one first, and returns how many there are."""
    count = 0
    while ways.last_arc[source, target] != NO_ARC:
        out[count] = ways.last_arc[source, target]
        target = ways.arcs[out[count]].tail
        count += 1
    return count
