"""Where compiled kernels are kept. It does not load Numba, so a command can look there as soon as it starts."""

import os
import shutil
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

from slotting_pipeline.source_digest import kernels_digest

UNUSED_CACHE_LIFE_S = 30 * 24 * 3600


@cache
def cache_folder() -> Path | None:
    """Returns the folder for kernels compiled from today's source, or None where it cannot be written.

    Numba alone would not notice a change in a function that a kernel calls from another file.
    """
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    try:
        parent = (Path(chosen) / "slotting-pipeline" if chosen else user_cache_path("slotting-pipeline")) / "kernels"
        folder = parent / kernels_digest()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        os.utime(folder)
    except (OSError, RuntimeError):  # The latter where the user has no home folder.
        return None
    with suppress(OSError):
        for other in parent.iterdir():
            if other.stat().st_mtime < time.time() - UNUSED_CACHE_LIFE_S:
                shutil.rmtree(other, ignore_errors=True)
    return folder
