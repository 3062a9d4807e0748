"""The two things that a matrix can hold, their units, and the words that name them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from scenarios.arrays import Floats
from scenarios.errors import warn
from scenarios.settings.roads import RoadSettings
from scenarios.tables.cells import Cell, as_written, shown
from scenarios.tables.cells.numbers import UNITS
from scenarios.tables.columns.vocabulary import SIMPLIFIED

UNIT_NAMES = {"km": "km", "m": "metres", "mi": "miles", "ft": "feet"}
UNIT_NAMES |= {"min": "minutes", "s": "seconds", "h": "hours", "ms": "milliseconds"}

_CHINESE = "起点|起始|出发|始发|终点|目的|到达|距离|里程|直线|时间|时长|耗时|用时"
_CHINESE += "|公里|千米|英里|米|分钟|小时|秒"
_WORD = re.compile(rf"[A-Z]+(?![a-z])|[A-Z]?[a-zß-ÿ]+|{_CHINESE}")


def words_in(header: Cell) -> list[str]:
    """The words of a header in lower case, be it `Total_Km`, `travelTime` or `距离(米)`."""
    text = unicodedata.normalize("NFKC", as_written(header)[:200]).translate(SIMPLIFIED)
    return [word.lower() for word in _WORD.findall(text)]


class Unit(NamedTuple):
    """The unit in which a table is read."""

    name: str  # as in the settings
    scale: float  # km or minutes in one of it
    is_set: bool = False  # by the settings
    is_stated: bool = False  # by the table itself


@dataclass(frozen=True, eq=False)
class ArcMeasure:
    """Distance or time."""

    name: str
    dimension: str  # in `UNITS`
    unit_key: str  # under `roads`
    scales: Mapping[str, float]  # the first is the default
    words: frozenset[str]

    def unit_in(self, header: Cell) -> str | None:
        """The unit that a header or a title names, by its name in the settings."""
        known = {**UNITS[self.dimension], **self.scales}
        name_of = {scale: name for name, scale in self.scales.items()}
        # The s of "Carrier's times" is no unit.
        words = words_in(re.sub(r"['’]s\b", "", as_written(header)))
        return next((name_of.get(known[word]) for word in words[::-1] if word in known), None)

    def unit(self, roads: RoadSettings, stated: str | None, place: str) -> Unit:
        """The unit of the settings, or else the one that the table states, or else the default."""
        chosen = getattr(roads, self.unit_key)
        if chosen and stated and chosen != stated:
            warn(
                f"{place} says that its {self.name}s are in {stated}, but they are read as "
                f'roads.{self.unit_key} = "{chosen}" says. Remove that key if the file is right.'
            )
        name = chosen or stated or next(iter(self.scales))
        return Unit(name, self.scales[name], bool(chosen), name == stated)


DISTANCE = ArcMeasure(
    "distance",
    "distance",
    "matrix_unit",
    {"km": 1, "m": 0.001, "mi": 1.609344, "ft": 0.0003048},
    frozenset({"distance", "distances", "dist", "length", "mileage", "distancia", "distanz"})
    | {"entfernung", "距离", "里程"},
)
TIME = ArcMeasure(
    "time",
    "duration",
    "time_unit",
    {"min": 1, "s": 1 / 60, "h": 60, "ms": 1 / 60_000},
    frozenset({"time", "times", "duration", "durations", "dur", "traveltime", "drivetime"})
    | {"tiempo", "durée", "dauer", "fahrzeit", "时间", "时长", "耗时", "用时"},
)


def measure_in(header: Cell) -> ArcMeasure | None:
    """What a header or a title speaks of: by its words, or else by its unit."""
    words = set(words_in(header))
    named = [measure for measure in (DISTANCE, TIME) if words & measure.words]
    if len(named) != 1:
        named = [measure for measure in (DISTANCE, TIME) if measure.unit_in(header)]
    return named[0] if len(named) == 1 else None


def warn_of_headings(
    headings: Iterable[Cell], measure: ArcMeasure, roads: RoadSettings, place: str
) -> None:
    """Warn of a header or a title by which the numbers may not be what they are read as."""
    headings = list(headings)
    has_unit = getattr(roads, measure.unit_key) or any(map(measure.unit_in, headings))
    for heading in headings:
        words = " ".join(words_in(heading))
        if re.search(r"\bround ?trip|\bout and back|\bboth ways", words) or "往返" in str(heading):
            warn(
                f"{place}: {shown(heading)} speaks of round trips, but each number is read as one "
                "way. Halve them if they are not, and take those words out."
            )
        if measure is DISTANCE and not has_unit and "mileage" in words:
            warn(f'{place}: {shown(heading)} is read as km. Set roads.matrix_unit to "mi" or "km".')


@dataclass(frozen=True, eq=False)
class Entries:
    """One measure from each site (row) to each other (column), in the table's own unit."""

    measure: ArcMeasure
    values: Floats  # NaN where the table says nothing, and infinite where there is no road
    unit: Unit
    place: str  # the file and its sheet
    form: str  # what kind of table it is, for notes

    @property
    def converted(self) -> Floats:
        """The values in km or minutes."""
        scale = self.unit.scale
        # Dividing by 1,000 gives the very number that a table in km holds; times 0.001 does not.
        return self.values * scale if scale >= 1 else self.values / round(1 / scale, 9)
