"""A stored layout in today's location names."""

from collections import defaultdict
from typing import Any

import polars as pl

from slotting_pipeline.errors import InputError, counted, listed, verb
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.inputs import PlacedPositions, Positions

_PLACE = ("floor", "x_m", "y_m", "side")


def with_places(layout: pl.DataFrame, locations: pl.DataFrame) -> pl.DataFrame:
    """Returns the layout as it is stored: with every location of the list, and where each stands."""
    return PlacedPositions.conform(locations.drop("level").join(layout, on="location", how="left")).sort(
        "location", "level"
    )


def new_names(stored: pl.DataFrame, locations: pl.DataFrame, source: str, journal: Journal) -> dict[str, str]:
    """Returns today's name of each renamed location: one that has left the list, and whose place a new one has.

    `stored` comes from `with_places`, and `source` says what it is. It refuses where stock could be under either of
    two names.
    """
    then = _places(stored)
    now = _places(locations)
    gone = _by_place(then, then.keys() - now.keys())
    added = _by_place(now, now.keys() - then.keys())
    names = {
        old: new
        for place, olds in gone.items()
        if len(olds) == len(added.get(place, ()))
        for old, new in zip(olds, added[place], strict=True)
    }
    held = set(stored.drop_nulls("sku")["location"])
    lost = sorted(held - now.keys() - names.keys())
    old_places = set(then.values())
    # Aisles that were numbered anew, or a list whose coordinates were corrected: only the user knows which.
    shifted = sorted(name for name in held & now.keys() if now[name] != then[name] and now[name] in old_places)
    has_unmatched_names = bool(now.keys() - then.keys() - set(names.values()))
    if (lost and has_unmatched_names) or (shifted and gone and added):
        raise InputError(
            f"The location list has changed since {source}, and it is unclear where the stock of "
            f"{listed(lost or shifted)} is now. Export the layout again, as raw/current_layout."
        )
    if lost:
        journal.caution(f"Locations that held stock in {source} are no longer listed: {listed(lost)}.")
    if shifted:
        journal.caution(
            f"Since {source}, these locations have taken other locations' places: {listed(shifted)}. Their stock "
            "is taken to have kept its location name. If the racks were named anew, export the layout again."
        )
    if names:
        pairs = listed(f"{old} is now {new}" for old, new in sorted(names.items()))
        journal.warn(
            f"{counted(len(names), 'location')} {verb(len(names), 'were')} renamed since {source}, and "
            f"{verb(len(names), 'are')} matched by place: {pairs}."
        )
    return names


def renamed(stored: pl.DataFrame, names: dict[str, str]) -> pl.DataFrame:
    """Returns the positions of a table from `with_places`, under `names`."""
    return Positions.conform(stored.drop_nulls("level")).with_columns(pl.col("location").replace(names))


def _places(table: pl.DataFrame) -> dict[str, tuple[Any, ...]]:
    return {name: tuple(place) for name, *place in table.select("location", *_PLACE).rows()}


def _by_place(places: dict[str, tuple[Any, ...]], names: set[str]) -> dict[tuple[Any, ...], list[str]]:
    grouped = defaultdict(list)
    for name in sorted(names):
        grouped[places[name]].append(name)
    return dict(grouped)
