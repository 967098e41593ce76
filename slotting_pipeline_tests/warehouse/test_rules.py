import polars as pl
import pytest

from slotting_pipeline.warehouse.rules import division_faults, placement_faults, rule_faults
from slotting_pipeline_tests.sites import layout_table, make_site, racks, sku_table

SKUS = sku_table(
    {"sku": "heavy", "subfamily": "h", "case_weight_kg": 20},
    {"sku": "light", "subfamily": "l", "case_weight_kg": 5, "max_division": 2},
    {"sku": "other", "family": "g"},
    {"sku": "pinned", "family": "g", "pinned_location": "03R06"},
)
LOCATIONS = racks([6, 6, 6]).with_columns(blocked=pl.col("location") == "03R01", divisible=pl.col("aisle") != "03")
SITE = make_site(SKUS, LOCATIONS)


@pytest.mark.parametrize(
    ("rows", "faults"),
    [
        ([("01L01", "heavy"), ("02L01", "heavy"), ("02L02", "other"), ("03L01", "other")], []),
        ([("01L01", "heavy"), ("02L01", "other"), ("03L01", "heavy")], ["the zones of f and g interleave"]),
        ([("01L01", "heavy"), ("01L06", "light"), ("02L01", "light"), ("02L06", "heavy")], []),
        # The two reach into each other by one bay's length, which is allowed; by two locations it is not.
        ([("01L01", "heavy"), ("01L03", "heavy"), ("01L02", "light"), ("01L06", "light")], []),
        (
            [("01L01", "heavy"), ("01L04", "heavy"), ("01L02", "light"), ("01L06", "light")],
            ["f is out of weight order in aisle 01"],
        ),
    ],
)
def test_rules(rows, faults):
    assert rule_faults(SITE, layout_table(*rows), zones=True, stackability=True) == faults


def test_a_pin_outranks_the_rules():
    layout = layout_table(("01L01", "other"), ("02L01", "heavy"), ("03R06", "pinned"))
    assert not rule_faults(SITE, layout, True, True)
    assert rule_faults(SITE, layout, True, True, pins=True)


def test_each_kind_of_unsound_layout_is_found():
    layout = layout_table(
        ("01L01", "heavy"),
        ("01L01", "other"),
        ("01L03", "light", 1, 3),
        ("01L04", None, 3, 2),
        ("03R01", "other"),
        ("03L01", None, 1, 2),
    )
    assert placement_faults(SITE, layout, SKUS["sku"]) + division_faults(SITE, layout) == [
        "without a position: pinned",
        "positions used twice: 01L01",
        "levels above their division: 01L04",
        "bays not divided whole: 01L03, 01L04",
        "blocked locations in use: 03R01",
        "away from their pin: pinned",
        "barred by their max_division: light",
        "divided, but not divisible: 03L01",
        "divided beyond max_division: 01L03",
    ]
