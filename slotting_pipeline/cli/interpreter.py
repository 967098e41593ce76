"""How the command sets up its own process for speed. A program that imports the product is left alone."""

import atexit
import ctypes
import gc
import importlib
import os
import sys
from types import ModuleType

UNUSED_MODULES = ("scipy.stats", "scipy.integrate", "scipy.spatial.transform")
"""Pyomo and SciPy import these along with others, which takes longer than a small site's models."""
M_TRIM_THRESHOLD = -1
M_TOP_PAD = -2
M_MMAP_THRESHOLD = -3


class _ImportedOnUse(ModuleType):
    """Python's LazyLoader cannot do this, since any further `import` of its module loads it."""

    def __getattr__(self, name: str) -> object:
        if name.startswith("__") and name != "__path__":
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(importlib.import_module(self.__name__), name)


def tune_interpreter() -> None:
    # Imports and Numba make millions of lasting objects, and looking through them again and again costs seconds.
    gc.set_threshold(2_000_000, 30, 30)
    atexit.register(gc.freeze)
    # A search gives up the GIL in each kernel, and by default waits 5 ms to get it back from a thread of Python.
    sys.setswitchinterval(0.0003)
    # The searches have threads of their own, and those of BLAS would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Polars' streaming engine takes longer to start than most of our tables take to check.
    os.environ.setdefault("POLARS_ENGINE_AFFINITY", "in-memory")
    for name in UNUSED_MODULES:
        sys.modules.setdefault(name, _ImportedOnUse(name))
    _reuse_freed_memory()


def _reuse_freed_memory() -> None:
    """GNU libc and Polars would hand large arrays back to the system, which must then clear the pages for the next."""
    os.environ.setdefault("_RJEM_MALLOC_CONF", "dirty_decay_ms:5000,oversize_threshold:0")
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(M_MMAP_THRESHOLD, 32 * 2**20)
        mallopt(M_TRIM_THRESHOLD, 128 * 2**20)
        mallopt(M_TOP_PAD, 64 * 2**20)
