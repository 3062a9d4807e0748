"""Where to build: a map of the choice, and cost against the number of sites."""

from itertools import pairwise
from typing import Any

from scenarios.vehicle_types import DEFAULT_TYPE
from scenarios.wording import counted
from sim.report import style
from sim.report.blocks import Chart, PageSection, PageTable, Printed
from sim.report.map_geometry import MapGeometry, is_located, joined
from sim.report.run import Run
from sim.report.sections import route_map
from sim.report.sections.capacity import design_of, owner_table

_CURVE_HEIGHT = 340


def sections(run: Run) -> list[PageSection]:
    makers = (_map, _curve_chart, _curve_table, _designs, owner_table, _days)
    return [PageSection("sites", "Where to build", [make(run) for make in makers])]


def curve_points(summary: dict[str, Any]) -> list[dict[str, Any]]:
    """The curve, from building nothing on if that serves as many stores."""
    return [*filter(None, [summary["none_built"]]), *summary["curve"]]


def _map(run: Run) -> Chart | None:
    candidates = run.summary["candidates"]
    if not is_located(run) or any(each["lat"] is None for each in candidates):
        return None
    geometry = MapGeometry(run)
    routes = joined(
        geometry.path(
            {
                "vehicle_type": route.get("vehicle_type") or DEFAULT_TYPE,
                "from": start["site"],
                "to": end["site"],
            }
        )
        for route in run.manifest["routes"]
        for start, end in pairwise(route["visits"])
    )
    traces = [route_map.line_trace(routes, style.SLATE, 1.4) | {"name": "Routes"}]
    traces += route_map.site_traces(run, geometry)
    looks = {
        "Not built": (False, ("diamond", 9, "white", style.SLATE)),
        "Build": (True, ("star", 22, style.GREEN, style.INK)),
    }
    for name, (built, look) in looks.items():
        if own := [each for each in candidates if each["built"] == built]:
            points = geometry.project([(each["lon"], each["lat"]) for each in own])
            traces.append(route_map.markers(name, points, [_label(run, c) for c in own], look))
    everywhere = geometry.project([(each["lon"], each["lat"]) for each in candidates])
    reach = joined([routes, everywhere, *geometry.sites.values()])
    figure = route_map.figure(traces, reach, geometry.road_outline())
    caption = "Stars are the sites to build, and the lines are the plan's routes."
    return Chart("sites", "What to build", caption, [figure])


def _label(run: Run, candidate: dict[str, Any]) -> str:
    site, name = candidate["site"], candidate["name"]
    place = f"{name} ({site})" if name and name != site else site
    cost = f"{candidate['site_cost_day']:,.2f} {run.currency} a day"
    return f"{candidate['kind'].capitalize()} {place}, {cost}"


def _curve_chart(run: Run) -> Chart:
    curve, chosen = curve_points(run.summary), len(run.summary["open"])
    counts = [point["stations"] for point in curve]

    def trace(name: str, key: str, colour: str, dash: str) -> dict[str, Any]:
        labels = [
            style.lines(f"{point[key]:,.2f} {run.currency}", ", ".join(point["open"][:12]))
            for point in curve
        ]
        return {
            "name": name,
            "mode": "lines+markers",
            "x": counts,
            "y": [point[key] for point in curve],
            "line": {"color": colour, "dash": dash},
            **style.hover(labels),
        }

    best = {
        "name": "Chosen",
        "mode": "markers",
        "x": [chosen],
        "y": [run.summary["total_per_day"]],
        "marker": {"symbol": "star", "size": 18, "color": style.GREEN},
        "hoverinfo": "skip",
    }
    traces = [
        trace("Plan and sites", "total_per_day", style.BLUE, "solid"),
        trace("Plan alone", "plan_per_day", style.SLATE, "dot"),
        best,
    ]
    figure = style.figure(
        traces,
        _CURVE_HEIGHT,
        xaxis=style.axis("Sites built", dtick=max(len(counts) // 15, 1)),
        yaxis=style.axis(f"{run.currency} a working day"),
    )
    caption = "The best set found of each size. The cost axis does not start at 0."
    if too_few := run.summary["too_few"]:
        sites = counted(max(each["stations"] for each in too_few), "site")
        caption += f" With {sites}, fewer stores are served, so that is not shown."
    return Chart("sites_curve", "Cost against the number of sites", caption, [figure])


def _curve_table(run: Run) -> PageTable:
    curve = curve_points(run.summary)
    costs = ("plan_per_day", "sites_per_day", "total_per_day")
    rows: list[list[str | Printed]] = [
        [
            ", ".join(point["open"]) or "None",
            *(Printed(f"{point[key]:,}") for key in ("stations", "unused", "vehicles")),
            *(Printed(f"{point[key]:,.2f}") for key in costs),
        ]
        for point in curve
    ]
    return PageTable(
        "The best set of each size",
        ["Build", "Sites", "Of them unused", "Trucks", "Plan", "Sites' cost", "Total"],
        rows,
        "curve.csv",
        f"Costs are {run.currency} a working day.",
        marked_row=[point["open"] for point in curve].index(run.summary["open"]),
        is_folded=len(curve) > 12,
    )


def _designs(run: Run) -> PageTable:
    cost = run.measure("equipment_cost_per_day")
    rows: list[list[str | Printed]] = [
        [run.place(site), str(design_of(own)), Printed(cost.text(own[cost.name]))]
        for site, own in run.summary["designs"].items()
    ]
    return PageTable("Equipment", ["Site", "Design", cost.heading], rows, "summary.json")


def _days(run: Run) -> PageTable | None:
    days = run.summary["sampled_days"]
    rows: list[list[str | Printed]] = [
        [
            day["date"],
            Printed(f"{day['weight']:.0%}"),
            Printed(f"{day['plan_per_day']:,.2f}"),
            Printed(f"{len(day['unserved']):,}"),
        ]
        for day in days
    ]
    headers = ["Date", "Share of days that it stands for", "Plan", "Stores unserved"]
    return PageTable("The days chosen for", headers, rows, "summary.json") if days[1:] else None
