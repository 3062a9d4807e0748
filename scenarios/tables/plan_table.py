"""A plan typed as a spreadsheet."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import Any

from scenarios.errors import InputError
from scenarios.tables.cells import Cell, as_id, as_written, loose_id, plain
from scenarios.tables.cells.bare_times import BareTimes
from scenarios.tables.columns.figures import number_reader, read_amounts
from scenarios.tables.columns.headers import Schema
from scenarios.tables.columns.layout import Layout, find_layout, is_remark, is_total
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.vocabulary import PLAN_FIELDS
from scenarios.tables.files.reading import Reading

Route = dict[str, Any]

_SCHEMA = Schema(PLAN_FIELDS)
_EXTRAS = frozenset(["trip", "vehicle_type", "depart", "charge_kwh", "share"])
# The first of these that a cell holds separates its stops, so ids may hold the later ones.
_STOP_SEPARATORS = (r"-+>|=>|[→>]", r"[,;，；、|]", r"\s[-–—]\s", r"\s", r"[-–—]")
_AMOUNT = re.compile(r"[^\s;|\[\]]*[^\s;|,\[\]]")  # one of several in a cell
_ROUTE_LABEL = re.compile(r"(route|truck|vehicle|van|tour|路线|线路|车辆)[ _#]*\w{0,3}:?")
_STOP_LABEL = re.compile(r"(stop|site|站点?|第)[ _#]*\d+站?")


def read_plan_table(path: Path | str) -> list[Route]:
    """Each route as a plan's JSON has it, from a row for each stop or a line for each route."""
    reading = Reading()
    layouts = [find_layout(grid, _SCHEMA) for grid in reading.sheets(Path(path), None, "")]
    headed = [layout for layout in layouts if _is_stop_list(layout) or "stops" in layout.names]
    if len(headed or layouts) > 1:
        raise InputError(f"{path} has several sheets that may be the plan. Keep one in the file.")
    layout = (headed or layouts)[0]
    if _is_stop_list(layout):
        routes = _from_stop_list(Table(layout, _SCHEMA, reading, key="route"))
    elif headed and _has_one_cell_of_stops(layout):
        routes = _from_cells(Table(layout, _SCHEMA, reading, key="route"))
    else:
        routes = [{"stops": stops} for stops in _from_lines(layout)]
    reading.finish()
    if not (routes := [route for route in routes if route["stops"]]):
        raise InputError(
            f'{path} holds no routes. Give it the columns "route" and "site" with a row for each '
            "stop, or write each route's ids in a row."
        )
    return routes


def _is_stop_list(layout: Layout) -> bool:
    names = layout.names - _EXTRAS
    return names in ({"route", "site"}, {"route", "order"}, {"route", "site", "order"})


def _has_one_cell_of_stops(layout: Layout) -> bool:
    at = next(i for i, match in enumerate(layout.matches) if match and match.name == "stops")
    cells = [cell for row in layout.grid.rows[layout.first_row :] for cell in row[at : at + 1]]
    return any(len(_split_stops(cell)) > 2 for cell in cells)


def _from_stop_list(table: Table) -> list[Route]:
    # Without a column of sites, the one headed `stop` holds them.
    ordered = "site" in table and "order" in table
    sites = list(map(as_id, table.cells("site" if "site" in table else "order")))
    numbers = read_amounts(table, "order").tolist() if ordered else range(len(table.rows))
    rows_by_trip: dict[str, dict[str, list[int]]] = {}
    route, trip, problems = "", "", []
    for row, labels in enumerate(zip(table.cells("route"), table.cells("trip"), strict=True)):
        own_route, own_trip = (loose_id(as_id(label)) for label in labels)
        # People write a route's or a trip's name in its first row only.
        trip = own_trip or (trip if own_route in ("", route) else "")
        route = own_route or route
        if not sites[row] or not route or math.isnan(numbers[row]):
            problems.append(f"{table.at(row)}: lacks its route, site or number. Fill it in.")
        rows_by_trip.setdefault(route, {}).setdefault(trip, []).append(row)
    table.reading.report(problems)
    described, charges = _route_fields(table), read_amounts(table, "charge_kwh")
    shares = read_amounts(table, "share").tolist()
    routes = []
    for trips in rows_by_trip.values():
        rows = _in_driving_order(trips, numbers, sites)
        route_fields = {key: value for row in rows[::-1] for key, value in described(row).items()}
        route_fields.pop("depart_min", None)
        taken = [float(charges[row]) for row in rows if not math.isnan(charges[row])]
        own = {"stops": [sites[row] for row in rows], **route_fields, **described(rows[0])}
        if not all(math.isnan(shares[row]) for row in rows):
            own["shares"] = [1.0 if math.isnan(shares[row]) else shares[row] for row in rows]
        routes.append(own | ({"charge_kwh": taken} if any(taken) else {}))
    return routes


def _in_driving_order(
    trips: dict[str, list[int]], numbers: Sequence[float], sites: list[str]
) -> list[int]:
    """A route's rows, whether its stops are numbered through or anew in each trip."""
    rows = [row for own in trips.values() for row in own]
    if len({numbers[row] for row in rows}) < len(rows):
        in_order = sorted(trips, key=lambda trip: int(trip) if trip.isdecimal() else 0)
        rows = [row for trip in in_order for row in sorted(trips[trip], key=numbers.__getitem__)]
    else:
        rows.sort(key=numbers.__getitem__)
    trip_of = {row: trip for trip, own in trips.items() for row in own}
    # The depot that ends one trip may stand again at the start of the next.
    repeats = {b for a, b in pairwise(rows) if sites[a] == sites[b] and trip_of[a] != trip_of[b]}
    return [row for row in rows if row not in repeats]


def _route_fields(table: Table) -> Callable[[int], Route]:
    """What a row says of its route: the vehicle type, and when it leaves."""
    reading = BareTimes(table.unit("depart"))
    types, departures = table.cells("vehicle_type"), table.read("depart", reading.elapsed_min)

    def fields(row: int) -> Route:
        given = {"vehicle_type": as_id(types[row]) or None, "depart_min": departures[row]}
        return {key: value for key, value in given.items() if value is not None}

    return fields


def _from_cells(table: Table) -> list[Route]:
    """A row for each route, or for each of its trips, with the stops in one cell."""
    described, number = _route_fields(table), number_reader(table, "charge_kwh")
    routes: dict[object, Route] = {}
    charges = table.read(
        "charge_kwh", lambda cell: [number(part) for part in _AMOUNT.findall(as_written(cell))]
    )
    for row, (label, cell) in enumerate(
        zip(table.cells("route"), table.cells("stops"), strict=True)
    ):
        key = loose_id(as_id(label)) if "trip" in table and as_id(label) else row
        route, stops = routes.setdefault(key, {"stops": [], **described(row)}), _split_stops(cell)
        route["stops"] += stops[route["stops"][-1:] == stops[:1] :]
        if charges[row]:
            route["charge_kwh"] = route.get("charge_kwh", []) + charges[row]
    return list(routes.values())


def _split_stops(cell: Cell) -> list[str]:
    text = as_written(cell).strip("[]() ")
    separator = next((sign for sign in _STOP_SEPARATORS if re.search(sign, text)), None)
    parts = re.split(separator, text) if separator else [text]
    return [stop for part in parts if (stop := as_id(part.strip(" \"'")))]


def _from_lines(layout: Layout) -> list[list[str]]:
    """Routes written across rows or down columns, with or without labels."""
    grid = layout.grid
    for top, row in enumerate(grid.rows):
        labelled = [at for at, cell in enumerate(row) if _ROUTE_LABEL.fullmatch(plain(cell))]
        if len(labelled) > 1:
            columns = list(zip_longest(*grid.rows[top:], fillvalue=""))
            return [[stop for c in columns[at][1:] if (stop := as_id(c))] for at in labelled]
    routes = []
    for row in grid.rows[_first_route_row(layout) :]:
        line = [cell for cell in row if as_id(cell)]
        if line and not is_total(line[0]):
            stops = _line_stops(line, labelled="route" in layout.names)
            if _is_round_trip(stops) or all(map(_has_digit, stops)) or not is_remark(line, 2):
                routes.append(stops)
    return routes


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _first_route_row(layout: Layout) -> int:
    if layout.names:
        return layout.first_row
    for position, row in enumerate(layout.grid.rows):
        if all(_STOP_LABEL.fullmatch(plain(cell)) for cell in row) and row[0] != row[-1]:
            return position + 1
    return 0


def _is_round_trip(stops: list[str]) -> bool:
    return len(stops) > 2 and stops[0] == stops[-1]


def _line_stops(line: list[Cell], labelled: bool) -> list[str]:
    if len(line) > 1 and (labelled or _ROUTE_LABEL.fullmatch(plain(line[0]))):
        line = line[1:]
    stops = _split_stops(line[-1]) if len(line) <= 2 else []
    if len(line) == 1 or _is_round_trip(stops):
        return stops
    stops = [as_id(cell) for cell in line]
    return stops[1:] if _is_round_trip(stops[1:]) else stops
