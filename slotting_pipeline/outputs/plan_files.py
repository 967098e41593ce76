"""The files of a period's folder."""

from concurrent.futures import ThreadPoolExecutor

import polars as pl

from slotting_pipeline.outputs.crew_sheet import crew_sheet_html
from slotting_pipeline.outputs.csv_files import csv_bytes
from slotting_pipeline.outputs.labels import labels_html
from slotting_pipeline.outputs.plan import PlannedPeriod, described_moves
from slotting_pipeline.outputs.report import report_html
from slotting_pipeline.outputs.workbook import workbook_bytes
from slotting_pipeline.planning.verdict import open_steps
from slotting_pipeline.updating.printings import NEW_LABELS_FILE, NEW_STAGES_FILE, stages_to_reprint
from slotting_pipeline.warehouse.site import Site
from slotting_pipeline.warehouse.unplaced import UNPLACED_FILE


def instruction_files(plan: PlannedPeriod) -> dict[str, bytes]:
    """What the crew works from. Once issued, only an update or a new plan changes them."""
    names = {f"layout_{scenario}.csv": scenario for scenario in ("e1", "e2", "frequency", "routed")} | {
        "layout.csv": "plan"
    }
    files = {name: csv_bytes(plan.described(scenario)) for name, scenario in names.items() if scenario in plan.layouts}
    pages = {"moves.html": crew_sheet_html(plan), "labels.html": labels_html(plan)}
    if stages := set(stages_to_reprint(plan.tables["moves"])["stage"]):
        pages |= {NEW_STAGES_FILE: crew_sheet_html(plan, stages), NEW_LABELS_FILE: labels_html(plan, stages)}
    files |= {name: page.encode() for name, page in pages.items()}
    if not plan.site.building.has_pick_sequence:
        files["walk_order.csv"] = csv_bytes(_walk_order(plan.site))
    if plan.level_changes.height:
        files["level_changes.csv"] = csv_bytes(plan.level_changes)
    if plan.unplaced_skus.height or plan.site.work.from_reserve:
        files[UNPLACED_FILE] = csv_bytes(plan.unplaced_skus)
    moves = described_moves(plan.tables["moves"], plan.site.skus, plan.site.locations)
    return files | {"moves.csv": csv_bytes(moves), "to_do.csv": csv_bytes(open_steps(moves))}


def _walk_order(site: Site) -> pl.DataFrame:
    walk = site.locations[site.building.walk]
    return walk.select("location", pl.int_range(1, pl.len() + 1).alias("pick_sequence"), "aisle", "floor")


def evaluation_files(plan: PlannedPeriod) -> dict[str, bytes]:
    """These follow the period's orders as they come in."""
    # The report mostly replays orders, which leaves the GIL to the workbook.
    with ThreadPoolExecutor(1) as pool:
        report = pool.submit(report_html, plan)
        workbook = workbook_bytes(plan)
    return {
        "evaluation.csv": csv_bytes(plan.tables["scenario_evaluations"]),
        "options.csv": csv_bytes(plan.tables["plan_options"]),
        "stages.csv": csv_bytes(plan.tables["plan_stages"]),
        "report.html": report.result().encode(),
        "plan.xlsx": workbook,
    }
