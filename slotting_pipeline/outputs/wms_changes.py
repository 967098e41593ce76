"""What a WMS must withdraw and add, to get from the last export to this one. All columns are text here."""

import polars as pl

_NOT_IMPORTED = "pick_unit"


def wms_changes(before: pl.DataFrame, after: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Returns the rows to `withdraw` and those to `add`. A row that has changed is in both, unless it has an id."""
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
    return {"withdraw": withdrawn, "add": added}
