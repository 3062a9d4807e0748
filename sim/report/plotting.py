"""The report's figures, one at a time, for notebooks."""

import numbers
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from scenarios.errors import InputError, nearest_word
from sim.report import style
from sim.report.blocks import Chart
from sim.report.days import choose_days
from sim.report.run import Run
from sim.report.sections import build_sections
from sim.store import StoredResults, open_results, write_contents
from sim.studies.evidence.results import Result

if TYPE_CHECKING:
    import plotly.graph_objects as go

_TITLE_PX = 50


def plot(
    result: Result | StoredResults, name: str | None = None, *, day: int | None = None
) -> "go.Figure":
    """One figure of the report, to show in a notebook or to restyle.

    Args:
        result: What a study or `open_results` returned.
        name: The figure, such as `"map"`, `"charge"`, `"timeline"` or `"bill"`. Default: the
            study's main figure.
        day: For figures of one day, which day of the first replication. Day 1 is the first of
            the warm-up, if there is one. Default: the first counted day.

    Returns:
        A plotly figure.

    Raises:
        InputError: `result` is no result, `day` is outside the run, or there is no such figure.
            The message then lists the figures that there are.
    """
    if isinstance(result, StoredResults):
        return _as_plotly(_chart(Run(result), name, day))
    if not isinstance(result, Result):
        raise InputError(
            f"result is a {type(result).__name__}: pass what simulate, another study or "
            "open_results returns."
        )
    with TemporaryDirectory() as folder:
        write_contents(result, Path(folder), record_reps=1)
        return plot(open_results(folder), name, day=day)


def _chart(run: Run, name: str | None, day: int | None) -> Chart:
    if day is None:
        day = next(iter(choose_days(run)))
    elif (
        isinstance(day, bool)
        or not isinstance(day, numbers.Integral)
        or not 0 < day <= run.last_day
    ):
        raise InputError(f"day = {day!r}: give a whole number from 1 to {run.last_day}.")
    sections = build_sections(run, [int(day)])
    charts = {chart.name: chart for section in sections for chart in section.charts}
    if not charts:
        raise InputError("This result has nothing to draw: no truck drove and no queue formed.")
    if name is None:
        return next(iter(charts.values()))
    if not isinstance(name, str) or name not in charts:
        nearest = nearest_word(str(name), charts)
        hint = f" Did you mean {nearest!r}?" if nearest else ""
        raise InputError(
            f"name = {name!r}: this result has no such figure, or nothing to show in it on day "
            f"{day}.{hint} It has: {', '.join(charts)}."
        )
    return charts[name]


def _as_plotly(chart: Chart) -> "go.Figure":
    import plotly.graph_objects as go

    figure = go.Figure(chart.figures[0])
    layout = figure.layout
    return figure.update_layout(
        template="none",
        title={"text": style.literal(chart.title), "font": {"color": style.INK}}
        | {"x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 12}},
        height=layout.height + _TITLE_PX,
        margin={"t": layout.margin.t + _TITLE_PX},
    )
