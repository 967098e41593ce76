"""Minimums and maximums that are carried from one layout to another."""

from collections.abc import Collection

import polars as pl

from slotting_pipeline.schemas.inputs import LEVELS

HELD_POSITION = ["location", "level", "sku"]
NEW_LEVELS = "new_levels"
"""The scenario in which nothing has moved, and only the levels have changed."""


def with_levels_of(layout: pl.DataFrame, other: pl.DataFrame) -> pl.DataFrame:
    """Returns `layout` with the levels that `other` gives the same SKU in the same position. Its last row counts."""
    levels = other.select(*HELD_POSITION, *LEVELS).drop_nulls("sku").unique(HELD_POSITION, keep="last")
    return layout.update(levels, on=HELD_POSITION, include_nulls=True)


def changes_due(level_changes: pl.DataFrame, stages: Collection[int] = ()) -> pl.DataFrame:
    """Returns the plan's own changes that are due before any step, or with one of these stages, in their order."""
    return level_changes.filter(pl.col("option").is_null(), pl.col("stage").is_in([0, *stages]))


def with_new_levels_scenario(layouts: dict[str, pl.DataFrame], level_changes: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Adds it to the layouts by scenario, if any level of a building in use changes before the first step."""
    changes = changes_due(level_changes)
    if changes.is_empty() or "current" not in layouts:
        return layouts
    return layouts | {NEW_LEVELS: with_levels_of(layouts["current"], changes)}
