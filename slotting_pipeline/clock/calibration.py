"""The settings that a log of scans can tell, and how well they predict its days."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.clock.regression import Fit, Tasks, fit_tasks, values_with_margins
from slotting_pipeline.clock.timed_scans import (
    LONGEST_TASK_S,
    SHARED_LOGIN,
    SPEED,
    TOGETHER,
    assumed_seconds,
    timed_scans,
    work_by_setting,
)
from slotting_pipeline.errors import InputError, counted
from slotting_pipeline.warehouse.site import Site

REFILL = "labour.refill_minutes"
FEWEST_TASKS = 200
FEWEST_DAYS = 3
WIDEST_MARGIN = 0.08
"""As a share of the value. With a wider interval, the assumption is kept."""
MOST_SPREAD = 0.7
MOST_OUTLIER_SHARE = 0.25
MOST_SHARED_SHARE = 0.7
"""With more, the other scans are probably as mixed up, and have only passed by chance."""
BELIEVABLE_KM_H = (0.5, 25)
HELD_OUT_EVERY = 3
"""One day in so many is left out to test the fit."""
INTERRUPTED = "took far longer than their work, as after a break or an interruption"
TOO_QUICK = "took far less time than their work needs"


class Declined(InputError):
    """The log cannot tell the times."""


class Estimate(NamedTuple):
    """In the unit of its setting."""

    setting: str
    assumed: float
    value: float
    low: float
    high: float
    doubt: str | None
    """Why the assumption is kept, if it is."""


class Calibration:
    """Raises Declined where the log tells nothing."""

    def __init__(self, site: Site, scans: pl.DataFrame) -> None:
        self._site = site
        self.scans = timed_scans(site, scans)
        _require_own_times(self.scans)
        self.picks = self.scans.filter(pl.col("left_out").is_null())
        """Those that were fitted."""
        reason = _too_little(self.picks, "picks whose time can be told")
        if (self.scans["left_out"] == SHARED_LOGIN).sum() > MOST_SHARED_SHARE * self.scans.height:
            reason = "Too few logins show one person's way. Export the column `tour_id`, if the log lacks it."
        if reason:
            raise Declined(f"{reason}{_left_out_in_words(self.scans)}")
        work = {name: amounts for name, amounts in work_by_setting(site, self.picks).items() if amounts.any()}
        self.settings = list(work)
        self._assumed_s = np.array([assumed_seconds(site, name) for name in work])
        self.tasks = _tasks(self.picks, np.stack(list(work.values()), axis=1), np.zeros(self.picks.height))
        self.fit = fit_tasks(self.tasks, self._assumed_s)
        if reason := _too_scattered(self.tasks, self.fit):
            remedy = "" if self.picks["tour"].count() else " If tours are short, a column `tour_id` would help."
            raise Declined(f"{reason} Check that the column `time` says when each pick was confirmed.{remedy}")

    @cached_property
    def estimates(self) -> list[Estimate]:
        columns = self.settings, self._assumed_s, *values_with_margins(self.tasks, self.fit)
        estimates = [_estimate(*row) for row in zip(*columns, strict=True)]
        if (self.scans["kind"] == "refill").any():
            speeds = [own.value for own in estimates if own.setting == SPEED and not own.doubt]
            estimates.append(self._refill_estimate(speeds[0] if speeds else self._site.settings.cost.speed_km_h))
        return estimates

    @property
    def left_out(self) -> dict[str, int]:
        """The number of scans, by the reason."""
        counts = dict(self.scans["left_out"].drop_nulls().value_counts().rows())
        counts |= {INTERRUPTED: int(self.fit.is_too_long.sum()), TOO_QUICK: int(self.fit.is_too_short.sum())}
        return {reason: count for reason, count in sorted(counts.items(), key=lambda item: -item[1]) if count}

    @property
    def hours(self) -> tuple[float, float]:
        """Of the picks that were kept: by the clock, and by the site's settings."""
        kept = self.tasks.only(self.fit.is_kept)
        return float(kept.seconds.sum() / 3600), float((kept.work @ self._assumed_s).sum() / 3600)

    @cached_property
    def held_out_days(self) -> pl.DataFrame:
        """The hours of some days by the `clock`, by the `assumed` times, and by times `fitted` to the other days."""
        is_held_out = np.unique(self.tasks.day, return_inverse=True)[1] % HELD_OUT_EVERY == 1
        unit_s = fit_tasks(self.tasks.only(~is_held_out), self._assumed_s).unit_s
        is_told = [estimate.doubt is None for estimate in self.estimates[: len(unit_s)]]
        tested = self.tasks.only(is_held_out & self.fit.is_kept)
        seconds = {
            "clock": tested.seconds,
            "assumed": tested.work @ self._assumed_s,
            "fitted": tested.work @ np.where(is_told, unit_s, self._assumed_s),
        }
        rows = pl.DataFrame(seconds).with_columns(day=pl.Series(tested.day).cast(pl.Date))
        return rows.group_by("day").agg(pl.all().sum() / 3600).sort("day")

    def held_out_error(self, times: str) -> float:
        """Returns the days' errors as a share of their hours. `times` is "assumed" or "fitted"."""
        days = self.held_out_days
        return float((days[times] - days["clock"]).abs().sum()) / float(days["clock"].sum())

    def _refill_estimate(self, speed_km_h: float) -> Estimate:
        """The model adds a trip to the reserve and back to each refill, so that is taken off its time."""
        assumed = self._site.settings.labour.refill_minutes
        follows_a_refill = (pl.col("kind").shift() == "refill") & (pl.col("seconds") <= LONGEST_TASK_S)
        is_repeat = pl.col("location") == pl.col("location").shift()
        refills = self.scans.filter(follows_a_refill, ~is_repeat, kind="refill")
        if not (reason := _too_little(refills, "refills that follow another")):
            trip_s = self._site.building.refill_trip_m[refills["place"].to_numpy()] * 3.6 / speed_km_h
            tasks = _tasks(refills, np.full((refills.height, 1), 60.0), trip_s)
            fit = fit_tasks(tasks, np.array([max(assumed, 1.0)]))
            if not (reason := _too_scattered(tasks, fit)):
                (minutes,), (margin,) = values_with_margins(tasks, fit)
                return _estimate(REFILL, assumed, minutes, margin)
        return Estimate(REFILL, assumed, assumed, 0, np.inf, reason)


def _tasks(rows: pl.DataFrame, work: np.ndarray, known_s: np.ndarray) -> Tasks:
    seconds, tick_s = (rows[name].cast(pl.Float64).to_numpy() for name in ("seconds", "tick"))
    return Tasks(work, known_s, seconds, tick_s, rows["login"].to_numpy(), rows["day"].to_physical().to_numpy())


def _require_own_times(scans: pl.DataFrame) -> None:
    picks = scans.filter(kind="pick")
    within_tours = picks.filter(~pl.col("begins_tour"))
    together = int((picks["left_out"] == TOGETHER).sum())
    at_once = int((within_tours["seconds"] == 0).sum())
    if together > 0.5 * picks.height or at_once > 0.9 * within_tours.height:
        raise Declined(
            f"{max(together, at_once):,} of the {counted(picks.height, 'pick')} have about the same time as another, "
            "so they were confirmed together, as at the end of each tour. Such a log cannot tell walking from picking. "
            "Export the time of each scan at the shelf, if the WMS keeps it."
        )


def _too_little(rows: pl.DataFrame, what: str) -> str | None:
    days = rows["day"].n_unique()
    if rows.height < FEWEST_TASKS or days < FEWEST_DAYS:
        return (
            f"The log has only {rows.height:,} {what}, on {counted(days, 'day')}. Export at least {FEWEST_TASKS}, on "
            f"{FEWEST_DAYS} days or more."
        )
    if rows["login"].n_unique() == 1:
        return f"All {what} are under one login, so the result would be one person's pace. Export those of a crew."
    return None


def _left_out_in_words(scans: pl.DataFrame) -> str:
    counts = scans["left_out"].drop_nulls().value_counts().sort("count", "left_out", descending=True)
    return "".join(f" {count:,} {reason}." for reason, count in counts.rows())


def _too_scattered(tasks: Tasks, fit: Fit) -> str | None:
    is_regular = fit.spread <= MOST_SPREAD and fit.is_kept.mean() >= 1 - MOST_OUTLIER_SHARE
    if is_regular and len(np.unique(tasks.day[fit.is_kept])) >= FEWEST_DAYS:
        return None
    return "The times between the scans have too little to do with the distances and the quantities."


def _estimate(setting: str, assumed: float, value: float, margin: float) -> Estimate:
    """The numbers are times for a unit of work, also for the speed."""
    doubt = None if margin <= WIDEST_MARGIN * value else "The log cannot tell it closely enough."
    numbers = np.maximum([assumed, value, value - margin, value + margin], 0)
    if setting == SPEED:
        with np.errstate(divide="ignore"):
            numbers = 3.6 / numbers[[0, 1, 3, 2]]
        if not doubt and not BELIEVABLE_KM_H[0] <= numbers[1] <= BELIEVABLE_KM_H[1]:
            doubt = "Nobody picks at that speed. Check that the locations' coordinates are in metres."
    assumed, value, low, high = numbers.tolist()
    return Estimate(setting, assumed, value, low, high, doubt)
