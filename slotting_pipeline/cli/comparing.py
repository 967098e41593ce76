"""What-if runs side by side."""

import re
import tomllib
from contextlib import nullcontext
from dataclasses import replace
from datetime import date
from itertools import product
from pathlib import Path
from typing import Any

import polars as pl

from slotting_pipeline.cli.reading import site_inputs
from slotting_pipeline.cli.screen import our_turn, print_notices, print_table, progress_line, say
from slotting_pipeline.demand.periods import period_holding
from slotting_pipeline.errors import InputError, hours
from slotting_pipeline.intake.fingerprints import reading_digest
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.csv_files import csv_bytes
from slotting_pipeline.outputs.pages import render_page
from slotting_pipeline.outputs.wording import BASIS, SCENARIO_NAMES, Units, percent
from slotting_pipeline.planning.in_memory import period_run, run_steps
from slotting_pipeline.settings import Settings
from slotting_pipeline.settings.site_file import load_settings
from slotting_pipeline.storage.floor_records import stored_record
from slotting_pipeline.storage.folders import write_file
from slotting_pipeline.storage.store import Store
from slotting_pipeline.travel.evaluation import headline
from slotting_pipeline.warehouse.inputs import Inputs

RULE_SETS = ["rules.family_zones=true,false", "rules.stackability=true,false", "rules.heavy_first=false,true"]
COVER_SETS = ["space.cover_days=1,3,5,10,fill"]


def run_comparison(folder: Path, day: date, sets: list[str]) -> None:
    base = load_settings(folder)
    choices = _choices(sets)
    variants = [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]
    # Heavy first takes the place of stackability, so those two runs would be alike.
    variants = [v for v in variants if not (v.get("rules.heavy_first") and v.get("rules.stackability"))] or variants
    # All are validated first, so that a typing mistake does not come up minutes in.
    implied = {"space.sizing": "cover"} if "space.cover_days" in choices else {}
    settings = [base.changed(implied | variant, "--set") for variant in variants]
    period = period_holding(base.periods, day)
    reader = _Reader(folder)
    rows = []
    warnings = []
    for variant, changed in zip(variants, settings, strict=True):
        shown = {key: str(value).lower() if isinstance(value, bool) else str(value) for key, value in variant.items()}
        label = ", ".join(f"{key} = {value}" for key, value in shown.items())
        say(label, "bold", is_error=True)
        with progress_line() as progress:
            journal = Journal(progress)
            try:
                rows += [shown | row for row in _figures(folder, reader.inputs(changed), day, journal)]
            except InputError as error:
                journal.warn(f"no plan. {error}")
        warnings += [f"{label}: {text}" for text in journal.warnings]
    warnings = [*dict.fromkeys(reader.journal.warnings), *warnings]
    if "picking.pickers" in choices and not any(row["waiting_hours"] for row in rows):
        warnings.append(
            "Nobody waits in any of these runs, so the number of pickers makes no difference. If the aisles are "
            "narrow, add --set warehouse.narrow_aisles=true, or fill in the column narrow in raw/paths."
        )
    if not rows:
        raise InputError(*warnings)
    print_notices(("warning", text) for text in warnings)
    _print(list(choices), rows, Units(base.report))
    path = folder / "comparisons" / str(period.start) / re.sub(r"\W", "_", "_and_".join(choices))[:150]
    labelled = [row | {"short_label": ", ".join(row[key] for key in choices)} for row in rows]
    page = render_page(
        "comparison.html",
        base,
        keys=list(choices),
        period=period,
        basis=rows[0]["basis"],
        rows=labelled,
        warnings=warnings,
    )
    write_file(path.with_suffix(".html"), page.encode())
    write_file(path.with_suffix(".csv"), csv_bytes(pl.DataFrame(rows)))
    say(f"\nThe page is {path.with_suffix('.html')}, with a CSV beside it.")


class _Reader:
    """Reads the files again only for settings that change how they are read."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.journal = Journal()
        self._last: Inputs | None = None

    def inputs(self, settings: Settings) -> Inputs:
        if self._last is None or reading_digest(self._last.settings) != reading_digest(settings):
            self._last = site_inputs(self.folder, self.journal, settings, is_for_a_plan=False)
        return replace(self._last, settings=settings)


def _choices(sets: list[str]) -> dict[str, list[Any]]:
    if not sets:
        raise InputError("Say what to compare: --set KEY=V1,V2, --rules or --cover.")
    choices = {}
    for text in sets:
        key, _, values = (part.strip() for part in text.partition("="))
        if not values:
            raise InputError(f"--set {text}: give a setting and its values, such as space.cover_days=3,5,fill.")
        whole = _value(f"[{values}]")
        choices[key] = (
            whole if isinstance(whole, list) and whole else [_value(value.strip()) for value in values.split(",")]
        )
    return choices


def _value(text: str) -> Any:
    """As site.toml would read it, but a word needs no quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def _figures(folder: Path, inputs: Inputs, day: date, journal: Journal) -> list[dict[str, Any]]:
    """Of `routed`, and of the plan where the period starts from a layout."""
    period = period_holding(inputs.settings.periods, day)
    store = Store(folder)
    with our_turn(folder) if store.exists() else nullcontext():
        run = period_run(inputs, period, stored_record(store))
        run.start(Journal())  # Loads what it starts from, so that the search does not hold the site.
    figures = headline(run_steps(run, journal)["scenario_evaluations"])
    return [figures[name] for name in ("routed", "plan")[: 1 + ("current" in figures)] if name in figures]


def _print(keys: list[str], rows: list[dict[str, Any]], units: Units) -> None:
    has_waiting = any(row["waiting_hours"] for row in rows)
    in_hours = ["labour hours", *["of those, waiting"] * has_waiting]
    print_table(
        f"On the {BASIS[rows[0]['basis']]}",
        ["layout", *keys, *in_hours, units.long, "refills", "locations used", "crush risk", "labour a month"],
        [
            (
                SCENARIO_NAMES[row["scenario"]],
                *(row[key] for key in keys),
                hours(row["labour_hours"]),
                *[hours(row["waiting_hours"])] * has_waiting,
                units.in_long_unit(row["total_m"]),
                f"{row['refills']:,}",
                f"{row['locations_used']:,}",
                percent(row["crush_risk"]),
                units.money(row["monthly_labour_cost_usd"]),
            )
            for row in sorted(rows, key=lambda row: row["scenario"] == "plan")
        ],
        left=range(len(keys) + 1),
    )
