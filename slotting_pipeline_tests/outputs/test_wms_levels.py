"""Minimums, maximums, the reserve and awkward codes in the files for a WMS."""

import io

import openpyxl
import polars as pl
import pytest

from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.wms.changes import wms_changes
from slotting_pipeline.outputs.wms.files import wms_files
from slotting_pipeline.outputs.wms.formats import wms_tables
from slotting_pipeline_tests.sites import layout_table, make_site, racks, sku_table

CODES = {"export__unit": "CS", "export__piece_unit": "PC", "export__reserve_location": "Reserve"}
SKUS = sku_table(
    {"sku": "pen", "cases_per_pallet": 20, "units_per_case": 12}, {"sku": "rare"}, {"sku": "old", "active": False}
)


def exported(system, *faces, locations=None, skus=SKUS):
    """A face is a location, and perhaps its minimum and maximum in cases."""
    levels = {
        column: pl.Series([(*face, None, None)[at] for face in faces], dtype=pl.Float64)
        for at, column in enumerate(("min_cases", "max_cases"), 1)
    }
    layout = layout_table(*((face[0], "pen") for face in faces)).with_columns(**levels)
    site = make_site(skus, racks([4]) if locations is None else locations, **CODES)
    return wms_tables(system, site, layout, "depot", Journal())


@pytest.mark.parametrize(
    ("levels", "below", "at_or_below", "sap"),
    [
        ((0, 20), (1, 240), (0, 240), (1, 20, "CS")),
        ((4, 10), (49, 120), (48, 72), (5, 10, "CS")),
        ((None, None), (61, 240), (60, 180), (6, 20, "CS")),
        ((3, 3), (36, 36), (35, 1), (3, 3, "CS")),
        ((0.083333, 1), (2, 12), (1, 11), (2, 12, "PC")),
    ],
)
def test_each_system_gets_the_levels_in_its_own_unit_and_for_its_own_trigger(levels, below, at_or_below, sap):
    face = "01L01", *levels
    assert exported("odoo", face)["odoo_levels"]["product_min_qty", "product_max_qty"].row(0) == below
    assert exported("tryton", face)["tryton_levels"]["min_quantity", "target_quantity"].row(0) == below
    assert exported("erpnext", face)["erpnext_levels"].row(0) == ("pen", "01L01", *at_or_below, "Transfer", "pen")
    assert exported("sap-ewm", face)["sap-ewm"]["MINQTY", "MAXQTY", "MINQTY_UOM_DSP"].row(0) == sap


def test_sap_counts_a_bin_for_pieces_in_pieces():
    locations = racks([4]).with_columns(pick_unit=pl.when(location="01L01").then(pl.lit("piece")))
    bins = exported("sap-ewm", ("01L01", 0, 1), ("01L02", 0, 1), locations=locations)["sap-ewm"]
    assert bins["LGPLA", "MINQTY", "MAXQTY", "MAXQTY_UOM_DSP"].rows() == [("01L02", 1, 1, "CS"), ("01L01", 1, 12, "PC")]


def test_a_floor_lane_is_due_when_one_of_its_twelve_pallets_is_gone():
    bins = exported("sap-ewm", ("01L01", 0), locations=racks([2, 2], floor_aisles=1))["sap-ewm"]
    assert bins["MINQTY", "MAXQTY"].row(0) == (221, 240)


def test_priorities_follow_the_walk():
    """The second aisle is walked from the rear."""
    names = {"01L02": "R1-2", "01L10": "R1-10", "02L01": "R2-1", "02L09": "R2-9"}
    locations = racks([10, 10]).with_columns(pl.col("location").replace(names))
    rules = exported("erpnext", *zip(names.values()), locations=locations)["erpnext"]
    assert rules["warehouse", "priority"].rows() == [("R1-2", 1), ("R1-10", 2), ("R2-9", 3), ("R2-1", 4)]


@pytest.mark.parametrize(
    ("system", "columns", "is_last"),
    [
        ("odoo", ["product_id", "location_out_id", "sequence"], True),
        ("erpnext", ["item_code", "warehouse", "priority"], True),
        ("tryton", ["product", "location", "sequence"], False),
    ],
)
def test_every_active_sku_may_go_to_the_reserve_and_one_without_a_position_has_no_bin(system, columns, is_last):
    tables = exported(system, ("01L01",))
    assert tables[system][columns].rows() == [("pen", "01L01", 1)]
    reserve = tables[f"{system}_reserve"][columns].rows()
    assert [(sku, place, turn > 1) for sku, place, turn in reserve] == [
        ("pen", "Reserve", is_last),
        ("rare", "Reserve", is_last),
    ]


def test_erpnext_gets_all_levels_of_an_item_when_one_changes_since_its_import_replaces_them():
    def levels(*faces):
        return exported("erpnext", *faces)["erpnext_levels"]

    before = levels(("01L01", 1), ("01L02", 1))
    changes = wms_changes(before, levels(("01L01", 1), ("01L02", 2)))
    assert changes["add"]["name"].to_list() == ["pen", None] and changes["withdraw"].is_empty()
    assert wms_changes(before, levels(("01L01", 1)))["add"].height == 1
    assert wms_changes(before, before.clear())["withdraw"].height == 2


def test_odoo_archives_the_levels_of_a_bin_that_was_left_and_updates_those_that_changed():
    before = exported("odoo", ("01L01", 1), ("01L02", 1))["odoo_levels"]
    changes = wms_changes(before, exported("odoo", ("01L02", 2))["odoo_levels"])
    assert changes["withdraw"]["id", "active"].rows() == [(before["id"][0], "0")]
    assert changes["add"]["id", "product_min_qty"].rows() == [(before["id"][1], 25)]


def test_a_signed_number_is_written_as_it_is_and_needs_no_workbook():
    journal = Journal()
    assert wms_files({"odoo": pl.DataFrame({"sku": ["-100", "+1.5", "'7"]})}, journal) == {
        "odoo.csv": b"sku\n-100\n+1.5\n'7\n"
    }
    assert not journal.warnings


def test_a_code_like_a_formula_is_guarded_in_the_csv_and_exact_in_a_workbook():
    codes = ["=1+1", "-100", "-1+1", "@SUM(A1)", "007", "<r>x</r>", "{=1}"]
    journal = Journal()
    files = wms_files({"odoo": pl.DataFrame({"sku": codes, "cases": 3})}, journal)
    in_csv = pl.read_csv(files["odoo.csv"], infer_schema=False)["sku"].to_list()
    assert in_csv == ["'=1+1", "-100", "'-1+1", "'@SUM(A1)", *codes[4:]]
    rows = list(openpyxl.load_workbook(io.BytesIO(files["odoo.xlsx"])).active.iter_rows(min_row=2))
    assert [(sku.value, sku.data_type, cases.value) for sku, cases in rows] == [(code, "s", 3) for code in codes]
    assert "'-1+1', '=1+1', '@SUM(A1)'" in journal.warnings[0]
