"""Single SKUs are put into a layout, and the rule checker, which does not use the search, judges the result."""

import numpy as np
import polars as pl
import pytest

from slotting_pipeline.planning.in_memory import period_run
from slotting_pipeline.search.constraints import Constraints
from slotting_pipeline.search.placing import Placer
from slotting_pipeline.search.problem import make_problem
from slotting_pipeline.warehouse.layouts import pinned_slots, to_layout
from slotting_pipeline.warehouse.rules import placement_faults, rule_faults
from slotting_pipeline_tests.sites import Q2, make_inputs, racks, random_inputs, tables_through


def crowded_inputs(seed, has_weak_locations, **changes):
    """There are 40 SKUs for 16 locations, so that most of them need a change of beams."""
    inputs = random_inputs(seed, is_odd=False, sku_count=40)
    skus = inputs.skus.with_columns(family=pl.lit("a"))
    locations = racks([8])
    if has_weak_locations:
        skus = skus.with_columns(case_weight_kg=pl.col("case_weight_kg") * 4)
        locations = locations.with_columns(max_kg=pl.Series([2000.0, 100.0] * 8))
    return make_inputs(skus, locations, inputs.orders, **changes)


@pytest.mark.parametrize("heavy_first", [False, True])
@pytest.mark.parametrize("has_weak_locations", [False, True])
def test_skus_that_are_placed_one_by_one_keep_the_rules_and_fit(heavy_first, has_weak_locations):
    inputs = crowded_inputs(0, has_weak_locations, rules__heavy_first=heavy_first, picking__from_reserve=True)
    run = period_run(inputs, Q2)
    site = run.site
    rules = site.settings.rules
    demand = tables_through("period_demand", inputs)["period_demand"]
    problem = make_problem(site, site.work, run.workload(demand))
    divided = 0
    for seed in range(20):
        slots = pinned_slots(site)
        placer = Placer(site, problem, Constraints(site), slots)
        for sku in np.random.default_rng(seed).permutation(site.skus.height).tolist():
            placer.place(sku, keeps_rules=True)
        layout = to_layout(site, slots)
        assert not rule_faults(site, layout, rules.family_zones, rules.keeps_stackability, heavy_first)
        assert not placement_faults(site, layout, site.skus["sku"].clear())
        divided += (slots.division > 1).sum()
    assert divided > 20
