"""One writer for each site, and patience with other programs that hold a file."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from filelock import BaseFileLock, FileLock, Timeout

from slotting_pipeline.errors import InputError

WORK_FOLDER = ".slotting"
PATIENCE_S = 8.0
Result = TypeVar("Result")


def work_folder(site: Path) -> Path:
    (site / WORK_FOLDER).mkdir(exist_ok=True)
    return site / WORK_FOLDER


def site_lock(site: Path) -> BaseFileLock:
    """The system frees it when its process dies. The thread that holds it may take it again."""
    return FileLock(work_folder(site).resolve() / "writer.lock", is_singleton=True)


@contextmanager
def taking_turn(site: Path, on_wait: Callable[[], None]) -> Iterator[None]:
    lock = site_lock(site)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        on_wait()
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def patiently(action: Callable[[], Result], is_held: Callable[[Exception], bool], remedy: str) -> Result:
    """Tries again for a few seconds while another program holds a file, then says what to close."""
    deadline = time.monotonic() + PATIENCE_S
    while True:
        try:
            return action()
        except Exception as error:
            if not is_held(error):
                raise
            if time.monotonic() > deadline:
                raise InputError(remedy) from None
        time.sleep(0.25)
