"""The edges of the asset graph. One that a longer path implies is left out, so that the graph can be read."""

from functools import cache

from slotting_pipeline.planning.steps import STEPS
from slotting_pipeline.schemas.catalogue import INPUT_TABLES

PINNING_STEP = "period_inputs"
EVALUATING_STEP = "scenario_evaluations"
ISSUING_STEP = "plan_files"
STEP_OF = {name: step.name for step in STEPS for name in step.outputs} | {PINNING_STEP: PINNING_STEP}
AFTER_THE_PERIOD_BEFORE = ("period_plan", ISSUING_STEP)
"""A plan starts from the one before. A backfill also issues its periods in order, and none whose start was not."""

_INPUTS_MADE_FROM = {
    "paths": ["settings"],
    "locations": ["settings", "paths"],
    "skus": ["settings", "locations"],
    "orders": ["settings", "skus"],
    "current_layout": ["settings", "skus", "locations"],
    "monthly_demand": ["orders"],
    "order_days": ["orders"],
    "layout_exports": ["settings", "current_layout", "locations", "order_days"],
    "promotions": ["settings", "skus"],
    "scans": ["settings", "skus", "locations", "orders"],
    "progress": ["layout_exports"],
    "input_files": ["settings"],
    "input_notices": ["settings", "orders", "skus", "locations", "current_layout", "promotions", "scans"],
}
_SHOWN_ANYWAY = {PINNING_STEP: ["settings"], "period_plan": ["input_files"]}
"""Dagster marks an asset as stale only when a direct parent changes. With these, any changed file or setting shows."""


def _reads() -> dict[str, list[str]]:
    reads = {name: _INPUTS_MADE_FROM.get(name, []) for name in INPUT_TABLES}
    reads[PINNING_STEP] = [name for name in INPUT_TABLES if name != "current_layout"]
    for step in STEPS:
        reads[step.name] = [PINNING_STEP, *step.needs]
        reads |= {name: [step.name] for name in step.outputs[1:]}
    return reads | {ISSUING_STEP: list(STEP_OF)}


READS = _reads()
"""By asset, in an order in which the period's can be made."""


@cache
def ancestors(name: str) -> frozenset[str]:
    return frozenset(READS[name]).union(*map(ancestors, READS[name]))


def parents(name: str) -> list[str]:
    implied = frozenset[str]().union(*map(ancestors, READS[name]))
    return [parent for parent in READS[name] if parent not in implied] + _SHOWN_ANYWAY.get(name, [])


def made_from(name: str) -> list[str]:
    """Returns the steps that use the asset, at any remove."""
    return [step.name for step in STEPS if name in ancestors(step.name)]


def group_of(name: str) -> str:
    """Folded into these groups, the graph tells the method."""
    if name in INPUT_TABLES:
        return "inputs"
    step = STEP_OF.get(name, name)
    groups = {
        PINNING_STEP: "inputs",
        "period_demand": "demand",
        "abc_classification": "demand",
        "p1_layouts": "layouts",
        "frequency_layout": "layouts",
        "routed_layout": "layouts",
        "period_plan": "plan",
        EVALUATING_STEP: "evaluation",
        ISSUING_STEP: "evaluation",
    }
    return groups.get(step, "paper_models")
