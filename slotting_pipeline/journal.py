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

    def note(self, text: str) -> None:
        self.notices.append(("note", text))

    def warn(self, text: str) -> None:
        self.notices.append(("warning", text))

    @property
    def warnings(self) -> list[str]:
        return [text for level, text in self.notices if level == "warning"]
