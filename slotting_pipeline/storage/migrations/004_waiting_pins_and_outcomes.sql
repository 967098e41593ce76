-- A draft has the columns of its format, and any run makes it again.
DELETE FROM drafts;

ALTER TABLE locations ADD COLUMN pick_unit VARCHAR;
ALTER TABLE plan_locations ADD COLUMN pick_unit VARCHAR;
ALTER TABLE replaced_plan_locations ADD COLUMN pick_unit VARCHAR;
ALTER TABLE scenario_evaluations ADD COLUMN waiting_hours DOUBLE;
ALTER TABLE replaced_scenario_evaluations ADD COLUMN waiting_hours DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN opening_hours DOUBLE;
ALTER TABLE replaced_scenario_evaluations ADD COLUMN opening_hours DOUBLE;

CREATE TABLE input_digests (input VARCHAR, digest VARCHAR);
CREATE TABLE period_inputs (period DATE, input VARCHAR, digest VARCHAR);
CREATE TABLE replaced_period_inputs AS SELECT 0::BIGINT AS revision, * FROM period_inputs LIMIT 0;

CREATE TABLE wms_exports (
    system VARCHAR, number BIGINT, period DATE, stages_done BIGINT, csv BLOB, exported_at TIMESTAMP
);

CREATE TABLE plan_estimates (period DATE, estimated_hours_a_month DOUBLE, estimated_pct DOUBLE);
CREATE TABLE replaced_plan_estimates AS SELECT 0::BIGINT AS revision, * FROM plan_estimates LIMIT 0;
CREATE TABLE track_record (
    period DATE, plan_period DATE, estimated_hours_a_month DOUBLE, estimated_pct DOUBLE, found_hours_a_month DOUBLE,
    found_pct DOUBLE, steps BIGINT, steps_done BIGINT
);
CREATE TABLE replaced_track_record AS SELECT 0::BIGINT AS revision, * FROM track_record LIMIT 0;

-- A plan that is still waiting for its orders has its estimate in its evaluation. The site's own routing comes first.
INSERT INTO plan_estimates
SELECT
    period,
    first((compared_base_hours - compared_hours) * 30.4375 / (last_date - first_date + 1) ORDER BY rowid),
    first(100 * (1 - compared_hours / compared_base_hours) ORDER BY rowid)
FROM scenario_evaluations
WHERE scenario = 'plan' AND "window" = 'period' AND basis = 'planning' AND compared_with = 'current'
    AND compared_base_hours > 0
GROUP BY period;

ALTER TABLE scenario_evaluations ADD COLUMN handling_hours DOUBLE;
ALTER TABLE replaced_scenario_evaluations ADD COLUMN handling_hours DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN months DOUBLE;
ALTER TABLE replaced_scenario_evaluations ADD COLUMN months DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN saved_travel_hours DOUBLE;
ALTER TABLE replaced_scenario_evaluations ADD COLUMN saved_travel_hours DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN saved_refill_hours DOUBLE;
ALTER TABLE replaced_scenario_evaluations ADD COLUMN saved_refill_hours DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN saved_urgent_hours DOUBLE;
ALTER TABLE replaced_scenario_evaluations ADD COLUMN saved_urgent_hours DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN saved_reach_hours DOUBLE;
ALTER TABLE replaced_scenario_evaluations ADD COLUMN saved_reach_hours DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN saved_waiting_hours DOUBLE;
ALTER TABLE replaced_scenario_evaluations ADD COLUMN saved_waiting_hours DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN saved_opening_hours DOUBLE;
ALTER TABLE replaced_scenario_evaluations ADD COLUMN saved_opening_hours DOUBLE;
