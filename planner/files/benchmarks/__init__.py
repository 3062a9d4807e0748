"""Reading benchmark instances as problems, with the file's own ids and in its own unit."""

from pathlib import Path

from planner.files.benchmarks.electric import read_evrp, read_evrptw
from planner.files.benchmarks.lines import read_lines, split_sections
from planner.files.benchmarks.vrplib import read_vrplib
from planner.model.problem import Problem
from scenarios.errors import InputError


def is_benchmark_file(path: str | Path) -> bool:
    """Whether `path` is named as a benchmark instance or, unless named `.toml`, begins as one."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix in (".evrp", ".vrp"):
        return True
    if suffix == ".toml" or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            head = file.read(4096).replace(b"\0", b"").upper()
    except OSError:
        return False
    return b"STRINGID" in head or b"NODE_COORD_SECTION" in head


def read_benchmark(path: str | Path, partial: bool = False) -> Problem:
    """The problem of an `.evrp`, E-VRPTW or VRPLIB file.

    With `partial`, the trucks of an E-VRPTW file may charge any amount.
    """
    path = Path(path)
    lines = read_lines(path)
    for index, line in enumerate(lines):
        if line.text.upper().startswith("STRINGID"):
            return read_evrptw(path, line, lines[index + 1 :], partial)
    header, sections = split_sections(lines)
    if "NODE_COORD_SECTION" not in sections:
        raise InputError(
            f"{path}: has neither the NODE_COORD_SECTION of an .evrp or VRPLIB file nor the "
            "StringID header of an E-VRPTW file. Give one of those, or a scenario."
        )
    if partial:
        raise InputError(f"{path}: is no E-VRPTW file, which --partial is for. Leave that out.")
    is_electric = "STATIONS_COORD_SECTION" in sections or "ENERGY_CAPACITY" in header
    if is_electric or path.suffix.lower() == ".evrp":
        return read_evrp(path, header, sections)
    return read_vrplib(path, header, sections)
