"""`init` on files where only the values, or what they would mean for the building, tell."""

import re
from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

from slotting_pipeline import api
from slotting_pipeline.intake.site_files import read_inputs
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings.site_file import load_settings
from slotting_pipeline_tests.answering import offered
from slotting_pipeline_tests.intake.clean_site import LAYOUT, LOCATIONS, ORDERS, with_column

BY_SKU = ORDERS.sort("sku").select(F1="sku", F2="cases", F3="order_id")


def test_a_description_shows_which_column_is_the_sku_in_a_file_that_is_sorted_by_it(init, tmp_path):
    init(orders=BY_SKU.with_columns(Produto="Soap bar " + pl.col("F1")))
    site = api.load_site(tmp_path)
    assert set(site.orders["sku"]) == set(ORDERS["sku"]) and site.skus["description"][0] == "Soap bar S00"


def test_without_dates_or_headers_rows_that_stand_together_do_not_settle_the_order(init):
    questions = offered(init(orders=BY_SKU, expect=2).err)
    assert {"input.columns.orders.order_id=F3", "input.columns.orders.sku=F1"} <= {*questions[0], *questions[1]}


@pytest.mark.parametrize("form", ["%H:%M:%S", "1899-12-31 %H:%M:%S", "%I:%M %p"])
def test_a_time_of_day_is_never_offered_and_none_is(init, form):
    times = [(datetime(2024, 1, 1, 6) + timedelta(minutes=2 * row)).strftime(form) for row in range(ORDERS.height)]
    orders = ORDERS.drop("order_id").with_columns(F7=pl.Series(times))
    assert offered(init(orders=orders, expect=2).err) == [["input.columns.orders.order_id=none"]]


@pytest.mark.parametrize(
    "values",
    [
        [f"{211 + number / 7:.{3 + number % 5}f}" for number in range(24)],
        ["NA"] * 15 + [f"{100 + number * 1.37:.2f}" for number in range(9)],
        ["True", "False"],
    ],
    ids=["a measure", "a price that is mostly missing", "yes and no"],
)
def test_a_measure_or_a_flag_is_not_offered_as_the_sku(init, values):
    orders = with_column(ORDERS.rename({"sku": "Country"}), "F7", *values)
    assert offered(init(orders=orders, expect=2).err) == [["input.columns.orders.sku=Country"]]


def test_a_file_in_which_nothing_can_be_the_sku_is_refused_without_a_question(init):
    error = init(orders=ORDERS.select("date", Paid=pl.lit("true")), expect=2).err
    assert "no column with a header can be the SKU. Export it with one." in error and not offered(error)


def test_a_layout_that_names_no_sku_is_an_empty_building(init):
    printed = init(orders=ORDERS, locations=LOCATIONS, current_layout=LAYOUT.with_columns(sku=None)).out
    assert "names no SKU, so the building is taken to be empty" in printed


def test_a_column_that_has_a_role_is_not_offered_for_want_of_another(init):
    settings = '[input.columns.current_layout]\nlocation = "location"\n'
    layout = LAYOUT.select("location", F2=None)
    error = init(orders=ORDERS, locations=LOCATIONS, current_layout=layout, settings=settings, expect=2).err
    assert "no column with a header can be the SKU" in error and not offered(error)


def test_numbers_that_would_be_days_of_a_whole_century_are_no_dates(init, tmp_path):
    seconds = np.random.default_rng(0).integers(33_000, 73_000, ORDERS.height)
    init(orders=ORDERS.drop("date").with_columns(sold_time=seconds))
    assert load_settings(tmp_path).input.sets_aside("orders", "date")


def test_dates_with_a_short_year_first_are_dates_although_they_can_be_read_as_decades_apart(init):
    days = [f"24-01-{day:02}" for day in (2, 3, 4, 28, 29, 30)]
    number = pl.col("order_id").rank("dense") % len(days)
    orders = ORDERS.drop("date").with_columns(F1=number.replace_strict(dict(enumerate(days))))
    assert offered(init(orders=orders, expect=2).err)[0][0] == "input.date_order=ymd"


def test_a_column_that_only_a_guess_has_taken_is_still_offered(init, tmp_path):
    sold = np.random.default_rng(0).integers(1, 30, ORDERS.height)
    orders = ORDERS.select("date", "order_id", name="Soap bar " + pl.col("sku"), F4=sold)
    assert offered(init(orders=orders, expect=2).err) == [
        [f"input.columns.orders.sku={name}" for name in ("name", "F4")]
    ]


def test_a_price_is_not_offered_even_in_whole_numbers(init):
    prices = np.random.default_rng(0).integers(1, 30, ORDERS.height)
    orders = ORDERS.rename({"sku": "Country"}).with_columns(Price=prices)
    assert offered(init(orders=orders, expect=2).err) == [["input.columns.orders.sku=Country"]]


def test_codes_with_a_point_are_still_skus(init, tmp_path):
    init(orders=ORDERS.select("date", "order_id", "cases", Item=pl.format("{}.205", pl.col("sku").str.slice(1))))
    assert "07.205" in api.load_site(tmp_path).skus["sku"]


def test_a_code_of_two_numbers_is_no_quantity(init, tmp_path):
    init(orders=with_column(ORDERS.drop("cases"), "F7", "1_1", "1_3", "2_8", "3_5", "1_9", "4_2", "2_2"))
    assert load_settings(tmp_path).input.sets_aside("orders", "cases")


def test_large_quantities_without_a_unit_are_asked_about(init, tmp_path):
    error = init(orders=ORDERS.select("date", "order_id", "sku", qty=20 * pl.col("cases")), expect=2).err
    assert offered(error) == [["input.quantity_unit=eaches", "input.quantity_unit=cases"]]
    init("--set", "input.quantity_unit=eaches")
    assert set(api.load_site(tmp_path).locations["kind"]) == {"shelf"}


@pytest.mark.parametrize(("carts", "tours"), [(None, 20), (1, 0)])
def test_a_column_of_carts_gives_the_tours_unless_a_cart_is_used_all_day(init, tmp_path, carts, tours):
    orders = with_column(ORDERS, "Cart", *(f"T{number}" for number in range(carts or 20)), every=9)
    init(orders=orders.with_columns(date=pl.lit("2024-01-08")) if carts else orders)
    assert read_inputs(tmp_path, Journal()).orders["tour_id"].drop_nulls().n_unique() == tours


def test_a_stock_list_by_bin_gives_the_locations(init, tmp_path):
    bins = [f"0{1 + number // 12}-{1 + number % 12:02}" for number in range(24)]
    stock = pl.DataFrame({"Bin": [*bins, "01-13", "RECEIVING", None, None], "Product": [*LAYOUT["sku"], *"WXYZ"]})
    assert "left out 2 rows without a location: 28, 29" in init(orders=ORDERS, current_layout=stock).out
    inputs = read_inputs(tmp_path, Journal())
    assert inputs.locations["location"].to_list() == sorted([*bins, "01-13"])
    assert set(inputs.locations["aisle"]) == {"01", "02"} and inputs.current_layout["sku"].count() == 25


@pytest.mark.parametrize(
    ("slot", "pattern"),
    [("{}" + "0" * 20, ""), ("{}000000", ""), ("{}\uff10", ""), ("X{}", "{aisle}-{slot:2}")],
    ids=["twenty digits", "millions", "a wide digit", "a letter"],
)
def test_bins_whose_codes_hold_no_slot_numbers_stand_in_the_order_of_their_codes(init, tmp_path, slot, pattern):
    bins = [f"{aisle}-{slot.format(number)}" for aisle in "AB" for number in range(1, 7)]
    layout = pl.DataFrame({"location": bins, "sku": ORDERS["sku"].unique().sort().head(len(bins))})
    init(orders=ORDERS, current_layout=layout, settings=f'[input]\nlocation_pattern = "{pattern}"' * bool(pattern))
    assert api.load_site(tmp_path).locations.sort("location")["y_m"].to_list() == [2, 2, 3, 3, 4, 4] * 2


def test_a_stock_list_may_be_saved_as_the_location_list(init, tmp_path):
    init(orders=ORDERS, locations="Bin,Product\nA-01,S00\nA-01,S01\nA-02,S02\n,S03\nB-01,\n")
    assert api.load_site(tmp_path).locations["location"].to_list() == ["A-01", "A-02", "B-01"]


def test_numbers_that_run_on_through_the_building_make_neither_depth_nor_cross_aisles(init, tmp_path):
    codes = [f"{aisle}-{7 * aisle + bay}-0-{slot}" for aisle in range(10, 22) for bay in (0, 1) for slot in (1, 2)]
    init(orders=ORDERS, locations=pl.DataFrame({"location": codes}))
    assert set(api.load_site(tmp_path).locations["y_m"]) == {1, 2, 3, 4}
    assert load_settings(tmp_path).warehouse.cross_aisles_y_m == (0, 6)


def l_shaped_rack_rows(metres_in_a_unit):
    """Six aisles, with a row of racks every 1.8 m. The last two are short."""
    spots = np.array([(1.8 * row, 1.2 * slot) for row in range(12) for slot in range(20 if row < 8 else 6)])
    x, y = (spots / metres_in_a_unit).round(2).T
    return pl.DataFrame({"location": [f"N{number}" for number in range(len(x))], "x": x, "y": y})


def test_coordinates_that_leave_the_unit_and_the_aisles_open_are_drawn_and_asked_about(init, tmp_path):
    error = init(orders=ORDERS, locations=l_shaped_rack_rows(0.0254), expect=2).err
    assert "the building is 20 by 23 m, with a location every 1.2 m" in error and re.search("(#  +){7}#", error)
    assert offered(error) == [[f"input.coordinate_unit={unit}" for unit in ("in", "cm", "m")]]
    error = init("--set", "input.coordinate_unit=in", expect=2).err
    assert "each line is an aisle, so there are 12" in error and "with 6 aisles between them" in error
    init("--set", "input.coordinates_mark=racks")
    assert api.load_site(tmp_path).locations["aisle"].n_unique() == 6
    init("--set", "input.coordinates_mark=aisles")
    assert api.load_site(tmp_path).locations["aisle"].n_unique() == 12


def test_a_title_with_a_comma_is_not_taken_for_unknown_headers(init, tmp_path):
    locations = LOCATIONS.rename({"location": "F1", "aisle": "F2", "side": "F3", "x_m": "F4", "y_m": "F5"})
    init(
        orders=ORDERS,
        locations="Stock list, spring\n\n" + locations.with_columns(pl.col("F5") * 1.5).write_csv(separator=";"),
    )
    assert api.load_site(tmp_path).locations["location"].equals(LOCATIONS["location"])


def test_a_status_or_a_month_is_not_offered_as_the_order(init):
    orders = with_column(with_column(ORDERS.drop("order_id"), "status", "shipped", "sent"), "month", 1, 2, 3)
    assert offered(init(orders=orders, expect=2).err) == [["input.columns.orders.order_id=none"]]


def test_columns_that_are_parted_by_spaces_are_refused(init):
    assert "has only one column" in init(orders="day item count\n20240101 A 1\n", expect=2).err


def test_a_location_list_without_rows_is_not_overwritten(init, tmp_path):
    assert "raw/locations.csv has no rows" in init(orders=ORDERS, locations="Bin,Aisle\n", expect=2).err
    assert (tmp_path / "raw/locations.csv").read_text() == "Bin,Aisle\n"


def test_a_code_fence_round_a_table_is_no_row(init, tmp_path):
    init(orders=ORDERS, skus="```csv\nsku,description\n" + "".join(f"{sku},Soap\n" for sku in LAYOUT["sku"]) + "```\n")
    assert api.load_site(tmp_path).skus["sku"].equals(LAYOUT["sku"])


def test_two_columns_of_one_name_cannot_be_chosen_between(init):
    orders = "date,order_id,order_id,sku,cases\n2024-01-15,1,7,A,1\n2024-01-15,1,8,B,2\n"
    assert "several columns named 'order_id'" in init(orders=orders, expect=2).err


def test_a_list_that_names_no_places_offers_the_columns_that_could_hold_them(init, tmp_path):
    locations = LOCATIONS.select("location", F1="x_m", F2="y_m")
    assert "input.columns.locations.x_m=F1" in offered(init(orders=ORDERS, locations=locations, expect=2).err)[0]
    assert "input.columns.locations.y_m=F2" in offered(init("--set", "input.columns.locations.x_m=F1", expect=2).err)[0]
    init("--set", "input.columns.locations.y_m=F2")
    assert api.load_site(tmp_path).locations["x_m", "y_m"].rows() == LOCATIONS["x_m", "y_m"].rows()
