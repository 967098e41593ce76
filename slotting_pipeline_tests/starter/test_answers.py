"""The screen of what was understood, its guesses, and the answers and flags of `init`."""

import re

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slotting_pipeline import api
from slotting_pipeline.errors import Answer, InputError
from slotting_pipeline.settings.assignments import parse_answer
from slotting_pipeline.settings.site_file import load_settings
from slotting_pipeline_tests.answering import offered
from slotting_pipeline_tests.intake.clean_site import LAYOUT, LOCATIONS, ORDERS, SKUS, with_column

UNNAMED = ORDERS.rename({"order_id": "F1", "sku": "F2"})
WITH_A_BARCODE = ORDERS.with_columns(F3="400" + pl.col("sku").str.slice(1) + "7")


def test_the_screen_has_each_role_with_its_column_values_and_a_fact(init):
    skus = SKUS.with_columns(description="Soap " + pl.col("sku"))
    out = init(orders=UNNAMED, skus=skus, locations=LOCATIONS, current_layout=LAYOUT).out
    busiest, lines = ORDERS["sku"].value_counts().sort("count", "sku", descending=[True, False]).row(0)
    assert re.search(r"order_id +F1 \(guessed\) +SO100, SO101, SO102\s+60 orders, typically of 3 lines", out)
    assert f"24 SKUs; the busiest is {busiest} Soap {busiest}, in {lines} lines" in out
    assert re.search(r"cases +cases +[\d,\s]+a typical line has \d cases, or \d% of a pallet", out)
    assert "30 to pick from, in 3 aisles, typically 4 m deep" in out


def test_a_guess_is_a_warning_in_check_the_run_and_the_report_until_it_is_accepted(init, slotting, tmp_path):
    init("--set", "search.effort=0", orders=UNNAMED)
    warning = "Guessed, and not yet confirmed: order_id is 'F1' in the orders; sku is 'F2'"
    assert (
        warning in slotting("check", "--site", tmp_path).out
        and "partly guessed" in slotting("run", "--site", tmp_path).out
    )
    top, _, rest = (tmp_path / "plans/2024-04-01/report.html").read_text().partition("</header>")
    assert "partly guessed" in top and "Guessed, and not yet" in rest
    init("--accept")
    assert "uessed" not in slotting("check", "--site", tmp_path).out
    assert load_settings(tmp_path).input.columns["orders"] == {"order_id": "F1", "sku": "F2"}


def test_a_guess_that_was_edited_by_hand_is_settled(init, tmp_path):
    init(orders=UNNAMED.with_columns(F3="F1"))
    path = tmp_path / "site.toml"
    path.write_text(path.read_text().replace('\norder_id = "F1"', '\norder_id = "F3"'))
    assert list(load_settings(tmp_path).input.open_guesses) == ["columns.orders.sku"]


def test_another_column_makes_the_written_files_anew_and_keeps_the_users_lines(init, tmp_path):
    init(orders=WITH_A_BARCODE, settings="# From the ERP\n[cost]\nwage_usd = 3000  # with overtime\n")
    init("--set", "input.columns.orders.sku=F3")
    site = api.load_site(tmp_path)
    assert set(site.skus["sku"]) == set(site.orders["sku"]) == set(WITH_A_BARCODE["F3"])
    text = (tmp_path / "site.toml").read_text()
    assert "# From the ERP\n" in text and "wage_usd = 3000  # with overtime" in text


def test_a_file_that_the_user_edited_is_never_made_anew(init, tmp_path):
    init(orders=ORDERS)
    path = tmp_path / "raw/skus.csv"
    path.write_text(edited := path.read_text().replace(",60,", ",48,"))
    init("--set", "input.max_unusable_share=0.1")
    assert path.read_text() == edited and load_settings(tmp_path).input.max_unusable_share == 0.1


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("input.columns.orders.sku=Nothing", "raw/orders.csv has no column 'Nothing'"),
        ("input.quantity_unit=litres", "input.quantity_unit = 'litres': it should be 'cases' or 'eaches'"),
        ("cost.speed=3", "Did you mean cost.speed_km_h?"),
        ("picking.cart_kg=200", "cart_kg is for carts"),
        ("input.only", "give a setting and its value"),
    ],
)
def test_a_wrong_answer_leaves_the_site_as_it_was(init, tmp_path, assignment, message):
    init(orders=ORDERS)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert message in init("--set", assignment, expect=2).err
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_a_wrong_column_for_a_site_of_the_users_own_files_is_not_kept(init, tmp_path):
    init(orders=ORDERS, skus=SKUS.with_columns(F7=1), locations=LOCATIONS)
    (tmp_path / ".init.json").unlink()
    before = (tmp_path / "site.toml").read_text()
    assert "is a duplicate" in init("--set", "input.columns.skus.sku=F7", expect=2).err
    assert (tmp_path / "site.toml").read_text() == before


def test_an_answer_replaces_a_line_that_is_there(init, tmp_path):
    init(orders=ORDERS.rename({"cases": "Qty"}).with_columns(F7=pl.col("Qty") * 2))
    init("--set", "input.columns.orders.cases=F7")
    assert api.load_site(tmp_path).orders["cases"].sum() == 2 * ORDERS["cases"].sum()


def test_a_newer_file_with_other_headers_is_understood_by_another_init(init, tmp_path):
    init(orders=ORDERS)
    init(skus=SKUS.rename({"sku": "F9"}))
    assert api.load_site(tmp_path).skus["case_weight_kg"].to_list() == [5] * 24


TEXTS = st.text(st.characters(exclude_categories=["Cs", "Cc"]), min_size=1, max_size=8)
AWKWARD = st.sampled_from(["none", "true", "1.5", "a=b", "a.b", "'", '"', "$(x)", "[1]", " a", "2024-01-01", "inf"])


@given(TEXTS | AWKWARD, TEXTS | AWKWARD)
def test_a_printed_command_gives_just_its_answer(header, value):
    for answer in (Answer("", "input.only", header, [value]), Answer("", "input.columns.orders", "sku", header)):
        printed = f"Answer with one of these commands:\n    {answer.command}"
        assert parse_answer(offered(printed)[0][0]) == answer


@pytest.mark.parametrize(
    ("assignment", "value"),
    [
        ("input.only.Whse No.=01", ["01"]),
        ("input.only.Site=7", ["7"]),
        ("input.columns.orders.sku=2024", "2024"),
        ("input.columns.orders.order_id=None", ""),
        ("input.without.Status=none", []),
        ("warehouse.pick_levels=2", [2]),
        ("notify.smtp_security=none", "none"),
    ],
)
def test_a_value_needs_neither_quotes_nor_brackets(assignment, value):
    assert parse_answer(assignment).value == value


def test_a_value_that_suits_no_reading_is_refused():
    with pytest.raises(InputError, match=r"--set: search.seed = 'x'"):
        parse_answer("search.seed=x")


def test_shelves_are_obeyed_where_there_is_a_location_list(init, tmp_path):
    skus = SKUS.with_columns(case_volume_l=2)
    init("--shelves", orders=ORDERS, skus=skus, locations=LOCATIONS, settings="[picking]\npickers = 2\n")
    assert (
        set(api.load_site(tmp_path).locations["kind"]) == {"shelf"} and load_settings(tmp_path).picking.method == "cart"
    )


@pytest.mark.parametrize(
    ("flags", "locations"),
    [
        (["--shelves"], LOCATIONS.with_columns(kind=pl.lit("rack"))),
        (["--pallets"], LOCATIONS.with_columns(kind=pl.lit("shelf"), volume_l=50)),
        (["--aisles", 3], LOCATIONS),
        (["--slot-width", 1], LOCATIONS),
    ],
)
def test_a_flag_that_cannot_be_obeyed_is_refused_and_forgotten(init, flags, locations):
    assert f"{flags[0]} cannot be obeyed" in init(*flags, orders=ORDERS, locations=locations, expect=2).err
    init()


def test_a_flag_outlasts_a_question_and_a_later_flag_makes_the_building_anew(init, tmp_path):
    error = init("--aisles", 7, orders=with_column(ORDERS, "Warehouse", "North", "South", every=90), expect=2).err
    init("--set", offered(error)[0][0])
    assert api.load_site(tmp_path).locations["aisle"].n_unique() == 7
    init("--shelves")
    locations = api.load_site(tmp_path).locations
    assert locations["aisle"].n_unique() == 7 and set(locations["kind"]) == {"shelf"}
