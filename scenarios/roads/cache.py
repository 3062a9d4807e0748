"""Keeping dataclasses of arrays on disk by content. The cache only ever saves time."""

import json
import os
import re
import shutil
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from scenarios.content import content_hash
from scenarios.errors import InputError
from scenarios.files import cache_folder, drafted

FORMAT = 2  # raise it with any change to what is stored, or to how that is worked out
MAX_CACHE_BYTES = 2_000_000_000

_OURS = re.compile(r"[0-9a-f]{32}\.npz|\.[0-9a-f]{32}\.part")

Entry = TypeVar("Entry")

_unsaved: dict[Path, Any] = {}


def cached(
    kind: type[Entry], inputs: object, build: Callable[[], Entry], keep_in_memory: bool = False
) -> Entry:
    """What `build` gives for `inputs`. Its fields are arrays, tuples or values that JSON holds.

    With `keep_in_memory`, this process builds it only once even if the cache cannot be written.
    """
    path = cache_folder() / "roads" / f"{content_hash(FORMAT, kind.__name__, inputs)}.npz"
    # Damage shows as almost any error of zipfile, NumPy or json, and the remedy is the same.
    with suppress(Exception):
        return kind(**_read(path))
    if keep_in_memory and path in _unsaved:
        return _unsaved[path]
    entry = build()
    try:
        _clear_the_way(path)
        _write(path, vars(entry))
    except (InputError, OSError):
        if keep_in_memory:
            _unsaved[path] = entry
    with suppress(OSError):
        _evict(path.parent)
    return entry


def _clear_the_way(path: Path) -> None:
    """Remove what can only be damage: an empty file for our folder, or a folder for our file."""
    folder = path.parent
    if folder.is_file() and not folder.stat().st_size:
        folder.unlink()
    elif path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)


def _read(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        with zipfile.ZipFile(file) as archive:
            damaged = archive.testzip()
        file.seek(0)
        stored = np.load(file, allow_pickle=False)
        contents = json.loads(stored["contents"].item())
        if damaged or contents["name"] != path.name:
            raise ValueError("damaged cache entry")
        fields = {name: stored[name] for name in contents["arrays"]}
    for name, value in contents["values"].items():
        fields[name] = tuple(value) if isinstance(value, list) else value
    with suppress(OSError):
        os.utime(path)  # marks it as recently used
    return fields


def _write(path: Path, fields: dict[str, Any]) -> None:
    arrays: dict[str, Any] = {
        name: value for name, value in fields.items() if isinstance(value, np.ndarray)
    }
    if sum(array.nbytes for array in arrays.values()) > MAX_CACHE_BYTES / 2:
        return
    values = {name: value for name, value in fields.items() if name not in arrays}
    contents = json.dumps({"name": path.name, "arrays": list(arrays), "values": values})
    with drafted(path) as file:
        np.savez(file, contents=contents, **arrays)


def _evict(folder: Path) -> None:
    """Delete the entries that were used longest ago, until the rest fit."""
    entries = []
    for path in folder.iterdir():
        with suppress(FileNotFoundError):  # another process may be at the same work
            if _OURS.fullmatch(path.name):
                status = path.stat()
                entries.append((status.st_mtime_ns, status.st_size, path))
    kept_bytes = 0
    for _, size, path in sorted(entries, reverse=True):
        kept_bytes += size
        if kept_bytes > MAX_CACHE_BYTES:
            path.unlink(missing_ok=True)
