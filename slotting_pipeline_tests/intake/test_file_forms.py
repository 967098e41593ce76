"""An ordinary file gives the same result as a clean one."""

import csv
import gzip
import io
from datetime import date, datetime

import polars as pl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from slotting_pipeline.errors import InputError
from slotting_pipeline_tests.intake.small_files import LOCATIONS, ORDERS, SKUS, read, read_with_notices

LINES = [
    (date(2024, 1, 15), "L1", "0017", 13),
    (date(2024, 1, 15), "L1", "Tónica", 4),
    (date(2024, 2, 3), "L2", "17", 1200),
]


def workbook(rows, first_row=0, first_column=0, sheets_before=0):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yy", "strings_to_formulas": False}) as book:
        for _ in range(sheets_before):
            book.add_worksheet().write(0, 0, "Notes on this export")
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(first_row + number, first_column, row)
    return content.getvalue()


def parquet(frame):
    frame.write_parquet(content := io.BytesIO())
    return content.getvalue()


HEADER = ["date", "order_id", "sku", "cases"]
SAME_AS_CLEAN = {
    "clean": ORDERS,
    "BOM": ORDERS.encode("utf-8-sig"),
    "UTF-16": ORDERS.encode("utf-16"),
    "UTF-16 without a BOM": ORDERS.encode("utf-16-be"),
    "Windows-1252": ORDERS.encode("cp1252"),
    "CRLF": ORDERS.replace("\n", "\r\n"),
    "CR": ORDERS.replace("\n", "\r"),
    "semicolons": "sep=;\n" + ORDERS.replace(",", ";"),
    "tabs": ORDERS.replace(",", "\t"),
    "pipes": ORDERS.replace(",", "|"),
    "gzip": gzip.compress(ORDERS.encode()),
    "title and blank rows": "Order lines, January\n\n,,,\n" + ORDERS.replace("\n", "\n\n,,,\n"),
    "empty columns": "".join(f",{line},,\n" for line in ORDERS.splitlines()),
    "totals row": ORDERS + "Total,,,1217\n",
    "bare totals row": ORDERS + ",,,1217\n",
    "padded": ORDERS.replace(",", " \u00a0, "),
    "padded quotes": ORDERS.replace("L1", ' "L1" '),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in ORDERS.splitlines()),
    "title that looks like zlib": "x^2 report\n" + ORDERS,
    "short years": ORDERS.replace("2024-01-15", "15.01.24").replace("2024-02-03", "03.02.24"),
    "header again": ORDERS + "date,order_id,sku,cases\n",
    "other headers": ORDERS.replace("date,order_id,sku,cases", "Fecha,Order No.,ITEM NUMBER,Qty"),
    "6.0": ORDERS.replace(",13\n", ",13.0\n"),
    "1.200,0": ORDERS.replace(",", ";").replace("1200", "1.200,0"),
    "1,200.0": ORDERS.replace("1200", '"1,200.0"'),
    "1 200": ORDERS.replace("1200", "1 200"),
    "times": ORDERS.replace("-15", "-15 23:59:00").replace("-03", "-03T08:00:00+01:00"),
    "day first": ORDERS.replace("2024-01-15", "15.01.2024").replace("2024-02-03", "03.02.2024"),
    "month first": ORDERS.replace("2024-01-15", "1/15/2024 3:04 PM").replace("2024-02-03", "2/3/24"),
    "month names": ORDERS.replace("2024-01-15", "15-Jan-24").replace("2024-02-03", '"February 3, 2024"'),
    "compact and serial dates": ORDERS.replace("2024-01-15", "20240115").replace("2024-02-03", "45325"),
    "workbook": workbook([HEADER, *LINES]),
    "workbook at B4 of a later sheet": workbook([HEADER, *LINES], 3, 1, sheets_before=1),
    "workbook of mixed cells": workbook(
        [
            HEADER,
            (datetime(2024, 1, 15, 9), "L1", "0017", "13,0"),
            ("2024-01-15", "L1", "Tónica", "4"),
            (45325, "L2", 17, 1200),
        ]
    ),
    "Parquet": parquet(pl.DataFrame(LINES, HEADER, orient="row").cast({"date": pl.Datetime, "cases": pl.Float64})),
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_forms_of_one_table_read_the_same(form):
    assert read(orders=SAME_AS_CLEAN[form]).orders.rows() == LINES


def test_recognised_headers_are_shown():
    _, notices = read_with_notices(orders=SAME_AS_CLEAN["other headers"])
    assert "'Fecha' as date, 'Order No.' as order_id, 'ITEM NUMBER' as sku, 'Qty' as cases" in notices


def test_site_toml_maps_any_header_and_settles_two_candidates():
    orders = "date,order_id,sku,Qty,Cases\n2024-01-15,L1,17,24,2\n"
    with pytest.raises(InputError, match="'Qty', 'Cases' could each be the column \"cases\""):
        read(orders=orders)
    assert read(orders=orders, toml='[input.columns.orders]\ncases = "Cases"').orders["cases"].to_list() == [2]
    assert read(orders=ORDERS.replace("sku", "Ref"), toml='[input.columns.orders]\nsku = "Ref"').orders.rows() == LINES


def test_decimal_commas_are_told_from_the_whole_file():
    skus = "sku;case_weight_kg;cases_per_pallet\n0017;1,5;1.200\n17;1.234,5;6\nTónica;2,250;6\n"
    assert read(skus=skus).skus["case_weight_kg", "cases_per_pallet"].rows() == [(1.5, 1200), (1234.5, 6), (2.25, 6)]


@pytest.mark.parametrize(("mark", "cases"), [(",", 1200), (".", pytest.approx(1.2))])
def test_a_number_that_reads_both_ways_needs_the_setting(mark, cases):
    orders = "date;order_id;sku;cases\n2024-01-15;L1;17;1.200\n"
    with pytest.raises(InputError, match=r"(?s)row 2: cases '1.200'.*input.decimal="):
        read(orders=orders)
    skus = "sku,cases_per_pallet\n17,5\n"
    assert read(orders=orders, skus=skus, toml=f'[input]\ndecimal = "{mark}"').orders["cases"].to_list() == [cases]


@pytest.mark.parametrize(("order", "day"), [("dmy", date(2024, 2, 1)), ("mdy", date(2024, 1, 2))])
def test_dates_that_all_read_both_ways_need_the_setting(order, day):
    orders = "date,order_id,sku,cases\n01/02/2024,L1,17,1\n"
    with pytest.raises(InputError, match=r"(?s)row 2: date '01/02/2024'.*date_order=dmy"):
        read(orders=orders)
    assert read(orders=orders, toml=f'[input]\ndate_order = "{order}"').orders["date"].to_list() == [day]


def test_short_years_that_may_come_first_need_the_setting():
    orders = ORDERS.replace("2024-", "24-")
    with pytest.raises(InputError, match=r"(?s)row 2: date '24-01-15' could be 2015-01-24 or 2024-01-15.*=ymd.*=dmy$"):
        read(orders=orders)
    assert read(orders=orders, toml='[input]\ndate_order = "ymd"').orders.rows() == LINES


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ('"a ""b"", c"', 'a "b", c'),
        ('12" tall', '12" tall'),
        ('"a\nb"', "a\nb"),
        ('""', ""),
        (' "12"" , tall" ', '12" , tall'),
    ],
)
def test_quotes_mean_what_they_do_in_a_spreadsheet(written, meant):
    skus = f'sku,description,cases_per_pallet\n0017,{written},5\n17,{written},6\n"Tónica",x,7\n'
    assert read(skus=skus).skus["description", "cases_per_pallet"].rows() == [(meant, 5), (meant, 6), ("x", 7)]


def test_date_cells_and_text_dates_may_mix_where_they_fit_together():
    orders = workbook([HEADER, (date(2024, 1, 5), "L1", "17", 1), ("15/01/2024", "L2", "17", 1)])
    assert read(orders=orders).orders["date"].to_list() == [date(2024, 1, 5), date(2024, 1, 15)]


@pytest.mark.parametrize(
    "written",
    [
        "Thu 15/02/2024",
        "Thursday, February 15th, 2024",
        "15/02/2024 08h05",
        "15.02.2024 8.05",
        "2024-02-15-08.05.38",
        "15.02.2024 г.",
        "15 févr. 2024",
        "15 de febrero de 2024",
    ],
)
def test_a_date_may_have_a_weekday_a_foreign_month_or_another_kind_of_time(written):
    orders = f"date;order_id;sku;cases\n{written};L1;17;1\n"
    assert read(orders=orders).orders["date"].to_list() == [date(2024, 2, 15)]


def test_ids_stay_text():
    assert read().skus["sku"].to_list() == ["0017", "17", "90.750", "Tónica"]


@pytest.mark.parametrize(("ordered", "listed"), [("017", "17"), ("90.75", "90.750"), ("TÓNICA", "Tónica")])
def test_an_id_that_a_spreadsheet_changed_is_pointed_out(ordered, listed):
    _, notices = read_with_notices(orders=ORDERS + f"2024-01-15,L1,{ordered},1\n")
    assert f"is the cause: '{ordered}' for '{listed}'" in notices


def test_eaches_go_through_the_pack_size():
    orders = (
        "date,order_id,sku,qty,UOM\n2024-01-15,L1,17,24,EA\n2024-01-15,L1,0017,24,case\n2024-01-15,L2,17,13,bottles\n"
    )
    assert read(orders=orders).orders["cases"].to_list() == pytest.approx([2, 24, 13 / 12])
    assert read(orders="date,order_id,sku,Bottles\n2024-01-15,L1,17,36\n").orders["cases"].to_list() == [3]
    with pytest.raises(InputError, match=r"row 2: UOM is 'litre'. That unit is unknown"):
        read(orders=orders.replace("EA", "litre"))
    with pytest.raises(InputError, match=r"row 2: sku is '17'.*units_per_case"):
        read(orders=orders, skus=SKUS.replace("Pack", "Colour"))


def test_returns_zeros_and_blanks_are_left_out_and_counted():
    extra = "2024-01-15,L1,17,10\n2024-01-15,L1,17,-9\n2024-01-15,L1,17,3-\n2024-01-15,L1,17,0\n2024-01-15,L1,17,\n"
    inputs, notices = read_with_notices(orders=ORDERS + extra)
    assert inputs.orders.rows() == [*LINES, (date(2024, 1, 15), "L1", "17", 10)]
    assert "2 returns and 1 order line of zero cases" in notices
    assert "1 without cases" in notices


def test_a_line_that_mirrors_one_of_its_sku_and_day_cancels_it():
    extra = [("15", "A", 8), ("15", "B", 8), ("15", "A", -8), ("15", "C", 800), ("15", "C1", -800), ("16", "D", -8)]
    inputs, notices = read_with_notices(orders=ORDERS + "".join(f"2024-01-{d},{o},17,{n}\n" for d, o, n in extra))
    assert inputs.orders.rows() == [*LINES, (date(2024, 1, 15), "B", "17", 8)]
    assert (
        "2 order lines that were reversed on the same day or in the same order, of 17" in notices
        and "1 return and" in notices
    )


def test_a_replaced_sku_that_has_left_the_master_counts_as_its_successor():
    skus = "sku,cases_per_pallet,replaces,expected_cases_per_day\nnew,10,0017|Tónica|typo,2.5\n17,20,,\n"
    inputs, notices = read_with_notices(skus=skus)
    assert inputs.orders["sku"].to_list() == ["new", "new", "17"]
    assert inputs.skus["expected_cases_per_day"].to_list() == [None, 2.5]
    assert "neither the master nor the orders: typo" in notices


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("a,1,b,\nb,1,a,", "row 2: replaces is 'b'. That leads back"),
        ("a,1,a,", "row 2: replaces is 'a'. That leads back"),
        ("a,1,17,\nb,1,17,", "row 3: replaces is '17'. Another SKU replaces it too"),
        ("a,1,,-3", "row 2: expected_cases_per_day is '-3'. Give a number from 0"),
    ],
)
def test_a_wrong_successor_or_expectation_names_its_row(rows, words):
    with pytest.raises(InputError, match=words):
        read(skus=f"sku,cases_per_pallet,replaces,expected_cases_per_day\n{rows}\n")


def test_overlapping_files_count_once_but_repeats_in_one_file_are_real():
    january = "date,order_id,sku,cases\n2024-01-15,L1,17,1\n2024-01-31,L2,17,2\n2024-01-31,L2,17,2\n"
    february = "date,order_id,sku,cases\n2024-01-31,L2,17,2\n2024-01-31,L2,17,2\n2024-02-01,L3,17,8\n"
    inputs, notices = read_with_notices(orders={"1.csv": january, "2.csv": february, "2 copy.csv": february})
    assert sorted(inputs.orders["cases"]) == [1, 2, 2, 8]
    assert "5 order lines of raw/orders/1.csv, raw/orders/2 copy.csv overlap" in notices


@pytest.mark.parametrize(("column", "blanked"), [("case_weight_kg", "17,,20"), ("cases_per_pallet", "17,6.2,")])
def test_a_blank_size_is_an_error_or_a_stated_default(column, blanked):
    skus = SKUS.replace("17,6.2,20", blanked)
    with pytest.raises(InputError, match=f"row 3: {column} is blank.*default_{column}"):
        read(skus=skus)
    inputs, notices = read_with_notices(skus=skus, toml=f"[input]\ndefault_{column} = 7")
    assert inputs.skus.filter(sku="17")[column].item() == 7
    assert f"{column} is blank for 17" in notices


def test_coordinates_come_from_aisles_in_natural_order_and_slot_numbers():
    locations = "location,aisle,side,slot\np,A1,L,1\nq,A10,L,2\nr,A2,R,3\n"
    inputs = read(locations=locations, warehouse="aisle_pitch_m = 3.5\nslot_width_m = 1.2")
    assert inputs.locations["location", "x_m", "y_m"].rows() == [("p", 0, 1.2), ("q", 7, 2.4), ("r", 3.5, 3.6)]


def test_missing_groups_are_derived_and_missing_weights_are_announced():
    assert read().skus["family", "subfamily"].rows() == [("all", s) for s in ("heavy", "light", "medium", "light")]
    assert "stackability is off" in read_with_notices(skus=SKUS.replace("case_weight_kg", "colour"))[1]


def test_a_totals_row_may_sum_columns_that_hold_names():
    assert read(locations=LOCATIONS + "Total,,,4,8,12\n").locations.height == 4


def test_families_that_differ_only_in_spelling_are_pointed_out():
    skus = "sku,family,cases_per_pallet\n17,water,5\n0017,Water.,5\nTónica,soda,5\n"
    assert "look alike: Water., water." in read_with_notices(skus=skus)[1]


def test_what_was_understood_includes_the_range_and_its_gaps():
    notices = read_with_notices()[1]
    assert "3 lines of 3 SKUs on 2 days, from 2024-01-15 to 2024-02-03" in notices
    assert "no orders: 2024-01-16 to 2024-02-02" in notices


ids = st.text("0017ñé ,;|\"'.-A", min_size=1, max_size=6).map(str.strip).filter(lambda text: text and text[0] != "'")


@given(
    lines=st.lists(
        st.tuples(
            st.dates(date(2023, 1, 1), date(2024, 12, 31)),
            ids,
            st.sampled_from(["0017", "17", "90.750", "Tónica"]),
            st.integers(1, 9999),
        )
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252", "xlsx"]),
    delimiter=st.sampled_from(",;\t|"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    dates=st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y %H:%M", "%d-%b-%y", "%Y%m%d"]),
    numbers=st.sampled_from(
        [str, "{:.1f}".format, "{:,.2f}".format, lambda n: f"{n:_.1f}".replace(".", ",").replace("_", ".")]
    ),
    order=st.permutations(range(4)),
    above=st.sampled_from([[], [["Export"], []]]),
    is_zipped=st.booleans(),
)
def test_any_table_survives_any_mix_of_forms(
    lines, encoding, delimiter, line_end, dates, numbers, order, above, is_zipped
):
    lines = [*lines, (date(2024, 1, 31), "L", "17", 1)]  # One date that settles day and month.
    rows = [
        ["Order Date", "ORDER #", "Item", "Qty"],
        *([day.strftime(dates), load, sku, numbers(cases)] for day, load, sku, cases in lines),
    ]
    rows = above + [[row[i] for i in order] for row in rows]
    csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator=line_end).writerows(rows)
    content = workbook(rows) if encoding == "xlsx" else text.getvalue().encode(encoding)
    assert read(orders=gzip.compress(content) if is_zipped else content).orders.rows() == lines
