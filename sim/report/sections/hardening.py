"""A plan before and after it was made safe, and the plans tried on the way."""

from typing import Any

from scenarios.wording import capitalised, counted
from sim.report import style
from sim.report.blocks import Chart, PageSection, PageTable, Printed
from sim.report.estimates import Option, cost_against, grouped_bars, target_bounds, whiskers_note
from sim.report.labels import RISKS, mean_of, telling
from sim.report.run import Run
from sim.studies.evidence import wording

_EFFORTS = ("cost_per_day", "trucks_per_day", "km_per_day", "swaps_per_day", "truck_wait_min")


def sections(run: Run) -> list[PageSection]:
    bounds = target_bounds(run.summary["targets"])
    blocks = [
        _changes_chart(run, bounds),
        *(_candidates_chart(run, name, bounds) for name in bounds if name != "cost_per_day"),
        _changes_table(run, bounds),
    ]
    return [PageSection("safety", "Before and after", blocks)]


def _seen(run: Run, bounds: dict[str, float]) -> list[str]:
    """The figures that have a target, and the main ones that are above zero under either plan."""
    plans = (run.summary["baseline"]["metrics"], run.summary["metrics"])
    return [
        name
        for name in dict.fromkeys([*bounds, *_EFFORTS, *telling(*plans), *RISKS])
        if name in plans[0] and (name in bounds or any(mean_of(own[name]) for own in plans))
    ]


def _changes_chart(run: Run, bounds: dict[str, float]) -> Chart:
    names = (name for name in dict.fromkeys([*bounds, *RISKS]) if name in run.metrics)
    measures = [measure for measure in map(run.measure, names) if measure.is_share]
    share = measures[0]._replace(unit="")
    plans = (
        ("Before", style.GREY, run.summary["baseline"]["metrics"]),
        ("After", style.BLUE, run.summary["metrics"]),
    )
    figure = grouped_bars(
        [measure.heading for measure in measures],
        [(name, colour, share, [own[m.name] for m in measures]) for name, colour, own in plans],
        "Share (%)",
        row_px=60,
    )
    aimed = {row: 100 * bounds[m.name] for row, m in enumerate(measures) if m.name in bounds}
    if aimed:
        marker = {
            "symbol": "line-ns-open",
            "size": 50,
            "color": style.TROUBLE,
            "line": {"width": 2},
        }
        figure["data"].append(
            {"type": "scatter", "name": "Target", "mode": "markers", "marker": marker}
            | {"x": list(aimed.values()), "y": list(aimed), "hoverinfo": "x"}
        )
    caption = "Both plans meet the same random days." + whiskers_note(figure)
    return Chart("changes", "How often things go wrong", caption, [figure], is_wide=False)


def _candidates_chart(run: Run, name: str, bounds: dict[str, float]) -> Chart | None:
    if len(run.summary["candidates"]) < 2:
        return None
    options = [
        Option(_describe(each), mean_of(each["cost_per_day"]), each, each["meets"], each["chosen"])
        for each in run.summary["candidates"]
    ]
    label = "Chosen" if run.summary["meets"] else "Nearest"
    figure = cost_against(
        run.measure(name), run.measure("cost_per_day"), options, bounds[name], label
    )
    caption = "A mark for each plan tried, on the search's own seed." + whiskers_note(figure, True)
    is_first = name == next(each for each in bounds if each != "cost_per_day")
    chart_name = "candidates" if is_first else f"candidates_{name}"
    return Chart(chart_name, "The price of safety", caption, [figure], is_wide=False)


def _describe(candidate: dict[str, Any]) -> str:
    keys = ("energy_margin", "time_slack", "load_margin")
    margins = [
        f"{wording.percent(candidate[key])} {key.replace('_', ' ')}"
        for key in keys
        if candidate.get(key)
    ]
    parts = [counted(candidate["vehicles"], "truck"), *margins]
    return f"{capitalised(candidate['made'])}: {', '.join(parts)}"


def _changes_table(run: Run, bounds: dict[str, float]) -> PageTable:
    summary = run.summary
    rows: list[list[str | Printed]] = [
        [
            measure.heading,
            measure.read(summary["baseline"]["metrics"][measure.name]),
            measure.read(summary["metrics"][measure.name]),
            measure.change.read(summary["difference"][measure.name]),
        ]
        for measure in map(run.measure, _seen(run, bounds))
    ]
    caption = "Differences are paired, and those of shares are in percentage points."
    headers = ["Figure", "Before", "After", "Difference"]
    return PageTable("What changes", headers, rows, "changes.csv", caption)
