"""Codes that differ only in letter case, or in what a spreadsheet drops."""

import re

import polars as pl

from slotting_pipeline.errors import listed, set_command
from slotting_pipeline.intake.meanings.sheet import Sheet

_IGNORE_CASE = set_command("input", "ignore_sku_case", True)


def case_twins(codes: pl.Series) -> pl.Series:
    """Returns those that another equals but for letter case, next to each other."""
    twins = codes.filter(codes.str.to_lowercase().is_duplicated())
    return twins.to_frame("sku").sort(pl.col("sku").str.to_lowercase(), "sku").to_series()


def without_case_twins(skus: pl.DataFrame, sheet: Sheet) -> pl.DataFrame:
    """Returns the master. With `ignore_sku_case`, of twins it keeps the one whose capitals come first."""
    if not len(twins := case_twins(skus["sku"])):
        return skus
    if not sheet.options.ignore_sku_case:
        sheet.warn(f"these differ only in letter case: {listed(twins)}. To join them, run `{_IGNORE_CASE}`.")
        return skus
    sheet.note(f"joined codes that differ only in letter case, by the row of the first: {listed(twins)}.")
    return skus.sort("sku").filter(pl.col("sku").str.to_lowercase().is_first_distinct())


def sku_codes(sheet: Sheet, master: pl.DataFrame | None) -> pl.Series:
    """Returns the column `sku`. With `ignore_sku_case`, it has the letter case of the master."""
    codes = sheet.text("sku")
    if master is None or not sheet.options.ignore_sku_case:
        return codes
    return codes.str.to_lowercase().replace_strict(master["sku"].str.to_lowercase(), master["sku"], default=codes)


def near_misses(unknown: pl.Series, known: pl.Series) -> str:
    """Says so where ids differ only in the ways that spreadsheets change them."""

    def loose(sku: str) -> str:
        return re.sub(r"(?<=\d)[.,]0*$|(?<=[.,]\d)0+$|(?<=[.,]\d\d)0+$", "", sku.casefold().lstrip("0"))

    spelled = {loose(sku): sku for sku in known}
    pairs = [f"{sku!r} for {spelled[loose(sku)]!r}" for sku in unknown.unique().sort() if loose(sku) in spelled]
    if not pairs:
        return ""
    remedy = f"Export ids as text, or run `{_IGNORE_CASE}`."
    return f" It looks like lost zeros or letter case is the cause: {listed(pairs)}. {remedy}"
