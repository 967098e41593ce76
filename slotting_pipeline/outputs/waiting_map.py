"""Where pickers wait, for the report's map."""

from typing import Any

import numpy as np

from slotting_pipeline.outputs.floor_plan import FloorPlan
from slotting_pipeline.outputs.plan import PlannedPeriod


def waiting_map(plan: PlannedPeriod, floor_plan: FloorPlan) -> dict[str, Any] | None:
    """Returns both ends of each narrow stretch, and the hours at each before and after. None where nobody waits."""
    if not plan.site.has_waiting:
        return None
    graph = plan.site.building.network.graph
    ends = [floor_plan.drawn(graph.junction_floor[own], graph.junction_xy[own]) for own in graph.narrow_edges.T]
    routing = plan.site.settings.travel.routing
    hours = {name: replay.waiting(routing).waited_s[1:] / 3600 for name, replay in plan.replays.items()}
    return {
        "stretches": np.hstack(ends).tolist(),
        "hours": {name: own.round(3).tolist() for name, own in hours.items()},
    }
