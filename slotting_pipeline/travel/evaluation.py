"""Layouts side by side on one set of orders."""

from dataclasses import asdict
from typing import Any

import numpy as np
import polars as pl

from slotting_pipeline.schemas.plans import Evaluations
from slotting_pipeline.settings import Routing
from slotting_pipeline.travel import cost
from slotting_pipeline.travel.loads import make_loads
from slotting_pipeline.travel.replay import Replay
from slotting_pipeline.warehouse.layouts import LEVELS, to_slots
from slotting_pipeline.warehouse.site import Site

BASELINES = ("e1", "e2", "frequency")


def evaluate_layouts(
    site: Site, layouts: dict[str, pl.DataFrame], orders: pl.DataFrame, basis: str, routings: list[Routing]
) -> pl.DataFrame:
    """One row for each layout, routing and window. The busiest day has the most cases, and starts with full stock."""
    peak_day = orders.group_by("date").agg(pl.sum("cases")).sort(-pl.col("cases"), "date")["date"][0]
    windows = {"period": orders, "peak_day": orders.filter(date=peak_day)}
    days = {window: lines["date"].unique().sort() for window, lines in windows.items()}
    loads = {window: make_loads(site, lines) for window, lines in windows.items()}
    rates = site.settings.cost
    rows = []
    for scenario, layout in layouts.items():
        slots = to_slots(site, layout)
        replays = {window: Replay(site, slots, loads[window]) for window in windows}
        for routing in routings:
            travels = {window: replay.travel(routing) for window, replay in replays.items()}
            crew = cost.operators(travels["peak_day"], rates)
            for window, travel in travels.items():
                hours = cost.hours(travel.total_m, rates)
                monthly_hours = hours / len(days[window]) * rates.shifts_per_month
                rows.append(
                    asdict(travel)
                    | {
                        "scenario": scenario,
                        "routing": routing,
                        "window": window,
                        "basis": basis,
                        "total_m": travel.total_m,
                        "locations_used": len(np.unique(slots.held() // LEVELS)),
                        "first_date": days[window][0],
                        "last_date": days[window][-1],
                        "working_days": len(days[window]),
                        "hours": hours,
                        "operators": crew,
                        "cranes": crew,
                        "monthly_cost_usd": crew * cost.monthly_usd_per_operator(rates),
                        "monthly_hours": monthly_hours,
                        "monthly_hours_cost_usd": monthly_hours * cost.hourly_usd(rates),
                    }
                )
    frame = pl.DataFrame([row | _comparison(row, rows) for row in rows], schema=Evaluations.dtypes())
    return frame.with_columns(pl.col(pl.Float64).round(6))


def headline(evaluations: pl.DataFrame, routing: str | None = None) -> dict[str, dict[str, Any]]:
    """Each scenario's row for the whole period. The site's own routing comes first in an evaluation."""
    rows = evaluations.filter(window="period", routing=pl.lit(routing or evaluations["routing"][0]))
    return {row["scenario"]: row for row in rows.iter_rows(named=True)}


def _comparison(row: dict[str, Any], rows: list[dict[str, Any]]) -> dict[str, Any]:
    peers = {p["scenario"]: p for p in rows if (p["routing"], p["window"]) == (row["routing"], row["window"])}
    best = min((peers[name] for name in BASELINES if name in peers), key=lambda p: p["total_m"], default=None)
    base = peers.get("current") or peers.get("e2")
    return {
        "best_baseline": best and best["scenario"],
        "saving_pct": best and cost.saving_pct(row["total_m"], best["total_m"]),
        "rubric_base": base and base["scenario"],
        "rubric_score": base
        and cost.rubric_score(row["total_m"], base["total_m"], row["monthly_cost_usd"], base["monthly_cost_usd"]),
    }
