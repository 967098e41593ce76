"""What the headline says a saving is a share of, what it rests on, and for how long it is."""

import ast
import re
from datetime import date
from pathlib import Path

import polars as pl
import pytest

from slotting_pipeline.cli import screen
from slotting_pipeline.demand.months import calendar_months
from slotting_pipeline.errors import counted, verb
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.causes import sensitivity
from slotting_pipeline.outputs.headline import key_figures, title
from slotting_pipeline.outputs.options import why_another_option_is_ahead
from slotting_pipeline.planning.verdict import verdict_of
from slotting_pipeline.planning.wage_note import warn_of_an_hourly_wage
from slotting_pipeline.reslotting.reasons import MOVES_ON_LATER
from slotting_pipeline.schemas.plans import Moves
from slotting_pipeline.travel.evaluation import Evaluation
from slotting_pipeline_tests.sites import Q2, layout_table, make_site, racks, sku_table, steady_orders

MOVES = pl.DataFrame(
    [{"step": 1, "action": "move", "counted": True, "forced": False, "labour_minutes": 600}], Moves.dtypes()
)


def verdict_for(**changes):
    """Ten lines of 2 cases on each of 65 weekdays. The SKU goes from a half at y = 10 to a whole location at y = 2."""
    site = make_site(sku_table({"sku": "a", "cases_per_pallet": 20}), racks([5]), cost__speed_km_h=3.6, **changes)
    layouts = {"current": layout_table(("01L05", "a", 1, 2)), "plan": layout_table(("01L01", "a"))}
    evaluation = Evaluation(site, layouts, steady_orders({"a": 10}, Q2.start, Q2.end))
    verdict = verdict_of(evaluation.figures("held_out", ["serpentine"]), MOVES, site.settings)
    found = sensitivity(evaluation.labour_by_cause(), evaluation.policy_savings(), verdict.months, site.settings)
    return verdict, site.settings, found


def test_the_saving_is_split_by_cause_and_shown_as_a_share_of_both_kinds_of_labour():
    verdict, settings, found = verdict_for()
    # Before: 650 tours of 20 m, 130 refills of 4 m and 3 minutes, and 65 urgent ones of 6 minutes.
    # After: 650 tours of 4 m, and 65 refills of 20 m. Handling is 10 + 2 * 4 seconds a line.
    before_s, after_s, handling_s = 13_520 + 23_400 + 23_400, 3_900 + 11_700, 650 * 18
    saved = {cause.name: cause.hours_a_month * 3 * 3600 for cause in found.causes}
    assert saved == pytest.approx({"Urgent refills": 23_400, "Refills": 11_700, "Travel": 9_620}, abs=0.01)
    shares = [f"{100 * (before_s - after_s) / whole:.1f}% less" for whole in (before_s, before_s + handling_s)]
    assert [figure.value for figure in key_figures(verdict, settings)[:2]] == shares == ["74.1% less", "62.1% less"]
    assert title(verdict) == "The plan saves 4.1 labour hours a month"
    sentences = found.how_sure
    assert found.with_wrong_times == pytest.approx((2.07, 6.21), abs=0.01)
    # With every refill in time, the urgent ones are not there to save. Under min_max, each layout's last refill
    # falls after the last day.
    others = {way.name: way.hours_a_month * 3 * 3600 for way in found.other_ways}
    assert others["Every refill comes in time"] == pytest.approx(21_320, abs=0.1)
    assert others["Refills by minimum levels"] == pytest.approx(before_s - 184 - (after_s - 200), abs=0.1)
    assert "between 2.0 and 6.2 hours" in sentences
    assert sentences.endswith("take a stopwatch to the delay when a product runs out and to a refill.")


def test_a_quarter_is_three_months_unless_the_site_sets_its_shifts():
    verdict, _, _ = verdict_for()
    assert verdict.monthly_saved_hours == pytest.approx(verdict.saved_hours / 3)
    assert verdict.payback_days == pytest.approx(10 / verdict.saved_hours * 91.3, rel=0.001)
    own, _, _ = verdict_for(cost__shifts_per_month=13)
    assert own.monthly_saved_hours == pytest.approx(verdict.saved_hours / 5)
    assert verdict.hourly_usd == verdict_for(cost__shifts_per_month=22)[0].hourly_usd


@pytest.mark.parametrize(
    ("first", "last", "weekdays", "months"),
    [
        (date(2011, 7, 1), date(2011, 9, 30), [1, 2, 3, 4, 5, 7], 3),
        (date(2024, 1, 2), date(2024, 3, 28), [1, 2, 3, 4], 3),
        (date(2024, 4, 1), date(2024, 4, 19), [1, 2, 3, 4, 5], 21 / 30),
        (date(2024, 4, 8), date(2024, 4, 17), [1, 2, 3, 4, 5, 6, 7], 10 / 30),
    ],
)
def test_days_off_belong_to_the_months(first, last, weekdays, months):
    days = pl.date_range(first, last, eager=True)
    assert calendar_months(days.filter(days.dt.weekday().is_in(weekdays))) == pytest.approx(months)


def test_one_of_a_thing_is_singular():
    assert [f"{counted(n, 'SKU')} {verb(n, 'have')}" for n in (0, 1, 1200)] == [
        "0 SKUs have",
        "1 SKU has",
        "1,200 SKUs have",
    ]


def test_no_message_puts_a_plural_straight_after_a_count():
    noun = re.compile(r" (order )?(SKU|line|row|step|case|tour|order|move|warning|pick|label|stage|position)s\b")
    found = [
        f"{path.name}: {ast.unparse(value)}{following.value[:20]}"
        for path in (Path(__file__).parents[2] / "slotting_pipeline").rglob("*.py")
        for text in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(text, ast.JoinedStr)
        for value, following in zip(text.values, text.values[1:], strict=False)
        if isinstance(value, ast.FormattedValue) and value.format_spec and isinstance(following, ast.Constant)
        if noun.match(following.value) and not ast.unparse(value.value).rpartition(".")[2].isupper()
    ]
    assert not found


def test_progress_outside_a_terminal_is_a_few_lines(monkeypatch, capsys):
    seconds = iter(range(1000))
    monkeypatch.setattr(screen.time, "monotonic", lambda: next(seconds))
    with screen.progress_line() as progress:
        for number in range(100):
            progress(f"Task {number // 7}", number % 7 / 7)
    monkeypatch.undo()
    assert re.findall(r"\((\d+) s so far", capsys.readouterr().err) == ["10", "20", "40", "80"]


@pytest.mark.parametrize(("crew_hours", "hours_saved", "is_ahead"), [(9, 20, True), (9, 19, False), (11, 30, False)])
def test_an_option_that_beats_the_plan_is_explained(crew_hours, hours_saved, is_ahead):
    options = pl.DataFrame(
        [("auto", True, 10, 20), ("unlimited", False, crew_hours, hours_saved)],
        ["option", "chosen", "crew_hours", "hours_saved"],
        orient="row",
    )
    moves = pl.DataFrame({"sku": ["a", "a", "b"], "reason": [MOVES_ON_LATER, "", ""]})
    text = why_another_option_is_ahead(options, moves)
    assert ("“All slotted anew” takes less work" in text and "moves 1 product twice" in text) if is_ahead else not text


@pytest.mark.parametrize(("wage", "remedy"), [(16, ["2288."]), (2288, []), (0, [])])
def test_a_wage_that_seems_to_be_for_an_hour_is_warned_of(wage, remedy):
    site = make_site(sku_table({"sku": "a"}), racks([2]), cost__wage_usd=wage)
    warn_of_an_hourly_wage(site.settings.cost, journal := Journal())
    assert [text.split()[-1] for text in journal.warnings] == remedy
