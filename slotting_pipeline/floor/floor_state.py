"""Which SKU stands in which position, and what a step does to that."""

from collections import Counter
from collections.abc import Iterable, Mapping
from copy import copy
from itertools import takewhile
from operator import itemgetter
from typing import Any, NamedTuple

import polars as pl

from slotting_pipeline.schemas.inputs import LEVELS, STAGING, Positions
from slotting_pipeline.warehouse.bays import BAY

StepRow = Mapping[str, Any]
"""A row of `moves`, or of `progress`."""
Position = tuple[str, int]
"""A location, and the number of a position within it."""
Face = tuple[str, int, str]
"""A position, and a SKU that stands in it."""
NO_LEVELS = (None, None)


class Obstacle(NamedTuple):
    text: str
    """Why a step cannot be made."""
    in_the_way: tuple[Face, ...] = ()
    """The stock that would have to leave first, if that is all."""


def source_of(step: StepRow) -> Position | None:
    """None for a step that takes its SKU from no position."""
    return None if step["from_level"] is None else (step["from_location"], step["from_level"])


def target_of(step: StepRow) -> Position | None:
    """None for a step that puts its SKU in no position."""
    return None if step["to_level"] is None else (step["to_location"], step["to_level"])


def set_aside_by(step: StepRow) -> int:
    """Returns 1 for a step that sets stock aside, -1 for one that fetches it again, and 0 for any other."""
    return int(step["to_location"] == STAGING) - int(step["from_location"] == STAGING)


class Floor:
    def __init__(self, layout: pl.DataFrame, locations: pl.DataFrame) -> None:
        self.staged = Counter[str]()
        """How many positions' stock of each SKU is set aside."""
        self._held: dict[Position, frozenset[str]] = {}
        self._division: dict[str, int] = {}
        faces = layout["location", "level", "sku"].rows()
        self._levels = dict(zip(faces, layout.select(LEVELS).rows(), strict=True))
        self.follow(locations)
        self.stock_as(layout)

    def follow(self, locations: pl.DataFrame) -> None:
        """Takes the bays and the shelves' compartments from this location list."""
        self._plain_division: dict[str, int] = dict(locations["location", "compartments"].rows())
        racks = locations.filter(kind="rack").group_by(BAY.alias("whole_bay")).agg(members=pl.col("location").sort())
        self._bays: dict[str, list[str]] = {name: members for members in racks["members"].to_list() for name in members}

    def stock_as(self, layout: pl.DataFrame) -> None:
        """Takes all stock from `layout`. A bay that it does not name keeps its beams."""
        self._held = {}
        for location, level, sku in layout.drop_nulls("sku")["location", "level", "sku"].rows():
            self._held[location, level] = self.skus_in((location, level)) | {sku}
        for location, division in layout.sort("division")["location", "division"].unique(maintain_order=True).rows():
            self._division |= dict.fromkeys(self.bay_of(location), division)

    def copy(self) -> "Floor":
        other = copy(self)
        other.staged = self.staged.copy()
        other._held = self._held.copy()
        other._division = self._division.copy()
        return other

    def bay_of(self, location: str) -> list[str]:
        """Returns the locations that share its beams."""
        return self._bays.get(location, [location])

    def division_of(self, location: str) -> int:
        return self._division.get(location) or self._plain_division.get(location, 1)

    def positions_in(self, location: str) -> list[Position]:
        return [(location, level + 1) for level in range(self.division_of(location))]

    def skus_in(self, position: Position) -> frozenset[str]:
        return self._held.get(position, frozenset())

    def faces(self) -> set[Face]:
        return {(*position, sku) for position, skus in self._held.items() for sku in skus}

    def positions_of(self, sku: str) -> list[Position]:
        return sorted(position for position, skus in self._held.items() if sku in skus)

    def obstacle(self, step: StepRow) -> Obstacle | None:
        """Returns what keeps the step from being made now, if anything does."""
        sku = step["sku"]
        source = source_of(step)
        target = target_of(step)
        if step["action"] == "divide":
            positions = [position for name in self.bay_of(step["to_location"]) for position in self.positions_in(name)]
            return self._occupied(positions, f"the bay of {step['to_location']}")
        if step["from_location"] == STAGING and self.staged[sku] < 1:
            return Obstacle(f"{sku} has not been set aside")
        if source and sku not in self.skus_in(source):
            return Obstacle(f"{sku} is not in {source[0]}")
        if target and self.division_of(target[0]) != (step["division"] or self.division_of(target[0])):
            return Obstacle(f"the beams of {target[0]} are not set for it")
        return self._occupied([target], target[0]) if target else None

    def carry_out(self, step: StepRow) -> None:
        """It does not ask whether the way is clear."""
        sku = step["sku"]
        if step["action"] == "divide":
            self._division |= dict.fromkeys(self.bay_of(step["to_location"]), int(step["division"]))
            return
        self.staged[sku] += set_aside_by(step)
        if source := source_of(step):
            self._held[source] = self.skus_in(source) - {sku}
        if target := target_of(step):
            self._held[target] = self.skus_in(target) | {sku}
            self._division[target[0]] = step["division"] or self.division_of(target[0])

    def after_leading_forced(self, steps: Iterable[StepRow]) -> "Floor":
        """Returns the floor after the forced steps that come before any other."""
        floor = self.copy()
        for step in takewhile(itemgetter("forced"), steps):
            floor.carry_out(step)
        return floor

    def layout(self) -> pl.DataFrame:
        """Returns it with the free positions. A SKU that has not moved has the levels that it had."""
        rows = []
        for location, division in sorted(self._division.items()):
            for level in range(1, division + 1):
                skus = self.skus_in((location, level))
                for sku in sorted(skus):
                    rows.append((location, level, division, sku, *self._levels.get((location, level, sku), NO_LEVELS)))
                if not skus:
                    rows.append((location, level, division, None, *NO_LEVELS))
        return Positions.from_rows(rows)

    def _occupied(self, positions: list[Position], name: str) -> Obstacle | None:
        faces = tuple((*position, sku) for position in positions for sku in sorted(self.skus_in(position)))
        return Obstacle(f"{name} holds {faces[0][2]}", faces) if faces else None
