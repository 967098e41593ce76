"""What the commands print. Users' text is never read as markup or as a terminal's control codes."""

import os
import re
import shutil
import sys
import textwrap
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from rich import box
from rich.console import Console
from rich.prompt import IntPrompt
from rich.table import Table
from rich.text import Text

from slotting_pipeline.cli.flags import SITE_IN_COMMANDS
from slotting_pipeline.errors import SET_COMMAND
from slotting_pipeline.journal import Progress
from slotting_pipeline.storage.locking import taking_turn

BAR_WIDTH = 20
FIRST_PROGRESS_LINE_S = 10.0
_ANSWERING = re.compile(rf"""{SET_COMMAND} (?:'[^']*'|"[^"]*"|[^\s`'"])+|slotting init --accept""")
"""Messages are stored, and a site may move, so these commands get its folder only when they are printed."""
_COMMAND = re.compile(r"`[^`]*`|(?:^ *|(?<=: ))slotting .*")
_KEPT_SPACE = "\ue000"


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def _console(is_error: bool = False) -> Console:
    stream = sys.stderr if is_error else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="backslashreplace")
    return Console(stderr=is_error, width=None if stream.isatty() else 200)


def say(text: str = "", style: str = "", is_error: bool = False, wraps: bool = False) -> None:
    """A terminal gets wrapped lines. A pipe gets whole ones, unless `wraps` is set and COLUMNS gives a width."""
    if site := SITE_IN_COMMANDS.get():
        text = _ANSWERING.sub(lambda command: f'{command[0]} --site "{site}"', text)
    console = _console(is_error)
    if console.file.isatty() or (wraps and "COLUMNS" in os.environ):
        text = "\n".join(_wrapped(line, shutil.get_terminal_size().columns) for line in text.split("\n"))
    console.print(Text(_printable(text), style), soft_wrap=True)


def _wrapped(line: str, width: int) -> str:
    """A command stays in one piece, so that it can be copied."""
    if len(line) <= width:
        return line
    line = _COMMAND.sub(lambda command: command[0].replace(" ", _KEPT_SPACE), line)
    indent = " " * (len(line) - len(line.lstrip(" -")))
    lines = textwrap.wrap(line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)
    return "\n".join(lines).replace(_KEPT_SPACE, " ")


def print_problems(problems: list[str]) -> None:
    say("1 problem:" if len(problems) == 1 else f"{len(problems)} problems:", "bold red", is_error=True)
    for problem in problems:
        say(f"- {problem}", is_error=True)


def print_notices(notices: Iterable[tuple[str, str]], is_error: bool = False, wraps: bool = False) -> None:
    for level, text in dict.fromkeys(notices):
        say(*((f"Warning: {text}", "yellow") if level == "warning" else (text, "")), is_error=is_error, wraps=wraps)


def print_table(
    title: str, headers: Sequence[str], rows: Iterable[Sequence[object]], left: Sequence[int] = (0,)
) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for place, header in enumerate(headers):
        table.add_column(Text(_printable(header)), justify="left" if place in left else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(_printable("" if cell is None else str(cell))) for cell in row))
    say()
    say(title, "bold")
    _console().print(table)


@contextmanager
def progress_line() -> Iterator[Progress]:
    """One line that a terminal redraws. Elsewhere, a line now and then, and ever less often."""
    can_redraw = sys.stderr.isatty()
    started = time.monotonic()
    quiet_s = FIRST_PROGRESS_LINE_S

    def show(task: str, share: float) -> None:
        nonlocal quiet_s
        if can_redraw:
            bar = f" [{'#' * round(share * BAR_WIDTH):{BAR_WIDTH}}] {share:.0%}" if share else ""
            print(f"\r{task + bar:70}", end="", file=sys.stderr, flush=True)
        elif (elapsed_s := time.monotonic() - started) >= quiet_s:
            quiet_s = 2 * elapsed_s
            print(f"{task} ({elapsed_s:.0f} s so far)", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if can_redraw:
            print(f"\r{'':70}\r", end="", file=sys.stderr, flush=True)


def our_turn(folder: Path) -> AbstractContextManager[None]:
    return taking_turn(folder, lambda: say("Another run is using this site; waiting for it to end.", is_error=True))


def is_terminal() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def chosen_answer(question: str, answers: list[str]) -> int | None:
    """Returns the place of the answer that the user picks, or None where there is no terminal to ask in."""
    if not is_terminal():
        return None
    say(question, "bold")
    for number, answer in enumerate(answers, 1):
        say(f"  {number}. {answer}")
    return IntPrompt.ask("Which is it", choices=[str(number + 1) for number in range(len(answers))]) - 1
