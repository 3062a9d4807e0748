"""The lines of a benchmark file, each of which knows its place for messages."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from scenarios.errors import InputError
from scenarios.text import read_text

MAX_NODES = 10_000
MAX_BYTES = 10_000_000
MAX_MAGNITUDE = 1e12


@dataclass(frozen=True)
class Line:
    """Some text of a file."""

    place: str
    text: str

    def fields(self, layout: str) -> list[str]:
        fields = self.text.split()
        if len(fields) != len(layout.split()):
            raise InputError(f"{self.place}: cannot read {self.text[:80]!r}. Write `{layout}`.")
        return fields

    def number(self, text: str, name: str, least: float = 0.0) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not least <= value <= MAX_MAGNITUDE:
            raise InputError(
                f"{self.place}: {name} is {text[:40]!r}. "
                f"Write a number from {least:g} to {MAX_MAGNITUDE:g}."
            )
        return value

    def position(self, x: str, y: str) -> tuple[float, float]:
        return self.number(x, "x", -MAX_MAGNITUDE), self.number(y, "y", -MAX_MAGNITUDE)


def read_lines(path: Path) -> list[Line]:
    """Those that are not blank."""
    return [
        Line(f"{path}, line {number}", text.strip())
        for number, text in enumerate(read_text(path, MAX_BYTES).splitlines(), 1)
        if text.strip()
    ]


def split_sections(lines: Sequence[Line]) -> tuple[dict[str, Line], dict[str, list[Line]]]:
    """The `KEY: value` lines of a file in TSPLIB's layout, and the rows of each section."""
    header: dict[str, Line] = {}
    sections: dict[str, list[Line]] = {}
    section = None
    for line in lines:
        key, colon, value = line.text.partition(":")
        key = key.strip().upper()
        if key == "EOF":
            break
        if key.endswith("_SECTION"):
            section = sections.setdefault(key, [])
        elif colon:
            set_once(header, key, line, value.strip())
        elif section is not None and line.text != "-1":
            section.append(line)
    for key in ("EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_TYPE"):
        if key in header and header[key].text.upper() not in ("EUC_2D", "FUNCTION"):
            raise InputError(
                f"{header[key].place}: {key} is {header[key].text[:40]!r}. Only EUC_2D is read."
            )
    return header, sections


def check_node_count(path: Path, count: int) -> None:
    if count > MAX_NODES:
        raise InputError(f"{path}: has {count:,} nodes. Keep to at most {MAX_NODES:,}.")


def vehicle_value(path: Path, values: Mapping[str, Line], key: str, least: float = 0.0) -> float:
    if key not in values:
        raise InputError(f"{path}: the vehicle's {key} is missing. Add its line.")
    return values[key].number(values[key].text, key, least)


def set_once(values: dict[str, Line], key: str, line: Line, text: str) -> None:
    if key in values and values[key].text != text and key != "COMMENT":
        raise InputError(f"{line.place}: {key[:40]} is given twice. Keep one.")
    values[key] = Line(line.place, text)
