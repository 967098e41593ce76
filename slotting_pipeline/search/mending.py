"""A layout that breaks a safety limit, mended with few changes."""

import numpy as np

from slotting_pipeline.search.placing import MOST_NEIGHBOURS_TRIED, Placer
from slotting_pipeline.warehouse.layouts import FREE
from slotting_pipeline.warehouse.safety import forbidden_neighbours, full_kg, in_breach, safe_positions, stock_of


def mend_new_layout(placer: Placer) -> None:
    """Each SKU stays near its place, within the rules. One that finds no position is left without."""
    left = {
        source: sku
        for source, sku in _take_out_breaches(placer, placer.problem.positions["is_open"]).items()
        if not (_put_back(placer, sku, source) or _put_near(placer, sku, source, source))
    }
    is_needed = placer.site.safety_limits.is_hazardous & ~placer.problem.skus["is_optional"]
    if is_needed[np.setdiff1d(np.array([*left.values()], np.int64), placer.slots.sku)].any():
        _gather_by_class(placer, left)


def _gather_by_class(placer: Placer, left: dict[int, int]) -> None:
    """Scattered classes leave each other no room. So all are placed anew, one after another from the walk's start."""
    site = placer.site
    limits = site.safety_limits
    stock = stock_of(site, placer.slots)
    is_moved = limits.is_hazardous[stock.sku] & placer.problem.positions["is_open"][stock.position]
    faces = [*left.items(), *zip(stock.position[is_moved].tolist(), stock.sku[is_moved].tolist(), strict=True)]
    for position in stock.position[is_moved]:
        placer.put(position, FREE)
    start = int(site.positions.point.argmin())
    for source, sku in sorted(faces, key=lambda face: limits.group[face[1]]):
        _put_near(placer, sku, source, start)


def mend_floor(placer: Placer, may_move: np.ndarray) -> list[int]:
    """Each change is a step for the crew, so free positions come first. A limit outranks the rules.

    It returns the positions whose SKUs were taken out and are left with none.
    """
    is_optional = placer.problem.skus["is_optional"]
    stuck = []
    for source, sku in _take_out_breaches(placer, may_move).items():
        is_served = (
            _put_back(placer, sku, source)
            or placer.add_free_position(sku)
            or _put_near(placer, sku, source, source)
            or sku in placer.slots.sku
            or placer.place(sku, keeps_rules=True)
            or is_optional[sku]
            or placer.place(sku, keeps_rules=False)
        )
        if not is_served:
            stuck.append(source)
    return stuck


def _take_out_breaches(placer: Placer, may_move: np.ndarray) -> dict[int, int]:
    """Returns the SKUs by their positions. Those that end the most breaches go first, and then the least visited.

    Stock that stands where a plan under way wants it goes last.
    """
    site = placer.site
    goal = placer.plan.goal if placer.plan else placer.slots
    taken: dict[int, int] = {}
    while True:
        stock = stock_of(site, placer.slots)
        choices = np.flatnonzero(in_breach(site, stock) & may_move[stock.position])
        if not len(choices):
            return taken
        neighbours = forbidden_neighbours(site, stock)
        kg = np.where(neighbours, 0, full_kg(site, stock))
        is_at_its_goal = goal.sku[stock.position] == stock.sku
        ranks = placer.problem.skus["visits"][stock.sku], -kg, -neighbours, is_at_its_goal
        first = choices[np.lexsort([rank[choices] for rank in ranks])[0]]
        taken[int(stock.position[first])] = int(stock.sku[first])
        placer.put(stock.position[first], FREE)


def _put_back(placer: Placer, sku: int, source: int) -> bool:
    """Its forbidden neighbours may all have been taken out too."""
    table = placer.site.positions
    is_free = placer.slots.sku[source] == FREE and table.in_use(placer.slots.division)[source]
    if is_free and safe_positions(placer.site, placer.slots, sku)[source] and placer.keeps_rules_at(sku, source):
        placer.put(source, sku)
        return True
    return False


def _put_near(placer: Placer, sku: int, source: int, centre: int) -> bool:
    """A SKU that stands there moves to a free position, which is often the one that was just emptied."""
    slots = placer.slots
    group = placer.site.safety_limits.group
    positions = placer.suitable_positions(sku, keeps_rules=True)
    holders = slots.sku[positions]
    # A holder of the same hazard classes would only need a safe position in its turn.
    is_alike = (holders == sku) | (placer.site.safety_limits.is_hazardous[sku] & (group[holders] == group[sku]))
    positions = positions[(holders == FREE) | ~is_alike]
    for target in _nearest_first(placer, centre, source, positions)[:MOST_NEIGHBOURS_TRIED]:
        holder = int(slots.sku[target])
        placer.put(target, sku)
        if holder == FREE:
            return True
        if len(free := placer.free_positions(holder)):
            placer.put(_nearest_first(placer, target, target, free)[0], holder)
            placer.made_room_for.setdefault(holder, sku)
            return True
        placer.put(target, holder)
    return False


def _nearest_first(placer: Placer, centre: int, source: int, positions: np.ndarray) -> np.ndarray:
    """Those of the same type as `source` come before all others, so that a SKU keeps its room."""
    table = placer.site.positions
    away_m = placer.site.building.apart_m(table.location[centre], table.location[positions])
    return positions[np.lexsort((away_m, table.type[positions] != table.type[source]))]
