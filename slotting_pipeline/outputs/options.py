"""A plan's options, as the terminal and the report show them."""

from typing import NamedTuple

import polars as pl

from slotting_pipeline.errors import counted, hours


class ShownOption(NamedTuple):
    name: str
    moves: str
    crew_hours: str
    stages: str
    saving: str
    payback: str
    command: str
    is_chosen: bool


HEADERS = ("Option", "Moves", "Crew hours", "Stages", "Labour saved", "Pays back in")


def shown_options(options: pl.DataFrame) -> list[ShownOption]:
    """Returns the rows of `plan_options` in words, or none where there is only the plan itself."""
    if options.height < 2:
        return []
    return [
        ShownOption(
            _name(row["option"]),
            f"{row['moves']:,}",
            hours(row["crew_hours"]),
            f"{row['stages']:,}",
            f"{hours(row['hours_saved'])} hours ({row['saving_pct']:.1f}%)",
            _payback(row["payback_days"], row["crew_hours"]),
            row["command"],
            row["chosen"],
        )
        for row in options.iter_rows(named=True)
    ]


def _name(option: str) -> str:
    names = {"auto": "This plan", "unlimited": "All slotted anew"}
    return names.get(option) or f"Up to {counted(int(option), 'move')}"


def _payback(days: float | None, crew_hours: float) -> str:
    if days is None:
        return "never" if crew_hours else ""
    return counted(max(1, round(days)), "day")
