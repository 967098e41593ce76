"""The Python API: frames in, frames out, nothing stored and no Dagster. Every other module is private."""

import io
import os
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import Any

import polars as pl

from slotting_pipeline.demand.history import planning_window
from slotting_pipeline.demand.periods import Period, period_holding
from slotting_pipeline.demand.working_days import has_fair_share, order_days
from slotting_pipeline.errors import InputError, counted
from slotting_pipeline.floor.level_changes import with_new_levels_scenario
from slotting_pipeline.intake.meanings.sheet import file_content
from slotting_pipeline.intake.site_files import read_any_layout, read_inputs
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.wms.names import with_position_names
from slotting_pipeline.schemas.catalogue import LAYOUT_TABLES
from slotting_pipeline.schemas.inputs import LEVELS
from slotting_pipeline.settings import Routing, require_routing
from slotting_pipeline.settings.site_file import load_settings
from slotting_pipeline.travel.evaluation import evaluate_layouts
from slotting_pipeline.travel.pick_lists import orders_between, pick_lists
from slotting_pipeline.travel.plausibility import check_replay
from slotting_pipeline.warehouse import layouts
from slotting_pipeline.warehouse import site as warehouse
from slotting_pipeline.warehouse.inputs import Inputs

__all__ = ["InputError", "Plan", "Site", "batch_orders", "evaluate_layout", "load_site", "plan_period"]

Layout = pl.DataFrame | str | os.PathLike[str]


class Site:
    """A site's clean tables. `load_site` makes one."""

    def __init__(self, inputs: Inputs, warnings: list[str]) -> None:
        self._inputs = inputs
        self.orders: pl.DataFrame = _as_given(inputs.orders)
        self.skus: pl.DataFrame = inputs.skus
        self.locations: pl.DataFrame = inputs.locations
        self.warnings: list[str] = warnings


@dataclass(frozen=True)
class Plan:
    """The frames have the columns of the DuckDB tables of the same kind, and `moves` those of moves.csv."""

    period_start: date
    layout: pl.DataFrame
    """The plan to carry out."""
    layouts: dict[str, pl.DataFrame]
    """By scenario."""
    moves: pl.DataFrame
    evaluation: pl.DataFrame
    warnings: list[str]


def load_site(folder: str | os.PathLike[str], settings: dict[str, Any] | None = None) -> Site:
    """Reads a site's folder. `settings` replaces values of its site.toml, such as `{"space.cover_days": 3}`."""
    journal = Journal()
    instead = load_settings(Path(folder)).changed(settings, "settings") if settings else None
    return Site(read_inputs(Path(folder), journal, instead), journal.warnings)


def plan_period(site: Site, day: date | str, *, start: Layout | None = None) -> Plan:
    """Plans the period that holds `day`, from `start`, else the site's current layout, else an empty building."""
    # Loading a site or evaluating a layout should not have to import Pyomo.
    from slotting_pipeline.outputs.plan import described_moves
    from slotting_pipeline.planning.in_memory import period_run, run_steps

    inputs = site._inputs
    period = _period(site, day)
    journal = Journal()
    if start is not None:
        settings = inputs.settings.changed({"reslot.current_layout_date": None})
        layout = _layout(site, start, journal)
        inputs = replace(inputs, settings=settings, current_layout=layout, layout_file_sha256=None)
    tables = run_steps(period_run(inputs, period), journal)
    scenarios = layouts.unstack(*(tables[name] for name in LAYOUT_TABLES))
    scenarios = with_new_levels_scenario(scenarios, tables["level_changes"])
    scenarios = {name: _without_unused_levels(layout) for name, layout in scenarios.items()}
    moves = described_moves(tables["moves"], inputs.skus, inputs.locations)
    return Plan(period.start, scenarios["plan"], scenarios, moves, tables["scenario_evaluations"], journal.warnings)


def evaluate_layout(site: Site, layout: Layout, day: date | str, *, routing: Routing | None = None) -> pl.DataFrame:
    """Replays the period that holds `day` over a layout: one row for the period, one for its busiest day.

    `basis` is `held_out` for the period's own orders, though only the caller knows what the layout was made from.
    What is doubtful in the layout is added to `site.warnings`.
    """
    inputs = site._inputs
    period = _period(site, day)
    journal = Journal()
    routing = routing or inputs.settings.travel.routing
    require_routing(routing)
    rows = _layout(site, layout, journal)
    orders = period.orders(inputs.orders)
    basis = "held_out"
    days = order_days(inputs.orders)
    window = planning_window(inputs.settings, days, period)
    if orders.is_empty():
        orders = window.orders(inputs.orders)
        basis = "planning"
    elif not has_fair_share(days, period, window):
        journal.warn(
            f"{period} has only {counted(orders.height, 'order line')} so far, which is too few to judge a layout by."
        )
    building = warehouse.Site(inputs.settings, inputs.skus, inputs.locations, inputs.paths)
    evaluation = evaluate_layouts(building, {"current": rows}, orders, basis, [routing])
    check_replay(building, orders, evaluation.row(0, named=True), journal)
    site.warnings += [text for text in journal.warnings if text not in site.warnings]
    return evaluation


def batch_orders(site: Site, first: date | str, last: date | str, *, layout: Layout | None = None) -> pl.DataFrame:
    """Returns the pick lists for the orders of those days, both included, with the columns of `slotting batch`.

    They are for `layout`, or else the site's current layout. What is doubtful is added to `site.warnings`.
    """
    inputs = site._inputs
    journal = Journal()
    rows = inputs.current_layout if layout is None else _layout(site, layout, journal)
    if not rows["sku"].count():
        raise InputError("No SKU is known to stand anywhere. Give a layout, or export one as raw/current_layout.")
    building = warehouse.Site(inputs.settings, inputs.skus, inputs.locations, inputs.paths)
    lists = pick_lists(building, rows, orders_between(inputs.orders, _day(first), _day(last)), journal)
    site.warnings += [text for text in journal.warnings if text not in site.warnings]
    return with_position_names(lists, inputs.settings.export)


def _as_given(orders: pl.DataFrame) -> pl.DataFrame:
    """Whole cases stay whole numbers, and a site without tours or waves has no column for them."""
    if (orders["cases"] == orders["cases"].floor()).all():
        orders = orders.cast({"cases": pl.Int64})
    return orders.drop(column for column in ("tour_id", "wave_id") if not orders[column].count())


def _without_unused_levels(layout: pl.DataFrame) -> pl.DataFrame:
    """A site without minimums and maximums has no columns for them, so a position's only null is a free one's SKU."""
    return layout.drop(column for column in LEVELS if not layout[column].count())


def _period(site: Site, day: date | str) -> Period:
    return period_holding(site._inputs.settings.periods, _day(day))


def _day(day: date | str) -> date:
    try:
        return date.fromisoformat(day) if isinstance(day, str) else day.date() if isinstance(day, datetime) else day
    except ValueError:
        raise InputError(f"{day!r} is not a date. Write it like 2024-01-15.") from None


def _layout(site: Site, layout: Layout, journal: Journal) -> pl.DataFrame:
    """A frame goes through the same reader as a file, and so gets the same checks."""
    if isinstance(layout, pl.DataFrame):
        layout.write_parquet(buffer := io.BytesIO())
        name = "the layout"
        content = buffer.getvalue()
    else:
        name = os.fspath(layout)
        content = file_content(Path(layout), os.fspath(layout))
    return read_any_layout(content, name, site._inputs, journal)
