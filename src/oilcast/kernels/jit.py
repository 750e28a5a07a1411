"""The decorators that compile kernels with numba, and the cache of their machine code."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.core import sigutils
from numba.core.caching import FunctionCache
from numba.core.codegen import get_host_cpu_features
from platformdirs import user_cache_path

from oilcast.common.fingerprint import code_digest, digest
from oilcast.kernels.callees import CalleeCompiler, KernelDispatcher

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile, with numba, a function that creates no arrays.

    Such a function needs no reference counts on arrays, which makes slices and calls cheap.
    """
    return _compile_with_cache(function, allocates=False)


def inlined_kernel(function: Function) -> Function:
    """Compile a `kernel` that is always copied into its callers, so that their constants apply."""
    return _compile_with_cache(function, allocates=False, inlined=True)


def allocating_kernel(function: Function) -> Function:
    """Compile, with numba, a function that may create arrays."""
    return _compile_with_cache(function, allocates=True)


class _FaultTolerantCache(FunctionCache):
    """numba's disk cache, changed so that a bad entry causes a recompile and never an error."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the cached machine code for these argument types, or None to have it compiled."""
        try:
            loaded = super().load_overload(signature, context)
        except Exception:
            # The entry is damaged. Emptying the index lets the recompiled code replace it.
            with suppress(OSError):
                self.flush()
            return None
        if not loaded:
            return None
        # numba numbers its files without a lock, so two processes that write at once can leave
        # the index pointing to the code for other argument types.
        wanted_types, _ = sigutils.normalize_signature(signature)
        if tuple(loaded.signature.args) != tuple(wanted_types):
            return None
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Write machine code to the cache if possible. A failure only costs a later compile."""
        with suppress(Exception):
            super().save_overload(signature, compiled)


@cache
def _processor_digest() -> str:
    """Return a hash of the processor model and instruction sets that numba compiles for.

    It keeps cluster nodes that share a home folder from loading each other's machine code.
    """
    name = numba.config.CPU_NAME or binding.get_host_cpu_name()
    features = numba.config.CPU_FEATURES or get_host_cpu_features()
    return digest(name, features)


def _cache_folder(function: Callable[..., Any]) -> Path:
    """Return the folder for a kernel's machine code, named after the processor and the source.

    numba does not notice a change to a called function in another file. So the name is a hash of
    the kernel's file and of every oilcast file that it imports.
    """
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("oilcast") / "kernels")
    source_file = Path(function.__code__.co_filename)
    return root / _processor_digest() / code_digest(source_file)


def _compile_with_cache(function: Function, *, allocates: bool, inlined: bool = False) -> Function:
    """Wrap a function so that numba compiles it at its first call, and caches the code on disk."""
    jit = partial(
        numba.njit,
        error_model="numpy",  # A division by zero gives inf or NaN, and raises nothing.
        fastmath={"contract"},  # Fused multiply-adds are allowed, but no reordering.
        nogil=True,  # A worker can answer its scheduler while a kernel runs.
        _nrt=allocates,  # numba's runtime allocates arrays and counts references to them.
        forceinline=inlined,
        no_cfunc_wrapper=True,  # Only a function that is passed as a C pointer needs one.
    )
    compiled = jit(function)
    compiled.callee = jit(function, pipeline_class=CalleeCompiler, no_cpython_wrapper=True)
    compiled.__class__ = KernelDispatcher
    folder = _cache_folder(function)
    # A cache reads its folder from this global setting when it is created.
    previous_folder = numba.config.CACHE_DIR
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            numba.config.CACHE_DIR = str(folder)
            compiled._cache = _FaultTolerantCache(function)
    except OSError:
        pass  # With nowhere to write, each process compiles for itself.
    finally:
        numba.config.CACHE_DIR = previous_folder
    return cast(Function, compiled)
