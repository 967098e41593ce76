# Dagster's settings for a deployment. Every host has this file in its DAGSTER_HOME: see docs/operating.md.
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

# A run whose site cannot be reached stays in the queue, for up to a week.
run_queue:
  max_user_code_failure_retries: 10080
  user_code_failure_retry_delay: 60

# Fails a run that never starts because its site's host went down.
run_monitoring:
  enabled: true
  start_timeout_seconds: 120
  poll_interval_seconds: 30

# A run that an outage has cut off goes on from the step that it had reached.
run_retries:
  enabled: true
  max_retries: 3
