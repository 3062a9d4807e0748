"""The report of `calibrate`: predictions against measurements, and arrivals against their fit."""

import datetime
from collections.abc import Iterator
from importlib.metadata import version

import numpy as np

from scenarios.arrays import Floats
from scenarios.wording import capitalised, counted
from sim.calibration.arrivals import ArrivalFit
from sim.calibration.prediction import is_given
from sim.calibration.result import Calibration
from sim.calibration.trips import MODELS, TripFit
from sim.report import style
from sim.report.blocks import Chart, PageSection, PageTable, Printed, Trace
from sim.report.headline import Card, Headline
from sim.report.page import Page, render_page
from sim.studies.evidence import wording
from sim.studies.simulate.sentences import site_noun

_MODEL_NAMES = {"before": "The scenario as it was", "after": "The fit", "constant": "One kWh/km"}
_CONDITIONS = {
    "temperature_c": ("temperature", "Temperature, °C"),
    "speed_kmh": ("speed", "Mean speed, km/h"),
    "load_kg": ("load", "Load, kg"),
}
_MOST_POINTS = 2000
_BINS = 8
_MOST_STATIONS = 12
_HEIGHT = 300


def render_calibration(result: Calibration, command: str) -> str:
    trips = result._trips
    sections = [
        *([_energy_section(result, trips)] if trips and trips.tested_count else []),
        *([_arrival_section(result)] if result._arrivals else []),
        PageSection("values", "Fitted values", [settings_table(result), _notes_table(result)]),
    ]
    facts = [counted(trips.trip_count, "trip")] if trips else []
    if result._arrivals:
        noun = site_noun(result.scenario, result._arrivals)
        facts.append(f"arrivals at {counted(len(result._arrivals), noun)}")
    answer, *detail = result._sentences()
    settings = result.scenario.settings
    return render_page(
        Page(
            title=settings.name,
            headline=Headline("Calibration", facts, answer, " ".join(detail), list(_cards(result))),
            sections=sections,
            command=command,
            provenance={"swapfleet": version("swapfleet")},
            footnotes=[settings.note],
        )
    )


def _cards(result: Calibration) -> Iterator[Card]:
    if (trips := result._trips) and trips.tested_count:
        for model, when in (("after", "fitted"), ("before", "before")):
            errors = trips.errors(model)
            yield Card(f"Error a trip, {when}", Printed(f"{errors['mape']:.1%}"), "on unseen trips")
            yield Card(f"Error in total, {when}", Printed(f"{errors['bias']:+.1%}"), "of their kWh")
    if result._arrivals:
        per_day = sum(fit.per_day for fit in result._arrivals.values())
        yield Card("Other customers", Printed(f"{per_day:,.1f}"), "a day")


def settings_table(result: Calibration) -> PageTable:
    """The fitted numbers. Lists and text are in the fitted file."""
    rows = [
        (
            key,
            Printed(f"{own.value:g}"),
            Printed("{:g} to {:g}".format(*own.interval) if own.interval else ""),
            own.origin,
        )
        for key, own in result._values.items()
        if isinstance(own.value, float)
    ]
    return PageTable(
        "", ["Setting", "Value", "95% interval", "Origin"], rows, "the fitted scenario"
    )


def score_table(result: Calibration) -> PageTable | None:
    if not (trips := result._trips) or not trips.tested_count:
        return None
    rows = [
        (_MODEL_NAMES[model], Printed(f"{errors['mape']:.1%}"), Printed(f"{errors['bias']:+.1%}"))
        for model in MODELS
        for errors in [trips.errors(model)]
    ]
    return PageTable(
        "", ["On unseen trips", "Error a trip", "Error in total"], rows, "", marked_row=1
    )


def _notes_table(result: Calibration) -> PageTable:
    rows = [(note,) for note in result.notes]
    return PageTable("", ["What was set aside, and what the logs cannot show"], rows, "--json")


def _energy_section(result: Calibration, trips: TripFit) -> PageSection:
    shown = np.unique(np.linspace(0, trips.tested_count - 1, _MOST_POINTS).astype(int))
    kwh = trips.column("kwh")
    top_kwh = round(1.05 * float(max(kwh[shown].max(), trips.column("after")[shown].max())), 3)
    traces = [
        _points(kwh[shown], trips.column(model)[shown], colour) | {"name": _MODEL_NAMES[model]}
        for model, colour in (("before", style.GREY), ("after", style.BLUE))
    ]
    exact = {"x": [0, top_kwh], "y": [0, top_kwh], "mode": "lines", "hoverinfo": "skip"}
    figure = style.figure(
        [*traces, exact | {"line": {"color": style.INK, "width": 1}}],
        380,
        xaxis=style.amount_axis("Measured, kWh"),
        yaxis=style.amount_axis("Predicted, kWh"),
    )
    sample = f" {len(shown):,} of them are drawn." if len(shown) < len(kwh) else ""
    caption = f"A point for each trip that the scored fit had not seen.{sample}"
    charts = [Chart("predicted", "Predicted against measured", caption, [figure])]
    error = 100 * (trips.column("after") / kwh - 1)
    for name, (noun, title) in _CONDITIONS.items():
        if is_given(values := trips.column(name)) and np.nanmax(values) > np.nanmin(values):
            traces = [_points(values[shown], error[shown], style.SKY), _trend(values, error)]
            axes = {"xaxis": style.axis(title, zeroline=False), "yaxis": style.axis("Error, %")}
            caption = (
                "Above zero, the fit predicts too much. A sloping line is an effect it misses."
            )
            figure = style.figure(traces, _HEIGHT, **axes)
            charts.append(Chart(f"error_{noun}", f"Error against {noun}", caption, [figure], False))
    return PageSection("energy", "Consumption", [*charts, score_table(result)])


def _points(x: Floats, y: Floats, colour: str) -> Trace:
    marker = {"color": style.tint(colour, 0.6), "size": 5}
    points = {"x": style.numbers(x, 2), "y": style.numbers(y, 2)}
    return points | {"mode": "markers", "marker": marker, "hoverinfo": "x+y"}


def _trend(values: Floats, error: Floats) -> Trace:
    """The mean error in groups of equal size."""
    order = np.argsort(values)[: np.isfinite(values).sum()]
    groups = np.array_split(order, max(min(_BINS, len(order) // 5), 1))
    return {
        "x": style.numbers([values[group].mean() for group in groups], 2),
        "y": style.numbers([error[group].mean() for group in groups], 2),
        "mode": "lines+markers",
        "line": {"color": style.BLUE},
        "hoverinfo": "x+y",
    }


def _arrival_section(result: Calibration) -> PageSection:
    busiest = sorted(result._arrivals.items(), key=lambda item: -item[1].per_day)[:_MOST_STATIONS]
    charts = [
        chart
        for number, (station, fit) in enumerate(busiest, 1)
        for chart in _arrival_charts(number, wording.site(result.scenario, station), fit)
    ]
    lead = f"The {len(busiest)} busiest." if len(busiest) < len(result._arrivals) else ""
    return PageSection("arrivals", "Arrivals", charts, lead)


def _arrival_charts(number: int, site: str, fit: ArrivalFit) -> Iterator[Chart]:
    def chart(
        by: str, x: list[int] | list[str], logged: Floats, fitted: Floats, text: str
    ) -> Chart:
        bars = {"type": "bar", "x": x, "y": style.numbers(logged, 2), "name": "Logged"}
        line = {"x": x, "y": style.numbers(fitted, 2), "mode": "lines", "name": "Fitted"}
        figure = style.figure(
            [
                bars | {"marker": {"color": style.PALE_BLUE}},
                line | {"line": {"color": style.INK, "width": 1.5, "shape": "hvh"}},
            ],
            _HEIGHT,
            xaxis=style.axis("Hour of the day" if by == "hour" else ""),
            yaxis=style.amount_axis("Arrivals"),
        )
        return Chart(f"by_{by}_{number}", f"{capitalised(site)}, by {by}", text, [figure], False)

    yield chart("hour", list(range(24)), fit.logged_by_hour, fit.fitted_by_hour, "On a mean day.")
    dates = [str(fit.first_date + datetime.timedelta(day)) for day in range(len(fit.counts))]
    expected = np.where(fit.is_used, fit.expected, np.nan)
    yield chart("day", dates, fit.counts.astype(float), expected, "The line skips days left out.")
