"""`slotting calibrate`: the speed and the picking times, fitted to the site's scans."""

import json
from pathlib import Path
from typing import Any

from slotting_pipeline.cli.reading import site_inputs
from slotting_pipeline.cli.screen import our_turn, print_notices, print_table, say
from slotting_pipeline.clock.calibration import Calibration, Estimate
from slotting_pipeline.errors import Answer, InputError
from slotting_pipeline.intake.tables.scans import SCANS_TOPIC
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs import calibration as shown
from slotting_pipeline.settings import parse_settings
from slotting_pipeline.settings.editing import SettingsFile
from slotting_pipeline.settings.site_file import site_name
from slotting_pipeline.starter.derived import Derived
from slotting_pipeline.storage.folders import write_file
from slotting_pipeline.warehouse.site import Site

PAGE = "calibration.html"


def calibrate_site(folder: Path, writes: bool, as_json: bool) -> None:
    journal = Journal()
    inputs = site_inputs(folder, journal, is_for_a_plan=False)
    if inputs.scans.is_empty():
        raise InputError(
            "raw/scans.csv is missing. Export the log of confirmed picks there, with the columns time, picker, "
            "location and cases, and tour_id if you have it.",
            *journal.about(SCANS_TOPIC),
        )
    settings = inputs.settings
    calibration = Calibration(Site(settings, inputs.skus, inputs.locations, inputs.paths), inputs.scans)
    fitted = [estimate for estimate in calibration.estimates if not estimate.doubt]
    if not fitted:
        raise InputError("The log tells none of the times. Export more weeks of it.", *shown.doubts(calibration))
    write_file(folder / PAGE, shown.calibration_html(site_name(folder, settings), calibration, settings).encode())
    if writes:
        _write_settings(folder, fitted)
    print_notices((("warning", text) for text in journal.warnings), is_error=True)
    if as_json:
        print(json.dumps(_as_json(calibration, fitted)))
        return
    print_notices(("note", text) for text in journal.about(SCANS_TOPIC))
    print_table("Times by the clock", [header.lower() for header in shown.HEADERS], shown.shown_estimates(calibration))
    print_notices(("note", text) for text in shown.doubts(calibration))
    used, *left_out = shown.scans_in_words(calibration)
    say("\n".join(["", used + " Of the others:" * bool(left_out), *(f"  {line}" for line in left_out), ""]))
    say(f"{shown.held_out_in_words(calibration)} The chart is in {folder / PAGE}.")
    if writes:
        say("The fitted values are now in site.toml. The next plan uses them.")
    else:
        say(f'To put the fitted values into site.toml: slotting calibrate --write --site "{folder}"')


def _as_json(calibration: Calibration, fitted: list[Estimate]) -> dict[str, Any]:
    result: dict[str, Any] = {
        own.setting: {"value": own.value, "low": own.low, "high": own.high, "assumed": own.assumed} for own in fitted
    }
    return result | {
        "not_fitted": {own.setting: own.doubt for own in calibration.estimates if own.doubt},
        "scans": {
            "all": calibration.scans.height,
            "used": int(calibration.fit.is_kept.sum()),
            "left_out": calibration.left_out,
        },
        "held_out": {
            "days": calibration.held_out_days.height,
            **{f"{times}_error_pct": 100 * calibration.held_out_error(times) for times in ("fitted", "assumed")},
        },
    }


def _write_settings(folder: Path, fitted: list[Estimate]) -> None:
    with our_turn(folder):
        derived = Derived.of_site(folder)
        settings = SettingsFile(folder, derived.settings)
        for estimate in fitted:
            value = float(f"{estimate.value:.3g}")
            section, _, key = estimate.setting.partition(".")
            settings.answer(Answer("", section, key, value))
            settings.answer(Answer("", "calibration.fitted", estimate.setting, value))
        parse_settings(settings.values)
        if text := settings.finished_text():
            write_file(folder / "site.toml", text.encode())
            derived.save(folder)
