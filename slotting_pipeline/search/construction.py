"""Layouts to start from, built in a given shape."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from itertools import count, groupby

import numpy as np
import polars as pl

from slotting_pipeline.search.bay_fills import BayFill, bay_fills
from slotting_pipeline.search.engine import Engine
from slotting_pipeline.search.packing import Family, Packer
from slotting_pipeline.search.shapes import Shape, ShapeDrawer
from slotting_pipeline.search.sizing import Faces, Sizing
from slotting_pipeline.warehouse.aisle_packing import Cell, Pin, open_cells
from slotting_pipeline.warehouse.layouts import Slots
from slotting_pipeline.warehouse.site import Site

NUDGE_M = 0.3
SPARE_SHARES = (0, 0.02, 0.06, 0.2, 1)
"""Whole bays and rules waste some room. Where a layout does not fit, its SKUs are sized again with more to spare."""


class Constructor:
    def __init__(self, engine: Engine, sized: Callable[[Sizing, float], Faces], keeps_sizes: bool = False) -> None:
        """`sized` gives the pick faces for a sizing, and a share of the room to keep spare."""
        self.engine = engine
        self.site = engine.site
        self._sized = sized
        self._fills = cache(self._make_fills)
        self._keeps_sizes = keeps_sizes
        building = self.site.building
        ruled = engine.constraints.skus
        self._cells = open_cells(self.site)
        self._aisle = np.array([cell.aisle for cell in self._cells], np.int64)
        self._ends = np.array([(cell.locations[0], cell.locations[-1]) for cell in self._cells], np.int64).reshape(
            -1, 2
        )
        self._lane_pools = set(self.site.positions.types.filter(kind="floor")["pool"])
        self.has_rules = bool(ruled["is_ruled"].any())
        self._is_heavy_first = self.site.settings.rules.heavy_first and self.site.has_weights
        self._family, self._band = _families_and_bands(self.site, ruled, self._is_heavy_first)
        self._family_of_band = dict(zip(self._band.tolist(), self._family.tolist(), strict=True))
        table = self.site.positions
        self._zone_of_pool = dict(table.types.select("pool", pl.col("zone").fill_null("").str.to_lowercase()).rows())
        self._reach_m = (
            table.reach_s[table.first[[cell.locations[0] for cell in self._cells]]] / engine.problem.rates.travel
        )
        pinned = self.site.sku_indices(self.site.pins["sku"])
        at = building.indices(self.site.pins["location"])
        self._pins = [
            Pin(self._band[sku], building.aisle[location], building.depth_m[location])
            for sku, location in zip(pinned, at, strict=True)
            if ruled["is_ruled"][sku] and not building.is_floor[location]
        ]

        self.shapes = ShapeDrawer(self.site, chooses_sizes=not keeps_sizes)

    @property
    def orders_weights_in_aisles(self) -> bool:
        return not self._is_heavy_first and len(self._family_of_band) > len(set(self._family_of_band.values()))

    def layouts(self, shape: Shape) -> Iterator[tuple[Slots, np.ndarray]]:
        """Yields ever tighter layouts of that shape, each with the SKUs that it should have. It may lack some."""
        for spare_share in SPARE_SHARES:
            for mixes_bands in (False, True) if self.has_rules else (False,):
                fills = self._fills(shape.sizing, spare_share, shape.families if mixes_bands else None)
                yield self._packed(shape, fills, mixes_bands), np.unique(self._sized(shape.sizing, spare_share).sku)

    def _make_fills(self, sizing: Sizing, spare_share: float, families: tuple[int, ...] | None) -> list[BayFill]:
        """With an order of `families`, bays are mixed, and all bands are numbered along that order."""
        skus = self.engine.problem.skus
        band = self._band
        if families:
            place = np.argsort(families)[self._family]
            band = band - place * (band.max() + 1)
        faces = self._sized(sizing, spare_share)
        visits = skus["visits"] + skus["exit_trips"]
        return bay_fills(self.site, faces, visits, band, families is not None, self._keeps_sizes)

    def _packed(self, shape: Shape, fills: list[BayFill], is_one_sequence: bool) -> Slots:
        """In as many of the best cells as the fills need."""
        ranked = self._ranked(shape)
        in_lanes = [fill for fill in fills if fill.pool in self._lane_pools]
        others = [fill for fill in fills if fill.pool not in self._lane_pools]
        lanes, cells = ([cell for cell in ranked if (cell.pool in self._lane_pools) == want] for want in (True, False))
        packer = Packer(self.site, self.engine.problem, self._keeps_sizes)
        packer.by_rank(lanes, in_lanes)
        if not self.has_rules:
            packer.by_rank(cells, others)
            return packer.slots
        for zone in sorted({self._zone_of_pool[fill.pool] for fill in others}):
            own_cells = [cell for cell in cells if self._zone_of_pool[cell.pool] == zone]
            own_fills = [fill for fill in others if self._zone_of_pool[fill.pool] == zone]
            self._pack_by_rules(packer, shape, own_cells, own_fills, is_one_sequence)
        return packer.slots

    def _pack_by_rules(
        self, packer: Packer, shape: Shape, cells: list[Cell], fills: list[BayFill], is_one_sequence: bool
    ) -> None:
        """It takes more cells, and starts again, until all fills have found room or there are no more."""
        before = packer.slots
        needed = Counter[int]()
        left = fills
        for attempt in count():
            for fill in left:
                needed[fill.pool] += fill.locations * 2 ** max(0, attempt - 3)
                needed[-1] += fill.locations * 2 ** max(0, attempt - 3)
            packer.slots = before.copy()
            chosen = _first_cells(cells, needed)
            families = [Family(fills, [])] if is_one_sequence else self._families(shape, fills, chosen)
            if self._is_heavy_first:
                point = self.site.building.point
                left = packer.along_walk(sorted(chosen, key=lambda cell: point[cell.locations].min()), families)
            else:
                left = packer.by_aisle(chosen, families, (shape.heavy_at_rear,) * self.site.building.aisles)
            if not left or len(chosen) == len(cells):
                return

    def _families(self, shape: Shape, fills: list[BayFill], cells: list[Cell]) -> list[Family]:
        """Where bands are spread, the aisles nearest the centre get the most visited fills of each."""
        by_family = {family: list(own) for family, own in groupby(fills, lambda fill: self._family_of_band[fill.band])}
        centre_aisle = self.site.building.aisles_from_m(shape.centre).argmin()
        left_of_centre = sum(len(cell.locations) for cell in cells if cell.aisle < centre_aisle)
        families = []
        for number in shape.families:
            own = by_family.get(number, [])
            size = sum(fill.locations for fill in own)
            if shape.spreads_bands:
                own = _busiest_of_each_band_first(own)[:: -1 if left_of_centre > size / 2 else 1]
            families.append(Family(own, [pin for pin in self._pins if self._family_of_band[pin.band] == number]))
            left_of_centre -= size
        return families

    def _ranked(self, shape: Shape) -> list[Cell]:
        building = self.site.building
        across_m = building.aisles_from_m(shape.centre)
        along_m = building.locations_from_m(shape.centre)[self._ends].mean(axis=1) - across_m[self._aisle]
        # The nudge fills one side of the centre before the other, rather than half of two aisles.
        nudged_m = across_m + np.where(np.arange(building.aisles) > across_m.argmin(), -NUDGE_M, NUDGE_M)
        order = np.argsort(shape.across_weight * nudged_m[self._aisle] + along_m + self._reach_m, kind="stable")
        return [self._cells[i] for i in order]


def _families_and_bands(site: Site, ruled: np.ndarray, is_heavy_first: bool) -> tuple[np.ndarray, np.ndarray]:
    """By SKU. For heavy first, bands are so narrow that two neighbours together stay within the crush margin."""
    if not is_heavy_first:
        return ruled["family"], ruled["band"] * ruled["is_ruled"].any()
    rules = site.settings.rules
    family = ruled["family"] * rules.family_zones
    width = max(np.log1p(rules.crush_margin) / 2, 1e-9)
    keys = np.stack([family, np.floor(np.log(site.case_weight_kg) / width)], axis=1)
    return family, np.unique(keys, axis=0, return_inverse=True)[1]


def _first_cells(cells: list[Cell], needed: Counter[int]) -> list[Cell]:
    """As many locations of each pool as `needed` says, and more of any pool until there are `needed[-1]` in all."""
    room = needed.copy()
    chosen = list[Cell]()
    spare = list[Cell]()
    for cell in cells:
        (chosen if room[cell.pool] > 0 else spare).append(cell)
        room[cell.pool] -= len(cell.locations)
    lacking = needed[-1] - sum(len(cell.locations) for cell in chosen)
    return chosen + spare[: max(lacking, 0)]


def _busiest_of_each_band_first(fills: list[BayFill]) -> list[BayFill]:
    shares = []
    for _, band in groupby(fills, lambda fill: fill.band):
        ranked = sorted(band, key=lambda fill: -fill.density)
        ends = np.cumsum([fill.locations for fill in ranked])
        shares += [((end - fill.locations / 2) / ends[-1], fill) for end, fill in zip(ends, ranked, strict=True)]
    return [fill for _, fill in sorted(shares, key=lambda pair: pair[0])]
