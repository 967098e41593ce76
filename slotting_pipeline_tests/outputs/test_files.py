import zipfile
from dataclasses import replace

import fastexcel
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slotting_pipeline.intake.meanings import columns
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.csv_files import csv_bytes
from slotting_pipeline.settings import Input
from slotting_pipeline_tests.sites import read_output, write_site

MARKUP, FORMULA = "</script><b>x", "=1+1"


@given(st.lists(st.text("=+-@'\"a1, ", min_size=1).map(str.strip).filter(bool), min_size=1))
def test_no_csv_cell_starts_a_formula_and_each_reads_back_unchanged(texts):
    content = csv_bytes(pl.DataFrame({"location": "A1", "sku": texts}))
    assert not pl.read_csv(content, infer_schema=False)["sku"].str.contains(r"^[=+\-@]").any()
    assert Sheet(content, "file", columns.LAYOUT, Input(), Journal()).text("sku").to_list() == texts


@pytest.mark.slow
def test_users_text_stays_text_everywhere(slotting, tmp_path, inputs_in_use, request):
    renamed = pl.col("sku").replace({"000": FORMULA, "001": MARKUP})
    inputs = replace(
        inputs_in_use,
        skus=inputs_in_use.skus.with_columns(
            renamed,
            pl.col("family").replace({"a": MARKUP, "b": "'; DROP TABLE orders; --"}),
            description=pl.lit(FORMULA + MARKUP),
        ),
        orders=inputs_in_use.orders.with_columns(renamed),
        current_layout=inputs_in_use.current_layout.with_columns(renamed),
    )
    site = write_site(tmp_path / 'Almacén "1" o\'clock', inputs)
    slotting("run", "--site", site, "--period", "2024-04-01")
    slotting("export", "--site", site, "--period", "2024-04-01", "--format", "odoo")
    folder = site / "plans/2024-04-01"
    for path in [*folder.glob("*.csv"), *site.glob("exports/*/*.csv")]:
        assert f",{FORMULA}" not in path.read_text() and f"\n{FORMULA}" not in path.read_text()
    answer = slotting("evaluate", "--site", site, "--layout", folder / "layout.csv", "--period", "2024-04-01", "--json")
    assert '"unslotted_lines": 0' in answer.out
    with zipfile.ZipFile(folder / "plan.xlsx") as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
    assert FORMULA in fastexcel.read_excel(folder / "plan.xlsx").load_sheet("Layout").to_polars()["sku"]
    page = request.getfixturevalue("page")
    page.goto((folder / "report.html").as_uri())
    page.fill("#search", MARKUP)
    assert page.inner_text("#found").startswith(f"{MARKUP} {FORMULA}{MARKUP}")
    assert MARKUP in page.inner_text("#legend")
    assert FORMULA + MARKUP in page.inner_text("#sku-card h3")
    assert "x" not in page.locator("b").all_inner_texts()
    for name in ("moves.html", "labels.html"):
        page.goto((folder / name).as_uri())
        assert FORMULA + MARKUP in page.inner_text("main") and "x" not in page.locator("b").all_inner_texts()


def test_the_workbook_has_the_moves_to_tick_and_ids_as_text(planned_site):
    folder = planned_site / "plans/2024-01-01"
    book, moves = fastexcel.read_excel(folder / "plan.xlsx"), read_output(folder / "moves.csv")
    assert book.sheet_names == ["Summary", "Moves", "Layout", "Beam changes"]
    sheet = book.load_sheet("Moves").to_polars()
    assert sheet["done"].to_list() == ["☐"] * moves.height
    assert sheet["sku"].to_list() == moves["sku"].to_list() and sheet["sku"][0].startswith("0")
