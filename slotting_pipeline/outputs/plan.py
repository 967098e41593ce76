"""A planned period, as the writers of files see it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from slotting_pipeline.demand.periods import Period
from slotting_pipeline.floor.level_changes import HELD_POSITION, with_new_levels_scenario
from slotting_pipeline.outputs.causes import Sensitivity, sensitivity
from slotting_pipeline.planning.verdict import Verdict, open_steps, verdict_of
from slotting_pipeline.schemas.catalogue import LAYOUT_TABLES
from slotting_pipeline.travel.evaluation import headline
from slotting_pipeline.travel.loads import make_loads
from slotting_pipeline.travel.replay import Replay
from slotting_pipeline.warehouse.layouts import to_slots, unstack
from slotting_pipeline.warehouse.site import Site
from slotting_pipeline.warehouse.unplaced import unplaced_skus


@dataclass(frozen=True)
class PlannedPeriod:
    name: str
    site: Site
    period: Period
    tables: dict[str, pl.DataFrame]
    """The period's tables, `notices` and `monthly_demand`."""
    orders: pl.DataFrame
    """Those that the evaluation replayed."""

    @cached_property
    def layouts(self) -> dict[str, pl.DataFrame]:
        layouts = unstack(*(self.tables[name] for name in LAYOUT_TABLES))
        return with_new_levels_scenario(layouts, self.tables["level_changes"])

    @cached_property
    def figures(self) -> dict[str, dict[str, Any]]:
        return headline(self.tables["scenario_evaluations"])

    @cached_property
    def verdict(self) -> Verdict:
        tables = self.tables
        return verdict_of(tables["scenario_evaluations"], tables["moves"], self.site.settings, tables["plan_stages"])

    @cached_property
    def open_steps(self) -> pl.DataFrame:
        """They start from the table `plan_floor`."""
        return open_steps(self.tables["moves"])

    @cached_property
    def sensitivity(self) -> Sensitivity:
        tables = self.tables
        return sensitivity(tables["labour_by_cause"], tables["policy_savings"], self.verdict.months, self.site.settings)

    @cached_property
    def unplaced_skus(self) -> pl.DataFrame:
        return unplaced_skus(self.site, self.tables["period_demand"], self.layouts["plan"])

    @cached_property
    def level_changes(self) -> pl.DataFrame:
        """The plan's own, with each SKU's description."""
        changes = self.tables["level_changes"].filter(pl.col("option").is_null()).drop("option")
        return changes.join(self.site.skus["sku", "description"], on="sku", how="left", maintain_order="left")

    @cached_property
    def way_to_routed(self) -> tuple[int, float] | None:
        """Roughly the steps from the starting layout to `routed`, and their hours."""
        if not {"current", "routed"} <= self.layouts.keys():
            return None
        current = self.layouts["current"]
        routed = self.layouts["routed"]
        gained, lost = (
            own.drop_nulls("sku").join(other, on=["division", *HELD_POSITION], how="anti").group_by("sku").len()
            for own, other in ((routed, current), (current, routed))
        )
        moves = int(pl.concat([gained, lost]).group_by("sku").max()["len"].sum())
        divided = routed.join(current, on=["location", "division"], how="anti")["location"]
        bays = len(set(self.site.building.bay[self.site.building.indices(divided)]))
        return moves + bays, self.site.settings.reslot.crew_minutes(moves, bays) / 60

    @cached_property
    def replays(self) -> dict[str, Replay]:
        """Of the layouts before and after, by scenario."""
        site = self.site.sharing(*self.layouts.values())
        loads = make_loads(site, self.orders)
        return {name: Replay(site, to_slots(site, self.layouts[name]), loads) for name in (self.verdict.base, "plan")}

    def described(self, scenario: str) -> pl.DataFrame:
        return described_layout(self.site, self.layouts[scenario], self.tables["abc_classification"])


def described_layout(site: Site, layout: pl.DataFrame, classes: pl.DataFrame) -> pl.DataFrame:
    """The layout with what a reader wants to know of each SKU and location."""
    table = site.positions
    sku = site.sku_indices(layout["sku"])
    location = site.building.indices(layout["location"])
    position = table.at(location, layout["division"].to_numpy(), layout["level"].to_numpy())
    cases = pl.Series(site.cases_at(sku, position) * table.turns[position])
    layout = layout.with_columns(capacity_cases=pl.when(pl.Series(sku >= 0)).then(cases))
    return (
        layout.join(site.skus, on="sku", how="left")
        .join(classes, on="sku", how="left")
        .join(site.locations.rename({"level": "location_level", "zone": "location_zone"}), on="location", how="left")
        .select(
            *("location", "level", "division", "sku", "description", "family", "subfamily", "abc"),
            *("aisle", "side", "bay", "kind", "x_m", "y_m"),
            *("capacity_cases", "location_level", "z_m"),
            pl.col("location_zone").alias("zone"),
            *("floor", "pick_unit", "min_cases"),
            pl.coalesce("max_cases", "capacity_cases"),
        )
        .sort("location", "level", "sku")
    )


def described_moves(moves: pl.DataFrame, skus: pl.DataFrame, locations: pl.DataFrame) -> pl.DataFrame:
    """Returns the moves with what they do not store, since SQL that joins them to those tables would then break."""
    joined = moves.join(skus["sku", "description"], on="sku", how="left", maintain_order="left")
    for end in ("from", "to"):
        units = locations.select(pl.col("location", "pick_unit").name.prefix(f"{end}_"))
        joined = joined.join(units, on=f"{end}_location", how="left", maintain_order="left")
    last = ["description", "cases_that_fit", "hours_saved", "stage", "from_pick_unit", "to_pick_unit"]
    last += ["sequence", "done", "printing", "due_date", "promotion"]
    return joined.select(pl.exclude(last), *last)
