"""Telling what a road file is from its content, and unpacking it within limits."""

import bz2
import gzip
import hashlib
import lzma
import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from io import BufferedIOBase
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from scenarios.errors import InputError
from scenarios.wording import shown_path

MB = 1_000_000
MAX_FILE_MB = 1000
# Once unpacked. GraphML and JSON are parsed whole, which takes many times their size in memory.
MAX_PLAIN_MB = {"graphml": 300, "json": 500, "xml": 2000, "pbf": 1000}
# Road data packs 5 to 30 times. Far more, beyond a small size, means that it is something else.
MAX_PACKING = 200
FREELY_UNPACKED_MB = 20
FORMATS = "GraphML, OSM XML, PBF, Overpass JSON or node-link JSON"

_HEAD_BYTES = 65_536
_MAX_LAYERS = 3

Stream = IO[bytes] | BufferedIOBase


def file_digest(path: Path, key: str) -> str:
    """A hash of the file that the setting `key` names, which must exist and be within limits."""
    place = f"{key} = {shown_path(path)}"
    try:
        if not path.is_file():
            raise InputError(f"{place}: there is no such file. Correct the path.")
        if (size_mb := path.stat().st_size / MB) > MAX_FILE_MB:
            raise InputError(
                f"{place}: {size_mb:,.0f} MB is over the limit of {MAX_FILE_MB:,} MB. "
                "Cut it down to the area around your sites."
            )
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(
            f"{place}: cannot be read ({error.strerror}). Check its path and permissions."
        ) from error


@contextmanager
def unpacked(path: Path) -> Iterator[tuple[Path, str]]:
    """A plain file with the content of `path`, and its format: graphml, xml, pbf or json."""
    with ExitStack() as stack:
        stream: Stream = stack.enter_context(path.open("rb"))
        layers = 0
        while layers < _MAX_LAYERS and (inner := _open_packed(stream, path, not layers)):
            stack.callback(inner.close)
            stream = inner
            layers += 1
        file_format = _format(_head(stream), path)
        limit_mb = MAX_PLAIN_MB[file_format]
        if not layers:
            if path.stat().st_size > limit_mb * MB:
                raise _too_large(path, limit_mb)
            yield path, file_format
            return
        plain = Path(stack.enter_context(TemporaryDirectory())) / "roads"
        _copy_within_limit(stream, plain, path, limit_mb)
        yield plain, file_format


def _head(stream: Stream) -> bytes:
    head = stream.read(_HEAD_BYTES)
    stream.seek(0)
    return head


def _open_packed(stream: Stream, path: Path, outermost: bool) -> Stream | None:
    head = _head(stream)
    if head.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=stream, mode="rb")
    if head.startswith(b"BZh"):
        return bz2.BZ2File(stream)
    if head.startswith(b"\xfd7zXZ"):
        return lzma.LZMAFile(stream)  # type: ignore[arg-type]
    # A zip is read from its end, which inside another archive would unpack it all, unchecked.
    if head.startswith(b"PK") and outermost:
        return _only_member(zipfile.ZipFile(stream), path)
    return None


def _only_member(archive: zipfile.ZipFile, path: Path) -> Stream:
    names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)\.", name)]
    likely = [name for name in names if re.search(r"\.(graphml|osm|xml|pbf|json)\b", name.lower())]
    candidates = likely or names
    if len(candidates) != 1:
        raise InputError(
            f"{shown_path(path)}: holds {len(candidates)} files where one road network is "
            f"expected. Unpack it and set roads.file to the one that is {FORMATS}."
        )
    return archive.open(candidates[0])


def _format(head: bytes, path: Path) -> str:
    if head[4:15] == b"\n\tOSMHeader":
        return "pbf"
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")  # UTF-8 or UTF-16
    if text.startswith(b"{") and b'"FeatureCollection"' not in text:
        return "json"
    root = re.search(rb"<(graphml|osm)[\s>]", text)
    if root and text.startswith(b"<") and b"<!ENTITY" not in text:
        return "graphml" if root[1] == b"graphml" else "xml"
    raise not_a_network(shown_path(path))


def not_a_network(place: str) -> InputError:
    """The error for a sound file of some other kind."""
    return InputError(
        f"{place}: is not a road network in {FORMATS}. Export the roads in one of these formats; "
        "a table of distances or a router's reply goes in roads.matrix."
    )


def _copy_within_limit(stream: Stream, plain: Path, path: Path, limit_mb: float) -> None:
    limit_mb = min(max(path.stat().st_size * MAX_PACKING / MB, FREELY_UNPACKED_MB), limit_mb)
    with plain.open("wb") as file:
        while chunk := stream.read(MB):
            file.write(chunk)
            if file.tell() > limit_mb * MB:
                raise _too_large(path, limit_mb)


def _too_large(path: Path, limit_mb: float) -> InputError:
    return InputError(
        f"{shown_path(path)}: holds over {limit_mb:,.0f} MB, the limit for a file of its format "
        "and size. Cut it down to the roads around your sites, or give them as PBF."
    )
