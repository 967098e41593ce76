"""plan.xlsx: the plan for people who print and tick."""

import io
from collections.abc import Iterable, Sequence
from itertools import groupby
from textwrap import wrap
from typing import Any

import polars as pl
import xlsxwriter

from slotting_pipeline.outputs.crew_sheet import crew_steps
from slotting_pipeline.outputs.headline import HOW_IT_WAS_COUNTED, assumed_rates
from slotting_pipeline.outputs.plan import PlannedPeriod
from slotting_pipeline.outputs.wording import BASIS, FROM_EMPTY, SCENARIO_NAMES, Units

MOVE_COLUMNS = {
    "step": 6, "group": 6, "action": 8, "sku": 12, "description": 26, "from_label": 14, "to_label": 14,
    "from_location": 12, "from_level": 6, "to_location": 12, "to_level": 6, "division": 8, "cases_that_fit": 7,
    "instruction": 44, "hours_saved": 8, "km_saved": 8, "payback_days": 9, "can_pause": 7, "reason": 46,
}  # fmt: skip
_IN_THE_LABELS = ("from_location", "from_level", "to_location", "to_level", "division")
"""Hidden, since the labels and the instruction say the same."""
# The printed columns, and this height of rows, fit both A4 and Letter at this scale.
PRINT_SCALE_PCT = 75
PAGE_POINTS = 600
LINE_POINTS = 15


def workbook_bytes(plan: PlannedPeriod) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _sheet(
            book, "Summary", {f"{plan.name}, {plan.period}": 52} | {" " * n: 16 for n in range(1, 6)}, _summary(plan)
        )
        _moves_sheet(book, plan)
        for name, table in {"Layout": plan.described("plan"), "Beam changes": _beam_changes(plan)}.items():
            _sheet(
                book,
                name,
                {column: 34 if column in ("description", "locations") else 12 for column in table.columns},
                table.rows(),
            )
    return content.getvalue()


def _moves_sheet(book: Any, plan: PlannedPeriod) -> None:
    """What the crew needs is printed. The savings and the reasons lie to the right of that."""
    steps = crew_steps(plan)
    widths = {"done": 6} | MOVE_COLUMNS | {"notes": 20, "stage": 6, "due_date": 11}
    rows = [step | _as_written(step) for step in steps]
    sheet = _sheet(book, "Moves", widths, ([row[column] for column in widths] for row in rows), wraps=True)
    for column in _IN_THE_LABELS:
        sheet.set_column(place := list(widths).index(column), place, widths[column], None, {"hidden": True})
    texts = ("sku", "description", "from_label", "to_label", "instruction")
    points = [LINE_POINTS * max(len(wrap(step[name] or "", widths[name] - 2)) for name in texts) for step in rows]
    for row, height in enumerate([2 * LINE_POINTS, *points]):
        sheet.set_row(row, height)
    sheet.print_area(0, 0, len(steps), list(widths).index("instruction"))
    sheet.set_margins(0.4, 0.4, 0.5, 0.7)
    sheet.set_print_scale(PRINT_SCALE_PCT)  # Fitting to the page would make Excel ignore the breaks.
    sheet.set_h_pagebreaks(_stage_by_stage(steps, points))


def _as_written(step: dict[str, Any]) -> dict[str, str | None]:
    due = step["due_date"] and str(step["due_date"])
    instruction = f"{step['instruction']} {step['about_labels']}"
    return {
        "done": "☑" if step["done"] else "☐",
        "instruction": f"Due on {due}. {instruction}" if due else instruction,
        "can_pause": "yes" if step["can_pause"] else None,
        "notes": None,
        "due_date": due,
    }


def _stage_by_stage(steps: list[dict[str, Any]], points: list[int]) -> list[int]:
    """Returns the rows that start a page. Each stage starts one."""
    breaks: list[int] = []
    for _, stage in groupby(range(len(steps)), lambda row: steps[row]["stage"]):
        rows = list(stage)
        own = page_breaks([steps[row]["group"] for row in rows], [points[row] for row in rows])
        breaks += [rows[0] + row for row in [1, *own]]
    return breaks[1:]


def page_breaks(groups: list[int], points: list[int]) -> list[int]:
    """Returns the rows that start a page, counting the first step as 1. A group that fits one page stays on one."""
    breaks = list[int]()
    used = 0
    row = 1
    for _, rows in groupby(zip(groups, points, strict=True), lambda pair: pair[0]):
        heights = [height for _, height in rows]
        needs = [sum(heights) if sum(heights) <= PAGE_POINTS else heights[0], *heights[1:]]
        for need, height in zip(needs, heights, strict=True):
            if used and used + need > PAGE_POINTS:
                breaks = [*breaks, row]
                used = 0
            used = used + height
            row = row + 1
    return breaks


def _summary(plan: PlannedPeriod) -> list[Sequence[Any]]:
    verdict = plan.verdict
    after = plan.figures["plan"]
    units = Units(plan.site.settings.report)
    found = plan.sensitivity.causes

    def scenarios(names: Iterable[str]) -> list[Sequence[Any]]:
        return [
            (
                SCENARIO_NAMES[name],
                row["labour_hours"],
                row["total_m"] / units.long_m,
                row["refills"],
                row["monthly_labour_cost_usd"],
                row["crush_risk"] and 100 * row["crush_risk"],
            )
            for name in names
            if (row := plan.figures.get(name))
        ]

    return [
        ("Compared with", SCENARIO_NAMES[verdict.base]),
        (f"Measured on the {BASIS[after['basis']]}", f"{after['first_date']} to {after['last_date']}"),
        ("How", HOW_IT_WAS_COUNTED[after["basis"]]),
        ("Labour saved, %", verdict.saved_pct, "of the work that a layout can change"),
        ("Saved of all picking work, %", verdict.saved_pct_of_all_picking, "with handling"),
        ("Hours saved on those orders", verdict.saved_hours),
        ("Travel saved, %", verdict.travel_saved_pct),
        (f"Travel saved a month, {units.long}", verdict.monthly_saved_m / units.long_m),
        ("Hours saved a month", verdict.monthly_saved_hours),
        *((f"Of those, by {cause.name.lower()}", cause.hours_a_month, f"assumed: {cause.rests_on}") for cause in found),
        ("Hours saved a month if those are off by half", *plan.sensitivity.with_wrong_times),
        ("Hours saved a month, also if refilled in another way", *plan.sensitivity.saving_range),
        (f"Money saved a month, {units.currency}", verdict.monthly_saved_usd),
        ("Order lines left out of the comparison", after["uncompared_lines"]),
        ("Moves", verdict.moves),
        ("Forced steps", verdict.forced_steps),
        ("Labour for all steps, hours", verdict.work_hours),
        (f"Cost of all steps, {units.currency}", verdict.work_usd),
        ("Days until they have paid back", verdict.payback_days),
        ("Rates", assumed_rates(plan.site.settings) or "The site's own."),
        (),
        ("Scenario", "labour hours", units.long, "refills", f"{units.currency} a month", "crush risk, %"),
        *scenarios(["current", "new_levels", "plan"]),
        ("What is possible, slotted from empty",),
        *scenarios(FROM_EMPTY),
    ]


def _beam_changes(plan: PlannedPeriod) -> pl.DataFrame:
    """An empty building is taken to be undivided."""
    after = plan.layouts["plan"].unique("location").select("location", to_division="division")
    before = plan.layouts.get("current", plan.layouts["plan"].with_columns(division=1))
    bays = plan.site.locations.with_columns(number=plan.site.building.bay).filter(kind="rack")
    return (
        bays.join(before.unique("location").select("location", from_division="division"), on="location")
        .join(after, on="location")
        .filter(pl.col("from_division") != pl.col("to_division"))
        .group_by("aisle", "side", "bay", "number", "from_division", "to_division")
        .agg(locations=pl.col("location").sort().str.join(", "))
        .select("aisle", "side", "bay", "locations", "from_division", "to_division")
        .sort("locations")
    )


def _sheet(book: Any, name: str, widths: dict[str, int], rows: Iterable[Sequence[Any]], wraps: bool = False) -> Any:
    sheet = book.add_worksheet(name)
    common = {"valign": "top", "bottom": 4 if wraps else 0}
    heading = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "top"})
    text = book.add_format(common | {"num_format": "@", "text_wrap": wraps, "indent": 1})
    whole, decimal = (book.add_format(common | {"num_format": pattern}) for pattern in ("0", "#,##0.00"))
    for column, (title, width) in enumerate(widths.items()):
        sheet.set_column(column, column, width + 1)
        sheet.write_string(0, column, title.replace("_", " "), heading)
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values):
            # The type is always named: left to guess, the library would make formulas and links of users' text.
            if isinstance(value, str):
                write_text(sheet, row, column, value, text)
            elif value is None:
                sheet.write_blank(row, column, None, text)
            else:
                sheet.write_number(row, column, value, whole if isinstance(value, int) else decimal)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&C&A, page &P of &N")
    return sheet


def write_text(sheet: Any, row: int, column: int, text: str, cell_format: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take text of this one form for markup of its own, unless it comes in parts.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], cell_format)
    else:
        sheet.write_string(row, column, text, cell_format)
