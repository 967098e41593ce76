"""Each scan with the time since its login's last one, the work done in that time, and why it may tell nothing."""

import numpy as np
import polars as pl

from slotting_pipeline.travel.loads import CRUMB, loose_pieces
from slotting_pipeline.warehouse.site import Site

SPEED = "cost.speed_km_h"
DOUBLE_SCAN_S = 5
LEAST_PICK_S = 3
"""Nobody gets to another location and picks there in less."""
MOST_PICKS_A_MINUTE = 15
LONGEST_TASK_S = 2 * 3600
MOST_ZIGZAG_SHARE = 0.05
"""One picker seldom goes far away and straight back. The scans of two under one login often seem to."""
ZIGZAG_SCANS = 41
MOST_BRIEF_ZIGZAG_SHARE = 0.12
"""The same among so many scans in a row, since a login may be shared for only a part of a day."""
MOST_RESUMED_SHARE = 0.03
LEAST_ZIGZAG_M = 3
MOST_DETOUR = 1.05

TWICE = "repeat the scan before them"
OTHER_WORK = "are other work than picks in a tour"
SHARED_LOGIN = "jump to and fro, as if two people shared a login or tours without a tour_id were very short"
TOGETHER = "were confirmed together with others"
UNORDERED = "have only minutes, in a file that is not in the order of the work"
FIRST = "begin a tour, or follow a pause or other work"
_SECONDS = pl.when(pl.col("login").diff() == 0).then(pl.col("time").diff().dt.total_seconds())


def timed_scans(site: Site, scans: pl.DataFrame) -> pl.DataFrame:
    """Returns the scans login by login, in the order of the work, with these further columns.

    `seconds` and `metres` are since the login's last scan, and `tick` is the clock's step in seconds. `left_out` is
    null for a pick whose time shows its work.
    """
    rows, is_in_order = _in_order_of_work(site, _placed(site, scans))
    rows = _without_overlapping_tours(rows)
    is_whole_minute = (pl.col("time").dt.second() == 0).mean().over("login", "day") > 0.9
    rows = rows.with_columns(
        seconds=_SECONDS,
        metres=_metres(site, rows, 1),
        tick=pl.when(is_whole_minute).then(60).otherwise(1),
        begins_tour=_begins_tour(rows),
    )
    left_out = (
        pl.when(pl.col("kind") != "pick")
        .then(pl.lit(OTHER_WORK))
        .when(_is_repeat())
        .then(pl.lit(TWICE))
        .when(_is_confirmed_together())
        .then(pl.lit(TOGETHER))
        .when((pl.col("tick") > 1) & (not is_in_order))
        .then(pl.lit(UNORDERED))
        .when(_has_shared_login(site, rows))
        .then(pl.lit(SHARED_LOGIN))
        .when("begins_tour")
        .then(pl.lit(FIRST))
    )
    return rows.with_columns(left_out=left_out)


def work_by_setting(site: Site, picks: pl.DataFrame) -> dict[str, np.ndarray]:
    """Returns, by the setting that prices it, how much of each kind of work the picks hold."""
    labour = site.settings.labour
    place = picks["place"].to_numpy()
    z_m = site.locations["z_m"].to_numpy()[place]
    cases = picks["cases"].to_numpy()
    is_case_location = site.locations["pick_unit"].eq_missing("case").to_numpy()[place]
    amounts = {
        SPEED: picks["metres"].to_numpy(),
        "labour.line_seconds": np.ones(picks.height),
        "labour.case_seconds": np.ceil(cases - CRUMB),
        "labour.low_seconds": z_m < labour.golden_zone_m[0],
        "labour.high_seconds": (z_m > labour.golden_zone_m[1]) & (z_m <= labour.ladder_above_m),
        "labour.ladder_seconds": z_m > labour.ladder_above_m,
        "labour.open_case_seconds": is_case_location & (loose_pieces(cases) > 0),
    }
    return {name: amount.astype(float) for name, amount in amounts.items()}


def assumed_seconds(site: Site, setting: str) -> float:
    """Returns what the model counts for one unit of that work."""
    if setting == SPEED:
        return site.work.rates.travel
    if setting == "labour.case_seconds":
        return site.settings.case_seconds
    return getattr(site.settings.labour, setting.removeprefix("labour."))


def assumed_seconds_of(site: Site, picks: pl.DataFrame) -> float:
    """Returns what the model counts for all the picks."""
    return sum(work.sum() * assumed_seconds(site, setting) for setting, work in work_by_setting(site, picks).items())


def _placed(site: Site, scans: pl.DataFrame) -> pl.DataFrame:
    """Work in the reserve, and the picking of whole pallets, are no picks in a tour."""
    building = site.building
    place = scans["location"].replace_strict(building.index, default=None, return_dtype=pl.Int64)
    sku = site.sku_indices(scans["sku"])
    is_pallet = (sku >= 0) & (scans["cases"].to_numpy() >= site.cases_per_pallet[sku])
    is_other = place.is_null() | (pl.Series(is_pallet) & (scans["kind"] == "pick"))
    known_place = place.fill_null(0).to_numpy()
    return scans.with_columns(
        day=pl.col("time").dt.date(),
        kind=scans["kind"].set(is_other, "other"),
        place=known_place,
        point=building.point[known_place],
    )


def _in_order_of_work(site: Site, rows: pl.DataFrame) -> tuple[pl.DataFrame, bool]:
    """Scans with one time stay in the order of the file, which may run backward. Also returns whether that is sound.

    It is not if the order of the walk would be clearly shorter, as in a file that was sorted by something else.
    """
    forward = rows.sort("login", "time", "scan")
    if forward.select((_SECONDS == 0).sum()).item() < 0.05 * rows.height:
        return forward, True
    others = [rows.sort("login", "time", order) for order in (-pl.col("scan"), pl.col("point"), -pl.col("point"))]
    forward_m, backward_m, *walks_m = (_metres(site, order, 1).sum() for order in (forward, *others))
    is_sound = min(forward_m, backward_m) <= MOST_DETOUR * min(walks_m)
    return forward if forward_m <= backward_m else others[0], bool(is_sound)


def _without_overlapping_tours(rows: pl.DataFrame) -> pl.DataFrame:
    """Where a login's tours take turns, they are two people's or only the orders on one cart, and so say nothing."""
    tour = pl.col("tour")
    resumes = (tour != tour.shift()) & ~pl.struct("login", "day", "tour").is_first_distinct()
    share = rows.with_columns(resumes=resumes.fill_null(False)).select(pl.mean("resumes").over("login", "day"))
    return rows.with_columns(tour=pl.when(share.to_series() <= MOST_RESUMED_SHARE).then(tour))


def _metres(site: Site, rows: pl.DataFrame, back: int) -> np.ndarray:
    """From the scan that is so many rows before."""
    stop = site.building.stop[rows["place"].to_numpy()]
    return site.building.network.stop_to_stop_m(np.roll(stop, back), stop)


def _begins_tour(rows: pl.DataFrame) -> pl.Expr:
    """Where the log names no tours, a step against the usual direction of the walk is taken to begin one."""
    step = pl.col("point").diff().sign()
    usual_step = 1 if rows.select(step.sum()).item() >= 0 else -1
    tour = pl.col("tour")
    is_new = pl.when(tour.is_null() & tour.shift().is_null()).then(step == -usual_step).otherwise(tour != tour.shift())
    return (is_new | (pl.col("kind").shift() != "pick") | (_SECONDS > LONGEST_TASK_S)).fill_null(True)


def _is_repeat() -> pl.Expr:
    """With whole minutes, a double scan cannot be told from a like line of another order."""
    is_same = pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift()) for name in ("location", "sku", "cases"))
    return (is_same & (pl.col("seconds") <= DOUBLE_SCAN_S * pl.col("tick"))).fill_null(False)


def _is_confirmed_together() -> pl.Expr:
    """The first scan of such a burst has the time of them all."""
    is_too_soon = (pl.col("seconds") < LEAST_PICK_S) & (pl.col("location") != pl.col("location").shift())
    is_too_soon = (is_too_soon & (pl.col("tick") == 1)).fill_null(False)
    is_crowded = pl.len().over("login", "time") > MOST_PICKS_A_MINUTE
    return is_too_soon | is_too_soon.shift(-1, fill_value=False) | is_crowded


def _has_shared_login(site: Site, rows: pl.DataFrame) -> pl.Series:
    shorter_leg_m = pl.min_horizontal("metres", pl.col("metres").shift())
    comes_back = (pl.lit(_metres(site, rows, 2)) < shorter_leg_m / 2) & (shorter_leg_m > LEAST_ZIGZAG_M)
    rows = rows.with_columns(zigzag=(comes_back & pl.col("tour").is_null()).fill_null(False).cast(pl.Float64))
    of_the_day = pl.mean("zigzag").over("login", "day")
    nearby = pl.col("zigzag").rolling_mean(ZIGZAG_SCANS, center=True).fill_null(0)
    return rows.select((of_the_day > MOST_ZIGZAG_SHARE) | (nearby > MOST_BRIEF_ZIGZAG_SHARE)).to_series()
