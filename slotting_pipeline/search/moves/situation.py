"""What re-slotting starts from, and the limits that it works within."""

import numpy as np
import polars as pl

from slotting_pipeline.demand.history import NEARLY_COMPLETE, History
from slotting_pipeline.demand.periods import Period
from slotting_pipeline.models.units import LANE, Units
from slotting_pipeline.search.pricing import Pricer
from slotting_pipeline.search.rule_book import RuleBook, is_no_worse, open_book, pins_keep_rules, rule_map
from slotting_pipeline.search.workload import make_workload
from slotting_pipeline.settings import Routing
from slotting_pipeline.travel.loads import make_loads
from slotting_pipeline.travel.replay import Replay, position_cases, position_turns
from slotting_pipeline.warehouse.layouts import LEVELS, Slots, to_slots
from slotting_pipeline.warehouse.site import Site


class Situation:
    """SKUs that the master lacks are numbered after those that it has."""

    def __init__(
        self, site: Site, period: Period, history: History, demand: pl.DataFrame, units: Units, layout: pl.DataFrame
    ) -> None:
        self.site, self.units, self.known = site, units, site.skus.height
        self.names = [*site.sku_index, *sorted(set(layout["sku"].drop_nulls()) - site.sku_index.keys())]
        self.start = to_slots(site, layout, self.names)
        self.status: dict[int, str] = dict(zip(site.sku_indices(demand["sku"]).tolist(), demand["status"], strict=True))
        is_wanted = np.array([self.status.get(sku) in ("ordered", "new") for sku in range(self.known)])
        workload = make_workload(site, history, is_wanted)
        rules = rule_map(site, counts_pins=False)
        if self._pins_are_in_place() and pins_keep_rules(site, self.start):
            rules = rule_map(site, counts_pins=True)
        self.pricer = Pricer(site, workload, rules, np.arange(len(workload.tours.weight)))
        lane_pallets, is_lane = site.settings.warehouse.floor_lane_pallets, units.division == LANE
        cases = position_cases(site, units.sku, np.maximum(units.division, 1)) * np.where(is_lane, lane_pallets, 1)
        self.granted_cases = np.bincount(units.sku, cases, self.known)
        self.has_lane = np.isin(np.arange(self.known), units.sku[is_lane])
        # Only lines that every step's layout serves, so that removing a SKU saves nothing.
        served = site.skus.filter(is_wanted & np.isin(np.arange(self.known), self.start.sku))
        self._loads = make_loads(site, history.planning_orders.join(served, on="sku", how="semi"))
        self.period_days = (period.end - period.start).days
        first_order, window = history.planning_orders.select(pl.col("date").min()).item(), history.window
        first_day = (
            window.start if history.is_hindsight or first_order < window.start + NEARLY_COMPLETE else first_order
        )
        self._to_period = self.period_days / (window.end - first_day).days
        self.metres_per_cost = float(history.planning_orders["cases"].sum()) * self._to_period / (workload.cases or 1)

    def _pins_are_in_place(self) -> bool:
        rows = self.start.sku.reshape(-1, LEVELS)[self.site.building.indices(self.site.pins["location"])]
        return bool((rows == self.site.sku_indices(self.site.pins["sku"])[:, None]).any(axis=1).all())

    def period_m(self, slots: Slots) -> float:
        """Travel on the planning orders, scaled to the period's length. `optimal` is too slow to run for each group."""
        routing: Routing = "direct" if self.site.settings.travel.routing == "direct" else "serpentine"
        return Replay(self.site, slots, self._loads).travel(routing).total_m * self._to_period

    def labour_m(self, minutes: float) -> float:
        """The driving that takes as long."""
        return minutes / 60 * self.site.settings.cost.speed_km_h * 1000

    def book(self, slots: Slots) -> RuleBook:
        return open_book(self.site, self.pricer.rules, slots)

    def keeps_rules(self, slots: Slots, *allowances: RuleBook) -> bool:
        book = self.book(slots)
        return any(is_no_worse(book, allowed) for allowed in allowances)

    def held_cases(self, slots: Slots) -> np.ndarray:
        held = slots.held()
        held = held[slots.sku[held] < self.known]
        sku, location = slots.sku[held], held // LEVELS
        cases = position_cases(self.site, sku, slots.division[location]) * position_turns(self.site, location)
        return np.bincount(sku, cases, self.known)

    def changeable(self, slots: Slots) -> np.ndarray:
        """The positions that a plan may fill or empty."""
        is_pinned = np.isin(slots.sku, self.site.sku_indices(self.site.pins["sku"]))
        at_pin = is_pinned & np.repeat(~self.site.is_open, LEVELS)
        return slots.exists() & np.repeat(~self.site.building.is_blocked, LEVELS) & (slots.sku < self.known) & ~at_pin
