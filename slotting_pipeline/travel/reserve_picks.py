"""The picks that are made in the reserve, and so do not pass through a position."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.travel.loads import CRUMB, Loads, split_pallets
from slotting_pipeline.warehouse.site import Site


class SplitLines(NamedTuple):
    loads: Loads
    """With only the cases that are left for the positions."""
    reserve_picks: np.ndarray
    """By line."""


def without_whole_pallets(site: Site, loads: Loads) -> SplitLines:
    pallets, loose = split_pallets(loads.cases, site.cases_per_pallet[loads.sku])
    return SplitLines(loads._replace(cases=loose), pallets)


def without_reserve_picks(site: Site, loads: Loads, capacity: np.ndarray) -> SplitLines:
    """`capacity` is what all of each SKU's positions hold. The rest of a line that exceeds it is one pick."""
    loose, pallets = without_whole_pallets(site, loads)
    is_too_large = loose.cases > capacity[loads.sku] + CRUMB
    return SplitLines(loose._replace(cases=loose.cases * ~is_too_large), pallets + is_too_large)
