"""A plan for maps and for drivers."""

from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from planner.checking.given import check_sites
from planner.model.plan import Plan, Route, Visit
from scenarios import examples
from scenarios.arrays import Floats
from scenarios.clock import format_clock
from scenarios.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

OPENSTREETMAP_CREDIT = "© OpenStreetMap contributors, ODbL 1.0"

_DEGREE_DIGITS = 6  # about 10 cm
_STOP_COLUMNS = ["route", "order", "site", "kind", "name", "arrive", "start", "depart", "km", "soc"]


def driver_stops(plan: Plan, scenario: Scenario) -> "pd.DataFrame":
    """A row for each stop, with clock times, the charge on arrival and what to unload.

    Saved as CSV, it can be edited and read back as a plan.

    Args:
        plan: The plan to list.
        scenario: The scenario that it was made for.

    Returns:
        A DataFrame with `route`, `order`, `site`, `kind`, `name`, the clock times `arrive`,
        `start` and `depart`, `km`, `soc`, `unload_NAME` for each load limit, `lat` and `lon`.

    Raises:
        InputError: The plan is malformed, or names a site that the scenario lacks.
    """
    import pandas as pd

    check_sites(plan, scenario)
    rows = [
        _stop(scenario, number, order, visit)
        for number, route in enumerate(plan.routes, 1)
        for order, visit in enumerate(route.visits)
    ]
    return pd.DataFrame(rows, columns=[*_STOP_COLUMNS, *_unload_columns(scenario), "lat", "lon"])


def routes_geojson(plan: Plan, scenario: Scenario) -> dict[str, Any]:
    """A FeatureCollection in WGS-84: a line for each route, and a point for each stop.

    Lines follow the roads where the scenario has any. Unserved stores are points with a reason.

    Args:
        plan: The plan to draw.
        scenario: The scenario that it was made for.

    Returns:
        The GeoJSON document, ready for `json.dump`.

    Raises:
        InputError: The plan is malformed, or names a site that the scenario lacks.
    """
    check_sites(plan, scenario)
    arcs = [
        list(pairwise(scenario.sites.index[stop] for stop in route.stops)) for route in plan.routes
    ]
    paths = iter(scenario.paths([arc for own in arcs for arc in own]) if arcs else ())
    features = [
        _route_line(number, route, [next(paths) for _ in own])
        for number, (route, own) in enumerate(zip(plan.routes, arcs, strict=True), 1)
    ]
    for number, route in enumerate(plan.routes, 1):
        stops = (_stop(scenario, number, *visit) for visit in enumerate(route.visits))
        features += map(_point, stops)
    known = [item for item in plan.unserved.items() if item[0] in scenario.sites.index]
    features += (_unserved_point(scenario, *left_out) for left_out in known)
    credit = {"attribution": OPENSTREETMAP_CREDIT} if _uses_openstreetmap(scenario) else {}
    return {"type": "FeatureCollection", "format": 1, **credit, "features": features}


def _uses_openstreetmap(scenario: Scenario) -> bool:
    roads = scenario.settings.roads
    is_bundled = roads.matrix and Path(roads.matrix).is_relative_to(Path(examples.__file__).parent)
    return bool(roads.file or roads.download or scenario.graph is not None or is_bundled)


def _unload_columns(scenario: Scenario) -> list[str]:
    return [f"unload_{name}" for name in scenario.limits]


def _position(scenario: Scenario, site: int) -> dict[str, float]:
    lat, lon = float(scenario.sites.lat[site]), float(scenario.sites.lon[site])
    return {"lat": round(lat, _DEGREE_DIGITS), "lon": round(lon, _DEGREE_DIGITS)}


def _stop(scenario: Scenario, number: int, order: int, visit: Visit) -> dict[str, Any]:
    site = scenario.sites.index[visit.site]
    times = map(format_clock, (visit.arrive_min, visit.start_min, visit.depart_min))
    place = (visit.site, visit.kind, scenario.sites.names[site])
    values = (number, order, *place, *times, round(visit.km, 2), round(visit.soc, 3))
    unload = zip(_unload_columns(scenario), scenario.demand[site].tolist(), strict=True)
    return dict(zip(_STOP_COLUMNS, values, strict=True)) | dict(unload) | _position(scenario, site)


def _feature(shape: str, points: Floats, properties: dict[str, Any]) -> dict[str, Any]:
    """Sites need no coordinates where distances come from a matrix, and then have no geometry."""
    geometry = {"type": shape, "coordinates": points.round(_DEGREE_DIGITS).tolist()}
    is_placed = np.isfinite(points).all()
    return {
        "type": "Feature",
        "geometry": geometry if is_placed else None,
        "properties": properties,
    }


def _point(properties: dict[str, Any]) -> dict[str, Any]:
    return _feature("Point", np.array([properties.pop("lon"), properties.pop("lat")]), properties)


def _unserved_point(scenario: Scenario, store: str, reason: str) -> dict[str, Any]:
    site = scenario.sites.index[store]
    described = {"site": store, "kind": "unserved", "name": scenario.sites.names[site]}
    return _point({**described, "reason": reason, **_position(scenario, site)})


def _route_line(number: int, route: Route, paths: list[Floats]) -> dict[str, Any]:
    properties = {
        "route": number,
        "kind": "route",
        "stops": list(route.stops),
        "distance_km": round(route.distance_km, 2),
        "energy_kwh": round(route.energy_kwh, 2),
        "swaps": route.swaps,
        "cost": round(route.cost.total, 2),
    }
    points = np.vstack([paths[0], *(path[1:] for path in paths[1:])])
    return _feature("LineString", points, properties)
