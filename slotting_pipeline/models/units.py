"""The space plan as a list of the positions that it grants."""

from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.warehouse.site import Site

LANE = 0
LEVELS = 3
"""The models number a position `location * LEVELS + level - 1`."""


class Units(NamedTuple):
    """One entry for each granted position, the most visited first."""

    sku: np.ndarray
    division: np.ndarray
    """1, 2, 3 or LANE."""
    subfamily: np.ndarray
    """A row of `Site.subfamilies`."""
    value: np.ndarray
    """The SKU's visits a day for each of its positions."""
    is_surplus: np.ndarray
    """True for an undivided location that the SKU could lose and still have a position."""


def subfamily_rows(site: Site, frame: pl.DataFrame) -> np.ndarray:
    numbered = site.subfamilies.with_row_index()
    rows = frame.join(numbered, on=["family", "subfamily"], how="left", maintain_order="left")["index"]
    return rows.to_numpy().astype(np.int64)


def granted_units(site: Site, demand: pl.DataFrame, lanes: pl.DataFrame, space: pl.DataFrame) -> Units | None:
    """Returns None where there is no space plan, since the building or its SKUs do not suit the paper's models."""
    if not site.is_all_pallets:
        return None
    ordered = demand.filter(status="ordered").join(site.pins, on="sku", how="anti")["sku"]
    if not ordered.is_in(pl.concat([lanes["sku"], space["sku"]]).implode()).all():
        return None
    columns = [site.by_sku(lanes, "lanes"), *(site.by_sku(space, name) for name in ("whole", "halves", "thirds"))]
    counts = np.stack(columns, axis=1)
    sku, division = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), 4)
    value = site.by_sku(demand, "visits_per_day")[sku] / counts.sum(axis=1)[sku]
    is_surplus = (division == 1) & (np.append(sku[1:], -1) == sku)
    order = np.argsort(-value, kind="stable")
    subfamily = subfamily_rows(site, site.skus)[sku]
    return Units(sku[order], division[order], subfamily[order], value[order], is_surplus[order])
