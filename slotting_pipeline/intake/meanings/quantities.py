"""Quantities in any unit, as cases."""

import polars as pl

from slotting_pipeline.intake.forms.quantity_units import QuantityUnit
from slotting_pipeline.intake.meanings.sheet import Sheet

SIZE_COLUMNS = {"each": "units_per_case", "layer": "cases_per_layer", "pallet": "cases_per_pallet"}
"""The column of the master that turns each unit into cases."""
Units = dict[QuantityUnit, pl.Series]
"""Each unit in use, and whether each row has it."""


def in_cases(
    sheet: Sheet, values: pl.Series, units: Units, codes: pl.Series, skus: pl.DataFrame, blamed: str
) -> pl.Series:
    """`codes` are the rows' SKUs. A SKU that lacks the size that is needed is a problem in the column `blamed`."""
    cases = values
    for unit, has_it in units.items():
        if column := SIZE_COLUMNS.get(unit.base):
            size = codes.replace_strict(skus["sku"], skus[column], default=1)
            remedy = ", or set input.default_units_per_case" * (unit.base == "each")
            plural = "eaches" if unit.base == "each" else f"{unit.base}s"
            why = f"It is counted in {plural}. Give the SKU's {column} in the master{remedy}."
            sheet.reject(has_it & values.is_not_null() & size.is_null(), blamed, why)
            cases = (values * unit.multiple / size if unit.base == "each" else values * size).zip_with(has_it, cases)
    return cases
