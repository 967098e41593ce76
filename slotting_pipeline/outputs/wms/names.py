"""What positions are called."""

import polars as pl

from slotting_pipeline.errors import InputError, listed
from slotting_pipeline.settings import Export
from slotting_pipeline.spreadsheets import column_letters


def position_name(location: str, level: int, division: int, codes: Export) -> str:
    """Returns what the position's label on the rack says."""
    if division == 1:
        return location
    return codes.position_pattern.format(location=location, level=level, letter=column_letters(level))


def with_position_names(rows: pl.DataFrame, codes: Export) -> pl.DataFrame:
    """Adds `position`, which is what the label on the rack says. It is null in a row without a location."""
    positions = rows["location", "level", "division"].rows()
    names = [location and position_name(location, level, division, codes) for location, level, division in positions]
    return rows.with_columns(position=pl.Series(names, dtype=pl.String))


def names_in_the_wms(layout: pl.DataFrame, codes: Export) -> pl.Series:
    labels = with_position_names(layout, codes)["position"]
    positions = layout.with_columns(label=labels).unique(["location", "level"])
    if len(clashes := positions.filter(pl.col("label").is_duplicated())["label"].unique().sort()):
        raise InputError(f"Two positions would both be named {listed(clashes)}. Change export.position_pattern.")
    return pl.Series([(codes.name_pattern or "{bin}").replace("{bin}", label) for label in labels], dtype=pl.String)


def require_short_names(names: pl.Series, system: str, length: int) -> None:
    if len(too_long := names.filter(names.str.len_chars() > length)):
        raise InputError(
            f"In {system}, a bin's name has at most {length} characters, and these are longer: {listed(too_long)}. "
            "Shorten the location names, export.position_pattern or export.name_pattern."
        )
