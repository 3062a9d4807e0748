"""Reading a plan from JSON or a spreadsheet, and writing one as JSON."""

import json
from collections.abc import Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

from planner.checking.checker import (
    driving_faults,
    fleet_faults,
    follow_routes,
    is_driven,
    layout_faults,
)
from planner.checking.given import check_shape
from planner.model.plan import PLAN_FORMAT, Plan
from planner.model.problem import Problem, build_problem
from scenarios.errors import InputError, nearest_word, warn
from scenarios.files import write_json
from scenarios.scenario import Scenario
from scenarios.tables.cells import IdFinder
from scenarios.tables.plan_table import read_route_table
from scenarios.text import read_text

MAX_BYTES = 50_000_000
MAX_STOPS = 200_000

_FAULTS_SHOWN = 20
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_LAYOUT = '{"routes": [{"stops": ["0", "9", "6", "0"]}]}'


def read_plan(path: str | Path, scenario: Scenario | Problem) -> Plan:
    """The plan in a JSON file or a spreadsheet, priced anew for `scenario`.

    A plan that runs late or short of charge loads with a warning, so that it can be simulated.

    Args:
        path: A plan's JSON, the JSON that `run` prints, or a table of stops as CSV or Excel.
        scenario: The scenario whose sites the plan visits.

    Returns:
        The plan, with every figure worked out anew. Stores that it omits are `unserved`.

    Raises:
        InputError: The file cannot be read, names an unknown site, visits a store twice,
            overloads a truck or has more routes than `vehicle.count`.
    """
    path = Path(path)
    ids = scenario.sites.ids if isinstance(scenario, Scenario) else scenario.ids
    stop_ids, reasons = _read_stops(path, ids)
    if sum(map(len, stop_ids)) > MAX_STOPS:
        raise InputError(f"{path}: has more than {MAX_STOPS:,} stops. Give one day's plan.")
    problem = build_problem(scenario) if isinstance(scenario, Scenario) else scenario
    routes = _site_indices(path, problem, stop_ids)
    if faults := list(
        islice(chain(layout_faults(problem, routes), fleet_faults(problem, routes)), _FAULTS_SHOWN)
    ):
        raise InputError(*(f"{path}: {fault}" for fault in faults))
    if faults := list(driving_faults(problem, routes)):
        more = f" (and {len(faults) - 3} more)" if len(faults) > 3 else ""
        warn(f"{path}: {'; '.join(faults[:3])}{more}. The plan is used as it is.")
    plan = follow_routes(problem, [stops for stops in routes if is_driven(problem, stops)])
    return Plan(plan.routes, {s: reasons.get(s, reason) for s, reason in plan.unserved.items()})


def write_plan(plan: Plan, path: str | Path) -> None:
    """Write `plan` as JSON in one step. Only an earlier plan or an empty file is replaced.

    Args:
        plan: The plan to write.
        path: The file. Missing folders are made.

    Raises:
        InputError: `plan` is no plan, or `path` holds something else or cannot be written.
    """
    check_shape(plan)
    path = Path(path)
    check_plan_target(path)
    write_json(path, plan.to_dict())


def check_plan_target(path: Path) -> None:
    """Raise `InputError` if writing a plan to `path` would destroy something else."""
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


def _read_stops(path: Path, ids: Sequence[str]) -> tuple[list[list[str]], dict[str, str]]:
    """Each route's ids, and the reasons that the file gives for unserved stores."""
    suffix = path.suffix.lower()
    text = "" if suffix in _WORKBOOKS else read_text(path, MAX_BYTES)
    if suffix != ".json" and not text.lstrip().startswith(("{", "[")):
        return _table_stops(path, ids), {}
    document = _plan_document(path, _parse(path, text))
    stop_ids = [_stops(path, number, route) for number, route in enumerate(document["routes"], 1)]
    reasons = document.get("unserved_reasons")
    given = reasons.items() if isinstance(reasons, dict) else ()
    return stop_ids, {store: reason for store, reason in given if isinstance(reason, str)}


def _table_stops(path: Path, ids: Sequence[str]) -> list[list[str]]:
    """A spreadsheet saves `007` as 7, so each stop is spelled as the id that it stands for."""
    finder = IdFinder(ids)
    return [
        [stop if (site := finder.find(stop)) is None else ids[site] for stop in stops]
        for stops in read_route_table(path)
    ]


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


def _stops(path: Path, number: int, route: Any) -> list[str]:
    stops = route.get("stops") if isinstance(route, dict) else route
    if not isinstance(stops, list) or not all(isinstance(stop, str) for stop in stops):
        raise InputError(
            f'{path}: route {number} has no list of ids under "stops". A plan looks like {_LAYOUT}.'
        )
    return stops


def _site_indices(path: Path, problem: Problem, stop_ids: list[list[str]]) -> list[list[int]]:
    index = {site_id: site for site, site_id in enumerate(problem.ids)}

    def spelling(stop: str) -> str:
        return stop if stop in index else stop.strip().removesuffix(".0")

    unknown = [
        (number, stop)
        for number, stops in enumerate(stop_ids, 1)
        for stop in stops
        if spelling(stop) not in index
    ]
    if unknown:
        raise InputError(
            *(_unknown_stop(path, problem, *place) for place in unknown[:_FAULTS_SHOWN])
        )
    return [[index[spelling(stop)] for stop in stops] for stops in stop_ids]


def _unknown_stop(path: Path, problem: Problem, number: int, stop: str) -> str:
    shown = stop[:60]
    padded = next((known for known in problem.ids if known.lstrip("0") == stop.lstrip("0")), None)
    nearest = padded or nearest_word(shown, problem.ids)
    remedy = f"Did you mean {nearest!r}?" if nearest else "Use the ids of the sites table."
    return f"{path}: route {number} stops at {shown!r}, which is no site's id. {remedy}"
