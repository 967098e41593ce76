# Read by `dagster dev` in this folder. `slotting ui` keeps its own settings in the site.
telemetry:
  enabled: false
