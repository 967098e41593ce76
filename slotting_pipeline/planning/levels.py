"""The minimums and maximums of a plan: those of each layout, and when each change is due."""

import polars as pl

from slotting_pipeline.errors import counted, listed, verb
from slotting_pipeline.floor.after_steps import by_stage, layouts_after
from slotting_pipeline.floor.level_changes import HELD_POSITION, changes_due, with_levels_of
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.inputs import LEVELS
from slotting_pipeline.schemas.plans import LevelChanges
from slotting_pipeline.search.levels import with_levels
from slotting_pipeline.search.workload import Workload
from slotting_pipeline.travel.rotation import make_rotation
from slotting_pipeline.warehouse.breaches import overloaded_locations
from slotting_pipeline.warehouse.layouts import to_layout, to_slots
from slotting_pipeline.warehouse.site import Site


class LevelPlanner:
    def __init__(self, site: Site, workload: Workload, start: pl.DataFrame) -> None:
        """`start` is the building as it stands, with its own levels. It has no rows if that is empty."""
        self._site = site.sharing(start)
        self._workload = workload
        self._start = start
        has_own_levels = any(start[column].count() for column in LEVELS)
        self._is_needed = has_own_levels or site.work.refill_policy == "min_max" or site.skus["shelf_life_days"].count()

    def levelled(self, layout: pl.DataFrame) -> pl.DataFrame:
        """Returns the layout with its levels. SKUs that the master lacks keep their own."""
        if not self._is_needed:
            return layout
        site = self._site
        layout = with_levels_of(layout, self._start)
        levelled = to_layout(site, with_levels(site, self._workload, to_slots(site, layout)))
        # The site's own maximums may be all that keeps such a bay within its limit.
        overloaded = overloaded_locations(site, layout)
        return with_levels_of(layout, levelled.filter(~pl.col("location").is_in(overloaded)))

    def changes(self, moves: pl.DataFrame, option_moves: pl.DataFrame) -> pl.DataFrame:
        """Returns the table `level_changes`. An option's changes follow those of stage 0, and are due at its end."""
        if not self._is_needed:
            return LevelChanges.from_rows([])
        start = self._start
        locations = self._site.all_locations
        unmoved = self.levelled(start)
        changes = [_changes_between(start, unmoved, 0)]
        before = unmoved
        stages = by_stage(moves)
        for steps, layout in zip(stages, layouts_after(start, stages, locations), strict=True):
            after = self.levelled(layout)
            changes.append(_changes_between(before, after, steps["stage"][0]))
            before = after
        for steps in option_moves.partition_by("option", maintain_order=True):
            (layout,) = layouts_after(start, [steps], locations)
            changes.append(_changes_between(unmoved, self.levelled(layout), steps["stage"][-1], steps["option"][0]))
        return pl.concat(changes)

    def tell_of_levels(self, level_changes: pl.DataFrame, journal: Journal) -> None:
        """Says what the building's own levels mean for the count, and which changes need a look."""
        site = self._site
        policy = site.work.refill_policy
        if policy != "min_max" and self._start["min_cases"].count():
            journal.warn(
                f'The layout has minimums, but they count for nothing, since refill.policy is "{policy}". If positions '
                'are refilled by them, set it to "min_max".'
            )
        if policy == "min_max" and self._start.height and not self._start["min_cases"].count():
            journal.note(
                f"The layout gives no minimums, so today's are taken to be {site.work.min_share:.0%} of what each "
                "position holds. Export your own with the layout, to see what new ones would really save.",
                beside_headline=True,
            )
        at_once = changes_due(level_changes)
        if len(raised := at_once.filter(pl.col("max_cases") > pl.col("old_max_cases"))["location"]):
            journal.note(
                f"The plan raises the maximum of {counted(len(raised), 'position')}, since more fits by the sizes on "
                f"file: {listed(raised.unique(maintain_order=True))}. Check that it does.",
                beside_headline=True,
            )
        held = make_rotation(site, to_slots(site, self._start), 0).sku_capacity
        if len(spoiling := site.skus["sku"].filter(held > self._workload.most_stock + 1e-6)):
            journal.note(
                f"As the building stands, {counted(len(spoiling), 'SKU')} {verb(len(spoiling), 'hold')} more than "
                f"sells within the shelf life: {listed(spoiling)}. The plan lowers their maximums, and counts the "
                "refills that this adds.",
                beside_headline=True,
            )


def _changes_between(before: pl.DataFrame, after: pl.DataFrame, stage: int, option: str | None = None) -> pl.DataFrame:
    old = before.select(*HELD_POSITION, pl.col(LEVELS).name.prefix("old_"))
    both = after.drop_nulls("sku").join(old, on=HELD_POSITION, how="left")
    changed = both.filter(pl.any_horizontal(pl.col(column).ne_missing(pl.col(f"old_{column}")) for column in LEVELS))
    return LevelChanges.conform(changed.with_columns(stage=stage, option=pl.lit(option))).sort(HELD_POSITION)
