"""What a step has to say besides its result."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from slotting_pipeline.errors import Question

Progress = Callable[[str, float], None]
COLUMNS_CHECK = "columns_are_explained"
ASSUMED_TOPIC = "assumed"


@dataclass(frozen=True)
class Solve:
    model: str
    solver: str
    status: str
    gap: float | None
    seconds: float


class ColumnAsRead(NamedTuple):
    file: str
    table: str
    role: str
    header: str
    """Empty where the file has no such column."""
    examples: str


@dataclass
class Journal:
    progress: Progress = lambda task, share_done: None
    notices: list[tuple[str, str]] = field(default_factory=list)
    solves: list[Solve] = field(default_factory=list)
    beside_headline: set[str] = field(default_factory=set)
    """The texts of the notices without which the headline would mislead."""
    topics: dict[str, str] = field(default_factory=dict)
    """By the text of a notice: the asset check that it fails, and after a colon perhaps what it is about."""
    questions: list[Question] = field(default_factory=list)
    """A reader records them and reads on, so that the user gets them all at once."""
    questions_before_a_plan: list[Question] = field(default_factory=list)
    """Each is among the warnings too, which is enough for a command that makes no plan."""
    columns: list[ColumnAsRead] = field(default_factory=list)

    def note(self, text: str, beside_headline: bool = False, topic: str | None = None) -> None:
        self.notices.append(("note", text))
        if topic:
            self.topics[text] = topic
        if beside_headline:
            self.beside_headline.add(text)

    def warn(self, text: str) -> None:
        self.notices.append(("warning", text))

    def caution(self, text: str, topic: str | None = None) -> None:
        """A warning that stands beside the headline."""
        self.warn(text)
        self.beside_headline.add(text)
        if topic:
            self.topics[text] = topic

    def about(self, topic: str) -> list[str]:
        return [text for text, own in self.topics.items() if own == topic]

    def rows(self, step: str) -> list[tuple[str, str, str, bool, str | None]]:
        """Returns the notices as rows of the table `notices`, each once."""
        notices = dict.fromkeys(self.notices)
        return [(step, level, text, text in self.beside_headline, self.topics.get(text)) for level, text in notices]

    @property
    def warnings(self) -> list[str]:
        return [text for level, text in self.notices if level == "warning"]
