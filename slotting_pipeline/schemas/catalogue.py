"""Every stored table by name. The names are also the assets' keys."""

from slotting_pipeline.schemas import inputs, plans
from slotting_pipeline.schemas.table import Table

INPUT_TABLES: dict[str, type[Table]] = {
    "orders": inputs.Orders,
    "skus": inputs.Skus,
    "locations": inputs.Locations,
    "paths": inputs.Paths,
    "current_layout": inputs.Positions,
    "monthly_demand": inputs.MonthlyDemand,
    "order_days": inputs.OrderDays,
    "layout_exports": inputs.LayoutExports,
    "promotions": inputs.Promotions,
    "scans": inputs.Scans,
    "progress": inputs.Facts,
    "settings": inputs.SiteSettings,
    "input_files": inputs.InputFiles,
    "input_notices": plans.Notices,
}
PERIOD_TABLES: dict[str, type[Table]] = {
    "period_inputs": plans.PeriodInputs,
    "period_demand": plans.PeriodDemand,
    "abc_classification": plans.AbcClassification,
    "p1_4_floor_lanes": plans.FloorLanes,
    "p1_1_space_plan": plans.SpacePlan,
    "p1_2_family_zones": plans.Zones,
    "p1_3_bay_divisions": plans.Zones,
    "p1_layouts": plans.Layouts,
    "frequency_layout": plans.Layouts,
    "routed_layout": plans.Layouts,
    "period_plan": plans.Layouts,
    "moves": plans.Moves,
    "plan_floor": inputs.Positions,
    "option_moves": plans.OptionMoves,
    "level_changes": plans.LevelChanges,
    "plan_provenance": plans.Provenance,
    "plan_locations": inputs.Locations,
    "plan_paths": inputs.Paths,
    "plan_estimates": plans.Estimates,
    "scenario_evaluations": plans.Evaluations,
    "labour_by_cause": plans.LabourByCause,
    "policy_savings": plans.PolicySavings,
    "plan_options": plans.Options,
    "plan_stages": plans.Stages,
    "track_record": plans.TrackRecord,
    "forecast_errors": plans.ForecastErrors,
    "evaluated_inputs": plans.EvaluatedInputs,
    "plan_files": plans.PlanFiles,
}
JOURNAL_TABLES: dict[str, type[Table]] = {
    "notices": plans.Notices,
    "solves": plans.Solves,
    "check_results": plans.CheckResults,
}
"""Every step of a period adds its rows to these."""
EXPORT_POSITIONS = "layout_export_positions"
"""Part of the asset `layout_exports`."""
TABLES = INPUT_TABLES | PERIOD_TABLES | JOURNAL_TABLES | {EXPORT_POSITIONS: inputs.ExportPositions}
LAYOUT_TABLES = ("p1_layouts", "frequency_layout", "routed_layout", "period_plan")
