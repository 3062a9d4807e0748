"""Compiling with numba, cached in the user's cache folder.

numba notices edits only in a function's own file, while a kernel also holds the code that it
calls. So each kernel is cached in a folder that is named after the hash of all its sources.
"""

import functools
import hashlib
import inspect
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from scenarios import energy, prices, travel
from scenarios.files import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Compiled code calls these as it finds them in `scenarios`.
for _formula in (energy.over_hills, prices.split_tiers, prices.refill_cost):
    register_jitable(error_model="numpy")(_formula)


def compiled(function: Function, **options: Any) -> Function:
    """Compile `function` at its first call, or load it from the cache.

    It may call the float formulas of `scenarios` and compiled functions of its own file. In a
    subpackage of `planner`, it may call those of the whole subpackage.
    """
    folder = _cache_of(_home(function))
    chosen, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        return cast(Function, numba.njit(cache=folder is not None, **options)(function))
    finally:
        numba.config.CACHE_DIR = chosen


def needs_compiling(function: Callable[..., Any]) -> bool:
    """Whether the next call of a `compiled` function will have to compile it."""
    if getattr(function, "signatures", True):
        return False
    folder = _cache_of(_home(function))
    return folder is None or not any(folder.glob(f"*/*.{function.__name__}-*.nbc"))


def _home(function: Callable[..., Any]) -> Path:
    """The file or folder that holds all of a function's compiled code."""
    file = Path(inspect.getfile(inspect.unwrap(function)))
    depth = function.__module__.count(".")
    return file.parents[depth - 2] if depth > 1 else file


@functools.cache
def _cache_of(home: Path) -> Path | None:
    """Where to keep the code of `home`; None if the cache cannot be written."""
    sources = sorted(home.rglob("*.py")) if home.is_dir() else [home]
    sources += [Path(__file__), *(Path(inspect.getfile(m)) for m in (energy, prices, travel))]
    digest = hashlib.sha256(f"{numba.__version__} {sys.implementation.cache_tag}".encode())
    for source in sources:
        digest.update(source.read_bytes())
    folder = cache_folder() / "compiled" / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
