"""Reading a plan from JSON or a spreadsheet, and writing one as JSON."""

import contextlib
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from planner.checking.checker import follow_routes
from planner.checking.completing import GivenRoute, complete_routes, refuse
from planner.checking.faults import fleet_faults, is_driven, step_faults
from planner.checking.given import check_shape
from planner.model.driving import walk
from planner.model.plan import PLAN_FORMAT, Plan
from planner.model.problem import Problem, build_problem
from planner.model.route import SiteRoute
from planner.model.settling import settle
from scenarios.clock import format_clock, parse_clock
from scenarios.errors import InputError, nearest_word, warn
from scenarios.files import write_json
from scenarios.outputs import check_unedited, remember
from scenarios.scenario import Scenario
from scenarios.tables.cells import IdFinder
from scenarios.tables.plan_table import read_plan_table
from scenarios.text import read_text

MAX_BYTES = 50_000_000
MAX_STOPS = 200_000

_CLOCK_ROUNDING_MIN = 0.5  # drivers' lists give times to the minute
_ROUTE_KEYS = GivenRoute._fields
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_LAYOUT = '{"routes": [{"stops": ["0", "9", "6", "0"]}]}'


def read_plan(path: str | Path, scenario: Scenario | Problem) -> Plan:
    """The plan in a JSON file or a spreadsheet, priced anew for `scenario`.

    A plan that runs late or short of charge loads with a warning, so that it can be simulated.
    Only a route's stops are needed: its type, departure and charges are worked out if left out.

    Args:
        path: A plan's JSON, the JSON that `run` prints, or a table of stops as CSV or Excel.
        scenario: The scenario whose sites the plan visits.

    Returns:
        The plan, with every figure worked out anew. Stores that it omits are `unserved`.

    Raises:
        InputError: The file cannot be read, names an unknown site or type, visits a store twice,
            overloads a truck, or has more routes or trips than the scenario allows.
    """
    path = Path(path)
    ids = scenario.sites.ids if isinstance(scenario, Scenario) else scenario.ids
    listed, reasons, rounding_min = _read_routes(path, ids)
    if sum(len(route["stops"]) for route in listed) > MAX_STOPS:
        raise InputError(f"{path}: has more than {MAX_STOPS:,} stops. Give one day's plan.")
    problem = build_problem(scenario) if isinstance(scenario, Scenario) else scenario
    stops = _site_indices(path, problem, [route["stops"] for route in listed])
    given = [
        _given_route(f"{path}: route {number}", route, own)
        for number, (route, own) in enumerate(zip(listed, stops, strict=True), 1)
    ]
    routes = complete_routes(problem, given, str(path))
    refuse(f"{path}: {fault}" for fault in fleet_faults(problem, routes))
    routes = [_timed(problem, route, rounding_min) for route in routes]
    if faults := list(_driving_faults(problem, given, routes)):
        more = f" (and {len(faults) - 3} more)" if len(faults) > 3 else ""
        warn(f"{path}: {'; '.join(faults[:3])}{more}. The plan is used as it is.")
    plan = follow_routes(problem, list(filter(is_driven, routes)))
    return Plan(plan.routes, {s: reasons.get(s, reason) for s, reason in plan.unserved.items()})


def _timed(problem: Problem, route: SiteRoute, rounding_min: float) -> SiteRoute:
    """A departure that is the best one rounded stands for the best one."""
    best = settle(problem, route._replace(depart_min=None))
    if route.depart_min is None or abs(route.depart_min - best.depart_min) <= rounding_min:  # type: ignore[operator]
        return best
    return best._replace(depart_min=route.depart_min)


def _driving_faults(
    problem: Problem, given: Sequence[GivenRoute], routes: Sequence[SiteRoute]
) -> Iterator[str]:
    for number, (asked, route) in enumerate(zip(given, routes, strict=True), 1):
        if not is_driven(route):
            continue
        steps = walk(problem, route)
        leave_min = steps[0].before.time_min
        if asked.depart_min is not None:
            asked_clock, times_min = format_clock(asked.depart_min), (route.depart_min, leave_min)
            if all(asked_clock != format_clock(time_min or 0.0) for time_min in times_min):
                yield (
                    f"route {number} leaves at {format_clock(leave_min)}, since {asked_clock} is "
                    "outside day.start to day.latest_start"
                )
        yield from (f"route {number} {fault}" for fault in step_faults(problem, route, steps))


def write_plan(plan: Plan, path: str | Path) -> None:
    """Write `plan` as JSON in one step. Only an unedited plan or an empty file is replaced.

    Args:
        plan: The plan to write.
        path: The file. Missing folders are made.

    Raises:
        InputError: `plan` is no plan, or `path` holds something else, has been edited
            or cannot be written.
    """
    check_shape(plan)
    path = Path(path)
    check_plan_target(path)
    write_json(path, plan.to_dict())
    remember(path)


def check_plan_target(path: Path) -> None:
    """Raise `InputError` if writing a plan to `path` would destroy an edit, or another file."""
    check_unedited(path)
    try:
        is_free = not path.exists() or (path.is_file() and _is_replaceable(path))
    except OSError as error:
        raise InputError(f"{path}: cannot be used ({error.strerror}). Choose another.") from error
    if not is_free:
        raise InputError(
            f"{path}: exists and is not a plan that swapfleet wrote, so it is left as it is. "
            "Choose another name, or remove it."
        )


def _is_replaceable(path: Path) -> bool:
    if not path.stat().st_size:
        return True
    try:
        document = _parse(path, read_text(path, MAX_BYTES))
    except InputError:
        return False
    return (
        isinstance(document, dict)
        and document.get("format") == str(PLAN_FORMAT)
        and {"routes", "cost"} <= document.keys()
    )


def _read_routes(
    path: Path, ids: Sequence[str]
) -> tuple[list[dict[str, Any]], dict[str, str], float]:
    """The routes, the reasons given for unserved stores, and how far departures may be rounded."""
    suffix = path.suffix.lower()
    text = "" if suffix in _WORKBOOKS else read_text(path, MAX_BYTES)
    if suffix != ".json" and not text.lstrip().startswith(("{", "[")):
        return _table_routes(path, ids), {}, _CLOCK_ROUNDING_MIN
    document = _plan_document(path, _parse(path, text))
    routes = [_route(path, number, route) for number, route in enumerate(document["routes"], 1)]
    reasons = document.get("unserved_reasons")
    given = reasons.items() if isinstance(reasons, dict) else ()
    return routes, {store: reason for store, reason in given if isinstance(reason, str)}, 0.0


def _table_routes(path: Path, ids: Sequence[str]) -> list[dict[str, Any]]:
    """A spreadsheet saves `007` as 7, so each stop is spelled as the id that it stands for."""
    finder = IdFinder(ids)

    def spelled(stop: str) -> str:
        return stop if (site := finder.find(stop)) is None else ids[site]

    routes = read_plan_table(path)
    return [{**route, "stops": list(map(spelled, route["stops"]))} for route in routes]


def _parse(path: Path, text: str) -> Any:
    """JSON with its numbers kept as they were typed, since they may be ids."""
    try:
        return json.loads(text, parse_int=str, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). "
            f"A plan looks like {_LAYOUT}."
        ) from error
    except RecursionError as error:
        raise InputError(f"{path}: is nested too deeply. A plan looks like {_LAYOUT}.") from error


def _plan_document(path: Path, document: Any) -> dict[str, Any]:
    if isinstance(document, dict):
        version = document.get("format", str(PLAN_FORMAT))
        if version not in (str(PLAN_FORMAT), f"{PLAN_FORMAT}.0"):
            raise InputError(
                f"{path}: has format {str(version)[:20]}, and this swapfleet reads format "
                f"{PLAN_FORMAT}. Upgrade swapfleet, or plan again."
            )
        if isinstance(document.get("routes"), list):
            return document
        if isinstance(document.get("plan"), dict):  # what `run` prints
            return _plan_document(path, {**document["plan"], "plan": None})
    raise InputError(f'{path}: has no list of "routes". A plan looks like {_LAYOUT}.')


def _route(path: Path, number: int, route: Any) -> dict[str, Any]:
    route = route if isinstance(route, dict) else {"stops": route}
    stops = route.get("stops")
    if not isinstance(stops, list) or not all(isinstance(stop, str) for stop in stops):
        raise InputError(
            f'{path}: route {number} has no list of ids under "stops". A plan looks like {_LAYOUT}.'
        )
    return route


def _given_route(place: str, route: Mapping[str, Any], stops: list[int]) -> GivenRoute:
    for key in route.keys() - _ROUTE_KEYS:
        if (meant := nearest_word(key[:60], _ROUTE_KEYS)) and meant not in route:
            warn(f"{place} has {key[:60]!r}, which is not read. Did you mean {meant!r}?")
    name, vehicle, depart = map(route.get, ("vehicle_type", "vehicle", "depart_min"))
    if not isinstance(name, str | None):
        raise InputError(f"{place} has vehicle_type {str(name)[:40]}. Write a type's name.")
    if isinstance(depart, str) and ":" in depart:
        with contextlib.suppress(ValueError):
            depart = parse_clock(depart)
    return GivenRoute(
        stops,
        name,
        # Other tools name their trucks here, which says nothing that a scenario could use.
        int(vehicle)
        if isinstance(vehicle, str) and vehicle.isdecimal() and len(vehicle) < 10
        else None,
        None if depart is None else _number(place, "depart_min", depart),
        _numbers(place, "charge_kwh", route.get("charge_kwh")),
        _numbers(place, "shares", route.get("shares")),
    )


def _numbers(place: str, key: str, values: Any) -> list[float]:
    listed = values if isinstance(values, list) else [] if values is None else [values]
    return [_number(place, key, value) for value in listed]


def _number(place: str, key: str, value: Any) -> float:
    with contextlib.suppress(TypeError, ValueError):
        if not isinstance(value, bool) and math.isfinite(number := float(value)):
            return number
    raise InputError(f"{place} has {key} {str(value)[:40]!r}. Write a number, or leave it out.")


def _site_indices(path: Path, problem: Problem, stop_ids: list[list[str]]) -> list[list[int]]:
    index = {site_id: site for site, site_id in enumerate(problem.ids)}

    def spelling(stop: str) -> str:
        return stop if stop in index else stop.strip().removesuffix(".0")

    refuse(
        _unknown_stop(path, problem, number, stop)
        for number, stops in enumerate(stop_ids, 1)
        for stop in stops
        if spelling(stop) not in index
    )
    return [[index[spelling(stop)] for stop in stops] for stops in stop_ids]


def _unknown_stop(path: Path, problem: Problem, number: int, stop: str) -> str:
    shown = stop[:60]
    padded = next((known for known in problem.ids if known.lstrip("0") == stop.lstrip("0")), None)
    nearest = padded or nearest_word(shown, problem.ids)
    remedy = f"Did you mean {nearest!r}?" if nearest else "Use the ids of the sites table."
    return f"{path}: route {number} stops at {shown!r}, which is no site's id. {remedy}"
