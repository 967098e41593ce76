"""raw/paths, and what the settings can add to parallel aisles."""

import re
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from slotting_pipeline import api
from slotting_pipeline.errors import InputError
from slotting_pipeline.travel.evaluation import headline
from slotting_pipeline_tests.geometry.floors import write_small_site
from slotting_pipeline_tests.sites import Q2, random_inputs, site_of, tables_through, with_settings

EXIT = "exits = [{ x_m = 0, y_m = 0 }]"
HEADER = "from_x_m,from_y_m,to_x_m,to_y_m,floor,to_floor,length_m,one_way,reserve"
# Two aisles 4 m apart and 10 m long, and a gallery upstairs.
GROUND = ["0,0,0,10,,,,,", "4,0,4,10,,,,,", "0,0,4,0,,,,,", "0,10,4,10,,,,,"]
GALLERY = "4,10,12,10,2,,,,"
LIFT = "4,10,4,10,1,2,25,,"
LOCATIONS = "location,x_m,y_m,floor\nA,-1,3,1\nB,5,2,1\nUp,9,11,2"


def site_with(tmp_path, paths=(*GROUND, GALLERY, LIFT), warehouse=EXIT, orders=("a",), locations=LOCATIONS):
    layout = {"a": "A", "b": "B", "up": "Up"}
    return write_small_site(tmp_path, warehouse, layout, orders, locations=locations, paths="\n".join([HEADER, *paths]))


def evaluated(folder):
    return api.evaluate_layout(api.load_site(folder), folder / "raw/current_layout.csv", "2024-01-01").row(
        0, named=True
    )


def test_a_lift_counts_its_length_both_ways(tmp_path):
    assert evaluated(site_with(tmp_path, orders=["up"]))["mixed_pallet_m"] == 2 * (14 + 25 + 5)


def test_a_floor_that_was_saved_as_a_decimal_number_is_the_same_floor(tmp_path):
    paths = *GROUND, GALLERY, "4,10,4,10,1,2.0,25,,"
    site = site_with(tmp_path, paths, orders=["up"], locations=LOCATIONS.replace(",3,1", ",3,1.0"))
    assert evaluated(site)["mixed_pallet_m"] == 2 * (14 + 25 + 5)


def test_a_one_way_aisle_is_left_by_its_far_end(tmp_path):
    paths = ["0,0,0,10,,,,true,", *GROUND[1:], GALLERY, LIFT]
    assert evaluated(site_with(tmp_path, paths))["mixed_pallet_m"] == 10 + 4 + 10 + 4


def test_two_opposite_one_way_paths_on_one_line_are_a_two_way_path(tmp_path):
    paths = ["0,0,0,10,,,,true,", "0,10,0,0,,,,true,", *GROUND[1:], GALLERY, LIFT]
    assert evaluated(site_with(tmp_path, paths))["mixed_pallet_m"] == 6


def test_a_tour_may_start_in_one_place_and_end_in_another(tmp_path):
    folder = site_with(tmp_path, warehouse=f"{EXIT}\nstarts = [{{ x_m = 0, y_m = 10 }}]")
    assert evaluated(folder)["mixed_pallet_m"] == 7 + 3


@pytest.mark.parametrize(("reserve", "metres"), [("", 2 * 3), ("true", 2 * 7)])
def test_a_refill_comes_from_the_reserve_paths_or_else_from_the_exit(tmp_path, reserve, metres):
    paths = [*GROUND[:3], f"0,10,4,10,,,,,{reserve}", GALLERY, LIFT]
    assert evaluated(site_with(tmp_path, paths, orders=["a"] * 60))["replenishment_m"] == metres


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"paths": [*GROUND, GALLERY]}, "no stairs or lift join floor 2 .* That concerns Up"),
        ({"paths": [*GROUND, GALLERY, "4,10,4,9.5,1,2,25,,"]}, "nobody can get from the exit .* That concerns Up"),
        ({"paths": [*GROUND, GALLERY, "4,10,4,10,1,2,,,"]}, "row 7: length_m is blank. For stairs or a lift"),
        ({"paths": [*GROUND, "4,10,12,10,2,,,true,", LIFT]}, "dead end at x = 12.00 m, y = 10.00 m on floor 2.* Up"),
        ({"paths": [*GROUND, "12,10,4,10,2,,,true,", LIFT]}, "only lead away from x = 12.00 m.* Up"),
        ({"paths": [*GROUND[:2], GALLERY, LIFT]}, "nobody can get from the exit .* That concerns B"),
        ({"paths": GROUND}, "on floor '2', which has no paths: Up"),
        ({"paths": [*GROUND, "1,1,1,1,,,,,"]}, "row 6: .* The path ends where it begins"),
        ({"paths": [*GROUND, GALLERY, LIFT, "0,0,4000,0,,,,,"]}, "span 4,000 m.* name the unit"),
        ({"locations": "location,x_m,y_m,floor\nA,-100,300,1\nB,5,2,1\nUp,9,11,2"}, r"path .* A \(306.8 m\).* unit"),
        ({"locations": "location,aisle,slot\nA,1,1\nB,2,1\nUp,3,1"}, "x_m or y_m is missing"),
        ({"warehouse": ""}, "has no exit"),
        ({"warehouse": 'exits = [{ x_m = 0, y_m = 0, floor = "Ground" }]'}, "floor 'Ground', which has no paths"),
        ({"paths": [f"{x},0,{x},1,,,,," for x in range(20_001)]}, "more than 20,000 straight paths"),
    ],
)
def test_a_bad_floor_plan_is_refused_with_its_place_and_remedy(tmp_path, change, words):
    with pytest.raises(InputError, match=re.compile(words, re.S)):
        api.load_site(site_with(tmp_path, **change))


def test_paths_that_cross_too_often_are_refused(tmp_path):
    lines = [row for at in range(600) for row in (f"{at / 4},0,{at / 4},150,,,,,", f"0,{at / 4},150,{at / 4},,,,,")]
    with pytest.raises(InputError, match="cross more than 300,000 times"):
        api.load_site(site_with(tmp_path, [*lines, GALLERY, LIFT]))


def test_a_path_that_just_misses_another_is_pointed_out(tmp_path):
    paths = ["0,0,0,9.8,,,,,", *GROUND[1:], GALLERY, LIFT]
    assert "without touching it, so nobody can turn there: x = 0.00 m, y = 9.80 m" in str(
        api.load_site(site_with(tmp_path, paths)).warnings
    )
    assert not api.load_site(site_with(tmp_path)).warnings


def test_paths_may_be_in_another_unit(tmp_path):
    folder = site_with(tmp_path, locations="location,x_m,y_m\nA,-1,3\nB,5,2\nUp,5,4")
    (folder / "raw/paths.csv").write_text(
        "From X (cm);From Y (cm);To X (cm);To Y (cm)\n0;0;0;1000\n0;0;400;0\n400;0;400;1000"
    )
    assert evaluated(folder)["mixed_pallet_m"] == 6


@pytest.mark.parametrize(("chosen", "metres"), [("false", 2 * 3), ("true", 28), ('["2"]', 2 * 3), ('["1"]', 28)])
def test_parallel_aisles_can_be_made_one_way_along_the_walk(tmp_path, chosen, metres):
    warehouse = f"{EXIT}\ncross_aisles_y_m = [0, 10]\none_way_aisles = {chosen}"
    folder = write_small_site(
        tmp_path, warehouse, {"a": "A"}, ["a"], locations="location,aisle,x_m,y_m\nA,1,0,3\nB,2,4,2"
    )
    assert evaluated(folder)["mixed_pallet_m"] == metres


@pytest.mark.parametrize(("chosen", "words"), [("true", "dead end"), ('["9"]', "names 9, which no location has")])
def test_one_way_aisles_that_cannot_be_are_refused(tmp_path, chosen, words):
    warehouse = f"{EXIT}\ncross_aisles_y_m = [0, 10]\none_way_aisles = {chosen}"
    with pytest.raises(InputError, match=words):
        api.load_site(
            write_small_site(tmp_path, warehouse, {"a": "A"}, ["a"], locations="location,aisle,x_m,y_m\nA,1,0,3")
        )


@pytest.mark.slow
def test_a_turned_building_gets_the_same_baselines_and_as_good_a_plan():
    straight = random_inputs(1, search__effort=1)
    cos = np.cos(0.5)
    sin = np.sin(0.5)

    def turned(table, prefix=""):
        x = pl.col(f"{prefix}x_m")
        y = pl.col(f"{prefix}y_m")
        return table.with_columns((x * cos - y * sin).round(5), (y * cos + x * sin).round(5))

    paths = turned(turned(site_of(straight).paths, "from_"), "to_")
    inputs = with_settings(straight, warehouse__exits=[], warehouse__cross_aisles_y_m=[])
    inputs = replace(inputs, locations=turned(straight.locations), paths=paths)
    expected, found = (
        headline(tables_through("scenario_evaluations", each, Q2)["scenario_evaluations"])
        for each in (straight, inputs)
    )
    for scenario in ("e2", "frequency", "routed"):
        assert found[scenario]["labour_hours"] == pytest.approx(expected[scenario]["labour_hours"], rel=0.02)


def test_too_many_parallel_aisles_are_refused(tmp_path):
    locations = "\n".join(["location,x_m,y_m", "A,0,1", *(f"L{x},{x},1" for x in range(1, 5001))])
    folder = write_small_site(tmp_path, f"{EXIT}\ncross_aisles_y_m = [0, 10]", {"a": "A"}, ["a"], locations=locations)
    with pytest.raises(InputError, match="5,001 different values of x_m"):
        api.load_site(folder)


def test_the_picture_never_replaces_a_file_of_another_kind(tmp_path, slotting):
    orders = site_with(tmp_path) / "raw/orders.csv"
    before = orders.read_bytes()
    assert "not the name of a PNG file" in slotting("check", "--site", tmp_path, "--picture", orders, expect=2).err
    assert orders.read_bytes() == before


def test_a_last_path_whose_numbers_are_the_sums_of_the_others_is_no_totals_row(tmp_path):
    locations = "location,x_m,y_m\nA,4,10\nB,0,2\nUp,0,4"
    folder = site_with(tmp_path, ["0,0,0,10,,,,,", "0,0,4,0,,,,,", "0,0,4,10,,,,,"], locations=locations)
    assert evaluated(folder)["mixed_pallet_m"] == pytest.approx(2 * np.hypot(4, 10))


def test_stairs_to_a_floor_without_paths_are_refused(tmp_path):
    with pytest.raises(InputError, match="stairs or a lift to floor '3', which has no paths"):
        api.load_site(site_with(tmp_path, (*GROUND, GALLERY, LIFT, "0,0,0,0,1,3,25,,")))
