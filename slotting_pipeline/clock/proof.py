"""How much picking time a re-slot has saved, by the site's own clock.

Each scanned day is compared with what its own orders would have taken in the old layout, which allows for the mix of
orders. Each login is compared only with itself, which allows for the mix of pickers.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from slotting_pipeline.clock.calibration import Calibration, Declined
from slotting_pipeline.clock.regression import t_factor
from slotting_pipeline.clock.timed_scans import SHARED_LOGIN, SPEED, TWICE, assumed_seconds_of, work_by_setting
from slotting_pipeline.travel.loads import make_loads, tour_starts
from slotting_pipeline.travel.replay import Replay
from slotting_pipeline.travel.routing import tour_lengths_m, walks_m
from slotting_pipeline.warehouse.layouts import on_common_lines, to_slots
from slotting_pipeline.warehouse.site import Site

FEWEST_DAYS = 5
"""Before the moves, and after them."""
NOT_BEGUN_SHARE = 0.15
FINISHED_WITHIN = 0.1
FEWEST_OWN_PICKS = 200
"""A login with fewer, before or after, says too little of its pace."""
UNSEEN_TRIPS_SHARE = 0.1
TOO_EARLY = f"It is too early to tell. That takes scans and orders of {FEWEST_DAYS} days before and after the moves."
NOT_MOVED = "It is too early to tell. The scans show that picks still come from the old positions."
_REACH = ("labour.low_seconds", "labour.high_seconds", "labour.ladder_seconds", "labour.open_case_seconds")


class Proof(NamedTuple):
    """The columns of `track_record`. Shares are of the tours' time: travel, reach and handling."""

    predicted_saved_pct: float | None = None
    clock_saved_pct: float | None = None
    clock_low_pct: float | None = None
    clock_high_pct: float | None = None
    clock_note: str | None = None


def proof_by_clock(
    site: Site, old: pl.DataFrame, new: pl.DataFrame, scans: pl.DataFrame, orders: pl.DataFrame
) -> Proof:
    """`old` and `new` are layouts. The scans themselves show on which days the building stood in either."""
    orders = orders.filter(pl.col("date").is_in(scans["time"].dt.date().unique().implode()))
    if orders["date"].n_unique() < 2 * FEWEST_DAYS:
        return Proof(clock_note=TOO_EARLY)
    try:
        calibration = Calibration(site, scans)
    except Declined as reason:
        return Proof(clock_note=f"The scans cannot tell. {reason}")
    site = site.sharing(old, new)
    slots = [to_slots(site, layout) for layout in (old, new)]
    loads = make_loads(site, orders)
    replays = [Replay(site, on_common_lines(own, other, site.work), loads) for own, other in (slots, slots[::-1])]
    old_picks, new_picks = (_replayed_picks(site, replay) for replay in replays)
    scanned = _scanned_picks(site, calibration)
    before, after = _days_before_and_after(len(site.building.names), old_picks, new_picks, scanned)
    if after is None:
        return Proof(clock_note=NOT_MOVED)
    if min(len(before), len(after)) < FEWEST_DAYS:
        return Proof(clock_note=TOO_EARLY)
    ratio, margin = _ratio_of_times(site, calibration, old_picks, scanned, before, after)
    old_s, new_s = (
        assumed_seconds_of(site, picks.filter(pl.col("day").is_in(after.implode()))) for picks in (old_picks, new_picks)
    )
    shares = 1 - new_s / old_s, 1 - ratio, 1 - ratio - margin, 1 - ratio + margin
    predicted, saved, low, high = (round(100 * float(share), 3) for share in shares)
    return Proof(predicted, saved, low, high)


def _replayed_picks(site: Site, replay: Replay) -> pl.DataFrame:
    picks = replay.picks
    lengths_m = tour_lengths_m(site.building, site.settings.travel.routing, picks.start, picks.point)
    sizes = np.diff(picks.start)
    return pl.DataFrame(
        {
            "day": pl.Series(np.repeat(replay.day_of_tour, sizes)).cast(pl.Date),
            "place": site.positions.location[replay.position_of_pick],
            "cases": replay.cases_of_pick,
            "metres": np.repeat(lengths_m / sizes, sizes),
        }
    )


def _scanned_picks(site: Site, calibration: Calibration) -> pl.DataFrame:
    """As in a replay, each pick has its share of its whole tour, from the start to the exit."""
    picks = calibration.scans.filter(~pl.col("left_out").is_in([SHARED_LOGIN, TWICE]).fill_null(False), kind="pick")
    start = tour_starts(picks["begins_tour"].cum_sum().cast(pl.Int64).to_numpy())
    sizes = np.diff(start)
    lengths_m = walks_m(site.building.distances, start, picks["point"].to_numpy().copy())
    return picks.select("day", "place", "cases", "tour", metres=np.repeat(lengths_m / sizes, sizes))


def _days_before_and_after(
    locations: int, old: pl.DataFrame, new: pl.DataFrame, scanned: pl.DataFrame
) -> tuple[pl.Series, pl.Series | None]:
    """Days in which the crew was still moving are in neither. The second is None where nothing has moved."""
    old_count, new_count = (np.bincount(picks["place"].to_numpy(), minlength=locations) for picks in (old, new))
    newness = pl.Series((new_count - old_count) / np.maximum(new_count + old_count, 1))
    old_days, new_days, scanned_days = (
        picks.with_columns(newness.gather(picks["place"]).alias(name)).group_by("day").agg(pl.mean(name))
        for name, picks in (("old", old), ("new", new), ("scanned", scanned))
    )
    days = old_days.join(new_days, on="day").join(scanned_days, on="day").sort("day")
    shown = (days["scanned"] - days["old"]).to_numpy()
    possible = (days["new"] - days["old"]).to_numpy()

    def moved_share(start: int, end: int) -> float:
        return shown[max(start, 0) : end].sum() / (possible[max(start, 0) : end].sum() or np.inf)

    reached = moved_share(days.height - FEWEST_DAYS, days.height)
    if reached <= NOT_BEGUN_SHARE:
        return days["day"], None
    enough = reached - FINISHED_WITHIN
    first_after = days.height
    for day in range(days.height):
        if min(moved_share(day, day + 1), moved_share(day, day + FEWEST_DAYS)) >= enough:
            first_after = day
            break
    is_before = [moved_share(day - 1, min(day + 2, first_after)) <= NOT_BEGUN_SHARE for day in range(first_after)]
    return days["day"].head(first_after).filter(pl.Series(is_before, dtype=pl.Boolean)), days["day"].slice(first_after)


def _ratio_of_times(
    site: Site, calibration: Calibration, old: pl.DataFrame, scanned: pl.DataFrame, before: pl.Series, after: pl.Series
) -> tuple[float, float]:
    """Returns the time after the moves as a share of that before, and half the width of its interval."""
    unit_s = dict(zip(calibration.settings, np.maximum(calibration.fit.unit_s, 0), strict=True))
    slotting_s = {setting: seconds for setting, seconds in unit_s.items() if setting in (SPEED, *_REACH)}
    old_days = old.with_columns(old_s=_priced(site, old, slotting_s)).group_by("day").agg(pl.mean("old_s"))
    scanned = scanned.with_columns(own_s=_priced(site, scanned, unit_s), slotting_s=_priced(site, scanned, slotting_s))
    paces, between_logins = _paces_by_day(calibration, before, after)
    days = scanned.group_by("day").agg(pl.len(), pl.sum("own_s", "slotting_s")).join(old_days, on="day").sort("day")
    days = days.join(paces, on="day", how="left", maintain_order="left").select(
        "day",
        clock_s=pl.col("own_s") * pl.col("pace").fill_null(1),
        old_s=pl.col("own_s") - pl.col("slotting_s") + pl.col("len") * pl.col("old_s"),
    )
    then, now = (_ratio_with_margin(days.filter(pl.col("day").is_in(own.implode()))) for own in (before, after))
    ratio = now[0] / then[0]
    margin = ratio * np.sqrt((then[1] / then[0]) ** 2 + (now[1] / now[0]) ** 2 + between_logins**2)
    return ratio, float(margin + abs(1 - ratio) * _doubt_of_the_work(calibration, scanned))


def _doubt_of_the_work(calibration: Calibration, scanned: pl.DataFrame) -> float:
    """As a share of the change. The speed is uncertain, and without named tours some trips to an exit go unseen."""
    speeds = [own for own in calibration.estimates if own.setting == SPEED]
    of_speed = min(speeds[0].high / speeds[0].value - 1, 1) if speeds and np.isfinite(speeds[0].high) else 1
    return of_speed + UNSEEN_TRIPS_SHARE * (not scanned["tour"].count())


def _paces_by_day(calibration: Calibration, before: pl.Series, after: pl.Series) -> tuple[pl.DataFrame, float]:
    """Returns how much slower than usual those who worked both before and after were on each day.

    It also returns the margin for how differently their paces changed. Fewer than two such logins tell nothing.
    """
    fit = calibration.fit
    picks = calibration.picks.select("day", "login", "seconds").with_columns(
        usual_s=fit.pace * calibration.tasks.predicted_s(fit.unit_s), is_after=pl.col("day").is_in(after.implode())
    )
    picks = picks.filter(fit.is_kept, pl.col("day").is_in(pl.concat([before, after]).implode()))
    is_after = pl.col("is_after")
    picks = picks.filter(pl.min_horizontal(is_after.sum(), (~is_after).sum()).over("login") >= FEWEST_OWN_PICKS)

    def pace(rows: pl.Expr) -> pl.Expr:
        return (pl.col("seconds") * rows).sum() / (pl.col("usual_s") * rows).sum()

    changes = picks.group_by("login").agg(change=pace(is_after) / pace(~is_after))["change"].sort().to_numpy()
    if len(changes) < 2:
        return pl.DataFrame(schema={"day": pl.Date, "pace": pl.Float64}), 0
    margin = t_factor(len(changes) - 1) * changes.std(ddof=1) / np.sqrt(len(changes))
    # Each login is measured against its own pace before the moves, however much it has worked since.
    picks = picks.with_columns(pl.col("usual_s") * pace(~is_after).over("login"))
    return picks.group_by("day").agg(pace=pace(pl.lit(True))), float(margin)


def _ratio_with_margin(days: pl.DataFrame) -> tuple[float, float]:
    clock_s, old_s = (days[name].to_numpy() for name in ("clock_s", "old_s"))
    ratio = clock_s.sum() / old_s.sum()
    error = (clock_s - ratio * old_s).std(ddof=1) * np.sqrt(len(old_s)) / old_s.sum()
    return float(ratio), float(t_factor(len(old_s) - 1) * error)


def _priced(site: Site, picks: pl.DataFrame, unit_s: dict[str, float]) -> np.ndarray:
    work = work_by_setting(site, picks)
    return sum((work[setting] * seconds for setting, seconds in unit_s.items()), np.zeros(picks.height))
