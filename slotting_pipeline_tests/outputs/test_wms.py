"""Files for a warehouse management system."""

import random

import polars as pl
import pytest

from slotting_pipeline.errors import InputError
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.wms.changes import wms_changes
from slotting_pipeline.outputs.wms.formats import wms_tables
from slotting_pipeline_tests.crew import after, layout_of, moves_of
from slotting_pipeline_tests.sites import (
    Q1,
    Q2,
    changed,
    layout_table,
    make_site,
    racks,
    site_of,
    sku_table,
    write_settings,
)

POSITIONS = ("01L01", "007"), ("01L03", "007", 2, 3), ("01L03", None, 3, 3)


def exported(system, positions=POSITIONS, file=None, **codes):
    skus = sku_table({"sku": "007", "cases_per_pallet": 60, "units_per_case": 12})
    site = make_site(skus, racks([4]), **{f"export__{key}": code for key, code in codes.items()})
    tables = wms_tables(system, site, layout_table(*positions), "depot", journal := Journal())
    return tables[file or system], journal.warnings


@pytest.mark.parametrize(
    ("system", "second_row"),
    [
        (
            "odoo",
            {
                "id": "slotting_rule_c4e7bb9b2980b62698ea5de6",
                "product_id": "007",
                "location_in_id": "WH/Stock",
                "location_out_id": "WH/Stock/01L03.B",
                "sequence": 2,
                "active": 1,
            },
        ),
        (
            "erpnext",
            {
                "item_code": "007",
                "warehouse": "01L03.B - C",
                "company": "Co",
                "capacity": 20,
                "priority": 2,
                "uom": "Box",
                "conversion_factor": 12,
                "stock_capacity": 240,
            },
        ),
        ("tryton", {"template": "007", "product": "007", "warehouse": "W1", "location": "01L03.B", "sequence": 2}),
        ("dynamics365", {"ItemNumber": "007", "WarehouseId": "W1", "WarehouseLocationId": "01L03.B"}),
        (
            "sap-ewm",
            {
                "LGNUM": "W1",
                "LGPLA": "01L03.B",
                "MATNR": "007",
                "MINQTY": 6,
                "MAXQTY": 20,
                "ENTITLED": "BP1",
                "MINQTY_UOM_DSP": "Box",
                "MAXQTY_UOM_DSP": "Box",
            },
        ),
    ],
)
def test_each_system_gets_its_fields(system, second_row):
    codes = {
        "company": "Co",
        "warehouse": "W1",
        "receiving_location": "WH/Stock",
        "unit": "Box",
        "entitled_party": "BP1",
        "reserve_location": "Reserve",
        "refill_route": "Refill",
    }
    codes["name_pattern"] = "{bin} - C" if system == "erpnext" else None
    table, warnings = exported(system, position_pattern="{location}.{letter}", **codes)
    assert table.height == 2 and table.row(1, named=True) == second_row and not warnings
    assert "placeholders" in exported(system)[1][-1]


def test_the_name_pattern_holds_for_undivided_bins_too_and_erpnext_needs_one():
    assert exported("erpnext", name_pattern="{bin} - C")[0]["warehouse"].to_list() == ["01L01 - C", "01L03-2 - C"]
    assert "export.name_pattern" in exported("erpnext")[1][0]


def test_odoo_archives_the_rule_of_a_bin_that_was_left_by_its_id():
    before, after = (exported("odoo", positions)[0] for positions in (POSITIONS, [("01L02", "007"), POSITIONS[1]]))
    changes = wms_changes(before, after)
    assert changes["withdraw"]["id", "location_out_id", "active"].rows() == [(before["id"][0], "01L01", "0")]
    assert changes["add"]["location_out_id", "active"].rows() == [("01L02", 1)]


@pytest.mark.parametrize("file", ["erpnext", "dynamics365", "sap-ewm", "tryton", "tryton_levels"])
def test_withdrawing_and_adding_turn_the_last_list_into_this_one(file, slotting, planned_site):
    system = file.partition("_")[0]

    def rows(period, suffix=""):
        table = pl.read_csv(planned_site / "exports" / period / f"{file}{suffix}.csv", infer_schema=False)
        return set(table.rows())

    first, second = "2024-01-01", "2024-04-01"
    for period in (first, second):
        slotting("export", "--site", planned_site, "--period", period, "--format", system)
    withdrawn, added = rows(second, "_withdraw"), rows(second, "_add")
    assert withdrawn and withdrawn <= rows(first) and not added & rows(first)
    assert rows(first) - withdrawn | added == rows(second)
    assert not [*(planned_site / "exports" / first).glob("*_add.csv")]


@pytest.mark.parametrize(
    ("system", "codes", "words"),
    [
        ("sap-ewm", {"position_pattern": "{location}-shelf-level-{level}"}, "at most 18 characters"),
        ("sap-ewm", {"warehouse": "MAIN1"}, "export.warehouse is 'MAIN1', but SAP's has at most 4"),
        ("sap-ewm", {"unit": "Case"}, "export.unit is 'Case', but SAP's has at most 3"),
        ("dynamics365", {"name_pattern": "WH1-{bin}"}, "at most 10 characters, and these are longer: WH1-01L03-2"),
    ],
)
def test_a_value_that_is_too_long_for_the_wms_is_refused(system, codes, words):
    with pytest.raises(InputError, match=words):
        exported(system, **codes)


def test_values_of_the_greatest_length_are_taken():
    assert exported("dynamics365", name_pattern="W1-{bin}")[0]["WarehouseLocationId"][1] == "W1-01L03-2"
    assert exported("sap-ewm", warehouse="MAIN", unit="CAR")[0]["LGNUM", "MAXQTY_UOM_DSP"].row(0) == ("MAIN", "CAR")


@pytest.mark.parametrize("file", ["odoo", "odoo_storage_categories", "odoo_capacities"])
def test_two_warehouses_with_the_same_bins_share_no_id_in_odoo(file):
    north, south = (set(exported("odoo", file=file, receiving_location=f"{name}/Stock")[0]["id"]) for name in "NS")
    assert len(north) == len(south) == 2 and not north & south


def test_odoo_gets_each_bins_capacity_in_pieces_through_a_storage_category():
    files = "odoo_storage_categories", "odoo_capacities"
    categories, capacities = (exported("odoo", file=file, receiving_location="WH/Stock")[0] for file in files)
    bins = capacities.join(categories, left_on="storage_category_id/id", right_on="id").sort("location_ids")
    assert bins["location_ids", "product_id", "quantity"].rows() == [
        ("WH/Stock/01L01", "007", 720),
        ("WH/Stock/01L03-2", "007", 240),
    ]
    assert (categories["max_weight"] >= 10**6).all(ignore_nulls=False)


class Wms:
    """Holds rows. Odoo knows them by their id, and the others by their SKU and bin."""

    def __init__(self, system):
        self.system, self.rows = system, {}
        self.key = {"odoo": ["id"], "erpnext": ["item_code", "warehouse"], "sap-ewm": ["MATNR", "LGPLA"]}[system]

    def read(self, folder, suffix=""):
        table = pl.read_csv(folder / f"{self.system}{suffix}.csv", infer_schema=False)
        return {tuple(row[name] for name in self.key): row for row in table.iter_rows(named=True)}

    def take(self, folder):
        if not (folder / f"{self.system}_add.csv").exists():
            self.rows |= self.read(folder)
            return
        for key in self.read(folder, "_withdraw"):
            self.rows.pop(key, None)
        added = self.read(folder, "_add")
        assert self.system == "odoo" or not added.keys() & self.rows.keys()
        self.rows |= added


def random_commands(seed):
    """Each kind comes up, in any order. The last export is made twice."""
    rng = random.Random(seed)
    numbers = {"run": [0, 3, 10], "amend": [4], "export": [None, 0, 1]}
    kinds = rng.sample(["run", "run", "amend", "amend", "export", "export", "export"], 7)
    commands = [(kind, rng.choice([Q1, Q2]), rng.choice(numbers[kind])) for kind in kinds]
    return [*commands, *2 * [("export", Q2, None)]]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_after_any_runs_amendments_and_exports_the_wms_holds_the_last_exported_plan(
    planned_site, slotting, inputs_in_use, seed
):
    site, systems = planned_site, list(map(Wms, ["odoo", "erpnext", "sap-ewm"]))
    write_settings(site, changed(inputs_in_use.settings, reslot__stage_hours=0.01))
    for command, period, number in random_commands(seed):
        where = "--site", site, "--period", period.start
        if command != "export":
            slotting("run", *where, "--moves", number, *["--amend"] * (command == "amend"))
            continue
        floor, moves, flags = layout_of(site, period, "plan"), moves_of(site, period), []
        if number is not None and moves.height:
            steps = moves.filter(pl.col("stage") <= number)
            floor = after(site_of(inputs_in_use), layout_of(site, period, "current"), steps)
            flags = ["--stages-done", number]
        for wms in systems:
            if "skip these" not in slotting("export", *where, "--format", wms.system, *flags).err:
                wms.take(site / "exports" / str(period.start))
            assert wms.rows == wms.read(site / "exports" / str(period.start))
        held = floor.drop_nulls("sku")["sku", "location", "level", "division"].rows()
        assert systems[2].rows.keys() == {(sku, at + f"-{level}" * (parts > 1)) for sku, at, level, parts in held}


def test_an_amendment_is_counted_from_the_export_before_it_and_a_repeat_keeps_its_changes(planned_site, slotting):
    wms, folder = Wms("erpnext"), planned_site / "exports/2024-04-01"
    export = "export", "--site", planned_site, "--period", Q2.start, "--format", "erpnext"
    slotting(*export)
    wms.take(folder)
    first = dict(wms.rows)
    slotting("run", "--site", planned_site, "--period", Q2.start, "--amend")
    slotting(*export)
    slotting(*export)
    wms.take(folder)
    assert first != wms.rows == wms.read(folder) and wms.read(folder / "before_export_2") == first
