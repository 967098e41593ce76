"""What a run ends with: the saving, its cost, what needs attention, and what to do next."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from slotting_pipeline.cli.screen import print_notices, say
from slotting_pipeline.demand.periods import Period
from slotting_pipeline.errors import counted, hours
from slotting_pipeline.outputs.gists import gist
from slotting_pipeline.outputs.headline import HOW_IT_WAS_COUNTED, key_figures, title
from slotting_pipeline.outputs.track_record import proofs_by_clock
from slotting_pipeline.planning.verdict import Verdict, open_steps, verdict_of
from slotting_pipeline.settings import Settings
from slotting_pipeline.travel.evaluation import headline

MOST_WORDS = 215
"""With the lines of progress before it, a run then prints about 250."""
Notice = tuple[str, str]


@dataclass(frozen=True)
class RunResult:
    period: Period
    settings: Settings
    table: Callable[[str], pl.DataFrame]
    """Gives one of the period's by its name."""
    notices: pl.DataFrame
    folder: Path
    """Of the plan's files."""
    is_trial: bool = False

    @cached_property
    def verdict(self) -> Verdict:
        return verdict_of(
            self.table("scenario_evaluations"), self.table("moves"), self.settings, self.table("plan_stages")
        )

    @cached_property
    def figures(self) -> dict[str, dict[str, Any]]:
        return headline(self.table("scenario_evaluations"))

    @cached_property
    def planned_with(self) -> dict[str, Any]:
        return json.loads(self.table("plan_provenance")["settings_json"].item())

    @property
    def title(self) -> str:
        return title(self.verdict, bool(self.planned_with["reslot"]["max_moves"]))


def print_one_screen(result: RunResult, is_verbose: bool) -> None:
    """With `is_verbose`, every notice is printed whole."""
    top = [f"{HOW_IT_WAS_COUNTED[result.figures['plan']['basis']]}."]
    top += [f"  {value:>14}  {meaning}" for value, meaning in key_figures(result.verdict, result.settings)]
    bottom = _what_next(result)
    notices = result.notices.unique(["level", "text"], maintain_order=True)
    if is_verbose:
        shown = notices["level", "text"].rows()
    else:
        shown = _fitted_notices(result, notices, MOST_WORDS - _words(result.title, *top, *bottom))
    say(f"\n{result.title}", "bold", wraps=True)
    say("\n".join(top), wraps=True)
    if shown:
        say()
        print_notices(shown, wraps=True)
    say("\n".join(["", *bottom]), wraps=True)


def _fitted_notices(result: RunResult, notices: pl.DataFrame, words: int) -> list[Notice]:
    """Every warning is shown, at least by its gist. Whole texts and notes are added as far as the words reach."""
    is_weighty = pl.col("beside_headline")
    weighty = notices.filter(is_weighty, level="warning")["text"].to_list()
    warnings = [*weighty, *notices.filter(~is_weighty, level="warning")["text"]]
    proofs = proofs_by_clock(result.table("track_record").drop_nulls("clock_saved_pct"))[-1:]
    notes = [*proofs, *notices.filter(is_weighty, level="note")["text"]]
    shown = {text: gist(text) for text in warnings}
    words -= _words(*shown.values()) + len(shown)
    wishes = [(text, text) for text in (*weighty, *proofs)]
    wishes += [(text, gist(text)) for text in notes]
    wishes += [(text, text) for text in (*warnings, *notes)]
    for text, longer in wishes:
        if 0 < (more := _words(longer) - _words(shown.get(text, ""))) <= words:
            shown[text] = longer
            words -= more
    return [("warning" if text in warnings else "note", own) for text, own in shown.items()]


def _what_next(result: RunResult) -> list[str]:
    lines = [f"Read {result.folder / 'report.html'} for the maps and the whole warnings, or add --verbose."]
    options = result.table("plan_options")
    smaller = options.filter(~pl.col("chosen"), pl.col("crew_hours") < result.verdict.work_hours).head(1)
    for option in smaller.iter_rows(named=True):
        saved = hours(option["hours_saved"] / result.verdict.months)
        work = hours(option["crew_hours"])
        lines.append(f"For less work, --moves {option['option']} saves {saved} hours a month with {work} crew hours.")
    if not result.is_trial and (stages := open_steps(result.table("moves"))["stage"].n_unique()):
        lines.append(f"The crew's sheet, moves.html, has {counted(stages, 'stage')}. Record each with `slotting done`.")
    return lines


def _words(*texts: str) -> int:
    return sum(len(text.split()) for text in texts)


def print_as_json(result: RunResult, more_warnings: list[str]) -> None:
    verdict = result.verdict
    notices = result.notices.unique(["level", "text"], maintain_order=True)
    summary = {
        "period_start": result.period.start,
        "folder": result.folder,
        "basis": result.figures["plan"]["basis"],
        "compared_with": verdict.base,
        "hours_saved_a_month": verdict.monthly_saved_hours,
        "saving_pct": verdict.saved_pct,
        "saving_pct_of_all_picking": verdict.saved_pct_of_all_picking,
        "money_saved_a_month": verdict.monthly_saved_usd,
        "currency": result.settings.report.currency,
        "moves": verdict.moves,
        "forced_steps": verdict.forced_steps,
        "crew_hours": verdict.work_hours,
        "payback_days": verdict.payback_days,
        "months": verdict.months,
        "options": result.table("plan_options").to_dicts(),
        "warnings": [*notices.filter(level="warning")["text"], *more_warnings],
        "notes": notices.filter(level="note")["text"].to_list(),
    }
    print(json.dumps(summary, default=str))
