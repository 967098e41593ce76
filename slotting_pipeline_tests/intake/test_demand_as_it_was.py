"""Times, reversals, waves and packs, with the right lines worked out."""

import io
from datetime import UTC, date, datetime

import polars as pl
import pytest

from slotting_pipeline_tests.intake.small_files import SKUS, read, read_with_notices

HEADER = "date,order_id,sku,cases\n"
SYDNEY = 'timezone = "Australia/Sydney"'


def days_of(*lines, **arguments):
    orders = HEADER + "".join(f"{stamp},{order},17,1\n" for stamp, order in lines)
    return read(orders=orders, **arguments).orders["date"].dt.day().to_list()


@pytest.mark.parametrize(
    ("stamp", "toml", "day"),
    [
        ("2024-01-15T20:00:00Z", SYDNEY, 16),
        ("20240115T200000Z", SYDNEY, 16),
        ("2024-01-15 09:30:00 -0500", SYDNEY, 16),
        ("2024-01-15 12:59:59.5+00:00", SYDNEY, 15),
        ("2024-07-15 13:30 UTC", SYDNEY, 15),  # An hour earlier than in its summer.
        ("1/15/2024 8:00 PM GMT", SYDNEY, 16),
        ("2024-01-15 20:00", SYDNEY, 15),
        ("2024-01-15 22:00:00 -0500", 'timezone = "UTC"', 16),
        ("2024-01-15 22:00:00 -0500", "", 15),
    ],
)
def test_a_time_with_a_zone_is_converted_to_the_sites_own(stamp, toml, day):
    assert days_of((stamp, 1), toml=toml) == [day]


def test_a_parquet_timestamp_keeps_its_zone():
    table = pl.DataFrame({"date": [datetime(2024, 1, 15, 20, tzinfo=UTC)], "order_id": "1", "sku": "17", "cases": 1})
    table.write_parquet(content := io.BytesIO())
    assert read(orders=content.getvalue(), toml=SYDNEY).orders["date"].to_list() == [date(2024, 1, 16)]


def test_utc_times_around_midnight_ask_for_the_sites_zone():
    assert "--set periods.timezone=" in read_with_notices(orders=HEADER + "2024-01-15T23:10:00Z,1,17,1\n")[1]


def test_an_order_that_goes_on_past_midnight_has_its_first_day():
    assert days_of(("2024-01-15 23:58", 1), ("2024-01-16 00:57", 1), ("2024-01-16 00:02", 2)) == [15, 15, 16]
    assert days_of(("2024-01-15 23:58", 1), ("2024-01-16 00:58", 1)) == [15, 16]
    round_the_clock = [(f"2024-01-{day} {time}", "shop") for day in (15, 16) for time in ("00:10", "23:50")]
    assert days_of(*round_the_clock) == [15, 15, 16, 16]


def test_the_time_may_have_a_column_of_its_own():
    orders = "date,Uhrzeit,order_id,sku,cases\n2024-01-15,23:58,1,17,1\n2024-01-16,00:02,1,0017,1\n"
    assert read(orders=orders).orders["date"].dt.day().to_list() == [15, 15]


def test_a_reversal_in_the_same_order_cancels_the_nearest_line_before_it():
    lines = [(10, "A", 8), (12, "A", 8), (16, "A", -8), (16, "B", 8), (20, "A", 8)]
    orders = read(orders=HEADER + "".join(f"2024-01-{day},{order},17,{cases}\n" for day, order, cases in lines)).orders
    assert orders.select(pl.col("date").dt.day(), "order_id").rows() == [(10, "A"), (16, "B"), (20, "A")]


def test_a_wave_is_no_tour_unless_the_settings_say_so_and_then_that_is_pointed_out():
    orders = "date,order_id,sku,cases,Wave\n2024-01-15,1,17,1,W1\n"
    assert read(orders=orders).orders.columns[-1:] == ["wave_id"]
    inputs, notices = read_with_notices(orders=orders, toml='[input.columns.orders]\ntour_id = "Wave"')
    assert inputs.orders.columns[-1:] == ["tour_id"] and "--set input.columns.orders.wave_id=" in notices


def test_pieces_of_a_sku_that_has_left_the_master_fill_its_successors_cases():
    skus = SKUS.replace("Pack", "Pack,replaces").replace("20,12", "20,12,OLD")
    orders = read(orders="date,order_id,sku,pieces\n2024-01-15,1,OLD,36\n", skus=skus).orders
    assert orders["sku", "cases"].rows() == [("17", 3)]
