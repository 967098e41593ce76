"""The table of positions: every place where a SKU could be picked from."""

import numpy as np
import polars as pl

from slotting_pipeline.settings import Settings
from slotting_pipeline.warehouse.building import Building

RACK_DIVISIONS = (1, 2, 3)


class PositionTable:
    """Arrays are by position. A rack location has a set of positions for each division, of which one set is in use.

    Positions of one `type` hold the same of every SKU. The types of one `pool` share the same locations.
    """

    def __init__(self, locations: pl.DataFrame, building: Building, settings: Settings) -> None:
        self.is_rack = (locations["kind"] == "rack").to_numpy()
        self.plain_division = np.ones(locations.height, dtype=np.int64)
        """By location: its division where no beam has been added."""
        divisions = pl.when(pl.Series(self.is_rack)).then(list(RACK_DIVISIONS)).otherwise(pl.concat_list("plain"))
        rows = (
            locations.with_columns(location=pl.int_range(pl.len()), plain=self.plain_division)
            .with_columns(division=divisions, pool=pl.struct("kind").rank("dense").cast(pl.Int64) - 1)
            .explode("division")
            .with_columns(level=pl.int_ranges(1, pl.col("division") + 1))
            .explode("level")
            .with_columns(type=pl.struct("pool", "division").rank("dense").cast(pl.Int64) - 1)
        )
        self.location, self.division, self.level, self.type = (
            rows[column].to_numpy() for column in ("location", "division", "level", "type")
        )
        self.types = rows.unique("type").sort("type").select("type", "pool", "kind", "division")
        self.first = np.searchsorted(self.location, np.arange(locations.height + 1))
        """By location: its first position."""
        self.point = building.point[self.location]
        self.turns = np.where(building.is_floor[self.location], settings.warehouse.floor_lane_pallets, 1)
        """How many times it is emptied in a round of its SKU's positions: once for each pallet of a floor lane."""
        self.reach_s = np.zeros(len(self.location))

    def __len__(self) -> int:
        return len(self.location)

    def at(self, location: np.ndarray | int, division: np.ndarray | int, level: np.ndarray | int = 1) -> np.ndarray:
        """Returns the position with that number, from 1, in a location of that division."""
        return self.first[location] + self.is_rack[location] * (division * (division - 1) // 2) + level - 1

    def in_use(self, divisions: np.ndarray) -> np.ndarray:
        """Returns whether each position exists, given the division of each location."""
        return self.division == divisions[self.location]

    def of_locations(self, locations: np.ndarray) -> np.ndarray:
        """Returns all their positions, of every division."""
        return np.concatenate([np.arange(self.first[at], self.first[at + 1]) for at in locations])
