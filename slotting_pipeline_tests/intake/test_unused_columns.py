"""A column that changes a file's meaning is asked about or warned of. A harmless one makes no noise."""

import polars as pl
import pytest

from slotting_pipeline.errors import InputError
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
from slotting_pipeline_tests.intake.small_files import read_with_notices

OTHER_ORDERS = ORDERS.head(45).with_columns(order_id="N" + pl.col("order_id"), cases=pl.col("cases") + 20)
OTHER_LOCATIONS = LOCATIONS.with_columns(location="N-" + pl.col("location"))


def test_the_clean_site_gets_no_warning_beside_the_headline():
    assert read_site()[1] == ""


@pytest.mark.parametrize(
    ("header", "own", "other"),
    [
        ("Warehouse", "Main", "North"),
        ("Shipping plant", "1000", "2000"),
        ("Entrepôt", "Lyon", "Lille"),
        ("倉庫", "東", "西"),
        ("F7", "DC East", "DC West"),
        ("Location Code", "BLUE1", "RED2"),
        ("Operation Type", "Pick", "Receipts"),
        ("Bewegung", "Warenausgang", "Umlagerung"),
        ("Transaction name", "Sale", "Return"),
        ("transaction-type", "Order", "Refund"),
        ("F7", "Salida", "Entrada"),
    ],
)
def test_order_lines_that_may_not_belong_are_asked_about_and_each_answer_holds(header, own, other):
    orders = with_other_rows(ORDERS, OTHER_ORDERS, header, own, other)
    problem, answers = answers_to(orders=orders)
    assert f"{header!r}" in problem and f"{other!r} (45)" in problem
    for answer, lines in ((answers[0], ORDERS), (answers[-1], orders)):
        inputs, cautions = read_site(answer, orders=orders)
        assert inputs.orders["cases"].sum() == lines["cases"].sum() and not cautions


def test_warehouses_with_equal_shares_are_not_taken_for_pickers():
    orders = with_column(ORDERS, "Warehouse name", "Hull", "York", "Bath", "Kent", every=3)
    assert "several warehouses" in answers_to(orders=orders)[0]


def test_two_steps_of_a_delivery_are_told_by_their_values_even_after_the_receipts_are_left_out():
    second_step = ORDERS.with_columns(order_id="OUT" + pl.col("order_id"))
    orders = with_other_rows(ORDERS, second_step, "Vaihe", "k", "l")
    assert "two steps of one delivery" in answers_to(orders=orders)[0]
    orders = pl.concat([orders, with_column(OTHER_ORDERS, "Vaihe", "m")])
    _, answers = answers_to(orders=orders, toml='[input.without]\nVaihe = ["m"]')
    assert read_site(answers[0], orders=orders)[0].orders.height == ORDERS.height


def test_part_deliveries_that_repeat_the_ordered_quantity_are_asked_about():
    twice = ORDERS.filter(pl.col("cases") % 2 == 0).head(8)
    parts = twice.with_columns(Sent=pl.col("cases") // 2)
    orders = pl.concat([ORDERS.join(twice, on=ORDERS.columns, how="anti").with_columns(Sent="cases"), parts, parts])
    problem, answers = answers_to(orders=orders)
    assert "8 order lines stand in several rows" in problem
    assert read_site(answers[0], orders=orders)[0].orders["cases"].sum() == ORDERS["cases"].sum()


def test_a_column_of_units_is_asked_about_under_any_header():
    orders = with_column(ORDERS, "Verpakking", "CS", "PAL")
    inputs, _ = read_site(answers_to(orders=orders)[1][0], orders=orders)
    assert inputs.orders["cases"].head(2).to_list() == [ORDERS["cases"][0], 60 * ORDERS["cases"][1]]


@pytest.mark.parametrize(
    "orders",
    [
        with_other_rows(ORDERS, OTHER_ORDERS, "F7", "Aa", "Bb"),
        with_other_rows(ORDERS, OTHER_ORDERS, "F7", None, "X"),
        with_other_rows(ORDERS, OTHER_ORDERS, "Shipping status", "90", "99"),
        with_other_rows(ORDERS, OTHER_ORDERS, "Document type", "Sales order", "Work order"),
        with_other_rows(ORDERS, OTHER_ORDERS, "Estado", "Listo", "Zq"),
        with_other_rows(ORDERS, OTHER_ORDERS, "Status", "Shipped", "Order lapsed"),
        with_other_rows(ORDERS, OTHER_ORDERS, "Document category", "C", "H"),
        with_other_rows(ORDERS, OTHER_ORDERS, "F7", "High Wycombe", "Leeds"),
        with_other_rows(ORDERS, OTHER_ORDERS, "Service centre", "Hull", "Leeds"),
        with_other_rows(ORDERS, OTHER_ORDERS, "Trans group", "12", "31"),
        with_other_rows(ORDERS, OTHER_ORDERS, "Store name", "Hull", "Leeds"),
        with_column(ORDERS, "F7", *[None] * 5, "Rupture stock"),
        with_column(ORDERS, "F7", *["Aa"] * 23, "Bb", "Cc", "Dd", "Ee", "Ff", "Gg"),
        ORDERS.with_columns(F7=pl.when(pl.int_range(pl.len()) % 9 > 0).then("cases").otherwise(0)),
        with_column(pl.concat([ORDERS, ORDERS.head(9).with_columns(cases=pl.lit(30, pl.Int64))]), "Talla", *"SMLXabc"),
    ],
    ids=[
        "two values",
        "a flag",
        "codes of a status",
        "half a known word",
        "a state that is no region",
        "half a known status",
        "a category of documents",
        "one harmless word",
        "a place of work",
        "half a harmless header",
        "a store",
        "a reason",
        "one usual kind and many rare ones",
        "a quantity that is sometimes 0",
        "sizes",
    ],
)
def test_a_doubt_stands_beside_the_headline_until_it_is_answered(orders):
    header = orders.columns[-1]
    inputs, cautions = read_site(orders=orders)
    assert inputs.orders.height == orders.height and repr(header) in cautions
    assert read_site(f'[input.without]\n"{header}" = []', orders=orders)[1] == ""


@pytest.mark.parametrize(("header", "own", "other"), [("Stan", "Wysłane", "Anulowane"), ("Storno", None, "X")])
def test_cancelled_lines_are_told_in_other_languages(header, own, other):
    assert "45 lines look cancelled" in read_site(orders=with_other_rows(ORDERS, OTHER_ORDERS, header, own, other))[1]


def test_harmless_columns_make_no_noise():
    orders = ORDERS.with_columns(
        F1=pl.col("sku").str.slice(-1).is_in(["1", "2", "3"]).replace_strict({True: "Aa", False: "Bb"}),
        F2=pl.int_range(1, pl.len() + 1).over("order_id"),
        F3=pl.col("date").dt.weekday() // 4,
        F4=pl.col("cases") * 1.25,
    )
    for header, *values in [
        ("Warehouse", "Main"),
        ("Payment type", "Bank transfer", "Credit card"),
        ("Status", "Shipped", "Invoiced", "Shipped"),
        ("Shipping method", "Aa", "Aa", "Aa", "Bb"),
        ("Order priority", "Aa", "Aa", "Aa", "Bb"),
        ("Almacenero", "Ana", "Bo", "Cy", "Di"),
        ("F8", None, None, "Ingreso por la puerta dos"),
        ("Financial status", "paid", "partially_refunded"),
        ("Order type", "Standard order", "Rush order"),
        ("State", "TX", "TX", "CA"),
        ("Customer site", "Leeds", "York"),
        ("F5", "DHL", "DHL", "UPS"),
        ("F6", "Ada", "Bo", "Cy"),
        ("F7", None, None, "Ring the bell twice"),
        ("Cancelled", "No"),
    ]:
        orders = with_column(orders, header, *values, every=3)
    skus = with_column(with_column(SKUS, "F1", "yes", "no", "no"), "Colour", "red", "blue")
    locations = with_column(with_column(LOCATIONS, "Warehouse zone", "Fast", "Slow", "Slow"), "Status", "OK", "Active")
    layout = with_column(with_column(LAYOUT, "Reserved", 0, 2, 5), "Lot", "L1", "L2")
    layout = with_column(layout, "Auf Lager", *range(1, 20))
    inputs, cautions = read_site(orders=orders, skus=skus, locations=locations, current_layout=layout)
    assert cautions == "" and inputs.orders.height == ORDERS.height and inputs.current_layout["sku"].count() == 24


@pytest.mark.parametrize(
    ("header", "own", "other", "others", "words"),
    [
        ("Warehouse", "Main", "North", OTHER_LOCATIONS, "several warehouses"),
        ("F7", "Aa", "Bb", LOCATIONS, "several warehouses"),
        ("F7", "Aa", "Bb", OTHER_LOCATIONS, "stand in the same place"),
        ("Floor", "Ground", "Upper", OTHER_LOCATIONS.head(10), "several floors"),
        ("Area", "Hall", "Mezzanine", OTHER_LOCATIONS.head(10), "several floors"),
    ],
)
def test_locations_of_another_building_or_floor_are_asked_about(header, own, other, others, words):
    locations = with_other_rows(LOCATIONS, others, header, own, other)
    problem, answers = answers_to(locations=locations)
    assert words in problem and repr(other) in problem
    (answer,) = [answer for answer in answers if f'["{own}"]' in answer]
    assert read_site(answer, locations=locations)[0].locations["location"].equals(LOCATIONS["location"].sort())


@pytest.mark.parametrize(
    ("header", "usable", "unusable"),
    [
        ("Active", "TRUE", "FALSE"),
        ("Gesperrt", None, "X"),
        ("Estado", "Disponible", "Bloqueada"),
        ("Enabled", "x", None),
    ],
)
def test_locations_that_are_out_of_use_are_blocked(header, usable, unusable):
    locations = with_other_rows(LOCATIONS.head(-2), LOCATIONS.tail(2), header, usable, unusable)
    assert read_site(locations=locations)[0].locations.filter("blocked")["location"].to_list() == ["CR4", "CR5"]


def test_a_flag_may_be_a_numbered_choice():
    locations = with_other_rows(LOCATIONS.head(-2), LOCATIONS.tail(2), "blocked", "2-Não", "1-Sim")
    assert read_site(locations=locations)[0].locations.filter("blocked")["location"].to_list() == ["CR4", "CR5"]


def test_an_unknown_flag_on_locations_is_a_doubt_that_a_mapping_ends():
    locations = with_other_rows(LOCATIONS.head(-2), LOCATIONS.tail(2), "F7", 1, 0)
    assert "input.columns.locations.active=F7" in read_site(locations=locations)[1]
    inputs, cautions = read_site('[input.columns.locations]\nactive = "F7"', locations=locations)
    assert inputs.locations["blocked"].sum() == 2 and not cautions


@pytest.mark.parametrize("header", ["Quantity", "Qty on hand", "Bestand", "F7"])
def test_rows_without_stock_are_empty_positions(header):
    emptied = pl.DataFrame({"location": ["CR3", "CR4", "CR5"], "sku": ["S00", "S01", "S02"]})
    layout = with_other_rows(LAYOUT, emptied, header, 30, 0)
    toml = answers_to(current_layout=layout)[1][0] if header == "F7" else ""
    stocked = read_site(toml, current_layout=layout)[0].current_layout.drop_nulls("sku")
    assert stocked["location", "sku"].equals(LAYOUT.sort("location"))


def test_a_layout_of_two_buildings_with_the_same_codes_is_asked_about():
    layout = with_other_rows(LAYOUT, LAYOUT.with_columns(pl.col("sku").reverse()), "F7", "Aa", "Bb")
    inputs, _ = read_site(answers_to(current_layout=layout)[1][0], current_layout=layout)
    assert inputs.current_layout["location", "sku"].equals(LAYOUT.sort("location"))


@pytest.mark.parametrize(
    ("header", "stocked", "unstocked"), [("Maintain Stock", 1, 0), ("Is Kit", None, "yes"), ("Type", "Goods", "Bundle")]
)
def test_a_kit_is_not_active_unless_it_stands_in_the_layout(header, stocked, unstocked):
    kits = pl.concat([SKUS.tail(1), SKUS.tail(1).with_columns(sku=pl.lit("K1"))])
    inputs, cautions = read_site(skus=with_other_rows(SKUS.head(-1), kits, header, stocked, unstocked))
    assert inputs.skus.filter(~pl.col("active"))["sku"].to_list() == ["K1"] and "get no position: K1." in cautions


def test_filters_work_on_every_table_that_has_the_header_and_say_what_they_left_out():
    other_skus = SKUS.head(1).with_columns(sku=pl.lit("N1"))
    tables = {
        "orders": pl.concat([ORDERS, OTHER_ORDERS.with_columns(sku=pl.lit("N1"))]),
        "skus": with_other_rows(SKUS, other_skus, "Site", "a", "b"),
        "locations": with_other_rows(LOCATIONS, OTHER_LOCATIONS, "site", "A", "B"),
        "current_layout": pl.concat([LAYOUT, pl.DataFrame({"location": ["N-AL1"], "sku": ["N1"]})]),
    }
    clean, _ = read_site()
    for toml in ('[input.only]\nSite = ["a"]', '[input.without]\nSite = ["b*"]'):
        inputs, notices = read_with_notices(toml, **{name: table.write_csv() for name, table in tables.items()})
        assert all(getattr(inputs, name).equals(getattr(clean, name)) for name in tables)
        assert "raw/locations.csv: left out 30 rows by input." in notices and "left out 45 lines of SKUs" in notices


def test_exclude_still_filters_order_lines_alone():
    files = {"orders": with_column(ORDERS, "Group", "a", "b"), "skus": with_column(SKUS, "Group", "a", "b")}
    inputs, _ = read_site('[input.exclude]\nGroup = ["b"]', **files)
    assert (inputs.orders.height, inputs.skus.height) == (ORDERS.height / 2, SKUS.height)


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        ('[input.only]\nWarehose = ["Main"]', 'input.only names the column "Warehose", which no file'),
        ('[input.only]\naisle = ["Z"]', "keeps none of its rows, since 'aisle' holds only 'A', 'B', 'C'"),
        ("[input.only]\naisle = []", "input.only.aisle"),
        ('[input]\nconfirmed = ["all"]', "input.confirmed"),
        ("[picking]\ncart_kg = 300", "cart_kg is for carts"),
    ],
)
def test_a_wrong_setting_is_named(toml, words):
    with pytest.raises(InputError, match=words):
        read_site(toml)


def test_an_answer_may_be_pasted_with_a_heading_that_is_there_already():
    toml = '[input.without]\nside = ["R"]\n[search]\neffort = 0\n[input.without]  # again\naisle = ["C"]'
    assert read_site(toml)[0].locations.height == 10


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("F7", [10] * 9 + [90]),
        ("F7", [1, 1, 1, 4, 4]),
        ("F7", "AAAAAI"),
        ("Rack status", "QQQQZ"),
        ("Store", "QQQQZ"),
        ("Sales allowed", "YYYYN"),
        ("Position condition", ["Good"] * 9 + ["Iced"]),
        ("Safety check", ["Good"] * 9 + ["Damaged"]),
    ],
)
def test_codes_that_set_some_locations_apart_are_a_doubt(header, values):
    assert repr(header) in read_site(locations=with_column(LOCATIONS, header, *values))[1]


def test_a_comma_before_three_zeros_in_every_row_is_a_decimal_mark_between_semicolons():
    orders = ORDERS.with_columns(cases=pl.col("cases").cast(pl.String) + ",000").write_csv(separator=";")
    assert read_with_notices(orders=orders, skus=SKUS.write_csv())[0].orders["cases"].sum() == ORDERS["cases"].sum()


@pytest.mark.parametrize("header", ["Disponible", "Amount"])
def test_zeros_are_a_doubt_in_any_column_that_could_be_the_stock(header):
    assert f"{header!r} is 0 in" in read_site(current_layout=with_column(LAYOUT, header, 4, 9, 7, 12, 0))[1]


def test_dozens_that_may_be_dutch_boxes_are_a_doubt():
    files = {"orders": ORDERS.rename({"cases": "Geleverde dozen"}), "skus": with_column(SKUS, "units_per_case", 1)}
    mapping = '[input.columns.orders]\ncases = "Geleverde dozen"\n'
    assert "are read as dozens" in read_site(mapping, **files)[1]
    inputs, cautions = read_site(f'{mapping}[input]\nquantity_unit = "cases"', **files)
    assert inputs.orders["cases"].sum() == ORDERS["cases"].sum() and not cautions


def test_the_states_of_a_country_make_no_noise_although_one_is_ok():
    assert read_site(orders=with_column(ORDERS, "State", "KS", "CO", "OK", "AZ", "NY", "FL", "MI"))[1] == ""
