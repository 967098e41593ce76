"""What Dagster's UI shows beside each asset."""

import base64
from typing import Any

import dagster as dg
import polars as pl

from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.map_picture import map_png
from slotting_pipeline.planning.period_run import PeriodRun
from slotting_pipeline.schemas.catalogue import LAYOUT_TABLES, TABLES
from slotting_pipeline.travel.evaluation import headline
from slotting_pipeline.travel.replay import replayed
from slotting_pipeline.warehouse.layouts import to_slots, unstack

PREVIEW_ROWS = 8


def column_schema(name: str) -> dict[str, Any]:
    columns = [
        dg.TableColumn(
            label, str(column.dtype), column.description, dg.TableColumnConstraints(column.nullable, column.unique)
        )
        for label, column in TABLES[name].to_schema().columns.items()
    ]
    key = TABLES[name].key_columns()
    constraints = dg.TableConstraints(other=[f"key: {', '.join(key)}"] if key else [])
    return {"dagster/column_schema": dg.TableSchema(columns, constraints), "dagster/table_name": name}


def table_metadata(frame: pl.DataFrame, row_count: int | None = None) -> dict[str, Any]:
    """Previews are tables, never Markdown, so that users' text stays text. With `row_count`, `frame` is a sample."""
    rows = frame.head(PREVIEW_ROWS).cast({pl.Date: pl.String, pl.Datetime: pl.String}).to_dicts()
    # An empty table has no row to take the columns from.
    schema = None if rows else dg.TableSchema([dg.TableColumn(name) for name in frame.columns])
    return {
        "dagster/row_count": frame.height if row_count is None else row_count,
        "preview": dg.MetadataValue.table([dg.TableRecord(row) for row in rows], schema),
    }


def journal_metadata(journal: Journal) -> dict[str, Any]:
    metadata: dict[str, Any] = {}
    if journal.notices:
        metadata["notices"] = dg.MetadataValue.json([f"{level}: {text}" for level, text in journal.notices])
    if journal.solves:
        metadata["solves"] = dg.MetadataValue.table([dg.TableRecord(vars(solve)) for solve in journal.solves])
        metadata["solver_seconds"] = sum(solve.seconds for solve in journal.solves)
    return metadata


def headline_metadata(name: str, run: PeriodRun, tables: dict[str, pl.DataFrame]) -> dict[str, Any]:
    """Dagster plots the numbers across periods."""
    frame = tables[name]
    metadata = dict[str, Any]()
    if name in LAYOUT_TABLES:
        for scenario, layout in unstack(frame).items():
            travel = replayed(site := run.site.sharing(layout), to_slots(site, layout), run.planning_loads)
            metadata[f"{scenario}_planning_labour_hours"] = round(travel.labour_hours, 3)
            metadata[f"{scenario}_planning_km"] = round(travel.total_m / 1000, 3)
            metadata[f"{scenario}_map"] = _map(run, layout)
    elif name == "scenario_evaluations":
        figures = headline(frame)
        metadata = {f"{scenario}_labour_hours": round(row["labour_hours"], 3) for scenario, row in figures.items()}
        metadata |= {f"{scenario}_km": round(row["total_m"] / 1000, 3) for scenario, row in figures.items()}
        if figures.get("routed", {}).get("saving_pct") is not None:
            metadata["routed_saving_pct"] = round(figures["routed"]["saving_pct"], 2)
        metadata |= {
            "basis": figures["plan"]["basis"],
            "plan_monthly_cost_usd": round(figures["plan"]["monthly_cost_usd"], 2),
            "plan_map": _map(run, unstack(tables["period_plan"])["plan"]),
        }
    elif name == "moves":
        metadata = {column: round(float(frame[column].sum()), 3) for column in ("hours_saved", "km_saved")}
        metadata["moves"] = int(frame["counted"].sum())
    elif name == "p1_1_space_plan":
        metadata = frame.select(pl.sum("whole", "halves", "thirds"), pl.max("cover_days").fill_null(0)).row(
            0, named=True
        )
    return metadata


def _map(run: PeriodRun, layout: pl.DataFrame) -> dg.MetadataValue:
    picture = base64.b64encode(map_png(run.site, layout)).decode()
    return dg.MetadataValue.md(f"![The building, coloured by family](data:image/png;base64,{picture})")
