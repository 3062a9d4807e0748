"""Which of the user's headers is which of our columns, and in what unit."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from scenarios.tables.cells import Cell, plain, word
from scenarios.tables.cells.numbers import UNITS
from scenarios.tables.columns.vocabulary import AMOUNT_HEADERS, SIMPLIFIED, Field

_BRACKETED = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]")
_DATUM_WORDS = {
    "wgs84": r"wgs[-_ ]?84",
    "gcj02": r"gcj[-_ ]?(?:02)?|高德|腾讯|火星|\bamap",
    "bd09": r"bd[-_ ]?09(?:ll)?|百度|baidu",
}
_ANY_DATUM = re.compile("|".join(_DATUM_WORDS.values()))
_DAILY = re.compile(r"^(?:daily[ _]|每[日天]|日均?(?![期均]))|(?:[ _]per[ _]|/)day\b")
_ANY_UNIT = frozenset(unit for units in UNITS.values() for unit in units)
_LONGEST_HEADER = 80
_CHOSEN, _OURS = -2, -1  # ranks ahead of every known header


class Match(NamedTuple):
    """A reading of a header; the lowest rank is the surest."""

    rank: int
    name: str
    unit: str = ""

    @property
    def is_chosen(self) -> bool:
        """Whether the user named this header in the settings."""
        return self.rank <= _CHOSEN

    @property
    def is_sure(self) -> bool:
        """Whether the header was chosen, or is our own name for the column."""
        return self.rank <= _OURS


def key_of(cell: Cell) -> str:
    """A header or a code as it is compared: no case, punctuation or traditional characters."""
    return word(cell).translate(SIMPLIFIED) or plain(cell)


def datum_in(header: str) -> str | None:
    """The datum that a header names, as in `lng_gcj02`."""
    text = plain(header).translate(SIMPLIFIED)
    return next((datum for datum, words in _DATUM_WORDS.items() if re.search(words, text)), None)


def unit_in(header: Cell, dimension: str) -> str:
    """The unit of `dimension` that a header or a title names, if any."""
    return next((unit for _, unit in _stems(header) if unit in UNITS[dimension]), "")


def is_unit(cell: Cell) -> bool:
    """Whether a cell holds a unit alone, as in a row under the headers."""
    return plain(cell).strip("()[] ") in _ANY_UNIT | {"°", "deg", "hh:mm", "度"}


def _stems(header: Cell) -> Iterator[tuple[str, str]]:
    """Ways to split a header into a name and a unit, the most literal first."""
    text = re.sub(r"(?<=[a-z]) ?#$", " no", plain(header)[:_LONGEST_HEADER])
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


@dataclass(frozen=True)
class Schema:
    """The columns that one kind of table may have, and the user's say on them."""

    fields: Mapping[str, Field]
    prefix: str = ""  # of the settings, so that `{prefix}columns` and `{prefix}sheet` exist
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()

    @cached_property
    def _known(self) -> dict[str, Match]:
        known: dict[str, Match] = {}
        for name, column in self.fields.items():
            for rank, header in enumerate(column.headers):
                known.setdefault(key_of(header), Match(rank, name))
        for name, column in self.fields.items():
            if key_of(name) not in map(key_of, column.headers):
                known[key_of(name)] = Match(_OURS, name)
        return known

    def ignores(self, header: Cell) -> bool:
        """Whether the user asked to leave this column unread."""
        return bool(self.ignore) and key_of(header) in map(key_of, self.ignore)

    def match(self, header: Cell) -> Match | None:
        """Our column that `header` stands for."""
        if not isinstance(header, str) or not header or self.ignores(header):
            return None
        if not self.columns and not header.strip("0123456789.,-"):
            return None
        for name, chosen in self.columns.items():
            if name in self.fields and key_of(chosen) == key_of(header):
                dimension = self.fields[name].dimension
                rank = _CHOSEN - (chosen == header)
                return Match(rank, name, unit_in(header, dimension) if dimension else "")
        for stem, unit in _stems(header):
            if known := self._known.get(stem) or self._amount(stem, unit):
                # In `重量 (weight)` the brackets hold a translation.
                translated = unit not in _ANY_UNIT and key_of(unit) in self._known
                return known._replace(unit="" if translated else unit)
        return None

    def _amount(self, stem: str, unit: str) -> Match | None:
        counted = "weight_kg" if unit in UNITS["mass"] else {"件": "hanging"}.get(unit)
        if unit in UNITS["boxes"] and unit not in UNITS["count"]:
            counted = "boxes"
        if stem in AMOUNT_HEADERS and counted in self.fields and counted:
            return Match(len(self._known), counted)
        return None
