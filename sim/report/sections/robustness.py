"""How much stress a plan takes, after the legs on which it is weakest."""

from typing import Any

import numpy as np

from sim.report import style
from sim.report.blocks import Chart, PageSection, PageTable, Trace
from sim.report.labels import RISKS, spelt_out
from sim.report.run import Run
from sim.report.sections import weakest_legs
from sim.studies.evidence import wording

_STRESSES = {
    "cold": "Cold",
    "aged_battery": "Battery capacity lost",
    "heavier_orders": "Larger orders",
    "slow_traffic": "Longer drives",
}
_STRIP_PX, _STRIP_GAP_PX = 22, 56


def sections(run: Run) -> list[PageSection]:
    stress = [_stress_chart(run), _spread_chart(run)]
    return [
        weakest_legs.section(run),
        PageSection(
            "stress", "Under stress", [*stress, _stress_table(run), _combinations_table(run)]
        ),
    ]


def _stress_chart(run: Run) -> Chart | None:
    graded = [stress for stress in run.summary["stresses"] if stress["station"] is None]
    if not graded:
        return None
    height = len(graded) * (_STRIP_PX + _STRIP_GAP_PX) - _STRIP_GAP_PX
    domains = style.panel_domains([1] * len(graded), _STRIP_GAP_PX / height)
    traces, axes, titles, named = [], {}, [], set()
    for panel, stress in enumerate(graded):
        suffix, is_share = style.panel_suffix(panel), stress["unit"] == "share"
        for trace in _strip(run, stress):
            trace |= {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
            if (name := trace.pop("name", None)) and name not in named:
                trace["name"] = name
                named.add(name)
            traces.append(trace)
        axes[f"yaxis{suffix}"] = style.axis(domain=domains[panel], visible=False, range=[-1, 1])
        axes[f"xaxis{suffix}"] = style.axis(
            anchor=f"y{suffix}",
            ticksuffix="%" if is_share else f" {stress['unit']}",
            autorange=True if is_share else "reversed",
            zeroline=False,
            tickangle=0,
        )
        titles.append(style.panel_title(_strip_title(stress), domains[panel][1]))
    figure = style.figure(traces, height + 110, annotations=titles, showlegend=True, **axes)
    figure["layout"]["legend"]["y"] = round(1 + 28 / height, 4)
    caption = "One stress at a time, growing to the right. A mark is a level that was simulated."
    return Chart("stresses", "How much the plan takes", caption, [figure], is_wide=False)


def _strip_title(stress: dict[str, Any]) -> str:
    name = _STRESSES.get(stress["stress"], spelt_out(stress["stress"]))
    if stress["takes"] is None:
        return f"{name}: not shown to hold without any"
    least = ", the most tried" if all(level["holds"] for level in stress["levels"]) else ""
    return f"{name}: takes {wording.stress_level(stress['unit'], stress['takes'])}{least}"


def _strip(run: Run, stress: dict[str, Any]) -> list[Trace]:
    """The levels that hold, those that break and those in doubt, each joined by a band."""
    traces = []
    scale = 100 if stress["unit"] == "share" else 1
    for name, colour, symbol in (
        ("Holds", style.BLUE, "circle"),
        ("Too close to tell", style.SLATE, "circle-open"),
        ("Breaks", style.TROUBLE, "x"),
    ):
        if levels := [level for level in stress["levels"] if _standing(level) == name]:
            traces.append(
                {
                    "name": name,
                    "legendgroup": name,
                    "mode": "lines+markers",
                    "x": style.numbers([level["level"] * scale for level in levels]),
                    "y": [0] * len(levels),
                    "line": {"color": style.tint(colour, 0.22), "width": 14},
                    "marker": {"color": colour, "symbol": symbol, "size": 8},
                    **style.hover([_describe_level(run, stress, level) for level in levels]),
                }
            )
    return traces


def _standing(level: dict[str, Any]) -> str:
    if level["holds"]:
        return "Holds"
    return "Breaks" if level.get("breaks", True) else "Too close to tell"


def _describe_level(run: Run, stress: dict[str, Any], level: dict[str, Any]) -> str:
    failures = (
        f"{measure.label}: {measure.phrase({'mean': level[measure.name]})}"
        for measure in map(run.measure, RISKS)
        if level[measure.name]
    )
    return style.lines(f"At {wording.stress_level(stress['unit'], level['level'])}", *failures)


def _stress_table(run: Run) -> PageTable:
    rows = []
    for stress in run.summary["stresses"]:
        name = _STRESSES.get(stress["stress"], spelt_out(stress["stress"]))
        if stress["station"] is not None:
            name = f"{run.called(stress['station'], capital=True)} closed"
        rows.append([name, _outcome(stress), _causes(run, stress)])
    headers = ["Stress", "The plan", "What gives way"]
    return PageTable("What breaks first", headers, rows, "stresses.csv")


def _outcome(stress: dict[str, Any]) -> str:
    first, *_ = levels = stress["levels"]
    if _standing(first) == "Breaks":
        return "fails with no stress at all"
    if stress["station"] is not None:
        return _standing(levels[-1]).lower()
    if stress["breaks_at"] is not None:
        return f"breaks at {wording.stress_level(stress['unit'], stress['breaks_at'])}"
    holds = all(level["holds"] for level in levels)
    return "holds at every level tried" if holds else "too close to tell"


def _causes(run: Run, row: dict[str, Any]) -> str:
    figures = ", ".join(run.measure(name).label for name in (row["broken_by"] or "").split())
    routes = (row.get("failing_routes") or "").split()
    return f"{figures}, on route {wording.listing(routes)}" if routes else figures


def _combinations_table(run: Run) -> PageTable:
    rows, combinations = [], run.summary.get("combinations", ())
    for row in combinations:
        parts = [wording.stress(name, row[name]) for name in _STRESSES if name in row]
        parts += [f"{run.called(row['station'])} closed"] if row["station"] is not None else []
        together = wording.sentence(wording.listing(parts)).removesuffix(".")
        rows.append([together, _standing(row).lower(), _causes(run, row)])
    captions = (
        "One that breaks the plan is the mildest found, and no part of it does so alone."
        if _standing(row) == "Breaks"
        else "One that is not shown to break the plan is the harshest tried."
        for row in combinations
    )
    caption = " ".join(dict.fromkeys(captions))
    headers = ["Together", "The plan", "What gives way"]
    return PageTable("Several stresses at once", headers, rows, "combinations.csv", caption)


def _spread_chart(run: Run) -> Chart | None:
    spread = run.summary["daily_cost"]
    if spread["max"] - spread["min"] < 0.01:
        return None
    days = run.stored.table("daily_cost")
    costs = days["cost"][days["trucks"] > 0] if "trucks" in days else days["cost"]
    counts, edges = np.histogram(costs, bins=30)
    bars = {
        "type": "bar",
        "x": style.numbers((edges[:-1] + edges[1:]) / 2),
        "y": style.numbers(100 * counts / len(costs)),
        "marker": {"color": style.BLUE},
        "hovertemplate": "About %{x:,.0f}: %{y:.2~f}% of days<extra></extra>",
    }
    figure = style.figure(
        [bars],
        360,
        xaxis=style.axis(f"A day's bill ({run.currency})"),
        yaxis=style.amount_axis("Days (%)"),
        shapes=[style.level(spread["p95"], "", "x")],
        bargap=0.08,
    )
    caption = (
        f"All {len(costs):,} days with trucks out, of all replications. 19 in 20 cost at most "
        f"{spread['p95']:,.2f} {run.currency}, the dashed line."
    )
    return Chart("cost_spread", "How the bill varies", caption, [figure], is_wide=False)
