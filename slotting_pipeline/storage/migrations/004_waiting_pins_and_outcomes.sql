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
