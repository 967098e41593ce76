"""Signs in a replay that the inputs were misread."""

from typing import Any

import numpy as np
import polars as pl

from slotting_pipeline.errors import counted, verb
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import PlausibilityCheck
from slotting_pipeline.travel.cost import saving_pct
from slotting_pipeline.travel.loads import make_loads, on_carts
from slotting_pipeline.warehouse.implausible import implausible
from slotting_pipeline.warehouse.site import Site

CLOCK_CHECK: PlausibilityCheck = "hours_match_the_clock"
CLOCK_TOPIC = "clock"
REPLAY_CHECKS: dict[str, str] = {
    CLOCK_CHECK: "Where the site has scans, the model's hours are near those of its clock.",
    "pickers_travel": "The replayed tours have a length.",
    "carts_are_not_overloaded": "The replayed carts carry no more than a cart can.",
    "saving_is_believable": "The plan's saving is within what slotting can give.",
}
LEAST_METRES_A_TOUR = 2
HEAVIEST_CART_KG = 1000
LARGEST_CART_LITRES = 4000
MOST_OVERLOADED_SHARE = 0.05
MOST_BELIEVABLE_SAVING_PCT = 75


def check_replay(site: Site, orders: pl.DataFrame, figures: dict[str, Any], journal: Journal) -> None:
    """`figures` is a layout's row of the evaluation on `orders`."""
    options = site.settings.input
    if figures["total_m"] <= LEAST_METRES_A_TOUR * figures["tours"]:
        text = (
            f"The replay finds next to no travel: {figures['total_m']:,.0f} m in {counted(figures['tours'], 'tour')}, "
            f"while {counted(figures['unslotted_lines'], 'order line')} {verb(figures['unslotted_lines'], 'have')} no "
            "position. The likely cause is a layout whose SKUs or locations do not match the other files, or "
            "coordinates that are not in metres. Look at the drawing that `slotting check` prints."
        )
        implausible("pickers_travel", text, options, journal)
    if figures["compared_base_hours"]:
        saved = saving_pct(figures["compared_hours"], figures["compared_base_hours"])
        if saved > MOST_BELIEVABLE_SAVING_PCT:
            text = (
                f"A saving of {saved:.0f}% is too good to be likely. The usual causes are quantities in pieces that "
                "were read as cases, reserve stock that was read as pick locations, and wrong sizes or coordinates. "
                "Compare the hours before the plan with the hours that your pickers really work."
            )
            implausible("saving_is_believable", text, options, journal)
    if site.settings.picking.method == "cart":
        _check_carts(site, orders, journal)


def _check_carts(site: Site, orders: pl.DataFrame, journal: Journal) -> None:
    loads = on_carts(site, make_loads(site, orders), site.work.batching)
    picking = site.settings.picking
    litres = site.skus["case_volume_l"].fill_null(0).to_numpy()
    for setting, limit, of_a_case, most, unit in (
        ("cart_kg", picking.cart_kg, site.case_weight_kg, HEAVIEST_CART_KG, "kg"),
        ("cart_litres", picking.cart_litres, litres, LARGEST_CART_LITRES, "litres"),
    ):
        cart_loads = np.bincount(loads.batch, loads.cases * of_a_case[loads.sku])
        overloaded = int((cart_loads > most).sum())
        if limit is None and overloaded > MOST_OVERLOADED_SHARE * len(cart_loads):
            text = (
                f"{overloaded:,} of {len(cart_loads):,} carts carry over {most:,} {unit}, and one carries "
                f"{cart_loads.max():,.0f}, so too few tours are counted. Set picking.{setting} to what a cart holds, "
                "or check the units of the quantities and of the SKUs' sizes."
            )
            implausible("carts_are_not_overloaded", text, site.settings.input, journal)
            return
