"""What must leave before other stock may arrive, so that no step on the way to a safe layout breaks a limit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from slotting_pipeline.warehouse.layouts import Slots
from slotting_pipeline.warehouse.safety import Stock, bay_of, full_kg, room_kg, stock_of
from slotting_pipeline.warehouse.site import Site

Change = tuple[int, int | None, int | None]
"""A SKU, the position that it leaves, and the one that it enters."""


def awaited_positions(site: Site, floor: Slots, transfers: Sequence[Change]) -> dict[int, set[int]]:
    """Returns for a target the other positions that must be emptied before it is filled."""
    awaited = defaultdict[int, set[int]](set)
    if site.safety_limits.are_set:
        _, leaving = _ends(site, transfers, 1)
        _, arriving = _ends(site, transfers, 2)
        for arrival, departure in _conflicts(site, arriving, leaving):
            awaited[int(arriving.position[arrival])].add(int(leaving.position[departure]))
        for target, sources in _for_room(site, floor, arriving, leaving):
            awaited[target].update(sources)
    source_of = {target: source for _, source, target in transfers}
    return {target: sources - {source_of[target], target} for target, sources in awaited.items()}


def safe_predecessors(site: Site, floor: Slots, parts: Sequence[Sequence[Change]]) -> list[set[int]]:
    """Returns for each part the earlier ones that must stay before it.

    Each part is given as its steps, and they are safe in the order given.
    """
    steps = [step for part in parts for step in part]
    part_of = np.repeat(np.arange(len(parts)), [len(part) for part in parts]).tolist()
    predecessors: list[set[int]] = [set() for _ in parts]
    left_in, leaving = _ends(site, steps, 1)
    arrived_in, arriving = _ends(site, steps, 2)
    for arrival, departure in _conflicts(site, arriving, leaving):
        if left_in[departure] < arrived_in[arrival]:
            predecessors[part_of[arrived_in[arrival]]].add(part_of[left_in[departure]])
    if site.safety_limits.limits_bays:
        # A step's stock leaves its source before it is in its target.
        turn = np.r_[left_in, arrived_in + 0.5]
        kg = np.r_[-full_kg(site, leaving), full_kg(site, arriving)]
        bay = bay_of(site, np.r_[leaving.position, arriving.position])
        changes = defaultdict[int, dict[int, list[float]]](dict)
        for at in np.argsort(turn):
            changes[bay[at]].setdefault(part_of[int(turn[at])], []).append(kg[at])
        room = room_kg(site, stock_of(site, floor))
        for own_bay, kg_by_part in changes.items():
            for part, earlier in _making_room(kg_by_part, room[own_bay]):
                predecessors[part].update(earlier)
    return [earlier - {part} for part, earlier in enumerate(predecessors)]


def _ends(site: Site, changes: Sequence[Change], end: int) -> tuple[np.ndarray, Stock]:
    """Returns the numbers of the changes that have such an end, and their stock there."""
    rows = [(at, own[0], own[end]) for at, own in enumerate(changes) if own[end] is not None]
    table = np.array(rows, np.int64).reshape(-1, 3)
    number, sku, position = table[table[:, 1] < site.skus.height].T
    return number, Stock(sku, position)


def _conflicts(site: Site, arriving: Stock, leaving: Stock) -> Iterator[tuple[int, int]]:
    """Yields the pairs of an arrival and a departure that are too near each other."""
    limits = site.safety_limits
    location = site.positions.location
    for arrival in np.flatnonzero(limits.is_hazardous[arriving.sku]).tolist():
        others = np.flatnonzero(limits.conflicts[limits.group[arriving.sku[arrival]], limits.group[leaving.sku]])
        is_near = limits.are_near(location[arriving.position[arrival]], location[leaving.position[others]])
        yield from ((arrival, departure) for departure in others[is_near].tolist())


def _for_room(site: Site, floor: Slots, arriving: Stock, leaving: Stock) -> Iterator[tuple[int, list[int]]]:
    """A position that gets heavier waits for as many of those that get lighter as its bay needs by then."""
    if not site.safety_limits.limits_bays:
        return
    room = room_kg(site, stock_of(site, floor))
    added_kg = np.zeros(len(site.positions))
    added_kg[arriving.position] += full_kg(site, arriving)
    added_kg[leaving.position] -= full_kg(site, leaving)
    arriving_bay, leaving_bay = (bay_of(site, stock.position) for stock in (arriving, leaving))
    gained_kg = np.bincount(arriving_bay, np.maximum(added_kg[arriving.position], 0), len(room))
    for bay in np.flatnonzero(gained_kg > room):
        targets = arriving.position[arriving_bay == bay]
        sources = leaving.position[leaving_bay == bay]
        if room[bay] < 0:
            yield from ((target, sources.tolist()) for target in targets.tolist())
            continue
        heavier = sorted(targets[added_kg[targets] > 0].tolist(), key=added_kg.__getitem__)
        lighter = sorted(sources[added_kg[sources] < 0].tolist(), key=added_kg.__getitem__)
        room_by_count = room[bay] - np.cumsum([0, *added_kg[lighter]])
        for target, needed_kg in zip(heavier, np.cumsum(added_kg[heavier]), strict=True):
            yield target, lighter[: np.searchsorted(room_by_count, needed_kg)]


def _making_room(kg_by_part: dict[int, list[float]], room_kg: float) -> Iterator[tuple[int, list[int]]]:
    """A part that needs room in a bay waits for all earlier ones that end below their own peak there."""
    peak_kg = {}
    for part, changes in kg_by_part.items():
        peak_kg[part] = np.cumsum(changes)[np.array(changes) > 0].max(initial=-np.inf)
    if sum(max(peak, 0) for peak in peak_kg.values()) <= room_kg:
        return
    earlier: list[int] = []
    for part, changes in kg_by_part.items():
        if peak_kg[part] > min(room_kg, 0):
            yield part, list(earlier)
        if sum(changes) < max(peak_kg[part], 0):
            earlier.append(part)
