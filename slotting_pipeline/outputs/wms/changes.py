"""What a WMS must withdraw and add, to get from the last export to this one. All columns are text here."""

import polars as pl

from slotting_pipeline.outputs.wms.handover import BINS, LEVELS, RESERVE

_NOT_IMPORTED = "pick_unit"
_WHOLE_ITEM = "sku"
"""A table with this column has rows within an item, and an import replaces all of an item's rows."""


def names_with_changes(system: str) -> list[str]:
    """Any other table does no harm where it is out of date, and is imported whole."""
    return [system + suffix for suffix in (BINS, RESERVE, LEVELS)]


def wms_changes(before: pl.DataFrame, after: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Returns the rows to `withdraw` and those to `add`. A row that has changed is in both, unless it is replaced."""
    columns = [column for column in after.columns if column != _NOT_IMPORTED]
    withdrawn = before
    added = after
    # A list of an earlier version may lack columns, and each of its rows has then changed.
    if set(columns) <= set(before.columns):
        withdrawn = before.join(after, on=columns, how="anti", nulls_equal=True, maintain_order="left")
        added = after.join(before, on=columns, how="anti", nulls_equal=True, maintain_order="left")
    if "id" in after.columns:
        # Odoo updates a rule that it knows by its id, and archives one that is not active.
        withdrawn = before.join(after, on="id", how="anti", maintain_order="left").with_columns(active=pl.lit("0"))
    if _WHOLE_ITEM in after.columns:
        changed = pl.concat([withdrawn[_WHOLE_ITEM], added[_WHOLE_ITEM]])
        added = after.filter(pl.col(_WHOLE_ITEM).is_in(changed.implode()))
        withdrawn = before.join(after, on=_WHOLE_ITEM, how="anti", maintain_order="left")
    return {"withdraw": withdrawn, "add": added}
