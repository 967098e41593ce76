"""New figures in a plan.xlsx that people have typed into."""

import io
import re
import warnings
from collections.abc import Sequence
from typing import Any

import openpyxl


def with_summary(workbook: bytes, rows: list[Sequence[Any]]) -> bytes:
    """Returns the workbook with the values of these Summary rows, each found by its first cell. All else stays.

    A workbook that cannot be read, such as one with a password, is returned as it is.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(workbook), rich_text=True)
        sheet = book["Summary"]
    except Exception:  # The library raises whatever its parsers do.
        return workbook
    found = {_key(str(cell.value)): cell.row for cell in reversed(sheet["A"]) if cell.value}
    for values in filter(None, rows):
        row = found.get(_key(values[0])) or sheet.max_row + 1
        for column, value in enumerate(values, 1):
            sheet.cell(row, column).value = value
    book.save(content := io.BytesIO())
    return content.getvalue()


def _key(label: str) -> str:
    """Without the basis, the currency or the unit of distance, which a renewal may change."""
    return "Measured on" if label.startswith("Measured on") else re.sub(r", (km|mi|[A-Z]{3})$", "", label)
