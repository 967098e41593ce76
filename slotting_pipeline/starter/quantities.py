"""Whether an order export counts pieces or cases."""

import polars as pl

from slotting_pipeline.errors import Question
from slotting_pipeline.settings.editing import SettingsFile
from slotting_pipeline.starter.order_export import OrderExport
from slotting_pipeline.starter.sku_list import CASES_PER_PALLET


def is_in_pieces(export: OrderExport, sizes: pl.DataFrame | None) -> bool:
    """Lines in eaches that make whole cases are still picked by the case. A shop's prices are those of pieces."""
    lines = export.lines
    if export.names_no_unit:
        return export.has_prices and "cases_per_pallet" not in lines.columns and sizes is None
    pack = pl.col("units_per_case") if "units_per_case" in lines.columns else pl.lit(None, pl.Float64)
    if sizes is not None:
        pack = pl.col("sku").replace_strict(sizes["sku"], sizes["units_per_case"], default=None)
    is_whole = ((pack > 1) & (pl.col("cases") % pack == 0)).fill_null(False)
    return lines.select(((pl.col("unit") == "each") & ~is_whole).mean()).item() > 0.5


def with_settled_unit(export: OrderExport, has_shelves: bool, settings: SettingsFile) -> pl.DataFrame:
    """Returns the lines of a site that has no SKU list. Where nothing names their unit, it guesses or asks."""
    lines = export.lines
    if not export.names_no_unit or settings.options.quantity_unit:
        return lines
    if has_shelves:
        settings.set("input.quantity_unit", "eaches", 'or "cases"')
        settings.guess("quantity_unit", "eaches")
        return lines.with_columns(unit=pl.lit("each"))
    median, mean = lines.select(median=pl.median("cases"), mean=pl.mean("cases")).row(0)
    if "cases_per_pallet" not in lines.columns and max(2 * median, mean) >= CASES_PER_PALLET:
        raise Question.about(
            "input.quantity_unit",
            f"{export.file}: the quantities name no unit. A typical line has {median:,g} and the mean is {mean:,.0f}, "
            "which in cases would be a good part of a pallet, or more. What do they count?",
            {"eaches": "pieces", "cases": "cases"},
        )
    settings.guess("quantity_unit", "cases")
    return lines
