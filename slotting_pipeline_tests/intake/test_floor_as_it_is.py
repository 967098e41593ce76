"""Locations and layouts as real systems export them, and the signs that they were misread."""

import polars as pl
import pytest

from slotting_pipeline.errors import InputError
from slotting_pipeline_tests.intake.clean_site import LAYOUT, LOCATIONS, ORDERS, answers_to, read_site, with_column
from slotting_pipeline_tests.intake.small_files import read, read_with_notices

BY_SLOT = "aisle_pitch_m = 4\nslot_width_m = 1"


def test_stock_at_the_dock_is_left_out_but_a_missing_bin_is_an_error():
    inputs, notices = read_with_notices(current_layout="location,sku\nA1,17\nA2,0017\nRECEIVING,17\nSHIP-01,17\n")
    assert inputs.current_layout["location"].to_list() == ["A1", "A2"] and "stock in RECEIVING, SHIP-01" in notices
    for code in ("C7", "a-01"):
        with pytest.raises(InputError, match="It is not in the location list"):
            read(current_layout=f"location,sku\nA2,17\nB1,17\n{code},17\n")


def test_a_layout_may_have_a_column_for_each_compartment():
    locations = "location,aisle,x,y,kind,volume_l,compartments\nA1,A,0,2,shelf,90,3\n"
    skus = "sku,case_volume_l\n17,1\n0017,1\nTónica,1\n"
    layout = read(
        locations=locations, skus=skus, current_layout="Bin,Fach 1,Fach 2,Fach 3\nA1,Tónica,,17\n"
    ).current_layout
    assert layout[:, :4].rows() == [("A1", 1, 3, "Tónica"), ("A1", 3, 3, "17")]


def test_a_layout_that_is_all_in_reserve_stops_and_gives_the_levels():
    files = {"locations": with_column(LOCATIONS, "level", *[2] * 24, *[1] * 6)}
    problem, answers = answers_to(**files)
    assert "24 of its 24 SKUs" in problem and "warehouse.pick_levels" in problem and "`kind`" in problem
    assert read_site(warehouse=answers[0].partition("\n")[2], **files)[0].current_layout.height == 24


def test_slots_that_restart_in_each_bay_are_counted_through():
    rows = "".join(f"A{bay}{slot},A,{bay},{slot}\n" for bay in (1, 2, 4) for slot in "AB")
    assert read(locations=f"location,aisle,bay,slot\n{rows}", warehouse=BY_SLOT).locations["y_m"].to_list() == [
        1,
        2,
        3,
        4,
        7,
        8,
    ]


def test_slots_that_run_through_the_bays_stay_as_they_are():
    rows = "".join(f"A{slot},A,{(slot + 1) // 2},{slot}\n" for slot in range(1, 7))
    assert read(locations=f"location,aisle,bay,slot\n{rows}", warehouse=BY_SLOT).locations["y_m"].to_list() == [
        1,
        2,
        3,
        4,
        5,
        6,
    ]


def test_aisle_aa_follows_z_and_among_few_aisles_the_order_is_named():
    def x_of_aa(*aisles):
        rows = "".join(f"{aisle}-1,{aisle},1\n" for aisle in (*aisles, "AA"))
        inputs, notices = read_with_notices(locations=f"location,aisle,slot\n{rows}", warehouse=BY_SLOT)
        return inputs.locations.filter(aisle="AA")["x_m"].item(), notices

    assert x_of_aa(*"ABCDEFGHIJKLMNOPQRSTUVWXYZ")[0] == 26 * 4
    x_m, notices = x_of_aa("A", "B")
    assert x_m == 4 and "in the order A, AA, B." in notices


def test_codes_of_several_shapes_take_the_pattern_that_agrees_with_their_level():
    toml = '[input]\nlocation_pattern = ["{aisle:2}{slot}{level:2}", "{aisle:2}{level:1}{slot}"]'
    locations = "location,level\nKA0301,1\nMB1B,1\nMB2C,2\n"
    rows = read(locations=locations, warehouse=BY_SLOT, toml=toml).locations["aisle", "y_m", "level"].rows()
    assert rows == [("KA", 3, 1), ("MB", 2, 1), ("MB", 3, 2)]


def test_a_column_that_is_joined_into_the_code_keeps_its_own_role():
    toml = '[input.columns.locations]\nlocation = ["Aisle", "Position"]'
    assert read(locations="Aisle,Position,x,y\n1,7,0,2\n", toml=toml).locations["location", "aisle"].rows() == [
        ("1-7", "1")
    ]


def test_a_code_that_ends_in_11_is_not_on_level_11():
    assert read(locations="location,x,y,z\nA-01-11,0,2,0.2\nA-01-21,0,2,1.5\n").locations["level"].to_list() == [1, 2]
    with pytest.raises(InputError, match=r'every location is reserve.*read as "\{aisle\}-\{slot\}-\{level\}"'):
        read(locations="location,x,y\nA-01-11,0,2\nA-01-21,0,2\n")


@pytest.mark.parametrize("column", ["z_m", "max_kg", "height_m", "volume_l", "level", "kind"])
def test_any_optional_column_can_be_set_aside(column):
    locations = f"location,aisle,x,y,{column}\nA1,A,0,2,?\n"
    assert read(locations=locations, toml=f'[input.columns.locations]\n{column} = ""').locations.height == 1


def test_numbers_that_may_be_coordinates_are_not_passed_over():
    locations = LOCATIONS.rename({"x_m": "Poikki"}).with_columns(slot="y_m").drop("y_m")
    assert "the numbers in 'Poikki' are not used" in read_site(locations=locations, warehouse=BY_SLOT)[1]


def test_files_that_were_not_read_are_named(slotting, live_site):
    for name in ("orders_Q2.csv.gz", "current_layout (1).csv", "README.md", "~$orders.xlsx"):
        (live_site / "raw" / name).write_text("x")
    assert "were not read: current_layout (1).csv, orders_Q2.csv.gz. Only" in slotting("check", "--site", live_site).out


@pytest.mark.parametrize(
    ("check", "tables"),
    [
        ("locations_are_spread_out", {"locations": LOCATIONS.with_columns(y_m=1)}),
        ("locations_are_spread_out", {"locations": LOCATIONS.with_columns(pl.col("x_m").clip(0, 4))}),
        ("most_lines_have_a_position", {"current_layout": LAYOUT.head(10)}),
        ("lines_are_not_repeated", {"orders": pl.concat([ORDERS, ORDERS.head(60)])}),
        ("quantities_are_counts", {"orders": ORDERS.with_columns(cases=(pl.int_range(1, 181) * 1.07).round(2))}),
        ("dates_are_days", {"orders": ORDERS.with_columns(date=pl.date(2024, pl.col("date").dt.day() % 4 + 1, 1))}),
    ],
)
def test_an_implausible_input_stands_beside_the_headline_until_it_is_confirmed(check, tables):
    assert f"--set input.confirmed={check}" in read_site(**tables)[1]
    assert read_site(f'[input]\nconfirmed = ["{check}"]', **tables)[1] == ""


@pytest.mark.parametrize("zero", ["0E-8", "0.0e+00"])
def test_a_databases_zero_is_an_emptied_bin(zero):
    layout = read(current_layout=f"location,sku,quantity\nA1,17,4\nA2,0017,{zero}\n").current_layout
    assert layout["sku"].to_list() == ["17", None]
