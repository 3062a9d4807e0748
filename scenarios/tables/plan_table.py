"""A plan typed as a spreadsheet."""

import math
import re
from itertools import zip_longest
from pathlib import Path

from scenarios.errors import InputError
from scenarios.tables.cells import Cell, as_id, as_written, loose_id, plain
from scenarios.tables.columns.headers import Schema
from scenarios.tables.columns.layout import Layout, find_layout, is_remark, is_total
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.vocabulary import PLAN_FIELDS
from scenarios.tables.files.reading import Reading

_SCHEMA = Schema(PLAN_FIELDS)
# The first of these that a cell holds separates its stops, so ids may hold the later ones.
_STOP_SEPARATORS = (r"-+>|=>|[→>]", r"[,;，；、|]", r"\s[-–—]\s", r"\s", r"[-–—]")
_ROUTE_LABEL = re.compile(r"(route|truck|vehicle|van|tour|路线|线路|车辆)[ _#]*\w{0,3}:?")
_STOP_LABEL = re.compile(r"(stop|site|站点?|第)[ _#]*\d+站?")


def read_route_table(path: Path | str) -> list[list[str]]:
    """Each route's stops as ids, from a row for each stop, or a row or a column for each route."""
    reading = Reading()
    layouts = [find_layout(grid, _SCHEMA) for grid in reading.sheets(Path(path), None, "")]
    headed = [layout for layout in layouts if _is_stop_list(layout) or "stops" in layout.names]
    if len(headed or layouts) > 1:
        raise InputError(f"{path} has several sheets that may be the plan. Keep one in the file.")
    layout = (headed or layouts)[0]
    if _is_stop_list(layout):
        routes = _from_stop_list(Table(layout, _SCHEMA, reading, key="route"))
    elif headed and _has_one_cell_of_stops(layout):
        routes = list(map(_split_stops, Table(layout, _SCHEMA, reading, "route").cells("stops")))
    else:
        routes = _from_lines(layout)
    reading.finish()
    if not any(routes):
        raise InputError(
            f'{path} holds no routes. Give it the columns "route" and "site" with a row for each '
            "stop, or write each route's ids in a row."
        )
    return [route for route in routes if route]


def _is_stop_list(layout: Layout) -> bool:
    return layout.names in ({"route", "site"}, {"route", "order"}, {"route", "site", "order"})


def _has_one_cell_of_stops(layout: Layout) -> bool:
    at = next(i for i, match in enumerate(layout.matches) if match and match.name == "stops")
    cells = [cell for row in layout.grid.rows[layout.first_row :] for cell in row[at : at + 1]]
    return any(len(_split_stops(cell)) > 2 for cell in cells)


def _from_stop_list(table: Table) -> list[list[str]]:
    # Without a column of sites, the one headed `stop` holds them.
    ordered = "site" in table and "order" in table
    sites = map(as_id, table.cells("site" if "site" in table else "order"))
    numbers = table.amounts("order") if ordered else range(len(table.rows))
    routes: dict[str, list[tuple[float, str]]] = {}
    route, problems = "", []
    for row, (label, number, site) in enumerate(
        zip(table.cells("route"), numbers, sites, strict=True)
    ):
        route = loose_id(as_id(label)) or route  # people write a route's name in its first row only
        if not site or not route or math.isnan(number):
            problems.append(f"{table.at(row)}: lacks its route, site or number. Fill it in.")
        routes.setdefault(route, []).append((number, site))
    table.reading.report(problems)
    return [[site for _, site in sorted(stops, key=lambda s: s[0])] for stops in routes.values()]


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
