"""A layout as a table, and as arrays."""

from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.schemas.inputs import LEVELS, Positions
from slotting_pipeline.schemas.plans import Layouts
from slotting_pipeline.warehouse.positions import PIECE, RACK_DIVISIONS
from slotting_pipeline.warehouse.site import Site
from slotting_pipeline.work_model import WorkModel

FREE = -1


class Levels(NamedTuple):
    """By position. NaN where a position has none of its own."""

    min_cases: np.ndarray
    max_cases: np.ndarray


def no_levels(positions: int) -> Levels:
    return Levels(np.full(positions, np.nan), np.full(positions, np.nan))


class Slots(NamedTuple):
    division: np.ndarray
    """By location."""
    sku: np.ndarray
    """By position: an index into the SKUs, or FREE."""
    levels: Levels | None = None

    def copy(self) -> "Slots":
        """Returns one to change. It has no levels, since those are for the SKUs as they stand."""
        return Slots(self.division.copy(), self.sku.copy())

    def held(self) -> np.ndarray:
        """Returns the positions that hold a SKU."""
        return np.flatnonzero(self.sku != FREE)

    def only(self, skus: np.ndarray) -> "Slots":
        """Returns the layout without any other SKU."""
        return self._replace(sku=np.where(np.isin(self.sku, skus), self.sku, FREE))


def pinned_slots(site: Site) -> Slots:
    """Returns an undivided building that holds only the pinned SKUs."""
    slots = Slots(site.positions.plain_division.copy(), np.full(len(site.positions), FREE))
    slots.sku[site.positions.first[site.building.indices(site.pins["location"])]] = site.sku_indices(site.pins["sku"])
    return slots


def has_both_faces(site: Site, slots: Slots) -> np.ndarray:
    """Returns whether each SKU stands both in a location for pieces and in another."""
    skus = np.arange(site.skus.height)
    if not site.has_pick_units:
        return np.zeros(len(skus), bool)
    is_piece = site.positions.pick_unit == PIECE
    return np.isin(skus, slots.sku[is_piece]) & np.isin(skus, slots.sku[~is_piece])


def on_common_lines(slots: Slots, other: Slots, work: WorkModel) -> Slots:
    """Returns the layout without the SKUs that `other` cannot serve. With picks from the reserve, any serves all."""
    return slots if work.from_reserve else slots.only(other.sku)


def with_empty_bays_as(site: Site, slots: Slots, division: np.ndarray) -> Slots:
    """Returns the layout with that division in the bays that no SKU uses. A crew would change them for nothing."""
    bay = site.building.bay
    is_used = np.isin(bay, bay[site.positions.location[slots.held()]])
    return Slots(np.where(is_used, slots.division, division), slots.sku)


def to_slots(site: Site, layout: pl.DataFrame, names: list[str] | None = None) -> Slots:
    """`layout` need list only the positions in use. SKUs missing from `names`, by default the master, are left out.

    Where it has several SKUs in one position, `site` must come from `Site.sharing`.
    """
    building = site.building
    positions = site.positions
    layout = layout.filter(pl.col("location").is_in(building.names.implode()))
    location = building.indices(layout["location"])
    level = layout["level"].to_numpy()
    bay_division = np.ones(len(building.bays), dtype=np.int64)
    np.maximum.at(bay_division, building.bay[location], layout["division"].to_numpy().clip(max=RACK_DIVISIONS[-1]))
    division = np.where(positions.is_rack, bay_division[building.bay], positions.plain_division)
    index = site.sku_index if names is None else {name: i for i, name in enumerate(names)}
    skus = np.array([index.get(name, FREE) for name in layout["sku"]], dtype=np.int64)
    exists = level <= division[location]
    rows = np.flatnonzero(exists & (skus != FREE))
    at = positions.at(location, division[location], level)[rows]
    if len(positions.twin_of):
        order = np.lexsort((skus[rows], at))
        at = at[order]
        rows = rows[order]
        earlier = np.arange(len(at)) - np.searchsorted(at, at)
        at = np.where(earlier > 0, positions.first[-1] + np.searchsorted(positions.twin_of, at) + earlier - 1, at)
    held = np.full(len(positions), FREE)
    held[at] = skus[rows]
    levels = no_levels(len(positions))
    for values, column in zip(levels, LEVELS, strict=True):
        values[at] = layout[column].to_numpy()[rows]
    return Slots(division, held, levels)


def to_layout(site: Site, slots: Slots, names: list[str] | None = None) -> pl.DataFrame:
    """Returns a row for each position that exists, free ones too."""
    table = site.positions
    positions = np.flatnonzero(table.in_use(slots.division))
    skus = [*(site.sku_index if names is None else names), None]
    columns = {
        "location": site.building.names.gather(table.location[positions]),
        "level": table.level[positions],
        "division": table.division[positions],
        "sku": pl.Series([skus[i] for i in slots.sku[positions]], dtype=pl.String),
    }
    levels = slots.levels or no_levels(len(table))
    for values, column in zip(levels, LEVELS, strict=True):
        columns[column] = pl.Series(values[positions], nan_to_null=True)
    layout = Positions.conform(pl.DataFrame(columns))
    place = ("location", "level")
    if len(table.twin_of):
        is_needed = pl.col("sku").is_not_null() | (pl.col("sku").count().over(place) == 0)
        return layout.filter(is_needed).unique().sort(*place, "sku")
    return layout


def stack(layouts: dict[str, pl.DataFrame]) -> pl.DataFrame:
    """Returns one table of all the layouts, with a column `scenario`."""
    parts = [Layouts.conform(rows.with_columns(scenario=pl.lit(name))) for name, rows in layouts.items()]
    return pl.concat([Layouts.from_rows([]), *parts], rechunk=True)


def unstack(*stacks: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Returns the layouts by scenario."""
    parts = pl.concat(stacks).partition_by("scenario", as_dict=True, include_key=False)
    return {str(name): rows for (name,), rows in parts.items()}
