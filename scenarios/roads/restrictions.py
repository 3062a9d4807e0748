"""Who may drive one direction of an OpenStreetMap way, and how fast."""

import math
import re
from collections.abc import Iterator, Mapping
from statistics import harmonic_mean
from typing import Any, NamedTuple

from scenarios.roads.network import CLOSED, LOCAL, OPEN

MODES = ("goods", "hgv")  # OpenStreetMap's names for the weight classes, the light one first
WALKING_KMH = 7  # illustrative: the law gives no number

_WIDER_MODES = ("motorcar", "motor_vehicle", "vehicle")  # most specific first
_CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "military", "bus", "psv"}
_LOCAL = {"destination", "customers"}
_AFFIRMATIVE, NEGATIVE = {"yes", "true", "1"}, {"no", "false", "0"}
_EXCEPT_FOR_ACCESS = re.compile(r"none *@ *\(? *(destination|delivery)")

_SPEED = re.compile(r"(\d{1,3}(?:\.\d+)?) *(mph|km/h|kmh|kph|knots)?")
_ZONE = re.compile(r"([a-z]{2})(?:-\w+)?:zone:?(\d{1,3})")
_KMH_PER = {"mph": 1.609344, "knots": 1.852}
_LEAST_LIMIT_KMH = 5
_AMOUNT = re.compile(r"(\d{1,6}(?:\.\d+)?) *([a-z]*)")
_FEET_AND_INCHES = re.compile(r"""(\d{1,2}) *(?:'|ft) *(?:(\d{1,2}) *(?:"|''|in)?)?""")
_KG_PER = {"": 1000, "t": 1000, "kg": 1, "st": 907.18474, "lt": 1016.0469, "lbs": 0.45359237}
_METRES_PER = {"": 1, "m": 1, "cm": 0.01, "ft": 0.3048}

Tags = Mapping[str, Any]


class Restrictions(NamedTuple):
    """The fields of `RoadNetwork` that differ by direction. Pairs follow `MODES`."""

    access: tuple[int, ...]
    limit_kmh: tuple[float, ...]
    max_kg: tuple[float, ...]
    max_local_kg: tuple[float, ...]
    max_height_m: float


def restrictions(tags: Tags, direction: str) -> Restrictions:
    """What a way's tags say of driving it `forward` or `backward`."""
    max_kg = [_max_kg(tags, mode, direction) for mode in MODES]
    heights = _of_direction(tags, direction, "maxheight", "maxheight:physical")
    return Restrictions(
        access=tuple(_access(tags, mode, direction) for mode in MODES),
        limit_kmh=limits_kmh(tags, direction),
        max_kg=tuple(through_kg for through_kg, _ in max_kg),
        max_local_kg=tuple(local_kg for _, local_kg in max_kg),
        max_height_m=min((_metres(text) for _, text in heights), default=math.inf),
    )


def unrestricted(tags: Tags, direction: str) -> Restrictions:
    """The speed limits alone, for a graph that is used as it is."""
    no_limit = (math.inf, math.inf)
    return Restrictions((OPEN, OPEN), limits_kmh(tags, direction), no_limit, no_limit, math.inf)


def values(tags: Tags, key: str) -> list[str]:
    """A tag's values, whether they come as one, as `a;b`, as a list or as a list's text."""
    if (value := tags.get(key)) is None:
        return []
    parts = (part.strip("[]{}()'\" ") for part in re.split("[,;|]", str(value).lower()))
    return [part for part in parts if part not in ("", "nan", "<na>")]


def first(tags: Tags, key: str) -> str:
    """A tag's first value, or an empty text."""
    return next(iter(values(tags, key)), "")


def _access(tags: Tags, mode: str, direction: str) -> int:
    if _is_against_traffic(tags, mode, direction):
        return CLOSED
    for key in (mode, *_WIDER_MODES, "access"):
        if allowed := values(tags, f"{key}:{direction}") or values(tags, key):
            if _CLOSED.issuperset(allowed):
                return CLOSED
            return LOCAL if (_CLOSED | _LOCAL).issuperset(allowed) else OPEN
    return OPEN


def _is_against_traffic(tags: Tags, mode: str, direction: str) -> bool:
    keys = [*(f"oneway:{key}" for key in (mode, *_WIDER_MODES)), "oneway"]
    oneway = next((first(tags, key) for key in keys if key in tags), "")
    if oneway == "reversible":  # changes direction by the hour, so cannot be relied on
        return True
    if oneway in ("-1", "reverse"):
        return direction == "forward"
    implied = first(tags, "highway") == "motorway"
    implied |= first(tags, "junction") in ("roundabout", "circular")
    return direction == "backward" and (
        oneway in _AFFIRMATIVE or (implied and oneway not in NEGATIVE)
    )


def limits_kmh(tags: Tags, direction: str) -> tuple[float, ...]:
    """The speed limit for each of `MODES`: the lower of its own and everyone's; NaN for none."""
    general = _limit_kmh(tags, "maxspeed", direction)
    own = (_limit_kmh(tags, f"maxspeed:{mode}", direction) for mode in MODES)
    return tuple(min(filter(None, (kmh, general)), default=math.nan) for kmh in own)


def _limit_kmh(tags: Tags, key: str, direction: str) -> float | None:
    for name in (f"{key}:{direction}", key):
        if speeds_kmh := [kmh for kmh in map(_kmh, values(tags, name)) if kmh >= _LEAST_LIMIT_KMH]:
            return harmonic_mean(speeds_kmh)  # a simplified edge has those of all its ways
    return None


def _kmh(text: str) -> float:
    if speed := _SPEED.fullmatch(text):
        return float(speed[1]) * _KMH_PER.get(speed[2], 1)
    if zone := _ZONE.fullmatch(text):
        return float(zone[2]) * (_KMH_PER["mph"] if zone[1] in ("gb", "uk", "us") else 1)
    return WALKING_KMH if text.rpartition(":")[2] == "walk" else 0


def _max_kg(tags: Tags, mode: str, direction: str) -> tuple[float, float]:
    """The heaviest truck that may pass through, and the heaviest that may call there."""
    through_kg = local_kg = math.inf
    for limit in ("maxweight", "maxweightrating"):
        own = next(_of_direction(tags, direction, f"{limit}:{mode}", limit), None)
        if own:
            key, text = own
            kg = _amount(text, _KG_PER)
            through_kg = min(through_kg, kg)
            if not _EXCEPT_FOR_ACCESS.search(str(tags.get(f"{key}:conditional", ""))):
                local_kg = min(local_kg, kg)
    return through_kg, local_kg


def _of_direction(tags: Tags, direction: str, *keys: str) -> Iterator[tuple[str, str]]:
    for key in keys:
        if text := tags.get(f"{key}:{direction}") or tags.get(key):
            yield key, str(text).strip().lower()


def _amount(text: str, units: Mapping[str, float]) -> float:
    """A number with one of `units`; infinite for `none`, `default` and all else."""
    text = re.sub(r",(?=\d{3}\b)", "", text).replace(",", ".")
    amounts = (_AMOUNT.fullmatch(part.strip()) for part in text.split(";"))
    known = [float(found[1]) * units[found[2]] for found in amounts if found and found[2] in units]
    return min(filter(None, known), default=math.inf)


def _metres(text: str) -> float:
    if imperial := _FEET_AND_INCHES.fullmatch(text):
        return (int(imperial[1]) + int(imperial[2] or 0) / 12) * _METRES_PER["ft"]
    return _amount(text, _METRES_PER)
