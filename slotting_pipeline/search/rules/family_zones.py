"""Family zones: a family holds one run of aisles, and two share at most a boundary aisle."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import inlined
from slotting_pipeline.compiled.records import Record
from slotting_pipeline.search.rules.spans import count_in_span
from slotting_pipeline.warehouse.site import Site


class FamilyZones(NamedTuple):
    faces: np.ndarray
    """By family and aisle. No rows where the rule is off."""
    span: np.ndarray
    """By family: its first and last aisle."""
    tolerated_overlap: np.ndarray
    """In aisles, by pair of families."""


def new_state(site: Site) -> FamilyZones:
    families = site.skus["family"].n_unique()
    aisles = site.building.aisles
    families *= site.settings.rules.family_zones and families > 1
    span = np.tile([aisles, -1], (families, 1))
    return FamilyZones(np.zeros((families, aisles), np.int64), span, np.zeros((families, families), np.int64))


@inlined
def count(state: FamilyZones, sku: Record, place: Record, sign: int) -> None:
    if len(state.span):
        count_in_span(state.faces[sku.family], state.span[sku.family], place.aisle, sign)


@inlined
def is_kept(state: FamilyZones, sku: Record, place: Record, tolerates: bool) -> bool:
    span = state.span
    family = sku.family
    if len(span) == 0 or span[family, 0] < place.aisle < span[family, 1]:
        return True
    for other in range(len(span)):
        overlap = min(span[family, 1] - span[other, 0], span[other, 1] - span[family, 0])
        if other != family and overlap > state.tolerated_overlap[family, other]:
            if not tolerates:
                return False
            state.tolerated_overlap[family, other] = overlap
    return True
