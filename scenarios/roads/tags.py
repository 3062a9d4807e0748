"""What OpenStreetMap's tags mean to a truck."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from scenarios.roads.network import CLOSED, NOWHERE, PARTLY, WHOLLY
from scenarios.roads.restrictions import (
    NEGATIVE,
    Restrictions,
    Tags,
    first,
    restrictions,
    values,
)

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
_READ_KEYS: tuple[str, ...] = ("highway", "area", "bridge", "tunnel", "junction", "oneway", "max")
_READ_KEYS += ("access", "vehicle", "motor", "goods", "hgv")


class Road(NamedTuple):
    """The fields of `RoadNetwork` that are the same in both directions of a way."""

    road_class: int
    expressway: bool
    off_ground: int


Edge = tuple[Road, Restrictions]


def describe(tags: Tags) -> Road:
    """Read the tags of a way, or of a simplified edge, where each may be a list."""
    highways = values(tags, "highway") or ["road"]
    off_ground = NOWHERE
    if (set(values(tags, "bridge")) | set(values(tags, "tunnel"))) - NEGATIVE:
        off_ground = PARTLY if len(values(tags, "osmid")) > 1 else WHOLLY
    # Elevated city expressways are mapped as trunk roads, and so are village high streets.
    fenced = ("motorway", "trunk") if off_ground else ("motorway",)
    return Road(
        road_class=max(ROAD_CLASSES.index(_CLASS_OF.get(name, "other")) for name in highways),
        expressway=all(name.startswith(fenced) for name in highways)
        or "yes" in values(tags, "motorroad"),
        off_ground=off_ground,
    )


def directions(tags: Tags) -> tuple[Edge | None, ...]:
    """A way in the order of its nodes, and against it; None where no truck may drive."""
    # Most ways differ in their names alone.
    return _directions(tuple((key, str(tags[key])) for key in tags if key.startswith(_READ_KEYS)))


@lru_cache(maxsize=10_000)
def _directions(items: tuple[tuple[str, str], ...]) -> tuple[Edge | None, ...]:
    tags = dict(items)
    if first(tags, "highway") not in _PUBLIC_ROADS or first(tags, "area") == "yes":
        return None, None
    rules = (restrictions(tags, direction) for direction in ("forward", "backward"))
    return tuple(None if min(own.access) == CLOSED else (describe(tags), own) for own in rules)


def edge_fields(edges: Sequence[Edge]) -> dict[str, Any]:
    """The arrays of `RoadNetwork` that come from tags."""
    columns = zip(*((*road, *rules) for road, rules in edges), strict=True)
    return dict(zip(Road._fields + Restrictions._fields, map(np.array, columns), strict=True))
