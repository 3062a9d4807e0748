"""A plan for maps and for drivers."""

import math
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from planner.checking.given import check_sites
from planner.model.plan import Plan, Route
from scenarios import examples
from scenarios.arrays import Floats
from scenarios.cargo import pickup_name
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
        Where the scenario has them, also `vehicle_type`, `trip`, `share`, `charge_kwh` and pickups.

    Raises:
        InputError: The plan is malformed, or names a site that the scenario lacks.
    """
    import pandas as pd

    check_sites(plan, scenario)
    columns = _columns(scenario)
    rows = [
        _stop(scenario, number, route, order)
        for number, route in enumerate(plan.routes, 1)
        for order in range(len(route.visits))
    ]
    return pd.DataFrame(rows, columns=columns)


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
    columns = _columns(scenario)
    features = [
        _route_line(number, route, paths)
        for number, (route, paths) in enumerate(
            zip(plan.routes, _paths(plan, scenario), strict=True), 1
        )
    ]
    for number, route in enumerate(plan.routes, 1):
        stops = (_stop(scenario, number, route, order) for order in range(len(route.visits)))
        features += (_point({column: stop[column] for column in columns}) for stop in stops)
    known = [item for item in plan.unserved.items() if item[0] in scenario.sites.index]
    features += (_unserved_point(scenario, *left_out) for left_out in known)
    credit = {"attribution": OPENSTREETMAP_CREDIT} if _uses_openstreetmap(scenario) else {}
    return {"type": "FeatureCollection", "format": 1, **credit, "features": features}


def _paths(plan: Plan, scenario: Scenario) -> list[list[Floats]]:
    """For each route, the line of each arc on the roads that its type may drive."""
    arcs: dict[str | None, list[tuple[int, int]]] = {}
    for route in plan.routes:
        sites = map(scenario.sites.index.__getitem__, route.stops)
        arcs.setdefault(route.vehicle_type, []).extend(pairwise(sites))
    lines = {
        name: iter(scenario.paths(own, name if name in scenario.vehicle_types else None))
        for name, own in arcs.items()
    }
    return [[next(lines[route.vehicle_type]) for _ in route.visits[1:]] for route in plan.routes]


def _uses_openstreetmap(scenario: Scenario) -> bool:
    roads = scenario.settings.roads
    is_bundled = roads.matrix and Path(roads.matrix).is_relative_to(Path(examples.__file__).parent)
    return bool(roads.file or roads.download or scenario.graph is not None or is_bundled)


def _columns(scenario: Scenario) -> list[str]:
    """Those that the scenario has a use for."""
    picked_up = (scenario.orders.pickups.sum(axis=0) > 0).tolist()
    optional = {
        "vehicle_type": bool(scenario.settings.vehicle_types),
        "trip": any(each.settings.day.trips > 1 for each in scenario.vehicle_types.values()),
        "share": scenario.settings.orders.split,
        "charge_kwh": len(scenario.sites.chargers) > 0,
        **dict(zip(map(pickup_name, scenario.limits), picked_up, strict=True)),
    }
    unloads = [f"unload_{name}" for name in scenario.limits]
    return [*_STOP_COLUMNS, *unloads, *filter(optional.get, optional), "lat", "lon"]


def _position(scenario: Scenario, site: int) -> dict[str, float]:
    lat, lon = float(scenario.sites.lat[site]), float(scenario.sites.lon[site])
    return {"lat": round(lat, _DEGREE_DIGITS), "lon": round(lon, _DEGREE_DIGITS)}


def _stop(scenario: Scenario, number: int, route: Route, order: int) -> dict[str, Any]:
    visit, orders = route.visits[order], scenario.orders
    site = scenario.sites.index[visit.site]
    times = map(format_clock, (visit.arrive_min, visit.start_min, visit.depart_min))
    place = (visit.site, visit.kind, scenario.sites.names[site])
    values = (number, order, *place, *times, round(visit.km, 2), round(visit.soc, 3))
    row: dict[str, Any] = dict(zip(_STOP_COLUMNS, values, strict=True))
    for column, name in enumerate(scenario.limits):
        row[f"unload_{name}"] = _amount(orders.demand.item(site, column), visit.share)
        row[pickup_name(name)] = _amount(orders.pickups.item(site, column), visit.share)
    # Rounded up, so that a list that is read back still gets the truck home.
    charge_kwh = math.ceil(visit.refill_kwh * 1000) / 1000 if visit.kind == "charger" else None
    own = {"vehicle_type": route.vehicle_type, "trip": visit.trip, "charge_kwh": charge_kwh}
    return row | own | {"share": visit.share} | _position(scenario, site)


def _amount(whole: float, share: float) -> float:
    return whole if share == 1 else round(whole * share, 3)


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
        "trips": route.trips,
        **({"vehicle_type": route.vehicle_type} if route.vehicle_type else {}),
        "cost": round(route.cost.total, 2),
    }
    points = np.vstack([paths[0], *(path[1:] for path in paths[1:])])
    return _feature("LineString", points, properties)
