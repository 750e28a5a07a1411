"""The decorators that compile kernels, and where the machine code is kept."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from platformdirs import user_cache_path

from oilcast.common.fingerprint import code_digest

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
            return super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


def _compile(function: Function, **options: bool) -> Function:
    compiled = numba.njit(error_model="numpy", fastmath={"contract"}, **options)(function)
    # numba misses changes to a callee in another file, so the folder is named after all of them.
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("oilcast") / "kernels")
    previous = numba.config.CACHE_DIR
    folder = root / code_digest(Path(function.__code__.co_filename))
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
