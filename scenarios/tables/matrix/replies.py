"""The replies of OSRM's table service and of Valhalla's matrix service."""

import json
import math
from typing import Any

import numpy as np

from scenarios.arrays import Floats
from scenarios.errors import InputError, warn
from scenarios.settings.roads import RoadSettings
from scenarios.sites import Sites
from scenarios.tables.matrix.measures import DISTANCE, TIME, ArcMeasure, Entries
from scenarios.wording import counted

MOST_REPLY_MB = 300  # JSON is parsed whole, which takes several times its size in memory

_KEYS = {DISTANCE: "distances", TIME: "durations"}
_SHAPES = (
    "Save a reply of OSRM's table service or of Valhalla's matrix service as it came, or give a "
    "CSV with the columns from, to and distance. A road network goes in roads.file."
)


def read_reply(
    text: str, place: str, measures: list[ArcMeasure], roads: RoadSettings, sites: Sites
) -> tuple[list[Entries], list[Floats]]:
    """Those of `measures` that the reply holds, and each list of its (lon, lat) points."""
    reply = _parsed(text, place)
    tables, router, distance_unit = reply, "an OSRM", "m"
    if "sources_to_targets" in reply:
        tables, router, distance_unit = _valhalla_tables(reply, place), "a Valhalla", "km"
    if "units" in reply:
        distance_unit = DISTANCE.unit_in(str(reply["units"])) or distance_unit
    if tables.get(_KEYS[measures[0]]) is None:
        raise _lacking(tables, place, measures[0])
    if estimated := reply.get("fallback_speed_cells"):
        warn(
            f"{place}: OSRM found no road for {counted(len(estimated), 'pair')}, and gave straight "
            "lines instead. They are driven as listed; ask without fallback_speed to rule them out."
        )
    entries = []
    for measure in measures:
        if (rows := tables.get(_KEYS[measure])) is not None:
            values = _values(rows, f"{place}, {_KEYS[measure]}", roads, sites)
            unit = measure.unit(roads, distance_unit if measure is DISTANCE else "s", place)
            entries.append(Entries(measure, values, unit, place, f"{router} reply"))
    lists = (reply.get(key) for key in ("sources", "destinations", "targets"))
    return entries, [points for own in lists if len(points := _points(own)) == len(sites)]


def _parsed(text: str, place: str) -> dict[str, Any]:
    if len(text) > MOST_REPLY_MB * 1e6:
        raise InputError(
            f"{place} is larger than the limit of {MOST_REPLY_MB} MB for a router's reply. Give a "
            "CSV with the columns from, to, distance and time, or ask Valhalla with verbose off."
        )
    try:
        reply = json.loads(text, object_hook=_slimmed)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{place} is not valid JSON ({str(error)[:100]}). It may be cut short; save it again."
        ) from error
    if not isinstance(reply, dict):
        raise InputError(f"{place} is JSON, but no router's reply. {_SHAPES}")
    if str(reply.get("code", "Ok")).lower() != "ok" or "error" in reply:
        said = reply.get("message") or reply.get("error") or reply.get("code")
        raise InputError(
            f"{place} holds the router's error, {str(said)[:200]!r}, and no table. Mend the "
            "request and ask again."
        )
    return reply


def _slimmed(item: dict[str, Any]) -> Any:
    """One pair of a verbose Valhalla reply as a tuple, which takes far less memory."""
    if "distance" in item and "time" in item:
        return item["distance"], item["time"], item.get("from_index"), item.get("to_index")
    return item


def _valhalla_tables(reply: dict[str, Any], place: str) -> dict[str, Any]:
    rows = reply["sources_to_targets"]
    if isinstance(rows, dict):
        return rows
    try:
        pairs = [pair for row in rows for pair in (row if isinstance(row, list) else [row])]
        if all(pair[2] is not None for pair in pairs):
            pairs.sort(key=lambda pair: pair[2:])
        if isinstance(rows[0], list):
            width = len(rows[0])
        else:
            width = sum(pair[2] == pairs[0][2] for pair in pairs)
        rows = [pairs[first : first + width] for first in range(0, len(pairs), width)]
        return {
            key: [[p[at] for p in row] for row in rows] for at, key in enumerate(_KEYS.values())
        }
    except (TypeError, LookupError, ValueError) as error:
        raise InputError(
            f"{place}: its sources_to_targets do not each have a distance and a time. {_SHAPES}"
        ) from error


def _lacking(tables: dict[str, Any], place: str, measure: ArcMeasure) -> InputError:
    if not any(key in tables for key in _KEYS.values()):
        return InputError(f"{place} is JSON, but no router's reply. {_SHAPES}")
    remedy = "Ask OSRM with annotations=distance,duration"
    if measure is DISTANCE:
        remedy += ", or name it in roads.time_matrix beside a source of distances"
    return InputError(f"{place} holds no {_KEYS[measure]}. {remedy}.")


def _values(rows: Any, place: str, roads: RoadSettings, sites: Sites) -> Floats:
    try:
        values = np.array(rows, dtype=float)
    except (TypeError, ValueError, OverflowError):
        values = np.zeros(0)
    if values.ndim != 2:
        raise InputError(f"{place}: these are not rows of numbers, all of one length. {_SHAPES}")
    if values.shape != (len(sites), len(sites)):
        raise InputError(
            f"{place}: it leads from {counted(len(values), 'point')} to {values.shape[1]:,}, and "
            f"{sites.source} has {counted(len(sites), 'site')}. Ask for all sites to all sites, in "
            "the order of the sites table."
        )
    np.fill_diagonal(values, 0)
    for origin, target in np.argwhere((values < 0) & ~np.isin(values, roads.no_road or ()))[:1]:
        raise InputError(
            f"{place}, from site {sites.ids[origin]} to site {sites.ids[target]}: "
            f"{values[origin, target]:g} is negative. If it means that there is no road, set "
            f"roads.no_road = [{values[origin, target]:g}]."
        )
    return np.where(np.isnan(values), np.inf, values)


def _points(places: Any) -> Floats:
    if not isinstance(places, list):
        return np.zeros((0, 2))
    if len(places) == 1 and isinstance(places[0], list):  # older Valhalla wraps them once more
        places = places[0]
    return np.array([_point(place) for place in places]).reshape(-1, 2)


def _point(place: Any) -> tuple[float, float]:
    try:
        lon, lat = place["location"] if "location" in place else (place["lon"], place["lat"])
        return float(lon), float(lat)
    except (TypeError, LookupError, ValueError, OverflowError):
        return math.nan, math.nan
