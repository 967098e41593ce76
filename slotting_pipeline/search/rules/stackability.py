"""Stackability: in an aisle, a family's subfamilies stand in order of weight, either way, to within a bay."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import inlined
from slotting_pipeline.compiled.records import Record
from slotting_pipeline.search.rules.spans import count_in_span
from slotting_pipeline.warehouse.rules import TOLERANCE_M
from slotting_pipeline.warehouse.site import Site


class Stackability(NamedTuple):
    """A band is a family's SKUs of one subfamily weight. A spot is a depth in an aisle."""

    faces: np.ndarray
    """By band and spot. No rows where the rule is off."""
    span: np.ndarray
    """By aisle and band: its first and last spot."""
    spot_m: np.ndarray
    tolerated_disorder_m: np.ndarray
    """By aisle and family."""


def new_state(site: Site, bands: int, spot_m: np.ndarray) -> Stackability:
    aisles = site.building.aisles
    families = site.skus["family"].n_unique()
    bands *= bands > families
    span = np.tile([len(spot_m), -1], (aisles, bands, 1))
    tolerated = np.full((aisles, families), site.building.bay_length_m + TOLERANCE_M)
    return Stackability(np.zeros((bands, len(spot_m)), np.int16), span, spot_m, tolerated)


@inlined
def count(state: Stackability, sku: Record, place: Record, sign: int) -> None:
    if len(state.faces):
        count_in_span(state.faces[sku.band], state.span[place.aisle, sku.band], place.spot, sign)


@inlined
def is_kept(state: Stackability, sku: Record, place: Record, tolerates: bool) -> bool:
    if len(state.faces) == 0:
        return True
    # How far the family's bands reach into each other, in each direction.
    lighter_front = np.inf
    lighter_rear = -np.inf
    toward_rear = 0.0
    toward_front = 0.0
    for band in range(sku.lightest_band, sku.heaviest_band + 1):
        span = state.span[place.aisle, band]
        if span[1] >= 0:
            front = state.spot_m[span[0]]
            rear = state.spot_m[span[1]]
            toward_rear = max(toward_rear, lighter_rear - front)
            toward_front = max(toward_front, rear - lighter_front)
            lighter_front = min(lighter_front, front)
            lighter_rear = max(lighter_rear, rear)
    disorder_m = min(toward_rear, toward_front)
    tolerated = state.tolerated_disorder_m[place.aisle]
    if tolerates:
        tolerated[sku.family] = max(tolerated[sku.family], disorder_m)
    return disorder_m <= tolerated[sku.family]
