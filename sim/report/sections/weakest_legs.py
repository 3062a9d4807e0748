"""The legs and routes on which a plan most often fails."""

from typing import Any

import numpy as np

from sim.report import style
from sim.report.blocks import Chart, PageSection, PageTable, Printed
from sim.report.estimates import grouped_bars, whiskers_note
from sim.report.labels import RISKS, mean_of
from sim.report.run import Run
from sim.studies.evidence import wording

_LEG_RISKS = {"deep_share": style.ORANGE, "stranded_share": style.WINE, "late_share": style.SKY}
_LEG_PX = 36


def section(run: Run) -> PageSection:
    legs = _weakest_legs(run)
    charts = [_charge_chart(run, legs), _risk_chart(run, legs)] if legs else []
    return PageSection("weakest", "Weakest legs", [*charts, _routes_table(run)])


def _weakest_legs(run: Run) -> list[dict[str, Any]]:
    """The table's rows, with each share's three columns as one estimate."""
    table = run.stored.table("weakest_legs").astype(object)
    return [
        row
        | {
            n: {"mean": row[n], "low": row[f"{n}_low"], "high": row[f"{n}_high"]}
            for n in _LEG_RISKS
        }
        for row in table.where(table.notna(), None).to_dict("records")
    ]


def _leg_label(leg: dict[str, Any]) -> str:
    way = f"{leg['from']} → {leg['to']}" if leg["from"] else f"to {leg['to']}"
    trip = f", trip {leg['trip']}" if leg.get("trip", 1) > 1 else ""
    is_planned = leg.get("planned", bool(leg["from"]))
    return f"Route {leg['route']}{trip}: {way}{'' if is_planned else ', diverted'}"


def _charge_chart(run: Run, legs: list[dict[str, Any]]) -> Chart:
    rows, labels = list(range(len(legs))), [_leg_label(leg) for leg in legs]
    lowest, mean = ([100 * leg[key] for leg in legs] for key in ("lowest_soc", "mean_soc"))
    links = {
        "mode": "lines",
        "x": style.numbers(np.column_stack([lowest, mean, np.full(len(legs), np.nan)]).ravel()),
        "y": np.repeat(rows, 3).tolist(),
        "line": {"color": style.GREY, "width": 2},
        "hoverinfo": "skip",
    }
    marks = [
        {
            "name": name,
            "mode": "markers",
            "x": style.numbers(percents),
            "y": rows,
            "marker": {"color": colour, "symbol": symbol, "size": 10},
            "cliponaxis": False,
            "text": [style.lines(run.place(leg["to"])) for leg in legs],
            "hovertemplate": f"{name} on reaching %{{text}}: %{{x:.1f}}%<extra></extra>",
        }
        for name, percents, colour, symbol in (
            ("Mean", mean, style.BLUE, "circle"),
            ("Lowest", lowest, style.TROUBLE, "diamond"),
        )
    ]
    figure = style.figure(
        [links, *marks],
        style.rows_height(labels, _LEG_PX),
        xaxis=style.amount_axis("Charge on arrival (% of the pack)"),
        yaxis=style.row_axis(labels),
        shapes=[style.level(100 * run.deep_soc, "", "x")],
    )
    caption = (
        "The legs most at risk, the weakest first. The dashed line is deep discharge, at "
        f"{wording.percent(run.deep_soc)}."
    )
    return Chart("weakest_legs", "Charge on arrival", caption, [figure], is_wide=False)


def _risk_chart(run: Run, legs: list[dict[str, Any]]) -> Chart | None:
    series = [
        (measure.label, colour, measure, [leg[name] for leg in legs])
        for name, colour in _LEG_RISKS.items()
        for measure in [run.measure(name)._replace(unit="of drives")]
        if any(mean_of(leg[name]) for leg in legs)
    ]
    if not series:
        return None
    figure = grouped_bars(list(map(_leg_label, legs)), series, "Chance (% of drives)", _LEG_PX)
    caption = "Of the times that each leg was driven." + whiskers_note(figure)
    return Chart("leg_risks", "Chance of failure", caption, [figure], is_wide=False)


def _routes_table(run: Run) -> PageTable:
    names = (name for name in RISKS if all(name in route for route in run.summary["routes"]))
    measures = [run.measure(name)._replace(unit="of days") for name in names]
    routes = sorted(
        run.summary["routes"], key=lambda route: -sum(mean_of(route[m.name]) for m in measures)
    )
    rows: list[list[str | Printed]] = [
        [f"Route {route['route']}", *(m.read(route[m.name]) for m in measures)] for route in routes
    ]
    headers = ["Route", *(measure.heading for measure in measures)]
    return PageTable("Each route's risks", headers, rows, "routes.csv", is_folded=len(rows) > 8)
