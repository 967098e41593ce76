"""The floor after some of a plan's steps."""

from collections.abc import Callable, Iterable, Iterator

import polars as pl

from slotting_pipeline.floor.level_changes import changes_until, with_levels_of
from slotting_pipeline.intake.tables.locations.location_list import BAY, STAGING
from slotting_pipeline.schemas.inputs import Positions


def layouts_after(
    start: pl.DataFrame, runs_of_steps: Iterable[pl.DataFrame], locations: pl.DataFrame
) -> Iterator[pl.DataFrame]:
    """Yields the layout after each run of steps in turn, with its free positions. A SKU that stays keeps its levels."""
    held = set(start.drop_nulls("sku")["location", "level", "sku"].rows())
    division = dict(start["location", "division"].rows())
    bays = locations.filter(kind="rack").group_by(BAY.alias("whole_bay")).agg(members="location")["members"].to_list()
    bay_of = {location: members for members in bays for location in members}
    for steps in runs_of_steps:
        for step in steps.sort("step").iter_rows(named=True):
            target = step["to_location"]
            if step["action"] == "divide":
                division |= dict.fromkeys(bay_of.get(target, [target]), step["division"])
                continue
            held.discard((step["from_location"], step["from_level"], step["sku"]))
            if target not in (None, STAGING):
                held.add((target, step["to_level"], step["sku"]))
                division[target] = step["division"]
        yield with_levels_of(_layout(held, division), start)


def _layout(held: set[tuple[str, int, str]], division: dict[str, int]) -> pl.DataFrame:
    skus = pl.DataFrame(list(held), {"location": pl.String, "level": pl.Int64, "sku": pl.String}, orient="row")
    positions = (
        pl.DataFrame(
            [list(division), list(division.values())], {"location": pl.String, "division": pl.Int64}, orient="col"
        )
        .with_columns(level=pl.int_ranges(1, pl.col("division") + 1))
        .explode("level")
    )
    layout = positions.join(skus, on=["location", "level"], how="left").with_columns(min_cases=None, max_cases=None)
    return Positions.conform(layout).sort("location", "level", "sku")


def layout_after_stages(table: Callable[[str], pl.DataFrame], stages: int) -> pl.DataFrame:
    """`table` loads a plan's tables by name. Its first levels are taken to be entered along with its first stage."""
    steps = table("moves").filter(pl.col("stage") <= stages)
    (layout,) = layouts_after(table("period_plan").filter(scenario="current"), [steps], table("plan_locations"))
    return with_levels_of(layout, changes_until(table("level_changes"), stages)) if stages else layout
