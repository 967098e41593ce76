"""What a column can be for, and a column as it is tried for that."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import polars as pl

from slotting_pipeline.intake.meanings.columns import HINT
from slotting_pipeline.intake.meanings.file_column import FileColumn
from slotting_pipeline.starter.samples import Sample


@dataclass(frozen=True)
class Candidate:
    sample: Sample
    column: FileColumn
    header_score: float
    agreement: float
    """With the same thing in the site's other files."""
    helpers: Mapping[str, pl.Series]
    """By role: the columns that it is judged by, where the file has them. Their blanks are filled from above."""

    @property
    def texts(self) -> pl.Series:
        return self.column.texts

    @property
    def is_named(self) -> bool:
        return self.header_score >= HINT


Measure = Callable[[Candidate], float]
"""From 0, where the column cannot be right, to 1."""


@dataclass(frozen=True)
class Role:
    name: str
    shape: Measure = lambda candidate: 1
    """Of its own values."""
    fit: Measure = lambda candidate: 1
    """Of its values with those of its helpers."""
    helpers: tuple[str, ...] = ()
    proof: Callable[[Candidate], bool] = lambda candidate: False
    """Whether the values settle it, whatever the header says."""
    meaning: str = ""
    """For questions. A role without one changes a plan so little that the user is neither asked nor warned."""
    without: str = "none of them"
    """What it means that the file has no such column. Empty where it must have one."""
    may_be_blank: bool = False
    """Whether a column without any value can have it, as the SKUs of an empty building's layout do."""
    stand_in: Measure | None = None
    """How well a column could serve although it is something else. The user is then offered it."""
