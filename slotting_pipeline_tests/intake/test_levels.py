"""A layout's minimums and maximums, and the SKUs' shelf lives, as systems export them."""

import pytest

from slotting_pipeline.errors import InputError
from slotting_pipeline_tests.intake.small_files import read, read_with_notices

NO_PACKS = "sku,cases_per_pallet\n0017,10\n17,20\nTónica,30\n"


def levels(header, *rows, toml="", **tables):
    layout = "\n".join([f"location,sku,{header}", *rows]) + "\n"
    inputs, notices = read_with_notices(toml, current_layout=layout, **tables)
    return inputs.current_layout["min_cases", "max_cases"].rows(), notices


@pytest.mark.parametrize(
    "header",
    [
        "min_cases,max_cases",
        "Min. Qty.,Max. Qty.",
        "MINQTY,MAXQTY",
        "product_min_qty,product_max_qty",
        "min_quantity,target_quantity",
        "Mindestmenge,Höchstmenge",
        "Min (cases),Max (cases)",
    ],
)
def test_levels_are_read_under_the_headers_of_several_systems(header):
    found, notices = levels(header, "A1,17,2.5,8", "B1,0017,,4", "B2,Tónica,1,", skus=NO_PACKS)
    assert found == [(2.5, 8), (None, 4), (1, None)] and "name no unit" not in notices


@pytest.mark.parametrize(
    ("header", "cells", "toml"),
    [
        ("Min (pcs),Max (pcs)", "6,36", ""),
        ("Min Qty,Max Qty,Unit of Measure Code", "6,36,PCS", ""),
        ("MINQTY,MAXQTY,MINQTY_UOM_DSP,MAXQTY_UOM_DSP", "6,3,EA,CS", ""),
        ("Min Qty,Max Qty", "6,36", '[input]\nlevel_unit = "eaches"'),
        ("min_cases,max_cases", "0.5,3", '[input]\nlevel_unit = "eaches"'),
    ],
)
def test_pieces_become_their_part_of_a_case(header, cells, toml):
    found, notices = levels(header, f"A1,17,{cells}", toml=toml)
    assert found == [(0.5, 3)] and "name no unit" not in notices


@pytest.mark.parametrize(("unit", "expected"), [("cases", (6, 36)), ("eaches", (0.5, 3))])
def test_levels_without_a_unit_follow_the_orders_with_a_warning_where_that_matters(unit, expected):
    found, notices = levels("Min,Max", "A1,17,6,36", toml=f'[input]\nquantity_unit = "{unit}"')
    assert found == [expected] and f"name no unit, and are read as {unit}" in notices


def test_a_maximum_of_0_was_never_entered():
    found, notices = levels("min_cases,max_cases", "A1,17,0,0", "B1,0017,2,0", "B2,Tónica,0,5")
    assert found == [(None, None), (2, None), (0, 5)] and "2 rows have 0 as 'max_cases'" in notices


def test_lots_of_one_position_share_their_levels():
    assert levels("min_cases,max_cases", "A1,17,2,8", "A1,17,,")[0] == [(2, 8)]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["A1,17,9,8,cs"], r"current_layout.csv, row 2: Min is '9'. That is above its 'Max'. Lower the minimum"),
        (["A1,17,-1,8,cs"], r"row 2: Min is '-1'. Give a number from 0 to"),
        (["A1,17,1,lots,cs"], r"row 2: Max is 'lots'. Write a number"),
        (["A1,17,1,8,cs", "A1,17,1,9,cs"], r"row 3: Max is '9'. Another row gives this SKU another value"),
        (["A1,17,1,8,sleeve"], r"row 2: Min is '1'. Its unit 'sleeve' is unknown"),
    ],
)
def test_impossible_levels_are_refused(rows, words):
    with pytest.raises(InputError, match=words):
        levels("Min,Max,UoM", *rows)


def test_an_unknown_policy_is_refused():
    with pytest.raises(InputError, match=r"refill\.policy = 'kanban': it should be 'when_empty', 'min_max' or"):
        read(toml='[refill]\npolicy = "kanban"')


def test_a_shelf_life_must_be_in_days_and_0_means_none():
    def lives(header, *cells):
        rows = "".join(f"{sku},10,{cell}\n" for sku, cell in zip(["0017", "17", "Tónica"], cells, strict=True))
        return read(skus=f"sku,cases_per_pallet,{header}\n{rows}").skus["shelf_life_days"].to_list()

    assert lives("Shelf Life In Days", 7, 0, "") == [7, None, None]
    assert lives("Shelf life", 7, 0, "") == [None] * 3
    with pytest.raises(InputError, match="row 3: shelf_life_days is '-2'"):
        lives("shelf_life_days", 7, -2, "")
