# Dagster's settings for one site on one machine.
telemetry:
  enabled: false
nux:
  enabled: false

concurrency:
  runs:
    tag_concurrency_limits:
      # One run at a time for each site.
      - key: dagster/code_location
        value:
          applyLimitPerUniqueValue: true
        limit: 1

run_monitoring:
  enabled: true
