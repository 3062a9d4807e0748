"""Compiling with numba, cached in the user's cache folder.

numba's own cache notices edits only in a function's own file, and stops at a damaged entry or a
full disk. This one is keyed by all the code that a function may call, checks what it reads, and is
done without where it cannot be written.
"""

import ast
import contextlib
import functools
import hashlib
import inspect
import os
import pickle
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.extending import register_jitable

from scenarios import energy, prices
from scenarios.errors import InputError
from scenarios.files import cache_folder, write_atomically

Function = TypeVar("Function", bound=Callable[..., Any])

_KEPT_SECONDS = 7 * 24 * 3600  # for which the code of another version may lie unused
_CHECKSUM_BYTES = hashlib.sha256().digest_size

# Compiled code calls these as it finds them in `scenarios`.
_FORMULAS: tuple[Callable[..., Any], ...] = (
    energy.over_hills,
    prices.split_tiers,
    prices.refill_cost,
)
for _formula in _FORMULAS:
    register_jitable(error_model="numpy")(_formula)


def compiled(function: Function, **options: Any) -> Function:
    """Compile `function` at its first call, or load it from the cache.

    It may call the float formulas of `scenarios`, and compiled code of its own package.
    """
    if numba.config.DISABLE_JIT:
        return np.errstate(all="ignore")(function)  # hashes overflow on purpose
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def needs_compiling(function: Callable[..., Any]) -> bool:
    """Whether the next call of a `compiled` function will have to compile it."""
    if getattr(function, "signatures", True):
        return False
    return not any(_read(file) for file in _files_in(_folder_of(inspect.unwrap(function))))


class _Cache(NullCache):  # type: ignore[misc]
    """One function's machine code: a file for each signature and kind of processor."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Machine code needs only the runtime, and not the half second of loading the compiler.
        rtsys.initialize(context)
        folder = _folder_of(self._function)
        _evict_others(folder)
        content = _read(self._file(signature, context.codegen()))
        if content is None:
            return None
        with contextlib.suppress(OSError):
            os.utime(folder)
        return CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: Any, result: Any) -> None:
        content = serialize.dumps(result._reduce())
        with contextlib.suppress(InputError):
            file = self._file(signature, result.codegen)
            write_atomically(file, hashlib.sha256(content).digest() + content)

    def _file(self, signature: Any, codegen: Any) -> Path:
        key = hashlib.sha256(f"{signature} {codegen.magic_tuple()}".encode()).hexdigest()[:16]
        return _folder_of(self._function) / f"{key}.nbc"


def _read(file: Path) -> bytes | None:
    """What a cache file holds; None if it is missing or damaged."""
    try:
        stored = file.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == checksum else None


def _files_in(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir())
    except OSError:
        return []


def _evict_others(folder: Path) -> None:
    """Remove unused code of other versions. Two that are both in use do not evict each other."""
    name = folder.name.rpartition("-")[0]
    for other in _files_in(folder.parent):
        with contextlib.suppress(OSError):
            is_rival = other != folder and other.name.rpartition("-")[0] in (name, "")
            if is_rival and time.time() - other.stat().st_mtime > _KEPT_SECONDS:
                shutil.rmtree(other)


def _folder_of(function: Callable[..., Any]) -> Path:
    return cache_folder() / "compiled" / f"{function.__name__}-{_version(function.__module__)}"


@functools.cache
def _version(module: str) -> str:
    """A hash of all that a module's compiled code is made from."""
    digest = hashlib.sha256(f"{numba.__version__} {sys.implementation.cache_tag}".encode())
    digest.update("".join(map(inspect.getsource, _FORMULAS)).encode())
    found = [module]
    for name in found:
        digest.update(_source(name))
        found += [other for other in _imports(name) if other not in found]
        # Constants are compiled in, wherever they were imported from.
        values = vars(sys.modules[name]).items()
        digest.update(repr([item for item in values if type(item[1]) in (int, float)]).encode())
    return digest.hexdigest()[:16]


@functools.cache
def _source(module: str) -> bytes:
    return Path(inspect.getfile(sys.modules[module])).read_bytes()


@functools.cache
def _imports(module: str) -> list[str]:
    """The modules of its own package that a module imports from."""
    names = []
    for node in ast.parse(_source(module)).body:
        if isinstance(node, ast.ImportFrom) and node.module:
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    package = module.partition(".")[0] + "."
    return [
        name for name in dict.fromkeys(names) if name.startswith(package) and name in sys.modules
    ]
