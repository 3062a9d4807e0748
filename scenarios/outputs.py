"""Telling whether a file that swapfleet wrote has been edited since.

A plan or a stop list that the user has edited still looks like ours. So the hash of each such
file is noted in the cache folder, under its path. Without a note, its looks alone must decide.
"""

import contextlib
import hashlib
import os
from pathlib import Path

from scenarios.errors import InputError
from scenarios.files import cache_folder, file_hash, write_atomically


def remember(path: Path) -> None:
    """Note what swapfleet has just written to `path`. A cache that is read-only stops nothing."""
    with contextlib.suppress(InputError):
        write_atomically(_note(path), file_hash(path) or "")


def check_unedited(path: Path) -> None:
    """Raise `InputError` if `path` no longer holds what swapfleet last wrote there."""
    try:
        written = _note(path).read_text(encoding="ascii")
        is_edited = bool(written and path.stat().st_size) and file_hash(path) != written
    except (OSError, ValueError):
        return
    if is_edited:
        raise InputError(
            f"{path}: was changed after swapfleet wrote it, so it is left as it is. "
            "Choose another name, or remove it."
        )


def _note(path: Path) -> Path:
    name = hashlib.sha256(os.fsencode(os.path.normcase(os.path.realpath(path)))).hexdigest()
    return cache_folder() / "written" / name[:32]
