# For Dagster's own tools, when this folder is DAGSTER_HOME. `slotting ui` keeps its own settings in the site.
telemetry:
  enabled: false
