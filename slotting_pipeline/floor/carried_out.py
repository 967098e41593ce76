"""How much of a plan a later export shows as done."""

import polars as pl

from slotting_pipeline.errors import InputError, counted, verb
from slotting_pipeline.floor.issued_plan import IssuedPlan
from slotting_pipeline.floor.renaming import new_names
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.inputs import STAGING


def describe_progress(plan: IssuedPlan, layout: pl.DataFrame, locations: pl.DataFrame) -> str | None:
    """Returns a sentence, or None where the plan had no steps or its locations cannot be found again."""
    try:
        names = new_names(plan.layout(), locations, "", Journal())
    except InputError:
        return None
    steps = checked_steps(plan.moves(), layout, names)
    if steps.is_empty():
        return None
    done = steps["is_done"].sum()
    uncounted = " Steps that only set stock aside are not counted." * (steps.height < plan.moves().height)
    return (
        f"That export shows that {done:,} of the {counted(steps.height, 'step')} of the plan of {plan.period.start} "
        f"{verb(done, 'were')} carried out ({done / steps.height:.0%}).{uncounted}"
    )


def checked_steps(moves: pl.DataFrame, layout: pl.DataFrame, names: dict[str, str]) -> pl.DataFrame:
    """Returns the plan's steps with `is_done`. `names` are those of renamed locations.

    Steps into staging are left out, and so are those of promotions. Neither leaves a lasting trace.
    """
    steps = moves.filter(pl.col("due_date").is_null())
    steps = steps.with_columns(pl.col("from_location", "to_location").replace(names))
    held = set(layout["location", "level", "sku"].rows())
    divisions = dict(layout["location", "division"].rows())
    # Going backward, a position that a SKU was parked in counts as reached once the step out of it is done.
    passed: set[tuple[str, int | None, str]] = set()
    done = []
    for step in steps.reverse().iter_rows(named=True):
        source = step["from_location"], step["from_level"], step["sku"]
        target = step["to_location"], step["to_level"], step["sku"]
        if step["action"] == "divide":
            done.append(divisions.get(step["to_location"], 1) == step["division"])
        elif step["action"] == "remove":
            done.append(source not in held)
        else:
            done.append(target in held or target in passed)
            if done[-1]:
                passed.add(source)
    checked = steps.with_columns(is_done=pl.Series(done[::-1], dtype=pl.Boolean))
    return checked.filter(pl.col("to_location").ne_missing(STAGING))


def with_steps_as_exported(
    layouts: dict[str, pl.DataFrame], moves: pl.DataFrame, exported: pl.DataFrame
) -> pl.DataFrame:
    """Returns the starting layout, with the locations that the plan changes as the export has them.

    What else has changed on the floor is neither the plan's gain nor its loss.
    """
    current = layouts["current"]
    divided = layouts["plan"].join(current, on=["location", "division"], how="anti")["location"]
    is_changed = pl.col("location").is_in(pl.concat([divided, moves["from_location"], moves["to_location"]]).implode())
    return pl.concat([current.filter(~is_changed), exported.filter(is_changed)])
