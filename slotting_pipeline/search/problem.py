"""What a search is given: the positions, the SKUs, and the seconds that each piece of work takes."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.records import record_type, records
from slotting_pipeline.geometry.distances import Distances
from slotting_pipeline.geometry.narrow_ways import OPEN_FLOOR
from slotting_pipeline.search.pieces import Parts
from slotting_pipeline.search.workload import Workload
from slotting_pipeline.travel.routing import ROUTINGS
from slotting_pipeline.warehouse.layouts import FREE, Slots, pinned_slots
from slotting_pipeline.warehouse.site import Site
from slotting_pipeline.work_model import Rates, WorkModel

TIE_BREAK_S = 1e-3
"""Of reach, for each level. Where nothing else decides, the lower one is easier."""
POSITION = record_type(
    location=np.int32,
    point=np.int32,
    type=np.int32,
    division=np.int32,
    turns=np.int32,
    origin=np.int32,  # The SKU that stands there before any step.
    stretch=np.int32,  # Of a narrow path, where waiting is counted.
    pick_unit=np.int8,
    is_open=np.bool_,  # Whether a move may fill or empty it.
    is_shared=np.bool_,  # By several SKUs, which may leave it. No other may enter.
    shares_turn=np.bool_,  # Whether a SKU's positions in this location are refilled together.
    reach_s=np.float64,
    exit_s=np.float64,  # One way.
    refill_s=np.float64,  # Handling and the trip.
)
LOCATION = record_type(
    first_position=np.int32,
    point=np.int32,
    origin_division=np.int32,
    most_division=np.int32,  # That a move may give it; 0 where its beams must stay as they are.
    is_rack=np.bool_,
    leads_bay=np.bool_,  # One location of each bay, so that new beams count once.
)
SKU = record_type(
    visits=np.float64,
    lines=np.float64,  # That tours pick in a period, if its positions serve them all.
    exit_trips=np.float64,
    cases=np.float64,
    most_stock=np.float64,  # Its positions are filled with no more, whatever their capacity.
    reserve_s=np.float64,  # Its work if all its lines were picks from the reserve.
    least_capacity=np.float64,
    most_capacity=np.float64,
    is_optional=np.bool_,  # Whether it may have no position instead.
    forced_steps=np.int32,  # These do not count toward the budget.
    origin_faces=np.int32,
)


class Problem(NamedTuple):
    positions: np.ndarray
    locations: np.ndarray
    skus: np.ndarray
    holds: np.ndarray
    """Cases of a turn, by SKU and type. Negative where the SKU may not go, though it may stand there now."""
    stock: np.ndarray
    """The entries of a `StockTable`."""
    distances: Distances
    rates: Rates
    handling_s: np.ndarray
    """By SKU."""
    parts: Parts
    """Empty where pieces and cases make no difference."""
    fixed_s: float
    """The work that is the same in every layout."""


def make_problem(
    site: Site, work: WorkModel, workload: Workload, start: Slots | None = None, origin: Slots | None = None
) -> Problem:
    """Returns the problem of changing the layout `start`, or without one of filling an empty building.

    Steps are counted from `origin`, by default `start`.
    Each SKU may have any capacity, until the caller sets its bounds.
    """
    table = site.positions
    building = site.building
    rates = work.rates
    is_open = site.is_open[table.location] if start is None else open_positions(site, start)
    origin = origin or start or pinned_slots(site)
    known = np.where(origin.sku < site.skus.height, origin.sku, FREE)
    routing = site.settings.travel.routing
    refill_m = ROUTINGS[routing].ways * building.refill_trip_m[table.location] / 2
    exit_m = building.exit_m if routing == "direct" else building.exit_trip_m / 2
    height_rank = site.locations["level"].fill_null(1).to_numpy() - 1
    positions = records(
        POSITION,
        len(table),
        location=table.location,
        point=table.point,
        type=table.type,
        division=table.division,
        turns=table.turns,
        origin=known,
        stretch=building.narrow_ways.stretch[table.point] if site.has_waiting else OPEN_FLOOR,
        pick_unit=table.pick_unit,
        is_open=is_open,
        is_shared=table.is_shared,
        shares_turn=site.building.is_shelf[table.location] & (table.division > 1),
        reach_s=rates.reach * (table.reach_s + TIE_BREAK_S * height_rank[table.location]),
        exit_s=rates.travel * exit_m[table.location],
        refill_s=rates.travel * refill_m + rates.refill,
    )
    skus = records(
        SKU,
        site.skus.height,
        visits=workload.visits,
        lines=workload.lines,
        exit_trips=workload.exit_trips,
        cases=workload.cases,
        most_stock=workload.most_stock,
        reserve_s=workload.lines * rates.reserve * work.from_reserve,
        is_optional=workload.is_optional,
        least_capacity=1,
        most_capacity=np.inf,
        origin_faces=np.bincount(known[known != FREE], minlength=site.skus.height),
    )
    return Problem(
        positions=positions,
        locations=_locations(site, origin, is_open),
        skus=skus,
        holds=_holds(site, known),
        stock=workload.stock.entries,
        distances=building.distances,
        rates=rates,
        handling_s=workload.handling_s.astype(float),
        parts=workload.parts,
        fixed_s=workload.reserve_pallets * rates.reserve,
    )


def open_positions(site: Site, slots: Slots) -> np.ndarray:
    """Returns whether each position may change: not blocked, and holding no pinned SKU or one that the master lacks."""
    location = site.positions.location
    is_at_pin = np.isin(slots.sku, site.sku_indices(site.pins["sku"])) & ~site.is_open[location]
    return ~site.building.is_blocked[location] & (slots.sku < site.skus.height) & ~is_at_pin


def capacities(problem: Problem, slots: Slots) -> np.ndarray:
    """Returns the cases that each SKU's positions hold together."""
    held = np.flatnonzero((slots.sku != FREE) & (slots.sku < len(problem.skus)))
    sku = slots.sku[held]
    position = problem.positions[held]
    return np.bincount(sku, np.abs(problem.holds[sku, position["type"]]) * position["turns"], len(problem.skus))


def _locations(site: Site, origin: Slots, is_open: np.ndarray) -> np.ndarray:
    building = site.building
    table = site.positions
    is_fixed = ~building.is_divisible | ~table.is_rack
    is_fixed[table.location[~is_open | table.is_shared]] = True
    is_bay_fixed = np.bincount(building.bay, is_fixed) > 0
    return records(
        LOCATION,
        site.locations.height,
        first_position=table.first[:-1],
        point=building.point,
        origin_division=origin.division,
        most_division=np.where(is_bay_fixed[building.bay], 0, site.settings.space.max_division),
        is_rack=table.is_rack,
        leads_bay=np.isin(np.arange(site.locations.height), [bay[0] for bay in building.bays]),
    )


def _holds(site: Site, origin_sku: np.ndarray) -> np.ndarray:
    """Floor lanes are for the floor families, and for SKUs that stand in one already."""
    types = site.positions.types
    is_lane = site.building.is_floor[site.positions.location]
    may_use_lanes = site.skus["family"].is_in(site.settings.warehouse.floor_families).to_numpy().copy()
    may_use_lanes[origin_sku[is_lane & (origin_sku != FREE)]] = True
    may_go = (site.capacity > 0) & (may_use_lanes[:, None] | (types["kind"] != "floor").to_numpy())
    cases = site.fit.cases(np.arange(site.skus.height)[:, None], np.arange(types.height))
    return (np.maximum(cases, 1) * np.where(may_go, 1, -1)).astype(np.int32)
