"""A layout that the user supplies: the building as it stands, or one to evaluate."""

import polars as pl

from slotting_pipeline.errors import listed
from slotting_pipeline.intake.orders import near_misses
from slotting_pipeline.intake.sheet import Sheet
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.inputs import Positions


def read_layout(sheet: Sheet, locations: pl.DataFrame, skus: pl.Series, journal: Journal) -> pl.DataFrame:
    given = pl.DataFrame(
        [
            sheet.filled("location"),
            sheet.number("level", 1, 3, whole=True).fill_null(1),
            sheet.number("division", 1, 3, whole=True),
            sheet.text("sku"),
        ]
    )
    bay = pl.struct("aisle", "side", "bay", alone=pl.when(pl.col("bay").is_null()).then("location"))
    rows = given.join(locations, on="location", how="left", maintain_order="left").with_columns(
        pl.coalesce("division", pl.col("division").max().over(bay), pl.col("level").max().over(bay))
    )

    def reject(where: pl.Expr, column: str, why: str) -> None:
        sheet.reject(rows.select(where).to_series(), column, why)

    is_known = pl.col("kind").is_not_null()
    reject(~is_known & pl.col("location").is_not_null(), "location", "It is not in the location list. Mend either.")
    reject(
        pl.struct("location", "level").is_duplicated() & is_known,
        "location",
        "That position is listed more than once. Keep one SKU in it, or give each its own level.",
    )
    reject(pl.col("level") > pl.col("division"), "level", "That is above the location's division. Mend either.")
    reject(
        (pl.col("division").n_unique().over(bay) > 1) & is_known,
        "division",
        "Its bay has another division too, but a bay is divided whole. Give one division for the bay.",
    )
    reject((pl.col("kind") == "floor") & (pl.col("division") > 1), "location", "A floor lane has one level only.")
    sheet.problems.raise_if_any()
    if not sheet.has("sku"):
        journal.warn(f"{sheet.file} names no SKU, so the building is taken to be empty.")
    if not sheet.has("division") and (rows["division"] > 1).any():
        journal.warn(f"{sheet.file} has no divisions: each bay is taken to be divided up to its highest level.")
    unknown = rows.filter(~pl.col("sku").is_in(skus.implode()))["sku"].unique().sort()
    if len(unknown):
        journal.warn(
            f"{sheet.file}: SKUs that are not in the master are left where they stand: "
            f"{listed(unknown)}.{near_misses(unknown, skus)}"
        )
    return Positions.conform(rows).sort("location", "level")
