"""What the unused columns of the SKU master give away: other warehouses, kits, and SKUs that have been dropped."""

import polars as pl

from slotting_pipeline.errors import listed
from slotting_pipeline.intake.forms.spellings import flag_value
from slotting_pipeline.intake.meanings import kinds_of_rows, questions
from slotting_pipeline.intake.meanings.file_column import FileColumn
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.meanings.value_meanings import unusable_rows
from slotting_pipeline.intake.words import value_words
from slotting_pipeline.journal import COLUMNS_CHECK


def judge_sku_columns(sheet: Sheet) -> None:
    """A SKU may also have a row for each of its bins or sizes."""
    codes = sheet.text("sku")
    for column in sheet.unused_columns():
        if codes.is_duplicated().any():
            kinds_of_rows.ask_about_warehouses(
                sheet, column, None if column.is_about("location", "variant", "sku") else codes
            )
        elif kinds_of_rows.names_warehouses(column):
            kinds_of_rows.doubt_if_unexplained(sheet, column)


def without_unstocked(skus: pl.DataFrame, sheet: Sheet, standing: pl.Series) -> pl.DataFrame:
    """Returns the master, in which kits and services are not active. What is `standing` in the layout is stocked."""
    codes = sheet.text("sku")
    is_absent = ~codes.is_in(standing.implode()) & codes.is_in(skus.filter("active")["sku"].implode())
    for column in sheet.unused_columns():
        if not column.splits_the_rows or column.is_filtered:
            continue
        if len(names := codes.filter(_unstocked_rows(column) & is_absent).sort()):
            skus = skus.with_columns(active=pl.col("active") & ~pl.col("sku").is_in(names.implode()))
            sheet.use(column)
            sheet.caution(
                f"by {column.header!r}, these SKUs are kits or others that are never stocked, and they "
                f"get no position: {listed(names)}. Their order lines count in no saving, so export a kit's parts as "
                f"lines of their own. {questions.leaving_out(column, [], 'they are stocked').as_advice}",
                COLUMNS_CHECK,
            )
        elif (rows := unusable_rows(column)) is not None and len(names := codes.filter(rows & is_absent).sort()):
            values = column.texts.filter(rows).fill_null("").unique().sort().to_list()
            what = f"these SKUs look dropped by {column.header!r}, and still get a position: {listed(names)}."
            questions.doubt(sheet, column, what, questions.leaving_out(column, values, "they are not stocked"))
    return skus


def _unstocked_rows(column: FileColumn) -> pl.Series:
    if column.is_flag and column.header in value_words("not_stocked"):
        values = [value for value in column.values if flag_value(value)]
    elif column.is_flag and column.is_about("stocked"):
        values = [value for value in column.values if not flag_value(value)]
    elif column.is_about("harmless"):
        values = []
    else:
        values = [value for value in column.values if value in value_words("not_stocked")]
    return column.texts.is_in(values).fill_null(False)
