"""Charging at the depot, against the tariff and the power limit."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from scenarios.arrays import Floats
from scenarios.clock import DAY_MIN
from sim.report import style
from sim.report.blocks import Chart, Figure, Section
from sim.report.run import Run
from sim.report.series import (
    daily_bars,
    daily_figure,
    daily_note,
    daily_peaks,
    step_trace,
    steps_within,
)


def day_chart(run: Run, days: Sequence[int]) -> Chart | None:
    if run.records("charges").empty:
        return None
    power = _power_steps(run)
    caption = "All trucks together, from one morning to the next."
    figures = [_day_figure(run, power, day) for day in days]
    return Chart("depot", "Depot power against the tariff", caption, figures)


def _power_steps(run: Run) -> tuple[Floats, Floats]:
    """Each time at which the depot's power changes, and the kW from then on."""
    charges = run.records("charges")
    # Rounded, so that one stretch ending as the next begins is no peak.
    times_min = np.concatenate([charges["start_min"], charges["end_min"]]).round(4)
    moments, moment = np.unique(times_min, return_inverse=True)
    changes_kw = np.bincount(moment, np.concatenate([charges["kw"], -charges["kw"]]))
    return moments, np.abs(changes_kw.cumsum()).round(4)


def _price_steps(run: Run, day: int) -> tuple[Floats, Floats]:
    changes = [
        ((each - 1) * DAY_MIN + minute, price)
        for each in (day, day + 1)
        for minute, price in run.manifest["grid_prices"][run.date(each).month - 1]
    ]
    times_min, prices = np.array(changes).T
    return steps_within(times_min, prices, run.span_min(day))


def _day_figure(run: Run, power: tuple[Floats, Floats], day: int) -> Figure:
    span_min, price_unit = run.span_min(day), f"{run.currency}/kWh"
    drawn = steps_within(*power, span_min)
    upper, lower = style.panel_domains([2, 1], 0.09)
    return style.figure(
        [
            step_trace(run, drawn, style.GREEN, "kW"),
            step_trace(run, _price_steps(run, day), style.ORANGE, price_unit) | {"yaxis": "y2"},
        ],
        360,
        xaxis=style.clock_axis(run.moments(span_min)) | {"anchor": "y2"},
        yaxis2=style.amount_axis(f"Price, {price_unit}", domain=lower),
        **_power_axis(run, "Power, kW", drawn[1].max(), domain=upper),
    )


def _power_axis(run: Run, title: str, peak_kw: float, **more: Any) -> dict[str, Any]:
    """A layout's axis and line for the limit: the site's, or else that of all plugs together."""
    site_kw, plugs = run.settings["depot.site_kw"], run.settings["depot.plugs"]
    limits = [(site_kw, "site limit")] if site_kw else []
    if plugs:
        limits.append((plugs * run.settings["depot.plug_kw"], "all plugs in use"))
    shapes = [style.level(kw, f"{name}: {kw:,g} kW") for kw, name in sorted(limits)[:1]]
    top_kw = 1.15 * float(max([peak_kw, 1, *(shape["y0"] for shape in shapes)]))
    return {"yaxis": style.axis(title, range=[0, round(top_kw, 2)], **more), "shapes": shapes}


def section(run: Run) -> Section:
    charts = []
    if not run.records("charges").empty:
        peaks = daily_peaks(run, *_power_steps(run))
        bars = daily_bars(run, peaks, style.GREEN, "kW", "max")
        figure = daily_figure(run, [bars], 260, **_power_axis(run, "Peak, kW", peaks.max()))
        if peaks[peaks > 0].nunique() > 1 or figure["layout"]["shapes"]:
            caption = daily_note(run, "highest")
            charts.append(Chart("depot_peaks", "Peak power day by day", caption, [figure]))
    return Section("depot", "The depot", charts)
