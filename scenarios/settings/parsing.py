"""From a scenario file and changes to it, to validated settings."""

import datetime
import tomllib
import unicodedata
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import TypeAdapter, ValidationError

from scenarios.errors import InputError, nearest_word, warn
from scenarios.settings import Settings
from scenarios.settings.keys import flatten, given_keys, holds, key_types, nest, owner_of, parts_of
from scenarios.settings.messages import explain_invalid, explain_unknown, show_value
from scenarios.settings.presets import PRESET_KEYS, PROVENANCE_KEYS
from scenarios.settings.roads import ROAD_SOURCES
from scenarios.settings.section import File, Section
from scenarios.settings.toml_file import read_toml
from scenarios.settings.type_keys import TYPES, may_differ, split_type_key

_FORMAT = Settings.model_fields["format"].default
_ROAD_KEYS = tuple(f"roads.{source}" for source in ROAD_SOURCES)
# A change to one of these keys drops earlier values of the keys that would hide it.
_REPLACES = {
    "vehicle.kwh_per_km": ("vehicle.range_km", *PROVENANCE_KEYS),
    "vehicle.range_km": ("vehicle.kwh_per_km", *PROVENANCE_KEYS),
    "vehicle.base_kwh_per_km": ("vehicle.kwh_per_km", "vehicle.range_km"),
    "vehicle.preset": PRESET_KEYS,
    "traffic.by_hour": ("traffic.hours_by_weekday",),
    "stations.traffic.log": ("stations.traffic.replay",),
}
_DENIALS = ("false", "no", "off", "0", "f", "n")  # all that pydantic takes for false
_CHANGED = "Changed setting"

SectionT = TypeVar("SectionT", bound=Section)


def parse_value(text: str) -> Any:
    """A TOML value, or else the text as it is."""
    try:
        parsed = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        return text.strip()
    # TOML would cut `3#store.csv` short at the comment.
    commented = "#" in text and text.strip()[0] not in "\"'[{"
    return text.strip() if len(parsed) > 1 or commented else parsed["value"]


def parse_assignment(text: str) -> tuple[str, Any]:
    """The key and the value of `KEY=VALUE`."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip() or not value.strip():
        raise InputError(
            f"{show_value(text)} does not set a key. Write KEY=VALUE, as in policy.min_soc=0.1."
        )
    return key.strip(), parse_value(value)


def read_settings(path: Path | str, changes: Mapping[str, Any] | None = None) -> Settings:
    """The scenario file at `path`, with `changes` on top."""
    return _or_raise(*read_usable_settings(Path(path), changes or {}))


def read_usable_settings(path: Path, changes: Mapping[str, Any]) -> tuple[Settings, dict[str, str]]:
    """The settings without their faulty keys, and the problems, filed under those keys."""
    written = {"name": path.stem, **flatten(read_toml(path))}
    version = written.get("format")
    if isinstance(version, int) and version > _FORMAT:
        raise InputError(
            f"{path}: format = {version} is newer than this swapfleet reads (format {_FORMAT}). "
            "Upgrade swapfleet."
        )
    return _change_settings(written, changes, str(path), path.absolute().parent)


def override(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """`settings` with other values for dotted or nested keys; None leaves a key out."""
    return _or_raise(*_change_settings(given_keys(settings), changes, _CHANGED, Path.cwd()))


def override_section(section: SectionT, changes: Mapping[str, Any], place: str) -> SectionT:
    """`section` with one site's own values for its keys; `place` starts each message."""
    if not changes:
        return section
    values = _merge(given_keys(section), flatten(changes))
    return _or_raise(*_validate(type(section), values, lambda _: place, Path.cwd()))


def settings_of_type(settings: Settings, name: str) -> Settings:
    """`settings` as they hold for one of the named vehicle types."""
    return _or_raise(*_usable_type_settings(settings, name, lambda _: "Setting"))


def _usable_type_settings(
    settings: Settings, name: str, place_of: Callable[[str], str]
) -> tuple[Settings, dict[str, str]]:
    def place(key: str) -> str:
        return f"{place_of(f'{TYPES}.{name}.{key}')}, [{TYPES}.{name}]"

    own = settings.vehicle_types[name]
    problems = {
        key: f"{place(key)}: {key} = {show_value(value)} is the same for every truck. "
        f"Set it under [{key.partition('.')[0]}]."
        for key, value in own.items()
        if not may_differ(key) and owner_of(Settings, key)
    }
    usable = {key: value for key, value in own.items() if key not in problems}
    values = _merge(given_keys(settings), usable)
    resolved, faults = _validate(Settings, values, place, Path.cwd())
    return resolved, {f"{TYPES}.{name}.{key}": text for key, text in (problems | faults).items()}


def _or_raise(section: SectionT, problems: Mapping[str, str]) -> SectionT:
    if problems:
        raise InputError(*problems.values())
    return section


def _change_settings(
    written: Mapping[str, Any], changes: Mapping[str, Any], source: str, folder: Path
) -> tuple[Settings, dict[str, str]]:
    changed = {key: _from_working_folder(key, value) for key, value in flatten(changes).items()}
    values = _merge(written, changed)
    if chosen := _road_sources(changed):
        if len(chosen) > 1:
            warn(f"{' and '.join(chosen)} are all set; the last, {chosen[-1]}, holds.")
        values = {k: v for k, v in values.items() if k == chosen[-1] or k not in _ROAD_KEYS}

    def place_of(key: str) -> str:
        return _CHANGED if key in changed else source

    settings, problems = _validate(Settings, values, place_of, folder)
    for name in settings.vehicle_types:
        if faults := _usable_type_settings(settings, name, place_of)[1]:
            problems |= faults
            settings = settings.model_copy(update={TYPES: {**settings.vehicle_types, name: {}}})
    _warn_of_new_types(written, changed)
    _warn_of_hidden_changes(settings, changed)
    if len(sources := _road_sources(values)) > 1:
        both = " and ".join(f"{key} = {show_value(values[key])}" for key in sources)
        problems["roads"] = f"{source}: {both} each give the distances. Keep one of them."
    return settings, problems


def _warn_of_new_types(written: Mapping[str, Any], changed: Mapping[str, Any]) -> None:
    """A slip in a type's name would add a type, with no limit on its number."""

    def names(values: Mapping[str, Any]) -> set[str]:
        keys = (key.removeprefix(f"{TYPES}.") for key in values if key.startswith(f"{TYPES}."))
        return {split_type_key(key)[0] for key in keys}

    known = names(written)
    for name in sorted(names(changed) - known):
        if meant := nearest_word(name, known):
            warn(f"{_CHANGED}: {TYPES}.{name} adds a new type. Did you mean {TYPES}.{meant}?")


def _warn_of_hidden_changes(settings: Settings, changed: Mapping[str, Any]) -> None:
    """A new default changes nothing where every type has a value of its own."""
    types = settings.vehicle_types
    for key in changed if types else ():
        own_keys = [f"{TYPES}.{name}.{key}" for name, own in types.items() if key in own]
        if len(own_keys) == len(types) and not changed.keys() & own_keys:
            warn(
                f"{_CHANGED}: {key} changes nothing, as every vehicle type has its own. "
                f"Set {' or '.join(own_keys)}."
            )


def _road_sources(values: Mapping[str, Any]) -> list[str]:
    return [
        key
        for key, value in values.items()
        if key in _ROAD_KEYS and value is not None and not _turns_off(key, value)
    ]


def _turns_off(key: str, value: Any) -> bool:
    return value is False or (key == "roads.download" and str(value).lower() in _DENIALS)


def _from_working_folder(key: str, value: Any) -> Any:
    if not holds(key_types(Settings).get(key), Path) or not isinstance(value, str | Path):
        return value
    try:
        return TypeAdapter(File).validate_python(value)
    except (ValidationError, OSError):
        return value  # reported with the other problems


def _merge(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    unset = tuple(f"{key}." for key, value in changes.items() if value is None)
    replaced = {
        key.removesuffix(given) + other
        for key, value in changes.items()
        for given, others in _REPLACES.items()
        if key.endswith(given) and value is not None
        for other in others
    }
    kept = {k: v for k, v in values.items() if not k.startswith(unset) and k not in replaced}
    return {**kept, **changes}


def _validate(
    model: type[SectionT], values: Mapping[str, Any], place_of: Callable[[str], str], folder: Path
) -> tuple[SectionT, dict[str, str]]:
    """Validate, dropping faulty keys until the rest holds, so that no problem hides another."""
    types = key_types(model)
    usable, problems = {}, {}
    for key, value in values.items():
        if value is None and any(f"{known}.".startswith(f"{key}.") for known in types):
            continue
        if not (owner := owner_of(model, key)):
            problems[key] = f"{place_of(key)}: {explain_unknown(model, key, value)}"
        elif value is not None:
            usable[key] = _as_declared(value, types[owner])
    while True:
        try:
            return model.model_validate(nest(model, usable), context={"folder": folder}), problems
        except OSError as error:
            raise InputError(
                f"{place_of('')}: {show_value(error.filename)} cannot be a file's path "
                f"({error.strerror}). Correct it."
            ) from error
        except ValidationError as error:
            faults = [explain_invalid(model, fault) for fault in error.errors()]
        before = len(usable)
        for key, message in faults:
            faulty = [given for given in values if _overlap(given, key)]
            places = " and ".join(dict.fromkeys(map(place_of, faulty or [key])))
            problems[f"{key} {message}"] = f"{places}: {message}"
            usable = {given: value for given, value in usable.items() if given not in faulty}
        if len(usable) == before:
            return model(), problems


def _overlap(key: str, other: str) -> bool:
    return f"{key}.".startswith(f"{other}.") or f"{other}.".startswith(f"{key}.")


def _as_declared(value: Any, declared: Any) -> Any:
    """Take `"GCJ-02"` for the choice `gcj02`, and a bare `12` for text where text is wanted."""
    if isinstance(value, str):
        literals = (part for part in parts_of(declared) if get_origin(part) is Literal)
        choices = (choice for literal in literals for choice in get_args(literal))
        return next((choice for choice in choices if _letters(choice) == _letters(value)), value)
    wants_text = declared in (str, str | None, dict[str, str]) or holds(declared, Path)
    return str(value) if wants_text and type(value) in (int, datetime.date) else value


def _letters(choice: object) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", str(choice)).lower()))
