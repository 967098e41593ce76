"""Lines and comments that every new site.toml has."""

import re
from pathlib import Path

from slotting_pipeline.settings import SITE_NAME
from slotting_pipeline.settings.site_file import site_name

AUTO_COMMENT = 'As many moves as gain most. Or a number, or "unlimited".'
POLICY_COMMENT = 'Refills by minimum levels. Or "for_orders", or "when_empty".'
RESERVE_COMMENT = "Whole pallets and large lines are picked in the reserve."


def name_line(folder: Path) -> str:
    """With its name in the file, a site keeps its history in Dagster when its folder is renamed or copied."""
    name = site_name(folder, None)
    if not re.fullmatch(SITE_NAME, name):
        return ""
    return f'name = "{name}"  # Dagster keeps the history under this name.\n\n'


def optional_sections() -> str:
    return """\
# The settings most often changed, at their defaults. docs/reference/settings.md has them all.

# [space]
# sizing = "labour"         # the search chooses each SKU's space; or "cover", with cover_days = 5

# [rules]
# family_zones = true       # a family holds one run of aisles
# stackability = true       # subfamilies stand in order of weight in an aisle

# Under [picking], pickers = 4 says how many work at once. They wait if [warehouse] has narrow_aisles = true.

# [travel]
# routing = "serpentine"    # or "direct", "optimal"
"""
