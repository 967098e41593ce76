"""Units, codes, filters and location lists as other systems write them."""

import io
import re
import uuid
import zipfile

import openpyxl
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from slotting_pipeline.errors import InputError
from slotting_pipeline.outputs.text_map import describe_building
from slotting_pipeline_tests.intake.small_files import ORDERS, SKUS, read, read_with_notices
from slotting_pipeline_tests.intake.test_file_forms import HEADER, LINES, parquet, workbook
from slotting_pipeline_tests.sites import site_of

BY_SLOT = "aisle_pitch_m = 4\nslot_width_m = 2"
WITH_STATUS = "date,order_id,sku,cases,Status\n2024-01-15,L1,17,1,Shipped\n2024-01-15,L2,17,2,Cancelled\n"


@pytest.mark.parametrize(
    ("quantity", "unit", "cases"),
    [(2, "PAL", 40), (24, "Nos", 2), (4, "Pack of 6", 2), (3, "Dozen", 3), (8, "sleeve", 2), (5, "Crate", 5)],
)
def test_common_units_are_known_and_a_setting_maps_the_rest(quantity, unit, cases):
    toml = '[input.units]\nSleeve = 3\nCrate = "case"'
    in_column = f"date,order_id,sku,qty,uom\n2024-01-15,L1,17,{quantity},{unit}\n"
    assert read(orders=in_column, toml=toml).orders["cases"].to_list() == [cases]


def test_a_quantity_may_name_its_unit_in_the_cell_or_the_header():
    orders = "date,order_id,sku,Qty (pcs)\n2024-01-15,L1,17,24\n2024-01-15,L2,17,3 CS\n"
    assert read(orders=orders).orders["cases"].to_list() == [2, 3]
    with pytest.raises(InputError, match=re.escape("row 3: Qty (pcs) is '3 kg'")):
        read(orders=orders.replace("CS", "kg"))


@pytest.mark.parametrize(
    ("header", "cell", "toml", "column", "value"),
    [
        ("Weight", "12 kg", "", "case_weight_kg", 12),
        ("Weight", "500g", "", "case_weight_kg", 0.5),
        ("Weight (lb)", "10", "", "case_weight_kg", 4.5359237),
        ("Weight\uff08lb\uff09", "10", "", "case_weight_kg", 4.5359237),
        ("Weight (lb)", "2 kg", "", "case_weight_kg", 2),
        ("weight", "10", 'weight_unit = "lb"', "case_weight_kg", 4.5359237),
        ("case_weight_kg", "10", 'weight_unit = "lb"', "case_weight_kg", 10),
        ("Width [cm]", "40", "", "case_width_m", 0.4),
        ("height_in", "10", "", "case_height_m", 0.254),
        ("Length", "1' 6\"", "", "case_length_m", 0.4572),
        ("Length", "2", 'size_unit = "ft"', "case_length_m", 0.6096),
        ("Volume (m³)", "0.02", "", "case_volume_l", 20),
        ("Volume", "750 ml", "", "case_volume_l", 0.75),
    ],
)
def test_a_unit_comes_from_the_cell_then_the_header_then_a_setting(header, cell, toml, column, value):
    skus = f"sku,cases_per_pallet,{header}\n" + "".join(f"{sku},5,{cell}\n" for sku in ("17", "0017", "Tónica"))
    assert read(skus=skus, toml=f"[input]\n{toml}").skus[column][0] == pytest.approx(value)


def test_a_size_without_any_unit_is_not_guessed():
    inputs, notices = read_with_notices(skus=SKUS.replace("Pack", "Width"))
    assert inputs.skus["case_width_m"].count() == 0 and "'Width' names no unit" in notices


def test_a_default_pallet_size_covers_a_missing_column():
    inputs = read(skus="sku\n17\n0017\nTónica\n", toml="[input]\ndefault_cases_per_pallet = 60")
    assert inputs.skus["cases_per_pallet"].to_list() == [60] * 3


def test_cancelled_lines_are_pointed_out_until_a_filter_decides():
    assert 'input.exclude.Status=["Cancelled"]' in read_with_notices(orders=WITH_STATUS)[1]
    for values, cases in (('"cancel*"', [1]), ("", [1, 2])):
        inputs, notices = read_with_notices(orders=WITH_STATUS, toml=f"[input.exclude]\nstatus = [{values}]")
        assert inputs.orders["cases"].to_list() == cases and "look cancelled" not in notices
    with pytest.raises(InputError, match='names the column "State"'):
        read(orders=WITH_STATUS, toml='[input.exclude]\nState = ["x"]')


def test_fees_are_pointed_out_and_can_be_left_out():
    skus = "sku,description,cases_per_pallet\n17,Coffee,5\nPOST,,5\nC2,CARRIAGE,5\nBANK CHARGES,,5\n9,Post box,5\n"
    orders = "date,order_id,sku,cases\n2024-01-15,L1,17,1\n2024-01-15,L1,POST,1\n"
    line = 'exclude_skus = ["BANK CHARGES", "C2", "POST"]'
    assert f"input.{line.replace(' = ', '=')}" in read_with_notices(skus=skus, orders=orders)[1]
    inputs, notices = read_with_notices(skus=skus, orders=orders, toml=f"[input]\n{line}")
    assert inputs.orders["sku"].to_list() == ["17"] and "look like postage" not in notices
    assert inputs.skus.filter("active")["sku"].to_list() == ["17", "9"]


def test_codes_that_differ_in_letter_case_are_pointed_out_and_can_be_joined():
    files = {
        "skus": "sku,cases_per_pallet\nmug,5\nMUG,6\n",
        "orders": "date,order_id,sku,cases\n2024-01-15,L1,mug,1\n2024-01-15,L2,MUG,1\n",
        "current_layout": "location,sku\nA1,mug\n",
    }
    assert "differ only in letter case: MUG, mug" in read_with_notices(**files)[1]
    joined = read(toml="[input]\nignore_sku_case = true", **files)
    assert [table["sku"].to_list() for table in (joined.skus, joined.orders, joined.current_layout)] == [
        ["MUG"], ["MUG", "MUG"], ["MUG"],
    ]  # fmt: skip


def test_a_sku_may_be_made_of_two_columns():
    orders = "date,order_id,Style,Size,cases\n2024-01-15,1,BOOT,8,1\n2024-01-15,1,HAT,,1\n"
    toml = '[input.columns.orders]\nsku = ["Style", "Size"]'
    inputs = read(orders=orders, skus="sku,cases_per_pallet\nBOOT-8,5\nHAT,5\n", toml=toml)
    assert inputs.orders["sku"].to_list() == ["BOOT-8", "HAT"]


def test_bin_codes_alone_give_aisle_slot_and_level():
    inputs, notices = read_with_notices(locations="Bin\nA-01-01\nA-01-03\nB-02-01\n", warehouse=BY_SLOT)
    assert inputs.locations["x_m", "y_m", "level", "kind"].rows() == [
        (0, 2, 1, "rack"), (0, 2, 3, "reserve"), (4, 4, 1, "rack"),
    ]  # fmt: skip
    assert '"{aisle}-{slot}-{level}"' in notices


def test_a_pattern_splits_any_code_and_names_one_that_does_not_fit():
    toml = '[input]\nlocation_pattern = "{_}/{aisle:2}{side}{slot}{level}"'
    inputs = read(locations="location\nWH/01L3A\nWH/02R10B\n", warehouse=BY_SLOT, toml=toml)
    assert inputs.locations["aisle", "side", "y_m", "level"].rows() == [("01", "L", 6, 1), ("02", "R", 20, 2)]
    with pytest.raises(InputError, match=r"row 3: location is 'DOCK'. It does not fit"):
        read(locations="location\nWH/01L3A\nDOCK\n", warehouse=BY_SLOT, toml=toml)


def test_rack_faces_give_their_midpoint_and_their_sides():
    locations = "location,aisle,x,y\nA1,A,-0.6,2\nA2,A,0.6,2\nB1,B,3.4,2\nB2,B,4.6,2\n"
    inputs, notices = read_with_notices(locations=locations)
    assert inputs.locations["x_m", "side"].rows() == [(0, "L"), (0, "R"), (4, "L"), (4, "R")] and "midpoint" in notices
    one_sided = "location,aisle,side,x,y\nA1,A,L,-0.6,2\nA2,A,R,0.6,2\nB1,B,L,3.4,2\n"
    assert read(locations=one_sided).locations["x_m"].to_list() == [0, 0, 4]
    with pytest.raises(InputError, match="The rest of its aisle has another"):
        read(locations=one_sided.replace(",0.6", ",60"))


def test_a_wms_has_its_own_words_for_kinds():
    rows = [("Pick", ""), ("Pick Face", 80), ("Shelving", 80), ("Bulk", ""), ("Mezz", 80)]
    locations = "location,aisle,x,y,Location Type,volume_l\n" + "".join(
        f"A{i},A,0,{i},{kind},{litres}\n" for i, (kind, litres) in enumerate(rows, 1)
    )
    kinds = read(locations=locations, toml='[input.kinds]\nmezz = "shelf"').locations["kind"]
    assert kinds.to_list() == ["rack", "shelf", "shelf", "reserve", "shelf"]
    with pytest.raises(InputError, match=r"row 6: Location Type is 'Mezz'.*input.kinds.Mezz=shelf"):
        read(locations=locations)
    inputs, notices = read_with_notices(locations="location,aisle,x,y,Bin Type\nA1,A,0,1,Pick\nA2,A,0,2,Shelf\n")
    assert inputs.locations["kind"].to_list() == ["rack", "reserve"] and "shelves are not used" in notices


def test_centimetres_are_noticed_and_a_setting_or_a_header_names_them():
    locations = "location,aisle,x,y\nA1,A,0,200\nB1,B,400,400\n"
    assert "size is unusual: 400.0 m from the first aisle" in read_with_notices(locations=locations)[1]
    by_header = {"locations": locations.replace("x,y", "x (cm),y_cm")}
    for files in (by_header, {"locations": locations, "toml": '[input]\ncoordinate_unit = "cm"'}):
        inputs, notices = read_with_notices(**files)
        assert inputs.locations["x_m", "y_m"].rows() == [(0, 2), (4, 4)] and "unusual" not in notices


def test_the_building_is_drawn_to_scale():
    """A character is a quarter of a metre wide, and twice as high."""
    aisles = ["    |               |"] * 3
    racks = "    #               #"
    assert [line[10:] for line in describe_building(site_of(read()))[2:-4]] == [
        "-------------------------", *aisles, racks, *aisles, racks, *aisles, "----E--------------------",
    ]  # fmt: skip


def edited_workbook(edit, rows=(HEADER, *LINES)):
    book = openpyxl.load_workbook(io.BytesIO(workbook(rows, first_column=1)))
    edit(book.active)
    book.save(content := io.BytesIO())
    return content.getvalue()


def with_error(cell, value, rows=(HEADER, *LINES)):
    """openpyxl knows only the old error values, so a newer one is put into the saved file."""
    saved = io.BytesIO(edited_workbook(lambda sheet: sheet.__setitem__(cell, "#NUM!"), rows))
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(content := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"#NUM!", value.encode()))
    return content.getvalue()


def test_cells_merged_down_hold_for_each_row_but_a_merged_quantity_is_named():
    merged = edited_workbook(lambda sheet: [sheet.merge_cells(cells) for cells in ("B2:B3", "C2:C3")])
    assert read(orders=merged).orders.rows() == LINES
    with pytest.raises(InputError, match=re.escape("cases (cell E2) is '13'. It is merged")):
        read(orders=edited_workbook(lambda sheet: sheet.merge_cells("E2:E3")))


@pytest.mark.parametrize("value", ["#N/A", "#DIV/0!", "#SPILL!"])
def test_an_error_cell_is_named_in_a_used_column_and_ignored_in_another(value):
    with pytest.raises(InputError, match=re.escape(f"row 3: cases (cell E3) is '{value}'. That is an error value")):
        read(orders=with_error("E3", value))
    assert read(orders=with_error("F3", value, [[*HEADER, "margin"], *LINES])).orders.rows() == LINES


def test_a_formula_without_a_result_is_named():
    with pytest.raises(InputError, match=r"cell E3.*Open and save the workbook"):
        read(orders=edited_workbook(lambda sheet: sheet.__setitem__("E3", "=2+2")))


@pytest.mark.parametrize("written", ['="0017"', '"=""0017"""'])
def test_a_code_kept_as_text_by_a_formula_is_that_code(written):
    assert read(orders=ORDERS.replace("0017", written)).orders.rows() == LINES


def test_unused_parquet_columns_may_have_any_type():
    table = pl.DataFrame(LINES, HEADER, orient="row").to_arrow()
    ids = [uuid.UUID(int=2**127 + number).bytes for number in range(3)]
    for name, column in {"id": pa.array(ids, pa.uuid()), "blob": pa.array(ids), "tags": pa.array([[1]] * 3)}.items():
        table = table.append_column(name, column)
    pq.write_table(table, content := io.BytesIO())
    assert read(orders=content.getvalue()).orders.rows() == LINES


EVERY_COLUMN = {
    "orders": {"date": ["2024-01-15"], "order_id": ["1"], "sku": ["0017"], "cases": [1.5], "tour_id": ["007"]},
    "skus": {
        "sku": ["0017"], "description": ["Tónica"], "case_weight_kg": [1.25], "cases_per_pallet": [1200],
        "units_per_case": [6], "replaces": ["016"], "expected_cases_per_day": [2.5], "case_volume_l": [3.5],
        "case_length_m": [0.25], "case_width_m": [0.2], "case_height_m": [0.15], "cases_per_layer": [8],
        "zone": ["frío|cage"], "assumed": ["its size"],
    },
    "locations": {
        "location": ["01", "02"], "aisle": ["A", "A"], "x_m": [0.5, 0.5], "y_m": [2.5, 3.5], "kind": ["shelf", "rack"],
        "level": [2, 1], "z_m": [0.75, 0.1], "volume_l": [120.5, None], "width_m": [0.8, None], "depth_m": [0.5, None],
        "height_m": [0.35, 1.8], "max_kg": [40.5, 1200.5], "compartments": [3, None], "zone": ["frío", None],
    },
}  # fmt: skip
FORMS = {
    "decimal commas": lambda table: table.write_csv(separator=";", decimal_comma=True).encode("cp1252"),
    "UTF-16 with tabs": lambda table: table.write_csv(separator="\t", quote_style="always").encode("utf-16"),
    "workbook": lambda table: workbook([table.columns, *table.rows()], 2, 1),
    "Parquet": parquet,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_column_reads_the_same_in_every_form(form):
    tables = {name: pl.DataFrame(columns) for name, columns in EVERY_COLUMN.items()}
    clean = read(**{name: table.write_csv() for name, table in tables.items()})
    other = read(**{name: FORMS[form](table) for name, table in tables.items()})
    assert all(getattr(clean, name).equals(getattr(other, name)) for name in tables)
    assert clean.locations["max_kg"].to_list() == [40.5, 1200.5] and clean.orders["tour_id"].to_list() == ["007"]
