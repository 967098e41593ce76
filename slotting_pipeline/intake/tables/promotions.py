"""raw/promotions: changes of a SKU's demand between two dates."""

import polars as pl

from slotting_pipeline.intake.meanings.dates import read_dates
from slotting_pipeline.intake.meanings.numbers import read_columns
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.tables.skus.codes import near_misses, sku_codes
from slotting_pipeline.schemas.inputs import Promotions


def read_promotions(sheet: Sheet, skus: pl.DataFrame) -> pl.DataFrame:
    sheet.filled("sku")
    codes = sku_codes(sheet, skus)
    is_unknown = ~codes.is_in(skus["sku"].implode()).fill_null(True)
    hint = near_misses(codes.filter(is_unknown), skus["sku"])
    sheet.reject(is_unknown, "sku", f"The SKU list lacks it. Add it there, or delete the row.{hint}")
    for column in ("first_date", "last_date"):
        sheet.reject(sheet.is_blank(column), column, "Give the promotion's first and last day.")
    first, last = (read_dates(sheet, column) for column in ("first_date", "last_date"))
    why = "The promotion would end before it begins. Give a date on or after its first_date."
    sheet.reject((last < first).fill_null(False), "last_date", why)
    demand = read_columns(sheet, ["factor", "cases_per_day"])
    why = "Give either a factor, such as 3 for three times the usual demand, or cases_per_day, but not both."
    sheet.reject(sheet.is_blank("factor") == sheet.is_blank("cases_per_day"), "factor", why)
    sheet.problems.raise_if_any()
    promotions = Promotions.conform(demand.with_columns(codes, first, last))
    why = "Another promotion of this SKU is still on that day. Join the two rows, or change their dates."
    sheet.reject(_begins_during_another(promotions), "first_date", why)
    sheet.problems.raise_if_any()
    sheet.tell_how_it_was_read()
    return promotions.sort("sku", "first_date")


def _begins_during_another(promotions: pl.DataFrame) -> pl.Series:
    latest_end = pl.col("last_date").cum_max().shift().over("sku", order_by="first_date")
    return promotions.select((pl.col("first_date") <= latest_end).fill_null(False)).to_series()
