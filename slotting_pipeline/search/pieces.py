"""A SKU's demand as whole cases and as loose pieces, for sites whose locations have a `pick_unit`."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.records import record_type, records
from slotting_pipeline.search.stock_table import STOCK
from slotting_pipeline.travel.loads import CRUMB, Loads, handling_seconds, loose_pieces, split_pallets
from slotting_pipeline.warehouse.site import Site

CASES = 0
PIECES = 1
"""The two parts of a SKU's demand. A pick's phase starts at the number of its part."""
PIECES_BESIDE_CASES = 2
"""Such a pick is a stop of its own only where the SKU has both faces."""
PART = record_type(visits=np.float64, lines=np.float64, cases=np.float64, handling=np.float64)
"""Each is a share of the SKU's whole. A line of both parts counts in both."""


class Parts(NamedTuple):
    """By SKU and part."""

    shares: np.ndarray
    stock: np.ndarray
    """The entries of a `StockTable`."""


def no_parts() -> Parts:
    return Parts(records(PART, (0, 2)), records(STOCK, (0, 2, 0, 0)))


def cases_by_part(loads: Loads) -> np.ndarray:
    """Returns a row for each part, with the cases of each line."""
    pieces = loose_pieces(loads.cases)
    return np.stack([loads.cases - pieces, pieces])


def is_picked_by_part(site: Site, loads: Loads) -> np.ndarray:
    """Returns a row for each part: whether a tour picks some of it for each line."""
    return split_pallets(cases_by_part(loads), site.cases_per_pallet[loads.sku])[1] > CRUMB


def part_shares(site: Site, loads: Loads, lines: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """Returns a table of PART. `lines` are those that tours pick, and `stop` numbers each one's tour and SKU.

    A SKU without orders is taken to be like all others together.
    """
    count = site.skus.height
    sku = loads.sku[lines]
    weight = loads.weight[lines]

    def shares(skus: np.ndarray, part: np.ndarray, whole: np.ndarray) -> np.ndarray:
        wholes = np.bincount(skus, whole, count)
        own = np.bincount(skus, part, count) / np.maximum(wholes, 1e-12)
        return np.where(wholes > 0, own, part.sum() / (whole.sum() or 1))

    def visits(is_picked: np.ndarray) -> np.ndarray:
        is_first = np.zeros(len(lines), bool)
        is_first[np.flatnonzero(is_picked)[np.unique(stop[is_picked], return_index=True)[1]]] = True
        return weight * is_first

    cases = cases_by_part(loads)
    is_picked = is_picked_by_part(site, loads)[:, lines]
    loose = np.ceil(split_pallets(cases[:, lines], site.cases_per_pallet[sku])[1] - CRUMB)
    handling_s = weight * handling_seconds(is_picked, loose, site.settings)
    table = records(PART, (count, 2))
    for part in (CASES, PIECES):
        table["visits"][:, part] = shares(sku, visits(is_picked[part]), visits(np.ones(len(lines), bool)))
        table["lines"][:, part] = shares(sku, weight * is_picked[part], weight)
        table["cases"][:, part] = shares(loads.sku, loads.weight * cases[part], loads.weight * loads.cases)
        table["handling"][:, part] = shares(sku, handling_s[part], handling_s.sum(axis=0))
    return table


def picks_by_part(site: Site, loads: Loads, lines: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Returns the picks of all tours: for each its place in `lines`, and its part. They stay in their tours' order."""
    is_picked = is_picked_by_part(site, loads)[:, lines]
    _, first, at = np.unique(stop, return_index=True, return_inverse=True)
    has_cases, has_pieces = (np.bincount(at, row, len(first)) > 0 for row in is_picked)
    place = np.r_[first, first[has_cases & has_pieces]]
    part = np.r_[np.where(has_cases, CASES, PIECES), np.full(len(place) - len(first), PIECES_BESIDE_CASES)]
    order = np.argsort(place, kind="stable")
    return place[order], part[order]
