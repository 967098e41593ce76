"""The fit, on generated logs with each kind of dirt."""

import numpy as np
import polars as pl
import pytest

from slotting_pipeline.clock import timed_scans
from slotting_pipeline.clock.calibration import Calibration, Declined
from slotting_pipeline.intake.tables.scans import scans_table
from slotting_pipeline.journal import Journal
from slotting_pipeline_tests.clock.logs import Crew, crew_with, homes, inputs_for, log_of, orders_of
from slotting_pipeline_tests.sites import site_of

MAIN = {"cost.speed_km_h": "km_h", "labour.line_seconds": "line_s", "labour.case_seconds": "case_s"}
ALL = MAIN | {
    "labour.low_seconds": "low_s",
    "labour.ladder_seconds": "ladder_s",
    "labour.refill_minutes": "refill_minutes",
}
WITHOUT_TOURS = {"tour_id": pl.lit(None, pl.String)}
IN_MINUTES = {"time": pl.col("time").dt.truncate("1m")}


def as_scans(log):
    kinds = {"Pick": "pick", "Replenishment": "refill", "Putaway": "other"}
    rows = log.rename({"tour_id": "tour"}).with_columns(pl.col("kind").replace(kinds))
    return scans_table({"log": rows}, Journal())


def calibrated(log):
    return Calibration(site_of(inputs_for(orders_of(1, 0, a_day=1))), as_scans(log))


def errors(calibration, crew=Crew()):  # noqa: B008
    """Of the values that it gives, as shares of the truth."""
    told = [own for own in calibration.estimates if not own.doubt]
    return {own.setting: abs(own.value / getattr(crew, ALL[own.setting]) - 1) for own in told}


def assert_recovers(calibration, crew=Crew()):  # noqa: B008
    found = errors(calibration, crew)
    assert found.keys() >= MAIN.keys()
    assert max(found.values()) < 0.1


@pytest.mark.parametrize("columns", [{}, WITHOUT_TOURS], ids=["tours", "no tours"])
@pytest.mark.parametrize(
    "crew", [Crew(), crew_with(km_h=6, line_s=9, case_s=5), crew_with(km_h=2, line_s=30, first_hour=23)], ids=range(3)
)
def test_it_recovers_the_true_times(orders, crew, columns):
    assert_recovers(calibrated(log_of(orders, homes(False), 1, crew).with_columns(**columns)), crew)


def test_the_intervals_hold_the_truth_about_as_often_as_they_claim():
    orders = orders_of(6, seed=3, a_day=40)
    holds = []
    shares = []
    for seed in range(25):
        for own in calibrated(log_of(orders, homes(False), seed)).estimates:
            truth = getattr(Crew(), ALL[own.setting])
            holds.append(own.low <= truth <= own.high)
            shares.append(abs(own.value - truth) / ((own.high - own.low) / 2))
    assert np.mean(holds) >= 0.9
    # Were they twice as wide as they need be, the typical error would be a sixth of the margin.
    assert np.median(shares) > 0.17


def test_whole_minutes_give_looser_values_or_none(log):
    calibration = calibrated(log.with_columns(**IN_MINUTES))
    assert max(errors(calibration).values(), default=0) < 0.2
    assert all(own.low <= getattr(Crew(), ALL[own.setting]) <= own.high for own in calibration.estimates)
    assert "labour.low_seconds" not in errors(calibration)


def test_whole_minutes_need_the_order_of_the_work(log):
    in_minutes = log.with_columns(**IN_MINUTES)
    values = [[own.value for own in calibrated(rows).estimates] for rows in (in_minutes, in_minutes.reverse())]
    assert values[0] == pytest.approx(values[1], rel=0.05)
    with pytest.raises(Declined, match="not in the order of the work"):
        calibrated(in_minutes.sort("sku"))


def test_the_order_of_a_log_with_seconds_does_not_matter(log):
    values = [[own.value for own in calibrated(rows).estimates] for rows in (log, log.sort("sku"))]
    assert values[0] == pytest.approx(values[1], rel=0.005)


@pytest.mark.parametrize("columns", [{}, WITHOUT_TOURS], ids=["tours", "no tours"])
def test_a_shared_login_is_left_out(columns):
    log = log_of(orders_of(24, 0), homes(False), 2, crew_with(paces=(1, 1, 0.9, 1.1), names=("a", "a", "b", "c")))
    calibration = calibrated(log.with_columns(**columns))
    assert_recovers(calibration)
    assert calibration.left_out[timed_scans.SHARED_LOGIN] > 0.3 * log.height


def test_a_clean_log_is_not_taken_for_shared_logins(log):
    assert calibrated(log.with_columns(**WITHOUT_TOURS)).left_out.get(timed_scans.SHARED_LOGIN, 0) < 0.02 * log.height


@pytest.mark.parametrize("names", [("a", "a", "b", "b"), ("a", "a", "a", "a")])
def test_logins_that_are_all_shared_are_declined(orders, names):
    log = log_of(orders, homes(False), 2, crew_with(names=names))
    with pytest.raises(Declined, match="shared a login"):
        calibrated(log.with_columns(**WITHOUT_TOURS))


def test_a_tour_id_that_is_only_the_order_on_a_cart_does_no_harm(log):
    assert_recovers(calibrated(log.with_columns(tour_id=pl.format("{} {}", "tour_id", pl.int_range(pl.len()) % 3))))


def test_some_tours_that_were_confirmed_at_their_end_are_left_out(orders):
    calibration = calibrated(log_of(orders, homes(False), 3, burst_share=0.3))
    assert_recovers(calibration)
    assert calibration.left_out[timed_scans.TOGETHER] == pytest.approx(0.3 * orders.height, rel=0.2)


@pytest.mark.parametrize("lines", [3, 9])
@pytest.mark.parametrize("columns", [{}, WITHOUT_TOURS, IN_MINUTES], ids=["tours", "no tours", "minutes"])
def test_a_log_that_was_confirmed_at_each_tours_end_is_declined(lines, columns):
    log = log_of(orders_of(6, 0, lines=lines), homes(False), 3, burst_share=1)
    with pytest.raises(Declined, match="confirmed together"):
        calibrated(log.with_columns(**columns))


@pytest.mark.parametrize("columns", [WITHOUT_TOURS, WITHOUT_TOURS | IN_MINUTES], ids=["seconds", "minutes"])
@pytest.mark.parametrize("burst_share", [0, 1])
def test_short_tours_without_names_give_no_confident_wrong_figure(columns, burst_share):
    log = log_of(orders_of(12, 0, a_day=300, lines=2), homes(False), 4, burst_share=burst_share)
    try:
        found = errors(calibrated(log.with_columns(**columns)))
    except Declined:
        found = {}
    assert max(found.values(), default=0) < 0.1 * (1 + ("time" in columns))


def test_refills_are_fitted_and_other_work_is_left_out(orders):
    calibration = calibrated(log_of(orders, homes(False), 5, refill_share=0.5, other_share=0.3))
    assert_recovers(calibration)
    assert errors(calibration)["labour.refill_minutes"] < 0.05


def test_a_value_that_the_log_cannot_tell_from_another_is_kept(orders):
    single_cases = orders.with_columns(cases=1.0)
    found = errors(calibrated(log_of(single_cases, homes(False), 6)))
    assert found["cost.speed_km_h"] < 0.1
    assert not found.keys() & {"labour.line_seconds", "labour.case_seconds"}


def test_times_that_have_nothing_to_do_with_the_work_are_declined(log):
    rng = np.random.default_rng(0)
    gaps = pl.duration(seconds=pl.Series(rng.exponential(60, log.height).astype(int)).cum_sum())
    with pytest.raises(Declined, match="too little to do with the distances"):
        calibrated(log.sort("picker", "time").with_columns(time=pl.min("time") + gaps))


def test_every_scan_is_used_or_counted_with_a_reason(log):
    calibration = calibrated(log)
    assert calibration.fit.is_kept.sum() + sum(calibration.left_out.values()) == log.height
    assert calibration.left_out[timed_scans.TWICE] == pytest.approx(0.02 * log.height, rel=0.25)


def test_the_fitted_times_predict_unseen_days_better_than_the_assumed(log):
    calibration = calibrated(log)
    assert calibration.held_out_days.height == 4
    assert calibration.held_out_error("fitted") < 0.04 < 0.15 < calibration.held_out_error("assumed")
