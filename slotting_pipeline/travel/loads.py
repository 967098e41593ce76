"""Order lines as loads, and loads as tours."""

from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.compiled.kernels import kernel
from slotting_pipeline.settings import Batching, Settings
from slotting_pipeline.travel.carts import case_shares, fill_carts, in_cartfuls
from slotting_pipeline.warehouse.natural_order import in_natural_order
from slotting_pipeline.warehouse.site import Site

NO_TOUR = -1
CRUMB = 1e-5
"""Of a case. Pieces add up to whole cases only to within this."""
_LINE_KEY = ["line", "batch", "wave"]


class Loads(NamedTuple):
    """One entry for each SKU of each load, in the order of picking. A line that goes in several tours has several."""

    load: np.ndarray
    day: np.ndarray
    batch: np.ndarray
    """The tour that the line must go in, or NO_TOUR where that follows from filling pallets or carts."""
    wave: np.ndarray
    sku: np.ndarray
    cases: np.ndarray
    weight: np.ndarray
    """How much the line counts in a search; 1 where the orders carry no weight."""

    def lines(self, chosen: np.ndarray) -> "Loads":
        """`chosen` is a mask, or the numbers of lines."""
        return Loads(*(column[chosen] for column in self))


def make_loads(site: Site, orders: pl.DataFrame) -> Loads:
    heaviest_first = np.argsort(-site.case_weight_kg, kind="stable")
    turn = np.argsort(heaviest_first)
    sku = site.sku_indices(orders["sku"])
    key = pl.col("date").cast(pl.Int64) * 2**32 + pl.col("order_id").replace_strict(
        *_ranks(orders["order_id"]), return_dtype=pl.Int64
    )
    load = orders.select(key.rank("dense").cast(pl.Int64) - 1).to_series()
    has_carts = site.settings.picking.method == "cart"
    lines = (
        orders.select(
            pl.col("cases").cast(pl.Float64),
            day=pl.col("date").cast(pl.Int64),
            weight="weight" if "weight" in orders.columns else 1.0,
            line=load * len(turn) + turn[sku],
            batch=_numbered_by_day(orders, "tour_id"),
            wave=_numbered_by_day(orders, "wave_id") if has_carts else pl.lit(NO_TOUR, pl.Int64),
        )
        .filter(sku >= 0)
        .sort(_LINE_KEY)
    )
    lines = _with_repeats_added_up(lines)
    loads, turns = np.divmod(lines["line"].to_numpy(), len(turn))
    columns = {name: lines[name].to_numpy().copy() for name in ("day", "batch", "wave", "cases", "weight")}
    sku = heaviest_first[turns]
    if has_carts:
        # Whole pallets come from the reserve, and are no part of the work.
        columns["cases"] = split_pallets(columns["cases"], site.cases_per_pallet[sku])[1]
    return Loads(load=loads, sku=sku, **columns)


def _with_repeats_added_up(lines: pl.DataFrame) -> pl.DataFrame:
    """The lines are sorted. Few are repeats, so this is several times quicker than grouping them."""
    is_first = pl.any_horizontal(pl.col(_LINE_KEY).diff().ne_missing(0))
    first = lines.select(is_first).to_series().arg_true().to_numpy()
    return lines[first].with_columns(
        cases=np.add.reduceat(lines["cases"].to_numpy(), first),
        weight=np.maximum.reduceat(lines["weight"].to_numpy(), first),
    )


def handling_seconds(lines: np.ndarray, cases: np.ndarray, settings: Settings) -> np.ndarray:
    """Returns the time that pickers stand still for so many order lines and cases, in any layout."""
    return lines * settings.labour.line_seconds + cases * settings.case_seconds


def split_pallets(cases: np.ndarray, cases_per_pallet: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Returns each line's whole pallets, and the cases that are left."""
    pallets = np.zeros(cases.shape)
    loose = cases.astype(float)
    # Few lines fill a pallet, and every replay asks this of all lines.
    filling = np.nonzero(cases + CRUMB >= cases_per_pallet)
    per_pallet = cases_per_pallet[filling[-1]]
    pallets[filling] = np.floor((cases[filling] + CRUMB) / per_pallet)
    rest = cases[filling] - pallets[filling] * per_pallet
    loose[filling] = np.where(rest < CRUMB, 0, rest)
    return pallets, loose


def loose_pieces(cases: np.ndarray) -> np.ndarray:
    """Returns the part of a case that each line has beyond its whole cases."""
    rest = cases - np.floor(cases + CRUMB)
    return np.where(rest > CRUMB, rest, 0)


def _numbered_by_day(orders: pl.DataFrame, column: str) -> pl.Expr:
    """A number for each day's tours or waves, or NO_TOUR for a line without one."""
    if not orders[column].count():
        return pl.lit(NO_TOUR, pl.Int64)
    number = pl.struct("date", column).rank("dense").cast(pl.Int64) - 1
    return pl.when(pl.col(column).is_not_null()).then(number).otherwise(NO_TOUR)


def on_carts(site: Site, loads: Loads, batching: Batching) -> Loads:
    """Gives each line a cart, where the site has them. The carts take the loads in turn.

    A real tour outranks that, unless the carts are going to be chosen anew: it was made for the layout of its time.
    """
    picking = site.settings.picking
    if picking.method != "cart":
        return loads
    if batching == "nearest":
        loads = loads._replace(batch=np.full(len(loads.batch), NO_TOUR))
    shares = case_shares(site)
    if picking.cart_kg or picking.cart_litres:
        line, cases = in_cartfuls(loads.cases, shares.max(axis=0)[loads.sku] * (loads.batch == NO_TOUR))
        loads = loads.lines(line)._replace(cases=cases)
    day_and_wave = loads.day * 2**32 + loads.wave
    free = np.flatnonzero(loads.batch == NO_TOUR)
    free = free[np.argsort(day_and_wave[free], kind="stable")]
    line_shares = np.ascontiguousarray(shares[:, loads.sku[free]] * loads.cases[free])
    carts = fill_carts(day_and_wave[free], loads.load[free], line_shares, picking.orders_per_tour)
    batch = loads.batch.copy()
    batch[free] = batch.max(initial=NO_TOUR) + 1 + carts
    return loads._replace(batch=batch)


def _ranks(texts: pl.Series) -> tuple[pl.Series, pl.Series]:
    distinct = texts.unique().to_frame().sort(in_natural_order(pl.first())).to_series()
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


def picks_by_zone(site: Site, loads: Loads, is_slotted: np.ndarray, zone: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As `picks_by_tour`, but each zone of a load or a cart has tours of its own. `zone` is a number for each line."""
    zones = zone.max(initial=0) + 1
    batch = np.where(loads.batch == NO_TOUR, NO_TOUR, loads.batch * zones + zone)
    split = loads._replace(load=loads.load * zones + zone, batch=batch)
    order = np.argsort(split.load, kind="stable")
    lines, tour = picks_by_tour(site, split.lines(order), is_slotted)
    return order[lines], tour


@kernel
def _fill_pallets(load: np.ndarray, share: np.ndarray) -> np.ndarray:
    """The mixed pallet that each line's share of a pallet goes on, or NO_TOUR."""
    tour = np.full(len(load), NO_TOUR)
    count = 0
    current = -1
    fill = 0.0
    for line in range(len(tour)):
        if share[line] == 0:
            continue
        # The margin lets shares such as ten tenths fill a pallet exactly.
        if load[line] != current or fill + share[line] > 1 + 1e-9:
            count = count + 1
            current = load[line]
            fill = 0.0
        fill += share[line]
        tour[line] = count - 1
    return tour


def tour_starts(tour: np.ndarray) -> np.ndarray:
    """Where each tour begins among picks sorted by tour, with the end last."""
    return np.flatnonzero(np.diff(tour, prepend=NO_TOUR, append=NO_TOUR))
