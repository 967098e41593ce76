"""The seconds for each unit of work, from tasks whose times are noisy and sometimes include an interruption.

A task takes its login's pace times the sum of its work, and its noise grows with its length. That is fitted by
weighted least squares, in rounds that each leave out the tasks which lie far from the last fit.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lstsq
from scipy.special import stdtrit

ROUNDS = 8
CUTOFF = 4
"""A task that is longer than expected by so many standard deviations was interrupted."""
FIRST_SPREAD = 0.6
LEAST_SPREAD = 0.25
PACE_PRIOR_S = 300
"""So much work at the usual pace is added to each login's own, so that a few scans do not set its pace."""
SLOWEST_PACE = 2
GOLDEN_RATIO = (5**0.5 - 1) / 2
PRIOR_S = 1000
"""A value that the work cannot tell from another gets this standard deviation, and so is declined."""


class Tasks(NamedTuple):
    work: np.ndarray
    """A column for each kind."""
    known_s: np.ndarray
    """The part of each task's time that is not fitted."""
    seconds: np.ndarray
    tick_s: np.ndarray
    login: np.ndarray
    day: np.ndarray

    def only(self, chosen: np.ndarray) -> "Tasks":
        return Tasks(*(column[chosen] for column in self))

    def predicted_s(self, unit_s: np.ndarray) -> np.ndarray:
        """At the usual pace."""
        return np.maximum(self.work @ unit_s + self.known_s, 1)


class Fit(NamedTuple):
    unit_s: np.ndarray
    """For each kind of work, at the pace of the average hour that was worked."""
    spread: float
    """A task's standard deviation, as a share of its time."""
    pace: np.ndarray
    """By task: that of its login."""
    is_too_long: np.ndarray
    is_too_short: np.ndarray

    @property
    def is_kept(self) -> np.ndarray:
        return ~self.is_too_long & ~self.is_too_short


def fit_tasks(tasks: Tasks, assumed_s: np.ndarray) -> Fit:
    """The assumed values only give the first round its proportions."""
    is_usual = tasks.seconds <= np.maximum(np.quantile(tasks.seconds, 0.9), tasks.tick_s)
    scale = tasks.seconds[is_usual].sum() / tasks.predicted_s(assumed_s)[is_usual].sum()
    nothing = np.zeros(len(tasks.seconds), bool)
    fit = Fit(scale * assumed_s, FIRST_SPREAD, np.ones(len(tasks.seconds)), nothing, nothing)
    for _ in range(ROUNDS):
        fit = _next_fit(tasks, fit, CUTOFF)
    return fit


def values_with_margins(tasks: Tasks, fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    """Returns the seconds for each unit of work, and half the widths of their intervals of 95%."""
    # Brief interruptions hide below the cutoff. They add about half as much as those up to twice the cutoff.
    hidden_s = (_next_fit(tasks, fit, 2 * CUTOFF).unit_s - _next_fit(tasks, fit, CUTOFF).unit_s) / 2
    # Quick pickers do more of the work, so the average pick is a little quicker than that of the average hour.
    predicted_s = tasks.predicted_s(fit.unit_s) * fit.is_kept
    of_the_average_s = np.abs(fit.unit_s * (1 - np.average(fit.pace, weights=predicted_s))) / 2
    others_s = np.hypot(hidden_s, of_the_average_s)
    return fit.unit_s - hidden_s, np.hypot(_sampling_margins_s(tasks, fit), others_s)


def _sampling_margins_s(tasks: Tasks, fit: Fit) -> np.ndarray:
    """Whole days are taken to be independent, and not their tasks."""
    kept = tasks.only(fit.is_kept)
    pace = fit.pace[fit.is_kept]
    expected_s = pace * kept.predicted_s(fit.unit_s)
    weighted = kept.work * (pace / _variance(kept, expected_s, fit.spread))[:, None]
    prior = np.eye(len(fit.unit_s)) / PRIOR_S**2
    inverse = np.linalg.inv(weighted.T @ (kept.work * pace[:, None]) + prior)
    days, day = np.unique(kept.day, return_inverse=True)
    scores = np.stack([np.bincount(day, column * (kept.seconds - expected_s)) for column in weighted.T])
    covariance = inverse @ (scores @ scores.T * len(days) / (len(days) - 1) + prior) @ inverse
    # A kind of work that only a few days have would fit those days too well, and seem surer than its noise allows.
    variance = np.maximum(np.diag(covariance), np.diag(inverse))
    return t_factor(len(days) - 1) * np.sqrt(variance)


def t_factor(degrees_of_freedom: float) -> float:
    """Returns by how many standard errors an interval of 95% reaches to either side."""
    return float(stdtrit(degrees_of_freedom, 0.975))


def _next_fit(tasks: Tasks, fit: Fit, cutoff: float) -> Fit:
    expected_s = fit.pace * tasks.predicted_s(fit.unit_s)
    # One limit for whole minutes would let more interruptions through for some tasks than for nearly equal ones.
    rounding_s = tasks.tick_s * (1 + np.arange(len(expected_s)) * GOLDEN_RATIO % 1)
    is_too_long = tasks.seconds > expected_s * (1 + cutoff * fit.spread) + rounding_s * cutoff / CUTOFF
    is_too_short = tasks.seconds + tasks.tick_s < expected_s * np.exp(-(cutoff + 1) * fit.spread)
    is_kept = ~is_too_long & ~is_too_short
    variance = _variance(tasks, expected_s, fit.spread)
    root_weight = is_kept / np.sqrt(variance)
    rows = np.vstack([tasks.work * (fit.pace * root_weight)[:, None], np.eye(len(fit.unit_s)) / PRIOR_S])
    targets = np.r_[(tasks.seconds - fit.pace * tasks.known_s) * root_weight, fit.unit_s / PRIOR_S]
    unit_s = lstsq(rows, targets, lapack_driver="gelsy", check_finite=False)[0]
    predicted_s = tasks.predicted_s(unit_s)
    pace = _paces(tasks, predicted_s, is_kept)
    expected_s = pace * predicted_s
    noise = (tasks.seconds - expected_s) ** 2 - _variance(tasks, expected_s, 0)
    weight = is_kept * (expected_s / variance) ** 2
    squared_spread = (weight @ noise) / ((weight @ expected_s**2) or 1)
    return Fit(unit_s, float(np.sqrt(max(squared_spread, LEAST_SPREAD**2))), pace, is_too_long, is_too_short)


def _paces(tasks: Tasks, predicted_s: np.ndarray, is_kept: np.ndarray) -> np.ndarray:
    clock_s = np.bincount(tasks.login, tasks.seconds * is_kept) + 1e-9
    pace = (clock_s + PACE_PRIOR_S) / (np.bincount(tasks.login, predicted_s * is_kept) + PACE_PRIOR_S)
    return (pace / np.average(pace, weights=clock_s)).clip(1 / SLOWEST_PACE, SLOWEST_PACE)[tasks.login]


def _variance(tasks: Tasks, expected_s: np.ndarray, spread: float) -> np.ndarray:
    """Of the work itself, and of the clock's rounding."""
    share_of_a_tick = np.minimum(expected_s / tasks.tick_s, 0.5)
    return (spread * expected_s) ** 2 + tasks.tick_s**2 * share_of_a_tick * (1 - share_of_a_tick)
