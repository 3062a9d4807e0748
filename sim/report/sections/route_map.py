"""The map of a day's routes, and what the page needs to move the trucks along them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from scenarios.arrays import Floats
from scenarios.clock import format_clock
from scenarios.wording import counted
from sim.report import style
from sim.report.blocks import Figure, Map, Trace
from sim.report.map_geometry import GAP, MapGeometry, cut_short, distances_km, is_located, joined
from sim.report.run import Run
from sim.report.truck_days import (
    COLOURS,
    DRIVING,
    FAST_CHARGING,
    SWAPPING,
    TruckDay,
    working_span_min,
)

ROADS_CREDIT = "© OpenStreetMap contributors"

_HEIGHT = 560
_PAPER, _ROAD = "#F4F3EE", "#CBCAC1"
_MARGINS = np.array([0.07, 0.11])  # as shares of the side; clear of the legend and the scale
_MANY_STORES = 80
_DECIMALS = 3  # a metre


def chart(run: Run, days: Sequence[list[TruckDay]]) -> Map | None:
    if not is_located(run):
        return None
    geometry = MapGeometry(run)
    roads = geometry.road_outline()
    sites = site_traces(run, geometry)
    figures, replays = [], []
    for trucks in days:
        paths = _driven_paths(geometry, trucks)
        routes, spots = _route_traces(trucks, paths)
        traces = [*routes, *sites, *_strandings(trucks, paths)]
        reach = joined([*(leg for own in paths for leg in own), *geometry.sites.values()])
        figures.append(figure(traces, reach, roads))
        replays.append(_replay(run, trucks, spots))
    caption = "" if roads else "There is no road network, so legs are drawn as straight lines."
    if max(map(len, days)) > len(style.TRUCK_COLOURS):
        caption += " Colours repeat; pick a truck to see its route alone."
    return Map("map", "Routes", caption.strip(), figures, replays=replays)


def _driven_paths(geometry: MapGeometry, trucks: list[TruckDay]) -> list[list[Floats]]:
    """The line of each leg of each truck. That of a stranded truck ends where it stopped."""
    paths = [[geometry.path(leg) for leg in truck.legs] for truck in trucks]
    if not any(truck.is_stranded for truck in trucks):
        return paths
    whole = [
        (distances_km(line)[-1], leg["km"])
        for truck, own in zip(trucks, paths, strict=True)
        for leg, line in zip(truck.legs[: -1 if truck.is_stranded else None], own, strict=False)
    ]
    drawn_km, driven_km = np.sum([(0, 0), *whole], axis=0)  # straight lines fall short
    for truck, own in zip(trucks, paths, strict=True):
        if truck.is_stranded:
            share = drawn_km / driven_km if driven_km else 1
            own[-1] = cut_short(own[-1], truck.legs[-1]["km"] * share)
    return paths


def _route_traces(
    trucks: list[TruckDay], paths: list[list[Floats]]
) -> tuple[list[Trace], list[tuple[int, list[int]]]]:
    """A trace for each colour; and for each truck its trace and the point of each stop in it."""
    parts: dict[str, list[Floats]] = defaultdict(list)
    sizes: dict[str, int] = defaultdict(int)
    spots = []
    for truck, legs in zip(trucks, paths, strict=True):
        colour = style.truck_colour(truck.name)
        parts[colour] += [legs[0][:1], *(line[1:] for line in legs), GAP]
        stops = np.cumsum([sizes[colour], *(len(line) - 1 for line in legs)]).tolist()
        sizes[colour] = stops[-1] + 2
        spots.append((list(parts).index(colour), stops))
    is_few = len(trucks) <= len(style.TRUCK_COLOURS)
    traces = [
        line_trace(np.vstack(own), colour, 3 if is_few else 1.4)
        | {"opacity": 0.85 if is_few else 0.7}
        for colour, own in parts.items()
    ]
    return traces, spots


def line_trace(points: Floats, colour: str, width: float) -> Trace:
    line = {"color": colour, "width": width}
    return {"mode": "lines", **_positions(points), "line": line, "hoverinfo": "skip"}


def _positions(points: Any) -> dict[str, Any]:
    east, north = np.asarray(points).T
    return {"x": style.numbers(east, _DECIMALS), "y": style.numbers(north, _DECIMALS)}


def markers(
    name: str, points: Any, labels: Sequence[str], look: tuple[str, int, str, str]
) -> Trace:
    symbol, size, fill, edge = look
    outline = {"color": edge, "width": 1.5 if size > 6 else 1}
    return {
        "name": name,
        "mode": "markers",
        **_positions(points),
        "marker": {"symbol": symbol, "size": size, "color": fill, "line": outline},
        **style.hover([style.lines(label) for label in labels]),
    }


def site_traces(run: Run, geometry: MapGeometry) -> list[Trace]:
    groups = defaultdict(list)
    for site_id, site in run.sites.items():
        is_unserved = site_id in run.manifest["unserved"]
        groups["Unserved store" if is_unserved else site["kind"].capitalize()].append(site_id)
    looks = {
        "Store": ("circle", 5 if len(groups["Store"]) > _MANY_STORES else 9, "white", style.INK),
        "Unserved store": ("triangle-up", 12, style.TROUBLE, "white"),
        "Station": ("diamond", 12, style.YELLOW, style.INK),
        "Charger": ("hexagon", 13, style.ORANGE, style.INK),
        "Depot": ("square", 16, style.INK, "white"),
    }
    return [
        markers(
            name,
            [geometry.sites[at] for at in ids],
            [f"{name} {run.place(at)}" for at in ids],
            look,
        )
        for name, look in looks.items()
        if (ids := groups[name])
    ]


def _strandings(trucks: list[TruckDay], paths: list[list[Floats]]) -> list[Trace]:
    ends = {
        f"Truck {truck.name} was stranded here": own[-1][-1]
        for truck, own in zip(trucks, paths, strict=True)
        if truck.is_stranded
    }
    look = ("x", 15, style.TROUBLE, "white")
    return [markers("Stranded", list(ends.values()), list(ends), look)] if ends else []


def figure(traces: list[Trace], reach: Floats, roads: str) -> Figure:
    low, high = np.nanmin(reach, axis=0), np.nanmax(reach, axis=0)
    side_km = max((high - low).max(), 0.1)
    low, high = low - side_km * _MARGINS, high + side_km * _MARGINS
    ranges = np.column_stack([low, high]).round(_DECIMALS).tolist()
    backing = style.tint("#FFFFFF", 0.85)
    # As a trace, each street would be an element of its own, and the page slow to open.
    network: dict[str, Any] = {
        "type": "path",
        "path": roads,
        "xref": "x",
        "yref": "y",
        "layer": "below",
    }
    network["line"] = {"color": _ROAD, "width": 0.8}
    scale_bar = _scale_bar(ranges[0][0] + side_km * 0.03, side_km)
    credit = {
        "text": ROADS_CREDIT,
        **{"xref": "paper", "x": 1, "xanchor": "right", "yref": "paper", "y": 0},
        **{"yanchor": "bottom", "bgcolor": backing, "font": {"size": 11}, "showarrow": False},
    }
    return style.figure(
        traces,
        _HEIGHT,
        xaxis={"visible": False, "range": ranges[0]},
        yaxis={"visible": False, "range": ranges[1], "scaleanchor": "x"},
        margin={"l": 0, "r": 0, "t": 0, "b": 0, "autoexpand": False},
        plot_bgcolor=_PAPER,
        dragmode="pan",
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "top", "bgcolor": backing},
        annotations=[credit] if roads else [],
        shapes=[network, scale_bar] if roads else [scale_bar],
    )


def _scale_bar(west_km: float, side_km: float) -> dict[str, Any]:
    magnitude = 10.0 ** np.floor(np.log10(side_km / 5))
    km = float(max(step * magnitude for step in (1, 2, 5) if step * magnitude <= side_km / 4.99))
    return {
        "type": "line",
        **{"xref": "x", "x0": float(west_km), "x1": float(west_km + km)},
        **{"yref": "paper", "y0": 0.03, "y1": 0.03},
        "line": {"color": style.MUTED, "width": 2},
        "label": {"text": f"{km:g} km", "font": {"size": 11}, "yanchor": "bottom"},
    }


def _replay(run: Run, trucks: list[TruckDay], spots: list[tuple[int, list[int]]]) -> dict[str, Any]:
    """An activity is its times, charges and points on the truck's trace, then its kind and site."""
    entries = []
    for truck, (trace, stops) in zip(trucks, spots, strict=True):
        activities, driven = [], 0
        for activity in truck.activities:
            origin = stops[driven]
            driven += activity.kind == DRIVING
            times = [round(activity.start_min, 2), round(activity.end_min, 2)]
            charges = [round(activity.start_soc, 4), round(activity.end_soc, 4)]
            activities.append(
                [*times, *charges, origin, stops[driven], activity.kind, activity.site]
            )
        entries.append(
            {
                "name": truck.name,
                "colour": style.truck_colour(truck.name),
                "summary": _summary(run, truck),
                "depot": f"depot {run.place(truck.depot)}" if len(run.depots) > 1 else "the depot",
                "deep_soc": run.vehicle_types[truck.vehicle_type]["deep_soc"],
                "has_pack": truck.has_pack,
                "trace": trace,
                "activities": activities,
                "home_min": round(truck.home_min, 2),
            }
        )
    visited = dict.fromkeys(activity.site for truck in trucks for activity in truck.activities)
    return {
        "span_min": working_span_min(trucks),
        "places": [[site, run.place(site)] for site in visited],
        "colours": COLOURS,
        "trucks": entries,
    }


def _summary(run: Run, truck: TruckDay) -> str:
    kinds = Counter(activity.kind for activity in truck.shift)
    lowest = f"lowest {truck.lowest_soc:.0%}" if truck.has_pack else ""
    parts = [
        truck.vehicle_type if run.has_types else "",
        counted(truck.trips, "trip") if truck.trips > 1 else "",
        f"{sum(leg['km'] for leg in truck.legs):,.0f} km",
        counted(kinds[SWAPPING], "swap") if kinds[SWAPPING] else "",
        counted(kinds[FAST_CHARGING], "charge") if kinds[FAST_CHARGING] else "",
        "stranded" if truck.is_stranded else lowest,
        f"home {format_clock(truck.home_min)}",
    ]
    return " · ".join(filter(None, parts))
