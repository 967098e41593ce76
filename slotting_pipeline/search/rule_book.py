"""The two rules, kept up to date as SKUs enter and leave locations."""

from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.compiled import inlined, kernel
from slotting_pipeline.models.units import subfamily_rows
from slotting_pipeline.warehouse.layouts import LEVELS, Slots
from slotting_pipeline.warehouse.rules import TOLERANCE_M
from slotting_pipeline.warehouse.site import Site

EXEMPT = NOWHERE = -1


class RuleMap(NamedTuple):
    """A band is a family's SKUs of one subfamily weight. A spot is a depth in an aisle."""

    band: np.ndarray
    """By SKU."""
    family: np.ndarray
    """By band."""
    band_start: np.ndarray
    """By family; its bands run from light to heavy."""
    aisle: np.ndarray
    spot: np.ndarray
    """By location; NOWHERE for a floor lane."""
    spot_y: np.ndarray
    slack_m: float


class RuleBook(NamedTuple):
    map: RuleMap
    band_count: np.ndarray
    """By band and spot."""
    front: np.ndarray
    rear: np.ndarray
    """A band's outermost spots, by aisle and band."""
    family_count: np.ndarray
    span: np.ndarray
    """A family's first and last aisle."""
    allowed_disorder_m: np.ndarray
    allowed_overlap: np.ndarray
    """What the starting layout breaks already may stay as broken, and no more."""


def rule_map(site: Site, counts_pins: bool) -> RuleMap:
    building, rules = site.building, site.settings.rules
    weight = pl.col("weight_kg") * rules.stackability
    bands = site.subfamilies.select(
        family=pl.col("family").rank("dense") - 1, band=pl.struct("family", weight).rank("dense") - 1
    ).cast(pl.Int64)
    band = bands["band"].to_numpy()[subfamily_rows(site, site.skus)]
    if not counts_pins:
        band[site.sku_indices(site.pins["sku"])] = EXEMPT
    if not (rules.family_zones or rules.stackability):
        band[:] = EXEMPT
    family = bands.unique().sort("band")["family"].to_numpy().copy()
    spots, spot = np.unique(np.stack([building.aisle, building.y], axis=1), axis=0, return_inverse=True)
    return RuleMap(
        band,
        family,
        np.searchsorted(family, np.arange(family[-1] + 2)),
        building.aisle,
        np.where(building.is_floor, NOWHERE, spot),
        spots[:, 1].copy(),
        building.bay_length_m + TOLERANCE_M,
    )


def open_book(site: Site, rules: RuleMap, slots: Slots) -> RuleBook:
    aisles, bands, families = len(site.building.aisle_x), len(rules.family), len(rules.band_start) - 1
    book = RuleBook(
        rules,
        np.zeros((bands, len(rules.spot_y)), np.int16),
        np.full((aisles, bands), NOWHERE),
        np.full((aisles, bands), NOWHERE),
        np.zeros((families, aisles), np.int64),
        np.tile([aisles, NOWHERE], (families, 1)),
        np.zeros((aisles, families)),
        np.zeros((families, families), np.int64),
    )
    held = slots.held()
    held = held[slots.sku[held] < len(rules.band)]
    _enter_all(book, rules.band[slots.sku[held]], held // LEVELS)
    if not site.settings.rules.family_zones:
        book.allowed_overlap[:] = aisles
    return book


def is_no_worse(book: RuleBook, start: RuleBook) -> bool:
    """For books that have just been opened."""
    others = ~np.eye(len(book.span), dtype=bool)
    is_stacked = (book.allowed_disorder_m <= start.allowed_disorder_m).all()
    return bool(is_stacked and (book.allowed_overlap <= start.allowed_overlap)[others].all())


def pins_keep_rules(site: Site, slots: Slots) -> bool:
    """Whether the pinned SKUs fit in with the rules. Only then are others held to fit in with them."""
    return is_no_worse(*(open_book(site, rule_map(site, counts_pins), slots) for counts_pins in (True, False)))


@kernel
def fitting_locations(book: RuleBook, band: int) -> np.ndarray:
    """Where one more SKU of the band could stand."""
    fits = np.zeros(len(book.map.spot), np.bool_)
    for location in range(len(fits)):
        enter(book, band, location)
        fits[location] = keeps_rules(book, band, location)
        leave(book, band, location)
    return fits


@kernel
def _enter_all(book: RuleBook, bands: np.ndarray, locations: np.ndarray) -> None:
    for i in range(len(bands)):
        enter(book, bands[i], locations[i])
    for family in range(len(book.span)):
        for aisle in range(len(book.front)):
            book.allowed_disorder_m[aisle, family] = _disorder_m(book, aisle, family)
        for other in range(len(book.span)):
            book.allowed_overlap[family, other] = _overlap(book, family, other)


@inlined
def enter(book: RuleBook, band: int, location: int) -> None:
    spot, aisle = book.map.spot[location], book.map.aisle[location]
    if band == EXEMPT or spot == NOWHERE:
        return
    book.band_count[band, spot] += 1
    if book.front[aisle, band] == NOWHERE or spot < book.front[aisle, band]:
        book.front[aisle, band] = spot
    book.rear[aisle, band] = max(book.rear[aisle, band], spot)
    family = book.map.family[band]
    book.family_count[family, aisle] += 1
    book.span[family, 0], book.span[family, 1] = min(book.span[family, 0], aisle), max(book.span[family, 1], aisle)


@inlined
def leave(book: RuleBook, band: int, location: int) -> None:
    spot, aisle = book.map.spot[location], book.map.aisle[location]
    if band == EXEMPT or spot == NOWHERE:
        return
    book.band_count[band, spot] -= 1
    if book.band_count[band, spot] == 0:
        front, rear = _occupied_range(book.band_count[band], book.front[aisle, band], book.rear[aisle, band])
        book.front[aisle, band], book.rear[aisle, band] = front, rear
    family = book.map.family[band]
    book.family_count[family, aisle] -= 1
    if book.family_count[family, aisle] == 0:
        first, last = _occupied_range(book.family_count[family], book.span[family, 0], book.span[family, 1])
        book.span[family, 0], book.span[family, 1] = len(book.front) if first == NOWHERE else first, last


@inlined
def keeps_rules(book: RuleBook, band: int, location: int) -> bool:
    """After a band entered a location. Leaving never breaks a rule."""
    if band == EXEMPT or book.map.spot[location] == NOWHERE:
        return True
    family, aisle = book.map.family[band], book.map.aisle[location]
    if _disorder_m(book, aisle, family) > book.allowed_disorder_m[aisle, family]:
        return False
    if aisle == book.span[family, 0] or aisle == book.span[family, 1]:
        for other in range(len(book.span)):
            if other != family and _overlap(book, family, other) > book.allowed_overlap[family, other]:
                return False
    return True


@inlined
def _occupied_range(counts: np.ndarray, low: int, high: int) -> tuple[int, int]:
    while low <= high and counts[low] == 0:
        low += 1
    if low > high:
        return NOWHERE, NOWHERE
    while counts[high] == 0:
        high -= 1
    return low, high


@inlined
def _disorder_m(book: RuleBook, aisle: int, family: int) -> float:
    """How far the family's bands reach into each other, beyond a bay, in the direction that suits them better."""
    lighter_front, lighter_rear, toward_rear, toward_front = np.inf, -np.inf, 0.0, 0.0
    for band in range(book.map.band_start[family], book.map.band_start[family + 1]):
        if book.front[aisle, band] != NOWHERE:
            front, rear = book.map.spot_y[book.front[aisle, band]], book.map.spot_y[book.rear[aisle, band]]
            toward_rear, toward_front = max(toward_rear, lighter_rear - front), max(toward_front, rear - lighter_front)
            lighter_front, lighter_rear = min(lighter_front, front), max(lighter_rear, rear)
    return max(0.0, min(toward_rear, toward_front) - book.map.slack_m)


@inlined
def _overlap(book: RuleBook, a: int, b: int) -> int:
    return max(0, min(book.span[a, 1] - book.span[b, 0], book.span[b, 1] - book.span[a, 0]))
