import os
from dataclasses import replace
from itertools import permutations

import numpy as np
import polars as pl
import pytest

from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.in_memory import period_run
from slotting_pipeline.planning.soundness import check_layouts
from slotting_pipeline.search.annealer import Annealer, Cooling
from slotting_pipeline.search.items import arrangement_of
from slotting_pipeline.search.prices import tour_lengths_m
from slotting_pipeline.search.pricing import Pricer
from slotting_pipeline.search.rule_book import rule_map
from slotting_pipeline.search.workload import make_workload
from slotting_pipeline.travel.replay import planning_m
from slotting_pipeline.warehouse.layouts import LEVELS, pinned_slots, to_layout, to_slots, unstack
from slotting_pipeline.warehouse.rules import rule_faults
from slotting_pipeline_tests.sites import (
    Q2,
    make_inputs,
    racks,
    random_inputs,
    random_orders,
    sku_table,
    tables_through,
)


def annealer_for(inputs):
    run = period_run(inputs, Q2)
    slots = to_slots(run.site, unstack(tables_through("p1_layouts", inputs)["p1_layouts"])["e1"])
    workload = make_workload(run.site, run.history, np.isin(np.arange(run.site.skus.height), slots.sku))
    pricer = Pricer(run.site, workload, rule_map(run.site, False), np.arange(len(workload.tours.weight)))
    return Annealer(pricer, slots), slots


@pytest.mark.parametrize("seed", range(8))
def test_the_incremental_cost_equals_a_full_recount_after_any_moves(seed):
    annealer, start = annealer_for(random_inputs(seed, rules__family_zones=seed < 4))
    hot = Cooling(rounds=3, picks_per_item=5000, tries_per_item=200, first_m=100, last_m=10, memory=0.5)
    end, change = annealer.polish(start, hot, np.random.default_rng(seed))
    assert (start.sku != end.slots(annealer.items).sku).sum() > 20
    before, after = (annealer.cost(s, annealer.pricer.usable) for s in (arrangement_of(annealer.site, start), end))
    assert change == pytest.approx(after - before, abs=1e-9)
    assert not rule_faults(annealer.site, to_layout(annealer.site, end.slots(annealer.items)), seed < 4, True)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_price_is_what_the_tours_would_cost_with_the_sku_there(seed):
    annealer, slots = annealer_for(random_inputs(seed, loads=80, rules__family_zones=False))
    pricer, items, paths = annealer.pricer, annealer.items, annealer.site.building.paths
    tours, points = pricer.workload.tours, annealer.points(arrangement_of(annealer.site, slots))
    prices = pricer.blank(items, points)
    pricer.refresh(prices, items, points, 10**9, 0.5, np.random.default_rng(0))
    # With one position, and between two others in every tour, nothing about the price is approximate.
    tour, stop = np.repeat(pricer.usable, np.diff(tours.start)), points[items.of_pick]
    at_an_end = (stop == np.minimum.reduceat(stop, tours.start[:-1])[tour]) | (
        stop == np.maximum.reduceat(stop, tours.start[:-1])[tour]
    )
    alone = [i for i in np.unique(items.of_pick) if items.share[i] == 1 and not at_an_end[items.of_pick == i].any()]
    assert alone
    for item in alone:
        met = stop[np.isin(tour, tour[items.of_pick == item]) & (items.of_pick != item)]
        free = np.setdiff1d(np.arange(len(paths.x)), met)
        moved = [np.where(np.arange(len(points)) == item, point, points) for point in free]
        exact = np.array([tour_lengths_m(paths, tours, items, p, pricer.usable) @ tours.weight for p in moved])
        priced = prices.sums[prices.offset[items.sku[item]] + free] * (tours.weight @ np.diff(tours.start))
        assert priced - priced[0] == pytest.approx(exact - exact[0], abs=1e-4)


@pytest.mark.parametrize(
    ("seed", "routing", "has_rules"),
    [(0, "serpentine", False), (1, "serpentine", True), (2, "direct", False), (3, "optimal", True)],
)
def test_the_search_finds_the_best_of_all_layouts(seed, routing, has_rules):
    skus = sku_table(
        *({"sku": s, "family": "fg"[i % 2], "subfamily": s, "case_weight_kg": 5 + i} for i, s in enumerate("abcde"))
    )
    locations = racks([3, 2, 2]).filter(side="L").with_columns(bay=pl.lit(None, pl.String))
    changes = {"rules__family_zones": has_rules, "rules__stackability": has_rules, "travel__routing": routing}
    changes |= {"space__max_division": 1, "space__cover_days": 0.1, "search__effort": 0.3}
    inputs = make_inputs(skus, locations, random_orders(skus, np.random.default_rng(seed), 12, days=90), **changes)
    run, travels = period_run(inputs, Q2), []
    for places in permutations(range(7), 5):
        slots = pinned_slots(run.site)
        slots.sku[np.array(places) * LEVELS] = range(5)
        travels.append((planning_m(run.site, slots, run.planning_loads), len(travels), slots))
    best = next(
        m
        for m, _, slots in sorted(travels)
        if not rule_faults(run.site, to_layout(run.site, slots), has_rules, has_rules)
    )
    found = to_slots(run.site, tables_through("routed_layout", inputs)["routed_layout"])
    assert planning_m(run.site, found, run.planning_loads) == best


@pytest.mark.parametrize("seed", range(8))
def test_routed_is_sound_and_beats_both_scenarios_on_the_planning_orders(seed):
    routing = ("serpentine", "direct", "optimal")[seed % 3]
    inputs = random_inputs(
        seed, rules__family_zones=seed % 4 < 2, rules__stackability=seed < 5, travel__routing=routing
    )
    run, tables = period_run(inputs, Q2), tables_through("routed_layout", inputs)
    assert not any(
        check.faults for check in check_layouts(run.site, tables["routed_layout"], tables, Journal()).values()
    )
    layouts = unstack(tables["p1_layouts"], tables["routed_layout"])
    metres = {
        name: planning_m(run.site, to_slots(run.site, rows), run.planning_loads) for name, rows in layouts.items()
    }
    assert metres["routed"] < min(metres["e1"], metres["e2"])


def layouts_of(inputs):
    tables = tables_through("period_plan", inputs)
    return [tables[name].rows() for name in ("p1_layouts", "frequency_layout", "routed_layout", "period_plan", "moves")]


def test_only_the_seed_and_earlier_orders_decide_the_plan(inputs_in_use, monkeypatch):
    expected = layouts_of(inputs_in_use)
    shuffled = {
        name: getattr(inputs_in_use, name).sample(fraction=1, shuffle=True, seed=1)
        for name in ("orders", "skus", "locations", "current_layout")
    }
    assert layouts_of(replace(inputs_in_use, **shuffled)) == expected
    assert layouts_of(replace(inputs_in_use, orders=inputs_in_use.orders.filter(pl.col("date") < Q2.start))) == expected
    for cores in (1, 5):
        monkeypatch.setattr(os, "cpu_count", lambda count=cores: count)
        assert layouts_of(inputs_in_use) == expected
    assert layouts_of(replace(inputs_in_use, settings=inputs_in_use.settings.changed({"search.seed": 1}))) != expected
