"""What the options and the stages of a plan save, on the same orders as the plan's headline."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import chain, islice, repeat, tee

import numpy as np
import polars as pl

from slotting_pipeline.floor.after_steps import by_stage, finished_and_open_stages, layouts_after
from slotting_pipeline.floor.issued_plan import IssuedPlan
from slotting_pipeline.floor.level_changes import changes_due, with_levels_of
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.evaluated import Evaluated
from slotting_pipeline.planning.verdict import Verdict, forced_steps, lasting_steps
from slotting_pipeline.schemas.plans import Options, Stages
from slotting_pipeline.settings import Rules
from slotting_pipeline.travel.batching import QUICK, THOROUGH, Effort
from slotting_pipeline.travel.loads import Loads
from slotting_pipeline.travel.replay import replayed
from slotting_pipeline.warehouse.layouts import Slots, on_common_lines, to_slots
from slotting_pipeline.warehouse.rules import rule_faults
from slotting_pipeline.warehouse.site import Site

SIDE_BY_SIDE = 2
NOTABLE_RISE_SHARE = 0.001


class Outcomes:
    def __init__(self, evaluated: Evaluated, plan: IssuedPlan, loads: Loads) -> None:
        """`loads` are those of the evaluated orders."""
        self._plan = plan
        self._current = plan.scenario("current")
        """It has no rows where the plan fills the building."""
        self._floor = plan.table("plan_floor")
        self._site = evaluated.site.sharing(self._current, self._floor)
        self._basis = evaluated.basis
        self._loads = loads
        self._ordered_skus = np.unique(self._loads.sku)
        self._locations = plan.table("plan_locations")
        self._level_changes = plan.table("level_changes")
        self._replayed: dict[tuple[bytes, Effort], float] = {}

    def options(self, verdict: Verdict) -> pl.DataFrame:
        """Returns the table `plan_options`: the plan and any other options, the smallest first."""
        if self._current.is_empty():
            return Options.from_rows([])
        plan = self._plan
        own_name = str(json.loads(plan.table("plan_provenance")["settings_json"].item())["reslot"]["max_moves"])
        plans = {own_name: lasting_steps(plan.moves())}
        plans |= {
            str(name): rows for (name,), rows in plan.table("option_moves").group_by("option", maintain_order=True)
        }
        # An amendment is made again from where it began.
        again = " --amend --stages-done 0" * plan.is_amendment
        rows = []
        for name, steps in plans.items():
            levelled = plan.scenario("plan") if name == own_name else self._layout_of_option(name, steps)
            ((labour_hours, base_hours, plan_hours),) = self._hours_of([levelled], THOROUGH)
            work_hours = float(steps["labour_minutes"].sum()) / 60
            own = replace(verdict, base_hours=base_hours, plan_hours=plan_hours, work_hours=work_hours)
            if name != own_name:
                own = replace(own, saved_by_stage=())
            rows.append(
                {
                    "option": name,
                    "chosen": name == own_name,
                    "moves": steps["counted"].sum(),
                    "forced_steps": forced_steps(steps),
                    "stages": steps["stage"].drop_nulls().n_unique(),
                    "crew_hours": work_hours,
                    "labour_hours": labour_hours,
                    "hours_saved": own.saved_hours,
                    "saving_pct": own.saved_pct,
                    "payback_days": own.payback_days,
                    "basis": self._basis,
                    "command": f"slotting run --period {plan.period.start}{again} --moves {name}",
                }
            )
        return _rounded(pl.DataFrame(rows, Options.dtypes())).sort("crew_hours", "moves", maintain_order=True)

    def stages(self) -> pl.DataFrame:
        """Returns the table `plan_stages`: first the stages that are finished, and then the others in their order."""
        moves = self._plan.moves()
        finished, to_do = finished_and_open_stages(moves)
        numbers = [steps["stage"][0] for steps in finished + to_do]
        whole = {steps["stage"][0]: steps for steps in by_stage(moves)}
        after_each = chain(
            layouts_after(self._current, finished, self._locations), layouts_after(self._floor, to_do, self._locations)
        )
        layouts, copies = tee(after_each)
        levelled = (
            with_levels_of(layout, changes_due(self._level_changes, numbers[:count]))
            for count, layout in enumerate(copies, 1)
        )
        all_hours = repeat(None) if self._current.is_empty() else self._hours_of_stages(levelled, numbers)
        breaches = _new_breaches(self._site, Rules.model_validate(self._plan.rules), self._current)
        rows = []
        for number, layout, hours in zip(numbers, layouts, all_hours, strict=False):
            steps = whole[number]
            row = {
                "stage": number,
                "first_step": steps["step"].min(),
                "last_step": steps["step"].max(),
                "crew_hours": steps["labour_minutes"].sum() / 60,
                "keeps_rules": steps["can_pause"][-1] and not breaches(layout),
            }
            # The layout of a promotion is not meant for these orders.
            if hours and steps["due_date"][0] is None:
                labour_hours, base_hours, plan_hours = hours
                row |= {"labour_hours": labour_hours, "hours_saved": base_hours - plan_hours}
            rows.append(row)
        return _rounded(Stages.from_dicts(rows))

    def _layout_of_option(self, option: str, steps: pl.DataFrame) -> pl.DataFrame:
        """The levels that are due before any step are the same in every option."""
        (layout,) = layouts_after(self._current, [steps], self._locations)
        changes = self._level_changes.filter(pl.col("option").eq_missing(option) | (pl.col("stage") == 0))
        return with_levels_of(layout, changes)

    def _hours_of_stages(self, layouts: Iterable[pl.DataFrame], numbers: list[int]) -> Iterator[tuple[float, ...]]:
        """Stages are many, and get quick carts. What better carts save at the start and the end is shared out."""
        gains = np.zeros((2, 3))
        if self._site.work.batching == "nearest":
            ends = [self._current, self._plan.scenario("plan")]
            gains = np.subtract(list(self._hours_of(ends, QUICK)), list(self._hours_of(ends, THOROUGH)))
        lasting = lasting_steps(self._plan.moves())["stage"].unique()
        shares = np.isin(numbers, lasting.to_list()).cumsum() / max(len(lasting), 1)
        for share, hours in zip(shares, self._hours_of(layouts, QUICK), strict=True):
            yield tuple((hours - (1 - share) * gains[0] - share * gains[1]).tolist())

    def _hours_of(self, layouts: Iterable[pl.DataFrame], effort: Effort) -> Iterator[tuple[float, float, float]]:
        """For each layout: all its labour, and then the start's and its own on the lines that both can serve."""
        start = to_slots(self._site, self._current)
        work = self._site.work

        def hours_of(layout: pl.DataFrame) -> tuple[float, float, float]:
            slots = to_slots(self._site, layout)
            common = on_common_lines(start, slots, work), on_common_lines(slots, start, work)
            return self._hours(slots, effort), self._hours(common[0], effort), self._hours(common[1], effort)

        layouts = iter(layouts)
        with ThreadPoolExecutor(SIDE_BY_SIDE) as pool:
            # A few at a time, since a large site has hundreds of stages.
            while some := list(islice(layouts, 4 * SIDE_BY_SIDE)):
                yield from pool.map(hours_of, some)

    def _hours(self, slots: Slots, effort: Effort) -> float:
        """Unless ordered SKUs come or go, the three layouts of a stage are its own and the start, which is known."""
        slots = slots.only(self._ordered_skus)
        key = hashlib.sha256(b"".join(values.tobytes() for values in (slots.sku, *(slots.levels or ())))).digest()
        effort = effort if self._site.work.batching == "nearest" else QUICK
        if (key, effort) not in self._replayed:
            self._replayed[key, effort] = replayed(self._site, slots, self._loads, effort).labour_hours
        return self._replayed[key, effort]


def warn_of_rising_labour(verdict: Verdict, stages: pl.DataFrame, journal: Journal) -> None:
    with_hours = stages.drop_nulls("hours_saved").with_columns(crew_hours=pl.col("crew_hours").cum_sum())
    losing = with_hours.head(-1).filter(pl.col("hours_saved") < -NOTABLE_RISE_SHARE * verdict.base_hours)
    if losing.height and verdict.saved_hours > 0:
        rise = -losing.select(pl.min("hours_saved")).item() / verdict.base_hours
        journal.caution(
            f"Labour rises for a time, by up to {rise:.1%}. The last stage after which it is higher than before the "
            f"moves is stage {losing['stage'][-1]}, {losing['crew_hours'][-1]:,.1f} crew hours into the work. If the "
            "crew may stop before then, choose a smaller plan."
        )


def _new_breaches(site: Site, rules: Rules, start: pl.DataFrame) -> Callable[[pl.DataFrame], set[str]]:
    """A forced step may have to break a rule, and the plan's own steps then count that breach as allowed."""
    kept = rules.family_zones, rules.keeps_stackability, rules.heavy_first
    if not any(kept):
        return lambda layout: set()
    known = set(rule_faults(site, start, *kept, pins=True))
    return lambda layout: set(rule_faults(site, layout, *kept)) - known


def _rounded(table: pl.DataFrame) -> pl.DataFrame:
    return table.with_columns(pl.col(pl.Float64).round(6))
