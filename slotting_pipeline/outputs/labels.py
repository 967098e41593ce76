"""labels.html: a rack label, with barcodes, for each position that changes."""

from collections.abc import Collection
from itertools import groupby
from typing import NamedTuple

import numpy as np
import polars as pl
from barcode.charsets import code128

from slotting_pipeline.floor.level_changes import HELD_POSITION
from slotting_pipeline.outputs.crew_sheet import directions, part_of_location
from slotting_pipeline.outputs.pages import render_page
from slotting_pipeline.outputs.plan import PlannedPeriod, described_layout
from slotting_pipeline.outputs.wms.names import position_name
from slotting_pipeline.schemas.inputs import Positions

QUIET_MODULES = 10
ROOM_MM = 82
WIDEST_MODULE_MM = 0.4
NARROWEST_MODULE_MM = 0.19
_CHECK_MODULUS = 103
_LAST_BAR = "11"


class Barcode(NamedTuple):
    widths: list[int]
    """Of its bars and the gaps between them in turn, in modules."""
    modules: int
    """With the quiet zone on either side."""
    width_mm: float


def barcode(text: str | None) -> Barcode | None:
    """Returns Code 128 in its set B; None for text that it cannot hold, or that would be too fine to scan."""
    if not text or not (text.isascii() and text.isprintable()):
        return None
    # Only the library's tables are used: its own choice of sets drops the first digits of a code such as 9912.
    values = [code128.START_CODES["B"], *(code128.B[character] for character in text)]
    values.append(sum(max(place, 1) * value for place, value in enumerate(values)) % _CHECK_MODULUS)
    bits = "".join(code128.CODES[value] for value in values) + code128.STOP + _LAST_BAR
    modules = len(bits) + 2 * QUIET_MODULES
    module_mm = min(WIDEST_MODULE_MM, ROOM_MM / modules)
    widths = [len(list(run)) for _, run in groupby(bits)]
    return Barcode(widths, modules, round(modules * module_mm, 2)) if module_mm >= NARROWEST_MODULE_MM else None


def changed_positions(plan: PlannedPeriod) -> pl.DataFrame:
    """Returns those that get another SKU or are new, stage by stage, and within a stage in walk order.

    A position that a SKU is parked in gets a label for it too. Where a bay's beams change, each position
    that its stage leaves empty gets one without a SKU, so that later steps can find it.
    """
    site = plan.site
    moves = plan.open_steps.rename({"to_location": "location", "to_level": "level"})
    position = ["location", "level", "division"]
    arrivals = moves.drop_nulls("level").join(site.locations, on="location", how="semi")
    filled = arrivals.select(*position, "sku", "stage", "step")
    bays = site.locations.select("location", bay=site.building.bay)
    divided = moves.filter(action="divide").join(bays, on="location").select("bay", "division", "stage", "step")
    new = divided.join(bays, on="bay").with_columns(
        level=pl.int_ranges(1, pl.col("division") + 1), sku=pl.lit(None, pl.String)
    )
    changed = pl.concat(
        [filled, new.explode("level").join(filled, on=[*position, "stage"], how="anti").select(filled.columns)]
    )
    positions = changed.select(*position, "sku", min_cases=None, max_cases=None).unique()
    described = described_layout(site, Positions.conform(positions), plan.tables["abc_classification"])
    labels = changed.join(described, on=[*position, "sku"], nulls_equal=True)
    # A SKU can have another maximum in the same place later, once the beams have changed.
    maximums = plan.level_changes.select("stage", *HELD_POSITION, "max_cases")
    labels = labels.update(maximums, on=["stage", *HELD_POSITION])
    walk = np.argsort(site.building.walk)[site.building.indices(labels["location"])]
    turns = moves.group_by("stage").agg(turn=pl.min("sequence"))
    labels = labels.with_columns(walk=walk).join(turns, on="stage", nulls_equal=True)
    return labels.sort("turn", "walk", "level", "step").drop("turn")


def labels_html(plan: PlannedPeriod, only: Collection[int] | None = None) -> str:
    """Returns those of the open steps, or of `only` some stages."""
    labels = [label for label in changed_positions(plan).to_dicts() if only is None or label["stage"] in only]
    settings = plan.site.settings
    for label in labels:
        label["name"] = position_name(label["location"], label["level"], label["division"], settings.export)
        label["part"] = part_of_location(plan.site, label["location"], label["level"], label["division"])
        label["barcodes"] = barcode(label["name"]), barcode(label["sku"])
    without = sum(label["barcodes"][0] is None or bool(label["sku"] and not label["barcodes"][1]) for label in labels)
    stages = [(stage, list(own)) for stage, own in groupby(labels, lambda label: label["stage"])]
    values = {"plan": plan, "labels": labels, "stages": stages, "without_barcode": without, "quiet": QUIET_MODULES}
    return render_page("labels.html", settings, directions=directions(plan.site), **values)
