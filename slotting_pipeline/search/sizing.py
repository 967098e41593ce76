"""A first choice of each SKU's number and type of positions, by Lagrangian prices of space."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.records import records
from slotting_pipeline.search.cost import stock_seconds_by_size
from slotting_pipeline.search.problem import POSITION, Problem
from slotting_pipeline.warehouse.site import Site

COUNTS = np.array([1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 26, 32, 48, 64])
SHORTFALL_S = 1e6
PRICE_ROUNDS = 70
PRICE_RISE = 1.25


class Faces(NamedTuple):
    """One entry for each position that a SKU is to get."""

    sku: np.ndarray
    type: np.ndarray


class Sizing(NamedTuple):
    """The choices that lead to one size for each SKU."""

    space_price: float
    """What a location is charged, as a share of the driving for each. Its space pushes other SKUs out."""
    density_share: float = 0.0
    """The part of that charge which rises with a SKU's visits, since a busy SKU takes space that many others want."""
    uses_lanes: bool = True
    """Floor lanes are more room, but one more aisle that most tours must visit."""


class Sizer:
    def __init__(self, site: Site, problem: Problem, is_sized: np.ndarray, least_cases: np.ndarray) -> None:
        """`is_sized` says by SKU whether it needs positions, and `least_cases` what they should hold if they can."""
        types = site.positions.types
        positions = problem.positions
        pool = types["pool"].to_numpy()
        division = types["division"].to_numpy()
        needs_beams = (types["kind"] == "rack").to_numpy() & (division > 1)
        can_exist = positions["is_open"] & ~needs_beams[positions["type"]]
        can_exist |= site.positions.division <= problem.locations["most_division"][positions["location"]]
        space = np.bincount(positions["type"], can_exist / site.positions.division, types.height)
        # A row for each pool of locations, and one for the bays that may be divided.
        self._usage = np.vstack([pool == np.arange(pool.max() + 1)[:, None], needs_beams]) / division
        self._supply = ((self._usage > 0) * space).max(axis=1)
        typical = records(POSITION, types.height, type=np.arange(types.height))
        for name in ("turns", "refill_s"):
            typical[name] = np.bincount(positions["type"], positions[name]) / np.bincount(positions["type"])
        seconds = np.empty((len(problem.skus), types.height, len(COUNTS)), np.float32)
        stock_seconds_by_size(problem, typical, COUNTS, seconds)
        seconds[:, space == 0] = np.inf
        if least_cases.any():
            capacity = np.abs(problem.holds)[:, :, None] * typical["turns"][:, None] * COUNTS.astype(np.float32)
            seconds += SHORTFALL_S * np.maximum(0, 1 - capacity / np.maximum(least_cases, 1)[:, None, None])
        # Where nothing else decides, a SKU leaves the storage zones to those that need them.
        seconds += (site.skus["zone"].is_null().to_numpy()[:, None] & types["zone"].is_not_null().to_numpy())[
            :, :, None
        ] * typical["refill_s"].mean()
        self.skus = np.flatnonzero(is_sized & np.isfinite(seconds).any(axis=(1, 2)))
        self._seconds = seconds[self.skus]
        skus = problem.skus[self.skus]
        reserve_s = skus["reserve_s"] + SHORTFALL_S * (least_cases[self.skus] > 0)
        self._unplaced_s = np.where(skus["is_optional"], reserve_s, np.inf)
        self._is_lane = (types["kind"] == "floor").to_numpy()
        self._space = (COUNTS / division[:, None]).astype(np.float32)
        self._visits = (problem.skus["visits"] + problem.skus["exit_trips"])[self.skus] + 1e-9

    def least_locations(self) -> float:
        """Returns the locations that the SKUs take if each has its smallest position."""
        return float(np.where(np.isfinite(self._seconds), self._space, np.inf).min(axis=(1, 2)).sum())

    def faces(self, sizing: Sizing, driving_s: float, spare_share: float = 0) -> Faces:
        """Returns what costs least, given the driving for each location. Scarce types cost more, until they suffice.

        `spare_share` of each pool is left free. A SKU gets nothing where picks from the reserve are cheaper.
        """
        location_s = sizing.space_price * driving_s
        density_share = sizing.density_share
        seconds = self._seconds + np.float32(location_s) * self._space
        if not sizing.uses_lanes:
            seconds[:, self._is_lane] += SHORTFALL_S
        if density_share and len(self.skus):
            plain = self._space.ravel()[seconds.reshape(len(self.skus), -1).argmin(axis=1)]
            seconds += np.float32(location_s * density_share) * (self._displacement(plain) - self._space)
        supply = self._supply * (1 - spare_share) + 1e-9
        prices = np.zeros(len(supply))
        first_price = 0.05 * location_s + 0.01
        for _ in range(PRICE_ROUNDS):
            charge = ((prices[:, None] * self._usage).sum(axis=0)[:, None] * COUNTS).astype(np.float32)
            cheapest = (seconds + charge).reshape(len(self.skus), charge.size).argmin(axis=1)
            type_, column = np.divmod(cheapest, len(COUNTS))
            # Only scarcity leaves a SKU out. While there is room, it would just stand further away.
            placed_s = self._seconds[np.arange(len(self.skus)), type_, column] + charge[type_, column]
            counts = COUNTS[column] * (placed_s <= self._unplaced_s)
            used = (self._usage * np.bincount(type_, counts, self._usage.shape[1])).sum(axis=1)
            if not (is_short := used > supply).any():
                break
            prices[is_short] = prices[is_short] * PRICE_RISE + first_price
        self._use_up(supply - used, type_, counts, sizing.uses_lanes)
        return Faces(np.repeat(self.skus, counts), np.repeat(type_, counts))

    def _use_up(self, room: np.ndarray, type_: np.ndarray, counts: np.ndarray, uses_lanes: bool) -> None:
        """Prices rise in steps, and so leave `room`. The SKUs that were left out each get a position there."""
        left_out = np.flatnonzero(counts == 0)
        gains_s = self._unplaced_s[left_out, None] - self._seconds[left_out, :, 0]
        order = np.argsort(-gains_s.max(axis=1), kind="stable")
        for at, gain_s in zip(left_out[order], gains_s[order], strict=True):
            has_room = (self._usage <= room[:, None]).all(axis=0) & (uses_lanes | ~self._is_lane)
            gain_per_location_s = np.where(has_room, gain_s, 0) / self._space[:, 0]
            if gain_per_location_s.max() > 0:
                type_[at] = gain_per_location_s.argmax()
                counts[at] = 1
                room -= self._usage[:, type_[at]]

    def _displacement(self, space: np.ndarray) -> np.ndarray:
        """By SKU, type and count: how far it pushes out the visits of slower SKUs, and faster ones push out its own.

        It is scaled so that a location of an average SKU counts 1. `space` is what each SKU has so far.
        """
        density = self._visits / space
        order = np.argsort(density, kind="stable")
        slower_visits = np.r_[0, np.cumsum(self._visits[order])] / self._visits.sum()
        faster_space = space.sum() - np.r_[0, np.cumsum(space[order])]
        rank = np.searchsorted(density[order], self._visits[:, None, None] / self._space)
        own = self._visits[:, None, None] / self._visits.sum() * faster_space[rank]
        mean_share = (space[order] * (slower_visits[1:] + slower_visits[:-1]) / 2).sum() / space.sum()
        return ((self._space * slower_visits[rank] + own) / mean_share).astype(np.float32)
