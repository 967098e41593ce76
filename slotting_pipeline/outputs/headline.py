"""The verdict in words. The terminal, the report and the workbook all take it from here."""

from typing import Any, NamedTuple

from slotting_pipeline.errors import counted, hours
from slotting_pipeline.outputs.wording import SCENARIO_NAMES, TIME_NAMES, Units
from slotting_pipeline.planning.verdict import Verdict
from slotting_pipeline.settings import Settings

_RATES = {
    "wages": ("cost", "wage_usd"),
    "truck rent": ("cost", "crane_rent_usd"),
    "truck power": ("cost", "crane_kw"),
    "speed": ("cost", "speed_km_h"),
    "refill time": ("labour", "refill_minutes"),
    "move time": ("reslot", "move_minutes"),
}


HOW_IT_WAS_COUNTED = {
    "held_out": "Worked out in a model of the building. As a fair test, it uses later orders that the plan never saw",
    "planning": "An estimate: worked out in a model of the building, on the orders that the plan was made from",
}


class Figure(NamedTuple):
    value: str
    meaning: str


def title(verdict: Verdict, allows_moves: bool = True) -> str:
    is_in_use = verdict.base == "current"
    against = "the current layout" if is_in_use else f"the best simple layout ({SCENARIO_NAMES[verdict.base].lower()})"
    if is_in_use and not verdict.moves + verdict.forced_steps:
        verdict_on_moves = "No move pays back" if allows_moves else "No moves are allowed"
        if verdict.saved_pct >= 0.05:
            saving = f"{hours(verdict.monthly_saved_hours)} labour hours a month"
            return f"{verdict_on_moves}, but new minimums and maximums save {saving}"
        return f"{verdict_on_moves}: keep the current layout"
    if verdict.base == "plan":
        return f"The plan takes {hours(verdict.plan_hours / verdict.months)} labour hours a month"
    if abs(verdict.saved_pct) < 0.05:
        return f"The plan takes as much labour as {against}"
    monthly_hours = hours(abs(verdict.monthly_saved_hours))
    if verdict.saved_hours < 0:
        return f"The plan takes {monthly_hours} labour hours a month more than {against}"
    return f"The plan saves {monthly_hours} labour hours a month" + f", compared with {against}" * (not is_in_use)


def before_and_after(verdict: Verdict, plan: dict[str, Any], units: Units) -> str:
    """`plan` is its row of the evaluation."""
    before, after = (hours(own / verdict.months) for own in (verdict.base_hours, verdict.plan_hours))
    before_m, after_m = (units.distance(own / verdict.months) for own in (verdict.base_m, verdict.plan_m))
    text = (
        "The work that a layout can change is the travel, the refills and the reaching. By the orders of "
        f"{plan['first_date']} to {plan['last_date']}, it "
    )
    if verdict.saved_hours or verdict.base_m != verdict.plan_m:
        text += f"goes from {before} to {after} hours a month, and the travel from {before_m} to {after_m}."
    else:
        text += f"takes {after} hours a month, with {after_m} of travel."
    if levels_hours := verdict.levels_saved_hours:
        text += (
            f" With no move at all, new minimums and maximums for refills {'save' if levels_hours > 0 else 'add'} "
            f"{hours(abs(levels_hours) / verdict.months)} hours a month."
        )
        text += " The payback leaves that out." * (verdict.payback_days is not None)
    if verdict.handling_hours is not None:
        handling = hours(verdict.handling_hours / verdict.months)
        text += f" Handling the goods takes another {handling} hours a month in any layout."
    if lines := plan["uncompared_lines"]:
        text += f" That leaves out {counted(lines, 'order line')} which one of the two layouts cannot serve."
    return text


def key_figures(verdict: Verdict, settings: Settings) -> list[Figure]:
    """Returns the shares and the money saved, what the steps cost, and when they pay back, as far as there are any."""
    has_steps = verdict.base != "current" or verdict.moves + verdict.forced_steps > 0
    if not has_steps and verdict.saved_pct < 0.05:
        return []
    units = Units(settings.report)
    is_saving = verdict.saved_hours >= 0
    less = "less" if is_saving else "more"
    rate = f"{units.money(verdict.hourly_usd)} an hour"
    rate += " (assumed)" * ("wage_usd" not in settings.cost.model_fields_set)
    figures = [Figure(f"{abs(verdict.saved_pct):.1f}% {less}", "of the work that a layout can change")]
    if (of_all := verdict.saved_pct_of_all_picking) is not None:
        figures.append(Figure(f"{abs(of_all):.1f}% {less}", "of all picking work, with handling"))
    money = units.money(abs(verdict.monthly_saved_usd))
    figures.append(Figure(money, f"{'saved' if is_saving else 'more'} a month, at {rate}"))
    if not has_steps:
        return figures
    if verdict.base != "current":
        return [*figures, Figure(counted(verdict.forced_steps, "step"), "to fill the building, which starts empty")]
    steps = counted(verdict.moves, "move")
    steps += f" and {counted(verdict.forced_steps, 'step')} that must be done anyway" * bool(verdict.forced_steps)
    work = Figure(units.money(verdict.work_usd), f"spent once, on {hours(verdict.work_hours)} crew hours for {steps}")
    if verdict.payback_days is None:
        why = "the steps save nothing on these orders" if verdict.work_hours else "the steps are taken to cost no time"
        payback = Figure("No payback", why)
    else:
        pace = "if all are done at once"
        if weeks := verdict.work_weeks:
            pace = (
                f"counted from the first. At {verdict.crew_hours_per_week:g} hours a week, they take {weeks:,.1f} weeks"
            )
        payback = Figure(counted(max(1, round(verdict.payback_days)), "day"), f"until the steps have paid back, {pace}")
    return [*figures, work, payback]


def assumed_rates(settings: Settings) -> str:
    """Returns sentences on the rates that were fitted, and on those that the site has not set, or nothing."""
    names = [name for name, (section, key) in _RATES.items() if key not in getattr(settings, section).model_fields_set]
    if not names:
        return fitted_times(settings)
    is_foreign = settings.report.currency != "USD" and {"wages", "truck rent"} & set(names)
    unconverted = " The default amounts are US dollars, and are not converted." * bool(is_foreign)
    assumed = f"The following are our assumptions until your own are entered: {', '.join(names)}.{unconverted}"
    return f"{fitted_times(settings)} {assumed}".strip()


def fitted_times(settings: Settings) -> str:
    """Returns a sentence, or nothing."""
    names = [TIME_NAMES[setting] for setting in settings.fitted if setting in TIME_NAMES]
    return f"These were fitted to your scans: {', '.join(names)}." if names else ""


def why_anew_is_worse(verdict: Verdict, rules: dict[str, Any]) -> str:
    """Returns why a whole new layout takes more labour than the plan, if it does. `rules` are the plan's settings."""
    if verdict.gap_to_routed_hours is None or verdict.gap_to_routed_hours >= 0:
        return ""
    reason = "Both come from a search on earlier orders, and either can come out ahead by chance."
    if any(rules.get(rule) for rule in ("family_zones", "stackability", "heavy_first")):
        reason = (
            "A new layout must keep the rules on families and weights everywhere. The plan may leave the breaches "
            "that the building already has, and small differences are chance."
        )
    return f"“{SCENARIO_NAMES['routed']}” takes more labour than the plan. {reason}"
