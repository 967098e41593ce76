"""What the search expects a layout to take, by cause."""

from slotting_pipeline.search.constraints import Constraints
from slotting_pipeline.search.engine import Engine
from slotting_pipeline.search.move_mixes import empty_building_mix
from slotting_pipeline.search.parameters import DEFAULTS
from slotting_pipeline.search.problem import make_problem
from slotting_pipeline.search.routings import routing_of
from slotting_pipeline.search.workload import Workload
from slotting_pipeline.warehouse.layouts import Slots
from slotting_pipeline.warehouse.site import Site
from slotting_pipeline.work_model import CAUSES


def expected_hours(site: Site, workload: Workload, slots: Slots) -> dict[str, float]:
    """Returns a period's hours by cause. The search keeps only their sum, so each cause is priced alone in turn."""
    constraints = Constraints(site)
    mix = empty_building_mix(DEFAULTS)
    hours = {}
    for cause in CAUSES:
        problem = make_problem(site, site.work.only(cause), workload, slots)
        engine = Engine(site, problem, workload.tours, constraints, mix, DEFAULTS, routing_of(site), days=workload.days)
        hours[cause] = engine.seconds(slots) / 3600
    return hours
