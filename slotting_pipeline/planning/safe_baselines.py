"""The layouts to compare with are made without the safety limits, and are then mended."""

import polars as pl

from slotting_pipeline.journal import Journal
from slotting_pipeline.search.constraints import Constraints
from slotting_pipeline.search.mending import mend_new_layout
from slotting_pipeline.search.placing import Placer
from slotting_pipeline.search.problem import make_problem
from slotting_pipeline.search.workload import Workload
from slotting_pipeline.warehouse.layouts import Slots, to_layout, to_slots
from slotting_pipeline.warehouse.safety import is_safe
from slotting_pipeline.warehouse.site import Site


def mended(site: Site, workload: Workload, slots: Slots, keeps_rules: bool) -> Slots | None:
    """Returns None where a SKU would lose a position. The rules are family zones and stackability."""
    if is_safe(site, slots):
        return slots
    site = site.with_rules(family_zones=keeps_rules, stackability=keeps_rules, heavy_first=False)
    constraints = Constraints(site)
    placer = Placer(site, make_problem(site, site.work, workload), constraints, slots.copy())
    mend_new_layout(placer)
    is_sound = len(placer.slots.held()) == len(slots.held()) and constraints.are_kept(placer.slots)
    return placer.slots if is_sound else None


def mended_papers_layouts(
    site: Site, workload: Workload, layouts: dict[str, pl.DataFrame], journal: Journal
) -> dict[str, pl.DataFrame]:
    if not site.safety_limits.are_set:
        return layouts
    kept = {}
    for name, layout in layouts.items():
        if slots := mended(site, workload, to_slots(site, layout), keeps_rules=True):
            kept[name] = to_layout(site, slots)
        else:
            note_of_unsafe_baseline(name.upper(), journal)
    return kept


def note_of_unsafe_baseline(name: str, journal: Journal) -> None:
    journal.note(f"The comparison layout {name} is left out, since it could not be made to keep the safety limits.")
