"""The bundled scenarios: each folder here that holds a `scenario.toml`."""

import os
import re
from pathlib import Path

from scenarios.errors import InputError
from scenarios.files import write_atomically
from scenarios.settings.presets import PRESET_KEYS, PRESETS
from scenarios.spreadsheet import csv_bytes

DEFAULT_EXAMPLE = "shanghai"

_MATRIX_LINE = re.compile(r"^matrix\s*=.*\n", re.MULTILINE)
_TABLE_PATH = re.compile(r'^([^#\n]*= *)"([^"\n]+\.csv)"', re.MULTILINE)
# A stored matrix would go on giving the old distances after the user has moved the sites.
_ROAD_CHOICES = """\
# Keep one of these four. Straight lines are only a first estimate: decide on real roads.
detour_factor = 1.3             # straight lines times this factor
# download = true               # fetch the roads around the sites from OpenStreetMap
# file = "city.osm.pbf"         # a road network: PBF, OSM XML, GraphML or Overpass JSON
# matrix = "distances.csv"      # your own table of km, from row to column
"""


def example_files() -> dict[str, Path]:
    """The scenario file of each bundled example, by its name."""
    found = sorted(Path(__file__).parent.glob("*/scenario.toml"))
    return {path.parent.name: path for path in found}


def write_example(
    folder: str | os.PathLike[str], name: str | None = None, preset: str | None = None
) -> list[Path]:
    """Write an example to edit, and return its files, the scenario first. Nothing is replaced."""
    examples = example_files()
    source = examples.get(name or DEFAULT_EXAMPLE)
    if source is None:
        raise InputError(f"There is no example {name!r}. Choose one of: {', '.join(examples)}.")
    files = {Path(folder) / file: content for file, content in _editable(source, preset).items()}
    if taken := [path for path in files if os.path.lexists(path)]:
        raise InputError(
            *(f"{path} exists, and is left as it is. Choose another folder." for path in taken)
        )
    # The scenario comes last, so that it never names a table that is not there.
    for path in reversed(files):
        write_atomically(path, files[path])
    return list(files)


def _editable(source: Path, preset: str | None) -> dict[str, bytes]:
    """A scenario and its tables as files of one folder, which spreadsheets open correctly."""
    text = _MATRIX_LINE.sub(_ROAD_CHOICES, source.read_text(encoding="utf-8"))
    # The note credits the example's data, and would stand under results from the user's own.
    text = re.sub(r"^note\s*=", "# note =", text, flags=re.MULTILINE)
    if preset is not None:
        text = _with_preset(text, preset, source.parent.name)
    tables = [source.parent / match[2] for match in _TABLE_PATH.finditer(text)]
    text = _TABLE_PATH.sub(lambda match: f'{match[1]}"{Path(match[2]).name}"', text)
    contents = {table.name: csv_bytes(table.read_text(encoding="utf-8-sig")) for table in tables}
    return {source.name: text.encode(), **contents}


def _with_preset(text: str, preset: str, example: str) -> str:
    """The scenario without its own truck, whose keys would hide the preset's."""
    if preset not in PRESETS:
        raise InputError(f"There is no preset {preset!r}. Choose one of: {', '.join(PRESETS)}.")
    if "[vehicle_types." in text:
        raise InputError(
            f"The example {example} has vehicle types of its own. Leave out the preset, and "
            "give a type its vehicle.preset in the file."
        )
    text = text.replace("The orders, truck and prices", "The orders and prices")
    kept: list[str] = []
    section = ""
    for line in text.splitlines(keepends=True):
        if header := re.match(r"\[(\w+)\]", line):
            section = header[1]
        if f"{section}.{line.partition('=')[0].strip()}" in PRESET_KEYS:
            while kept[-1].startswith("# ") and "=" not in kept[-1]:  # what explained that key
                kept.pop()
        else:
            kept.append(line)
    choice = f'[vehicle]\npreset = "{preset}"  # one of: {", ".join(PRESETS)}\n'
    text, found = re.subn(r"^\[vehicle\]\n", choice, "".join(kept), flags=re.MULTILINE)
    return text if found else f"{text}\n{choice}"
