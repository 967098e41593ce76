from fractions import Fraction
from itertools import cycle, pairwise

import numpy as np
import polars as pl
import pytest

from slotting_pipeline.travel.evaluation import evaluate_layouts
from slotting_pipeline_tests.sites import layout_table, make_site, order_table, racks, random_inputs, site_of, sku_table

SKUS = sku_table(
    {"sku": "keg", "case_weight_kg": 30, "cases_per_pallet": 4},
    {"sku": "can", "case_weight_kg": 5, "cases_per_pallet": 10},
    {"sku": "lost"},
)
# The cross aisles are at y = 0 and 10. keg stands at (4, 2), 6 m from the exit; can at (0, 8), in a half that holds 5.
LAYOUT = layout_table(("02L01", "keg"), ("01R04", "can", 2, 2))
ORDERS = order_table(
    ("2024-01-02", "A", "keg", 5),  # A full pallet, and a quarter of the mixed one.
    ("2024-01-02", "A", "can", 3),
    ("2024-01-02", "A", "can", 3),
    ("2024-01-02", "A", "lost", 1),
    ("2024-01-03", "A", "keg", 3),  # With the cans 1.15 pallets, so two tours.
    ("2024-01-03", "A", "can", 4),
)


def replayed(site, layout, orders, routing, window="period"):
    return (
        evaluate_layouts(site, {"x": layout}, orders, "held_out", [routing])
        .filter(window=pl.lit(window))
        .row(0, named=True)
    )


def parts(row):
    return tuple(row[key] for key in ("full_pallet_m", "mixed_pallet_m", "replenishment_m", "tours", "unslotted_lines"))


def test_travel_worked_out():
    site = make_site(SKUS, racks([4, 4]))
    # Tours of 8 + 14 + 6, 12 and 16 m. Two refills each: 8 m for keg and 2 m for can.
    assert parts(replayed(site, LAYOUT, ORDERS, "serpentine")) == (12, 56, 40, 3, 1)
    assert parts(replayed(site, LAYOUT, ORDERS, "direct")) == (6, 4 * 6 + 10 * 8, 20, 3, 1)
    assert parts(replayed(site, LAYOUT, ORDERS, "serpentine", "peak_day")) == (12, 28, 20, 1, 1)


def test_labour_worked_out():
    # The keg's face holds 4 and the can's 5, so both run dry on the first day. 108 m take 77.76 s at 5 km/h.
    row = replayed(make_site(SKUS, racks([4, 4])), LAYOUT, ORDERS, "serpentine")
    assert (row["refills"], row["urgent_refills"]) == (4, 2)
    assert row["labour_hours"] == pytest.approx((77.76 + 4 * 180 + 2 * 360) / 3600, abs=1e-6)


def test_crush_risk_follows_the_walk_order():
    locations = racks([4, 4])
    assert replayed(make_site(SKUS, locations), LAYOUT, ORDERS, "serpentine")["crush_risk"] == 1 / 4
    backward = locations.with_columns(pick_sequence=-pl.col("x_m"))
    assert replayed(make_site(SKUS, backward), LAYOUT, ORDERS, "serpentine")["crush_risk"] == 0


def test_shares_that_fill_a_pallet_exactly_make_one_tour():
    skus = sku_table(*({"sku": str(i), "cases_per_pallet": 9} for i in range(9)))
    layout = layout_table(*zip(racks([6])["location"], skus["sku"], strict=False))
    orders = order_table(*(("2024-01-02", "A", sku, 1) for sku in skus["sku"]))
    assert replayed(make_site(skus, racks([6])), layout, orders, "serpentine")["tours"] == 1


def case_by_case(inputs, layout):
    """Serpentine travel the slow way: every case is drawn from an endless stream of its SKU's stock."""
    warehouse = inputs.settings.warehouse
    exits, skus = [(e.x_m, e.y_m) for e in warehouse.exits], inputs.skus.rows_by_key("sku", named=True, unique=True)
    walk = pl.col("y_m") * (pl.col("x_m").rank("dense").cast(int) % 2 * 2 - 1)
    places = inputs.locations.sort("pick_sequence", "x_m", walk, "location").with_row_index("rank")

    def between(a, b):
        ways = [abs(a[1] - c) + abs(a[0] - b[0]) + abs(c - b[1]) for c in warehouse.cross_aisles_y_m]
        return abs(a[1] - b[1]) if a[0] == b[0] else min(ways)

    cases = {}
    for row in (
        layout.drop_nulls("sku").join(places.drop("level"), on="location").sort("rank", "level").iter_rows(named=True)
    ):
        holds = max(1, skus[row["sku"]]["cases_per_pallet"] // row["division"])
        turn = [(row["rank"], (row["x_m"], row["y_m"]), left == 1) for left in range(holds, 0, -1)]
        cases.setdefault(row["sku"], []).extend(turn * (warehouse.floor_lane_pallets if row["kind"] == "floor" else 1))
    streams, full, refill, tours, last_load = {sku: cycle(c) for sku, c in cases.items()}, 0, 0, [], None
    lines = inputs.orders.group_by("date", "order_id", "sku").agg(pl.sum("cases").cast(int)).rows()
    lines.sort(key=lambda line: (line[0], int(line[1][1:]), -skus[line[2]]["case_weight_kg"], line[2]))
    for *load, sku, left in lines:
        while left and sku in streams:
            taken = [next(streams[sku]) for _ in range(min(left, skus[sku]["cases_per_pallet"]))]
            left, share = left - len(taken), Fraction(len(taken), skus[sku]["cases_per_pallet"])
            refill += sum(2 * abs(warehouse.cross_aisles_y_m[-1] - at[1]) for _, at, is_last in taken if is_last)
            if share == 1:
                full += 2 * min(between(taken[0][1], exit_) for exit_ in exits)
                continue
            if load != last_load or sum(part for _, part in tours[-1]) + share > 1:
                tours.append([])
            tours[-1].append((taken[0][:2], share))
            last_load = load
    stops = [[at for (_, at), _ in sorted(tour)] for tour in tours]
    mixed = sum(min(sum(between(a, b) for a, b in pairwise([e, *route, e])) for e in exits) for route in stops)
    return full, mixed, refill, len(tours)


@pytest.mark.parametrize("seed", range(6))
def test_the_replay_equals_a_count_case_by_case(seed):
    inputs, rng = random_inputs(seed), np.random.default_rng(seed)
    site = site_of(inputs)
    division = np.where(site.building.is_floor, 1, rng.integers(1, 4, len(site.building.bays))[site.building.bay])
    rows = [
        (name, str(rng.choice(inputs.skus["sku"][3:])), level + 1, int(levels))
        for name, levels in zip(site.building.names, division, strict=True)
        for level in range(levels)
        if rng.random() < 0.6
    ]
    layout = layout_table(*rows)
    assert parts(replayed(site, layout, inputs.orders, "serpentine"))[:4] == pytest.approx(case_by_case(inputs, layout))
