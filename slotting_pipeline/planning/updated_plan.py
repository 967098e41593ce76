"""The period's plan, fitted to the record of progress and to today's files. Its steps keep their numbers."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property

import polars as pl

from slotting_pipeline.demand.periods import Period
from slotting_pipeline.demand.successors import successors
from slotting_pipeline.errors import InputError, listed
from slotting_pipeline.floor.floor_state import Floor, StepRow
from slotting_pipeline.floor.level_changes import HELD_POSITION, with_levels_of
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.levels import LevelPlanner
from slotting_pipeline.planning.period_run import PeriodRun
from slotting_pipeline.planning.plan_fit import SAFETY_SETTINGS, changed_start, misfits, relisted_locations
from slotting_pipeline.planning.plan_tables import PlanTables
from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.schemas.plans import Moves, OptionMoves, Provenance
from slotting_pipeline.search.needs import make_needs
from slotting_pipeline.search.workload import make_workload
from slotting_pipeline.travel.loads import make_loads
from slotting_pipeline.updating.position_prices import PositionPrices
from slotting_pipeline.updating.printings import reprint_of
from slotting_pipeline.updating.promotions import add_promotions, dated_steps_last, tell_of_promotions
from slotting_pipeline.updating.step_list import Numbers, StepList
from slotting_pipeline.updating.update import Update
from slotting_pipeline.warehouse.layouts import stack, to_layout, unstack
from slotting_pipeline.warehouse.unplaced import note_of_reserve_only_skus


def updated_plan(run: PeriodRun, journal: Journal, demand: pl.DataFrame) -> PlanTables:
    return _Updating(run, journal, demand).tables()


def require_updatable(run: PeriodRun) -> None:
    plan = run.issued_plan
    amend = f"slotting run --amend --period {run.period.start}"
    if plan.moves()["stage"].has_nulls():
        raise InputError(f"The plan of {run.period.start} is from an earlier version, and has no stages. Use: {amend}")
    if len(names := relisted_locations(run, plan)):
        raise InputError(
            f"The plan's sheets name locations that raw/locations no longer has, or has as another kind: "
            f"{listed(names)}. If they are out of use, list them as before and mark them as blocked. If they were "
            f"renamed or rebuilt, make new sheets: {amend}"
        )


class _Updating:
    def __init__(self, run: PeriodRun, journal: Journal, demand: pl.DataFrame) -> None:
        require_updatable(run)
        self._run = run
        self._journal = journal
        self._demand = demand
        self._plan = plan = run.issued_plan
        self._progress = run.record.progress(plan)
        self._progress.floor.follow(run.site.all_locations)
        self._layouts = unstack(plan.table("period_plan"))
        self._start = changed_start(run, plan)
        if self._start:
            run.start(journal)
            self._progress.floor = Floor(self._start.layout, run.site.all_locations)
        self._floor = self._progress.layout()

    def tables(self) -> PlanTables:
        run = self._run
        plan = self._plan
        printed = Moves.from_dicts(self._progress.open_steps)
        open_steps, goal = self._open_steps_and_goal()
        reprint = reprint_of(printed, open_steps)
        self._journal.note(f"The plan was updated. {reprint}", beside_headline=True)
        printing = plan.moves().select(pl.max("printing").fill_null(1) + 1).item()
        is_reprinted = pl.col("stage").is_in(reprint.changed + reprint.new)
        done = plan.moves().filter(pl.col("step").is_in(list(self._progress.done)))
        moves = pl.concat(
            [
                done.with_columns(done=True),
                open_steps.with_columns(
                    done=False, printing=pl.when(is_reprinted).then(printing).otherwise("printing")
                ),
            ]
        )
        tell_of_promotions(moves, self._journal)
        goal, level_changes = self._levels(printed, open_steps, goal)
        note_of_reserve_only_skus(run.site, self._demand, goal, self._journal)
        layouts = self._layouts | {"plan": goal}
        if self._start and "current" in layouts:
            layouts["current"] = self._floor
        return PlanTables(
            period_plan=stack(layouts),
            moves=moves.with_columns(sequence=pl.int_range(1, pl.len() + 1)),
            plan_floor=self._floor,
            option_moves=OptionMoves.from_rows([]),
            level_changes=level_changes,
            plan_provenance=self._provenance(),
            plan_locations=run.site.all_locations,
            plan_paths=run.site.paths,
            plan_estimates=plan.table("plan_estimates"),
        )

    def _open_steps_and_goal(self) -> tuple[pl.DataFrame, pl.DataFrame]:
        run = self._run
        open_steps = self._without_cancelled_promotions()
        has_changed = bool(misfits(run, self._plan)) or not run.site.all_locations.equals(self._progress.locations)
        planned = {step["promotion"] for step in open_steps} | self._begun_promotions
        promotions = [promotion for promotion in run.coming_promotions if str(promotion) not in planned]
        if not has_changed and not promotions:
            return Moves.from_dicts(list(map(dict, open_steps))), self._layouts["plan"]
        # The period's own orders are the only ones that a SKU launched since can have.
        orders = run.sources.orders(Period(run.window.start, run.period.end))
        with ThreadPoolExecutor(1) as pool:
            loads = pool.submit(
                make_loads, run.site, orders.with_columns(pl.col("sku").replace(successors(run.site.skus)))
            )
            task = self._task
        versions = [plan for plan in run.record.revisions(run.period.start) if plan.step_list == self._plan.step_list]
        steps = StepList(task, self._progress.floor, Numbers.after(pl.concat(plan.moves() for plan in versions)))
        prices = PositionPrices(task, loads.result())
        if has_changed:
            Update(steps, self._progress, open_steps, prices).add_all(self._journal)
        else:
            steps.keep(open_steps)
        add_promotions(steps, promotions, run.days_left, run.history, prices, self._journal)
        return dated_steps_last(Moves.from_dicts(steps.rows)), to_layout(task.site, steps.slots(), task.names)

    def _without_cancelled_promotions(self) -> list[StepRow]:
        """Once a promotion's steps are begun, they are finished, so that all goes back to where it belongs."""
        wanted = {None, *map(str, self._run.coming_promotions), *self._begun_promotions}
        return [step for step in self._progress.open_steps if step["promotion"] in wanted]

    @cached_property
    def _begun_promotions(self) -> set[str]:
        return {self._progress.steps[number]["promotion"] for number in self._progress.done} - {None}

    @cached_property
    def _task(self) -> Task:
        run = self._run
        # No tours are searched, so the last period's orders say enough, and are far quicker to go through.
        history = replace(run.history, weighted_orders=run.window.orders(run.history.weighted_orders))
        workload = make_workload(run.site, run.period, history, self._demand, run.parameters)
        needs = make_needs(run.site, workload, self._demand, None)
        return run.task(self._floor, self._demand, needs)

    def _levels(
        self, printed: pl.DataFrame, open_steps: pl.DataFrame, goal: pl.DataFrame
    ) -> tuple[pl.DataFrame, pl.DataFrame]:
        """Returns the goal with its levels, and `level_changes`. A SKU whose steps stay keeps its levels too."""
        old_goal = self._layouts["plan"]
        old_changes = self._plan.table("level_changes").filter(pl.col("option").is_null())
        differing = [
            *(own.join(other, on="step", how="anti") for own, other in ((printed, open_steps), (open_steps, printed))),
            *(own.join(other, on=HELD_POSITION, how="anti") for own, other in ((goal, old_goal), (old_goal, goal))),
        ]
        skus = pl.concat(rows["sku"] for rows in differing).drop_nulls()
        if skus.is_empty():
            return with_levels_of(goal, old_goal), old_changes
        is_affected = pl.col("sku").is_in(skus.implode())
        levels = LevelPlanner(self._run.site, self._task.needs.workload, self._floor)
        new_changes = levels.changes(open_steps, OptionMoves.from_rows([])).filter(is_affected)
        is_to_come = pl.col("stage").is_in(printed["stage"].implode())
        changes = pl.concat([old_changes.filter(~(is_affected & is_to_come)), new_changes])
        changes = changes.unique(["stage", *HELD_POSITION], keep="last", maintain_order=True)
        order = {stage: at for at, stage in enumerate(open_steps["stage"].unique(maintain_order=True), 1)}
        turn = pl.col("stage").replace_strict(order, default=0, return_dtype=pl.Int64)
        levelled = with_levels_of(levels.levelled(goal), old_goal.filter(~is_affected))
        return levelled, changes.sort(turn, maintain_order=True)

    def _provenance(self) -> pl.DataFrame:
        row = self._plan.table("plan_provenance").row(0, named=True) | {
            "input_files_json": self._run.input_files_json,
            "is_live": True,
            "start_export": self._progress.export,
            "first_revision": self._plan.step_list,
            "last_entry": self._progress.last_entry,
        }
        settings = json.loads(str(row["settings_json"]))
        settings["rules"] |= self._run.settings.rules.model_dump(mode="json", include=SAFETY_SETTINGS)
        row["settings_json"] = json.dumps(settings, separators=(",", ":"), ensure_ascii=False)
        if start := self._start:
            row |= {"start_source": start.source, "start_sha256": start.sha256, "start_export": start.export}
            row["start_stages"] = start.stages_done
        return Provenance.from_dicts([row])
