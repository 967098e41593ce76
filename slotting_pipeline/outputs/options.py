"""A plan's options, as the terminal and the report show them."""

from typing import NamedTuple

import polars as pl

from slotting_pipeline.errors import counted, hours
from slotting_pipeline.outputs.wording import SCENARIO_NAMES, Units
from slotting_pipeline.planning.verdict import Verdict
from slotting_pipeline.reslotting.reasons import MOVES_ON_LATER


class ShownOption(NamedTuple):
    name: str
    cells: tuple[str, ...]
    """Under the other HEADERS."""
    command: str
    is_chosen: bool


HEADERS = (
    "Option",
    "Moves",
    "Forced steps",
    "Crew hours",
    "Cost, once",
    "Labour saved a month",
    "Money saved a month",
    "Pays back in",
)


def shown_options(options: pl.DataFrame, verdict: Verdict, units: Units) -> list[ShownOption]:
    """Returns the rows of `plan_options` in words, or none where there is only the plan itself."""
    shown = []
    for row in options.iter_rows(named=True) if options.height > 1 else ():
        saved_hours = row["hours_saved"] / verdict.months
        cells = (
            f"{row['moves']:,}",
            f"{row['forced_steps']:,}",
            hours(row["crew_hours"]),
            units.money(row["crew_hours"] * verdict.hourly_usd),
            f"{hours(saved_hours)} hours ({row['saving_pct']:.1f}%)",
            units.money(saved_hours * verdict.hourly_usd),
            _payback(row["payback_days"], row["crew_hours"]),
        )
        shown.append(ShownOption(_name(row["option"]), cells, row["command"], row["chosen"]))
    return shown


def why_another_option_is_ahead(options: pl.DataFrame, moves: pl.DataFrame) -> str:
    """Returns nothing, unless an option takes less work than the plan and saves as much."""
    own = options.filter("chosen")
    if own.is_empty():
        return ""
    ahead = options.filter(pl.col("crew_hours") < own["crew_hours"][0], pl.col("hours_saved") >= own["hours_saved"][0])
    if ahead.is_empty():
        return ""
    text = f"“{_name(ahead['option'][0])}” takes less work than this plan, and saves as much on these orders."
    if twice := moves.filter(pl.col("reason").str.contains(MOVES_ON_LATER, literal=True))["sku"].n_unique():
        text += (
            f" This plan moves {counted(twice, 'product')} twice, so that urgent steps come first and the saving "
            "begins early."
        )
    return f"{text} Each was made from earlier orders, so small differences are chance."


def _name(option: str) -> str:
    names = {"auto": "This plan", "unlimited": SCENARIO_NAMES["routed"]}
    return names.get(option) or f"Up to {counted(int(option), 'move')}"


def _payback(days: float | None, crew_hours: float) -> str:
    if days is None:
        return "never" if crew_hours else ""
    return counted(max(1, round(days)), "day")
