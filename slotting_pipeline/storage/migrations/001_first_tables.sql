CREATE TABLE format_version (version INTEGER NOT NULL);
INSERT INTO format_version VALUES (0);

CREATE TABLE drafts (period DATE, purpose VARCHAR, step VARCHAR, name VARCHAR, parquet BLOB);

CREATE TABLE orders (
    date DATE, order_id VARCHAR, sku VARCHAR, cases BIGINT
);

CREATE TABLE skus (
    sku VARCHAR, description VARCHAR, family VARCHAR, subfamily VARCHAR, case_weight_kg DOUBLE,
    cases_per_pallet BIGINT, active BOOLEAN, max_division BIGINT, pinned_location VARCHAR
);

CREATE TABLE locations (
    location VARCHAR, aisle VARCHAR, side VARCHAR, bay VARCHAR, x_m DOUBLE, y_m DOUBLE, kind VARCHAR,
    divisible BOOLEAN, blocked BOOLEAN, pick_sequence DOUBLE
);

CREATE TABLE current_layout (
    location VARCHAR, level BIGINT, division BIGINT, sku VARCHAR
);

CREATE TABLE monthly_demand (
    month DATE, sku VARCHAR, cases BIGINT, working_days BIGINT
);

CREATE TABLE input_files (
    file VARCHAR, sha256 VARCHAR, stamp VARCHAR
);

CREATE TABLE input_notices (
    step VARCHAR, level VARCHAR, text VARCHAR
);

CREATE TABLE period_demand (
    period DATE, sku VARCHAR, status VARCHAR, cases_per_day DOUBLE, visits_per_day DOUBLE
);

CREATE TABLE abc_classification (
    period DATE, sku VARCHAR, abc VARCHAR, share_before DOUBLE
);

CREATE TABLE p1_4_floor_lanes (
    period DATE, sku VARCHAR, lanes BIGINT
);

CREATE TABLE p1_1_space_plan (
    period DATE, sku VARCHAR, cover_days DOUBLE, whole BIGINT, halves BIGINT, thirds BIGINT
);

CREATE TABLE p1_2_family_zones (
    period DATE, scenario VARCHAR, location VARCHAR, family VARCHAR, subfamily VARCHAR, division BIGINT
);

CREATE TABLE p1_3_bay_divisions (
    period DATE, scenario VARCHAR, location VARCHAR, family VARCHAR, subfamily VARCHAR, division BIGINT
);

CREATE TABLE p1_layouts (
    period DATE, location VARCHAR, level BIGINT, division BIGINT, sku VARCHAR, scenario VARCHAR
);

CREATE TABLE frequency_layout (
    period DATE, location VARCHAR, level BIGINT, division BIGINT, sku VARCHAR, scenario VARCHAR
);

CREATE TABLE routed_layout (
    period DATE, location VARCHAR, level BIGINT, division BIGINT, sku VARCHAR, scenario VARCHAR
);

CREATE TABLE period_plan (
    period DATE, location VARCHAR, level BIGINT, division BIGINT, sku VARCHAR, scenario VARCHAR
);

CREATE TABLE moves (
    period DATE, step BIGINT, action VARCHAR, sku VARCHAR, from_location VARCHAR, from_level BIGINT,
    to_location VARCHAR, to_level BIGINT, division BIGINT, "group" BIGINT, forced BOOLEAN, counted BOOLEAN,
    reason VARCHAR, km_saved DOUBLE, labour_minutes DOUBLE, payback_days DOUBLE, can_pause BOOLEAN
);

CREATE TABLE plan_provenance (
    period DATE, product_version VARCHAR, seed BIGINT, settings_json VARCHAR, input_files_json VARCHAR,
    period_end DATE, start_source VARCHAR, start_sha256 VARCHAR, planned_from DATE, planned_to DATE
);

CREATE TABLE scenario_evaluations (
    period DATE, scenario VARCHAR, routing VARCHAR, "window" VARCHAR, basis VARCHAR, full_pallet_m DOUBLE,
    mixed_pallet_m DOUBLE, replenishment_m DOUBLE, total_m DOUBLE, tours BIGINT, unslotted_lines BIGINT,
    refills BIGINT, locations_used BIGINT, crush_risk DOUBLE, first_date DATE, last_date DATE, working_days BIGINT,
    hours DOUBLE, operators BIGINT, cranes BIGINT, monthly_cost_usd DOUBLE, monthly_hours DOUBLE,
    monthly_hours_cost_usd DOUBLE, best_baseline VARCHAR, saving_pct DOUBLE, rubric_base VARCHAR,
    rubric_score DOUBLE
);

CREATE TABLE evaluated_inputs (
    period DATE, digest VARCHAR
);

CREATE TABLE plan_files (
    period DATE, file VARCHAR, size_bytes BIGINT
);

CREATE TABLE notices (
    period DATE, step VARCHAR, level VARCHAR, text VARCHAR
);

CREATE TABLE solves (
    period DATE, step VARCHAR, model VARCHAR, solver VARCHAR, status VARCHAR, gap DOUBLE, seconds DOUBLE
);
