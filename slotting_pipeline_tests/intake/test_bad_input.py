"""Bad input is named by file, row and value, and never gets through."""

import gzip
import io
import re
from contextlib import suppress
from datetime import date

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slotting_pipeline.errors import InputError
from slotting_pipeline.intake import limits
from slotting_pipeline.intake.forms import grid
from slotting_pipeline.schemas.inputs import Locations, Orders, Skus
from slotting_pipeline_tests.intake.small_files import LOCATIONS, ORDERS, SKUS, read, read_with_notices
from slotting_pipeline_tests.intake.test_file_forms import HEADER, SAME_AS_CLEAN, workbook

BAD = [
    ({"skus": None}, "raw/skus.csv is missing"),
    ({"orders": ""}, "raw/orders.csv is empty"),
    ({"orders": "date,order_id,sku,cases\n"}, "no usable order lines"),
    ({"orders": ORDERS.replace("cases", "weight")}, 'raw/orders.csv: the column "cases" is missing'),
    ({"orders": ORDERS + "\n2024-01-15,L1,17,1,5\n"}, "raw/orders.csv, row 6: 5 fields, but the header has 4"),
    ({"orders": ORDERS.replace(",13\n", ",13,5\n")}, "raw/orders.csv, row 2: 5 fields"),
    ({"orders": ORDERS + '2024-01-15,"L1,17,1\n2024-01-15,L1,17,1\n'}, "row 5: a quoted value does not end"),
    ({"orders": ORDERS.encode() + "2024-01-15,L1,Tónica,1\n".encode("cp1252")}, "row 5: this row is not UTF-8"),
    ({"orders": gzip.compress(ORDERS.encode())[:-6]}, "raw/orders.csv, row 5: the gzip file is cut off"),
    ({"orders": SAME_AS_CLEAN["workbook"][:-40]}, "raw/orders.csv, row 1: the workbook is cut off"),
    ({"orders": SAME_AS_CLEAN["Parquet"][:-40]}, "the Parquet file is cut off"),
    ({"orders": workbook([["date"]], 900_000, 9000)}, "more than 50,000,000 cells"),
    ({"orders": ORDERS + "2024-01-15,L1,17,a few\n"}, "row 5: cases is 'a few'"),
    ({"orders": ORDERS + "2024-01-15,L1,17,1000000000000\n"}, "row 5: cases is '1000000000000'"),
    ({"orders": ORDERS + "2024-01-15,L1,17,1e999\n"}, "row 5: cases is '1e999'"),
    ({"orders": ORDERS + "9999-12-31,L1,17,1\n"}, "row 5: date is '9999-12-31'"),
    ({"orders": ORDERS + "2024-02-30,L1,17,1\n"}, "row 5: date is '2024-02-30'"),
    ({"orders": ORDERS + "2080-01-01,L1,17,1\n"}, "over the limit of 30 years"),
    ({"orders": ORDERS.replace("L2", "4.50001E+11")}, "row 4: order_id is '4.50001E+11'. A spreadsheet has rounded"),
    ({"skus": SKUS + '"7,80212E+12",1,1,1\n'}, "row 6: sku is '7,80212E+12'. A spreadsheet has rounded"),
    (
        {"orders": workbook([HEADER, (date(2024, 5, 1), "L1", "17", 1), ("15/01/2024", "L2", "17", 1)])},
        "row 2: date '2024-05-01 00:00:00' may have day and month swapped",
    ),
    ({"orders": ORDERS + "2024-01-15,L1,who,1\n" * 3}, "3 of 6 order lines are unusable"),
    ({"skus": SKUS + "17,1,1,1\n"}, "raw/skus.csv, row 6: sku is '17'. It is a duplicate"),
    ({"skus": SKUS.replace("6.2,20", "6.2,0")}, "raw/skus.csv, row 3: cases_per_pallet is '0'"),
    ({"skus": SKUS.replace("6.2,20", "6.2,2.5")}, "Give a whole number"),
    ({"skus": "sku,cases_per_pallet,active\n17,5,perhaps\n"}, "row 2: active is 'perhaps'"),
    ({"skus": "sku,cases_per_pallet,pinned_location\n17,5,Z9\n"}, "row 2: pinned_location is 'Z9'"),
    ({"locations": LOCATIONS + "A3,A,L,2,1,6\n"}, "row 6: x_m is '1'. The rest of its aisle has another"),
    ({"locations": LOCATIONS.replace("x_m", "east")}, "x_m missing"),
    ({"warehouse": 'floor_families = ["gin"]'}, "floor_families names 'gin'"),
    ({"current_layout": "location,sku\nZ9,17\n"}, "raw/current_layout.csv, row 2: location is 'Z9'"),
    ({"current_layout": "location,sku,division\nA1,17,2\nA2,0017,3\n"}, "a bay is divided whole"),
]


@pytest.mark.parametrize(("files", "words"), BAD, ids=[words for _, words in BAD])
def test_a_problem_is_named(files, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(**files)


def test_a_location_list_without_any_code_is_refused():
    with pytest.raises(InputError, match="row 2: location is blank"):
        read(locations="location,side\n,L\n")


def test_all_problems_come_in_one_list():
    with pytest.raises(InputError) as caught:
        read(
            toml="[space]\ncover = 1",
            skus=SKUS.replace(",20,12", ",0,12"),
            locations=None,
            orders=ORDERS + "soon,L,17,1\n",
        )
    assert [problem.split(":")[0].split(" is")[0] for problem in caught.value.problems] == [
        "site.toml",
        "raw/locations.csv",
        "raw/skus.csv, row 3",
        "raw/orders.csv, row 5",
    ]


def test_unknown_skus_are_counted_and_listed_but_not_fatal():
    inputs, notices = read_with_notices(
        orders=ORDERS + "2024-01-15,L1,who,1\n", current_layout="location,sku\nA1,what\n"
    )
    assert inputs.orders.height == 3
    assert "1 order line of SKUs that are not in the master: who" in notices
    assert "left where they stand: what" in notices


def test_a_current_layout_without_skus_is_pointed_out():
    assert "names no SKU" in read_with_notices(current_layout="location,sku\n")[1]


def test_a_file_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    with pytest.raises(InputError, match="more than 10,000 bytes when unpacked"):
        read(orders=gzip.compress(ORDERS.encode() * 1000))


@settings(max_examples=150)
@given(
    table=st.sampled_from([("orders", ORDERS), ("skus", SKUS), ("locations", LOCATIONS)]),
    edits=st.lists(
        st.tuples(
            st.integers(0, 110), st.integers(0, 4), st.binary(max_size=3) | st.sampled_from([b'"', b",", b"\n", b"-"])
        ),
        max_size=4,
    ),
)
@pytest.mark.slow
def test_damaged_files_give_valid_tables_or_an_input_error(table, edits):
    name, content = table[0], table[1].encode()
    for at, length, replacement in edits:
        content = content[:at] + replacement + content[at + length :]
    with suppress(InputError):
        inputs = read(**{name: content})
        orders = inputs.orders.with_columns(tour_id=pl.lit(None, pl.String), wave_id=pl.lit(None, pl.String))
        for schema, frame in ((Orders, orders), (Skus, inputs.skus), (Locations, inputs.locations)):
            assert schema.validate(frame).height


@settings(max_examples=300)
@given(
    rows=st.lists(st.lists(st.sampled_from(["a", " ", '"', '""', '"a,"', '"a"', ",", ","])).map("".join), max_size=3)
)
def test_the_fast_reader_agrees_with_the_careful_one(rows):
    def cells():
        try:
            found = grid.read_grid(
                "file", "\n".join(["x,y,z", *rows]).encode(), lambda row: "x" in row, None, None, None
            )
        except InputError as error:
            return str(error)
        return found.cells.select("row", pl.exclude("row").str.strip_chars().fill_null("")).rows()

    fast = cells()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(grid, "_regular_rows", lambda *_: None)
        assert fast == cells()


def test_a_parquet_file_whose_text_is_damaged_is_refused():
    content = io.BytesIO()
    pl.read_csv(ORDERS.encode(), infer_schema=False).write_parquet(content, compression="uncompressed")
    with pytest.raises(InputError, match="the Parquet file is cut off or damaged"):
        read(orders=content.getvalue().replace(b"0017", b"00\xff\xff"))
