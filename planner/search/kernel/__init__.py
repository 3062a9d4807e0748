"""The compiled part of the search. It allocates nothing: Python owns every array."""

from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np
from numba import types

from planner.compiling import Function, compiled
from planner.search.kernel.linking import InnerCompiler

# Unsigned indices spare numba's test for negative ones.
unsigned = cast(Callable[[Any], int], np.uint32)


def entry(function: Function) -> Function:
    """Compile a function that Python calls, or compiled code by its address."""
    return compiled(function, _nrt=False)


def inner(function: Function, **options: Any) -> Function:
    """Compile a function that only compiled code may call, once for all kinds of integer."""
    if numba.config.DISABLE_JIT:
        return function
    options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    dispatcher = numba.njit(_nrt=False, pipeline_class=InnerCompiler, **options)(function)
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda kinds, named: template([*map(_widened, kinds)], named)
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """As `inner`, for small functions in the hottest loops."""
    return inner(function, forceinline=True)


def _widened(kind: Any) -> Any:
    kind = types.unliteral(kind)
    return types.int64 if isinstance(kind, types.Integer) else kind
