"""Loads replayed over a layout: the measure of work, counted apart from the search."""

from dataclasses import dataclass

import numpy as np

from slotting_pipeline.compiled.kernels import kernel
from slotting_pipeline.settings import Routing
from slotting_pipeline.travel.batching import QUICK, Effort, with_nearest_carts
from slotting_pipeline.travel.loads import (
    CRUMB,
    Loads,
    handling_seconds,
    loose_pieces,
    on_carts,
    picks_by_tour,
    picks_by_zone,
    split_pallets,
    tour_starts,
)
from slotting_pipeline.travel.reserve_picks import without_reserve_picks
from slotting_pipeline.travel.rotation import make_rotation
from slotting_pipeline.travel.routing import ROUTINGS, Picks, picks_in_best_order, stop_shares_m, to_exit_m
from slotting_pipeline.travel.stock import Draws, follow_stock, make_draws
from slotting_pipeline.travel.waiting import TimedTours, Waiting, play_days
from slotting_pipeline.warehouse.layouts import Slots
from slotting_pipeline.warehouse.positions import CASE
from slotting_pipeline.warehouse.site import Site
from slotting_pipeline.work_model import CAUSES, WorkModel


@dataclass(frozen=True)
class Travel:
    full_pallet_m: float
    mixed_pallet_m: float
    replenishment_m: float
    tours: int
    unslotted_lines: int
    crush_risk: float | None
    handling_hours: float
    amounts: dict[str, float]
    """By cause, in the unit of its rate."""
    hours: dict[str, float]
    """By cause."""

    @property
    def labour_hours(self) -> float:
        return sum(self.hours.values())

    @property
    def total_m(self) -> float:
        return self.full_pallet_m + self.mixed_pallet_m + self.replenishment_m


class Replay:
    """Stock moves the same way under every routing, so it is followed once."""

    def __init__(
        self, site: Site, slots: Slots, loads: Loads, work: WorkModel | None = None, effort: Effort = QUICK
    ) -> None:
        """`work` is by default how the site works. `effort` is for carts of orders that lie near each other."""
        self._site = site
        self._work = work = work or site.work
        self._travels = dict[Routing, Travel]()
        self._waitings = dict[bool, Waiting]()
        count = site.skus.height
        table = site.positions
        building = site.building
        rotation = make_rotation(site, slots, work.min_share)
        capacity = rotation.sku_capacity
        is_served = (capacity > 0) | work.from_reserve
        reserve_picks: np.ndarray = np.zeros(count)
        if work.from_reserve:
            self._handling_s = _handling_seconds(site, loads, is_served)
            loads, by_line = without_reserve_picks(site, loads, capacity)
            reserve_picks = np.bincount(loads.sku, by_line, count)
            loads = on_carts(site, loads, work.batching)
        else:
            loads = on_carts(site, loads, work.batching)
            self._handling_s = _handling_seconds(site, loads, is_served)
        self._unslotted_lines = int((~is_served[loads.sku]).sum())
        draws = make_draws(loads, rotation)
        stock = follow_stock(loads, draws, rotation, site.cases_per_pallet, work.refill_policy)
        position = stock.position
        turn_location = table.location[rotation.position]
        turn_sku = slots.sku[rotation.position]
        # Both by SKU. The metres are half of each trip.
        self._full_pallet_m = np.bincount(turn_sku, stock.pallets * building.exit_trip_m[turn_location] / 2, count)
        self._refill_m = np.bincount(turn_sku, stock.refills * building.refill_trip_m[turn_location] / 2, count)

        if work.batching == "nearest":
            picked, _ = _picked_draws(site, loads, draws, capacity > 0)
            loads = with_nearest_carts(site, loads, draws.line[picked], position[picked], effort)
        self.loads = loads
        """With their carts, and without the picks from the reserve."""
        if work.by_zone:
            picked, tour = _picked_draws_by_zone(site, loads, draws, capacity > 0, table.zone[position])
        else:
            picked, tour = _picked_draws(site, loads, draws, capacity > 0)
        start = tour_starts(tour)
        picked = _in_walk_order(picked, start, table.point[position[picked]])
        line = draws.line[picked]
        sku = loads.sku[line]
        position = position[picked]
        loose_cases = split_pallets(draws.cases[picked], site.cases_per_pallet[sku])[1]
        self.picks = Picks(start, table.point[position], sku, np.ceil(loose_cases - CRUMB))
        self.line_of_pick = line
        self.load_of_pick = loads.load[line]
        self.position_of_pick = position
        self.cases_of_pick = loose_cases
        self.day_of_tour = loads.day[line[start[:-1]]]
        opens_a_case = (table.pick_unit == CASE)[position]
        opens_a_case[opens_a_case] = loose_pieces(draws.cases[picked[opens_a_case]]) > 0
        self._amounts_by_pick = {"reach": table.reach_s[position], "opening": opens_a_case}
        """By cause: the work that a picker does while standing at a pick."""
        self._amounts_by_sku = {
            "refill": np.bincount(turn_sku, stock.refills, count),
            "urgent": stock.urgent_refills,
            "reserve": reserve_picks,
            **{cause: np.bincount(sku, amounts, count) for cause, amounts in self._amounts_by_pick.items()},
        }
        """By cause: all work but travel and waiting, which follow the routing."""

    def travel(self, routing: Routing) -> Travel:
        if routing not in self._travels:
            self._travels[routing] = self._travel(routing)
        return self._travels[routing]

    def waiting(self, routing: Routing) -> Waiting:
        """`direct` has no tours, so pickers wait there as they do in walk order."""
        is_optimal = routing == "optimal"
        if is_optimal not in self._waitings:
            self._waitings[is_optimal] = self._waiting(is_optimal)
        return self._waitings[is_optimal]

    def hours_by_sku(self, routing: Routing) -> dict[str, np.ndarray]:
        """Returns the labour by cause. Tours and waiting are shared out among the picks that lead to them."""
        building = self._site.building
        picks = self.picks
        travel = self.travel(routing)
        if routing == "direct":
            shares_m = to_exit_m(building, picks)
        else:
            shares_m = stop_shares_m(building.distances, picks.start, picks.point)
        trips_m = ROUTINGS[routing].ways * (self._full_pallet_m + self._refill_m)
        amounts = self._amounts_by_sku | {
            "travel": self._shared_out(travel.mixed_pallet_m, shares_m) + trips_m,
            "waiting": self._shared_out(travel.amounts["waiting"], self._waiting_shares(routing)),
        }
        return {cause: amounts[cause] * self._work.rates.hours_each(cause) for cause in CAUSES}

    def _shared_out(self, total: float, by_pick: np.ndarray) -> np.ndarray:
        return np.bincount(self.picks.sku, by_pick, self._site.skus.height) * total / (by_pick.sum() or 1)

    def _waiting_shares(self, routing: Routing) -> np.ndarray:
        """By pick: the waiting at its stretch, as far as the pick occupies that."""
        if not self._site.has_waiting:
            return np.zeros(len(self.picks.sku))
        waited_s, occupied_s = self.waiting(routing)
        stretch = self._site.building.narrow_ways.stretch[self.picks.point]
        return self._standing_s() * (waited_s / np.maximum(occupied_s, 1e-9))[stretch] + 1e-9

    def _standing_s(self) -> np.ndarray:
        """By pick."""
        cases = self.picks.cases
        handling_s = handling_seconds(np.ones(len(cases)), cases, self._site.settings)
        rates = self._work.rates
        return handling_s + sum(getattr(rates, cause) * amounts for cause, amounts in self._amounts_by_pick.items())

    def _waiting(self, is_optimal: bool) -> Waiting:
        if not self._site.has_waiting:
            return Waiting(np.zeros(1), np.zeros(1))
        picks = self.picks
        distances = self._site.building.distances
        order = picks_in_best_order(distances, picks.start, picks.point) if is_optimal else slice(None)
        return play_days(
            self._site, TimedTours(picks.start, self.day_of_tour, picks.point[order], self._standing_s()[order])
        )

    def _travel(self, routing: Routing) -> Travel:
        ways, tours_m = ROUTINGS[routing]
        full_pallet_m = ways * float(self._full_pallet_m.sum())
        mixed_pallet_m = tours_m(self._site.building, self.picks)
        replenishment_m = ways * float(self._refill_m.sum())
        amounts = {cause: float(by_sku.sum()) for cause, by_sku in self._amounts_by_sku.items()}
        amounts["travel"] = full_pallet_m + mixed_pallet_m + replenishment_m
        amounts["waiting"] = float(self.waiting(routing).waited_s.sum())
        return Travel(
            full_pallet_m=full_pallet_m,
            mixed_pallet_m=mixed_pallet_m,
            replenishment_m=replenishment_m,
            tours=len(self.picks.start[1:]),
            unslotted_lines=self._unslotted_lines,
            crush_risk=self._crush_risk(),
            handling_hours=self._handling_s / 3600,
            amounts=amounts,
            hours={cause: amounts[cause] * self._work.rates.hours_each(cause) for cause in CAUSES},
        )

    def _crush_risk(self) -> float | None:
        if not self._site.has_weights:
            return None
        weight = self._site.case_weight_kg[self.picks.sku]
        crushes = weight[1:] > weight[:-1] * (1 + self._site.settings.rules.crush_margin)
        crushes[self.picks.start[1:-1] - 1] = False
        return float(crushes.sum() / max(len(weight), 1))


def replayed(site: Site, slots: Slots, loads: Loads, effort: Effort = QUICK) -> Travel:
    """Returns the work under the site's own routing."""
    return Replay(site, slots, loads, effort=effort).travel(site.settings.travel.routing)


def _picked_draws(site: Site, loads: Loads, draws: Draws, is_slotted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Those that are picked in tours, tour by tour, and the tour of each. A line's cases and pieces share a tour."""
    lines, tour = picks_by_tour(site, loads, is_slotted)
    if len(draws.line) == len(loads.sku):
        return lines, tour
    rank = np.full(len(loads.sku), -1)
    rank[lines] = np.arange(len(lines))
    loose = split_pallets(draws.cases, site.cases_per_pallet[loads.sku[draws.line]])[1]
    picked = np.flatnonzero((rank[draws.line] >= 0) & (loose > CRUMB))
    picked = picked[np.argsort(rank[draws.line[picked]], kind="stable")]
    return picked, tour[rank[draws.line[picked]]]


def _picked_draws_by_zone(
    site: Site, loads: Loads, draws: Draws, is_slotted: np.ndarray, zone: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """`zone` is by draw, since a line's cases and its pieces may stand in different zones."""
    order = np.argsort(draws.line, kind="stable")
    as_lines = loads.lines(draws.line[order])._replace(cases=draws.cases[order])
    picked, tour = picks_by_zone(site, as_lines, is_slotted, zone[order])
    return order[picked], tour


def _handling_seconds(site: Site, loads: Loads, is_served: np.ndarray) -> float:
    """Of all but whole pallets. A line counts once, even where its cases and pieces stand apart."""
    loose = split_pallets(loads.cases, site.cases_per_pallet[loads.sku])[1] * is_served[loads.sku]
    return float(handling_seconds(loose > 0, np.ceil(loose - CRUMB), site.settings).sum())


@kernel
def _in_walk_order(picks: np.ndarray, start: np.ndarray, point: np.ndarray) -> np.ndarray:
    """Returns each tour's picks by their points. It is a counting sort, so the heavier case stays first at a stop."""
    points = 0
    for own in point:
        points = max(points, own + 1)
    next_at_point = np.zeros(points + 1, np.int64)
    for own in point:
        next_at_point[own + 1] += 1
    for own in range(points):
        next_at_point[own + 1] += next_at_point[own]
    by_point = np.zeros((len(picks), 2), np.int64)
    for tour in range(len(start) - 1):
        for at in range(start[tour], start[tour + 1]):
            by_point[next_at_point[point[at]], 0] = tour
            by_point[next_at_point[point[at]], 1] = picks[at]
            next_at_point[point[at]] += 1
    next_in_tour = start.copy()
    ordered = np.zeros(len(picks), np.int64)
    for at in range(len(picks)):
        tour = by_point[at, 0]
        ordered[next_in_tour[tour]] = by_point[at, 1]
        next_in_tour[tour] += 1
    return ordered
