"""Settings as dotted keys, such as `stations.traffic.patience_min`."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, get_args, get_origin

from scenarios.settings.section import Section
from scenarios.settings.type_keys import names_a_type


@cache
def key_types(model: type[Section]) -> dict[str, Any]:
    """The type of each dotted key of `model`; a list of tables is one key."""
    types = {}
    for name, field in model.model_fields.items():
        inner = section_in(field.annotation)
        if inner and get_origin(field.annotation) is not tuple:
            types.update({f"{name}.{key}": kind for key, kind in key_types(inner).items()})
        else:
            types[name] = field.annotation
    return types


def parts_of(annotation: Any) -> Iterator[Any]:
    """A type and every type inside it: `int | None` has `int` and `None`."""
    yield annotation
    if get_origin(annotation):
        yield get_origin(annotation)
    for argument in get_args(annotation):
        yield from parts_of(argument)


def holds(annotation: Any, kind: Any) -> bool:
    """Whether `kind` is, or is part of, a type."""
    return any(part is kind for part in parts_of(annotation))


def section_in(annotation: Any) -> type[Section] | None:
    """The section that a type is, or is a list of."""
    classes = (part for part in parts_of(annotation) if type(part) is type(Section))
    return next((part for part in classes if issubclass(part, Section)), None)


def flatten(values: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    """Nested or dotted keys as dotted ones."""
    flat = {}
    for key, value in values.items():
        # An empty `[vehicle_types.NAME]` still names a type.
        if isinstance(value, Mapping) and (value or not names_a_type(f"{prefix}{key}")):
            flat.update(flatten(value, f"{prefix}{key}."))
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def owner_of(model: type[Section], key: str) -> str | None:
    """The key of `model` that `key` sets: itself, or an open table such as `vehicle.capacity`."""
    types = key_types(model)
    if key in types:
        return key
    open_tables = (name for name, kind in types.items() if holds(kind, dict))
    return next((name for name in open_tables if key.startswith(f"{name}.")), None)


def nest(model: type[Section], flat: Mapping[str, Any]) -> dict[str, Any]:
    """Dotted keys of `model` as nested tables."""
    nested: dict[str, Any] = {}
    for key, value in flat.items():
        owner = owner_of(model, key) or key
        *tables, last = owner.split(".") + ([key[len(owner) + 1 :]] if owner != key else [])
        table = nested
        for name in tables:
            if not isinstance(table.get(name), dict):
                table[name] = {}
            table = table[name]
        table[last] = value
    return nested


def given_keys(section: Section) -> dict[str, Any]:
    """The dotted keys that were set, with values that can be validated again."""
    given: dict[str, Any] = {}
    for name, written in section.model_dump(exclude_unset=True).items():
        value = getattr(section, name)
        if isinstance(value, Section):
            given[name] = given_keys(value)
        elif isinstance(value, float) and isinstance(written, str):
            # A time of day: its usual written form drops seconds and turns 24:00 into 00:00.
            seconds = round(value * 60)
            given[name] = f"{seconds // 3600}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
        else:
            given[name] = value
    return flatten(given)
