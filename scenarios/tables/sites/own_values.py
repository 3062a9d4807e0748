"""A site's own values for the keys of its kind, from its row or from `[at_site]`."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from scenarios.errors import nearest_word, warn
from scenarios.settings import Settings
from scenarios.settings.keys import holds, key_types
from scenarios.settings.parsing import override_section, parse_value
from scenarios.settings.section import Section
from scenarios.settings.stations import FastChargerSettings, StationSettings
from scenarios.settings.world import DepotSettings
from scenarios.sites import Kind, Sites
from scenarios.tables.cells import Cell, as_written, is_blank, plain, shown
from scenarios.tables.columns.figures import number_reader
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.unread import Doubt
from scenarios.tables.columns.vocabulary import OWN_VALUE_HEADERS, TERM_FIELDS, Field
from scenarios.tables.files.reading import Reading

OWN_VALUE_DOUBT = Doubt(
    "a value of stations, chargers or depots",
    "Name it in {prefix}columns by its key, as in {prefix}columns.packs or .plug_kw = {header}",
    clue=r"\b(lanes?|bays?|packs?|batter\w+|chargers?|plugs?|connectors?|power|kw)\b|电池|功率|工位",
)

_SECTIONS: dict[Kind, tuple[str, type[Section]]] = {
    "station": ("stations", StationSettings),
    "charger": ("fast_chargers", FastChargerSettings),
    "depot": ("depot", DepotSettings),
}
_DIMENSIONS = {"_min": "duration", "_kw": "power", "soc": "share", "efficiency": "share"}
# At a charging site, these columns of a station mean its plugs.
_AT_CHARGERS = {"plugs": "chargers", "plug_kw": "charger_kw"}
_DENIALS = ("0", "no", "false", "否")
_ANSWERS = {"是": True, **dict.fromkeys(_DENIALS, False)}


def _keys(kind: Kind) -> dict[str, Any]:
    types = key_types(_SECTIONS[kind][1])
    return {key: declared for key, declared in types.items() if key not in TERM_FIELDS}


@cache
def own_value_fields() -> Mapping[str, Field]:
    """A column for each key, and one under its section's name for a kind of site alone."""
    keys = {key: declared for kind in _SECTIONS for key, declared in _keys(kind).items()}
    last_names = Counter(key.rpartition(".")[2] for key in keys)
    fields = {}
    for key, declared in keys.items():
        last = key.rpartition(".")[2]
        dimension = next((kind for end, kind in _DIMENSIONS.items() if key.endswith(end)), "count")
        short = [last] * (last != key and "_" in last)
        short += [last.rpartition("_")[0]] * (dimension == "duration")
        headers = (*short * (last_names[last] == 1), *OWN_VALUE_HEADERS.get(key, ()))
        is_number = holds(declared, float) or holds(declared, int)
        qualifiers = "station swap number count total" * is_number
        fields[key] = Field(headers, dimension, holds="number", qualifiers=qualifiers)
    for kind, (section, _) in _SECTIONS.items():
        fields |= {f"{section}.{key}": fields[key]._replace(headers=()) for key in _keys(kind)}
    return fields


def read_own_values(table: Table, kinds: Sequence[Kind], folder: Path) -> list[dict[str, Any]]:
    """For each row, the keys that it sets; paths are relative to `folder`."""
    values: list[dict[str, Any]] = [{} for _ in kinds]
    takers: dict[str, list[Kind]] = {}
    for kind, (section, _) in _SECTIONS.items():
        is_own = [own == kind for own in kinds]
        for key, declared in _keys(kind).items():
            alias = _AT_CHARGERS.get(key, "") if kind == "charger" else ""
            for name in filter(table.__contains__, (alias, key, f"{section}.{key}")):
                takers.setdefault(name, []).append(kind)
                read = table.read(name, _reader(table, name, declared, folder), only=is_own)
                for row, value in enumerate(read):
                    if value is not None:
                        values[row][key] = value
    for name, own_kinds in takers.items():
        _warn_of_others(table, name, own_kinds, kinds)
    return values


def _warn_of_others(table: Table, name: str, takers: list[Kind], kinds: Sequence[Kind]) -> None:
    for row, cell in enumerate(table.cells(name)):
        if kinds[row] not in takers and not is_blank(cell) and plain(cell) not in _DENIALS:
            warn(
                f"{table.at(row)}: {table.columns[name].header} = {shown(cell)} is not read, since "
                f"{name} is a value of {'s and '.join(takers)}s and this is a {kinds[row]}."
            )
            return


def _reader(table: Table, name: str, declared: Any, folder: Path) -> Callable[[Cell], Any]:
    if holds(declared, Path):
        return lambda cell: folder / as_written(cell).replace("\\", "/")
    if holds(declared, tuple):
        return lambda cell: parse_value(as_written(cell))
    if holds(declared, bool):
        return lambda cell: _ANSWERS.get(plain(cell), cell)
    if not holds(declared, float) and not holds(declared, int):
        return as_written
    number = number_reader(table, name)
    return lambda cell: int(value) if (value := number(cell)).is_integer() else value


def with_settings_at_sites(settings: Settings, sites: Sites, reading: Reading) -> Sites:
    """`sites`, with `[at_site]` over their rows' values, and all of those values checked."""
    values = {site_id: dict(own) for site_id, own in sites.own_values.items()}
    terms = list(sites.terms)
    places = dict.fromkeys(values, sites.source)
    for site_id, key, value in _at_sites(settings, sites, reading):
        values.setdefault(site_id, {})[key] = value
        places[site_id] = f"{sites.source} with at_site"
        if key in ("open", "close"):
            terms[sites.index[site_id]] = terms[sites.index[site_id]]._replace(hours=())
    for site_id, own in list(values.items()):
        section = getattr(settings, _SECTIONS[sites.kinds[sites.index[site_id]]][0])
        del values[site_id]  # faulty values, once reported, must not be met again
        with reading.going_on():
            override_section(section, own, f"{places[site_id]}, site {site_id}")
            values[site_id] = own
    return replace(sites, own_values=values, terms=tuple(terms))


def _at_sites(settings: Settings, sites: Sites, reading: Reading) -> Iterator[tuple[str, str, Any]]:
    ids = [site_id for site_id, kind in zip(sites.ids, sites.kinds, strict=True) if kind != "store"]
    for dotted, value in settings.at_site.items():
        # Ids may hold dots too.
        site_id = max((each for each in ids if dotted.startswith(f"{each}.")), key=len, default="")
        named = dotted.partition(".")[0]
        if site_id:
            yield site_id, dotted[len(site_id) + 1 :], value
        elif not reading.is_left_out(named):
            nearest = nearest_word(named, ids)
            reading.problems.append(
                f"at_site.{dotted} names no key of a station, charger or depot in {sites.source}. "
                + (f"Did you mean {shown(nearest)}?" if nearest else "Correct it, or remove it.")
            )
