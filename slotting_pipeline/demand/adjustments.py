"""Order history as it would have been without one-off events.

The lines themselves are changed, so that the forecast, the search and the choice of moves all see the same demand.
"""

from functools import cached_property

import numpy as np
import polars as pl

from slotting_pipeline.demand.absences import STOCKING_DAYS, absences
from slotting_pipeline.demand.periods import Period
from slotting_pipeline.demand.promotions import promotion_weeks, without_listed_promotions, without_promotions
from slotting_pipeline.demand.successors import successors

LINE = ["date", "order_id", "sku", "cases", "tour_id", "wave_id"]
KINDS = {
    "replaces": "Taking over the history of an older code",
    "replaced": "Replaced by a newer code, which gets the history",
    "promotion": "These had weeks far above their usual demand, and each such week is counted as a usual one",
    "listed": "Their past promotions in raw/promotions are counted at the usual demand",
    "launch": "These look new, so their demand is counted from their first order",
    "gap": "These seem to have been out of stock for a time, so their usual demand is used for those days",
    "expected": "Planned at your expected_cases_per_day",
}
"""Each heads a list of SKUs."""


class AdjustedOrders:
    """Each method changes `lines`, and adds to `reasons` a SKU, one of KINDS, and a sentence."""

    def __init__(self, lines: pl.DataFrame, working_days: pl.Series) -> None:
        self.lines = lines.select(LINE)
        self.working_days = working_days
        self.reasons: list[tuple[str, str, str]] = []
        self.absences = absences(pl.DataFrame(schema={"sku": pl.String, "day": pl.Int64}), 1)
        self._as_ordered = lines
        # Not the search's seed: demand is the same in every what-if run.
        self._rng = np.random.default_rng(0)

    def hand_over(self, skus: pl.DataFrame) -> None:
        """The lines of a replaced SKU become its successor's, with as many pieces if their packs differ."""
        ordered = set(self.lines["sku"].unique())
        heirs = {old: new for old, new in successors(skus).items() if old in ordered}
        packs = dict(skus.drop_nulls("units_per_case")["sku", "units_per_case"].rows())
        if ratios := {old: packs[old] / packs[new] for old, new in heirs.items() if {old, new} <= packs.keys()}:
            ratio = pl.col("sku").replace_strict(ratios, default=1, return_dtype=pl.Float64)
            self.lines = self.lines.with_columns(in_exact_steps(pl.col("cases") * ratio))
        self.lines = self.lines.with_columns(pl.col("sku").replace(heirs)) if heirs else self.lines
        for old, new in heirs.items():
            self.reasons.append((new, "replaces", f"It takes over the history of {old}."))
            self.reasons.append((old, "replaced", f"Its history goes to {new}, which replaces it."))

    def cut_listed_promotions(self, promotions: pl.DataFrame) -> None:
        if promotions.is_empty():
            return
        self.lines, cut = without_listed_promotions(self.lines, promotions, self.working_days)
        self.reasons += [
            (sku, "listed", f"Its promotion of {first} to {last} counts as usual days.")
            for sku, first, last in cut["sku", "first_date", "last_date"].rows()
        ]

    def cut_promotions(self) -> None:
        weeks = promotion_weeks(self.lines)
        self.lines = without_promotions(self.lines, weeks)
        self.reasons += [
            (
                sku,
                "promotion",
                f"The {cases:,.0f} that it sold in the week of {week} count as {usual:,.0f}, its usual week back then.",
            )
            for sku, week, cases, usual in weeks["sku", "week", "cases", "usual_cases"].rows()
        ]

    def fill_absences(self) -> None:
        """Before a launch and in a gap in supply, the SKU joins other loads at its usual rate."""
        numbered = self.lines.with_columns(day=self._day_numbers(self.lines["date"]))
        self.absences = absences(numbered.select("sku", "day").unique(), len(self.working_days))
        filled = self.absences.filter(pl.col("kind") != "silence")
        history = _lines_by_sku(numbered, filled["sku"])
        added = []
        for sku, kind, first, end, sample_first, sample_end in filled.rows():
            day = history[sku]["day"].to_numpy()
            cases = history[sku]["cases"].to_numpy()
            sizes = cases[(sample_first <= day) & (day < sample_end)]
            missed_cases = sizes.sum() * (end - first) / (sample_end - sample_first)
            if kind == "gap":  # What customers ordered on top afterwards is in the history already.
                usual_cases = sizes.sum() * STOCKING_DAYS / (sample_end - sample_first)
                missed_cases -= max(0, cases[(end <= day) & (day < end + STOCKING_DAYS)].sum() - usual_cases)
            count = round(missed_cases / sizes.mean()) if missed_cases > 0 else 0
            added.append(self._new_lines(sku, sizes, count, first, end))
            began = self.working_days[first]
            back = self.working_days[end]
            launch = f"Its rate counts from its first order, on {back}."
            gap = f"It had no orders from {began} to {back}. Its usual demand is used for those days."
            self.reasons.append((sku, kind, launch if kind == "launch" else gap))
        self.lines = pl.concat([self.lines, *added], rechunk=True)

    def meet_expectations(self, skus: pl.DataFrame, window: Period) -> None:
        """Lines are added or dropped until each SKU with an `expected_cases_per_day` has about that in `window`."""
        expected = skus.drop_nulls("expected_cases_per_day").sort("sku")
        if expected.is_empty():
            return
        history = _lines_by_sku(self.lines, expected["sku"])
        days = len(self.working_days)
        window_days = self.working_days.is_between(window.start, window.end, closed="left").sum()
        usual_size = self.lines.select(pl.col("cases").quantile(0.5)).to_series().to_numpy()
        parts = [self.lines.join(expected, on="sku", how="anti")]
        for sku, rate in expected["sku", "expected_cases_per_day"].rows():
            own = history.get(sku, self.lines.clear())
            rate_so_far = float(window.orders(own)["cases"].sum()) / float(window_days)
            if rate < rate_so_far:
                kept = np.arange(own.height + 1) * (rate / rate_so_far) // 1
                parts.append(own.filter(np.diff(kept) > 0))
            else:
                sizes = own["cases"].to_numpy() if own.height else usual_size
                parts += [own, self._new_lines(sku, sizes, round((rate - rate_so_far) * days / sizes.mean()), 0, days)]
            self.reasons.append(
                (sku, "expected", f"It is planned at its expected {rate:g} case{'s' * (rate != 1)} a day.")
            )
        self.lines = pl.concat(parts, rechunk=True)

    def _day_numbers(self, dates: pl.Series) -> pl.Series:
        """A trickle counts with the working day before it."""
        return (self.working_days.search_sorted(dates, side="right").cast(pl.Int64) - 1).clip(0)

    @cached_property
    def _loads(self) -> tuple[pl.DataFrame, np.ndarray, np.ndarray]:
        """The loads in order, where each working day starts among them, and the lines before each."""
        loads = self._as_ordered.group_by("date", "order_id").agg(pl.len(), pl.min("tour_id", "wave_id"))
        loads = loads.sort("date", "order_id")
        day_starts = np.searchsorted(self._day_numbers(loads["date"]), np.arange(len(self.working_days) + 1))
        return loads.drop("len"), day_starts, np.r_[0, np.cumsum(loads["len"].to_numpy())]

    def _new_lines(self, sku: str, sizes: np.ndarray, count: int, first_day: int, end_day: int) -> pl.DataFrame:
        """Spread evenly over those days, and more often in large loads. They are made larger if loads run short."""
        loads, day_starts, lines_before = self._loads
        first = day_starts[first_day]
        end = day_starts[end_day]
        lines = min(count, end - first)
        shares = (np.arange(lines) + self._rng.random(lines)) / max(lines, 1)
        marks = lines_before[first] + shares * (lines_before[end] - lines_before[first])
        cases = np.resize(self._rng.permutation(sizes), lines) * (count / max(lines, 1))
        hosts = loads[np.searchsorted(lines_before, marks, side="right") - 1]
        added = hosts.with_columns(pl.Series("sku", [sku] * lines, pl.String), pl.Series("cases", cases, pl.Float64))
        return added.with_columns(in_exact_steps(pl.col("cases"))).select(LINE)


def _lines_by_sku(lines: pl.DataFrame, skus: pl.Series) -> dict[str, pl.DataFrame]:
    chosen = lines.filter(pl.col("sku").is_in(skus.implode())).sort(LINE)
    return {str(sku): rows for (sku,), rows in chosen.partition_by("sku", as_dict=True).items()}


def in_exact_steps(cases: pl.Expr) -> pl.Expr:
    """Returns multiples of a tiny power of two. Their sums are exact, and so the same in any order of the rows."""
    return (cases * 2**30).round().clip(1) / 2**30
