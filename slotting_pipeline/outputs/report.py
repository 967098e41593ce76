"""report.html: one file that works offline."""

import json
from itertools import cycle
from typing import Any

import polars as pl

from slotting_pipeline.demand.months import DAYS_IN_A_MONTH
from slotting_pipeline.outputs import track_record
from slotting_pipeline.outputs.causes import rests_on
from slotting_pipeline.outputs.charts import report_charts
from slotting_pipeline.outputs.crew_sheet import labelled_steps
from slotting_pipeline.outputs.floor_plan import FREE_COLOUR, FloorPlan, family_colours
from slotting_pipeline.outputs.gists import plain_gist
from slotting_pipeline.outputs.headline import (
    HOW_IT_WAS_COUNTED,
    assumed_rates,
    before_and_after,
    fitted_times,
    key_figures,
    title,
    why_anew_is_worse,
)
from slotting_pipeline.outputs.options import HEADERS, shown_options, why_another_option_is_ahead
from slotting_pipeline.outputs.pages import render_page
from slotting_pipeline.outputs.plan import PlannedPeriod
from slotting_pipeline.outputs.sample_tour import typical_tour
from slotting_pipeline.outputs.sku_stories import sku_stories
from slotting_pipeline.outputs.waiting_map import waiting_map
from slotting_pipeline.outputs.wording import FROM_EMPTY, SCENARIO_NAMES, Units
from slotting_pipeline.planning.batching_note import BATCHING_TOPIC
from slotting_pipeline.planning.verdict import lasting_steps
from slotting_pipeline.travel.evaluation import headline
from slotting_pipeline.travel.plausibility import CLOCK_TOPIC
from slotting_pipeline.warehouse.layouts import to_slots
from slotting_pipeline.work_model import CAUSES

MOVES_SHOWN = 20
CAUSE_COLOURS = ("#332288", "#CC79A7", "#882255", "#56B4E9", "#D55E00", "#999933", "#44AA99", "#888888", "#DDCC77")


def report_html(plan: PlannedPeriod) -> str:
    verdict = plan.verdict
    notices = plan.tables["notices"].unique(["level", "text"], maintain_order=True)
    scenarios = [name for name in SCENARIO_NAMES if name in plan.figures]
    floor_plan = FloorPlan(plan.site)
    tour = typical_tour(plan, floor_plan, [verdict.base, "plan"]) if verdict.base != "plan" else None
    moves = plan.tables["moves"]
    settings = plan.site.settings
    planned_with = json.loads(plan.tables["plan_provenance"]["settings_json"].item())
    return render_page(
        "report.html",
        settings,
        plan=plan,
        title=title(verdict, bool(planned_with["reslot"]["max_moves"])),
        before_and_after=before_and_after(verdict, plan.figures["plan"], Units(settings.report)),
        how_it_was_counted=HOW_IT_WAS_COUNTED[plan.figures["plan"]["basis"]],
        sensitivity=plan.sensitivity,
        counted_causes=_counted_causes(plan),
        track_record=track_record.shown_track_record(plan.tables["track_record"]),
        proofs=track_record.proofs_by_clock(plan.tables["track_record"]),
        batching=notices.filter(topic=pl.lit(BATCHING_TOPIC))["text"].to_list(),
        fitted=fitted_times(settings),
        track_record_headers=track_record.HEADERS,
        key_figures=key_figures(verdict, settings),
        assumed_rates=assumed_rates(settings),
        from_empty=[name for name in FROM_EMPTY if name in plan.figures],
        verdict=verdict,
        scenarios=scenarios,
        figures=plan.figures,
        direct=headline(plan.tables["scenario_evaluations"], "direct"),
        tour=tour,
        levels=plan.site.locations["level"].fill_null(1).unique().sort().to_list(),
        moves=labelled_steps(plan.site, plan.open_steps.head(MOVES_SHOWN), plan.tables["plan_floor"]),
        all_steps=lasting_steps(moves).height,
        options=shown_options(plan.tables["plan_options"], verdict, Units(settings.report)),
        why_another_is_ahead=why_another_option_is_ahead(plan.tables["plan_options"], moves),
        option_headers=HEADERS,
        stages=plan.tables["plan_stages"].drop_nulls("labour_hours").to_dicts(),
        space=_space_by_subfamily(plan),
        cover_days=plan.tables["p1_1_space_plan"]["cover_days"].max(),
        charts=report_charts(plan),
        colours=family_colours(plan.site),
        warnings=notices.filter(level="warning")["text"].to_list(),
        notes=notices.filter(~pl.col("topic").is_in([BATCHING_TOPIC, CLOCK_TOPIC]).fill_null(False), level="note")[
            "text"
        ].to_list(),
        cautions=_plain_gists(notices.filter("beside_headline", level="warning")),
        remarks=_plain_gists(notices.filter("beside_headline", pl.col("topic").ne_missing(CLOCK_TOPIC), level="note")),
        clock=notices.filter(topic=pl.lit(CLOCK_TOPIC))["text"].to_list(),
        why_anew_is_worse=why_anew_is_worse(verdict, planned_with["rules"]),
        period_months=plan.period.days / DAYS_IN_A_MONTH,
        adjustments=plan.tables["period_demand"]
        .drop_nulls("adjustment")
        .sort(-pl.col("cases_per_day"), "sku")
        .to_dicts(),
        forecast_error=next(plan.tables["forecast_errors"].iter_rows(named=True), None),
        planned_with=planned_with,
        provenance=plan.tables["plan_provenance"].row(0, named=True),
        data=_map_data(plan, floor_plan, scenarios) | {"tour": tour, "waiting": waiting_map(plan, floor_plan)},
    )


def _plain_gists(notices: pl.DataFrame) -> list[str]:
    """The first screen is for a manager. The whole texts stand at the end of the report."""
    return list(
        dict.fromkeys(
            plain_gist(text) or "Something in the files or the settings needs a look." for text in notices["text"]
        )
    )


def _counted_causes(plan: PlannedPeriod) -> list[dict[str, Any]]:
    """Each cause that takes any time, with its assumption, its colour and its hours by scenario."""
    counted = []
    for (name, cause), colour in zip(CAUSES.items(), cycle(CAUSE_COLOURS), strict=False):
        hours = dict(plan.tables["labour_by_cause"].filter(cause=pl.lit(name))["scenario", "hours"].rows())
        if any(hours.values()):
            assumed = rests_on(cause, plan.site.settings)
            counted.append(
                {
                    "title": cause.title,
                    "rests_on": assumed,
                    "settings": cause.settings,
                    "colour": colour,
                    "hours": hours,
                }
            )
    return counted


def _space_by_subfamily(plan: PlannedPeriod) -> list[dict[str, Any]]:
    """The paper's Tables 10 and 11, in locations. Each family's total follows its subfamilies."""
    skus = (
        plan.site.skus.join(plan.tables["p1_1_space_plan"], on="sku", how="left")
        .join(plan.tables["p1_4_floor_lanes"], on="sku", how="left")
        .filter(pl.col("whole").is_not_null() | pl.col("lanes").is_not_null())
    )
    sums = [pl.len().alias("skus"), pl.sum("whole"), pl.sum("halves") / 2, pl.sum("thirds") / 3, pl.sum("lanes")]
    weight = pl.mean("case_weight_kg").alias("weight_kg")
    rows = pl.concat(
        [skus.group_by("family", "subfamily").agg(*sums, weight), skus.group_by("family").agg(*sums)], how="diagonal"
    )
    racks = pl.col("whole") + pl.col("halves") + pl.col("thirds")
    shares = rows.with_columns(
        racks=racks, rack_share=2 * racks / racks.sum(), lane_share=2 * pl.col("lanes") / pl.sum("lanes")
    )
    return (
        shares.fill_nan(0)
        .sort("family", pl.col("subfamily").is_not_null(), -pl.col("weight_kg"), "subfamily")
        .to_dicts()
    )


def _map_data(plan: PlannedPeriod, floor_plan: FloorPlan, scenarios: list[str]) -> dict[str, Any]:
    site = plan.site
    units = Units(plan.site.settings.report)
    names = sorted({*site.sku_index, *pl.concat(layout["sku"] for layout in plan.layouts.values()).drop_nulls()})
    visits = plan.orders.group_by("sku").agg(picks=pl.len())
    skus = (
        pl.DataFrame({"sku": names})
        .join(site.skus, on="sku", how="left")
        .join(site.subfamilies, on=["family", "subfamily"], how="left")
        .join(plan.tables["abc_classification"], on="sku", how="left")
        .join(visits, on="sku", how="left")
        .sort("sku")
        .select(
            "sku",
            "description",
            "family",
            "subfamily",
            (pl.col("weight_kg") / units.weight_kg).round(1).alias("weight"),
            "abc",
            pl.col("picks").fill_null(0),
        )
    )
    places = floor_plan.rectangles.with_columns(
        *site.locations["kind", "blocked", "side", "floor", "z_m", "zone", "pick_unit"],
        level=site.locations["level"].fill_null(1),
        aisle=site.building.aisle,
        exit_m=site.building.exit_m.round(1),
    )
    # Of SKUs that share a position, the map shows the first.
    shown = {
        name: plan.layouts[name].unique(["location", "level"], keep="first", maintain_order=True) for name in scenarios
    }
    slots = {name: to_slots(site, layout, names) for name, layout in shown.items()}
    table = site.positions
    return {
        "skus": skus.to_dict(as_series=False),
        "locations": places.to_dict(as_series=False),
        "bounds": [*floor_plan.low.tolist(), *floor_plan.high.tolist()],
        "floors": floor_plan.floors,
        "aisles": floor_plan.aisles,
        "paths": floor_plan.paths.rows(),
        "doors": floor_plan.doors,
        "pitch": floor_plan.pitch_m,
        "layouts": {
            name: {"division": layout.division.tolist(), "sku": layout.sku[table.in_use(layout.division)].tolist()}
            for name, layout in slots.items()
        },
        "familyColours": list(family_colours(site).items()),
        "goldenZone": site.settings.labour.golden_zone_m,
        "stories": sku_stories(plan, names),
        "scenarioNames": SCENARIO_NAMES,
        "positionPattern": site.settings.export.position_pattern,
        "units": {
            "short": units.short,
            "shortM": units.short_m,
            "weight": units.weight,
            "case": site.case_word,
            "currency": units.currency,
            "months": plan.verdict.months,
            "hourly": plan.verdict.hourly_usd,
        },
        "freeColour": FREE_COLOUR,
    }
