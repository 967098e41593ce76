# Dagster's settings for many sites. Every host has this file in its DAGSTER_HOME: see docs/many-sites.md.
telemetry:
  enabled: false
nux:
  enabled: false

storage:
  postgres:
    postgres_url:
      env: SLOTTING_POSTGRES_URL

concurrency:
  runs:
    max_concurrent_runs: 50
    tag_concurrency_limits:
      # Different sites run at once; one site has one run at a time.
      - key: dagster/code_location
        value:
          applyLimitPerUniqueValue: true
        limit: 1

# Fails a run that never starts because its site's host went down.
run_monitoring:
  enabled: true
  start_timeout_seconds: 120
  poll_interval_seconds: 30

# Hosts share no disk. Each step's log is in PostgreSQL, and raw output goes to the code server's own log.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
