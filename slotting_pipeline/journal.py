"""What a step has to say besides its result."""

from collections.abc import Callable
from dataclasses import dataclass, field

Progress = Callable[[str, float], None]


@dataclass(frozen=True)
class Solve:
    model: str
    solver: str
    status: str
    gap: float | None
    seconds: float


@dataclass
class Journal:
    progress: Progress = lambda task, share_done: None
    notices: list[tuple[str, str]] = field(default_factory=list)
    solves: list[Solve] = field(default_factory=list)
    beside_headline: set[str] = field(default_factory=set)
    """The texts of the notices without which the headline would mislead."""

    def note(self, text: str, beside_headline: bool = False) -> None:
        self.notices.append(("note", text))
        if beside_headline:
            self.beside_headline.add(text)

    def warn(self, text: str) -> None:
        self.notices.append(("warning", text))

    def caution(self, text: str) -> None:
        """A warning that stands beside the headline."""
        self.warn(text)
        self.beside_headline.add(text)

    def rows(self, step: str) -> list[tuple[str, str, str, bool]]:
        """Returns the notices as rows of the table `notices`."""
        return [(step, level, text, text in self.beside_headline) for level, text in self.notices]

    @property
    def warnings(self) -> list[str]:
        return [text for level, text in self.notices if level == "warning"]
