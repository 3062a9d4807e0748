"""Compiling inner functions only as far as their callers need.

numba optimises every function together with all that it calls, and makes machine code of each. For
a function that Python never calls, both are wasted: its caller does them again.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkedOnly(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class InnerCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        context = self.state.targetctx
        self.state.library = _LinkedOnly(context.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        handle = list[None]().clear  # numba knows a function by a built-in object of its own
        context.insert_user_function(handle, result.fndesc, [result.library])
        return result._replace(entry_point=handle)
