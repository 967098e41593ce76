"""A site's settings, SKUs and building: what every step needs."""

from functools import cached_property

import numpy as np
import polars as pl

from slotting_pipeline.settings import Settings
from slotting_pipeline.warehouse.building import Building
from slotting_pipeline.warehouse.capacity import capacity_table, cases_that_fit
from slotting_pipeline.warehouse.positions import PositionTable


class Site:
    """SKUs and locations are sorted by name, and arrays follow that order, so the files' row order never matters."""

    def __init__(self, settings: Settings, skus: pl.DataFrame, locations: pl.DataFrame) -> None:
        self.settings = settings
        self.skus = skus.sort("sku")
        self.locations = locations.sort("location")
        self.building = Building(self.locations, settings.warehouse)
        self.sku_index = {sku: i for i, sku in enumerate(self.skus["sku"])}
        self.cases_per_pallet = self.skus["cases_per_pallet"].to_numpy().copy()
        self.case_weight_kg = self.skus["case_weight_kg"].fill_null(0).to_numpy().copy()
        self.has_weights = bool(self.case_weight_kg.any())
        self.max_division = np.minimum(self.skus["max_division"].to_numpy(), settings.space.max_division)
        self.pins = self.skus.filter("active", pl.col("pinned_location").is_not_null()).select(
            "sku", location="pinned_location"
        )

    def sku_indices(self, skus: pl.Series) -> np.ndarray:
        """-1 for a blank or unknown SKU."""
        known = self.skus["sku"]
        places = pl.int_range(len(known), eager=True)
        return skus.replace_strict(known, places, default=-1, return_dtype=pl.Int64).to_numpy().astype(np.int64)

    def by_sku(self, frame: pl.DataFrame, column: str) -> np.ndarray:
        """A column of numbers as an array over all SKUs, with 0 for those that `frame` lacks."""
        joined = self.skus.select("sku").join(frame.select("sku", column), on="sku", how="left", maintain_order="left")
        return joined[column].fill_null(0).to_numpy().copy()

    @cached_property
    def positions(self) -> PositionTable:
        return PositionTable(self.locations, self.building, self.settings)

    @cached_property
    def capacity(self) -> np.ndarray:
        """The cases of one turn, by SKU and type of position; 0 where the SKU may not stand."""
        return capacity_table(self.skus, self.positions.types)

    def cases_at(self, sku: np.ndarray, position: np.ndarray) -> np.ndarray:
        """Returns the cases of one turn as they stand: at least 1, even where the SKU may not stand."""
        return np.maximum(1, cases_that_fit(self.skus, self.positions.types, sku, self.positions.type[position]))

    @cached_property
    def subfamilies(self) -> pl.DataFrame:
        """`family`, `subfamily` and `weight_kg`, heaviest first in each family."""
        weight = pl.col("case_weight_kg").fill_null(0).mean().round(9)
        return (
            self.skus.group_by("family", "subfamily")
            .agg(weight_kg=weight)
            .sort("family", "weight_kg", "subfamily", descending=[False, True, False])
        )

    @cached_property
    def is_open(self) -> np.ndarray:
        """The locations that a plan may fill: neither blocked nor pinned."""
        is_open = ~self.building.is_blocked
        is_open[self.building.indices(self.pins["location"])] = False
        return is_open

    @cached_property
    def open_racks(self) -> np.ndarray:
        return np.flatnonzero(self.is_open & ~self.building.is_floor)

    @cached_property
    def open_lanes(self) -> np.ndarray:
        return np.flatnonzero(self.is_open & self.building.is_floor)

    @cached_property
    def dividable(self) -> tuple[int, np.ndarray]:
        return self.building.dividable_bays(self.is_open)
