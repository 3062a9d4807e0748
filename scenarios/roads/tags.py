"""What OpenStreetMap's tags mean to a truck."""

import math
import re
from collections.abc import Mapping
from statistics import harmonic_mean
from typing import Any, NamedTuple

from scenarios.roads.network import NOWHERE, PARTLY, WHOLLY

# From the most important to the least. Only a graph that is used as it is can hold footways.
ROAD_CLASSES = (
    *("motorway", "trunk", "link", "primary", "secondary", "tertiary", "unclassified"),
    *("residential", "living_street", "service", "other", "footway"),
)
FIRST_URBAN_CLASS = ROAD_CLASSES.index("primary")
FOOTWAY = ROAD_CLASSES.index("footway")

_PUBLIC_ROADS = {
    **{name: name for name in ("motorway", "trunk", "primary", "secondary", "tertiary")},
    **{name: name for name in ("unclassified", "residential", "living_street")},
    **{f"{name}_link": name for name in ("primary", "secondary", "tertiary")},
    "motorway_link": "link",
    "trunk_link": "link",
    "road": "other",
}
PUBLIC_HIGHWAYS = tuple(_PUBLIC_ROADS)
_FOOTWAYS = ("footway", "path", "steps", "cycleway", "pedestrian", "bridleway", "corridor")
_CLASS_OF = {**_PUBLIC_ROADS, "service": "service", **dict.fromkeys(_FOOTWAYS, "footway")}

_ACCESS_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")  # most specific first
_CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "military", "bus", "psv"}
_NEGATIVE = {"no", "false", "0"}
_SPEED = re.compile(r"(\d{1,3}(?:\.\d+)?) *(mph|km/h|kmh|kph)?")
_KMH_PER_MPH = 1.609344
_LEAST_LIMIT_KMH = 5

Tags = Mapping[str, Any]


class Road(NamedTuple):
    """The fields of `RoadNetwork` that come from an edge's tags."""

    road_class: int
    limit_kmh: float
    expressway: bool
    off_ground: int


def describe(tags: Tags) -> Road:
    """Read the tags of a way, or of a simplified edge, where each may be a list."""
    highways = _values(tags, "highway") or ["road"]
    off_ground = NOWHERE
    if (set(_values(tags, "bridge")) | set(_values(tags, "tunnel"))) - _NEGATIVE:
        off_ground = PARTLY if len(_values(tags, "osmid")) > 1 else WHOLLY
    # Elevated city expressways are mapped as trunk roads, and so are village high streets.
    fenced = ("motorway", "trunk") if off_ground else ("motorway",)
    return Road(
        road_class=max(ROAD_CLASSES.index(_CLASS_OF.get(name, "other")) for name in highways),
        limit_kmh=_limit_kmh(tags),
        expressway=all(name.startswith(fenced) for name in highways)
        or "yes" in _values(tags, "motorroad"),
        off_ground=off_ground,
    )


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a truck may drive a way in the order of its nodes, and against it."""
    highway = _first(tags, "highway")
    if highway not in _PUBLIC_ROADS or _first(tags, "area") == "yes" or _is_closed(tags):
        return False, False
    oneway = _first(tags, "oneway:hgv") or _first(tags, "oneway")
    if oneway == "reversible":  # changes direction by the hour, so cannot be relied on
        return False, False
    if oneway in ("-1", "reverse"):
        return False, True
    implied = highway == "motorway" or _first(tags, "junction") in ("roundabout", "circular")
    return True, not (oneway in ("yes", "true", "1") or (implied and oneway not in _NEGATIVE))


def _is_closed(tags: Tags) -> bool:
    for key in _ACCESS_KEYS:
        if allowed := _values(tags, key):
            return _CLOSED.issuperset(allowed)
    return False


def _limit_kmh(tags: Tags) -> float:
    posted = _values(tags, "maxspeed:hgv") or _values(tags, "maxspeed")
    speeds_kmh = [
        float(match[1]) * (_KMH_PER_MPH if match[2] == "mph" else 1)
        for match in map(_SPEED.fullmatch, posted)
        if match and float(match[1]) >= _LEAST_LIMIT_KMH
    ]
    return harmonic_mean(speeds_kmh) if speeds_kmh else math.nan


def _first(tags: Tags, key: str) -> str:
    return next(iter(_values(tags, key)), "")


def _values(tags: Tags, key: str) -> list[str]:
    """A tag's values, whether they come as one, as `a;b`, as a list or as a list's text."""
    if (value := tags.get(key)) is None:
        return []
    parts = (part.strip("[]{}()'\" ") for part in re.split("[,;|]", str(value).lower()))
    return [part for part in parts if part not in ("", "nan", "<na>")]
