"""Every SKU here sells 2 cases a line, on weekdays."""

from datetime import date, timedelta

import polars as pl
import pytest

from slotting_pipeline.demand.working_days import newest_order_day, order_days
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.in_memory import period_run
from slotting_pipeline_tests.sites import (
    Q1,
    Q2,
    Q3,
    make_inputs,
    order_table,
    racks,
    sku_table,
    steady_orders,
    tables_through,
)

LAST_YEAR, SWITCH = date(2023, 1, 1), date(2024, 6, 17)


def inputs_for(rates, *skus, first=Q1.start, end=Q3.start, extra=()):
    orders = pl.concat([steady_orders({"steady": 10} | rates, first, end), order_table(*extra)])
    named = {sku["sku"] for sku in skus}
    master = sku_table(*skus, *({"sku": sku} for sku in ["steady", *rates] if sku not in named))
    return make_inputs(master, racks([40]), orders)


def forecast(*arguments, **options):
    demand = tables_through("period_demand", inputs_for(*arguments, **options), Q3, journal := Journal())
    return {row["sku"]: row for row in demand["period_demand"].to_dicts()}, journal


def until(day, rate):
    return lambda today: rate * (today < day)


def since(day, rate):
    return lambda today: rate * (today >= day)


def test_steady_demand_is_left_alone():
    demand, journal = forecast({"a": 3}, first=LAST_YEAR)
    assert (demand["a"]["cases_per_day"], demand["a"]["adjustment"], journal.warnings) == (6, None, [])


def test_a_new_skus_rate_counts_from_its_first_order():
    demand, journal = forecast({"old": until(SWITCH, 6), "new": since(SWITCH, 6)})
    assert demand["new"]["cases_per_day"] == 12 and "first order, on 2024-06-17" in demand["new"]["adjustment"]
    assert "sold steadily and then stopped: old" in journal.warnings[0]


def test_a_successor_takes_over_the_history_of_a_chain():
    rates = {"first": until(Q2.start, 4), "second": since(Q2.start, 4)}
    demand, _ = forecast(rates, {"sku": "second", "replaces": "first"}, {"sku": "third", "replaces": "second"})
    assert [demand[sku]["cases_per_day"] for sku in ("first", "second", "third")] == [0, 0, 8]
    assert (demand["third"]["status"], demand["third"]["visits_per_day"]) == ("ordered", 4)


@pytest.mark.parametrize(("lines", "expected"), [(0, 10), (2, 10), (8, 4), (3, 0), (0, 500)])
def test_an_expected_rate_outranks_history_in_the_search_too(lines, expected):
    inputs = inputs_for({"a": lines}, {"sku": "a", "expected_cases_per_day": expected})
    assert tables_through("period_demand", inputs, Q3)["period_demand"].row(0)[2] == expected
    learnt_from = period_run(inputs, Q3).history.planning_orders.filter(sku="a")
    assert learnt_from["cases"].sum() / 65 == pytest.approx(expected, rel=0.02)


def test_last_years_launch_and_gap_in_supply_are_no_season():
    out_of_stock = lambda day: 3 * (not date(2023, 7, 10) <= day < date(2023, 10, 1))  # noqa: E731
    demand, _ = forecast({"launched": since(date(2023, 6, 19), 4), "short": out_of_stock}, first=LAST_YEAR)
    assert [demand[sku]["cases_per_day"] for sku in ("launched", "short")] == pytest.approx([8, 6])


def test_a_real_season_still_carries_over():
    demand, _ = forecast({"summer": lambda day: 8 if 7 <= day.month <= 9 else 4}, first=LAST_YEAR)
    assert demand["summer"]["cases_per_day"] == pytest.approx(16, rel=0.05)


def test_a_gap_in_supply_in_the_planning_orders_does_not_lower_the_rate():
    demand, _ = forecast({"a": lambda day: 5 * (day.month != 5)})
    assert demand["a"]["cases_per_day"] == pytest.approx(10, rel=0.02)
    assert "no orders from 2024-05-01 to 2024-06-03" in demand["a"]["adjustment"]


@pytest.mark.parametrize(("start", "weeks"), [(date(2024, 5, 6), 1), (date(2024, 5, 8), 3), (date(2024, 6, 24), 1)])
def test_a_promotion_counts_as_usual_weeks_and_is_named(start, weeks):
    demand, journal = forecast({"a": lambda day: 200 if start <= day < start + timedelta(7 * weeks) else 1})
    assert demand["a"]["cases_per_day"] == pytest.approx(2, rel=0.05)
    assert any("far above their usual demand" in text and text.endswith(": a.") for _, text in journal.notices)


def test_one_vast_line_is_a_promotion_but_lasting_growth_is_not():
    demand, _ = forecast({"a": 1, "b": lambda day: 40 if day.month == 6 else 1}, extra=[("2024-05-07", "X", "a", 9000)])
    assert demand["a"]["cases_per_day"] == pytest.approx(2, rel=0.05)
    assert demand["b"]["adjustment"] is None


def test_a_weekend_trickle_adds_no_working_days():
    weekends = [day for day in pl.date_range(Q2.start, Q2.end, closed="left", eager=True) if day.weekday() > 4]
    demand, _ = forecast({"a": 3}, extra=[(str(day), "W", "a", 5) for day in weekends])
    assert (demand["steady"]["cases_per_day"], demand["a"]["cases_per_day"]) == (20, 6 + 26 * 5 / 65)


@pytest.mark.parametrize(
    ("first", "end", "words"),
    [(date(2024, 6, 26), Q3.start, "only 3 working days"), (LAST_YEAR, date(2023, 7, 1), "12 months before")],
)
def test_thin_or_old_history_is_warned_of_beside_the_headline(first, end, words):
    (warning,) = forecast({}, first=first, end=end)[1].beside_headline
    assert words in warning


@pytest.mark.parametrize(
    "strays", [["2024-07-02"], ["2024-07-05", "2024-08-01", "2025-01-01"], ["2024-11-04"] * 12, ["2024-06-29"]]
)
def test_strays_are_not_the_newest_orders(strays):
    orders = inputs_for({}, extra=[(day, f"P{i}", "steady", 1) for i, day in enumerate(strays)]).orders
    assert newest_order_day(order_days(orders)) == date(2024, 6, 28)


def test_the_forecasts_error_is_measured_on_orders_that_it_never_saw():
    rates = {"a": lambda day: {1: 2, 2: 4, 3: 10}[(day.month + 2) // 3]}
    for end, expected in {Q3.end: (False, 30, -30), Q3.start: (True, 100 * 4 / 28, -100 * 4 / 28)}.items():
        errors = tables_through("scenario_evaluations", inputs_for(rates, end=end), Q3)["forecast_errors"]
        assert errors.row(0)[2:] == pytest.approx(expected)


def test_a_successor_in_another_pack_size_sells_as_many_pieces():
    old = {"sku": "old", "units_per_case": 12, "active": False}
    demand, _ = forecast({"old": 3}, old, {"sku": "new", "units_per_case": 6, "replaces": "old"})
    assert demand["new"]["cases_per_day"] == 3 * 2 * 12 / 6


def test_a_steady_seller_without_orders_for_a_whole_period_is_named_beside_the_headline():
    demand, journal = forecast({"out": until(Q2.start, 4)})
    (caution,) = journal.beside_headline
    assert demand["out"]["cases_per_day"] == 0 and "at 0: out (it sold 8.0 a day). If one was out of stock" in caution
    assert not forecast({"out": until(Q2.start, 4)}, {"sku": "out", "expected_cases_per_day": 8})[1].beside_headline


@pytest.mark.parametrize(("last_summer", "warns"), [(2, True), (25, False)])
def test_a_history_too_short_for_seasons_warns_if_the_period_was_another_season(last_summer, warns):
    """The steady SKU has 10 lines a day, so the planning orders have 40 against last summer's 12 or 35."""
    _, journal = forecast({"a": lambda day: last_summer if day.year == 2023 else 30}, first=date(2023, 6, 1))
    about_seasons = [text for text in journal.warnings if "wrong season" in text]
    assert len(about_seasons) == warns
    assert all("3.3 times" in text and "from 2023-04-01" in text for text in about_seasons)
