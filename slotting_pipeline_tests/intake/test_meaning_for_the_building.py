"""Files that are sound row by row, but that describe no real warehouse."""

import re
import tracemalloc
from pathlib import Path

import polars as pl
import pytest

from slotting_pipeline import api
from slotting_pipeline.errors import InputError
from slotting_pipeline.intake import words
from slotting_pipeline.intake.forms.drawn_grids import drawn_grids
from slotting_pipeline.journal import Journal
from slotting_pipeline_tests.answering import offered
from slotting_pipeline_tests.intake.clean_site import (
    LAYOUT,
    LOCATIONS,
    ORDERS,
    SKUS,
    answers_to,
    read_site,
    with_column,
    with_other_rows,
)
from slotting_pipeline_tests.intake.small_files import SETTINGS, read_with_notices

TWICE = pl.concat([ORDERS, ORDERS.with_columns(pl.col("order_id") + "b")])


def write_site(folder, **tables):
    (folder / "raw").mkdir(exist_ok=True)
    for name, table in (
        {"orders": TWICE, "skus": SKUS, "locations": LOCATIONS, "current_layout": LAYOUT} | tables
    ).items():
        table.write_csv(folder / f"raw/{name}.csv")
    (folder / "site.toml").write_text(SETTINGS.format(warehouse="", toml="[search]\neffort = 0"))
    return folder


def test_positions_that_hold_minutes_of_demand_are_asked_about_before_a_plan(slotting, tmp_path):
    orders = TWICE.with_columns(pl.col("cases") * 49)
    site = write_site(tmp_path, orders=orders, skus=SKUS.with_columns(units_per_case=49))
    error = slotting("run", "--site", site, expect=2).err
    assert offered(error) == [["input.quantity_unit=eaches", "input.confirmed=positions_hold_enough"]]
    assert not (site / "plans").exists() and "would empty" in " ".join(api.load_site(site).warnings)
    assert "would empty" not in slotting("init", site, "--set", offered(error)[0][0]).out


def test_lines_of_whole_pallets_are_not_asked_about(slotting, tmp_path):
    site = write_site(tmp_path, orders=TWICE.with_columns(pl.col("cases") * 60))
    assert "would empty" not in slotting("check", "--site", site).out


def test_locations_on_one_spot_are_asked_about_until_confirmed(slotting, tmp_path):
    site = write_site(tmp_path, locations=LOCATIONS.with_columns(x_m=0, y_m=1))
    (answers,) = offered(slotting("run", "--site", site, expect=2).err)
    slotting("init", site, "--set", "input.confirmed=dates_are_days", expect=2)
    slotting("init", site, "--set", *answers)
    assert 'confirmed = ["dates_are_days", "locations_are_spread_out"]' in (site / "site.toml").read_text()


def test_any_unused_column_of_a_few_kinds_is_shown_with_its_counts():
    notices = read_with_notices(
        orders=with_column(ORDERS, "Carrier", "DHL", "DHL", "UPS").write_csv(), skus=SKUS.write_csv()
    )[1]
    assert "'Carrier' splits the rows into 'DHL' (120), 'UPS' (60)" in notices


@pytest.mark.parametrize("header", ["docstatus", "F7"])
def test_a_code_for_cancelled_rows_is_pointed_out_even_if_they_are_all_of_one_sku(header):
    skus = pl.DataFrame({"sku": [f"S{number:02}" for number in range(60)], "cases_per_pallet": 60})
    orders = with_column(TWICE, "sku", *skus["sku"])
    cancelled = orders.head(40).with_columns(order_id=pl.format("C{}", pl.int_range(40)), sku=pl.lit("S07"))
    cautions = read_site(orders=with_other_rows(orders, cancelled, header, 1, 2), skus=skus)[1]
    assert f"{header!r} is not used, but it splits the rows into '1' (360), '2' (40)" in cautions


def test_a_few_lines_that_are_repeated_at_a_second_address_are_asked_about():
    orders = with_other_rows(ORDERS, ORDERS.filter(sku="S03"), "F7", "VENDA", "MASTER")
    problem, answers = answers_to(orders=orders)
    assert "'F7' has 'VENDA' (180), 'MASTER'" in problem and "repeat each other" in problem
    assert read_site(answers[0], orders=orders)[0].orders.height == ORDERS.height


def test_part_deliveries_of_just_a_few_skus_are_no_count_of_boxes():
    orders = ORDERS.with_columns(cases=2 * pl.col("cases"))
    is_split = pl.col("sku") < "S05"
    parts = orders.filter(is_split).with_columns(F7=pl.col("cases") // 2)
    orders = pl.concat([orders.filter(~is_split).with_columns(F7="cases"), parts, parts])
    assert "as part deliveries do" in answers_to(orders=orders)[0]


def test_a_count_of_full_boxes_is_no_part_delivery():
    pack = pl.when(pl.col("sku") < "S08").then(1).otherwise(2)
    orders = pl.concat([ORDERS, ORDERS.filter(pl.col("sku") >= "S20").head(6)]).with_columns(F7=pl.col("cases") // pack)
    assert "F7" not in read_site(orders=orders)[1]


@pytest.mark.parametrize("has_coordinates", [False, True])
def test_zones_that_reuse_aisle_numbers_have_aisles_of_their_own(has_coordinates):
    rows = [
        (f"{zone}{aisle}{slot}", zone, aisle, slot, x_m + 4 * aisle, slot)
        for zone, x_m in (("D", 0), ("C", 20))
        for aisle in (1, 2)
        for slot in (1, 2)
    ]
    locations = pl.DataFrame(rows, ["location", "zone", "aisle", "slot", "x_m", "y_m"], orient="row")
    locations = locations if has_coordinates else locations.drop("x_m", "y_m")
    inputs, _ = read_site(warehouse="aisle_pitch_m = 4\nslot_width_m = 1", locations=locations, current_layout=None)
    assert set(inputs.locations["aisle"]) == {"C-1", "C-2", "D-1", "D-2"} and inputs.locations["x_m"].n_unique() == 4


def test_a_zone_that_is_a_stretch_of_an_aisle_leaves_it_whole():
    locations = LOCATIONS.with_columns(zone=pl.when(pl.col("y_m") > 3).then(pl.lit("cage")).otherwise(pl.lit("dry")))
    assert set(read_site(locations=locations)[0].locations["aisle"]) == set("ABC")


@pytest.mark.parametrize(("within", "kept"), [("aisle", 0), (pl.lit(1), 30)])
def test_a_pick_sequence_that_restarts_in_each_aisle_is_not_followed(within, kept):
    inputs, cautions = read_site(locations=LOCATIONS.with_columns(pick_sequence=pl.int_range(pl.len()).over(within)))
    assert inputs.locations["pick_sequence"].count() == kept and ("restart in each aisle" in cautions) == (not kept)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"warehouse.exits": [{"x_m": 100_000, "y_m": 0}]}, "warehouse.exits has x_m = 100,000"),
        ({"warehouse.starts": [{"x_m": 0, "y_m": -5000}]}, "warehouse.starts has y_m = -5,000"),
        ({"warehouse.cross_aisles_y_m": [0, 90_000]}, "warehouse.cross_aisles_y_m has y_m = 90,000"),
        *(
            ({key: 1e-300}, f"{key} = 1e-300")
            for key in (
                "cost.speed_km_h",
                "cost.shift_hours",
                "cost.shifts_per_month",
                "warehouse.slot_width_m",
                "reslot.stage_hours",
            )
        ),
        ({"cost.speed_km_h": 5000}, "cost.speed_km_h = 5000"),
    ],
)
def test_absurd_settings_are_refused(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        api.load_site(write_site(tmp_path), settings)


@pytest.mark.parametrize("filling", [b"\n", b",", b"\r\n"])
def test_a_huge_map_is_refused_before_it_is_parsed(filling):
    content = b"A1" + filling * 2_000_000 + b"A2"
    tracemalloc.start()
    with pytest.raises(InputError, match="more than 250,000 cells"):
        drawn_grids("raw/map.csv", content, None, Journal())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * len(content)


def test_every_topic_that_the_code_names_is_in_the_word_files():
    source = "".join(path.read_text(encoding="utf-8") for path in Path(words.__file__).parents[2].rglob("*.py"))
    for file, calls in (("headers", "is_about|header_words"), ("values", "value_words")):
        arguments = "".join(re.findall(rf"(?:{calls})\(([^()]*)\)", source))
        topics = set(re.findall(r'"(\w+)"', arguments))
        assert len(topics) > 10 and topics <= words.word_file(file).keys()
