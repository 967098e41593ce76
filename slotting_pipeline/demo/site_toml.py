"""The sections of a generated site's site.toml."""

import json
from datetime import date

from slotting_pipeline.settings.site_text import AUTO_COMMENT, POLICY_COMMENT, RESERVE_COMMENT


def building_section(rear_m: float, exits_x: list[float], floor_families: list[str]) -> str:
    exits = "".join(f"  {{ x_m = {x}, y_m = 0.0 }},\n" for x in exits_x)
    floor = f"floor_families = {json.dumps(floor_families)}" if floor_families else '# floor_families = ["water"]'
    return f"""\
[warehouse]
# Aisles run along y. The reserve stock lies behind the last cross aisle.
cross_aisles_y_m = [0.0, {rear_m}]
# Where picked pallets leave. Each exit is on a cross aisle.
exits = [
{exits}]
# The families whose fast SKUs stand in the locations of kind "floor".
{floor}

"""


def periods_section(first: date) -> str:
    return f"""\
[periods]
first = {first}
# Any months. `slotting periods` suggests them from your seasons.
start_months = [1, 4, 7, 10]

"""


def work_sections(picking: str = "") -> str:
    """`picking` has any further lines of that section."""
    return f"""\
[picking]
{picking}from_reserve = true         # {RESERVE_COMMENT}

[refill]
policy = "min_max"          # {POLICY_COMMENT}

"""


def reslot_section() -> str:
    return f"""\
[reslot]
max_moves = "auto"          # {AUTO_COMMENT}

"""
