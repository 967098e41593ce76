"""What Dagster is told of each table: its description, its columns, and what it is made from."""

import dagster as dg

from slotting_pipeline.orchestration.lineage import AFTER_THE_PERIOD_BEFORE, PINNING_STEP, group_of, parents
from slotting_pipeline.orchestration.metadata import column_schema
from slotting_pipeline.planning.steps import STEPS
from slotting_pipeline.source_digest import product_digest

PERIOD_BEFORE = dg.TimeWindowPartitionMapping(start_offset=-1, end_offset=-1)
DESCRIPTIONS = {step.name: step.description for step in STEPS} | {
    "orders": "The order lines that can be picked, in cases.",
    "skus": "The SKU master.",
    "locations": "The rack locations and floor lanes.",
    "paths": "The paths of raw/paths or raw/map; empty where the settings describe parallel aisles.",
    "current_layout": "The building as it stands; empty if raw/ has no current layout.",
    "monthly_demand": "Cases by SKU and month, over all history.",
    "order_days": "The number of order lines on each date.",
    "layout_exports": "Every current layout that was read, and its date.",
    "promotions": "Changes of demand between two dates; empty if raw/ has none.",
    "scans": "The log of confirmed picks, without anybody's name; empty if the site has none.",
    "progress": "What the crew has done, as `slotting done`, the workbook's ticks and layout exports have recorded it.",
    "plan_floor": "The floor that the plan's open steps start from.",
    "settings": "Every setting, with its value in site.toml or its default.",
    "input_files": "The fingerprint of each file in raw/.",
    "input_notices": "What was understood from the files, and what was left out.",
    PINNING_STEP: "One version of all inputs and settings, which every step of the period reads.",
    "moves": "The steps from the starting layout to the plan, in the order to carry them out.",
    "option_moves": "The steps of the smaller and larger plans that are offered beside the chosen one.",
    "level_changes": "The changes of minimums and maximums, and the stage with which each is due.",
    "labour_by_cause": "The hours of each layout by cause, and what it saves of each.",
    "policy_savings": "What the plan would save under each refill policy, and with picks from the reserve.",
    "plan_provenance": "The settings, seed, input fingerprints and product version that made the plan.",
    "plan_locations": "The location list that the plan was made for.",
    "plan_paths": "The paths and exits that the plan was made for.",
    "plan_estimates": "What the plan was expected to save when it was made. It is empty for an empty building.",
    "track_record": "What each plan so far was expected to save, and what it then saved on its period's orders.",
    "plan_options": "The plan and its other options: the moves, crew hours, saving and payback of each.",
    "plan_stages": "The work of each stage of the plan, and the labour after it.",
    "forecast_errors": "How far the forecast was from orders that it never saw.",
    "evaluated_inputs": "A digest of what the evaluation replayed, so that the sensor knows when to renew it.",
    "plan_files": "Issues the period: its folder in plans/ and its tables in DuckDB are each replaced in one step.",
}


def asset_spec(site: str, name: str, partitions: dg.PartitionsDefinition | None = None) -> dg.AssetSpec:
    deps = [dg.AssetDep([site, parent]) for parent in parents(name)]
    if name in AFTER_THE_PERIOD_BEFORE:
        deps.append(dg.AssetDep([site, name], partition_mapping=PERIOD_BEFORE))
    return dg.AssetSpec(
        [site, name],
        description=DESCRIPTIONS[name],
        deps=deps,
        metadata=column_schema(name),
        group_name=group_of(name),
        kinds={"duckdb", "polars"},
        code_version=product_digest(),
        partitions_def=partitions,
    )
