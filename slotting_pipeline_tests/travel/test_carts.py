"""Which loads share a cart, and the signs in a replay that something was misread."""

from collections import defaultdict

import numpy as np
import polars as pl
import pytest

from slotting_pipeline.journal import Journal
from slotting_pipeline.travel.evaluation import evaluate_layouts, headline
from slotting_pipeline.travel.loads import make_loads, on_carts
from slotting_pipeline.travel.plausibility import check_replay
from slotting_pipeline_tests.sites import layout_table, make_site, order_table, racks, random_orders, sku_table

DAY = "2024-01-15"
SKUS = sku_table(
    *(
        {"sku": sku, "cases_per_pallet": 1000, "case_volume_l": litres}
        for sku, litres in zip("ab", (1, 50), strict=True)
    )
)


def cart_site(skus=SKUS, **changes):
    return make_site(skus, racks([20]), **{"picking__method": "cart", "picking__orders_per_tour": 3} | changes)


def carts(site, *lines):
    """The cases of each line, cart by cart."""
    loads = on_carts(site, make_loads(site, order_table(*((DAY, *line) for line in lines))), "in_turn")
    by_cart = defaultdict(list)
    for cart, cases in zip(loads.batch, loads.cases, strict=True):
        by_cart[cart].append(cases)
    return sorted(by_cart.values())


def test_loads_are_taken_in_natural_order():
    assert carts(cart_site(), *((f"L{number}", "a", number) for number in (1, 2, 3, 10, 11))) == [[1, 2, 3], [10, 11]]


def test_orders_share_a_cart_only_within_their_wave():
    lines = [(str(number), "a", number, None, wave) for number, wave in enumerate("XYXXXY", 1)]
    assert carts(cart_site(), *lines) == [[1, 3, 4], [2, 6], [5]]


def test_a_batch_ends_before_a_load_that_would_overfill_the_cart():
    """A case weighs 10 kg."""
    lines = [("1", "a", 4), ("2", "a", 6), ("3", "a", 1), ("4", "a", 7), ("4", "b", 5), ("5", "a", 2)]
    assert carts(cart_site(picking__cart_kg=100), *lines) == [[1], [2], [4, 6], [5], [7]]
    assert carts(cart_site(picking__cart_litres=100), ("1", "b", 5), ("2", "a", 3)) == [[1], [2], [2], [3]]


@pytest.mark.parametrize("seed", range(5))
def test_no_cart_is_over_its_limits_and_every_case_is_on_one(seed):
    rng = np.random.default_rng(seed)
    skus = sku_table(
        *(
            {"sku": str(number), "cases_per_pallet": 1000, "case_weight_kg": kg, "case_volume_l": 21 - kg}
            for number, kg in enumerate(rng.uniform(1, 20, 12))
        )
    )
    site = cart_site(skus, picking__cart_kg=150, picking__cart_litres=120)
    orders = random_orders(skus, rng, 80, 4).with_columns(wave_id=pl.col("order_id").str.slice(-1).replace("0", None))
    loads = on_carts(site, make_loads(site, orders), "in_turn")
    assert loads.cases.sum() == orders["cases"].sum()
    for column, limit in (("case_weight_kg", 150), ("case_volume_l", 120)):
        assert np.bincount(loads.batch, loads.cases * site.skus[column].to_numpy()[loads.sku]).max() <= limit + 1e-6


def failed_checks(site, orders, **layouts):
    figures = headline(evaluate_layouts(site, layouts, orders, "held_out", ["serpentine"]))["plan"]
    check_replay(site, orders, figures, journal := Journal())
    assert journal.beside_headline == journal.topics.keys()
    return list(journal.topics.values())


def test_an_implausible_replay_is_pointed_out():
    near, far = layout_table(("01L01", "a")), layout_table(("01L20", "a"))
    light, heavy = (order_table((DAY, "1", "a", cases)) for cases in (1, 101))
    assert failed_checks(cart_site(), light, plan=far) == []
    assert failed_checks(cart_site(), light, plan=layout_table(("01L01", "b"))) == ["pickers_travel"]
    assert failed_checks(cart_site(), light, plan=near, current=far) == ["saving_is_believable"]
    assert failed_checks(cart_site(), heavy, plan=far) == ["carts_are_not_overloaded"]
    assert failed_checks(cart_site(picking__cart_kg=2000), heavy, plan=far) == []
    assert failed_checks(cart_site(input__confirmed=["carts_are_not_overloaded"]), heavy, plan=far) == []
