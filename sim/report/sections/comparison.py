"""Variants side by side, and their paired differences from the first."""

import math
from collections.abc import Sequence

from sim.report import style
from sim.report.blocks import Chart, PageSection, PageTable, Printed
from sim.report.estimates import points, whiskers_note
from sim.report.labels import DAILY, ENDS, Measure, StoredEstimate, mean_of, nonzero, telling
from sim.report.run import Run
from sim.studies.evidence import intervals, wording

_OF_FLEET = (
    "cost_per_day", "deep_share", "stranded_share", "late_share", "unserved_share",
    "overtime_share", "km_per_day", "swaps_per_day", "truck_wait_min", "depot_peak_kw",
    "wear_cost_per_day",
)  # fmt: skip
_IF_ANY = ("trucks_per_day", "co2_kg_per_day", "ownership_cost_per_day", "missed_cost_per_day")
_OF_STATIONS = ("wait_min", "wait_p95_min", "lost_share", "swaps_per_day")
_MOST_ROWS = 24

Rows = Sequence[tuple[str, StoredEstimate]]


def sections(run: Run) -> list[PageSection]:
    first = run.summary["variants"][0]["name"]
    main, *others = differences(run)
    moved = [(measure, rows) for measure, rows in others if any(_size(e) for _, e in rows)]
    charts = [_chart("differences", *main)]
    charts += [_chart(f"differences_{measure.name}", measure, rows) for measure, rows in moved]
    lead = f"Against {first}, on the same random days."
    if any(whiskers_note(chart.figures[0]) for chart in charts):
        lead += " Whiskers are 95% intervals, and a hollow mark may be chance alone."
    return [
        PageSection("variants", "Paired differences", [*charts, _table(run), _out_table(run)], lead)
    ]


def differences(run: Run) -> list[tuple[Measure, Rows]]:
    """For each figure, the main one first, a label and a difference for each later variant."""
    others = run.summary["variants"][1:]
    if run.has_fleet:
        return [
            (
                run.measure(name).change,
                [(each["name"], each["difference"][name]) for each in others],
            )
            for name in _fleet_figures(run)
        ]
    places = [
        (each["name"] + f", {run.noun([at])} {at}" * (len(each["station_differences"]) > 1), own)
        for each in others
        for at, own in each["station_differences"].items()
    ]
    return [
        (run.measure(name).change, [(label, own[name]) for label, own in places])
        for name in _OF_STATIONS
    ]


def _fleet_figures(run: Run) -> list[str]:
    """The one that variants are ranked on comes first."""
    runs = [each["metrics"] for each in run.summary["variants"]]
    names = [*_OF_FLEET, *telling(*runs), *nonzero(_IF_ANY, *runs)]
    return sorted(names, key=lambda name: name != "total_cost_per_day")


def _size(difference: StoredEstimate) -> float:
    return round(abs(mean_of(difference)), 9)


def _is_clear(difference: StoredEstimate) -> bool:
    mean, low, high = (math.nan if (end := difference[name]) is None else end for name in ENDS)
    return intervals.is_clear(intervals.Estimate(mean, low, high), exact=math.isnan(low))


def _chart(name: str, measure: Measure, rows: Rows) -> Chart:
    caption = f"The {_MOST_ROWS} largest of {len(rows):,}." if len(rows) > _MOST_ROWS else ""
    largest = sorted(range(len(rows)), key=lambda row: -_size(rows[row][1]))[:_MOST_ROWS]
    labels = [rows[row][0] for row in sorted(largest)] or ["No station in common"]
    estimates = [rows[row][1] for row in sorted(largest)]
    fills = [style.BLUE if _is_clear(each) else "white" for each in estimates]
    trace = {
        "mode": "markers+text",
        "y": list(range(len(estimates))),
        **points(measure, estimates, "x", style.BLUE),
        "marker": {"color": fills, "size": 11, "line": {"color": style.BLUE, "width": 2}},
        "text": [measure.text(each["mean"]) for each in estimates],
        "textposition": "top center",
        "textfont": {"color": style.INK},
        "cliponaxis": False,
        **style.hover([style.lines(measure.phrase(each)) for each in estimates]),
    }
    title = f"Difference {'' if measure.unit == DAILY else 'in '}{measure.axis_unit}"
    figure = style.figure(
        [trace],
        style.rows_height(labels, 44) - 16,
        xaxis=style.amount_axis(title, zerolinecolor=style.SLATE, nticks=6),
        yaxis=style.row_axis(labels),
        margin={"l": 12, "r": 28, "t": 14, "b": 44},
    )
    return Chart(name, measure.label, caption, [figure], is_wide=False)


def _table(run: Run) -> PageTable:
    variants = run.summary["variants"]
    if run.has_fleet:
        names: Sequence[str] = _fleet_figures(run)
        places = [([each["name"]], each["metrics"]) for each in variants]
    else:
        names = _OF_STATIONS
        places = [
            ([each["name"], run.place(at)], own)
            for each in variants
            for at, own in each["stations"].items()
        ]
    measures = [run.measure(n) for n in names if any(mean_of(own[n]) for _, own in places)]
    rows: list[list[str | Printed]] = [
        [*labels, *(measure.read(own[measure.name]) for measure in measures)]
        for labels, own in places
    ]
    noun = run.noun(at for each in variants for at in each["stations"]).capitalize()
    headers = ["Variant", *[noun] * (not run.has_fleet), *(m.heading for m in measures)]
    names_by_row = [labels[0] for labels, _ in places]
    best = run.summary.get("best")
    marked = names_by_row.index(best) if best in names_by_row else None
    caption = "" if marked is None else "The best variant is marked."
    return PageTable("Each variant's own figures", headers, rows, "summary.json", caption, marked)


def _out_table(run: Run) -> PageTable:
    rows = [
        [each["name"], wording.sentence(each["out"])]
        for each in run.summary["variants"]
        if each.get("out")
    ]
    caption = "Failing is cheap, so a variant that fails clearly more than another cannot win."
    return PageTable("Variants that are out", ["Variant", "Why"], rows, "variants.csv", caption)
