"""Compiling a kernel that another kernel calls, without machine code of its own.

numba copies a callee into each of its callers, and optimises it there. It also optimises the
callee by itself and generates its machine code, which nothing runs unless Python calls it too.
That is repeated at every level of calls, and takes nearly half the time of a compilation.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


class KernelDispatcher(CPUDispatcher):
    """A kernel as Python calls it. To other kernels it passes itself off as its twin `callee`."""

    callee: CPUDispatcher

    @property
    def _numba_type_(self) -> Any:
        return self.callee._numba_type_


class CalleeCompiler(Compiler):
    """numba's pipeline, which here ends with code that can be linked into a caller but not run."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _LinkOnlyLibrary(JITCodeLibrary):
    """A function's LLVM code with that of its callees, never handed to the execution engine."""

    def _optimize_final_module(self) -> None:
        """Leave this to the kernel that Python calls, which optimises all its callees anyway."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0  # numba's answer for a function that has no machine code

    @property
    def codegen(self) -> Any:
        return _WithoutEnvironment(self._codegen)


class _WithoutEnvironment:
    """numba's code generator, except that it stores no Python objects in absent machine code."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass
