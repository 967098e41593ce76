"""Tables as files that a WMS reads exactly, and that a spreadsheet opens safely."""

import io

import polars as pl
import xlsxwriter

from slotting_pipeline.errors import listed
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.wms.handover import Tables
from slotting_pipeline.outputs.workbook import write_text
from slotting_pipeline.spreadsheets import FORMULA_CHARACTER

_FORMULA = f"^{FORMULA_CHARACTER}"
_SIGNED_NUMBER = r"^[+-][0-9]+([.,][0-9]+)?$"
"""A spreadsheet takes it for a number, and runs nothing."""


def wms_files(tables: Tables, journal: Journal) -> dict[str, bytes]:
    """CSV cannot say that a text is no formula. So a table with such a text also gets a workbook, which can."""
    files = {}
    codes: set[str] = set()
    for name, table in tables.items():
        texts = pl.col(pl.String)
        looks_like_formula = texts.str.contains(_FORMULA) & ~texts.str.contains(_SIGNED_NUMBER)
        guarded = pl.when(looks_like_formula).then(texts.str.replace("^", "'")).otherwise(texts)
        files[f"{name}.csv"] = table.with_columns(guarded.name.keep()).write_csv().encode()
        if own := {code for column in table.select(pl.when(looks_like_formula).then(texts)) for code in column} - {
            None
        }:
            files[f"{name}.xlsx"] = _workbook_bytes(table)
            codes |= own
    if codes:
        journal.warn(
            f"A spreadsheet would run these codes as formulas: {listed(map(repr, sorted(codes)))}. In the CSV files "
            "they have an apostrophe in front, so your WMS would not know them. Where a file has an .xlsx beside it, "
            "import that, which has them as they are."
        )
    return files


def _workbook_bytes(table: pl.DataFrame) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        as_text = book.add_format({"num_format": "@"})
        for row, values in enumerate([table.columns, *table.rows()]):
            for column, value in enumerate(values):
                if isinstance(value, str):
                    write_text(sheet, row, column, value, as_text)
                elif value is not None:
                    sheet.write_number(row, column, value)
    return content.getvalue()
