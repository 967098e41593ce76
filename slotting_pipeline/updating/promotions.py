"""More room or a better position for a SKU while it is promoted, and the way back.

A promotion uses only positions that no other open step does. So its steps can be done on their dates, however far the
crew is with the rest of the plan.
"""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.demand.adjustments import AdjustedOrders
from slotting_pipeline.demand.history import History
from slotting_pipeline.demand.periods import DAY, Period
from slotting_pipeline.errors import counted, listed
from slotting_pipeline.floor.floor_state import target_of
from slotting_pipeline.journal import Journal
from slotting_pipeline.reslotting.parts import Transfer
from slotting_pipeline.reslotting.task import Task
from slotting_pipeline.schemas.inputs import STAGING
from slotting_pipeline.search.constraints import constraints_for
from slotting_pipeline.search.placing import Placer
from slotting_pipeline.search.problem import make_problem
from slotting_pipeline.travel.loads import Loads, make_loads
from slotting_pipeline.travel.replay import replayed
from slotting_pipeline.updating.position_prices import PositionPrices
from slotting_pipeline.updating.step_list import StepList, positions_used_by
from slotting_pipeline.warehouse.layouts import FREE, Slots
from slotting_pipeline.warehouse.safety import Stock, in_breach, stock_of

FEWEST_REPLAYED_DAYS = 14
MOST_CHANGES = 4
SHORTLIST = 3
"""Of each kind of change, so many positions are tried by a replay."""


class Promotion(NamedTuple):
    sku: str
    first_date: date
    last_date: date
    factor: float | None
    cases_per_day: float | None

    def __str__(self) -> str:
        demand = f"{self.cases_per_day:g} a day" if self.factor is None else f"{self.factor:g} times the usual"
        return f"{self.sku} from {self.first_date} to {self.last_date}, {demand}"

    def within(self, span: Period) -> Period:
        return Period(max(self.first_date, span.start), min(self.last_date + DAY, span.end))


def promotions_in(table: pl.DataFrame, span: Period) -> list[Promotion]:
    """Returns those that have a day in the span, the earliest first."""
    promotions = (Promotion(*row) for row in table.sort("first_date", "sku").rows())
    return [promotion for promotion in promotions if promotion.within(span).days > 0]


def add_promotions(
    steps: StepList,
    promotions: list[Promotion],
    span: Period,
    history: History,
    prices: PositionPrices,
    journal: Journal,
) -> None:
    """Adds the steps of those that pay within `span`, which is what is left of the period."""
    task = steps.task
    unpaid = []
    for promotion in promotions:
        sku = task.site.sku_index[promotion.sku]
        dates = promotion.within(span)
        usual = steps.slots()
        changed, saved_hours = usual, 0.0
        if task.needs.is_wanted[sku] and not task.site.is_pinned[sku]:
            changed, saved_hours = _Trial(steps, promotion, dates, history, prices).best()
        if changed is usual or not saved_hours:
            unpaid.append(promotion.sku)
            continue
        first = len(steps.rows)
        for layout, due, why in ((changed, dates.start, "for"), (usual, dates.end, "back after")):

            def reason(transfer: Transfer, why: str = f"{why} the promotion of {promotion}") -> str:
                return f"SKU {task.names[transfer.sku]} is moved {why}."

            steps.end_stage()
            steps.change_to(
                layout, reason, {"forced": False, "counted": False, "due_date": due, "promotion": str(promotion)}
            )
        steps.end_stage()
        work = [row for row in steps.rows[first:] if row["to_location"] != STAGING]
        for row in work:
            row["hours_saved"] = round(saved_hours / len(work), 4)
    if unpaid:
        journal.note(f"No change that was tried would pay within the promotions of {listed(dict.fromkeys(unpaid))}.")


class _Trial:
    """Replays the latest orders, with the SKU's demand as it is expected during the promotion."""

    def __init__(
        self, steps: StepList, promotion: Promotion, dates: Period, history: History, prices: PositionPrices
    ) -> None:
        self._task = task = steps.task
        self._sku = task.site.sku_index[promotion.sku]
        self._prices = prices
        self._usual = steps.slots()
        self._constraints = constraints_for(task.site, self._usual)
        self._problem = make_problem(task.site, task.site.work, task.needs.workload, self._usual)
        place = self._problem.positions
        self._may_change = place["is_open"] & ~place["is_shared"] & ~positions_used_by(task, steps.rows)
        self._may_change &= task.site.positions.in_use(self._usual.division)
        self._at_any_time = _stock_at_any_time(steps)
        self._loads, replayed_days = _promoted_loads(task, promotion, dates, history)
        self._scale = dates.days / replayed_days

    def best(self) -> tuple[Slots, float]:
        """Returns the layout for the promotion, and the hours that it saves then. It adds one change at a time."""
        usual_hours = self._hours(self._usual)
        best = self._usual
        best_hours = least_total = usual_hours
        for _ in range(MOST_CHANGES):
            before = best
            for layout in self._changes_of(before):
                hours = self._hours(layout)
                total = hours + self._task.parameters.payback_margin * self._work_hours(layout)
                if total < least_total - 1e-9:
                    best, best_hours, least_total = layout, hours, total
            if best is before:
                break
        return best, usual_hours - best_hours

    def _hours(self, layout: Slots) -> float:
        return self._scale * replayed(self._task.site, layout, self._loads).labour_hours

    def _work_hours(self, layout: Slots) -> float:
        """There and back."""
        is_changed = layout.sku != self._usual.sku
        skus = len(self._task.names) + 1
        lost, gained = (np.bincount(own.sku[is_changed] + 1, minlength=skus)[1:] for own in (self._usual, layout))
        return self._task.site.settings.reslot.crew_minutes(2 * int(np.maximum(lost, gained).sum()), 0) / 60

    def _changes_of(self, layout: Slots) -> Iterator[Slots]:
        """Yields layouts with one more position for the SKU, or another one in place of its worst."""
        sku = self._sku
        own = np.flatnonzero((layout.sku == sku) & self._may_change)
        given_up = [own[self._prices.seconds(sku, own, layout).argmax()]] if len(own) else []
        for target in self._shortlist(layout):
            for source in (*given_up, None):
                changed = layout.copy()
                holder = int(changed.sku[target])
                changed.sku[target] = sku
                if source is not None:
                    changed.sku[source] = FREE
                if self._rehouse(holder, changed) and self._constraints.are_kept(changed) and self._is_safe(changed):
                    yield changed

    def _is_safe(self, layout: Slots) -> bool:
        """Whatever other steps are done or not done on its dates."""
        site = self._task.site
        stock = stock_of(site, layout)
        has_moved = self._usual.sku[stock.position] != stock.sku
        together = Stock(*(np.r_[others, own[has_moved]] for others, own in zip(self._at_any_time, stock, strict=True)))
        return not in_breach(site, together)[len(self._at_any_time.sku) :].any()

    def _shortlist(self, layout: Slots) -> list[int]:
        """The best and the largest positions: free ones, and those of slow SKUs."""
        problem = self._problem
        placer = Placer(self._task.site, problem, self._constraints, layout)
        positions = placer.suitable_positions(self._sku, keeps_rules=True)
        positions = positions[self._may_change[positions] & (layout.sku[positions] != self._sku)]
        if not len(positions):
            return []
        seconds = self._prices.seconds(self._sku, positions, layout)
        place = problem.positions[positions]
        cases = problem.holds[self._sku, place["type"]] * place["turns"]
        holder = layout.sku[positions]
        is_free = holder == FREE
        visits = problem.skus["visits"][holder]
        is_slow = ~is_free & (visits <= np.median(visits[~is_free] if not is_free.all() else 0))
        rankings = np.argsort(seconds, kind="stable"), np.lexsort((seconds, -cases))
        chosen = [positions[order][kind[order]][:SHORTLIST] for kind in (is_free, is_slow) for order in rankings]
        return np.unique(np.concatenate(chosen)).tolist()

    def _rehouse(self, holder: int, layout: Slots) -> bool:
        """Gives a SKU that has lost its only position a free one. Returns whether it can still be picked."""
        if holder == FREE or holder in layout.sku:
            return True
        placer = Placer(self._task.site, self._problem, self._constraints, layout)
        free = placer.free_positions(holder)
        free = free[self._may_change[free]]
        if len(free):
            placer.put(free[self._prices.seconds(holder, free, layout).argmin()], holder)
        return bool(len(free))


def _stock_at_any_time(steps: StepList) -> Stock:
    """Returns every pick face that the floor has now, or after any of the steps."""
    site = steps.task.site
    faces = set(zip(*stock_of(site, steps.task.start), strict=True))
    for step in steps.rows:
        if (target := target_of(step)) and step["sku"] in site.sku_index:
            position = site.positions.at(site.building.index[target[0]], step["division"], target[1])
            faces.add((site.sku_index[step["sku"]], position))
    return Stock(*np.array(sorted(faces), np.int64).reshape(-1, 2).T)


def _promoted_loads(task: Task, promotion: Promotion, dates: Period, history: History) -> tuple[Loads, int]:
    """Returns the loads of the last weeks of the planning orders, and how many calendar days those are."""
    working_days = history.working_days(history.window)
    end = working_days[-1] + DAY
    weeks = -(-max(dates.days, FEWEST_REPLAYED_DAYS) // 7)
    span = Period(max(working_days[0], end - 7 * weeks * DAY), end)
    adjusted = AdjustedOrders(span.orders(history.planning_orders), history.working_days(span))
    usual_rate = task.demand.filter(sku=pl.lit(promotion.sku))["cases_per_day"].item()
    rate = promotion.cases_per_day if promotion.factor is None else promotion.factor * usual_rate
    adjusted.meet_expectations(pl.DataFrame({"sku": [promotion.sku], "expected_cases_per_day": [rate]}), span)
    return make_loads(task.site, adjusted.lines), span.days


def dated_steps_last(steps: pl.DataFrame) -> pl.DataFrame:
    """They come in the order of their dates. One that stands before other work stays there, since that may need it."""
    is_in_the_tail = pl.col("due_date").is_null().cum_sum(reverse=True) == 0
    return steps.sort(pl.when(is_in_the_tail).then("due_date"), nulls_last=False, maintain_order=True)


def tell_of_promotions(moves: pl.DataFrame, journal: Journal) -> None:
    dated = moves.drop_nulls("due_date")
    if due := dated.filter(~pl.col("done")).unique("stage", maintain_order=True)["stage", "due_date"].rows():
        journal.note(
            f"The steps for {counted(dated['promotion'].n_unique(), 'promotion')} take another "
            f"{dated['labour_minutes'].sum() / 60:,.1f} crew hours, there and back, and are expected to save "
            f"{dated['hours_saved'].sum():,.1f} hours. The other figures leave them out. They are due by date, however "
            f"far the rest is: {listed(f'stage {stage} on {day}' for stage, day in due)}.",
            beside_headline=True,
        )
