"""Which of the user's headers is which of our columns, and in what unit."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import NamedTuple

from scenarios.tables.cells import Cell, plain
from scenarios.tables.cells.numbers import CONVERTED, UNITS
from scenarios.tables.columns.vocabulary import AMOUNT_HEADERS, FOREIGN_CLUES, SIMPLIFIED, Field
from scenarios.tables.columns.words import (
    LONGEST_HEADER,
    key_of,
    says,
    taken_apart,
    words_of,
)

_BRACKETED = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]")
_DATUM_WORDS = {
    "wgs84": r"wgs[-_ ]?84",
    "gcj02": r"gcj[-_ ]?(?:02)?|高德|腾讯|火星|\bamap",
    "bd09": r"bd[-_ ]?09(?:ll)?|百度|baidu",
}
_ANY_DATUM = re.compile("|".join(_DATUM_WORDS.values()), re.IGNORECASE)
_DAILY = re.compile(r"^(?:daily[ _]|每[日天]|日均?(?![期均]))|(?:[ _]per[ _]|/)day\b")
_RATE = re.compile(
    r"(k?wh)[ _]?(?:/|per|_)[ _]?((?:100[ _]?)?(?:km|mi(?:les?)?))\b|"
    r"(?<![a-z])(km|mi(?:les?)?)[ _]?(?:/|per)[ _]?(kwh)"
)
# A `_c` or a `_k` at the end of other headers is no temperature.
_ANY_UNIT = frozenset(unit for units in UNITS.values() for unit in units) - {"c", "f", "k"}
_COUNTS = ("", "count", "boxes")  # dimensions whose units convert nothing
_FILLERS = frozenset(["of", "the", "de", "du", "di", "hh", "mm", "ss"])
_FILLERS |= {"properties", "attributes", "fields"}


class Evidence(IntEnum):
    """Why a header is taken for one of our columns, the surest reason first."""

    CHOSEN = 0  # the settings name it
    OURS = 1  # our own name for the column
    LISTED = 2
    REWORDED = 3  # from here on, the cells must bear it out
    VAGUE = 4
    CLUE = 5


class Match(NamedTuple):
    """A reading of a header; matches sort with the surest first."""

    evidence: Evidence
    rank: int
    name: str
    unit: str = ""

    @property
    def is_sure(self) -> bool:
        return self.evidence <= Evidence.OURS

    @property
    def is_inferred(self) -> bool:
        return self.evidence >= Evidence.REWORDED


class _Wording(NamedTuple):
    """A known header as a set of words. `weight_kg` is {weight}, and needs a unit beside it."""

    words: frozenset[str]
    needs_unit: bool
    match: Match


def datum_in(header: str) -> str | None:
    """The datum that a header names, as in `lng_gcj02`."""
    text = plain(header).translate(SIMPLIFIED)
    return next((datum for datum, words in _DATUM_WORDS.items() if re.search(words, text)), None)


def unit_in(header: Cell, dimension: str) -> str:
    """The unit of `dimension` that a header or a title names, if any."""
    return next((unit for _, unit in _stems(header) if unit in UNITS[dimension]), "")


def is_unit(cell: Cell) -> bool:
    """Whether a cell holds a unit alone, as in a row under the headers."""
    return plain(cell).strip("()[] ") in _ANY_UNIT | {"k", "°", "deg", "hh:mm", "度"}


def common_words(headers: Sequence[Cell]) -> frozenset[str]:
    """Words that most of a table's headers have, such as a system's prefix, and so say nothing."""
    worded = [set(words_of(header)) for header in headers if header != ""]
    counts = Counter(word for words in worded for word in words)
    most = max(3, 0.6 * len(worded))
    return frozenset(w for w, n in counts.items() if n >= most and not says(w, FOREIGN_CLUES))


def _stems(header: Cell) -> Iterator[tuple[str, str]]:
    """Ways to split a header into a name and a unit, the most literal first."""
    text = re.sub(r"(?<=[a-z]) ?#$", " no", plain(header)[:LONGEST_HEADER])
    if rate := _RATE.search(text):
        unit = re.sub("miles?", "mi", "/".join(map(key_of, filter(None, rate.groups()))))
        yield key_of(text.replace(rate[0], " ").strip("()[] ")) or "kwh", unit
        return
    yield key_of(text), ""
    text = _DAILY.sub("", _ANY_DATUM.sub("", text)).strip(" *:")
    notes = [note.strip() for note in _BRACKETED.findall(text)]
    stem = _BRACKETED.sub(" ", text).strip(" /")
    units = [re.sub(r"^(in |单位:?)\s*|\s*/\s*(day|d|天|日)$", "", note) for note in notes]
    unit = next((unit for unit in units if unit in _ANY_UNIT), next(iter(units), ""))
    if not stem and unit not in _ANY_UNIT:
        return
    if suffix := re.fullmatch(r"(.*?)(?:[ _]in)?(?:^|[\s_/,:-]+|(?<=[^ -~]))([a-z]+3?|%)", stem):
        if suffix[2] in _ANY_UNIT:
            yield key_of(suffix[1]), unit if unit in _ANY_UNIT else suffix[2]
    elif suffix := re.fullmatch(
        r"(.*?)[\s_/,:-]*(公斤|千克|吨|噸|分钟|分鐘|小时|米|/件|/箱)", stem
    ):
        yield key_of(suffix[1]), suffix[2].lstrip("/")
    yield key_of(stem), unit
    # A header in two languages, such as `纬度 Latitude`.
    halves = [re.sub(r"[^ -~]", "", stem), re.sub(r"[ -~]", "", stem)]
    if all(any(map(str.isalpha, half)) for half in halves):
        yield from ((key_of(half), unit) for half in halves)


@lru_cache(maxsize=10_000)
def _without_unit(words: tuple[str, ...], dimension: str) -> tuple[frozenset[str], str]:
    """The words but for a unit, and that unit. A single letter is one only at the end."""
    units = {} if dimension in _COUNTS else UNITS[dimension]
    found = (w for w in reversed(words) if w in units and (len(w) > 1 or w == words[-1]))
    unit = next(found, "")
    return frozenset(words) - {unit} - _FILLERS, unit


@dataclass(frozen=True)
class Schema:
    """The columns that one kind of table may have, and the user's say on them."""

    fields: Mapping[str, Field]
    prefix: str = ""  # of the settings, so that `{prefix}columns` and `{prefix}sheet` exist
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    kinds: Mapping[str, str] = field(default_factory=dict)
    asides: str = ""  # a pattern for headers that such tables often have, and that we do not need

    def ignores(self, header: Cell) -> bool:
        """Whether the user asked to leave this column unread."""
        return bool(self.ignore) and key_of(header) in map(key_of, self.ignore)

    def match(self, header: Cell, common: frozenset[str] = frozenset()) -> Match | None:
        """Our column that `header` stands for, by its words alone."""
        found = self.matches(header, common)
        return found[0] if found and found[0].evidence < Evidence.CLUE else None

    def matches(self, header: Cell, common: frozenset[str] = frozenset()) -> list[Match]:
        """The one column that `header` surely is, or else all that it may be, likeliest first."""
        if not isinstance(header, str) or not header or self.ignores(header):
            return []
        if chosen := self.chosen(header):
            return [chosen]
        if not header.strip("0123456789.,-:/ "):
            return []
        if says(header, self.asides):
            return [own] if (own := self._known.get(key_of(header))) else []
        listed = self._listed(header)
        if listed and not listed.is_inferred and not self._is_denied(header, listed):
            return [listed]
        found = (listed, *self._reworded(header, common), *self._hinted(header))
        return sorted(match for match in found if match and not self._is_denied(header, match))

    def _is_denied(self, header: str, match: Match) -> bool:
        """`Cases (returned)` are not delivered. A user's own quantity may have any name."""
        unless = self.fields[match.name].unless
        return says(header, unless) and not says(match.name, unless)

    def chosen(self, header: str) -> Match | None:
        """The column for which the settings name `header`."""
        for name, given in self.columns.items():
            if name in self.fields and key_of(given) == key_of(header):
                dimension = self.fields[name].dimension
                unit = unit_in(header, dimension) if dimension else ""
                if dimension in CONVERTED:  # `Used (%)` must not pass for kWh
                    noted = (note.strip() for note in _BRACKETED.findall(plain(header)))
                    unit = unit or next((note for note in noted if note in _ANY_UNIT), "")
                return Match(Evidence.CHOSEN, given != header, name, unit)
        return None

    @cached_property
    def _known(self) -> dict[str, Match]:
        known: dict[str, Match] = {}
        for header, match in self._all_headers():
            known.setdefault(key_of(header), match)
        for name, column in self.fields.items():
            if key_of(name) not in map(key_of, column.headers + column.vague):
                known[key_of(name)] = Match(Evidence.OURS, 0, name)
        return known

    def _all_headers(self) -> Iterator[tuple[str, Match]]:
        for name, column in self.fields.items():
            for rank, header in enumerate(column.headers):
                yield header, Match(Evidence.LISTED, rank, name)
            for rank, header in enumerate(column.vague):
                yield header, Match(Evidence.VAGUE, rank, name)

    def _listed(self, header: str) -> Match | None:
        for stem, unit in _stems(header):
            known = self._known.get(stem) or self._amount(stem, unit)
            if known and not self._is_foreign(unit, self.fields[known.name]):
                # In `重量 (weight)` the brackets hold a translation.
                translated = unit not in _ANY_UNIT and key_of(unit) in self._known
                return known._replace(unit="" if translated else unit)
        return None

    @staticmethod
    def _is_foreign(unit: str, column: Field) -> bool:
        """`store_kg` is no store, and `start_km` no time. A user's own quantity has any unit."""
        own = UNITS.get("boxes" if column.dimension == "count" else column.dimension, {})
        return unit in _ANY_UNIT and unit not in own and bool(column.headers)

    def _amount(self, stem: str, unit: str) -> Match | None:
        counted = "weight_kg" if unit in UNITS["mass"] else {"件": "hanging"}.get(unit)
        if unit in UNITS["boxes"] and unit not in UNITS["count"]:
            counted = "boxes"
        if stem in AMOUNT_HEADERS and counted in self.fields and counted:
            return Match(Evidence.LISTED, len(self._known), counted)
        return None

    @cached_property
    def _wordings(self) -> dict[str, list[_Wording]]:
        ours = [(n, Match(Evidence.LISTED, len(c.headers), n)) for n, c in self.fields.items()]
        wordings: dict[str, list[_Wording]] = {}
        for header, match in [*self._all_headers(), *ours]:
            column = self.fields[match.name]
            # The order of words is all that tells `lat_lon` from `lon_lat`.
            is_ordered = column.holds == "pair" and column.clue
            if not is_ordered and self._known[key_of(header)].name == match.name:
                words, unit = _without_unit(words_of(header), column.dimension)
                evidence = max(self._known[key_of(header)].evidence, Evidence.REWORDED)
                wording = _Wording(words, bool(unit), match._replace(evidence=evidence))
                wordings.setdefault(match.name, []).append(wording)
        return wordings

    @cached_property
    def _qualifiers(self) -> dict[str, frozenset[str]]:
        return {name: frozenset(column.qualifiers.split()) for name, column in self.fields.items()}

    @cached_property
    def _lexicon(self) -> frozenset[str]:
        known = (wording.words for own in self._wordings.values() for wording in own)
        long_units = (unit for unit in _ANY_UNIT if len(unit) > 1 or not unit.isascii())
        return _FILLERS.union(long_units, *known, *self._qualifiers.values())

    def _reworded(self, header: str, common: frozenset[str]) -> Iterator[Match]:
        written = words_of(_ANY_DATUM.sub(" ", header))
        rate = next(_stems(header))[1]
        if rate:
            written = (*words_of(_RATE.sub(" ", plain(header))), rate)
        words = tuple(part for joined in written for part in taken_apart(joined, self._lexicon))
        if any(len(word) > 1 and word not in common for word in set(words) - self._lexicon):
            return
        for name, wordings in self._wordings.items():
            column, spare = self.fields[name], self._qualifiers[name] | common
            own, unit = _without_unit(words, column.dimension)
            if column.sole and words[-1:] == ("number",):
                continue  # `Pallet no.` names a pallet, and `No. of pallets` counts them
            fitting = [
                wording.match._replace(unit=unit)
                for wording in wordings
                if wording.words <= own
                and own - wording.words <= spare
                and (unit or not wording.needs_unit)
            ]
            if fitting:
                yield min(fitting)

    def _hinted(self, header: str) -> Iterator[Match]:
        if not says(header, FOREIGN_CLUES):
            for name, column in self.fields.items():
                if says(header, column.clue):
                    yield Match(Evidence.CLUE, 0, name)
