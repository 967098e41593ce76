"""The steps as Dagster assets, with their checks, schedule and sensor."""
