"""Quantities over time: within a day as steps, and day by day over the run."""

import math
from typing import Any

import numpy as np
import pandas as pd

from scenarios.arrays import Floats
from scenarios.clock import DAY_MIN
from sim.report import style
from sim.report.blocks import Figure, Trace
from sim.report.run import Run

_MOST_STEPS = 720
_MOST_BARS = 400
_DAY_MS = DAY_MIN * 60_000


def steps_within(
    times_min: Floats, values: Floats, span_min: tuple[float, float], keep: str = "max"
) -> tuple[Floats, Floats]:
    """The steps of a quantity over a span. Of too many, each few minutes `keep` their extreme."""
    start, end = span_min
    first = np.searchsorted(times_min, start, side="right")
    last = np.searchsorted(times_min, end, side="left")
    times = np.append(start, times_min[first:last])
    levels = np.append(values[first - 1] if first else 0.0, values[first:last])
    changes = np.diff(levels, prepend=np.inf) != 0
    times, levels = times[changes], levels[changes]
    final = levels[-1]
    if len(times) > _MOST_STEPS:
        edges = np.linspace(start, end, _MOST_STEPS, endpoint=False)
        held = levels[np.searchsorted(times, edges, side="right") - 1]
        extreme = np.maximum if keep == "max" else np.minimum
        extreme.at(held, np.searchsorted(edges, times, side="right") - 1, levels)
        times, levels = edges, held
    return np.append(times, end), np.append(levels, final)


def step_trace(run: Run, steps: tuple[Floats, Floats], colour: str, label: str) -> Trace:
    """A filled staircase; `label` follows the value when it is pointed at."""
    return {
        "mode": "lines",
        "x": run.moments(steps[0]),
        "y": style.numbers(steps[1]),
        "line": {"shape": "hv", "color": colour, "width": 1.5},
        "fill": "tozeroy",
        "fillcolor": style.tint(colour, 0.25),
        "hovertemplate": f"%{{x}}: %{{y:,.4~f}} {style.literal(label)}<extra></extra>",
    }


def daily_peaks(run: Run, times_min: Floats, values: Floats) -> "pd.Series[float]":
    """The highest step of each day of the run, counting the one that the day starts on."""
    days = pd.RangeIndex(1, run.last_day + 1)
    starts_min = [run.span_min(day)[0] for day in days]
    held = np.append(0, values)[np.searchsorted(times_min, starts_min, side="right")]
    reached = pd.Series(values).groupby(run.day_of(pd.Series(times_min))).max()
    return reached.reindex(days, fill_value=0).clip(lower=held)


def days_a_bar(run: Run) -> int:
    return math.ceil(run.last_day / _MOST_BARS)


def daily_bars(
    run: Run, by_day: "pd.Series[float]", colour: str, label: str, how: str = "mean"
) -> Trace:
    """A bar for each day; in a run of years, for the `how` of each few days."""
    days, width = np.arange(1, run.last_day + 1), days_a_bar(run)
    values = by_day.astype(float).reindex(days).fillna(0)
    values = values.groupby((days - 1) // width * width + 1).agg(how)
    return {
        "type": "bar",
        "x": run.dates(values.index),
        "y": style.numbers(values),
        "marker": {"color": colour, "line": {"width": 0}},
        "hovertemplate": f"%{{x}}<br>%{{y:,.2~f}} {style.literal(label)}<extra></extra>",
    }


def daily_figure(run: Run, traces: list[Trace], height: int, **layout: Any) -> Figure:
    """Bars along the run's dates, with the warm-up shaded."""
    width = days_a_bar(run)
    edges = run.moments((np.array([0, run.warmup_days, run.last_day]) - width / 2) * DAY_MIN)
    warmup = {
        "type": "rect",
        **{"xref": "x", "x0": edges[0], "x1": edges[1], "yref": "paper", "y0": 0, "y1": 1},
        "fillcolor": style.tint("#FFFFFF", 0.65),
        "line": {"color": style.MUTED, "width": 1, "dash": "dot"},
    }
    note = style.panel_title("", 1) | {"text": "warm-up, not counted", "font": {"size": 11}}
    note |= {"yanchor": "top", "bgcolor": "white"}
    # In a short run, plotly would put ticks between the days.
    ticks: dict[str, Any] = {"dtick": _DAY_MS} if run.last_day < 8 else {}
    return style.figure(
        traces,
        height,
        **layout
        | {
            "xaxis": style.axis(
                type="date",
                range=[edges[0], edges[2]],
                tickformat="%-d %b\n%Y",
                hoverformat="%a %-d %b %Y",
                tickangle=0,
                showgrid=False,
                fixedrange=False,
                anchor=traces[-1].get("yaxis", "y"),
                **ticks,
            ),
            "bargap": 0.2 if run.last_day < 100 else 0,
            "shapes": [warmup] * bool(run.warmup_days) + layout.get("shapes", []),
            "annotations": [note] * bool(run.warmup_days) + layout.get("annotations", []),
        },
    )


def daily_note(run: Run, how: str) -> str:
    """For a caption: whose days are shown, and whether a bar is more than one."""
    width = days_a_bar(run)
    return run.source + f" A bar is the {how} of {width} days." * (width > 1)
