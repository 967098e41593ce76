"""Carts of orders that lie near each other, against a search of all possible carts."""

from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations

import numpy as np
import polars as pl
import pytest

from slotting_pipeline.journal import Journal
from slotting_pipeline.travel.batching import QUICK, THOROUGH
from slotting_pipeline.travel.loads import make_loads
from slotting_pipeline.travel.pick_lists import pick_lists
from slotting_pipeline.travel.replay import Replay
from slotting_pipeline.warehouse.layouts import to_slots
from slotting_pipeline_tests.sites import layout_table, make_site, order_table, racks, sku_table

LOCATIONS = racks([8] * 5)
NAMES = LOCATIONS["location"].to_list()
XY = {name: (x, y) for name, x, y in LOCATIONS["location", "x_m", "y_m"].rows()}
LAYOUT = layout_table(*zip(NAMES, NAMES, strict=True))
DAY = "2024-01-02"
REAR_M = 18


def site_with(locations=LOCATIONS, **changes):
    skus = sku_table(*({"sku": name, "case_weight_kg": 1.0, "cases_per_pallet": 500} for name in NAMES))
    defaults = {"picking__method": "cart", "picking__batching": "nearest", "picking__orders_per_tour": 3}
    return make_site(skus, locations, **defaults | changes)


def random_orders(seed, count, most_lines=3, day=DAY):
    rng = np.random.default_rng(seed)
    return order_table(
        *(
            (day, str(order), str(sku), int(rng.integers(1, 4)))
            for order in range(count)
            for sku in rng.choice(NAMES, rng.integers(1, most_lines + 1), replace=False)
        )
    )


def tours_m(site, orders, batching="nearest", effort=THOROUGH):
    replay = Replay(
        site, to_slots(site, LAYOUT), make_loads(site, orders), replace(site.work, batching=batching), effort
    )
    return replay.travel(site.settings.travel.routing).mixed_pallet_m


def path_m(names):
    def between(a, b):
        round_the_end_m = min(a[1] + b[1], 2 * REAR_M - a[1] - b[1])
        return abs(a[1] - b[1]) if a[0] == b[0] else abs(a[0] - b[0]) + round_the_end_m

    return sum(between(a, b) for a, b in pairwise([(0, 0), *map(XY.get, names), (0, 0)]))


def walked_m(names):
    return path_m(sorted(names, key=lambda name: (XY[name][0], XY[name][1] * (-1) ** int(XY[name][0] // 4))))


def shortest_m(names):
    return min(map(path_m, permutations(names)))


def best_of_all_m(orders, length_m, most_orders, most_kg):
    by_order = {order: rows for (order,), rows in orders.group_by("order_id")}

    @cache
    def cart_m(cart):
        rows = pl.concat(by_order[order] for order in cart)
        return length_m(set(rows["sku"])) if rows["cases"].sum() <= most_kg else np.inf

    @cache
    def best_m(left):
        if not left:
            return 0
        carts = ((left[0], *others) for size in range(most_orders) for others in combinations(left[1:], size))
        return min(cart_m(cart) + best_m(tuple(order for order in left if order not in cart)) for cart in carts)

    return best_m(tuple(sorted(by_order)))


@pytest.mark.parametrize(
    ("routing", "length_m", "lines", "most_kg"),
    [("serpentine", walked_m, 4, None), ("serpentine", walked_m, 3, 10), ("optimal", shortest_m, 2, 9)],
)
def test_it_nearly_always_finds_the_best_carts(routing, length_m, lines, most_kg):
    site = site_with(travel__routing=routing, picking__cart_kg=most_kg)
    excess = []
    for seed in range(15):
        orders = random_orders(seed, 9, lines)
        found_m = tours_m(site, orders)
        assert found_m <= tours_m(site, orders, "in_turn")
        excess.append(found_m - best_of_all_m(orders, length_m, 3, most_kg or np.inf))
    assert min(excess) > -1e-6
    assert sum(metres > 1e-6 for metres in excess) <= 1


def test_it_finds_the_best_carts_on_one_way_aisles():
    site = site_with(travel__routing="optimal", warehouse__one_way_aisles=["02", "03"], picking__orders_per_tour=2)
    for seed in range(3):
        orders = random_orders(seed, 6)
        by_order = orders.partition_by("order_id")
        pair_m = {
            pair: tours_m(site, pl.concat(by_order[at] for at in pair), "in_turn") for pair in combinations(range(6), 2)
        }
        matchings = (pairs for pairs in combinations(pair_m, 3) if len({at for pair in pairs for at in pair}) == 6)
        assert tours_m(site, orders) == pytest.approx(min(sum(map(pair_m.get, pairs)) for pairs in matchings))


@pytest.mark.parametrize("seed", range(8))
def test_the_lists_have_every_line_and_keep_every_limit(seed):
    rng = np.random.default_rng(seed)
    most, window = int(rng.integers(1, 6)), int(rng.integers(1, 25))
    site = site_with(picking__orders_per_tour=most, picking__batch_window_orders=window, picking__cart_kg=12)
    orders = pl.concat([random_orders(seed, 40), random_orders(seed + 9, 7, day="2024-01-03")])
    orders = orders.with_columns(wave_id=(pl.col("order_id").cast(int) // 17).cast(str), tour_id=pl.lit("old"))
    lists = pick_lists(site, LAYOUT, orders, Journal())
    line = ["date", "order_id", "sku", "cases"]
    assert lists.select(line).sort(line).equals(orders.select(line).cast({"cases": int}).sort(line))
    number = pl.col("order_id").cast(int)
    carts = lists.group_by("tour_id").agg(
        pl.n_unique("order_id", "place_on_cart", "date"),
        pl.sum("cases"),
        windows=pl.struct(wave=number // 17, window=number % 17 // window).n_unique(),
    )
    assert carts["order_id"].max() <= most
    assert carts["order_id"].equals(carts["place_on_cart"])
    assert carts["cases"].max() <= 12
    assert carts["windows"].max() == carts["date"].max() == 1
    assert lists.select("date", "order_id", "tour_id").n_unique() == 47


@pytest.mark.parametrize("routing", ["serpentine", "optimal"])
def test_walking_the_lists_from_top_to_bottom_takes_the_metres_of_the_replay(routing):
    site = site_with(travel__routing=routing, picking__batch_window_orders=12)
    orders = random_orders(0, 24, most_lines=12)
    lists = pick_lists(site, LAYOUT, orders, Journal())
    assert sum(path_m(rows["location"]) for rows in lists.partition_by("tour_id")) == tours_m(site, orders)


def test_heavy_first_keeps_the_lists_in_walk_order():
    site = site_with(travel__routing="optimal", rules__heavy_first=True, picking__batch_window_orders=12)
    for rows in pick_lists(site, LAYOUT, random_orders(0, 12, most_lines=12), Journal()).partition_by("tour_id"):
        assert path_m(rows["location"]) == walked_m(rows["location"])


def test_each_zone_of_a_cart_is_a_tour_and_the_carts_are_chosen_for_that():
    zoned = LOCATIONS.with_columns(zone=pl.when(pl.col("side") == "L").then(pl.lit("cold")))
    site = site_with(zoned, picking__by_zone=True)
    orders = random_orders(1, 8)

    def by_zone_m(names):
        return sum(walked_m([name for name in names if side in name]) for side in "LR")

    assert tours_m(site, orders) == best_of_all_m(orders, by_zone_m, 3, np.inf)
    lists = pick_lists(site, LAYOUT, orders, Journal())
    assert lists.group_by("tour_id").agg(pl.col("location").str.contains("L").n_unique())["location"].max() == 1


def test_an_order_that_fits_no_cart_has_carts_of_its_own():
    large = order_table(*((DAY, "99", sku, 7) for sku in NAMES[:3]), (DAY, "98", NAMES[5], 25))
    lists = pick_lists(site_with(picking__cart_kg=10), LAYOUT, pl.concat([random_orders(0, 9), large]), Journal())
    carts = lists.group_by("tour_id").agg(pl.col("order_id").unique(), pl.sum("cases"))
    for order, cases in (("99", [7, 7, 7]), ("98", [5, 10, 10])):
        own = carts.filter(pl.col("order_id").list.contains(order))
        assert (own["order_id"].list.len().max(), sorted(own["cases"])) == (1, cases)


@pytest.mark.parametrize(("from_reserve", "source"), [(False, "no position"), (True, "reserve")])
def test_a_sku_without_a_position_stays_on_the_list(from_reserve, source):
    orders = order_table((DAY, "1", NAMES[0], 2), (DAY, "2", NAMES[1], 503), (DAY, "2", NAMES[0], 1))
    lists = pick_lists(site_with(picking__from_reserve=from_reserve), LAYOUT[1:], orders, journal := Journal())
    assert sorted(lists["order_id", "sku", "cases", "source"].rows()) == [
        ("1", NAMES[0], 2, source),
        ("2", NAMES[0], 1, source),
        ("2", NAMES[1], 3, "position"),
        ("2", NAMES[1], 500, "reserve"),
    ]
    assert bool(journal.warnings) != from_reserve


def test_no_pick_at_all_still_gives_lists():
    lists = pick_lists(site_with(), LAYOUT[1:], order_table((DAY, "1", NAMES[0], 2)), Journal())
    assert lists["tour_id", "location"].rows() == [("2024-01-02-001", None)]


def test_the_same_seed_gives_the_same_carts_and_another_seed_others():
    orders = random_orders(0, 30)
    first, again, other = (pick_lists(site_with(search__seed=seed), LAYOUT, orders, Journal()) for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


def test_more_effort_finds_shorter_tours():
    site = site_with(picking__orders_per_tour=6, picking__batch_window_orders=36)
    orders = random_orders(0, 72)
    assert tours_m(site, orders) < tours_m(site, orders, effort=QUICK) < 0.85 * tours_m(site, orders, "in_turn")
