"""The sheets of a workbook as text, with what fastexcel alone would read as blanks."""

import io
import posixpath
import re
import zipfile
import zlib
from typing import NamedTuple
from xml.etree import ElementTree

import fastexcel
import polars as pl

from slotting_pipeline.errors import InputError, listed
from slotting_pipeline.intake import limits

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula whose result the file does not hold."""
_ERROR_TYPE = re.compile(rb'(<(?:\w+:)?c [^>]*\bt=")e"')
_BARE_FORMULA = re.compile(rb'<c (r="\w+")(?![^>]*t="str")[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})"')
_DAMAGE = (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError,
           RuntimeError, OSError, KeyError, ElementTree.ParseError)  # fmt: skip


class Merged(NamedTuple):
    """A range of merged cells. Rows count from 1, and places are those of the sheet's `cells`."""

    rows: range
    places: range


class Worksheet(NamedTuple):
    cells: pl.DataFrame
    """From row 1, and from the first column in use."""
    first_column: int
    """Counted from 0."""
    merged: list[Merged]


def worksheets(file: str, content: bytes, chosen: str | None) -> dict[str, Worksheet]:
    """Returns the `chosen` sheet, or all. Error cells hold their text, such as `#REF!`."""
    try:
        content, merged = _prepared(file, content) if content.startswith(b"PK") else (content, {})
        book = fastexcel.read_excel(content)
        if chosen is not None and chosen not in book.sheet_names:
            raise InputError(f"{file} has no sheet {chosen!r}. Set input.sheets to one of {listed(book.sheet_names)}.")
        sheets = {}
        for name in [chosen] if chosen else book.sheet_names:
            sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            first = sheet.selected_columns[0].absolute_index if sheet.selected_columns else 0
            own = [Merged(rows, range(at.start - first, at.stop - first)) for rows, at in merged.get(name, [])]
            sheets[name] = Worksheet(sheet.to_polars(), first, own)
        return sheets
    except _DAMAGE:
        raise InputError(
            f"{file}, row 1: the workbook is cut off, damaged or locked with a password. Save it again as xlsx."
        ) from None


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters)))


def _prepared(file: str, content: bytes) -> tuple[bytes, dict[str, list[Merged]]]:
    """The workbook with its error cells turned into text, and the merged ranges by sheet."""
    merged = {}
    changed = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.require_at_most(file, size, limits.UNPACKED_BYTES, "bytes when unpacked")
        for name, path in _sheet_paths(archive).items():
            xml = archive.read(path)
            _require_modest_sheet(file, xml)
            merged[name] = [
                Merged(range(int(top), int(bottom) + 1), range(_column_number(left) - 1, _column_number(right)))
                for left, top, right, bottom in _MERGED.findall(xml)
            ]
            as_text = _ERROR_TYPE.sub(rb'\1str"', xml) if b't="e"' in xml else xml
            if b"<f" in xml:
                as_text = _BARE_FORMULA.sub(rb'<c \1 t="str"><v>' + UNCALCULATED.encode() + b"</v></c>", as_text)
            if as_text != xml:
                changed[path] = as_text
        if not changed:
            return content, merged
        with zipfile.ZipFile(rewritten := io.BytesIO(), "w") as copy:
            for path in dict.fromkeys(archive.namelist()):
                copy.writestr(path, changed.get(path) or archive.read(path))
    return rewritten.getvalue(), merged


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    """By name. None in the zipped formats other than xlsx."""
    paths = {path.lower(): path for path in archive.namelist()}
    if "xl/workbook.xml" not in paths:
        return {}
    links = ElementTree.fromstring(archive.read(paths["xl/_rels/workbook.xml.rels"]))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:].lower() for link in links}
    return {
        sheet.get("name", ""): paths[targets[value]]
        for sheet in ElementTree.fromstring(archive.read(paths["xl/workbook.xml"])).iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and targets.get(value) in paths
    }


def _require_modest_sheet(file: str, xml: bytes) -> None:
    """One far cell makes the reader allocate the whole rectangle up to it."""
    width = max(map(_column_number, set(re.findall(rb'<c r="([A-Z]{1,3})', xml))), default=1)
    height = max(map(int, re.findall(rb'<row r="(\d{1,9})', xml)), default=0)
    limits.require_at_most(file, width * height, limits.SHEET_CELLS, "cells in the used part of a sheet")
