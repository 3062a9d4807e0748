"""Settings as the text of a scenario file."""

import datetime
import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenarios.settings import Settings
from scenarios.settings.keys import given_keys
from scenarios.settings.section import Section
from scenarios.settings.type_keys import TYPES, split_type_key

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")


def scenario_text(settings: Settings, folder: Path, comments: Mapping[str, str]) -> str:
    """The keys that are set, for a file in `folder`, with `comments` above those that they name."""
    tables: dict[str, list[str]] = {"": []}
    for key, value in ({"format": settings.format} | given_keys(settings)).items():
        table, own_key = _table_of(key)
        lines = tables.setdefault(table, [])
        if key in comments:
            lines.append(f"# {' '.join(filter(str.isprintable, comments[key].split()))}")
        if own_key:
            lines.append(f"{_dotted(own_key)} = {_value(value, folder)}")
    blocks = ("\n".join([f"[{name}]"] * bool(name) + lines) for name, lines in tables.items())
    return "\n\n".join(blocks) + "\n"


def _table_of(key: str) -> tuple[str, str]:
    section, _, rest = key.partition(".")
    if section == TYPES:
        name, own_key = split_type_key(rest)
        return f"{TYPES}.{_key(name)}", own_key
    return (section, rest) if rest else ("", key)


def _key(name: str) -> str:
    return name if _BARE_KEY.fullmatch(name) else _text(name)


def _dotted(key: str) -> str:
    return ".".join(map(_key, key.split(".")))


def _text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _value(value: Any, folder: Path) -> str:
    if isinstance(value, Section):
        value = given_keys(value)
    if isinstance(value, Mapping):
        pairs = (f"{_dotted(key)} = {_value(item, folder)}" for key, item in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(_value(item, folder) for item in value)}]"
    if isinstance(value, Path):
        return _text(_seen_from(folder, value))
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return _text(value) if isinstance(value, str) else json.dumps(value)


def _seen_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.as_posix()
