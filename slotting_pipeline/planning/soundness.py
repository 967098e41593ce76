"""The checks on a step's results. Those of layouts are recomputed from the tables alone."""

from typing import NamedTuple

import polars as pl

from slotting_pipeline.errors import listed
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.period_run import PeriodRun
from slotting_pipeline.planning.plan_fit import FIT_CHECK
from slotting_pipeline.planning.safety_check import breaches_by_steps, tell_of_breaches
from slotting_pipeline.schemas.catalogue import LAYOUT_TABLES
from slotting_pipeline.travel.plausibility import REPLAY_CHECKS
from slotting_pipeline.warehouse.breaches import breaches_in, described
from slotting_pipeline.warehouse.layouts import unstack
from slotting_pipeline.warehouse.rules import division_faults, placement_faults, rule_faults
from slotting_pipeline.warehouse.site import Site

LAYOUT_CHECKS = {
    "positions_are_sound": "Everyone is placed, no position is used twice, bays are whole, fit, pins and blocks hold.",
    "safety_limits_hold": "No stage brings goods together that are kept apart, or overloads a bay.",
    "rules_are_kept": "Family zones, stackability and heavy first hold where they should.",
}
EVALUATION_CHECKS = REPLAY_CHECKS | {FIT_CHECK: "The plan fits today's files, and the record of progress."}


class Check(NamedTuple):
    """The result of one check of one table."""

    asset: str
    name: str
    faults: list[str]
    is_blocking: bool = True

    @property
    def stops_the_run(self) -> bool:
        return bool(self.faults) and self.is_blocking


def checks_of_step(run: PeriodRun, name: str, tables: dict[str, pl.DataFrame], journal: Journal) -> list[Check]:
    """Returns the results for the step's own table, besides that of its schema. `tables` holds what it needs too."""
    if name in LAYOUT_TABLES:
        return check_layouts(run.site, name, tables, journal)
    if name == "scenario_evaluations":
        return [Check(name, check, journal.about(check), is_blocking=False) for check in EVALUATION_CHECKS]
    return []


def check_layouts(site: Site, asset: str, tables: dict[str, pl.DataFrame], journal: Journal) -> list[Check]:
    by_scenario = unstack(tables[asset])
    rules = site.settings.rules
    # A full building may have no room for new SKUs, and one that is in use for others too. The search has said so.
    expected = tables["period_demand"].filter(status="ordered")["sku"]
    expected = expected.filter(site.fits_somewhere[site.sku_indices(expected)])
    if site.work.from_reserve:
        expected = expected.clear()
    current = by_scenario.pop("current", None)
    first = current
    if asset == "period_plan" and (tables["plan_floor"].height or tables["plan_provenance"]["first_revision"].item()):
        current = tables["plan_floor"]
    if current is not None:
        movable = pl.concat([site.locations.filter("blocked")["location"], site.pins["location"]])
        standing = current.filter(~pl.col("location").is_in(movable.implode()))["sku"]
        expected = expected.filter(expected.is_in(standing.implode()))
    unsound = []
    broken = []
    for name, layout in by_scenario.items():
        kept = {"e1": (True, True, False), "e2": (True, True, False), "frequency": (False, False, False)}.get(
            name, (rules.family_zones, rules.keeps_stackability, rules.heavy_first)
        )
        faults = rule_faults(site, layout, *kept)
        if current is None:
            unsound += [f"{name}: {fault}" for fault in division_faults(site, layout)]
            if strays := set(rule_faults(site, layout, *kept, pins=True)) - set(faults):
                journal.warn(
                    f"Pins and storage zones outrank the rules. Because of them, in {name}: {listed(sorted(strays))}."
                )
        else:
            starts = [current] if first is None else [current, first]
            faults = sorted(set(faults).difference(*(rule_faults(site, start, *kept, pins=True) for start in starts)))
        unsound += [f"{name}: {fault}" for fault in placement_faults(site, layout, expected, current)]
        broken += [f"{name}: {fault}" for fault in faults]
    return [
        Check(asset, "positions_are_sound", unsound),
        Check(asset, "safety_limits_hold", _safety_faults(site, by_scenario, tables, journal)),
        # A plan may have to break a rule to give every SKU a place, and has then said so.
        Check(asset, "rules_are_kept", broken, is_blocking="plan" not in by_scenario),
    ]


def _safety_faults(
    site: Site, by_scenario: dict[str, pl.DataFrame], tables: dict[str, pl.DataFrame], journal: Journal
) -> list[str]:
    if "plan" in by_scenario:
        floor = tables["plan_floor"]
        tell_of_breaches(site, floor, by_scenario["plan"], journal)
        found = {"plan": breaches_by_steps(site, floor, tables["moves"].filter(~pl.col("done")))}
    else:
        found = {name: breaches_in(site, layout) for name, layout in by_scenario.items()}
    return [f"{name}: {described(breaches)}" for name, breaches in found.items() if breaches]
