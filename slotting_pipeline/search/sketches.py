"""Rough layouts to start from.

Annealing settles each SKU well, but seldom changes the shape of the whole: which aisles are busy, and the order of the
zones. So the search tries many shapes, each described by a few numbers.
"""

from dataclasses import dataclass, replace

import numpy as np

from slotting_pipeline.errors import InputError
from slotting_pipeline.journal import Journal
from slotting_pipeline.models.p1_assignment import filled_slots, rack_assignment, solve_blocks
from slotting_pipeline.models.units import Units
from slotting_pipeline.models.zone_filling import Style, rack_cells
from slotting_pipeline.models.zone_packing import ZonePacker
from slotting_pipeline.search.frequency import fill_by_frequency
from slotting_pipeline.warehouse.layouts import Slots
from slotting_pipeline.warehouse.site import Site

ACROSS_WEIGHTS = (0.1, 0.3, 1.0, 3.0, 100.0)


@dataclass(frozen=True)
class Sketch:
    centre_x: float
    centre_y: float
    across_weight: float
    """Bays fill from the centre outward: in a band along its cross aisle if this is small, else aisle by aisle."""
    families: tuple[str, ...]
    heavy_at_rear: tuple[bool, ...]
    spread_seed: int | None


class Sketcher:
    def __init__(self, site: Site, units: Units) -> None:
        self.site, self.units = site, units
        self._packer, self._cells = ZonePacker(site, units), rack_cells(site)
        self.families = list(self._packer.members)
        self._x = site.building.aisle_x[[cell.aisle for cell in self._cells]]
        self._y = np.array([(cell.front_m + cell.rear_m) / 2 for cell in self._cells])
        self._has_rules = site.settings.rules.family_zones or site.settings.rules.stackability

    def fresh(self, families: tuple[str, ...], rng: np.random.Generator) -> Sketch:
        """Centred on an exit, on the floor lanes or on any aisle."""
        building = self.site.building
        lanes = building.x[self.site.open_lanes] if self._packer.lane_families else building.exits[:, 0]
        return Sketch(
            rng.choice((building.exits[:, 0], lanes, building.aisle_x)[rng.integers(3)]),
            rng.choice(building.cross_aisles),
            rng.choice(ACROSS_WEIGHTS),
            families if rng.random() < 0.5 else families[::-1],
            (rng.random() < 0.7,) * len(building.aisle_x),
            int(rng.integers(2**31)),
        )

    def varied(self, sketch: Sketch, rng: np.random.Generator) -> Sketch:
        other, aisle_x = self.fresh(sketch.families, rng), self.site.building.aisle_x
        families, rears = list(sketch.families), list(sketch.heavy_at_rear)
        kind = rng.integers(10 if self._has_rules and families else 4)
        if kind == 0:
            return replace(sketch, across_weight=other.across_weight)
        if kind == 1:
            return replace(sketch, centre_y=other.centre_y, across_weight=other.across_weight)
        if kind < 4:
            pitch = np.ptp(aisle_x) / max(len(aisle_x) - 1, 1)
            return replace(sketch, centre_x=sketch.centre_x + pitch * rng.choice([-2, -1, -0.5, 0.5, 1, 2]))
        if kind < 8:
            moved = families.pop(rng.integers(len(families)))
            families.insert(rng.integers(len(families) + 1), moved)
            return replace(sketch, families=tuple(families))
        if kind == 8:
            return replace(sketch, spread_seed=other.spread_seed if rng.random() < 0.7 else None)
        aisle = self._cells[self._ranked(sketch)[rng.integers(len(self._cells) // 2 + 1)]].aisle
        rears[aisle] = not rears[aisle]
        return replace(sketch, heavy_at_rear=tuple(rears))

    def turned(self, sketch: Sketch) -> Sketch | None:
        """With the heavy end of every aisle at its other end. None where weight decides no place."""
        if not (self.site.settings.rules.stackability and self.site.has_weights):
            return None
        return replace(sketch, heavy_at_rear=tuple(not is_rear for is_rear in sketch.heavy_at_rear))

    def slots(self, sketch: Sketch) -> Slots | None:
        """None where the zones do not fit this way."""
        cells = [self._cells[i] for i in self._ranked(sketch)]
        if not self._has_rules:
            return fill_by_frequency(self.site, self.units, cells)
        spread = None if sketch.spread_seed is None else np.random.default_rng(sketch.spread_seed)
        try:
            zoning = self._packer.fill(
                list(sketch.families), cells, Style(np.array(sketch.heavy_at_rear), spread), Journal()
            )
        except InputError:
            return None
        placed = solve_blocks(rack_assignment(self.site, self.units, zoning))
        return filled_slots(self.site, self.units, zoning.division, *placed)

    def _ranked(self, sketch: Sketch) -> np.ndarray:
        # The nudge fills one side of the centre before the other, rather than half of two aisles.
        across = np.abs(self._x - sketch.centre_x - 0.3)
        return np.argsort(sketch.across_weight * across + np.abs(self._y - sketch.centre_y), kind="stable")
