"""`init` turns an export, as it came, into a site that runs."""

import re
from datetime import date

import polars as pl
import pytest

from slotting_pipeline import api
from slotting_pipeline.demo.generated_site import Size, write_generated_site
from slotting_pipeline.demo.shelf_site import ShelfSize, write_shelf_site
from slotting_pipeline.settings.site_file import load_settings, read_settings_table
from slotting_pipeline_tests.answering import offered, started_with_answers
from slotting_pipeline_tests.starter.systems import SYSTEMS, export_of, generated_lines, values_alone

TWO_DATES = "Order Date,Ship Date,Order,Item,Qty\n2024-01-15,2024-01-17,1,MUG,1\n2024-01-16,2024-01-17,2,JAR,2\n"


@pytest.mark.parametrize("system", SYSTEMS, ids=lambda system: system.__name__)
def test_each_systems_export_is_read_rightly(system, init, tmp_path):
    init(orders=export_of(system).write_csv())
    site, picked = api.load_site(tmp_path), [line for line in generated_lines() if not line.is_cancelled]
    assert site.orders["date", "sku", "cases"].rows() == [(line.day, line.sku, line.pieces) for line in picked]
    assert site.orders["order_id"].rle_id().to_list() == pl.Series([line.order for line in picked]).rle_id().to_list()
    if system is not values_alone:
        assert set(site.skus["sku", "description"].rows()) == {(line.sku, line.name) for line in picked}
        assert set(site.locations["kind"]) == {"shelf"}


def test_two_likely_readings_give_a_command_for_each_and_the_rest_is_kept(init, tmp_path):
    error = init(orders=TWO_DATES, expect=2).err
    assert offered(error) == [[f"input.columns.orders.date={name}" for name in ("Order Date", "Ship Date", "none")]]
    kept = {"order_id": "Order", "sku": "Item", "cases": "Qty"}
    assert read_settings_table(tmp_path) == {"name": tmp_path.name, "input": {"columns": {"orders": kept}}}
    assert [path.name for path in (tmp_path / "raw").iterdir()] == ["orders.csv"]
    init(settings='# Mine\n[input.columns.orders]\ndate = "Ship Date"\n')
    assert set(api.load_site(tmp_path).orders["date"]) == {date(2024, 1, 17)}
    assert "# Mine" in (tmp_path / "site.toml").read_text()


def test_readings_that_give_one_plan_need_no_question(init):
    out = init(orders="Order Date,Ship Date,Order,Item,Qty\n2024-01-15,2024-01-15 08:00,1,MUG,1\n").out
    assert re.search("date +Order Date +2024-01-15", out)


def test_one_answer_may_lead_to_the_next_question(tmp_path):
    (tmp_path / "raw").mkdir()
    (tmp_path / "raw/orders.csv").write_text(TWO_DATES.replace("2024-01-17", "01/02/2024"))
    started_with_answers(tmp_path, date(2024, 5, 1), lambda answers: answers[1])
    assert set(api.load_site(tmp_path).orders["date"]) == {date(2024, 1, 2)}  # The ship date, month first.


def test_a_flat_file_gives_the_master_all_that_it_holds(init, tmp_path):
    header = "date,order_id,item_number,category,category_name,item_description,pack,Weight (lb),bottles_sold\n"
    init(orders=header + "2024-01-15,1,100,7,GIN,Gin 1 L,12,10,24\n2024-01-16,3,200,8,RUM,Rum 1 L,6,20,6\n")
    site = api.load_site(tmp_path)
    assert site.skus["description", "family", "units_per_case"].rows() == [
        ("Gin 1 L", "GIN", 12),
        ("Rum 1 L", "RUM", 6),
    ]
    assert site.skus["case_weight_kg"].to_list() == pytest.approx([4.536, 9.072], abs=1e-3)
    assert site.orders["cases"].to_list() == [2, 1] and set(site.locations["kind"]) == {"rack"}


def test_pieces_start_a_shelf_and_cart_site_whose_report_says_what_was_assumed(init, slotting, tmp_path):
    init(orders="date,order_id,sku,PCS\n2024-01-15,1,MUG,1\n2024-01-15,1,JAR,2\n", settings="[search]\neffort = 0\n")
    assert load_settings(tmp_path).picking.method == "cart"
    slotting("run", "--site", tmp_path)
    report = (tmp_path / "plans/2024-04-01/report.html").read_text()
    assert all(words in report for words in ("0.5 litres a piece", "bins of 100 litres", "one exit"))


@pytest.mark.parametrize(
    ("extra", "places"),
    [
        ({"Bin": ["A-01-1", "B-03-2", "A-02-1"]}, [(0, 2), (0, 3), (2.4, 4)]),
        (
            {"Bin": ["p", "r", "q"], "Aisle": ["1", "2", "1"], "Coord": ["[1, 5]", "[6, 9]", "[3, 5]"]},
            [(2, 5), (2, 5), (6, 9)],
        ),
    ],
)
def test_lines_that_carry_locations_give_the_building_and_where_each_sku_was_last(extra, places, init, tmp_path):
    days = ["2024-01-15", "2024-01-15", "2024-01-16"]
    init(
        orders=pl.DataFrame(
            {"date": days, "order": [1, 1, 2], "sku": ["MUG", "JAR", "MUG"], "pcs": 1} | extra
        ).write_csv()
    )
    site = api.load_site(tmp_path)
    assert site.locations["x_m", "y_m"].rows() == places
    assert site._inputs.current_layout["location", "sku"].rows() == [(extra["Bin"][2], "MUG"), (extra["Bin"][1], "JAR")]


def test_a_users_own_tables_get_the_settings_that_they_lack(init, tmp_path):
    orders = "date,order_id,sku,pcs\n2024-01-15,1,MUG,3\n"
    out = init(orders=orders, skus="Item,Weight\nMUG,2\nJAR,\n", locations="Bin\nA-01\nB-02\n").out
    site = api.load_site(tmp_path)
    assert site.skus["cases_per_pallet", "case_weight_kg"].rows() == [(60, 2), (60, 2)]
    assert site.locations["x_m"].to_list() == [0, 4.2] and "one piece in a case" in out
    assert "is a site already" in init(expect=2).err


@pytest.mark.parametrize("write", [None, write_generated_site, write_shelf_site], ids=["init", "demo", "shelves"])
def test_a_new_site_refills_by_minimums_and_picks_from_the_reserve(slotting, tmp_path, write):
    if write is None:
        slotting("init", tmp_path)
    else:
        size = Size(16, 7, [2], [4] * 2, 8) if write is write_generated_site else ShelfSize(20, 2, 2, 100)
        write(tmp_path, date(2026, 5, 6), size)
    settings = load_settings(tmp_path)
    assert (settings.refill.policy, settings.picking.from_reserve) == ("min_max", True)
