"""Charging at each depot, against the tariff and the power limit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from scenarios.arrays import Floats
from scenarios.clock import DAY_MIN
from sim.report import style
from sim.report.blocks import Chart, Figure, PageSection, PageTable
from sim.report.estimates import figures_table
from sim.report.labels import DEPOT_FIGURES
from sim.report.run import Run
from sim.report.series import (
    daily_bars,
    daily_figure,
    daily_note,
    daily_peaks,
    step_trace,
    steps_within,
)

Steps = tuple[Floats, Floats]  # each time at which a quantity changes, and its value from then on

_MOST_PANELS = 8


def day_chart(run: Run, days: Sequence[int]) -> Chart | None:
    if not (power := _power_by_depot(run)):
        return None
    caption = "All trucks together, from one morning to the next." + _note(run)
    figures = [_day_figure(run, power, day) for day in days]
    return Chart("depot", "Depot power against the tariff", caption, figures)


def section(run: Run) -> PageSection:
    title = "Depots" if len(run.depots) > 1 else "The depot"
    return PageSection("depot", title, [_table(run), _peaks_chart(run)])


def _power_by_depot(run: Run) -> dict[str, Steps]:
    """For the depots that draw the most energy."""
    charges = run.records("charges")
    by_depot = charges[charges["site"].isin(run.depots)].groupby("site")
    busiest = by_depot["kwh"].sum().astype(float).nlargest(_MOST_PANELS).index
    return {at: _power_steps(by_depot.get_group(at)) for at in run.depots if at in busiest}


def _note(run: Run) -> str:
    return f" At most {_MOST_PANELS} depots are drawn." * (len(run.depots) > _MOST_PANELS)


def _power_steps(charges: pd.DataFrame) -> Steps:
    # Rounded, so that one stretch ending as the next begins is no peak.
    times_min = np.concatenate([charges["start_min"], charges["end_min"]]).round(4)
    moments, moment = np.unique(times_min, return_inverse=True)
    changes_kw = np.bincount(moment, np.concatenate([charges["kw"], -charges["kw"]]))
    return moments, np.abs(changes_kw.cumsum()).round(4)


def _price_steps(run: Run, day: int) -> Steps:
    changes = [
        ((each - 1) * DAY_MIN + minute, price)
        for each in (day, day + 1)
        for minute, price in run.manifest["grid_prices"][run.date(each).month - 1]
    ]
    times_min, prices = np.array(changes).T
    return steps_within(times_min, prices, run.span_min(day))


def _day_figure(run: Run, power: dict[str, Steps], day: int) -> Figure:
    span_min, price_unit = run.span_min(day), f"{run.currency}/kWh"
    drawn = {depot: steps_within(*steps, span_min) for depot, steps in power.items()}
    traces = [step_trace(run, steps, style.GREEN, "kW") for steps in drawn.values()]
    traces.append(step_trace(run, _price_steps(run, day), style.ORANGE, price_unit))
    height = 200 + 160 * len(drawn)
    *domains, lowest = style.panel_domains([2] * len(drawn) + [1], 32 / height)
    peaks_kw = {depot: steps[1].max() for depot, steps in drawn.items()}
    last = style.panel_suffix(len(drawn))
    return style.figure(
        _in_panels(traces),
        height,
        xaxis=style.clock_axis(run.moments(span_min)) | {"anchor": f"y{last}"},
        **{f"yaxis{last}": style.amount_axis(f"Price, {price_unit}", domain=lowest)},
        **_power_axes(run, "Power, kW", peaks_kw, domains),
    )


def _in_panels(traces: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    return [trace | {"yaxis": f"y{style.panel_suffix(n)}"} for n, trace in enumerate(traces)]


def _power_axes(
    run: Run, title: str, peaks_kw: dict[str, float], domains: Sequence[list[float]]
) -> dict[str, Any]:
    """A layout's axis for each depot, with a line at its limit and, of several, its name."""
    layout: dict[str, Any] = {"shapes": [], "annotations": []}
    for panel, ((depot, peak_kw), domain) in enumerate(zip(peaks_kw.items(), domains, strict=True)):
        suffix, (limit_kw, name) = style.panel_suffix(panel), _limit(run.sites[depot])
        if limit_kw:
            layout["shapes"].append(
                style.level(limit_kw, f"{name}: {limit_kw:,g} kW", f"y{suffix}")
            )
        if len(run.depots) > 1:
            layout["annotations"].append(style.panel_title(f"Depot {run.place(depot)}", domain[1]))
        top_kw = round(1.15 * float(max(peak_kw, 1, limit_kw)), 2)
        layout[f"yaxis{suffix}"] = style.axis(title, range=[0, top_kw], domain=domain)
    return layout


def _limit(depot: dict[str, Any]) -> tuple[float, str]:
    """The lower of the site's limit and that of all plugs together; zero without either."""
    limits = [(depot["site_kw"], "site limit")] if depot["site_kw"] else []
    if depot["plugs"]:
        limits.append((depot["plugs"] * depot["plug_kw"], "all plugs in use"))
    return min(limits, default=(0.0, ""))


def _peaks_chart(run: Run) -> Chart | None:
    peaks = {depot: daily_peaks(run, *steps) for depot, steps in _power_by_depot(run).items()}
    if not any(own[own > 0].nunique() > 1 or _limit(run.sites[at])[0] for at, own in peaks.items()):
        return None
    bars = [daily_bars(run, own, style.GREEN, "kW", "max") for own in peaks.values()]
    height = 110 + 150 * len(peaks)
    domains = style.panel_domains([1] * len(peaks), 36 / height)
    axes = _power_axes(run, "Peak, kW", {at: own.max() for at, own in peaks.items()}, domains)
    figure = daily_figure(run, _in_panels(bars), height, **axes)
    caption = daily_note(run, "highest") + _note(run)
    return Chart("depot_peaks", "Peak power day by day", caption, [figure])


def _table(run: Run) -> PageTable | None:
    if len(run.depots) < 2:
        return None
    depots = {run.place(depot): own for depot, own in run.figures_by("depots").items()}
    return figures_table(run, "By depot", "Depot", depots, DEPOT_FIGURES, ("short_night_share",))
