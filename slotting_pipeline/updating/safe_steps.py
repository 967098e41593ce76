"""Whether a printed step keeps the safety limits, on a floor or with files that have changed since."""

import numpy as np

from slotting_pipeline.floor.floor_state import Face, Floor, StepRow, source_of, target_of
from slotting_pipeline.warehouse.safety import Stock, in_breach
from slotting_pipeline.warehouse.site import Site


def is_safe_step(site: Site, floor: Floor, step: StepRow) -> bool:
    """The step must be possible on that floor otherwise."""
    limits = site.safety_limits
    target = target_of(step)
    sku = site.sku_index.get(step["sku"])
    if target is None or sku is None or not (limits.limits_bays or limits.is_hazardous[sku]):
        return True
    location = site.building.index[target[0]]
    is_near = limits.are_near(location, np.arange(site.locations.height)) & limits.is_hazardous[sku]
    is_in_bay = (limits.bay == limits.bay[location]) & limits.limits_bays
    faces = [
        (*position, holder)
        for name in site.building.names.filter(is_near | is_in_bay)
        for position in floor.positions_in(name)
        for holder in floor.skus_in(position)
        if holder in site.sku_index and (position, holder) != (source_of(step), step["sku"])
    ]
    return not in_breach(site, _as_stock(site, floor, [*faces, (*target, step["sku"])]))[-1]


def _as_stock(site: Site, floor: Floor, faces: list[Face]) -> Stock:
    rows = [
        (site.sku_index[sku], site.building.index[location], floor.division_of(location), level)
        for location, level, sku in faces
    ]
    sku, location, division, level = np.array(rows).T
    return Stock(sku, site.positions.at(location, division, level))
