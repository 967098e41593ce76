"""plan.xlsx: the plan for people who print and tick."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import polars as pl
import xlsxwriter

from slotting_pipeline.outputs.plan import PlannedPeriod
from slotting_pipeline.outputs.wording import BASIS, SCENARIO_NAMES

MOVE_COLUMNS = {
    "step": 6, "group": 6, "action": 8, "sku": 12, "description": 26, "from_location": 12, "from_level": 6,
    "to_location": 12, "to_level": 6, "division": 8, "cases_that_fit": 7, "hours_saved": 8, "km_saved": 8,
    "payback_days": 9, "can_pause": 7, "reason": 46,
}  # fmt: skip


def workbook_bytes(plan: PlannedPeriod) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _sheet(
            book, "Summary", {f"{plan.name}, {plan.period}": 52} | {" " * n: 16 for n in range(1, 6)}, _summary(plan)
        )
        moves = plan.tables["moves"].drop("description").join(plan.site.skus, on="sku", how="left").sort("step")
        moves = moves.with_columns(can_pause=pl.when("can_pause").then(pl.lit("yes"))).select(list(MOVE_COLUMNS))
        _sheet(
            book,
            "Moves",
            {"done": 6} | MOVE_COLUMNS | {"notes": 20},
            (("☐", *row, None) for row in moves.rows()),
            wraps=True,
        )
        for name, table in {"Layout": plan.described("plan"), "Beam changes": _beam_changes(plan)}.items():
            _sheet(
                book,
                name,
                {column: 34 if column in ("description", "locations") else 12 for column in table.columns},
                table.rows(),
            )
    return content.getvalue()


def renewed_workbook(plan: PlannedPeriod, workbook: bytes) -> bytes:
    # Late, since most runs write a new workbook.
    from slotting_pipeline.outputs.workbook_renewal import with_summary

    return with_summary(workbook, _summary(plan))


def _summary(plan: PlannedPeriod) -> list[Sequence[Any]]:
    verdict, after = plan.verdict, plan.figures["plan"]
    return [
        ("Compared with", SCENARIO_NAMES[verdict.base]),
        (f"Measured on the {BASIS[after['basis']]}", f"{after['first_date']} to {after['last_date']}"),
        ("Labour saved, %", verdict.saved_pct),
        ("Travel saved, %", verdict.travel_saved_pct),
        ("Travel saved a month, km", verdict.monthly_saved_m / 1000),
        ("Hours saved a month", verdict.monthly_saved_hours),
        ("Money saved a month, USD", verdict.monthly_saved_usd),
        ("Order lines left out of the comparison", after["uncompared_lines"]),
        ("Moves", verdict.moves),
        ("Forced steps", verdict.forced_steps),
        ("Labour for all steps, hours", verdict.work_hours),
        (),
        ("Scenario", "labour hours", "km", "refills", "USD a month", "crush risk, %"),
        *(
            (
                label,
                row["labour_hours"],
                row["total_m"] / 1000,
                row["refills"],
                row["monthly_labour_cost_usd"],
                row["crush_risk"] and 100 * row["crush_risk"],
            )
            for name, label in SCENARIO_NAMES.items()
            if (row := plan.figures.get(name))
        ),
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


def _sheet(book: Any, name: str, widths: dict[str, int], rows: Iterable[Sequence[Any]], wraps: bool = False) -> None:
    sheet, common = book.add_worksheet(name), {"valign": "top", "bottom": 4 if wraps else 0}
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
                sheet.write_string(row, column, _literal(value), text)
            elif value is None:
                sheet.write_blank(row, column, None, text)
            else:
                sheet.write_number(row, column, value, whole if isinstance(value, int) else decimal)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&A, page &P of &N")


def _literal(text: str) -> str:
    """XlsxWriter takes text of this one form for markup of its own."""
    return text + " " if text.startswith("<r>") and text.endswith("</r>") else text
