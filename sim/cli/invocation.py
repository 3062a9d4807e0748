"""What was typed and warned of, as results keep it.

Results get mailed, and a full path would tell of the sender's machine.
"""

import contextlib
import os
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

# These change no figure, so the stored command leaves them out and equal runs give equal files.
_UNSTORED_OPTIONS = ("--out", "--workers", "--cluster")


class Invocation(NamedTuple):
    typed: Sequence[str]
    warnings: Sequence[str]  # which grow while the command runs

    def stored_command(self) -> str:
        kept, words = ["swapfleet"], iter(self.typed)
        for word in words:
            if word in _UNSTORED_OPTIONS:
                next(words, None)
            elif word.partition("=")[0] not in (*_UNSTORED_OPTIONS, "--json"):
                kept.append(_relative(word))
        return shlex.join(kept)

    def stored_warnings(self) -> list[str]:
        warnings = list(self.warnings)
        for value in (word.rpartition("=")[2] for word in self.typed):
            warnings = [warning.replace(value, _relative(value)) for warning in warnings]
        return warnings


def _relative(word: str) -> str:
    head, equals, tail = word.rpartition("=")
    with contextlib.suppress(ValueError, OSError):  # as for a path on another drive
        if Path(tail).is_absolute() and Path(tail).exists():
            return f"{head}{equals}{os.path.relpath(tail)}"
    return word
