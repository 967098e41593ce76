"""Order lines as loads, and loads as mixed pallets."""

from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.compiled import kernel
from slotting_pipeline.warehouse.site import Site

NO_TOUR = -1


class Loads(NamedTuple):
    """One entry for each SKU of each load, in the order of picking."""

    load: np.ndarray
    day: np.ndarray
    sku: np.ndarray
    cases: np.ndarray
    weight: np.ndarray
    """How much the line counts in a search; 1 where the orders carry no weight."""


def make_loads(site: Site, orders: pl.DataFrame) -> Loads:
    heaviest_first = np.argsort(-site.case_weight_kg, kind="stable")
    turn = np.argsort(heaviest_first)
    sku = site.sku_indices(orders["sku"])
    key = pl.col("date").cast(pl.Int64) * 2**32 + pl.col("order_id").replace_strict(
        *_ranks(orders["order_id"]), return_dtype=pl.Int64
    )
    load = orders.select(key.rank("dense").cast(pl.Int64) - 1).to_series()
    lines = (
        orders.select(
            "cases",
            day=pl.col("date").cast(pl.Int64),
            weight="weight" if "weight" in orders.columns else 1.0,
            line=load * len(turn) + turn[sku],
        )
        .filter(sku >= 0)
        .group_by("line")
        .agg(pl.col("cases").sum(), pl.col("weight", "day").max())
        .sort("line")
    )
    loads, turns = np.divmod(lines["line"].to_numpy(), len(turn))
    day, cases, weight = (lines[column].to_numpy().copy() for column in ("day", "cases", "weight"))
    return Loads(loads, day, heaviest_first[turns], cases, weight)


def _ranks(texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    distinct = texts.unique().sort()
    return distinct, pl.int_range(len(distinct), eager=True)


@kernel
def pack_tours(loads: Loads, cases_per_pallet: np.ndarray, is_slotted: np.ndarray) -> np.ndarray:
    """The mixed pallet that each line's loose cases go on, or NO_TOUR."""
    tour = np.full(len(loads.sku), NO_TOUR)
    count, load, fill = 0, -1, 0.0
    for line in range(len(tour)):
        sku = loads.sku[line]
        share = loads.cases[line] % cases_per_pallet[sku] / cases_per_pallet[sku]
        if share == 0 or not is_slotted[sku]:
            continue
        # The margin lets shares such as ten tenths fill a pallet exactly.
        if loads.load[line] != load or fill + share > 1 + 1e-12:
            count, load, fill = count + 1, loads.load[line], 0.0
        fill += share
        tour[line] = count - 1
    return tour


def tour_starts(tour: np.ndarray) -> np.ndarray:
    """Where each tour begins among picks sorted by tour, with the end last."""
    return np.flatnonzero(np.diff(tour, prepend=NO_TOUR, append=NO_TOUR))
