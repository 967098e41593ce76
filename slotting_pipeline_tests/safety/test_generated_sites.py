"""No step of any plan breaks a safety limit further."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from slotting_pipeline.journal import Journal
from slotting_pipeline.warehouse.layouts import unstack
from slotting_pipeline_tests.buildings.shelves import mixed_inputs
from slotting_pipeline_tests.progress.own_floor import OwnFloor, held_in
from slotting_pipeline_tests.reslotting.test_moves import random_layout
from slotting_pipeline_tests.safety.own_limits import PAIRS, OwnLimits, with_limits
from slotting_pipeline_tests.sites import random_inputs, tables_through, with_settings


def generated_site(seed):
    """Seeds take turns at budgets, rules, the length of a stage, the two limits, and how full the building is."""
    rng = np.random.default_rng(seed)
    has_rules = seed % 4 == 0
    settings = {
        "reslot__max_moves": ("unlimited", "auto", 12)[seed % 3],
        "reslot__move_minutes": 0.015,
        "reslot__beam_change_minutes": 0.045,
        "reslot__stage_hours": (0.001, 4)[seed % 5 == 0],
        "rules__family_zones": has_rules,
        "rules__stackability": has_rules,
        "rules__keep_apart": PAIRS,
        "rules__keep_apart_m": (3, 4.5)[seed % 2],
        "picking__from_reserve": seed % 7 == 3,
    }
    if seed % 6 == 5:
        inputs = mixed_inputs(seed, **settings)
        unlimited = with_settings(inputs, rules__keep_apart=[], picking__from_reserve=True)
        layout = tables_through("frequency_layout", unlimited)["frequency_layout"].drop("scenario")
    else:
        inputs = random_inputs(seed, is_odd=seed % 2, sku_count=(36, 60)[seed % 4 == 2], **settings)
        layout = random_layout(inputs, rng, rng.choice([1.0, 0.8, 0.5]))
    skus, locations = with_limits(inputs, rng, *[(0.3, 0), (0, 1), (0.2, 0.6)][seed // 3 % 3])
    return replace(inputs, skus=skus, locations=locations, current_layout=layout)


@pytest.mark.parametrize("seed", range(18))
def test_no_step_breaks_a_limit_further_and_breaches_are_mended_first(seed):
    inputs = generated_site(seed)
    journal = Journal()
    tables = tables_through("period_plan", inputs, journal=journal)
    limits = OwnLimits(inputs.skus, inputs.locations, inputs.settings.rules)
    floor = OwnFloor(inputs.locations, inputs.current_layout)
    moves = tables["moves"]
    assert not limits.first_unsafe_step(floor, moves.to_dicts())
    assert not limits.breaches(floor.after(moves.to_dicts()))
    assert floor.after(moves.to_dicts()).held == held_in(unstack(tables["period_plan"])["plan"])
    assert limits.breaches(floor.after(moves.filter(pl.col("forced").cum_min()).to_dicts())) == {}
    for option in tables["option_moves"].partition_by("option"):
        assert not limits.first_unsafe_step(floor, option.to_dicts())
    others = unstack(tables["p1_layouts"], tables["frequency_layout"], tables["routed_layout"])
    assert "routed" in others
    for layout in others.values():
        assert limits.breaches(OwnFloor(inputs.locations, layout)) == {}


@pytest.mark.parametrize("seed", range(2))
def test_an_empty_building_is_slotted_even_where_all_skus_are_of_two_classes(seed):
    settings = {"rules__family_zones": False, "rules__stackability": False, "space__max_division": 1}
    inputs = random_inputs(
        seed, is_odd=False, sku_count=66, rules__keep_apart=PAIRS, rules__keep_apart_m=4.5, **settings
    )
    classes = np.random.default_rng(seed).choice(["3", "5.1"], inputs.skus.height)
    inputs = replace(inputs, skus=inputs.skus.with_columns(hazard_class=classes))
    tables = tables_through("routed_layout", inputs)
    layout = tables["routed_layout"]
    assert set(layout["sku"]) >= set(tables["period_demand"].filter(status="ordered")["sku"])
    assert not OwnLimits(inputs.skus, inputs.locations, inputs.settings.rules).breaches(
        OwnFloor(inputs.locations, layout)
    )
