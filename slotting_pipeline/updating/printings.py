"""Which printed stages an update leaves as they are."""

from typing import NamedTuple

import polars as pl

from slotting_pipeline.errors import ranges

NEW_STAGES_FILE = "new_stages.html"
NEW_LABELS_FILE = "new_labels.html"


class Reprint(NamedTuple):
    """The numbers of stages that have open steps, or had."""

    holding: list[int]
    changed: list[int]
    new: list[int]
    withdrawn: list[int]

    def __str__(self) -> str:
        if not self.changed and not self.new and not self.withdrawn:
            return "All printed stages still hold." if self.holding else "No step is open."
        sentences = {
            "These printed stages still hold: {}.": self.holding,
            "These stages have lost steps, so throw their sheets away, with their labels: {}.": self.changed
            + self.withdrawn,
            f"Print these stages from {NEW_STAGES_FILE}, with their labels from {NEW_LABELS_FILE}: {{}}.": (
                self.changed + self.new
            ),
        }
        return " ".join(text.format(ranges(stages)) for text, stages in sentences.items() if stages)


def reprint_of(open_before: pl.DataFrame, open_now: pl.DataFrame) -> Reprint:
    before, now = (dict(steps.group_by("stage").agg("step").rows()) for steps in (open_before, open_now))
    return Reprint(
        holding=sorted(stage for stage in now if now[stage] == before.get(stage)),
        changed=sorted(stage for stage in now if stage in before and now[stage] != before[stage]),
        new=sorted(now.keys() - before.keys()),
        withdrawn=sorted(before.keys() - now.keys()),
    )


def stages_to_reprint(moves: pl.DataFrame) -> pl.DataFrame:
    """Returns the open steps of the stages that the last change of the plan has made or altered."""
    printing = pl.col("printing")
    return moves.filter(~pl.col("done"), printing > 1, printing == printing.max())
