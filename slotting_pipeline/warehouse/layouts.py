"""A layout as a table of positions, and as arrays."""

from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.schemas.inputs import Positions
from slotting_pipeline.schemas.plans import Layouts
from slotting_pipeline.warehouse.site import Site

LEVELS = 3
FREE = -1


class Slots(NamedTuple):
    """Position `location * LEVELS + level - 1` holds `sku[position]`, an index into the SKUs or FREE."""

    division: np.ndarray
    sku: np.ndarray

    def copy(self) -> "Slots":
        return Slots(self.division.copy(), self.sku.copy())

    def held(self) -> np.ndarray:
        return np.flatnonzero(self.sku != FREE)

    def only(self, skus: np.ndarray) -> "Slots":
        return Slots(self.division, np.where(np.isin(self.sku, skus), self.sku, FREE))

    def exists(self) -> np.ndarray:
        return (np.arange(LEVELS) < self.division[:, None]).ravel()


def pinned_slots(site: Site) -> Slots:
    """An undivided building that holds only the pinned SKUs."""
    count = site.locations.height
    slots = Slots(np.ones(count, dtype=np.int64), np.full(count * LEVELS, FREE, dtype=np.int64))
    slots.sku[site.building.indices(site.pins["location"]) * LEVELS] = site.sku_indices(site.pins["sku"])
    return slots


def to_slots(site: Site, layout: pl.DataFrame, names: list[str] | None = None) -> Slots:
    """`layout` need list only the positions in use. SKUs missing from `names`, by default the master, are left out."""
    building = site.building
    layout = layout.filter(pl.col("location").is_in(building.names.implode()))
    locations = building.indices(layout["location"])
    bay_division = np.ones(len(building.bays), dtype=np.int64)
    np.maximum.at(bay_division, building.bay[locations], layout["division"].to_numpy())
    index = site.sku_index if names is None else {name: i for i, name in enumerate(names)}
    sku = np.full(len(building.names) * LEVELS, FREE, dtype=np.int64)
    sku[locations * LEVELS + layout["level"].to_numpy() - 1] = [index.get(name, FREE) for name in layout["sku"]]
    return Slots(bay_division[building.bay], sku)


def to_layout(site: Site, slots: Slots, names: list[str] | None = None) -> pl.DataFrame:
    """One row for each position, free ones too."""
    positions = np.flatnonzero(slots.exists())
    skus = [*(site.sku_index if names is None else names), None]
    return Positions.conform(
        pl.DataFrame(
            {
                "location": site.building.names.gather(positions // LEVELS),
                "level": positions % LEVELS + 1,
                "division": slots.division[positions // LEVELS],
                "sku": pl.Series([skus[i] for i in slots.sku[positions]], dtype=pl.String),
            }
        )
    )


def stack(layouts: dict[str, pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(Layouts.conform(rows.with_columns(scenario=pl.lit(name))) for name, rows in layouts.items())


def unstack(*stacks: pl.DataFrame) -> dict[str, pl.DataFrame]:
    parts = pl.concat(stacks).partition_by("scenario", as_dict=True, include_key=False)
    return {str(name): rows for (name,), rows in parts.items()}
