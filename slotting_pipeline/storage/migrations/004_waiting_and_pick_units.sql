-- A draft has the columns of its format, and any run makes it again.
DELETE FROM drafts;

ALTER TABLE locations ADD COLUMN pick_unit VARCHAR;
ALTER TABLE plan_locations ADD COLUMN pick_unit VARCHAR;
ALTER TABLE replaced_plan_locations ADD COLUMN pick_unit VARCHAR;
ALTER TABLE scenario_evaluations ADD COLUMN waiting_hours DOUBLE;
ALTER TABLE replaced_scenario_evaluations ADD COLUMN waiting_hours DOUBLE;
ALTER TABLE scenario_evaluations ADD COLUMN opening_hours DOUBLE;
ALTER TABLE replaced_scenario_evaluations ADD COLUMN opening_hours DOUBLE;
