"""Where in the building the zones stand."""

from itertools import groupby, product
from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.errors import NoRoom
from slotting_pipeline.journal import Journal
from slotting_pipeline.models.units import LANE, Units, subfamily_rows
from slotting_pipeline.models.zone_filling import Style, Zoning, band_of, fill_aisles
from slotting_pipeline.warehouse.aisle_packing import Cell, Pin, rack_cells
from slotting_pipeline.warehouse.site import Site


class Placement(NamedTuple):
    """The zones grow from one rack aisle in one direction, and the aisle where they end is used near the exits."""

    anchor: int
    """Counts rack aisles in the direction of growth."""
    grows_right: bool


class ZonePacker:
    def __init__(self, site: Site, units: Units) -> None:
        self.site = site
        in_racks = units.division != LANE
        count = site.subfamilies.height
        self.needs = np.zeros((count, 3), dtype=np.int64)
        np.add.at(self.needs, (units.subfamily[in_racks], units.division[in_racks] - 1), 1)
        self.surplus = np.bincount(units.subfamily[units.is_surplus], minlength=count)
        family = site.subfamilies["family"].to_numpy()
        locations = np.ceil(self.needs / [1, 2, 3]).sum(axis=1)
        visits = np.bincount(units.subfamily[in_racks], units.value[in_racks], minlength=count)
        self.members = {name: np.flatnonzero(family == name).tolist() for name in sorted(set(family[locations > 0]))}
        self.locations_by_family = {name: int(locations[rows].sum()) for name, rows in self.members.items()}
        self._visits = {name: visits[rows].sum() for name, rows in self.members.items()}
        self.lane_families = set(family[units.subfamily[~in_racks]])
        cells = sorted(rack_cells(site), key=lambda cell: (cell.aisle, cell.exit_m))
        self.aisles = [list(group) for _, group in groupby(cells, key=lambda cell: cell.aisle)]
        self._sizes = np.array([sum(len(cell.locations) for cell in aisle) for aisle in self.aisles], dtype=np.int64)
        self._exit_m = [np.array([cell.exit_m for cell in aisle for _ in cell.locations]) for aisle in self.aisles]
        pins = site.pins.join(site.skus, on="sku").join(site.locations, on="location").filter(pl.col("kind") == "rack")
        pinned = site.building.indices(pins["location"])
        aisles = site.building.aisle[pinned]
        bands = map(band_of, subfamily_rows(site, pins))
        self._pins = [Pin(*pin) for pin in zip(bands, aisles, site.building.depth_m[pinned], strict=True)]
        self._pinned_aisles = list(zip(pins["family"], aisles, strict=True))

    def _placements(self) -> list[Placement]:
        needed = sum(self.locations_by_family.values())
        return [
            Placement(anchor, grows_right)
            for grows_right, anchor in product((True, False), range(len(self.aisles)))
            if anchor == 0 or self._sizes[:: 1 if grows_right else -1][anchor:].sum() >= needed
        ]

    def pack(self, order: list[str]) -> tuple[list[str], list[Cell]]:
        """The arguments for `fill` that travel least. `order` runs from the lanes outward."""
        if not order:
            return [], []
        orders = [order] if self.lane_families else [order, order[::-1]]
        best = min(product(orders, self._placements()), key=lambda choice: self._rating(*choice))
        for family in sorted({family for family, _ in self._pinned_aisles if family in order}):
            if self._rating(*best)[0] == 0:
                break
            others = [name for name in best[0] if name != family]
            orders = [best[0], *([*others[:at], family, *others[at:]] for at in range(len(order)))]
            best = min(product(orders, self._placements()), key=lambda choice: self._rating(*choice))
        order, placement = best
        cells = [cell for i in self._growth(placement) for cell in self.aisles[i]]
        return order if placement.grows_right else order[::-1], cells

    def _rating(self, order: list[str], placement: Placement) -> tuple[int, float, float]:
        """Pins outside their zone, then distance from the lanes, then the visits' way to the exits."""
        building = self.site.building
        sequence = self._growth(placement)
        exit_m = np.concatenate([self._exit_m[i] for i in sequence])
        aisle = np.repeat([self.aisles[i][0].aisle for i in sequence], self._sizes[sequence])
        ends = np.cumsum([0, *(self.locations_by_family[name] for name in order)])
        zones = {name: slice(ends[i], ends[i + 1]) for i, name in enumerate(order)}
        strays = sum(family in zones and pinned not in aisle[zones[family]] for family, pinned in self._pinned_aisles)
        from_lanes = np.abs(building.aisle[self.site.open_lanes] - aisle[0]).min() if self.lane_families else 0
        return strays, from_lanes, sum(self._visits[name] * exit_m[zone].mean() for name, zone in zones.items())

    def _growth(self, placement: Placement) -> list[int]:
        """Aisles in the order in which zones take them; those behind the anchor only if all others are full."""
        aisles = list(range(len(self.aisles)))[:: 1 if placement.grows_right else -1]
        return aisles[placement.anchor :] + aisles[: placement.anchor][::-1]

    def fill(self, order: list[str], cells: list[Cell], style: Style, journal: Journal) -> Zoning:
        """Lays the families, from left to right, into as many of the first `cells` as they need."""
        families = [self.members[name] for name in order]
        needs = self.needs.copy()
        surplus = self.surplus.copy()
        room = sum(self.locations_by_family.values())
        racks = int(self._sizes.sum())
        pins = self._pins
        while True:
            zoning, lacking = fill_aisles(self.site, _first_cells(cells, room), families, needs, style, pins)
            if not lacking:
                break
            if room < racks:
                room += lacking
                continue
            if pins:  # There is no room to spare for them.
                room = sum(self.locations_by_family.values())
                pins = []
                continue
            # A full building can lose a few locations to odd bays; SKUs with several positions bear that.
            if not surplus.any():
                raise NoRoom(
                    f"In family zones the site needs {racks + lacking:,} rack locations, but it has {racks:,}. Make "
                    "more locations divisible or unblock them, merge small subfamilies, or mark SKUs as not active."
                )
            for _ in range(min(-(-lacking // 4), surplus.sum())):
                needs[surplus.argmax(), 0] -= 1
                surplus[surplus.argmax()] -= 1
        if lost := int((self.surplus - surplus).sum()):
            journal.warn(
                f"The racks are full: keeping bays whole costs {lost} spare pallet positions of the space plan."
            )
        return zoning


def _first_cells(cells: list[Cell], room: int) -> list[Cell]:
    """As many as hold `room` locations."""
    first = []
    for cell in cells:
        if room <= 0:
            break
        first.append(cell)
        room -= len(cell.locations)
    return first
