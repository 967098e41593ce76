"""raw/map: a building drawn in a spreadsheet."""

import re

import polars as pl
import pytest
from PIL import Image

from slotting_pipeline import api
from slotting_pipeline.errors import InputError
from slotting_pipeline_tests.geometry.floors import as_csv, write_map, write_small_site

HALL = """
#  #    #  #  #  #  #  #
#  .    .  .  .  #  #  #
#  .    B0 C0 .  #  #  #
A1 .    B1 C1 .  #  #  #
A2 v    B2 C2 .  D1 D2 #
#  .    .  .  .  .  .  #
#  EXIT #  #  #  #  #  #
"""
CODES = ["A1", "A2", "B1", "B2", "C1", "C2", "D1", "D2", "B0", "C0"]
LAYOUT = {code.lower(): code for code in CODES}
UPSTAIRS = """
#  U1 U2 U3
#  .  .  .
#  STAIRS_west # #
"""


def site_with(tmp_path, picture=HALL, orders=("a1",), codes=CODES, layout=LAYOUT, warehouse="map_cell_m = 2"):
    files = {"locations": "\n".join(["location", *codes])} | ({"map": as_csv(picture)} if picture else {})
    return write_small_site(tmp_path, warehouse, layout, orders, **files)


def two_floors(tmp_path, orders, warehouse="map_cell_m = 2\nmap_stairs_m = 15"):
    folder = site_with(tmp_path, None, orders, [*CODES, "U1", "U2", "U3"], LAYOUT | {"u3": "U3"}, warehouse)
    write_map(
        folder / "raw/map.xlsx",
        Ground=HALL.replace(".  .  #\n#  EXIT", ".  STAIRS_West #\n#  EXIT"),
        Mezzanine=UPSTAIRS,
        Legend="Racks",
    )
    return folder


def tours_m(folder):
    return api.evaluate_layout(api.load_site(folder), folder / "raw/current_layout.csv", "2024-01-01")[
        "mixed_pallet_m"
    ][0]


@pytest.mark.parametrize(("order", "cells"), [("d2", 2 * 6), ("c2", 2 * 5), ("a1", 13 + 3), ("b2", 14 + 2)])
def test_a_tour_steps_from_cell_to_cell_and_never_against_an_arrow(tmp_path, order, cells):
    assert tours_m(site_with(tmp_path, orders=[order])) == 2 * cells


def test_stairs_of_one_name_join_two_sheets(tmp_path):
    folder = two_floors(tmp_path, ["u3"])
    assert tours_m(folder) == 2 * (2 * 6 + 15 + 2 * 3)
    assert not api.load_site(folder).warnings
    assert "takes as long as 20 m" in str(api.load_site(two_floors(tmp_path, ["u3"], "map_cell_m = 2")).warnings)


def test_a_cell_stands_for_all_codes_of_its_bay_but_not_for_a_longer_number(tmp_path):
    codes = [f"{bay}-{place}" for bay in CODES for place in "12"]
    folder = site_with(tmp_path, orders=["x"], codes=codes, layout={"x": "D2-2"})
    assert tours_m(folder) == 24
    with pytest.raises(InputError, match=r"'A10-1'\. It is not on raw/map\.csv"):
        api.load_site(site_with(tmp_path, orders=["x"], codes=[*codes, "A10-1"], layout={"x": "D2-2"}))


def test_an_aisles_label_does_not_take_in_a_location_that_the_map_lacks(tmp_path):
    with pytest.raises(InputError, match=r"'A3'\. It is not on raw/map\.csv"):
        api.load_site(site_with(tmp_path, HALL.replace("#", "A", 1), codes=[*CODES, "A3"]))


def test_a_merged_cell_is_one_rack_and_no_floor(tmp_path):
    folder = site_with(tmp_path, None, ["b"], ["B"], {"b": "B"})
    write_map(folder / "raw/map.xlsx", merged=["B2:D2"], Hall=". . . . . #\n. B . . . #\n. # # # . #\n. . EXIT . . #")
    # It is picked from above its middle cell, by the way round.
    assert tours_m(folder) == 2 * 2 * (2 + 3 + 2)


def test_an_aisle_that_is_two_cells_wide_is_one_aisle(tmp_path, slotting):
    picture = "# EXIT . #\nA1 . . B1\nA2 . . B2"
    folder = site_with(tmp_path, picture, ["a2 b2"], ["A1", "A2", "B1", "B2"], {"a2": "A2", "b2": "B2"})
    assert tours_m(folder) == 2 * (2 + 1 + 3)
    assert "1 aisle on 1 floor" in slotting("check", "--site", folder).out


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"picture": HALL.replace("#", "D2", 1)}, r"more than once: D2 \(in cell A1, cell G5\)"),
        ({"picture": HALL.replace("D2", "D22")}, "row 9: location is 'D2'. It is not on raw/map.csv"),
        ({"picture": HALL.replace("EXIT", ".")}, "has no exit"),
        ({"picture": HALL.replace(".  .  #\n#  EXIT", "#  .  #\n#  EXIT")}, r"nobody can get to D1 \(cell F5\)"),
        ({"picture": HALL.replace(".  .  .  #\n#  EXIT", ".  >  .  #\n#  EXIT")}, "dead end at cell G6.* D1, D2"),
        ({"picture": HALL.replace("#  .    .  .  .  #", "#  STAIRS_1 . . . #")}, "stairs in cell B2 lead nowhere"),
        ({"warehouse": ""}, "needs the side of a cell"),
        ({"picture": "\n".join([" ".join("#" * 501)] * 500)}, "more than 250,000 cells"),
    ],
)
def test_a_bad_map_is_refused_with_its_cell_and_remedy(tmp_path, change, words):
    with pytest.raises(InputError, match=re.compile(words, re.S)):
        api.load_site(site_with(tmp_path, **change))


def test_other_text_is_a_wall_and_is_listed(tmp_path):
    (warning,) = api.load_site(site_with(tmp_path, HALL.replace("#", "Office", 1))).warnings
    assert "counts as a wall: 'Office' (cell A1)" in warning


@pytest.mark.slow
def test_a_building_on_two_floors_is_checked_planned_and_drawn(tmp_path, slotting, page):
    folder = two_floors(tmp_path, ["u3 c1", "u3", "a1 b2 u3", "d1"] * 40)
    checked = slotting("check", "--site", folder, "--picture", tmp_path / "walk.png").out
    assert "4 aisles on 2 floors" in checked
    assert "Floor Mezzanine" in checked
    assert max(Image.open(tmp_path / "walk.png").size) == 1400
    slotting("run", "--site", folder, "--period", "2024-04-01")
    plan = folder / "plans/2024-04-01"
    assert pl.read_csv(plan / "layout.csv").filter(sku="u3")["floor"].unique().to_list() == ["Ground"]
    walk = pl.read_csv(plan / "walk_order.csv")
    assert sorted(walk["location"]) == sorted([*CODES, "U1", "U2", "U3"])
    assert walk["floor"].rle_id().max() <= 2
    errors = []
    page.on("pageerror", errors.append)
    page.goto((plan / "report.html").as_uri())
    assert "Floor Mezzanine" in page.locator("#after-map").text_content()
    assert page.locator("#after-map .one-way").count() == 1
    assert not errors


TWO_AISLES = """
#  .      #  #  .  #
#  .      .  .  .  #
A1 .      A2 B1 .  B2
A3 narrow A4 B3 .  B4
A5 .      A6 B5 .  B6
#  EXIT   .  .  .  #
"""


def two_aisles(tmp_path, picture=TWO_AISLES):
    codes = [f"{aisle}{number}" for aisle in "AB" for number in range(1, 7)]
    return api.load_site(site_with(tmp_path, picture, codes=codes, layout={"a1": "A1"}))


def test_aisles_are_named_after_their_codes(tmp_path):
    locations = two_aisles(tmp_path).locations
    assert locations["aisle"].to_list() == ["A"] * 6 + ["B"] * 6


def test_one_cell_marks_its_aisle_as_narrow_from_cross_aisle_to_cross_aisle(tmp_path):
    narrow = two_aisles(tmp_path)._inputs.paths.filter("narrow")
    assert narrow["from_x_m", "from_y_m", "to_x_m", "to_y_m"].rows() == [(2, 8, 2, 0)]


def test_open_floor_cannot_be_narrow(tmp_path):
    with pytest.raises(InputError, match="NARROW in cell B2 is not between two racks or walls"):
        two_aisles(tmp_path, TWO_AISLES.replace("#  .      .", "#  NARROW ."))
