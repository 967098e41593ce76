"""The code location that Dagster loads: the site in `SLOTTING_SITE`, by default `data_lake/`."""

import os
from pathlib import Path

from slotting_pipeline.orchestration.site_definitions import site_definitions

defs = site_definitions(Path(os.environ.get("SLOTTING_SITE") or "data_lake").resolve())
