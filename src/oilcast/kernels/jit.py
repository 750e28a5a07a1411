"""The decorators that compile kernels, and where the machine code is kept."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.core import sigutils
from numba.core.caching import FunctionCache
from numba.core.codegen import get_host_cpu_features
from platformdirs import user_cache_path

from oilcast.common.fingerprint import code_digest, digest

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, so arrays carry no reference counts."""
    return _compile(function, _nrt=False)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that may create arrays."""
    return _compile(function, _nrt=True)


class _ForgivingCache(FunctionCache):
    """A damaged or unwritable entry costs a compile."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            loaded = super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None
        # numba numbers its files without a lock, so two writers can swap theirs.
        wanted = tuple(sigutils.normalize_signature(signature)[0])
        return loaded if loaded and tuple(loaded.signature.args) == wanted else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


@cache
def _processor() -> str:
    """Nodes that share a home folder must never be handed each other's machine code."""
    name = numba.config.CPU_NAME or binding.get_host_cpu_name()
    return digest(name, numba.config.CPU_FEATURES or get_host_cpu_features())


def _compile(function: Function, **options: bool) -> Function:
    # Without the GIL, a worker can answer its scheduler while a kernel runs.
    compiled = numba.njit(error_model="numpy", fastmath={"contract"}, nogil=True, **options)(
        function
    )
    # numba misses changes to a callee in another file, so the folder is named after all of them.
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("oilcast") / "kernels")
    previous = numba.config.CACHE_DIR
    folder = root / _processor() / code_digest(Path(function.__code__.co_filename))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            numba.config.CACHE_DIR = str(folder)
            compiled._cache = _ForgivingCache(function)
    except OSError:
        pass  # With nowhere to write, each process compiles for itself.
    finally:
        numba.config.CACHE_DIR = previous
    return cast(Function, compiled)
