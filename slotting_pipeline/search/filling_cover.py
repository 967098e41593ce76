"""The most days of cover that fit a building which has no space plan."""

from bisect import bisect_left

import numpy as np

from slotting_pipeline.search.problem import make_problem
from slotting_pipeline.search.sizing import COUNTS, Sizer, Sizing
from slotting_pipeline.search.workload import Workload
from slotting_pipeline.warehouse.site import Site

DAYS_TRIED = np.geomspace(0.1, 3650, 128)


def cases_for(days: float, cases_per_day: np.ndarray) -> np.ndarray:
    return np.ceil((days * cases_per_day).round(9))


def most_cover_days(site: Site, workload: Workload, is_wanted: np.ndarray, cases_per_day: np.ndarray) -> float:
    """Returns the longest cover for which sizing finds every SKU enough room.

    A SKU that could not hold so much even in the most positions that sizing gives does not limit the others.
    """
    problem = make_problem(site, site.work, workload)
    is_sized = is_wanted & ~site.is_pinned
    table = site.positions
    holds = np.maximum(problem.holds, 0) * table.turns[np.unique(table.type, return_index=True)[1]]
    most_cases = holds[:, site.usable_types].max(axis=1, initial=0) * COUNTS[-1]

    def is_too_long(days: float) -> bool:
        least_cases = np.minimum(cases_for(days, cases_per_day), most_cases)
        sizer = Sizer(site, problem, is_sized, least_cases)
        faces = sizer.faces(Sizing(space_price=1.0), driving_s=1.0)
        held = np.bincount(faces.sku, holds[faces.sku, faces.type], len(holds))
        return bool((held < least_cases)[sizer.skus].any())

    fitting = bisect_left(DAYS_TRIED, True, key=is_too_long)
    return float(DAYS_TRIED[fitting - 1]) if fitting else 0.0
