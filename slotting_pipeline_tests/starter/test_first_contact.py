"""`init` on files whose columns take some finding."""

import numpy as np
import polars as pl
import pytest

from slotting_pipeline import api
from slotting_pipeline.errors import InputError
from slotting_pipeline.intake.site_files import read_inputs
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings.site_file import load_settings, read_settings_table
from slotting_pipeline_tests.answering import offered, started_with_answers
from slotting_pipeline_tests.generated_exports.judging import judge
from slotting_pipeline_tests.generated_exports.manner import SET_NAMES, load_manners
from slotting_pipeline_tests.generated_exports.writing import write_export
from slotting_pipeline_tests.intake.clean_site import LAYOUT, LOCATIONS, ORDERS, SKUS, with_column, with_other_rows
from slotting_pipeline_tests.starter.jumbled_tables import jumbled_tables

TODAY = ORDERS["date"].max()


def test_without_an_order_number_the_item_is_the_sku_and_the_shop_is_offered(init, tmp_path):
    orders = ORDERS.select(
        "date",
        shop_number=pl.col("order_id").str.slice(2).cast(int) % 7 + 3100,
        item_number=pl.col("sku").str.slice(1).cast(int) + 50_000,
        bottles_sold="cases",
    )
    error = init(orders=with_column(orders, "city", "Northby", "Eastwick", every=3), expect=2).err
    assert offered(error)[0][0] == "input.columns.orders.order_id=shop_number" and "such as 3102, 3103, 3104" in error
    init("--set", offered(error)[0][0])
    assert api.load_site(tmp_path).orders["sku"].cast(int).equals(orders["item_number"], check_names=False)


def test_sizes_are_offered_as_a_part_of_the_sku_and_that_serves_the_other_files_too(init, tmp_path):
    def in_two(table):
        return table.with_columns(Item="M" + pl.col("sku").str.slice(1, 1), Size=pl.col("sku").str.slice(2)).drop("sku")

    joined = offered(init(orders=in_two(ORDERS), skus=in_two(SKUS), expect=2).err)[0][0]
    assert joined == 'input.columns.orders.sku=["Item", "Size"]'
    init("--set", joined)
    site = api.load_site(tmp_path)
    assert site.skus.height == SKUS.height and site.orders.height == ORDERS.height


def test_a_bins_name_is_the_location_and_no_description(init, tmp_path):
    number = pl.col("sku").str.slice(1)
    init(orders=ORDERS.with_columns(location_id=number.cast(int) + 1, location_name="A01-" + number + "-1"))
    inputs = read_inputs(tmp_path, Journal())
    assert inputs.current_layout["location", "sku"].row(1) == ("A01-01-1", "S01") and set(
        inputs.skus["description"]
    ) == {""}


def test_without_a_quantity_each_row_is_one_piece_but_numbers_that_could_be_one_are_shown(init, tmp_path):
    orders = ORDERS.drop("cases")
    error = init(orders=with_column(orders, "F7", 120.5, 300.25, 7), expect=2).err
    assert offered(error) == [["input.columns.orders.cases=F7", "input.columns.orders.cases=none"]]
    init(orders=orders)
    inputs = read_inputs(tmp_path, journal := Journal())
    assert set(inputs.orders["cases"]) == {1} and any("one piece" in text for text in journal.beside_headline)


def test_without_a_date_one_period_is_planned_in_hindsight(init, slotting, tmp_path):
    init("--set", "search.effort=0", orders=ORDERS.drop("date"))
    out = slotting("run", "--site", tmp_path).out
    assert "has no dates" in out and "made in hindsight" in out
    assert [path.name for path in (tmp_path / "plans").iterdir()] == [str(load_settings(tmp_path).periods.first)]


def test_columns_without_telling_headers_are_found_by_their_shapes_and_by_the_other_files(init, tmp_path):
    def unnamed(table):
        return table.rename(
            {name: f"F{table.width}{letter}" for name, letter in zip(table.columns, "abcdefg", strict=False)}
        )

    line = pl.int_range(1, pl.len() + 1).over("order_id")
    orders = ORDERS.select(
        line.alias("line"), (pl.col("sku").str.slice(1).cast(int) + 5).alias("price"), *reversed(ORDERS.columns)
    )
    locations = LOCATIONS.drop("side").with_columns(pl.col("y_m") * 1.5)
    init(
        orders=unnamed(orders),
        skus=SKUS.rename({"sku": "F9"}),
        locations=unnamed(locations),
        current_layout=unnamed(LAYOUT),
    )
    inputs = read_inputs(tmp_path, Journal())
    assert inputs.orders[ORDERS.columns].equals(ORDERS) and inputs.current_layout[LAYOUT.columns].equals(LAYOUT)
    assert inputs.locations[locations.columns].equals(locations)


def test_the_problems_of_all_files_come_at_once_and_what_was_found_is_kept(init, tmp_path):
    orders = with_other_rows(ORDERS, ORDERS.head(30), "Lager", "Nord", "Süd").rename({"sku": "Reference"})
    locations = LOCATIONS.with_columns(pl.col("y_m").cast(str).replace("5", "far"))
    error = init(orders=orders, skus=SKUS.rename({"sku": "Reference"}), locations=locations, expect=2).err
    assert "several warehouses" in error and "y_m is 'far'" in error
    columns = read_settings_table(tmp_path)["input"]["columns"]
    assert columns["orders"]["sku"] == columns["skus"]["sku"] == "Reference"


def test_the_answer_about_a_warehouse_is_remembered(tmp_path):
    (tmp_path / "raw").mkdir()
    with_other_rows(ORDERS, ORDERS.head(30), "Lager", "Nord", "Süd").write_csv(tmp_path / "raw/orders.csv")
    started_with_answers(tmp_path, TODAY, lambda answers: answers[1])
    assert load_settings(tmp_path).input.only == {"Lager": ("Süd",)} and api.load_site(tmp_path).orders.height == 30


def test_an_item_list_with_a_row_for_each_bin_gives_the_skus_and_the_layout(init, tmp_path):
    bins = pl.concat([LAYOUT, pl.DataFrame({"location": ["CR5"], "sku": ["S00"]})])
    items = SKUS.with_columns(case_weight_kg=pl.when(sku="S01").then(0).otherwise(5)).join(bins, on="sku")
    init(orders=ORDERS, skus=items.rename({"location": "Bin Location"}))
    inputs = read_inputs(tmp_path, Journal())
    assert inputs.skus["case_weight_kg"].to_list() == [5] * 24 and inputs.current_layout[LAYOUT.columns].equals(bins)


def test_codes_of_several_shapes_get_a_pattern_each(init, tmp_path):
    codes = ["KA0100", "KA0300", "MB0A", "MB0C", "TA10A", "TA10B", "TA100A", "TA100B"]
    init(orders=ORDERS, locations=pl.DataFrame({"Bin": codes, "Pasillo": [code[:2] for code in codes], "Nivel": 0}))
    y_m = dict(api.load_site(tmp_path).locations["location", "y_m"].rows())
    assert [y_m[code] for code in codes] == [1, 3, 1, 3, 1, 2, 19, 20]


def test_the_code_page_is_the_one_in_which_the_headers_are_words(init, tmp_path):
    init(orders=ORDERS.rename({"cases": "Ilość", "order_id": "Zamówienie"}), encoding="cp1250")
    assert load_settings(tmp_path).input.encoding == "cp1250" and api.load_site(tmp_path).orders.equals(ORDERS)


def test_unknown_statuses_beside_a_cancelled_one_are_named_as_an_assumption(init, tmp_path):
    init(orders=with_column(ORDERS, "Status", *["Shipped"] * 7, "Cancelled", "Zq"))
    assert "the lines with 'Zq' in 'Status' are picks" in " ".join(load_settings(tmp_path).warehouse.assumed)


def test_a_second_date_that_was_passed_over_is_named_as_an_assumption(init, tmp_path):
    init(orders=ORDERS.with_columns(F7=pl.col("date") - pl.duration(days=9)))
    assert "picked on their 'date', and not on their 'F7'" in " ".join(load_settings(tmp_path).warehouse.assumed)


def test_a_header_with_a_word_for_something_else_may_still_be_the_order_or_the_sku(init, tmp_path):
    init(orders=ORDERS.rename({"order_id": "SaleNo", "sku": "Product/Service"}))
    assert api.load_site(tmp_path).orders.equals(ORDERS)


def test_a_count_that_is_0_only_where_a_sku_has_moved_away_is_taken_for_the_stock(init, tmp_path):
    left_behind = LAYOUT.head(3).with_columns(location=LOCATIONS["location"].tail(3), F7=pl.lit(0, pl.Int64))
    layout = pl.concat([LAYOUT.with_columns(F7=pl.int_range(pl.len()) + 5), left_behind])
    init(orders=ORDERS, skus=SKUS, locations=LOCATIONS, current_layout=layout)
    assert read_inputs(tmp_path, Journal()).current_layout["sku"].count() == LAYOUT.height
    assert load_settings(tmp_path).input.open_guesses == {"columns.current_layout.quantity": "F7"}


def test_check_digits_are_not_taken_for_the_location(init, tmp_path):
    locations = LOCATIONS.rename({"location": "F7"}).with_columns(**{"Bin PIN": pl.int_range(pl.len()) % 22 + 10})
    init(orders=ORDERS, locations=locations)
    assert set(api.load_site(tmp_path).locations["location"]) == set(LOCATIONS["location"])


@pytest.mark.parametrize("header", ["Nom du produit", "Produit livré"])
def test_a_products_name_is_not_taken_for_the_sku_beside_its_code(init, tmp_path, header):
    init(orders=ORDERS.with_columns(**{header: "Soap bar no. " + pl.col("sku")}).rename({"sku": "Référence"}))
    assert api.load_site(tmp_path).orders.equals(ORDERS)


def test_values_outweigh_words_that_mislead(init, tmp_path):
    orders = ORDERS.with_columns(sku=pl.col("sku").str.replace("S", "40") + ".01")
    headers = {"order_id": "Vorgangs-Nr.", "sku": "Productnr.", "cases": "Số thùng"}
    locations = LOCATIONS.with_columns(location="TS " + pl.col("location")).rename({"location": "F7"})
    init(orders=orders.with_columns(F8="Soap " + pl.col("sku")).rename(headers), locations=locations)
    assert api.load_site(tmp_path).orders.equals(orders)


def test_a_code_page_is_told_by_the_letters_where_no_header_is_known(init, tmp_path):
    remarks = ["Παράδοση μόνο το πρωί", "Καλέστε πριν από την παράδοση"]
    init(orders=with_column(ORDERS, "Οδηγίες προς τον οδηγό (kg)", *remarks), encoding="cp1253")
    assert load_settings(tmp_path).input.encoding == "cp1253"


def test_another_script_is_not_taken_for_accented_latin_words(init, tmp_path):
    """In cp1257, the letters of the colour spell a known header once their accents are gone."""
    orders = with_column(ORDERS, "Цвет упаковки", "чёрный")
    init(orders=with_column(orders, "Исполнитель", "Первая бригада склада"), encoding="cp1251")
    settings = load_settings(tmp_path)
    assert settings.input.encoding == "cp1251"
    assert "cp1251" in " ".join(settings.warehouse.assumed)


@pytest.mark.parametrize("header", ["Pacchi spediti", "Batch size", "Total"])
def test_no_word_in_its_header_hides_the_only_column_that_could_be_the_quantity(init, tmp_path, header):
    assert (
        f"input.columns.orders.cases={header}"
        in offered(init(orders=ORDERS.rename({"cases": header}), expect=2).err)[0]
    )


def test_a_number_that_never_spans_two_days_is_the_order_whatever_its_header(init, tmp_path):
    init(orders=ORDERS.rename({"order_id": "store_request_id"}))
    assert api.load_site(tmp_path).orders.equals(ORDERS)


def test_a_stray_x_in_a_header_does_not_make_a_coordinate_without_a_y(init, tmp_path):
    locations = LOCATIONS.with_columns(**{"Kod X": pl.int_range(pl.len()) + 10}, y_m=pl.col("y_m") * 1.5)
    locations = locations.rename({"x_m": "F7", "y_m": "F8"})
    init(orders=ORDERS, locations=locations)
    assert api.load_site(tmp_path).locations["x_m"].to_list() == LOCATIONS["x_m"].to_list()


@pytest.mark.parametrize("pattern", ["K-{}", "153.01.{}"])
def test_what_the_files_agree_on_outranks_a_known_header(tmp_path, slotting, pattern):
    """Here the code is called Name, the warehouse Location, and the line's number Item."""
    codes = [pattern.format(4711 + 13 * number) for number in range(20)]
    lines = [
        f"2024-01-{day:02},SO{day},{line + 1},{codes[(3 * day + line) % 20]},{1 + day * line % 7}"
        for day in range(1, 29)
        for line in range(4)
    ]
    files = {
        "orders": ["Date,Order,Item,Ref Kod,Qty", *lines],
        "skus": ["Name,Barcode,cases_per_pallet", *(f"{code},40001{at:08},40" for at, code in enumerate(codes))],
        "locations": ["Location,Bin Number,aisle,x,y", *(f"Reno,A{at:02},A,0,{2 + at}" for at in range(24))],
    }
    (tmp_path / "raw").mkdir()
    for name, rows in files.items():
        (tmp_path / f"raw/{name}.csv").write_text("\n".join(rows))
    slotting("init", "--site", tmp_path)
    site = api.load_site(tmp_path)
    assert set(site.orders["sku"]) == set(site.skus["sku"]) == set(codes)
    assert site.locations["location"][0] == "A00"


@pytest.mark.slow
def test_generated_exports_are_never_misread_without_a_word(tmp_path):
    manners = load_manners(*SET_NAMES)
    verdicts = []
    for seed in range(0, len(manners), 3):
        export = write_export(tmp_path / str(seed), seed, manners)
        outcome = judge(tmp_path / str(seed), export)
        assert outcome.verdict not in ("misread", "crashed"), (seed, outcome.detail)
        verdicts += [outcome.verdict] * (not export.is_ambiguous)
    assert verdicts.count("asked") + verdicts.count("stuck") <= 0.1 * len(verdicts)


@pytest.mark.slow
def test_jumbled_tables_give_a_site_or_a_message_and_never_a_traceback(tmp_path):
    sites = 0
    for seed in range(40):
        raw = tmp_path / str(seed) / "raw"
        raw.mkdir(parents=True)
        rng = np.random.default_rng(seed)
        for name, table in jumbled_tables(rng).items():
            table.write_csv(raw / f"{name}.csv")
        try:
            started_with_answers(raw.parent, TODAY, lambda answers: answers[rng.integers(len(answers))])  # noqa: B023
            sites += read_inputs(raw.parent, Journal()).orders.height > 0
        except InputError as error:
            assert error.problems
    assert sites >= 5
