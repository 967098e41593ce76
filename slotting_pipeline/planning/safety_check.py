"""Whether a plan keeps the safety limits after each of its stages, and what users must know of breaches."""

import polars as pl

from slotting_pipeline.floor.after_steps import by_stage, layouts_after
from slotting_pipeline.journal import Journal
from slotting_pipeline.warehouse.breaches import Breaches, breaches_in, described, worse_breaches
from slotting_pipeline.warehouse.site import Site


def breaches_by_steps(site: Site, floor: pl.DataFrame, open_steps: pl.DataFrame) -> Breaches:
    """Returns those that any stage brings about, or makes worse."""
    if not site.safety_limits.are_set:
        return {}
    return worse_breaches(site, [floor, *layouts_after(floor, by_stage(open_steps), site.all_locations)])


def tell_of_breaches(site: Site, floor: pl.DataFrame, goal: pl.DataFrame, journal: Journal) -> None:
    standing = breaches_in(site, floor)
    left = breaches_in(site, goal)
    if mended := {key: breach for key, breach in standing.items() if key not in left}:
        journal.caution(
            f"As it stands, the building breaks a safety limit: {described(mended)}. The first steps mend that."
        )
    if left:
        journal.caution(
            f"The building breaks a safety limit, and the plan cannot mend it: {described(left)}. These SKUs are "
            "pinned, or no safe position was found for them. Take a pin away, add or unblock locations, mark a SKU as "
            "not active, or set picking.from_reserve = true so that one can do without a position."
        )
