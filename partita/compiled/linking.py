"""Kernels that only other kernels call are linked into them, and get no machine code of their own.

numba optimises every function together with all that it calls, so the innermost would be compiled once for each level
above them. Leaving that to the outermost halves the first run's wait. This reaches into numba, which is why
pyproject.toml names its version.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class LinkOnlyCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _LinkOnlyLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """The caller does this."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """Once finalised, numba only asks for this to store an environment beside the machine code."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen
