"""The stations: queues and charged packs in a day, and waits over the run."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from scenarios.wording import counted
from sim.report import style
from sim.report.blocks import Chart, Figure, PageSection, PageTable, Printed
from sim.report.estimates import points, whiskers_note
from sim.report.labels import mean_of, nonzero
from sim.report.run import Run
from sim.report.series import (
    daily_bars,
    daily_figure,
    daily_note,
    daily_peaks,
    step_trace,
    steps_within,
)

_MOST_PANELS = 20
_TITLE_PX = 30
_CAUSES = {"lane_wait_min": style.SKY, "pack_wait_min": style.ORANGE, "outage_wait_min": style.WINE}
_COLUMNS = ("swaps_per_day", "wait_min", "wait_p95_min", "lost_share")
_COLUMNS_IF_ANY = ("stockout_share", "lane_use", "charger_use", "peak_kw")


def day_chart(run: Run, days: Sequence[int]) -> Chart | None:
    stock = run.records("stock")
    shown = {at: stock[stock["station"] == at] for at in list(run.stations)[:_MOST_PANELS]}
    # With unlimited packs and no queue, a panel would be blank.
    shown = {
        station: own
        for station, own in shown.items()
        if own["ready_packs"].notna().any() or own["queue"].any()
    }
    if not shown:
        return None
    caption = "Queues count all customers."
    if len(run.stations) > _MOST_PANELS:
        caption += (
            f" These are the {_MOST_PANELS} {run.noun(run.stations)}s with the longest waits."
        )
    figures = [_day_figure(run, shown, day) for day in days]
    return Chart("stations", "Queues and charged packs", caption, figures)


def _day_figure(run: Run, stocks: dict[str, pd.DataFrame], day: int) -> Figure:
    span_min = run.span_min(day)
    height = len(stocks) * (
        _TITLE_PX + (220 if len(stocks) == 1 else 90 if len(stocks) < 5 else 56)
    )
    domains = style.panel_domains([1] * len(stocks), _TITLE_PX / height)
    series = (
        ("ready_packs", "Charged packs", "packs charged", style.BLUE, "min"),
        ("queue", "Vehicles in the queue", "in the queue", style.TROUBLE, "max"),
    )
    traces, axes, titles, named = [], {}, [], set()
    for panel, (station, stock) in enumerate(stocks.items()):
        suffix, top = style.panel_suffix(panel), 1
        for column, name, label, colour, keep in series:
            if stock[column].isna().all():
                continue
            steps = steps_within(stock["time_min"].values, stock[column].values, span_min, keep)
            top = max(top, int(steps[1].max()))
            trace = step_trace(run, steps, colour, label) | {"yaxis": f"y{suffix}"}
            traces.append(trace | {"legendgroup": name} | ({} if name in named else {"name": name}))
            named.add(name)
        ticks = list(range(0, top + 1, math.ceil(top / 5) if len(stocks) == 1 else top))
        axes[f"yaxis{suffix}"] = style.axis(
            "Count", domain=domains[panel], range=[0, top * 1.08], tickvals=ticks
        )
        titles.append(style.panel_title(run.called(station, capital=True), domains[panel][1]))
    figure = style.figure(
        traces,
        height + 70,
        xaxis=style.clock_axis(run.moments(span_min)) | {"anchor": traces[-1]["yaxis"]},
        annotations=titles,
        showlegend=True,
        **axes,
    )
    figure["layout"]["legend"]["y"] = round(1 + 24 / height, 4)
    return figure


def section(run: Run) -> PageSection:
    title, lead = "Stations", f"Over the whole run{run.subject}."
    if any(run.sites[site]["kind"] == "charger" for site in run.stations):
        title = "Stations and fast chargers"
        lead += " At a charger, a charge counts as a swap and a plug as a lane."
    return PageSection(
        "stations", title, [_waits_chart(run), _queues_chart(run), _table(run)], lead
    )


def _table(run: Run) -> PageTable:
    figures = run.stations
    seen = nonzero(_COLUMNS_IF_ANY, *figures.values())
    measures = [run.measure(name) for name in (*_COLUMNS, *seen)]
    rows: list[list[str | Printed]] = [
        [run.place(at), _equipment(run.sites[at]), *(m.read(own[m.name]) for m in measures)]
        for at, own in figures.items()
    ]
    noun = run.noun(figures).capitalize()
    headers = [noun, "Equipment", *(measure.heading for measure in measures)]
    return PageTable(f"{noun}s that were visited", headers, rows, "summary.json")


def _equipment(station: dict[str, Any]) -> str:
    counts = [
        counted(station[f"{noun}s"], noun)
        for noun in ("lane", "pack", "charger", "plug")
        if station.get(f"{noun}s")
    ]
    return ", ".join(counts) or "unlimited"


def _waits_chart(run: Run) -> Chart | None:
    waiting = {at: own for at, own in run.stations.items() if mean_of(own["wait_min"]) > 0}
    if not waiting:
        return None
    stations = list(waiting)[:_MOST_PANELS]
    rows, total = list(range(len(stations))), run.measure("wait_min")
    traces = []
    for name, colour in _CAUSES.items():
        cause, own = run.measure(name), [waiting[at][name] for at in stations]
        if any(mean_of(each) > 1e-9 for each in own):
            traces.append(
                {"type": "bar", "orientation": "h", "name": cause.label, "y": rows}
                | {"x": style.numbers(list(map(mean_of, own)), 6), "marker": {"color": colour}}
                | style.hover([style.lines(cause.label, cause.phrase(each)) for each in own])
            )
    totals = [waiting[at]["wait_min"] for at in stations]
    traces.append(
        {"mode": "markers", "y": rows, "marker": {"color": style.INK, "size": 6}}
        | points(total, totals, "x", style.INK)
        | style.hover([style.lines(total.label, total.phrase(each)) for each in totals])
    )
    labels = [run.place(station) for station in stations]
    figure = style.figure(
        traces,
        style.rows_height(labels, 24 if len(labels) > 3 else 50),
        xaxis=style.amount_axis(total.heading),
        yaxis=style.row_axis(labels),
        barmode="stack",
        bargap=0.35,
        showlegend=True,
    )
    caption = "The mean wait of those served, by its cause." + whiskers_note(figure)
    return Chart("waits", "What customers wait for", caption, [figure], is_wide=len(rows) < 6)


def _queues_chart(run: Run) -> Chart | None:
    stock, swaps = run.records("stock"), run.records("swaps")
    if not stock["queue"].any():
        return None
    peaks = (
        daily_peaks(run, own["time_min"].to_numpy(), own["queue"].to_numpy())
        for _, own in stock.groupby("station")
    )
    longest = pd.concat(peaks).groupby(level=0).max()
    bars = [daily_bars(run, longest, style.TROUBLE, "vehicles at most", "max")]
    axes = {"yaxis": style.amount_axis("Queue, vehicles", **style.whole_ticks(longest.max()))}
    caption = f"The longest queue at any {run.noun(stock['station'].unique())}"
    if not swaps.empty:  # a fast charger's customers have no rows, and would seem not to wait
        waits = (swaps["start_min"] - swaps["arrive_min"]).groupby(run.day_of(swaps["arrive_min"]))
        bars.append(
            daily_bars(run, waits.mean(), style.BLUE, "min on average", "max") | {"yaxis": "y2"}
        )
        axes["yaxis"]["domain"], lower = style.panel_domains([1, 1], 0.1)
        axes["yaxis2"] = style.amount_axis("Mean wait, min", domain=lower)
        caption += ", and the mean wait for a swap"
    figure = daily_figure(run, bars, 360, **axes)
    caption += f". {daily_note(run, 'worst')}"
    return Chart("queues", "Queues day by day", caption, [figure], is_wide=False)
