"""Order lines as loads, and loads as tours."""

from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.compiled import kernel
from slotting_pipeline.warehouse.site import Site

NO_TOUR = -1
CRUMB = 1e-5
"""Of a case. Pieces add up to whole cases only to within this."""


class Loads(NamedTuple):
    """One entry for each SKU of each load, in the order of picking."""

    load: np.ndarray
    day: np.ndarray
    batch: np.ndarray
    """The tour that the line must go in, or NO_TOUR where that follows from filling pallets."""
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
            pl.col("cases").cast(pl.Float64),
            day=pl.col("date").cast(pl.Int64),
            weight="weight" if "weight" in orders.columns else 1.0,
            line=load * len(turn) + turn[sku],
            batch=_batches(site, orders, load),
        )
        .filter(sku >= 0)
        .group_by("line", "batch")
        .agg(pl.col("cases").sum(), pl.col("weight", "day").max())
        .sort("line", "batch")
    )
    loads, turns = np.divmod(lines["line"].to_numpy(), len(turn))
    day, batch, cases, weight = (lines[column].to_numpy().copy() for column in ("day", "batch", "cases", "weight"))
    if site.settings.picking.method == "cart":  # Whole pallets come from the reserve.
        cases = split_pallets(cases, site.cases_per_pallet[heaviest_first[turns]])[1]
    return Loads(loads, day, batch, heaviest_first[turns], cases, weight)


def split_pallets(cases: np.ndarray, cases_per_pallet: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Returns each line's whole pallets, and the cases that are left."""
    pallets = (cases + CRUMB) // cases_per_pallet
    loose = cases - pallets * cases_per_pallet
    return pallets, np.where((pallets > 0) & (loose < CRUMB), 0, loose)


def _batches(site: Site, orders: pl.DataFrame, load: pl.Series) -> pl.Series | pl.Expr:
    """A line's real tour outranks the carts, which take a day's loads in order."""
    picking, tour = site.settings.picking, pl.col("tour_id")
    if picking.method == "pallet" and not orders["tour_id"].count():
        return pl.lit(NO_TOUR, pl.Int64)
    turn = pl.when(tour.is_null()).then("load").rank("dense").over("date") - 1
    cart = turn // picking.orders_per_tour if picking.method == "cart" else pl.lit(None, pl.Int64)
    lines = orders.select("date", "tour_id", load=load).with_columns(cart=cart)
    number = pl.struct("date", "tour_id", "cart").rank("dense").cast(pl.Int64) - 1
    return lines.select(
        pl.when(tour.is_not_null() | pl.col("cart").is_not_null()).then(number).otherwise(NO_TOUR)
    ).to_series()


def _ranks(texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    distinct = texts.unique().sort()
    return distinct, pl.int_range(len(distinct), eager=True)


def picks_by_tour(site: Site, loads: Loads, is_slotted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Returns the lines that are picked in tours, tour by tour, and the tour of each."""
    per_pallet = site.cases_per_pallet[loads.sku]
    share = split_pallets(loads.cases, per_pallet)[1] / per_pallet * is_slotted[loads.sku]
    tour = _fill_pallets(loads.load.copy(), np.where(loads.batch == NO_TOUR, share, 0))
    tour = np.where((loads.batch != NO_TOUR) & (share > 0), tour.max(initial=0) + 1 + loads.batch, tour)
    lines = np.flatnonzero(tour != NO_TOUR)
    lines = lines[np.argsort(tour[lines], kind="stable")]
    return lines, tour[lines]


@kernel
def _fill_pallets(load: np.ndarray, share: np.ndarray) -> np.ndarray:
    """The mixed pallet that each line's share of a pallet goes on, or NO_TOUR."""
    tour = np.full(len(load), NO_TOUR)
    count, current, fill = 0, -1, 0.0
    for line in range(len(tour)):
        if share[line] == 0:
            continue
        # The margin lets shares such as ten tenths fill a pallet exactly.
        if load[line] != current or fill + share[line] > 1 + 1e-9:
            count, current, fill = count + 1, load[line], 0.0
        fill += share[line]
        tour[line] = count - 1
    return tour


def tour_starts(tour: np.ndarray) -> np.ndarray:
    """Where each tour begins among picks sorted by tour, with the end last."""
    return np.flatnonzero(np.diff(tour, prepend=NO_TOUR, append=NO_TOUR))
