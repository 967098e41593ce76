"""The steps of a period, in order. Dagster's assets and the Python API both run these.

A step takes tables and returns tables, as `step.py` explains. Its docstring describes its asset. The paper's models are
imported by their steps, so that an update does not wait for Pyomo.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from polars import DataFrame

from slotting_pipeline.clock.comparison import compare_with_clock
from slotting_pipeline.demand.abc import classify, skus_to_slot
from slotting_pipeline.demand.forecast import IS_WANTED, forecast_demand
from slotting_pipeline.demand.forecast_error import backtest_error, forecast_error
from slotting_pipeline.demand.history import orders_needed
from slotting_pipeline.errors import InputError, NoRoom
from slotting_pipeline.floor.level_changes import with_new_levels_scenario
from slotting_pipeline.journal import Journal
from slotting_pipeline.models.adapter import granted_types
from slotting_pipeline.models.frequency import frequency_layouts
from slotting_pipeline.models.units import Units, granted_units
from slotting_pipeline.planning.batching_note import note_of_batching
from slotting_pipeline.planning.evaluated import evaluated_on
from slotting_pipeline.planning.levels import LevelPlanner
from slotting_pipeline.planning.new_plan import new_plan
from slotting_pipeline.planning.outcomes import Outcomes, warn_of_rising_labour
from slotting_pipeline.planning.period_run import PeriodRun, Purpose
from slotting_pipeline.planning.plan_fit import FIT_CHECK
from slotting_pipeline.planning.plan_tables import PlanTables
from slotting_pipeline.planning.policy_note import note_of_policy
from slotting_pipeline.planning.safe_baselines import mended, mended_papers_layouts, note_of_unsafe_baseline
from slotting_pipeline.planning.step import Step, StepFunction
from slotting_pipeline.planning.track_record import track_record
from slotting_pipeline.planning.updated_plan import updated_plan
from slotting_pipeline.planning.verdict import verdict_of
from slotting_pipeline.planning.wage_note import warn_of_an_hourly_wage
from slotting_pipeline.schemas.inputs import Positions
from slotting_pipeline.schemas.plans import EvaluatedInputs, FloorLanes, SpacePlan, Zones
from slotting_pipeline.search.empty_building import labour_hours, plain_layouts, routed_slots
from slotting_pipeline.search.needs import Needs, make_needs
from slotting_pipeline.search.sizing import Faces
from slotting_pipeline.settings import Routing
from slotting_pipeline.travel.crowding import note_of_crowding
from slotting_pipeline.travel.evaluation import Evaluation, headline, warn_of_crush_risk, warn_of_unserved_lines
from slotting_pipeline.travel.plausibility import check_replay
from slotting_pipeline.travel.routing import note_of_unproven_tours
from slotting_pipeline.warehouse.breaches import require_pins_apart
from slotting_pipeline.warehouse.layouts import stack, to_layout, to_slots, unstack
from slotting_pipeline.warehouse.misfits import warn_of_misfits
from slotting_pipeline.warehouse.site import Site

STEPS: list[Step] = []
STEPS_OF_AN_UPDATE = ("period_demand", "abc_classification", "period_plan", "scenario_evaluations")
"""The others only make layouts to compare with, and an update keeps those."""


def step(title: str) -> Callable[[StepFunction], Step]:
    def register(function: StepFunction) -> Step:
        STEPS.append(Step(function, title))
        return STEPS[-1]

    return register


class SpaceTables(NamedTuple):
    """The demand, and the room that the paper's space plan gives each SKU for it."""

    period_demand: DataFrame
    p1_4_floor_lanes: DataFrame
    p1_1_space_plan: DataFrame

    def units(self, site: Site) -> Units | None:
        """Returns the positions of the space plan, where there is one."""
        return granted_units(site, *self)

    def needs(self, run: PeriodRun) -> Needs:
        """Returns what the search is given."""
        units = self.units(run.site)
        space_plan = None if units is None else Faces(units.sku, granted_types(run.site, units))
        return make_needs(run.site, run.workload(self.period_demand), self.period_demand, space_plan)


class EvaluationTables(NamedTuple):
    scenario_evaluations: DataFrame
    labour_by_cause: DataFrame
    policy_savings: DataFrame
    plan_options: DataFrame
    plan_stages: DataFrame
    track_record: DataFrame
    forecast_errors: DataFrame
    evaluated_inputs: DataFrame


def stacked_with_levels(run: PeriodRun, demand: DataFrame, layouts: dict[str, DataFrame]) -> DataFrame:
    """Returns one table of layouts for an empty building. All get their levels by the same rule as the plan."""
    levels = LevelPlanner(run.site, run.workload(demand), Positions.from_rows([]))
    return stack({name: levels.levelled(layout) for name, layout in layouts.items()})


@step("Forecasting demand")
def period_demand(run: PeriodRun, journal: Journal) -> DataFrame:
    """Each SKU's cases and visits a working day, and whether it gets a position."""
    require_pins_apart(run.site)
    monthly = run.sources.input("monthly_demand")
    demand = forecast_demand(run.site, run.span_to_plan, run.history, monthly, journal, run.selling_through)
    warn_of_misfits(run.site, run.site.sku_indices(demand.filter(IS_WANTED)["sku"]), journal)
    return demand


@step("Ranking the SKUs")
def abc_classification(run: PeriodRun, journal: Journal, period_demand: DataFrame) -> DataFrame:
    """A, B or C by cases."""
    return classify(run.site, period_demand)


@step("Layouts to compare with: filling the floor lanes")
def p1_4_floor_lanes(
    run: PeriodRun, journal: Journal, period_demand: DataFrame, abc_classification: DataFrame
) -> DataFrame:
    """P1.4: the SKUs in floor lanes, and their number of lanes."""
    from slotting_pipeline.models.p1_4_lanes import plan_lanes

    if not run.site.is_all_pallets:
        return FloorLanes.from_rows([])
    return plan_lanes(run.site, skus_to_slot(run.site, period_demand, abc_classification), journal)


@step("Layouts to compare with: giving each SKU room")
def p1_1_space_plan(
    run: PeriodRun,
    journal: Journal,
    period_demand: DataFrame,
    abc_classification: DataFrame,
    p1_4_floor_lanes: DataFrame,
) -> DataFrame:
    """P1.1: each SKU's rack positions, by division, for the days of cover. The baselines share it."""
    from slotting_pipeline.models.p1_1_space import plan_space

    if not run.site.is_all_pallets:
        journal.note("The paper's two layouts are left out, because they need a building of pallet racks of one size.")
        return SpacePlan.from_rows([])
    try:
        return plan_space(
            run.site, skus_to_slot(run.site, period_demand, abc_classification), p1_4_floor_lanes, journal
        )
    except NoRoom as error:
        journal.note(f"The paper's two layouts do not fit, so the search chooses each SKU's space. {error}")
        return SpacePlan.from_rows([])


@step("Layouts to compare with: giving each family aisles")
def p1_2_family_zones(run: PeriodRun, journal: Journal, space: SpaceTables) -> DataFrame:
    """P1.2: the family and subfamily of each rack location in E1 and E2."""
    from slotting_pipeline.models.p1_2_zones import plan_zones

    units = space.units(run.site)
    try:
        return Zones.from_rows([]) if units is None else plan_zones(run.site, units, run.planning_loads, journal)
    except NoRoom as error:
        journal.note(f"The paper's two layouts do not fit, and are left out. {error}")
        return Zones.from_rows([])


@step("Layouts to compare with: dividing bays")
def p1_3_bay_divisions(run: PeriodRun, journal: Journal, p1_2_family_zones: DataFrame) -> DataFrame:
    """P1.3: the division of each rack location in E1 and E2."""
    from slotting_pipeline.models.p1_3_bays import divide_bays

    return divide_bays(run.site, p1_2_family_zones, journal)


@step("Layouts to compare with: placing the SKUs")
def p1_layouts(run: PeriodRun, journal: Journal, space: SpaceTables, p1_3_bay_divisions: DataFrame) -> DataFrame:
    """P1: the paper's layouts E1 and E2."""
    from slotting_pipeline.models.p1_assignment import plan_layouts

    units = space.units(run.site)
    if units is None or (p1_3_bay_divisions.is_empty() and not space.p1_1_space_plan.is_empty()):
        return stack({})
    layouts = unstack(plan_layouts(run.site, units, p1_3_bay_divisions, journal))
    layouts = mended_papers_layouts(run.site, run.workload(space.period_demand), layouts, journal)
    return stacked_with_levels(run, space.period_demand, layouts)


@step("Slotting by frequency")
def frequency_layout(run: PeriodRun, journal: Journal, space: SpaceTables) -> DataFrame:
    """The baseline of a planner: the busiest bays in the best places, with no rules."""
    units = space.units(run.site)
    needs = space.needs(run)
    layouts = plain_layouts(run.site, needs, run.parameters) if units is None else frequency_layouts(run.site, units)
    safe = filter(None, (mended(run.site, needs.workload, slots, keeps_rules=False) for slots in layouts))
    slots = min(safe, key=lambda slots: labour_hours(run.site, needs, slots, run.planning_loads), default=None)
    if slots is None and run.site.safety_limits.are_set:
        note_of_unsafe_baseline("by frequency", journal)
    return stacked_with_levels(run, space.period_demand, {"frequency": to_layout(run.site, slots)} if slots else {})


@step("Searching for the least work")
def routed_layout(
    run: PeriodRun, journal: Journal, space: SpaceTables, p1_layouts: DataFrame, frequency_layout: DataFrame
) -> DataFrame:
    """The layout with the least labour that the search finds for an empty building."""
    site = run.site
    baselines = {name: to_slots(site, rows) for name, rows in unstack(p1_layouts, frequency_layout).items()}
    try:
        slots = routed_slots(site, space.needs(run), baselines, run.planning_loads, run.parameters, journal)
    except NoRoom as error:
        journal.note(f"The building could not be slotted from empty. {error}")
        return stack({})
    return stacked_with_levels(run, space.period_demand, {"routed": to_layout(site, slots)})


@step("Choosing the best moves")
def period_plan(run: PeriodRun, journal: Journal, space: SpaceTables, routed_layout: DataFrame) -> PlanTables:
    """The layout at the period's start, and the plan to carry out."""
    if run.purpose == Purpose.update:
        return updated_plan(run, journal, space.period_demand)
    return new_plan(run, journal, space.period_demand, space.needs(run), unstack(routed_layout).get("routed"))


@step("Replaying orders")
def scenario_evaluations(
    run: PeriodRun,
    journal: Journal,
    period_demand: DataFrame,
    p1_layouts: DataFrame,
    frequency_layout: DataFrame,
    routed_layout: DataFrame,
    plan: PlanTables,
) -> EvaluationTables:
    """Travel, cost and crush risk of every layout, on the period's own orders once a fair share of them is in."""
    own = run.own_plan(plan._asdict())
    evaluated = evaluated_on(run, own)
    site, orders, basis, window, _, scans, misfit_warning = evaluated
    if misfit_warning:
        journal.caution(misfit_warning, FIT_CHECK)
    if orders.is_empty():
        raise InputError(f"raw/ no longer has orders to evaluate {run.period} on. Put them back.")
    layouts = unstack(p1_layouts, frequency_layout, routed_layout, plan.period_plan)
    layouts = with_new_levels_scenario(layouts, plan.level_changes)
    routings: list[Routing] = [run.settings.travel.routing, "serpentine", "direct"]
    # Most of a replay runs without the GIL.
    with ThreadPoolExecutor() as pool:
        tracking = pool.submit(track_record, run, site, own)
        evaluation = Evaluation(site, layouts, orders)
        outcomes = Outcomes(evaluated, own, evaluation.loads)
        staging = pool.submit(outcomes.stages)
        other_policies = pool.submit(evaluation.policy_savings)
        evaluations = evaluation.figures(basis, list(dict.fromkeys(routings)))
    stages = staging.result()
    policy_savings = other_policies.result()
    if run.settings.travel.routing == "optimal":
        note_of_unproven_tours(site.building, journal)
    warn_of_unserved_lines(site, layouts["plan"], orders, journal)
    note_of_crowding(site, layouts["plan"], orders, journal)
    warn_of_crush_risk(site, headline(evaluations)["plan"]["crush_risk"], journal)
    check_replay(site, orders, headline(evaluations)["plan"], journal)
    warn_of_an_hourly_wage(run.settings.cost, journal)
    if scans.height:
        compare_with_clock(site, scans, orders, journal)
    if basis == "held_out":
        error = forecast_error(period_demand, orders, is_backtest=False)
    else:
        error = backtest_error(site, run.sources.orders(orders_needed(window, window)), window)
    verdict = verdict_of(evaluations, plan.moves, site.settings, stages)
    warn_of_rising_labour(verdict, stages, journal)
    note_of_policy(policy_savings, site.work, verdict.months, journal)
    if site.settings.picking.orders_per_tour > 1:
        note_of_batching(evaluation.batching_savings(), site.settings.picking, verdict.months, journal)
    return EvaluationTables(
        scenario_evaluations=evaluations,
        labour_by_cause=evaluation.labour_by_cause(),
        policy_savings=policy_savings,
        plan_options=outcomes.options(verdict),
        plan_stages=stages,
        track_record=tracking.result(),
        forecast_errors=error,
        evaluated_inputs=EvaluatedInputs.from_rows([(evaluated.digest,)]),
    )
