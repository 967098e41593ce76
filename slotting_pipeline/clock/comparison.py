"""A check of plausibility: the model's hours beside the clock's."""

import polars as pl

from slotting_pipeline.clock.calibration import Calibration, Declined
from slotting_pipeline.clock.timed_scans import LONGEST_TASK_S, SPEED, assumed_seconds_of, timed_scans
from slotting_pipeline.demand.periods import DAY
from slotting_pipeline.errors import counted, hours
from slotting_pipeline.journal import Journal
from slotting_pipeline.travel.plausibility import CLOCK_CHECK, CLOCK_TOPIC
from slotting_pipeline.warehouse.implausible import implausible
from slotting_pipeline.warehouse.site import Site

DAYS_COMPARED = 91
FAR_APART = 2
FAR_APART_IN_ALL = 3
"""Where pauses cannot be told from work, the clock has them too."""
FAR_APART_IN_SIZE = 3


def compare_with_clock(site: Site, scans: pl.DataFrame, orders: pl.DataFrame, journal: Journal) -> None:
    """It goes by the newest scans. `orders` should be those of about the same time."""
    scans = scans.filter(pl.col("time") > pl.max("time") - DAYS_COMPARED * DAY)
    first, last = scans.select(first=pl.min("time").dt.date(), last=pl.max("time").dt.date()).row(0)
    if scans["login"].n_unique() == 1:
        journal.note("The scans are all under one login. They would show one person's pace, so they are not used.")
        return
    doubts = _of_quantities(scans, orders)
    try:
        calibration = Calibration(site, scans)
    except Declined:
        count, clock_hours, model_hours = _hours_in_all(site, scans)
        what = "with their pauses, since the log cannot tell single picks"
        limit = FAR_APART_IN_ALL
    else:
        count = int(calibration.fit.is_kept.sum())
        clock_hours, model_hours = calibration.hours
        what = "without pauses and the time between tours"
        limit = FAR_APART
        doubts += _of_speed(calibration)
    text = (
        f"The model counts {hours(model_hours)} hours for {counted(count, 'pick')} that took {hours(clock_hours)} by "
        f"your scanners' clock. Those are the scans of {first} to {last}, {what}."
    )
    journal.note(text, beside_headline=True, topic=CLOCK_TOPIC)
    if _are_far_apart(clock_hours, model_hours, limit):
        doubts.append(
            f"The model's {hours(model_hours)} hours are far from the clock's {hours(clock_hours)}, so its savings are "
            "in doubt. Check the units of the quantities and the coordinates, and then run `slotting calibrate`."
        )
    for doubt in doubts:
        implausible(CLOCK_CHECK, doubt, site.settings.input, journal)


def _hours_in_all(site: Site, scans: pl.DataFrame) -> tuple[int, float, float]:
    picks = timed_scans(site, scans).filter(pl.col("seconds") <= LONGEST_TASK_S, kind="pick")
    return picks.height, float(picks["seconds"].sum()) / 3600, assumed_seconds_of(site, picks) / 3600


def _of_speed(calibration: Calibration) -> list[str]:
    """Coordinates in feet may leave the hours in all within their limit."""
    return [
        f"The scans show a speed of {own.value:.3g} km/h, and the model counts with {own.assumed:.3g}. Check that the "
        "coordinates are in metres, and then run `slotting calibrate`."
        for own in calibration.estimates
        if own.setting == SPEED and own.high < FAR_APART * own.low
        if _are_far_apart(own.value, own.assumed, FAR_APART_IN_SIZE)
    ]


def _of_quantities(scans: pl.DataFrame, orders: pl.DataFrame) -> list[str]:
    """Geometric means, since whole pallets and other large lines may be missing from the scans."""
    picks = scans.filter(kind="pick")
    if picks.is_empty() or orders.is_empty():
        return []
    scanned, ordered = (rows.select(pl.col("cases").log().mean().exp()).item() for rows in (picks, orders))
    text = (
        f"In cases, a typical order line has {ordered:.3g}, but a typical scanned pick {scanned:.3g}. One of the two "
        "files probably counts pieces. Check input.quantity_unit, or name the unit in the header."
    )
    return [text] * _are_far_apart(scanned, ordered, FAR_APART_IN_SIZE)


def _are_far_apart(one: float, other: float, factor: float) -> bool:
    return bool(max(one, other) > factor * min(one, other))
