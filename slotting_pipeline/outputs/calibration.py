"""What `slotting calibrate` found, in words and as a page."""

import math

from slotting_pipeline.clock.calibration import Calibration, Estimate
from slotting_pipeline.errors import counted
from slotting_pipeline.outputs.floor_plan import COLOURS
from slotting_pipeline.outputs.line_chart import Axis, Line, LineChart, number_axis
from slotting_pipeline.outputs.pages import render_page
from slotting_pipeline.outputs.wording import TIME_NAMES
from slotting_pipeline.settings import Settings

HEADERS = ("What", "In use", "Fitted", "Likely range")
MOST_DATE_TICKS = 5
_UNITS = {"h": "km/h", "seconds": "s", "minutes": "min"}


def shown_estimates(calibration: Calibration) -> list[tuple[str, str, str, str]]:
    return [
        (
            TIME_NAMES[own.setting].capitalize(),
            _with_unit(own, own.assumed),
            "not fitted" if own.doubt else _with_unit(own, own.value),
            f"{own.low:.3g} to {own.high:.3g}" if own.high < 100 * max(own.assumed, 1) else "any",
        )
        for own in calibration.estimates
    ]


def doubts(calibration: Calibration) -> list[str]:
    return [f"{own.setting} stays as it is. {own.doubt}" for own in calibration.estimates if own.doubt]


def scans_in_words(calibration: Calibration) -> list[str]:
    """Returns how many were used, and then a line for each reason to leave some out."""
    kept = int(calibration.fit.is_kept.sum())
    lines = [f"{count:,} {reason}." for reason, count in calibration.left_out.items()]
    return [f"The picking times rest on {kept:,} of the {counted(calibration.scans.height, 'scan')}.", *lines]


def held_out_in_words(calibration: Calibration) -> str:
    fitted, assumed = (calibration.held_out_error(times) for times in ("fitted", "assumed"))
    return (
        f"As a test, {counted(calibration.held_out_days.height, 'day')} were left out of the fit. The fitted times "
        f"miss a day's hours by {fitted:.1%}, and those in use by {assumed:.1%}."
    )


def calibration_html(name: str, calibration: Calibration, settings: Settings) -> str:
    return render_page(
        "calibration.html",
        settings,
        name=name,
        headers=HEADERS,
        rows=shown_estimates(calibration),
        doubts=doubts(calibration),
        scans=scans_in_words(calibration),
        test=held_out_in_words(calibration),
        chart=_held_out_chart(calibration),
    )


def _with_unit(estimate: Estimate, value: float) -> str:
    return f"{value:.3g} {_UNITS[estimate.setting.rpartition('_')[2]]}"


def _held_out_chart(calibration: Calibration) -> LineChart:
    days = calibration.held_out_days
    lines = [
        Line(list(enumerate(days["clock"])), "#1f2328", "By the clock"),
        Line(list(enumerate(days["fitted"])), COLOURS[0], "With the fitted times", "dashed"),
        Line(list(enumerate(days["assumed"])), COLOURS[5], "With the times in use", "dashed"),
    ]
    every = math.ceil(days.height / MOST_DATE_TICKS)
    ticks: dict[float, str] = {at: str(days["day"][at]) for at in range(0, days.height, every)}
    hours = number_axis("Hours of picking", (hours for line in lines for _, hours in line.points))
    return LineChart(Axis("Days that the fit never saw", -0.5, days.height - 0.5, ticks), hours, lines)
