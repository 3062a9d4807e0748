"""Single files that commands write, none of which may replace work of the user's."""

import re
from dataclasses import dataclass
from pathlib import Path

from scenarios.errors import InputError
from scenarios.files import write_atomically, writing_to
from scenarios.outputs import check_unedited, remember

_START_BYTES = 1_000_000


@dataclass(frozen=True)
class FileKind:
    """Told from a user's own file by how it starts."""

    name: str
    start: str  # a regular expression

    def check(self, path: Path) -> None:
        """Raise `InputError` if `path` holds something that is not ours, or has been edited."""
        check_unedited(path)
        with writing_to(path):
            if not path.exists():
                return
            if path.is_file():
                with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
                    start = file.read(_START_BYTES)
                if not start or re.match(self.start, start):
                    return
        raise InputError(
            f"{path}: exists and is not {self.name} that swapfleet wrote, so it is left as it is. "
            "Choose another name, or remove it."
        )

    def write(self, path: Path, content: str | bytes) -> None:
        self.check(path)
        write_atomically(path, content)
        remember(path)


MATRIX = FileKind("a matrix", r"(id|minutes),[^\r\n]*\n[^\r\n]*?,0\.000000(,\d+\.\d{6}|,inf)*\n")
GEOJSON = FileKind("a map of routes", r'\{"generator": "swapfleet"')
DRIVER_STOPS = FileKind("a stop list", r"route,order,site,kind,name,[^\r\n]*\n")
