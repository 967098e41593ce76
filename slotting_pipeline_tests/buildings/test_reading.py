import pytest

from slotting_pipeline.errors import InputError
from slotting_pipeline_tests.intake.small_files import read, read_with_notices

HEAD = "location,aisle,side,x_m,y_m"
FOUR_LEVELS = f"{HEAD},level\n" + "".join(f"A-{level},A,L,0,2,{level}\n" for level in range(1, 5))
SHELVES = f"{HEAD},level,kind,volume_l,compartments\n" + "".join(f"A-{n},A,L,0,2,{n},shelf,90,3\n" for n in range(1, 5))
SMALL = "sku,case_volume_l\n0017,1\n17,2\nTónica,3\n"


@pytest.mark.parametrize(
    ("setting", "kinds"), [("", "rack reserve reserve reserve"), ("pick_levels = [1, 2]", "rack rack reserve reserve")]
)
def test_upper_rack_levels_are_reserve_unless_they_are_listed(setting, kinds):
    inputs, notices = read_with_notices(locations=FOUR_LEVELS, warehouse=setting)
    assert inputs.locations["kind"].to_list() == kinds.split()
    assert "3, 4 are reserve; warehouse.pick_levels changes that" in notices


def test_levels_and_heights_follow_from_each_other():
    heights = "level_heights_m = [0.3, 0.8, 1.25, 1.7]"
    assert read(locations=SHELVES, skus=SMALL, warehouse=heights).locations["z_m"].to_list() == [0.3, 0.8, 1.25, 1.7]
    by_height = f"{HEAD},z_m\nA,A,L,0,2,0.3\nB,A,L,0,2,1.9\n"
    assert read(locations=by_height, warehouse=heights).locations["level"].to_list() == [1, 4]
    assert read(locations=by_height).locations["kind"].to_list() == ["rack", "reserve"]


def test_a_locations_own_level_is_not_taken_for_a_positions_number():
    own = read(locations=SHELVES, skus=SMALL, current_layout="location,level,sku\nA-4,4,17\nA-2,2,0017\nA-2,2,Tónica\n")
    assert own.current_layout[:, :4].rows() == [("A-2", 1, 3, "0017"), ("A-2", 2, 3, "Tónica"), ("A-4", 1, 3, "17")]
    numbered = read(locations=SHELVES, skus=SMALL, current_layout="location,level,division,sku\nA-2,2,3,17\n")
    assert numbered.current_layout[:, :4].rows() == [("A-2", 2, 3, "17")]


def test_lots_are_one_position_and_a_shared_bin_gets_a_notice():
    inputs, notices = read_with_notices(current_layout="location,sku\nA1,17\nA1,17\nB1,0017\nB1,Tónica\nB1,\n")
    assert inputs.current_layout["location", "sku"].rows() == [("A1", "17"), ("B1", "0017"), ("B1", "Tónica")]
    assert "lots of a SKU count as one position, in A1" in notices and "share a position in B1" in notices


def test_storage_type_is_a_header_for_zone_and_sides_give_a_volume():
    locations = f"{HEAD},kind,width_m,depth_m,height_m,storage_type\nA,A,L,0,2,shelf,0.5,0.4,0.3,chilled\n"
    inputs = read(locations=locations, skus="sku,case_volume_l,Storage Type\n0017,1,chilled\n17,1,\nTónica,1,\n")
    assert inputs.locations["volume_l", "zone"].row(0) == (60, "chilled") and inputs.skus["zone"][0] == "chilled"


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"locations": f"{HEAD},kind\nA,A,L,0,2,shelf\n"}, "row 2: volume_l is blank. A shelf needs that"),
        ({"locations": f"{HEAD},compartments\nA,A,L,0,2,3\n"}, "row 2: compartments is '3'. Only a shelf"),
        ({"locations": f"{HEAD},max_kg\nA,A,L,0,2,heavy\n"}, "row 2: max_kg is 'heavy'. Write a number"),
        ({"locations": f"{HEAD},level\nA,A,L,0,2,2\n"}, "every location is reserve"),
        ({"locations": SHELVES}, "row 2: case_volume_l is blank. To stand on a shelf"),
        (
            {"locations": SHELVES, "skus": SMALL, "warehouse": "level_heights_m = [0.3]"},
            "row 3: level is '2'. Add its height",
        ),
        (
            {"locations": SHELVES, "skus": SMALL, "current_layout": "location,division,sku\nA-1,2,17\n"},
            "number of compartments",
        ),
        ({"warehouse": 'exclusive_zones = ["cage"]'}, "names 'cage', which no location has"),
        ({"toml": "[picking]\norders_per_tour = 4"}, "orders_per_tour is for carts"),
        ({"toml": "[labour]\ngolden_zone_m = [1.5, 0.7]"}, "must run from low to high"),
    ],
)
def test_a_wrong_column_or_setting_is_named_with_its_remedy(tables, words):
    with pytest.raises(InputError, match=words):
        read(**tables)
