"""A layout with a row for each location and a column for each of its compartments."""

import re
from collections import defaultdict
from dataclasses import replace

import polars as pl

from slotting_pipeline.intake.forms.grid import Grid
from slotting_pipeline.intake.meanings.columns import LAYOUT, Chosen

_NUMBERED = re.compile(r"(.*?)[\s_#-]*([0-9]{1,2})")


def compartment_places(grid: Grid, skus: pl.Series) -> list[int]:
    """Returns the columns that are numbered alike, as col_1 and col_2 are, and that hold SKUs. There may be none."""
    by_stem = defaultdict(list)
    for place, header in enumerate(grid.header):
        if numbered := _NUMBERED.fullmatch(header):
            by_stem[numbered[1].casefold()].append((int(numbered[2]), place))
    for columns in by_stem.values():
        places = [place for _, place in sorted(columns)]
        texts = pl.concat(grid.texts([place]) for place in places).drop_nulls()
        if len(places) > 1 and texts.is_in(skus.implode()).sum() > 0.5 * len(texts):
            return places
    return []


def with_a_row_for_each_compartment(grid: Grid, skus: pl.Series, chosen: Chosen) -> tuple[Grid, list[str]]:
    """Returns the grid with the columns `sku` and `level` in place of the compartments', and their headers."""
    found = LAYOUT.candidates(grid.header, chosen)
    places = [] if "sku" in found else compartment_places(grid, skus)
    if not places:
        return grid, []
    # A level that such a file has is the location's own.
    others = [place for place in range(len(grid.header)) if place not in [*places, *found.get("level", [])]]
    kept = [pl.col(str(place)).alias(str(new)) for new, place in enumerate(others)]
    rows = pl.concat(
        grid.cells.select(
            "row", *kept, pl.col(str(place)).alias(str(len(others))), pl.lit(str(number)).alias(str(len(others) + 1))
        ).filter(grid.texts([place]).is_not_null())
        for number, place in enumerate(places, 1)
    )
    header = [*(grid.header[place] for place in others), "sku", "level"]
    return replace(grid, header=header, cells=rows.sort("row", maintain_order=True), merged=()), [
        grid.header[place] for place in places
    ]
