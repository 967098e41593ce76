"""How Numba compiles our kernels."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from slotting_pipeline.compiled.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., object])
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def load_numba() -> None:
    """Does now what Numba would do on the first call of any kernel, even of one that is cached."""
    with global_compiler_lock:
        cpu_target.target_context.refresh()


def kernel(function: Function) -> Function:
    """Cached on disk, and free of the GIL so that threads run side by side."""
    return _cached(function)


def hot_kernel(function: Function) -> Function:
    """A kernel that allocates nothing. Counting references to its arrays would cost more than its work."""
    return _cached(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A part of hot kernels. It has no entry from Python, which would take longer to compile than the function."""
    dispatcher = numba.njit(
        **_OPTIONS, _nrt=False, forceinline=True, no_cpython_wrapper=True, pipeline_class=_PartCompiler
    )(function)
    # Numba would compile it again for each width of integer, and each constant, that a caller passes.
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda types, keywords: template_for(tuple(map(_widened, types)), keywords)
    return cast(Function, dispatcher)


class _PartLibrary(JITCodeLibrary):
    """Numba would optimise each part and make machine code of it, and then do both again inside every caller."""

    _final_module: Any

    def _optimize_final_module(self) -> None:
        """The kernel that the part ends up in is optimised as a whole."""

    def _finalize_final_module(self) -> None:
        code = self._final_module
        self._final_module = self._without_machine_code = code.clone()
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_final_module()
        self._final_module = code


class _PartCompiler(Compiler):
    def compile_extra(self, function: Callable[..., object]) -> Any:
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


def _widened(argument: numba.types.Type) -> numba.types.Type:
    return numba.int64 if isinstance(argument, numba.types.Integer) else numba.types.unliteral(argument)


def _cached(function: Function, **options: bool) -> Function:
    folder = cache_folder()
    callers_folder = numba.config.CACHE_DIR
    # Numba reads this as it decorates. It is put back for the kernels of a program that imports us.
    numba.config.CACHE_DIR = str(folder or "")
    try:
        dispatcher = numba.njit(**_OPTIONS, **options, cache=folder is not None)(function)
    finally:
        numba.config.CACHE_DIR = callers_folder
    if folder:
        _compile_in_one_process(dispatcher, folder / f"{function.__module__}.{function.__name__}.lock")
    return cast(Function, dispatcher)


def _compile_in_one_process(dispatcher: Any, lock_file: Path) -> None:
    """Another process that needs the kernel meanwhile waits, and then finds it in the cache."""
    compile_or_load = dispatcher.compile

    def in_turn(signature: Any) -> Any:
        # Numba's own lock comes first, or two threads could each hold one and wait for the other.
        with global_compiler_lock, FileLock(lock_file, is_singleton=True):
            return compile_or_load(signature)

    dispatcher.compile = in_turn
