"""How Numba compiles our kernels."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])
_OPTIONS = {"cache": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Cached on disk, and free of the GIL so that threads run side by side."""
    return cast(Function, numba.njit(**_OPTIONS)(function))


def hot_kernel(function: Function) -> Function:
    """A kernel that allocates nothing. Counting references to its arrays would cost more than its work."""
    return cast(Function, numba.njit(**_OPTIONS, _nrt=False)(function))


def inlined(function: Function) -> Function:
    """A part of hot kernels. It has no entry from Python, which would take longer to compile than the function."""
    return cast(Function, numba.njit(**_OPTIONS, _nrt=False, forceinline=True, no_cpython_wrapper=True)(function))
