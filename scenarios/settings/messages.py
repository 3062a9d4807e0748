"""What is wrong with a key or its value, in plain words."""

import datetime
import json
from collections.abc import Mapping
from typing import Any

from scenarios.errors import nearest_word
from scenarios.settings.keys import key_types, section_in
from scenarios.settings.section import Section

_SHOWN_CHARACTERS = 60
_BOUNDS = {
    "greater_than_equal": "at least",
    "greater_than": "more than",
    "less_than_equal": "at most",
    "less_than": "less than",
}
_REMEDIES = {
    "float": "write a number, without a unit and with a decimal point",
    "finite": "write a finite number",
    "int": "write a whole number",
    "bool": "write true or false",
    "string": "write text in quotes",
    "path": "write a file's path in quotes",
    "date": "write a date, such as 2024-03-01",
    "tuple": "write a list in square brackets",
    "list": "write a list in square brackets",
    "dict": "write keys under it, each with a value",
    "model": "write a table of keys, such as {key = value}",
}


def show_value(value: Any) -> str:
    """A value as it would be typed in a scenario file, cut short if it is long."""
    if isinstance(value, float | datetime.date | datetime.time):
        text = str(value)
    else:
        text = json.dumps(value, ensure_ascii=False, default=str, skipkeys=True)
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "…"


def explain_unknown(model: type[Section], key: str, value: Any) -> str:
    """That `key` does not exist, and which key was probably meant."""
    keys = list(key_types(model))
    inside = [known.removeprefix(f"{key}.") for known in keys if known.startswith(f"{key}.")]
    if inside:
        return (
            f"{key} = {show_value(value)}: {key} is a section, not a key. "
            f"Set one of its keys, as in {key}.{inside[0]}; it has {', '.join(inside)}."
        )
    unknown = f"unknown key {key} = {show_value(value)}."
    nearest = _nearest_key(model, key)
    if nearest:
        return f"{unknown} Did you mean {nearest}?"
    section = key.rpartition(".")[0]
    beside = [known for known in keys if section and known.startswith(f"{section}.")]
    choices = beside or list(dict.fromkeys(known.partition(".")[0] for known in keys))
    return f"{unknown} Remove it, or use one of: {', '.join(choices)}."


def _nearest_key(model: type[Section], key: str) -> str | None:
    keys = list(key_types(model))
    section, _, name = key.lower().replace("-", "_").rpartition(".")
    same_name = [known for known in keys if known.rpartition(".")[2] == name]
    if same_name:
        return nearest_word(key, same_name) or " or ".join(same_name)
    beside = {k.rpartition(".")[2]: k for k in keys if k.rpartition(".")[0] == section}
    anywhere = {known.rpartition(".")[2]: known for known in reversed(keys)}
    for names in (beside, anywhere):
        longer = [known for known in names if known.startswith(f"{name}_")]
        if close := (longer[0] if len(longer) == 1 else nearest_word(name, names)):
            return names[close]
    table = nearest_word(section, keys) if "." in section else None
    return f"{table}.{name}" if table and isinstance(_default(model, table), dict) else None


def _default(model: type[Section], key: str) -> Any:
    value: Any = model()
    for name in key.split("."):
        value = getattr(value, name)
    return value


def explain_invalid(model: type[Section], error: Mapping[str, Any]) -> tuple[str, str]:
    """The dotted key that one of pydantic's errors concerns, and what to do about it."""
    key = ".".join(part for part in error["loc"] if isinstance(part, str))
    place = "".join(
        f".{part}" if isinstance(part, str) else f" (item {part + 1})" for part in error["loc"]
    ).removeprefix(".")
    if error["type"] == "missing":
        return key, f"{place} is missing; add it."
    if error["type"] == "extra_forbidden":
        table = section_in(key_types(model).get(key.rpartition(".")[0]))
        names = list(table.model_fields) if table else []
        nearest = nearest_word(key.rpartition(".")[2], names)
        remedy = f"Did you mean {nearest}?" if nearest else f"Use one of: {', '.join(names)}."
        return key, f"unknown key {place}. {remedy}"
    if error["type"] == "value_error" and isinstance(error["input"], dict | Section):
        return key, f"{f'[{place}] ' if place else ''}{_remedy(error)}."
    return key, f"{place} = {show_value(error['input'])}: {_remedy(error)}."


def _remedy(error: Mapping[str, Any]) -> str:
    kind, details = error["type"], error.get("ctx", {})
    if kind == "value_error":
        return str(details["error"]).rstrip(".")
    if kind == "float_parsing" and str(error["input"]).endswith("%"):
        return "write a share, so that 30% is 0.3"
    if kind in ("tuple_type", "list_type") and isinstance(error["input"], str):
        # A shell takes the quotes out of ["mon","tue"].
        return 'write a list in square brackets, with text in quotes; in a shell, as \'["a","b"]\''
    if kind in _BOUNDS:
        return _bound_remedy(kind, float(next(iter(details.values()))), error["input"])
    if kind == "literal_error":
        return "write " + details["expected"].replace("'", '"')
    if kind in ("too_short", "too_long"):
        least, most = details.get("min_length"), details.get("max_length")
        wanted = f"at most {most}" if least is None else f"at least {least}"
        return f"the list has {details['actual_length']} values; give {wanted}"
    return _REMEDIES.get(kind.partition("_")[0], error["msg"].lower())


def _bound_remedy(kind: str, bound: float, value: Any) -> str:
    if 0 < bound <= 1e-6 and isinstance(value, int | float) and value <= 0:
        return "make it more than 0"
    remedy = f"make it {_BOUNDS[kind]} {bound:,.10g}"
    if kind.startswith("less") and bound == 1 and isinstance(value, int | float) and value > 1:
        return f"{remedy}; it is a share, so 30% is 0.3"
    return remedy
