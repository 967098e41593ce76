-- A draft has the columns of its format, and any run makes it again.
DELETE FROM drafts;

ALTER TABLE skus ADD COLUMN shelf_life_days DOUBLE;
ALTER TABLE skus ADD COLUMN hazard_class VARCHAR;
ALTER TABLE locations ADD COLUMN bay_max_kg DOUBLE;
ALTER TABLE locations ADD COLUMN rack_x_m DOUBLE;
ALTER TABLE plan_locations ADD COLUMN bay_max_kg DOUBLE;
ALTER TABLE plan_locations ADD COLUMN rack_x_m DOUBLE;
ALTER TABLE replaced_plan_locations ADD COLUMN bay_max_kg DOUBLE;
ALTER TABLE replaced_plan_locations ADD COLUMN rack_x_m DOUBLE;

ALTER TABLE current_layout ADD COLUMN min_cases DOUBLE;
ALTER TABLE current_layout ADD COLUMN max_cases DOUBLE;
ALTER TABLE layout_export_positions ADD COLUMN min_cases DOUBLE;
ALTER TABLE layout_export_positions ADD COLUMN max_cases DOUBLE;
ALTER TABLE p1_layouts ADD COLUMN min_cases DOUBLE;
ALTER TABLE p1_layouts ADD COLUMN max_cases DOUBLE;
ALTER TABLE replaced_p1_layouts ADD COLUMN min_cases DOUBLE;
ALTER TABLE replaced_p1_layouts ADD COLUMN max_cases DOUBLE;
ALTER TABLE frequency_layout ADD COLUMN min_cases DOUBLE;
ALTER TABLE frequency_layout ADD COLUMN max_cases DOUBLE;
ALTER TABLE replaced_frequency_layout ADD COLUMN min_cases DOUBLE;
ALTER TABLE replaced_frequency_layout ADD COLUMN max_cases DOUBLE;
ALTER TABLE routed_layout ADD COLUMN min_cases DOUBLE;
ALTER TABLE routed_layout ADD COLUMN max_cases DOUBLE;
ALTER TABLE replaced_routed_layout ADD COLUMN min_cases DOUBLE;
ALTER TABLE replaced_routed_layout ADD COLUMN max_cases DOUBLE;
ALTER TABLE period_plan ADD COLUMN min_cases DOUBLE;
ALTER TABLE period_plan ADD COLUMN max_cases DOUBLE;
ALTER TABLE replaced_period_plan ADD COLUMN min_cases DOUBLE;
ALTER TABLE replaced_period_plan ADD COLUMN max_cases DOUBLE;

ALTER TABLE scenario_evaluations ADD COLUMN reserve_picks BIGINT;
ALTER TABLE replaced_scenario_evaluations ADD COLUMN reserve_picks BIGINT;
ALTER TABLE scenario_evaluations ADD COLUMN saved_reserve_hours DOUBLE;
ALTER TABLE replaced_scenario_evaluations ADD COLUMN saved_reserve_hours DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN operators_needed BIGINT;
ALTER TABLE replaced_scenario_evaluations ADD COLUMN operators_needed BIGINT;

CREATE TABLE level_changes (
    period DATE, option VARCHAR, stage BIGINT, location VARCHAR, level BIGINT, sku VARCHAR, old_min_cases DOUBLE,
    old_max_cases DOUBLE, min_cases DOUBLE, max_cases DOUBLE
);
CREATE TABLE replaced_level_changes AS SELECT 0::BIGINT AS revision, * FROM level_changes LIMIT 0;
CREATE TABLE labour_by_cause (period DATE, scenario VARCHAR, cause VARCHAR, hours DOUBLE, saved_hours DOUBLE);
CREATE TABLE replaced_labour_by_cause AS SELECT 0::BIGINT AS revision, * FROM labour_by_cause LIMIT 0;
CREATE TABLE policy_savings (
    period DATE, refill_policy VARCHAR, from_reserve BOOLEAN, base_hours DOUBLE, plan_hours DOUBLE
);
CREATE TABLE replaced_policy_savings AS SELECT 0::BIGINT AS revision, * FROM policy_savings LIMIT 0;

CREATE TABLE check_results (
    period DATE, step VARCHAR, asset VARCHAR, name VARCHAR, faults_json VARCHAR, is_blocking BOOLEAN
);
CREATE TABLE replaced_check_results AS SELECT 0::BIGINT AS revision, * FROM check_results LIMIT 0;

CREATE TABLE promotions (sku VARCHAR, first_date DATE, last_date DATE, factor DOUBLE, cases_per_day DOUBLE);
CREATE TABLE progress (
    entry BIGINT, sequence BIGINT, period DATE, step_list BIGINT, source VARCHAR, kind VARCHAR, step BIGINT,
    action VARCHAR, sku VARCHAR, from_location VARCHAR, from_level BIGINT, from_division BIGINT, to_location VARCHAR,
    to_level BIGINT, division BIGINT, export BIGINT, takes_back BIGINT
);

CREATE TABLE plan_floor AS SELECT * EXCLUDE (scenario) FROM period_plan WHERE scenario = 'current';
CREATE TABLE replaced_plan_floor AS SELECT * EXCLUDE (scenario) FROM replaced_period_plan WHERE scenario = 'current';

ALTER TABLE plan_provenance ADD COLUMN first_revision BIGINT;
ALTER TABLE replaced_plan_provenance ADD COLUMN first_revision BIGINT;
ALTER TABLE plan_provenance ADD COLUMN last_entry BIGINT;
ALTER TABLE replaced_plan_provenance ADD COLUMN last_entry BIGINT;

CREATE OR REPLACE TABLE moves AS
SELECT *, step AS sequence, FALSE AS done, 1::BIGINT AS printing, NULL::DATE AS due_date, NULL::VARCHAR AS promotion
FROM moves;
CREATE OR REPLACE TABLE replaced_moves AS
SELECT *, step AS sequence, FALSE AS done, 1::BIGINT AS printing, NULL::DATE AS due_date, NULL::VARCHAR AS promotion
FROM replaced_moves;

CREATE TABLE scans (
    scan BIGINT, time TIMESTAMP, login BIGINT, tour BIGINT, kind VARCHAR, location VARCHAR, sku VARCHAR, cases DOUBLE
);
ALTER TABLE track_record ADD COLUMN predicted_saved_pct DOUBLE;
ALTER TABLE replaced_track_record ADD COLUMN predicted_saved_pct DOUBLE;
ALTER TABLE track_record ADD COLUMN clock_saved_pct DOUBLE;
ALTER TABLE replaced_track_record ADD COLUMN clock_saved_pct DOUBLE;
ALTER TABLE track_record ADD COLUMN clock_low_pct DOUBLE;
ALTER TABLE replaced_track_record ADD COLUMN clock_low_pct DOUBLE;
ALTER TABLE track_record ADD COLUMN clock_high_pct DOUBLE;
ALTER TABLE replaced_track_record ADD COLUMN clock_high_pct DOUBLE;
ALTER TABLE track_record ADD COLUMN clock_note VARCHAR;
ALTER TABLE replaced_track_record ADD COLUMN clock_note VARCHAR;
