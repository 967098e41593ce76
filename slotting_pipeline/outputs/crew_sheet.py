"""moves.html: the steps in the crew's words, to print and tick."""

from collections import Counter
from collections.abc import Collection
from itertools import groupby, zip_longest
from operator import itemgetter
from typing import Any

import polars as pl

from slotting_pipeline.errors import counted, ranges, ranges_in_turn
from slotting_pipeline.floor.floor_state import set_aside_by
from slotting_pipeline.journal import ASSUMED_TOPIC
from slotting_pipeline.outputs.pages import render_page
from slotting_pipeline.outputs.plan import PlannedPeriod, described_moves
from slotting_pipeline.outputs.wms.names import position_name
from slotting_pipeline.reslotting.move_list import REST_TO_THE_RESERVE
from slotting_pipeline.schemas.inputs import STAGING
from slotting_pipeline.updating.printings import NEW_LABELS_FILE
from slotting_pipeline.warehouse.site import Site

MINUTES_BETWEEN_BREAKS = 60


def labelled_steps(site: Site, moves: pl.DataFrame, start: pl.DataFrame) -> list[dict[str, Any]]:
    """Returns the rows of `moves`, with `from_label` and `to_label`: the positions as the rack labels name them."""
    divisions = dict(start["location", "division"].rows())
    steps = described_moves(moves, site.skus, site.locations).to_dicts()
    for step in steps:
        for end, division in (("from", divisions.get(step["from_location"])), ("to", step["division"])):
            location = step[f"{end}_location"]
            level = step[f"{end}_level"]
            is_position = location is not None and level is not None
            label = position_name(location, level, division or level, site.settings.export) if is_position else location
            step[f"{end}_label"] = label
            step[f"{end}_part"] = part_of_location(site, location, level, division or level) if is_position else ""
        # Stock that is parked in a newly divided bay leaves it under the new label.
        if step["division"]:
            divisions[step["to_location"]] = step["division"]
    return steps


def part_of_location(site: Site, location: str, level: int, division: int) -> str:
    """Returns which of a divided location's positions it is, in words."""
    if division == 1 or location not in site.building.index:
        return ""
    if site.building.is_shelf[site.building.index[location]]:
        return f"compartment {level} of {division} from the left"
    return {1: "bottom", division: "top"}.get(level, "middle") + " position"


def crew_steps(plan: PlannedPeriod) -> list[dict[str, Any]]:
    """Returns the labelled steps, with their `instruction` and what is `set_aside` after each. Done ones are first."""
    floor = plan.tables["plan_floor"]
    steps = labelled_steps(plan.site, plan.tables["moves"].filter("done"), plan.layouts.get("current", floor))
    steps += labelled_steps(plan.site, plan.open_steps, floor)
    building = plan.site.building
    blocked = set(plan.site.locations.filter("blocked")["location"])
    set_aside = Counter[str]()
    for step in steps:
        cases = step["cases_that_fit"]
        most = "what fits" if cases is None else f"up to {counted(cases, plan.site.case_word)}"
        may_not_fit = cases is None or (step["reason"] or "").endswith(REST_TO_THE_RESERVE)
        if step["action"] == "divide":
            bay = ", ".join(building.names[building.bays[building.bay[building.index[step["to_location"]]]]])
            beams = (
                f"Set beams for {step['division']} positions in each of"
                if step["division"] > 1
                else "Remove the beams of"
            )
            step["instruction"] = f"{beams} {bay}."
        elif step["to_location"] == STAGING:
            step["instruction"] = "Set it all aside. It returns later in this stage."
        else:
            step["instruction"] = {
                "move": f"Move {most}. Take the rest to the reserve." if may_not_fit else "Move it all.",
                "place": f"Bring {most} from the reserve.",
                "remove": "Take it all to the reserve.",
            }[step["action"]]
            if step["to_pick_unit"] == "piece":
                step["instruction"] += " Pieces are picked here, so open the cases."
            elif step["to_pick_unit"] == "case":
                step["instruction"] += " Whole cases are picked here."
        if step["from_location"] in blocked:
            step["instruction"] += " The location that it leaves is blocked: put nothing there."
        step["about_labels"] = _about_labels(step)
        set_aside[step["sku"]] += set_aside_by(step)
        step["set_aside"] = sorted(+set_aside)
    _mark_breaks(steps)
    return steps


def _about_labels(step: dict[str, Any]) -> str:
    """No label stays up that names a SKU which has left, or a position which is gone."""
    if step["action"] == "divide":
        return "Take down the bay's old labels. Put up any of its new ones that name no SKU."
    leaves = step["from_level"] is not None
    arrives = step["to_level"] is not None
    return " ".join(["Take down its old label."] * leaves + ["Put up its new label."] * arrives)


def _mark_breaks(steps: list[dict[str, Any]]) -> None:
    """`offers_break` is for a safe place inside a group, after an hour of work. A group's end needs no word."""
    minutes = 0.0
    for step, following in zip_longest(steps, steps[1:]):
        minutes += step["labour_minutes"]
        is_inside = following is not None and all(following[key] == step[key] for key in ("group", "stage"))
        step["offers_break"] = bool(is_inside and step["can_pause"] and minutes >= MINUTES_BETWEEN_BREAKS)
        if step["offers_break"] or not is_inside:
            minutes = 0.0


def directions(site: Site) -> dict[str, str]:
    """Returns the way to each location, such as `aisle 08, side R, bay 3, for pieces`."""
    parts = ("aisle", "side", "bay", "level", "for")
    locations = site.locations.with_columns((pl.col("pick_unit") + "s").alias("for"))
    return {
        location: ", ".join(f"{name} {value}" for name, value in zip(parts, values, strict=True) if value)
        for location, *values in locations.select("location", *parts).rows()
    }


def crew_sheet_html(plan: PlannedPeriod, only: Collection[int] | None = None) -> str:
    """Returns the open steps, or those of `only` some stages. A plan from before there were stages is one run."""
    figures = {row["stage"]: row for row in plan.tables["plan_stages"].iter_rows(named=True)}
    stages: list[dict[str, Any]] = []
    for number, rows in groupby((step for step in crew_steps(plan) if not step["done"]), itemgetter("stage")):
        steps = list(rows)
        stages.append(
            {
                "number": number,
                "figures": figures.get(number),
                "steps": steps,
                "step_numbers": ranges(step["step"] for step in steps),
                "groups": [list(group) for _, group in groupby(steps, itemgetter("group"))],
            }
        )
    undated = [stage for stage in stages if stage["steps"][0]["due_date"] is None]
    for at, stage in enumerate(undated):
        later = [other["figures"] for other in undated[at + 1 :] if other["figures"]]
        stage["mended_by"] = next((row["stage"] for row in later if row["keeps_rules"]), None)
        stage["next"] = later[0]["stage"] if later else None
        stage["before"] = undated[at - 1] if at else None
    return render_page(
        "moves.html",
        plan.site.settings,
        plan=plan,
        stages=[stage for stage in stages if only is None or stage["number"] in only],
        order=ranges_in_turn(stage["number"] for stage in undated if stage["number"] is not None),
        is_updated=bool(plan.tables["plan_provenance"]["first_revision"].item()),
        is_assumed=ASSUMED_TOPIC in plan.tables["notices"]["topic"],
        labels_file="labels.html" if only is None else NEW_LABELS_FILE,
        directions=directions(plan.site),
        months=plan.verdict.months,
    )
