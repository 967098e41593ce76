"""Refill policies, levels, picks from the reserve and zones, as the replay counts them."""

from collections import Counter
from itertools import groupby

import numpy as np
import polars as pl
import pytest

from slotting_pipeline.travel.evaluation import evaluate_layouts, headline
from slotting_pipeline_tests.buildings.shelves import bins
from slotting_pipeline_tests.sites import (
    layout_table,
    make_site,
    order_table,
    racks,
    random_inputs,
    site_of,
    sku_table,
)

POLICIES = ["when_empty", "min_max", "for_orders"]
SKUS = sku_table({"sku": "a", "cases_per_pallet": 30, "units_per_case": 12}, {"sku": "b"})
TEN_CASES = layout_table(("01L01", "a", 1, 3))
TWICE_TEN_CASES = layout_table(("01L01", "a", 1, 3), ("01L01", "a", 2, 3))


def counted(layout, lines, skus=SKUS, locations=None, **changes):
    """A line is a day of January, an order, a SKU and its cases."""
    site = make_site(skus, racks([4, 4]) if locations is None else locations, **changes)
    orders = order_table(*((f"2024-01-{day:02}", str(order), sku, cases) for day, order, sku, cases in lines))
    return headline(evaluate_layouts(site, {"x": layout}, orders, "held_out", ["serpentine"]))["x"]


def daily(*cases):
    return [(day, 1, "a", own) for day, own in enumerate(cases, 1)]


def refills(row):
    return row["refills"], row["urgent_refills"]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, (9, 0)),
        # 1, 2, ... 8 cases are left, and run out the next day. The tenth day empties the position exactly.
        ({"refill__policy": "min_max", "refill__min_share": 0}, (8, 8)),
        ({"refill__policy": "min_max"}, (9, 0)),
        ({"refill__policy": "for_orders"}, (9, 0)),
    ],
)
def test_nine_cases_a_day_from_a_position_of_ten(changes, expected):
    assert refills(counted(TEN_CASES, daily(*[9] * 10), **changes)) == expected


def test_for_orders_refills_only_what_would_not_last_and_a_day_above_the_capacity_is_urgent():
    assert refills(counted(TEN_CASES, daily(4, 4, 2), refill__policy="for_orders")) == (0, 0)
    assert refills(counted(TEN_CASES, daily(4, 4, 3), refill__policy="for_orders")) == (1, 0)
    assert refills(counted(TEN_CASES, daily(4, 25), refill__policy="for_orders")) == (3, 2)


def test_a_second_position_serves_while_the_first_waits_for_its_refill():
    assert refills(counted(TWICE_TEN_CASES, daily(9, 9, 9), refill__policy="min_max", refill__min_share=0)) == (1, 0)


def test_a_positions_own_levels_outrank_its_size_and_the_share():
    own = TEN_CASES.with_columns(min_cases=3.0, max_cases=6.0)
    assert refills(counted(own, daily(3, 3, 3, 3))) == (2, 0)
    assert refills(counted(own, daily(3, 3, 3, 3), refill__policy="min_max")) == (3, 0)
    assert refills(counted(TEN_CASES.with_columns(max_cases=99.0), daily(10, 10))) == (2, 0)


def test_a_floor_lane_holds_its_maximum_in_all_and_has_no_minimum():
    lane = {"locations": racks([2, 2], floor_aisles=1), "refill__policy": "min_max", "warehouse__floor_lane_pallets": 3}
    layout = layout_table(("01L01", "a")).with_columns(min_cases=29.0)
    assert refills(counted(layout, daily(20, 1), **lane)) == (0, 0)
    # It has a pallet of 30 and one of 15, and the fifth line finds both empty.
    lines = [(1, order, "a", 11) for order in range(5)]
    assert refills(counted(layout, lines, **lane)) == (0, 0)
    assert refills(counted(layout.with_columns(max_cases=45.0), lines, **lane)) == (1, 1)


def test_a_face_for_pieces_has_a_minimum_of_its_own():
    locations = racks([2]).with_columns(pick_unit=pl.when(side="L").then(pl.lit("piece")))
    layout = layout_table(("01L01", "a"), ("01R01", "a")).with_columns(
        min_cases=pl.Series([0.5, 0]), max_cases=pl.Series([1.0, 30])
    )
    lines = daily(1 + 6 / 12, 5 / 12, 8 / 12)
    assert refills(counted(layout, lines, locations=locations, refill__policy="min_max")) == (2, 1)


def test_large_lines_whole_pallets_and_skus_without_a_position_are_picked_in_the_reserve():
    lines = [(1, 1, "a", 10), (1, 2, "a", 11), (1, 3, "a", 2 * 30 + 4), (1, 4, "b", 3)]
    row = counted(TEN_CASES, lines, picking__from_reserve=True, labour__reserve_pick_minutes=30, cost__speed_km_h=0.024)
    assert [row[name] for name in ("reserve_picks", "tours", "refills", "unslotted_lines")] == [4, 2, 1, 0]
    # Two tours of 4 m and a refill's trip of 16 m take an hour. The refill is urgent, since the day draws 14 cases.
    assert row["labour_hours"] == pytest.approx(1 + 9 / 60 + 4 * 0.5)
    on_carts = counted(TEN_CASES, lines, picking__from_reserve=True, picking__method="cart")
    assert on_carts["reserve_picks"] == 2


def test_a_line_from_the_reserve_is_one_pick_and_takes_no_room_on_a_cart():
    skus = sku_table({"sku": "a", "cases_per_pallet": 1000, "case_volume_l": 10.0})
    carts = {"picking__method": "cart", "picking__orders_per_tour": 3, "picking__cart_litres": 80}
    lines = [(1, 1, "a", 4), (1, 2, "a", 40), (1, 3, "a", 4)]
    row = counted(layout_table(("A", "a")), lines, skus, bins({"location": "A"}), picking__from_reserve=True, **carts)
    assert (row["reserve_picks"], row["tours"], row["refills"]) == (1, 1, 0)


@pytest.mark.parametrize("changes", [{}, {"picking__method": "cart", "picking__orders_per_tour": 2}])
def test_each_zone_has_tours_of_its_own(changes):
    locations = racks([4, 4]).with_columns(zone=pl.when(x_m=4).then(pl.lit("frozen")))
    layout = layout_table(("01L01", "a"), ("02L01", "b"))
    lines = [(1, order, sku, 1) for order in (1, 2) for sku in "ab"]
    together, apart = (
        counted(layout, lines, locations=locations, picking__by_zone=by_zone, **changes) for by_zone in (False, True)
    )
    loads = 1 if changes else 2
    assert (together["tours"], together["mixed_pallet_m"]) == (loads, loads * 16)
    assert (apart["tours"], apart["mixed_pallet_m"]) == (2 * loads, loads * (4 + 12))


def test_the_busiest_day_needs_operators_for_all_of_its_work():
    lines = [(1, order, "a", 5) for order in range(600)]
    row = counted(TEN_CASES, lines)
    # 300 refills of 3 minutes, 299 urgent ones of 6 more, 1.4 hours of travel, and 5 hours of handling.
    assert (row["operators"], row["operators_needed"]) == (2, 8)


def refills_case_by_case(inputs, layout, policy, from_reserve):
    """Every SKU stands in one aisle's left side, so its turns are in the order of the layout's rows."""
    pallet = dict(inputs.skus["sku", "cases_per_pallet"].rows())
    weight = dict(inputs.skus["sku", "case_weight_kg"].rows())
    turns = {sku: own["min_cases", "max_cases"].rows() for (sku,), own in layout.group_by("sku", maintain_order=True)}
    left = {sku: [most for _, most in own] for sku, own in turns.items()}
    at = dict.fromkeys(turns, 0)
    count = Counter()

    def refill(sku, turn):
        left[sku][turn] = turns[sku][turn][1]
        count["refills"] += 1

    lines = inputs.orders.cast({"cases": int})["date", "order_id", "sku", "cases"].rows()
    lines.sort(key=lambda line: (line[0], int(line[1][1:]), -weight[line[2]], line[2]))
    for _, day in groupby(lines, lambda line: line[0]):
        demand = Counter()
        for _, _, sku, cases in day:
            holds = sum(most for _, most in turns.get(sku, []))
            if from_reserve:
                pallets, cases = divmod(cases, pallet[sku])
                count["reserve_picks"] += pallets + (cases > holds)
                cases *= cases <= holds
            demand[sku] += cases * bool(holds)
        for sku, own in turns.items():
            holds = sum(most for _, most in own)
            for turn, (least, most) in enumerate(own):
                if left[sku][turn] < most and left[sku][turn] <= least * (policy == "min_max"):
                    refill(sku, turn)
            if policy == "for_orders" and sum(left[sku]) < min(demand[sku], holds):
                refill(sku, at[sku])
            if policy == "when_empty":
                count["urgent_refills"] += max(demand[sku] - 1, 0) // holds
            for _ in range(demand[sku]):
                if not left[sku][at[sku]]:
                    count["urgent_refills"] += 1
                    refill(sku, at[sku])
                left[sku][at[sku]] -= 1
                if not left[sku][at[sku]]:
                    if policy == "when_empty":
                        refill(sku, at[sku])
                    at[sku] = (at[sku] + 1) % len(own)
    return count


@pytest.mark.parametrize("from_reserve", [False, True])
@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("seed", range(3))
def test_the_replay_equals_a_count_case_by_case(seed, policy, from_reserve):
    inputs = random_inputs(seed, False, 6, 300, 40, refill__policy=policy, picking__from_reserve=from_reserve)
    rng = np.random.default_rng(seed)
    places = inputs.locations.filter(aisle="01", side="L")["location"]
    most = rng.integers(1, 13, len(places))
    layout = layout_table(*((place, f"00{rng.integers(5)}") for place in places))
    layout = layout.with_columns(min_cases=rng.integers(most + 1).astype(float), max_cases=most.astype(float))
    row = headline(evaluate_layouts(site_of(inputs), {"x": layout}, inputs.orders, "held_out", ["serpentine"]))["x"]
    expected = refills_case_by_case(inputs, layout, policy, from_reserve)
    assert expected["urgent_refills"] and bool(expected["reserve_picks"]) == from_reserve
    assert Counter({name: row[name] for name in ("refills", "urgent_refills", "reserve_picks")}) == expected
