"""One real tour, to draw over two layouts."""

from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl

from slotting_pipeline.outputs.plan import PlannedPeriod
from slotting_pipeline.travel.loads import make_loads
from slotting_pipeline.travel.replay import Replay
from slotting_pipeline.travel.routing import walks_m
from slotting_pipeline.warehouse.building import Building
from slotting_pipeline.warehouse.layouts import to_slots


def typical_tour(plan: PlannedPeriod, scenarios: list[str]) -> dict[str, Any] | None:
    """From the busiest day, the tour nearest the average in size and in saving, so that it does not flatter."""
    site, building = plan.site.sharing(*plan.layouts.values()), plan.site.building
    day = plan.tables["scenario_evaluations"].filter(window="peak_day")["first_date"][0]
    orders = plan.orders.filter(date=day)
    for scenario in scenarios:  # With the same SKUs, both layouts pack the same pallets.
        orders = orders.filter(pl.col("sku").is_in(plan.layouts[scenario]["sku"].implode()))
    if orders.is_empty():
        return None
    loads = make_loads(site, orders)
    picks = [Replay(site, to_slots(site, plan.layouts[scenario]), loads).picks for scenario in scenarios]
    before, after = (walks_m(building.paths, tours.start, tours.point) for tours in picks)
    if not before.sum():
        return None
    sizes = np.diff(picks[0].start)
    oddness = np.abs(after / np.maximum(before, 1e-9) - after.sum() / before.sum()) + 0.1 * np.abs(
        sizes / sizes.mean() - 1
    )
    tour = int(oddness.argmin())
    routes = {
        scenario: _route(building, tours.point[tours.start[tour] : tours.start[tour + 1]])
        | {"metres": float(metres[tour])}
        for scenario, tours, metres in zip(scenarios, picks, (before, after), strict=True)
    }
    return {"day": str(day), "picks": int(sizes[tour]), "routes": routes}


def _route(building: Building, points: np.ndarray) -> dict[str, Any]:
    paths = building.paths
    stops = np.stack([paths.x[points], paths.y[points]], axis=1).tolist()
    exit_ = building.exits[(paths.exit_m[:, points[0]] + paths.exit_m[:, points[-1]]).argmin()].tolist()
    corners = [exit_]
    for (x, y), (to_x, to_y) in pairwise([exit_, *stops, exit_]):
        if x != to_x:
            cross = float(
                building.cross_aisles[
                    (np.abs(building.cross_aisles - y) + np.abs(building.cross_aisles - to_y)).argmin()
                ]
            )
            corners += [[x, cross], [to_x, cross]]
        corners.append([to_x, to_y])
    return {"stops": stops, "corners": corners}
