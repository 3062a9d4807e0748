"""A report says that it is swapfleet's, and holds a checksum that shows if it was edited."""

import hashlib
import re
from pathlib import Path

from scenarios.errors import InputError
from scenarios.files import write_atomically, writing_to

_GENERATOR = '<meta name="generator" content="swapfleet">'
_CHECKSUM = re.compile(rb'(?<=<meta name="checksum" content=")(\w*)(?=">)')
_HEAD_BYTES = 2000

REPORT_MARK = f'{_GENERATOR}\n<meta name="checksum" content="">'  # near the top of every report


def write_page(path: Path, page: str | bytes) -> None:
    """Write a report with its checksum filled in."""
    check_report_target(path)
    write_atomically(
        path, _sealed(page.encode(errors="replace") if isinstance(page, str) else page)
    )


def check_report_target(path: Path) -> None:
    """Raise `InputError` if `path` holds anything but a report as swapfleet wrote it."""
    with writing_to(path):
        why = path.exists() and why_not_ours(path)
    if why:
        raise InputError(f"{path} {why}, so it is left as it is. Move it, or choose another name.")


def why_not_ours(path: Path) -> str:
    """Empty for a report that may be replaced. Those of the first release have no checksum."""
    page = path.read_bytes() if path.is_file() else b""
    if _GENERATOR.encode() not in page[:_HEAD_BYTES]:
        return "is not swapfleet's"
    return "" if _sealed(page) == page else "was changed after swapfleet wrote it"


def _sealed(page: bytes) -> bytes:
    head, rest = _CHECKSUM.sub(b"", page[:_HEAD_BYTES], 1), page[_HEAD_BYTES:]
    return _CHECKSUM.sub(hashlib.sha256(head + rest).hexdigest().encode(), head, 1) + rest
