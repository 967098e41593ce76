"""A layout that breaks a safety limit, mended with few changes."""

import numpy as np

from slotting_pipeline.search.placing import MOST_NEIGHBOURS_TRIED, Placer
from slotting_pipeline.warehouse.layouts import FREE, Slots
from slotting_pipeline.warehouse.safety import forbidden_neighbours, full_kg, in_breach, safe_positions, stock_of


def mend_new_layout(placer: Placer) -> None:
    """Each SKU stays near its place, within the rules. One that finds no position is left without."""
    for source, sku in _take_out_breaches(placer, placer.problem.positions["is_open"]).items():
        if not _put_back(placer, sku, source):
            _put_nearby(placer, sku, source)


def mend_floor(placer: Placer, may_move: np.ndarray, goal: Slots | None) -> list[int]:
    """Each change is a step for the crew, so free positions come first. A limit outranks the rules.

    Stock that stands as in the `goal` of a plan under way is the last to be moved.
    It returns the positions whose SKUs were taken out and are left with none.
    """
    is_optional = placer.problem.skus["is_optional"]
    stuck = []
    for source, sku in _take_out_breaches(placer, may_move, goal).items():
        is_served = (
            _put_back(placer, sku, source)
            or placer.add_free_position(sku)
            or _put_nearby(placer, sku, source)
            or sku in placer.slots.sku
            or placer.place(sku, keeps_rules=True)
            or is_optional[sku]
            or placer.place(sku, keeps_rules=False)
        )
        if not is_served:
            stuck.append(source)
    return stuck


def _take_out_breaches(placer: Placer, may_move: np.ndarray, goal: Slots | None = None) -> dict[int, int]:
    """Returns the SKUs by their positions. Those that end the most breaches go first, and then the least visited."""
    site = placer.site
    taken: dict[int, int] = {}
    while True:
        stock = stock_of(site, placer.slots)
        choices = np.flatnonzero(in_breach(site, stock) & may_move[stock.position])
        if not len(choices):
            return taken
        neighbours = forbidden_neighbours(site, stock)
        kg = np.where(neighbours, 0, full_kg(site, stock))
        is_at_its_goal = (goal or placer.slots).sku[stock.position] == stock.sku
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


def _put_nearby(placer: Placer, sku: int, source: int) -> bool:
    """A SKU that stands there moves to a free position, which is often the one that was just emptied."""
    slots = placer.slots
    positions = placer.suitable_positions(sku, keeps_rules=True)
    for target in _nearest_first(placer, source, positions[slots.sku[positions] != sku])[:MOST_NEIGHBOURS_TRIED]:
        holder = int(slots.sku[target])
        placer.put(target, sku)
        if holder == FREE:
            return True
        if len(free := placer.free_positions(holder)):
            placer.put(_nearest_first(placer, target, free)[0], holder)
            placer.made_room_for.setdefault(holder, sku)
            return True
        placer.put(target, holder)
    return False


def _nearest_first(placer: Placer, source: int, positions: np.ndarray) -> np.ndarray:
    """Those of the same type come before all others, so that a SKU keeps its room."""
    table = placer.site.positions
    away_m = placer.site.building.apart_m(table.location[source], table.location[positions])
    return positions[np.lexsort((away_m, table.type[positions] != table.type[source]))]
