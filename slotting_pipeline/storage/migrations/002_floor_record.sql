-- A draft has the columns of its format, and any run makes it again.
DELETE FROM drafts;
ALTER TABLE drafts ADD COLUMN backfill VARCHAR;

ALTER TABLE skus ADD COLUMN replaces VARCHAR;
ALTER TABLE skus ADD COLUMN expected_cases_per_day DOUBLE;
ALTER TABLE skus ADD COLUMN case_volume_l DOUBLE;
ALTER TABLE skus ADD COLUMN case_length_m DOUBLE;
ALTER TABLE skus ADD COLUMN case_width_m DOUBLE;
ALTER TABLE skus ADD COLUMN case_height_m DOUBLE;
ALTER TABLE skus ADD COLUMN cases_per_layer BIGINT;
ALTER TABLE skus ADD COLUMN zone VARCHAR;
ALTER TABLE skus ADD COLUMN units_per_case BIGINT;

ALTER TABLE locations ADD COLUMN level BIGINT;
ALTER TABLE locations ADD COLUMN z_m DOUBLE;
ALTER TABLE locations ADD COLUMN volume_l DOUBLE;
ALTER TABLE locations ADD COLUMN width_m DOUBLE;
ALTER TABLE locations ADD COLUMN depth_m DOUBLE;
ALTER TABLE locations ADD COLUMN height_m DOUBLE;
ALTER TABLE locations ADD COLUMN max_kg DOUBLE;
ALTER TABLE locations ADD COLUMN compartments BIGINT DEFAULT 1;
ALTER TABLE locations ADD COLUMN zone VARCHAR;

ALTER TABLE orders ALTER cases TYPE DOUBLE;
ALTER TABLE orders ADD COLUMN tour_id VARCHAR;

ALTER TABLE input_notices ADD COLUMN beside_headline BOOLEAN DEFAULT FALSE;
ALTER TABLE notices ADD COLUMN beside_headline BOOLEAN DEFAULT FALSE;
ALTER TABLE period_demand ADD COLUMN adjustment VARCHAR;
ALTER TABLE plan_files ADD COLUMN sha256 VARCHAR;

ALTER TABLE moves ADD COLUMN cases_that_fit BIGINT;
ALTER TABLE moves ADD COLUMN hours_saved DOUBLE;

ALTER TABLE scenario_evaluations ADD COLUMN urgent_refills BIGINT;
ALTER TABLE scenario_evaluations ADD COLUMN reach_hours DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN labour_hours DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN monthly_labour_cost_usd DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN labour_saving_pct DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN compared_with VARCHAR;
ALTER TABLE scenario_evaluations ADD COLUMN compared_m DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN compared_base_m DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN compared_hours DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN compared_base_hours DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN uncompared_lines BIGINT;

CREATE TABLE settings (key VARCHAR, value VARCHAR);

CREATE TABLE order_days AS SELECT date, count(*) AS lines FROM orders GROUP BY date ORDER BY date;

CREATE TABLE forecast_errors (
    period DATE, first_date DATE, last_date DATE, is_backtest BOOLEAN, error_pct DOUBLE, bias_pct DOUBLE
);

-- Format 1 kept only the list that was read last.
CREATE TABLE plan_locations AS SELECT period, locations.* FROM plan_provenance, locations ORDER BY period, location;

-- Format 1 kept an export only as the start of a plan. Each pair of a file and a date that plans started from is one.
CREATE TEMP TABLE starts AS
SELECT
    period,
    regexp_extract(input_files_json, '(?i)"raw/current_layout[^"]*": "([0-9a-f]+)"', 1) AS file_sha256,
    try_cast(regexp_extract(settings_json, '"current_layout_date":"([0-9-]+)"', 1) AS DATE) AS taken_on
FROM plan_provenance
WHERE start_source = 'current_layout';

CREATE TEMP TABLE numbered_starts AS
SELECT *, dense_rank() OVER (ORDER BY first_period) AS export
FROM (SELECT *, min(period) OVER (PARTITION BY file_sha256, taken_on) AS first_period FROM starts);

CREATE TABLE layout_exports AS
SELECT
    export, file_sha256, taken_on, taken_on AS date_setting, NULL::DATE AS not_before, FALSE AS follows_live_plan,
    export = max(export) OVER () AS is_last_read,
    file_sha256 IN (SELECT sha256 FROM input_files) AND export = max(export) OVER () AS is_in_raw
FROM numbered_starts
WHERE period = first_period
ORDER BY export;

CREATE TABLE layout_export_positions AS
SELECT location, period_plan.level, division, sku, side, x_m, y_m, kind, export
FROM numbered_starts JOIN period_plan USING (period) LEFT JOIN locations USING (location)
WHERE period = first_period AND scenario = 'current'
ORDER BY export, location, period_plan.level;

-- Format 1 did not record when a plan was made, so a crew may hold any of them.
CREATE TABLE provenance_2 AS
SELECT
    plan.*,
    (
        SELECT arg_max_null(export, root.period)
        FROM plan_provenance AS root LEFT JOIN numbered_starts USING (period)
        WHERE root.period <= plan.period AND root.start_source IN ('current_layout', 'empty')
    ) AS start_export,
    TRUE AS is_live,
    planned_to - 7 AS newest_order,
    FALSE AS is_amendment
FROM plan_provenance AS plan
ORDER BY period;
DROP TABLE plan_provenance;
ALTER TABLE provenance_2 RENAME TO plan_provenance;

CREATE TABLE replaced_period_demand AS SELECT 0::BIGINT AS revision, * FROM period_demand LIMIT 0;
CREATE TABLE replaced_abc_classification AS SELECT 0::BIGINT AS revision, * FROM abc_classification LIMIT 0;
CREATE TABLE replaced_p1_4_floor_lanes AS SELECT 0::BIGINT AS revision, * FROM p1_4_floor_lanes LIMIT 0;
CREATE TABLE replaced_p1_1_space_plan AS SELECT 0::BIGINT AS revision, * FROM p1_1_space_plan LIMIT 0;
CREATE TABLE replaced_p1_2_family_zones AS SELECT 0::BIGINT AS revision, * FROM p1_2_family_zones LIMIT 0;
CREATE TABLE replaced_p1_3_bay_divisions AS SELECT 0::BIGINT AS revision, * FROM p1_3_bay_divisions LIMIT 0;
CREATE TABLE replaced_p1_layouts AS SELECT 0::BIGINT AS revision, * FROM p1_layouts LIMIT 0;
CREATE TABLE replaced_frequency_layout AS SELECT 0::BIGINT AS revision, * FROM frequency_layout LIMIT 0;
CREATE TABLE replaced_routed_layout AS SELECT 0::BIGINT AS revision, * FROM routed_layout LIMIT 0;
CREATE TABLE replaced_period_plan AS SELECT 0::BIGINT AS revision, * FROM period_plan LIMIT 0;
CREATE TABLE replaced_moves AS SELECT 0::BIGINT AS revision, * FROM moves LIMIT 0;
CREATE TABLE replaced_plan_provenance AS SELECT 0::BIGINT AS revision, * FROM plan_provenance LIMIT 0;
CREATE TABLE replaced_plan_locations AS SELECT 0::BIGINT AS revision, * FROM plan_locations LIMIT 0;
CREATE TABLE replaced_scenario_evaluations AS SELECT 0::BIGINT AS revision, * FROM scenario_evaluations LIMIT 0;
CREATE TABLE replaced_forecast_errors AS SELECT 0::BIGINT AS revision, * FROM forecast_errors LIMIT 0;
CREATE TABLE replaced_evaluated_inputs AS SELECT 0::BIGINT AS revision, * FROM evaluated_inputs LIMIT 0;
CREATE TABLE replaced_plan_files AS SELECT 0::BIGINT AS revision, * FROM plan_files LIMIT 0;
CREATE TABLE replaced_notices AS SELECT 0::BIGINT AS revision, * FROM notices LIMIT 0;
CREATE TABLE replaced_solves AS SELECT 0::BIGINT AS revision, * FROM solves LIMIT 0;
