"""A plan with a list of steps of its own: one that fills the building, or one that re-slots it."""

import polars as pl

from slotting_pipeline.floor.floor_state import Floor
from slotting_pipeline.floor.start import EMPTY
from slotting_pipeline.floor.unfinished import unfinished_plan
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.levels import LevelPlanner
from slotting_pipeline.planning.period_run import PeriodRun
from slotting_pipeline.planning.plan_tables import PlanTables
from slotting_pipeline.planning.track_record import estimate
from slotting_pipeline.reslotting.filling import filling_steps
from slotting_pipeline.reslotting.reslot import Reslot, reslot
from slotting_pipeline.reslotting.stages import as_first_printed
from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.schemas.plans import Moves, OptionMoves
from slotting_pipeline.search.empty_building import without_default_rules
from slotting_pipeline.search.needs import Needs
from slotting_pipeline.updating.filling import rest_of_the_filling
from slotting_pipeline.updating.position_prices import PositionPrices
from slotting_pipeline.updating.promotions import add_promotions, dated_steps_last, tell_of_promotions
from slotting_pipeline.updating.step_list import Numbers, StepList
from slotting_pipeline.warehouse.layouts import stack, to_layout
from slotting_pipeline.warehouse.unplaced import note_of_reserve_only_skus


def new_plan(
    run: PeriodRun, journal: Journal, demand: pl.DataFrame, needs: Needs, routed: pl.DataFrame | None
) -> PlanTables:
    site = run.site
    start = run.start(journal)
    levels = LevelPlanner(site, needs.workload, start.layout)
    task = run.task(start.layout, demand, needs)
    if start.source == EMPTY:
        if routed is None:
            routed = to_layout(site, without_default_rules(site, needs, run.planning_loads, run.parameters, journal))
        made = Reslot({"plan": routed}, filling_steps(site, levels.levelled(routed)), OptionMoves.from_rows([]))
    else:
        made = _from_the_floor(run, task, routed, journal)
    layouts = made.layouts | {"plan": levels.levelled(made.layouts["plan"])}
    floor = layouts.get("current", start.layout)
    moves = _with_promotions(run, task, floor, made.moves, journal)
    tell_of_promotions(moves, journal)
    level_changes = levels.changes(moves, made.option_moves)
    levels.tell_of_levels(level_changes, journal)
    note_of_reserve_only_skus(site, demand, layouts["plan"], journal)
    return PlanTables(
        period_plan=stack(layouts),
        moves=moves,
        plan_floor=floor,
        option_moves=made.option_moves,
        level_changes=level_changes,
        plan_provenance=run.provenance(),
        plan_locations=site.all_locations,
        plan_paths=site.paths,
        plan_estimates=estimate(run, layouts),
    )


def _from_the_floor(run: PeriodRun, task: Task, routed: pl.DataFrame | None, journal: Journal) -> Reslot:
    unfinished = unfinished_plan(run.record, run.site, run.period, run.start(Journal()), run.is_amendment)
    is_same_period = unfinished is not None and unfinished.period == run.period.start
    if unfinished and (steps := rest_of_the_filling(task, unfinished, is_same_period)):
        journal.note(f"The filling goes on toward the layout of the plan of {unfinished.period}.", beside_headline=True)
        layout = to_layout(task.site, steps.slots(), task.names)
        return Reslot({"plan": layout}, as_first_printed(Moves.from_dicts(steps.rows)), OptionMoves.from_rows([]))
    return reslot(task, routed, unfinished, run.planning_loads, journal)


def _with_promotions(
    run: PeriodRun, task: Task, floor: pl.DataFrame, moves: pl.DataFrame, journal: Journal
) -> pl.DataFrame:
    if not run.coming_promotions or run.settings.reslot.max_moves == 0:
        return moves
    steps = StepList(task, Floor(floor, run.site.all_locations), Numbers.after(moves))
    steps.keep(moves.iter_rows(named=True))
    prices = PositionPrices(task, run.planning_loads)
    add_promotions(steps, run.coming_promotions, run.days_left, run.history, prices, journal)
    return as_first_printed(dated_steps_last(Moves.from_dicts(steps.rows)))
