"""The tours that a search counts."""

from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.search.newcomers import Newcomers
from slotting_pipeline.search.parameters import Parameters
from slotting_pipeline.travel.loads import tour_starts
from slotting_pipeline.warehouse.site import Site


class Tours(NamedTuple):
    """The picks of tour t run from `start[t]` to `start[t + 1]`."""

    start: np.ndarray
    sku: np.ndarray
    phase: np.ndarray
    """Its fraction is where in its round of pick faces the SKU's stock stands. Its whole part is from `pieces.py`."""
    weight: np.ndarray
    """How many such tours a period has."""


def distinct_tours(
    site: Site,
    sku: np.ndarray,
    part: np.ndarray,
    tour: np.ndarray,
    weight: np.ndarray,
    cases: np.ndarray,
    parameters: Parameters,
) -> Tours:
    """The arrays are by pick, but for `cases`, which is by SKU. Identical tours become one, with their weights."""
    if not len(sku):
        return Tours(np.zeros(1, np.int64), sku, np.zeros(0, np.float32), np.zeros(0))
    start = tour_starts(tour)
    codes = np.random.default_rng(0).integers(2**63, size=(3, len(cases)), dtype=np.uint64)
    fills = np.ceil(cases / np.maximum(site.capacity.max(axis=1), 1)).clip(1, parameters.most_tour_copies)
    if site.work.from_reserve:  # A SKU's positions may then serve any share of its picks.
        fills[:] = parameters.most_tour_copies
    alike = pl.DataFrame(
        {
            "code": np.add.reduceat(codes[part, sku], start[:-1]),
            "copies": np.maximum.reduceat(fills[sku], start[:-1]),
            "weight": weight[start[:-1]],
        }
    ).with_row_index()
    copy = pl.int_range(pl.len()).over("code") % pl.col("copies")
    first = alike.with_columns(copy=copy).select(pl.min("index").over("code", "copy")).to_series().to_numpy()
    is_kept = first == np.arange(len(first))
    sizes = np.diff(start)
    sku, part = (column[np.repeat(is_kept, sizes)] for column in (sku, part))
    # The golden ratio spreads each SKU's picks evenly over its pick faces.
    picks = pl.DataFrame({"sku": sku, "part": part})
    turn = picks.select(pl.int_range(pl.len()).over("sku", "part")).to_series().to_numpy()
    phase = (part + np.minimum((turn + 0.5) * (5**0.5 - 1) / 2 % 1, 1 - 1e-6)).astype(np.float32)
    weights = np.bincount(first, alike["weight"].to_numpy(), len(first))[is_kept]
    return Tours(np.r_[0, np.cumsum(sizes[is_kept])], sku, phase, weights)


def half_of_each(one: Tours, other: Tours) -> Tours:
    start = np.r_[one.start, one.start[-1] + other.start[1:]]
    return Tours(start, np.r_[one.sku, other.sku], np.r_[one.phase, other.phase], np.r_[one.weight, other.weight] / 2)


def sample_of(tours: Tours, picks: int) -> Tours:
    """Returns tours that stand for all, with about so many picks. A tour is drawn as often as its weight says."""
    if len(tours.sku) <= picks:
        return tours
    count = len(tours.weight) * picks // len(tours.sku) + 1
    total = tours.weight.cumsum()
    draws = np.bincount(np.searchsorted(total, (np.arange(count) + 0.5) / count * total[-1]), minlength=len(total))
    sizes = np.diff(tours.start)
    is_drawn = np.repeat(draws > 0, sizes)
    start = np.r_[0, sizes[draws > 0].cumsum()]
    return Tours(start, tours.sku[is_drawn], tours.phase[is_drawn], draws[draws > 0] * total[-1] / count)


def with_unseen_skus(tours: Tours, newcomers: Newcomers, parameters: Parameters) -> Tours:
    """Their share of the picks goes to them, at random, or counting the tours would find them free to stand anywhere.

    A short history is first copied, so that each has enough picks for its place not to follow chance.
    """
    if not newcomers.share or not len(tours.sku):
        return tours
    picks = len(tours.sku)
    copies = min(max(parameters.few_picks // picks, 1), parameters.most_tour_copies)
    sku = np.tile(tours.sku, copies)
    rng = np.random.default_rng(0)
    given = rng.permutation(len(sku))[: round(newcomers.share * len(sku))]
    sku[given] = np.resize(newcomers.unseen, len(given))
    start = np.r_[0, np.cumsum(np.tile(np.diff(tours.start), copies))]
    return Tours(start, sku, np.tile(tours.phase, copies), np.tile(tours.weight / copies, copies))
