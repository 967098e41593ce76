"""The table of positions: every place where a SKU could be picked from."""

from copy import copy

import numpy as np
import polars as pl

from slotting_pipeline.settings import Labour, Settings
from slotting_pipeline.warehouse.building import Building

RACK_DIVISIONS = (1, 2, 3)
SIZES = ["volume_l", "width_m", "depth_m", "height_m", "max_kg"]
MOST_POOLS = 64
_BY_POSITION = ("location", "division", "level", "exact_type", "type", "point", "turns", "reach_s", "pick_unit", "zone")
EITHER = 0
PIECE = 1
CASE = 2
"""What is picked from a position."""


class PositionTable:
    """Arrays are by position. A rack location has a set of positions for each division, of which one set is in use.

    Positions of one `type` hold the same of every SKU. The types of one `pool` share the same locations. Where
    nearly every location has a size of its own, like sizes form one type, which counts as the smallest of them.
    `exact_type` keeps them apart.
    """

    def __init__(self, locations: pl.DataFrame, building: Building, settings: Settings) -> None:
        self.is_rack = (locations["kind"] == "rack").to_numpy()
        self.plain_division = locations["compartments"].to_numpy().copy()
        """By location: its division where no beam has been added."""
        divisions = pl.when(kind="rack").then(list(RACK_DIVISIONS)).otherwise(pl.concat_list("compartments"))
        rows = (
            locations.with_columns(location=pl.int_range(pl.len()), division=divisions, pool=_pools(locations))
            .explode("division")
            .with_columns(level=pl.int_ranges(1, pl.col("division") + 1))
            .explode("level")
            .with_columns(type=_numbered("pool", "division"), exact_type=_numbered("pool", "division", *SIZES))
        )
        self.location, self.division, self.level, self.type, self.exact_type = (
            rows[column].to_numpy().copy() for column in ("location", "division", "level", "type", "exact_type")
        )
        described = pl.first("pool", "kind", "zone", "division"), pl.min(*SIZES)
        self.types, self.exact_types = (rows.group_by(key).agg(*described).sort(key) for key in ("type", "exact_type"))
        self.largest_types = rows.group_by("type").agg(described[0], pl.max(*SIZES)).sort("type")
        """For weights, where the smallest would count too little."""
        self.first = np.searchsorted(self.location, np.arange(locations.height + 1))
        """By location: its first position."""
        self.point = building.point[self.location]
        self.turns = np.where(building.is_floor[self.location], settings.warehouse.floor_lane_pallets, 1)
        """How many times it is emptied in a round of its SKU's positions: once for each pallet of a floor lane."""
        self.reach_s = _reach_seconds(locations["z_m"].to_numpy(), settings.labour)[self.location]
        units = rows["pick_unit"].replace_strict({"piece": PIECE, "case": CASE}, default=EITHER, return_dtype=pl.Int8)
        self.pick_unit = units.to_numpy().copy()
        self.zone = rows.select(_numbered(pl.col("zone").str.to_lowercase())).to_series().to_numpy().copy()
        """A number for each storage zone. The locations without one are a zone too."""
        self.twin_of = np.zeros(0, np.int64)
        """Where several SKUs share a position, each further one has a twin of it. Those come after all others."""

    def __len__(self) -> int:
        return len(self.location)

    @property
    def is_shared(self) -> np.ndarray:
        positions = np.arange(len(self))
        return (positions >= self.first[-1]) | np.isin(positions, self.twin_of)

    def with_twins(self, positions: np.ndarray) -> "PositionTable":
        """Returns the table with a twin for each of these positions, which are in rising order."""
        table = copy(self)
        for name in _BY_POSITION:
            own = getattr(self, name)[: self.first[-1]]
            setattr(table, name, np.concatenate([own, own[positions]]))
        table.twin_of = positions
        return table

    def at(self, location: np.ndarray | int, division: np.ndarray | int, level: np.ndarray | int = 1) -> np.ndarray:
        """Returns the position with that number, from 1, in a location of that division."""
        return self.first[location] + self.is_rack[location] * (division * (division - 1) // 2) + level - 1

    def in_use(self, divisions: np.ndarray) -> np.ndarray:
        """Returns whether each position exists, given the division of each location."""
        return self.division == divisions[self.location]

    def of_locations(self, locations: np.ndarray) -> np.ndarray:
        """Returns all their positions, of every division."""
        return np.concatenate([np.arange(int(self.first[at]), int(self.first[at + 1])) for at in locations])


def _numbered(*columns: str | pl.Expr) -> pl.Expr:
    return pl.struct(*columns).rank("dense").cast(pl.Int64) - 1


def _pools(locations: pl.DataFrame) -> pl.Series:
    """Sizes are gathered in ever wider classes, so that the table of SKUs by type stays small."""
    pools = locations.select(_numbered("kind", "zone", "compartments", *SIZES)).to_series()
    for ratio in (1.05, 1.1, 1.2, 1.4, 2, 4):
        if pools.n_unique() > MOST_POOLS:
            classes = pl.col(SIZES).log(ratio).floor()
            pools = locations.select(_numbered("kind", "zone", "compartments", classes)).to_series()
    return pools


def _reach_seconds(z_m: np.ndarray, labour: Labour) -> np.ndarray:
    """A location without a height has none."""
    low, high = labour.golden_zone_m
    ladder = labour.ladder_above_m
    seconds = [labour.ladder_seconds, labour.low_seconds, labour.high_seconds]
    return np.select([z_m > ladder, z_m < low, z_m > high], seconds, 0).astype(float)
