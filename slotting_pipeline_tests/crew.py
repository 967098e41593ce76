"""A crew that follows a move list to the letter, and fails where a step cannot be made."""

import polars as pl

from slotting_pipeline.storage.store import Store
from slotting_pipeline_tests.sites import layout_table, read_output


def follow(site, start, moves):
    """Gives the layout wherever the crew may pause."""
    assert moves.unique("group", keep="last")["can_pause"].all(ignore_nulls=False)
    return _after_each(site, start, moves, pl.col("can_pause").shift(fill_value=False).cum_sum())


def follow_stages(site, start, moves, kept):
    """Gives the layout after each stage, and fails unless picking can resume there. `kept` is the plan's layout."""
    must_be_pickable = set(start["sku"].drop_nulls()) & set(kept["sku"])
    for layout in _after_each(site, start, moves, pl.col("stage")):
        assert must_be_pickable <= set(layout["sku"])
        yield layout


def _after_each(site, start, moves, run_of_steps):
    held = {(location, level): sku for location, level, sku in start["location", "level", "sku"].rows() if sku}
    division, staging = (
        dict(site.locations["location", "compartments"].rows()) | dict(start["location", "division"].rows()),
        [],
    )
    runs = moves.with_columns(run=run_of_steps)
    for run in runs.partition_by("run", maintain_order=True):
        for step in run.iter_rows(named=True):
            source, target = (step["from_location"], step["from_level"]), (step["to_location"], step["to_level"])
            if step["action"] == "divide":
                bay = site.building.names.gather(site.building.bays[site.building.bay[site.building.index[target[0]]]])
                assert not any(location in bay for location, _ in held)
                division |= dict.fromkeys(bay, step["division"])
                continue
            if source[0] == "STAGING":
                staging.remove(step["sku"])
            elif step["action"] != "place":
                assert held.pop(source) == step["sku"]
            if target[0] == "STAGING":
                staging.append(step["sku"])
            elif step["action"] != "remove":
                assert target not in held and target[1] <= division[target[0]]
                held[target] = step["sku"]
        assert not staging
        yield layout_table(
            *(
                (at, held.get((at, level + 1)), level + 1, count)
                for at, count in division.items()
                for level in range(count)
            )
        )


def after(site, start, moves):
    """The positions in use once all steps are made."""
    return in_use([start, *follow(site, start, moves)][-1])


def in_use(layout):
    return layout.drop_nulls("sku").sort("location", "level")


def moves_of(folder, period):
    return read_output(folder / f"plans/{period.start}/moves.csv")


def layout_of(folder, period, scenario):
    """The positions in use, as stored."""
    rows = Store(folder).issued("period_plan", period.start).filter(scenario=pl.lit(scenario))
    return rows.drop("scenario").drop_nulls("sku").sort("location", "level")
