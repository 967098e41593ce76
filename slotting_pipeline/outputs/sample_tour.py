"""One real tour, to draw over two layouts."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from slotting_pipeline.outputs.floor_plan import FloorPlan
from slotting_pipeline.outputs.plan import PlannedPeriod
from slotting_pipeline.travel.loads import CRUMB, Loads, make_loads, split_pallets
from slotting_pipeline.travel.replay import Replay
from slotting_pipeline.travel.rotation import make_rotation
from slotting_pipeline.travel.routing import walks_m
from slotting_pipeline.travel.stop_order import best_order, distinct_stops
from slotting_pipeline.warehouse.layouts import Slots, to_slots
from slotting_pipeline.warehouse.site import Site


def typical_tour(plan: PlannedPeriod, floor_plan: FloorPlan, scenarios: list[str]) -> dict[str, Any] | None:
    """From the busiest day, the tour nearest the average in size and in saving, so that it does not flatter."""
    site = plan.site.sharing(*plan.layouts.values())
    building = plan.site.building
    day = plan.tables["scenario_evaluations"].filter(window="peak_day")["first_date"][0]
    orders = plan.orders.filter(date=day)
    layouts = [to_slots(site, plan.layouts[scenario]) for scenario in scenarios]
    loads = _served_by_all(site, make_loads(site, orders), layouts)
    # Carts that follow the layout would not be the same in both.
    work = replace(site.work, batching="in_turn")
    replays = [Replay(site, slots, loads, work) for slots in layouts]
    picks = [replay.picks for replay in replays]
    same_tours = _same_tours(*replays)
    before, after = (
        walks_m(building.distances, tours.start, tours.point)[own] for tours, own in zip(picks, same_tours, strict=True)
    )
    if not before.sum():
        return None
    sizes = np.diff(picks[0].start)[same_tours[0]]
    odd_saving = np.abs(after / np.maximum(before, 1e-9) - after.sum() / before.sum())
    chosen = int((odd_saving + 0.1 * np.abs(sizes / sizes.mean() - 1)).argmin())
    routes = {}
    for scenario, tours, tour in zip(scenarios, picks, same_tours[:, chosen], strict=True):
        points = distinct_stops(tours.point[tours.start[tour] : tours.start[tour + 1]])
        if site.settings.travel.routing == "optimal":
            points = best_order(building.distances, points)
        stops = building.stop_of_point[points]
        routes[scenario] = {
            "stops": floor_plan.stops(stops).tolist(),
            "lines": floor_plan.tour(stops),
            "metres": float(walks_m(building.distances, np.array([0, len(points)]), points)[0]),
        }
    return {"day": str(day), "picks": int(sizes[chosen]), "routes": routes}


def _served_by_all(site: Site, loads: Loads, layouts: list[Slots]) -> Loads:
    """The lines that every layout picks from a position. With those alone, all pack the same pallets."""
    capacity = np.min([make_rotation(site, slots, 0).sku_capacity for slots in layouts], axis=0)[loads.sku]
    loose = split_pallets(loads.cases, site.cases_per_pallet[loads.sku])[1]
    is_from_reserve = site.work.from_reserve & (loose > capacity + CRUMB)
    return loads.lines((capacity > 0) & ~is_from_reserve)


def _same_tours(before: Replay, after: Replay) -> np.ndarray:
    """Two rows, with the numbers of the tours that pick the same lines. Zones may split a load differently."""

    def tours_by_lines(replay: Replay) -> dict[frozenset[tuple[int, int]], int]:
        lines = list(zip(replay.load_of_pick.tolist(), replay.picks.sku.tolist(), strict=True))
        return {frozenset(lines[start:end]): tour for tour, (start, end) in enumerate(pairwise(replay.picks.start))}

    others = tours_by_lines(after)
    pairs = [(tour, others[lines]) for lines, tour in tours_by_lines(before).items() if lines in others]
    return np.array(pairs, np.int64).reshape(-1, 2).T
