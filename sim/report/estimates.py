"""Charts and tables of means with their intervals."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sim.report import style
from sim.report.blocks import Figure, PageTable, Printed, Trace
from sim.report.labels import ENDS, Measure, StoredEstimate, nonzero
from sim.report.run import Run

_TARGET = re.compile(r"(\w+)([<>]=?)(.+)")


class Option(NamedTuple):
    """A design or a plan that a study tried."""

    label: str
    cost: float
    figures: Mapping[str, Any]
    meets: bool
    is_chosen: bool


def target_bounds(targets: Sequence[str]) -> dict[str, float]:
    """The bound on each figure in targets such as `wait_min<=1.5`."""
    return {found[1]: float(found[3]) for found in map(_TARGET.fullmatch, targets) if found}


def figures_table(
    run: Run,
    title: str,
    row_title: str,
    figures: Mapping[str, Mapping[str, StoredEstimate]],
    names: Sequence[str],
    names_if_any: Sequence[str],
) -> PageTable:
    """A row for each of `figures`, and a column for each name."""
    measures = [run.measure(name) for name in (*names, *nonzero(names_if_any, *figures.values()))]
    rows: list[list[str | Printed]] = [
        [label, *(measure.read(own[measure.name]) for measure in measures)]
        for label, own in figures.items()
    ]
    return PageTable(title, [row_title, *(each.heading for each in measures)], rows, "summary.json")


def points(measure: Measure, estimates: Sequence[StoredEstimate], on: str, colour: str) -> Trace:
    """A trace's means along the axis `on`, with their whiskers."""
    mean, low, high = (
        [None if each.get(end) is None else (each[end] or 0) * measure.scale for each in estimates]
        for end in ENDS
    )

    def reach(ends: Sequence[float | None]) -> list[float | None]:
        pairs = zip(mean, ends, strict=True)
        return style.numbers([0 if m is None or e is None else abs(e - m) for m, e in pairs], 6)

    below, above = reach(low), reach(high)
    whiskers = {"array": above, "arrayminus": below, "color": colour, "thickness": 1.5, "width": 3}
    return {
        on: style.numbers(mean, 6),  # type: ignore[arg-type]
        f"error_{on}": whiskers | {"visible": any(below) or any(above)},
    }


def whiskers_note(figure: Figure, has_target: bool = False) -> str:
    """For a caption, unless the figure has no interval to show."""
    whiskers = (trace.get(f"error_{on}", {}) for trace in figure["data"] for on in "xy")
    if not any(each.get("visible") for each in whiskers):
        return ""
    return f" Whiskers are 95% intervals{', and must clear the target' * has_target}."


def cost_against(
    measure: Measure,
    cost: Measure,
    options: Sequence[Option],
    bound: float | None,
    chosen_label: str,
) -> Figure:
    """What each option costs and achieves, with the target and the chosen one marked."""
    known = [each for each in options if each.figures[measure.name]["mean"] is not None]
    others = [each for each in known if not each.is_chosen]
    groups = (
        ("Misses a target", style.SLATE, "x", 9, [o for o in others if not o.meets]),
        ("Meets the targets", style.BLUE, "circle", 9, [o for o in others if o.meets]),
        (chosen_label, style.ORANGE, "star", 20, [o for o in known if o.is_chosen]),
    )
    traces = [_frontier(measure, known)] + [
        {
            "name": name,
            "mode": "markers",
            "cliponaxis": False,
            "x": style.numbers([each.cost for each in own]),
            **points(measure, [each.figures[measure.name] for each in own], "y", colour),
            "marker": {"color": colour, "symbol": symbol, "size": size}
            | {"line": {"color": style.INK, "width": int(symbol == "star")}},
            **style.hover([_describe(each, measure, cost) for each in own]),
        }
        for name, colour, symbol, size, own in groups
        if own
    ]
    means = [each.figures[measure.name]["mean"] for each in known]
    is_log = bool(means) and 0 < min(means) < max(means) / 50 and (bound is None or bound > 0)
    scale: dict[str, Any] = {"type": "log", "dtick": 1} if is_log else {"rangemode": "tozero"}
    shapes = []
    if bound is not None:
        shapes = [style.level(bound * measure.scale, f"target {measure.text(bound)}")]
        scale["autorangeoptions"] = {"include": 1.1 * bound * measure.scale}  # room for the label
    return style.figure(
        traces,
        400,
        xaxis=style.axis(cost.heading, fixedrange=False),
        yaxis=style.axis(measure.heading + ", log scale" * is_log, fixedrange=False, **scale),
        shapes=shapes,
        showlegend=True,
    )


def _frontier(measure: Measure, options: Sequence[Option]) -> Trace:
    """A line through the options that do better than every cheaper one."""
    steps: list[tuple[float, float]] = []
    for cost, mean in sorted((o.cost, o.figures[measure.name]["mean"]) for o in options):
        if not steps or mean * measure.scale < steps[-1][1]:
            steps.append((cost, mean * measure.scale))
    return {
        "mode": "lines",
        "x": style.numbers([cost for cost, _ in steps]),
        "y": style.numbers([value for _, value in steps], 6),
        "line": {"color": style.GREY, "width": 1},
        "hoverinfo": "skip",
    }


def _describe(option: Option, measure: Measure, cost: Measure) -> str:
    achieved = f"{measure.label}: {measure.phrase(option.figures[measure.name])}"
    return style.lines(option.label, cost.phrase({"mean": option.cost}), achieved)


def grouped_bars(
    labels: Sequence[str],
    series: Sequence[tuple[str, str, Measure, Sequence[StoredEstimate]]],
    axis_title: str,
    row_px: int,
) -> Figure:
    """A row for each label, with a bar from each series: its name, colour, measure and values."""
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": style.literal(name),
            "y": list(range(len(labels))),
            **points(measure, estimates, "x", style.INK),
            "marker": {"color": colour},
            **style.hover([style.lines(name, measure.phrase(each)) for each in estimates]),
        }
        for name, colour, measure, estimates in series
    ]
    return style.figure(
        traces,
        style.rows_height(labels, row_px),
        xaxis=style.amount_axis(axis_title),
        yaxis=style.row_axis(labels),
        bargap=0.3,
        showlegend=True,
    )
