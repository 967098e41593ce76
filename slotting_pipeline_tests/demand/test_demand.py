from datetime import date

import numpy as np
import pytest

from slotting_pipeline.demand.history import planning_window
from slotting_pipeline.demand.periods import Period, period_holding, periods_between
from slotting_pipeline.demand.seasons import best_start_months
from slotting_pipeline.demand.working_days import order_days
from slotting_pipeline.errors import InputError
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Periods
from slotting_pipeline_tests.sites import (
    Q1,
    Q2,
    make_inputs,
    order_table,
    racks,
    settings_for,
    sku_table,
    tables_through,
)


def demand_of(skus, *orders, period=Q2, journal=None, **changes):
    inputs = make_inputs(sku_table(*skus), racks([4]), order_table(*orders), **changes)
    return tables_through("abc_classification", inputs, period, journal)


@pytest.mark.parametrize(
    ("cases", "classes"), [([50, 30, 15, 5], "AABC"), ([7], "A"), ([10] * 10, "AAAAAAAABB"), ([99, 1], "AC")]
)
def test_a_sku_is_classed_by_the_share_before_it(cases, classes):
    orders = [("2024-03-28", "L", str(i), n) for i, n in enumerate(cases)]
    tables = demand_of([{"sku": str(i)} for i in range(len(cases))], *orders)
    assert "".join(tables["abc_classification"].sort("sku")["abc"]) == classes


def test_abc_can_be_by_family():
    skus, orders = (
        [{"sku": "a"}, {"sku": "b", "family": "g"}],
        [("2024-03-28", "L", "a", 99), ("2024-03-28", "L", "b", 1)],
    )
    assert demand_of(skus, *orders, demand__abc_per_family=True)["abc_classification"]["abc"].to_list() == ["A", "A"]


def test_demand_is_by_working_day_of_the_latest_period():
    orders = [
        ("2023-12-01", "K", "a", 500),
        ("2024-01-05", "L", "a", 6),
        ("2024-03-28", "M", "a", 3),
        ("2024-03-28", "N", "a", 1),
        ("2024-04-01", "O", "a", 70),
    ]
    assert demand_of([{"sku": "a"}], *orders)["period_demand"].row(0)[:4] == ("a", "ordered", 5, 1.5)
    assert demand_of([{"sku": "a"}], *orders, demand__basis="hindsight")["period_demand"].row(0)[:4] == (
        "a",
        "ordered",
        70,
        1,
    )


def test_last_years_season_carries_over():
    last_year = [(f"2023-0{month}-10", "L", "a", 1000 if month < 4 else 2000) for month in range(1, 7)]
    rate = demand_of([{"sku": "a"}], *last_year, ("2024-03-28", "L", "a", 30))["period_demand"]["cases_per_day"].item()
    assert rate == pytest.approx(60, rel=1e-3)


def test_who_gets_a_position():
    skus = [{"sku": "a"}, {"sku": "b"}, {"sku": "c", "active": False}, {"sku": "d"}, {"sku": "e"}]
    orders = [
        ("2024-03-28", "L", "a", 1),
        ("2023-03-31", "L", "b", 1),
        ("2024-03-28", "L", "c", 1),
        ("2024-05-01", "L", "d", 9),
        ("2023-04-01", "L", "e", 1),
    ]
    tables = demand_of(skus, *orders)
    assert tables["period_demand"]["status"].to_list() == ["ordered", "dormant", "inactive", "new", "ordered"]
    assert tables["abc_classification"]["sku", "abc"].rows() == [("a", "A"), ("d", "C"), ("e", "C")]


def test_a_first_period_falls_back_to_hindsight_and_says_so():
    demand_of([{"sku": "a"}], ("2024-01-05", "L", "a", 6), period=Q1, journal=(journal := Journal()))
    assert "hindsight" in journal.warnings[0]


def test_a_latest_period_that_is_only_begun_reaches_further_back():
    window = planning_window(settings_for(racks([2])), order_days(order_table(("2024-01-03", "L", "a", 1))), Q2)
    assert window == Period(date(2023, 10, 5), date(2024, 1, 4))


def test_an_order_on_a_periods_first_day_is_no_history():
    days = order_days(order_table(("2024-01-03", "L", "a", 1), ("2024-04-01", "M", "a", 1)))
    assert planning_window(settings_for(racks([2])), days, Q2) == Period(date(2023, 10, 5), date(2024, 1, 4))


def test_periods_may_be_uneven():
    calendar = Periods(first=date(2024, 3, 1), start_months=(3, 7, 12))
    assert period_holding(calendar, date(2025, 2, 28)) == Period(date(2024, 12, 1), date(2025, 3, 1))
    assert [p.start.month for p in periods_between(calendar, date(2020, 1, 1), date(2025, 3, 1))] == [3, 7, 12, 3]
    with pytest.raises(InputError, match=r"before periods.first"):
        period_holding(calendar, date(2024, 2, 29))


def test_seasons_are_cut_round_the_turn_of_the_year():
    rates = np.array([[9, 9, 1, 1, 1, 5, 5, 5, 5, 5, 9, 9]], dtype=float).T
    assert best_start_months(rates, 3) == ((3, 6, 11), 1)
