"""Colours, and the parts of a plotly figure that all charts share."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sim.report.blocks import Figure, Trace

# From the palettes of Okabe and Ito and of Paul Tol, both made for colour-blind readers.
BLUE, SKY, GREEN, ORANGE, PINK = "#0072B2", "#56B4E9", "#009E73", "#E69F00", "#CC79A7"
INDIGO, OLIVE, WINE = "#332288", "#999933", "#882255"
YELLOW, PALE_BLUE, PALE_GREY = "#F0C419", "#88C8EF", "#D9DDE1"
TROUBLE = "#D55E00"  # kept for what went wrong
INK, MUTED, SLATE, GREY, FAINT = "#16242F", "#566470", "#8794A1", "#A9B3BC", "#E8ECEF"
TRUCK_COLOURS = (BLUE, ORANGE, GREEN, PINK, INDIGO, SKY, WINE, OLIVE)

FONT = (
    "-apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, "
    "'PingFang SC', 'Microsoft YaHei', 'Noto Sans CJK SC', sans-serif"
)

# Plotly reads tags in labels, `%{...}` in templates and, in notebooks, TeX between dollars.
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "{": "&#123;", "$": "&#36;"})
_MARGINS = {"l": 12, "r": 16, "t": 30, "b": 24}
_TICK_WIDTH, _TICK_LINES = 22, 3


def literal(text: object) -> str:
    """`text` as a plotly label that shows just that text."""
    return str(text).translate(_ENTITIES)


def lines(*texts: str) -> str:
    """A label of several lines, without the empty ones."""
    return "<br>".join(literal(text) for text in texts if text)


def wrapped(text: str) -> str:
    """A row's label, narrow enough to leave room for the chart on a phone."""
    return lines(*textwrap.wrap(text, _TICK_WIDTH, max_lines=_TICK_LINES, placeholder="…"))


def tint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def series_colour(number: int) -> str:
    return TRUCK_COLOURS[number % len(TRUCK_COLOURS)]


def truck_colour(truck: str) -> str:
    return series_colour(int(truck) - 1)


def numbers(values: ArrayLike, decimals: int = 4) -> list[float | None]:
    """Short numbers for JSON, with `None` for a gap."""
    array = np.round(np.asarray(values, dtype=float), decimals)
    return np.where(np.isfinite(array), array, None).tolist()  # type: ignore[call-overload]


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    heading = {"text": literal(title), "font": {"size": 12}, "standoff": 10}
    return {
        **({"title": heading} if title else {}),
        "gridcolor": FAINT,
        "zerolinecolor": GREY,
        "automargin": True,
        "ticklabelstandoff": 4,
        "fixedrange": True,
        "separatethousands": True,
        "exponentformat": "none",
        **more,
    }


def amount_axis(title: str, **more: Any) -> dict[str, Any]:
    return axis(title, rangemode="tozero", **more)


def whole_ticks(most: float) -> dict[str, int]:
    """For an axis of counts, on which plotly would put halves."""
    return {"dtick": 1} if most < 5 else {}


def row_axis(labels: Sequence[str], **more: Any) -> dict[str, Any]:
    """Rows by number from the top, so that equal or numeric labels stay apart."""
    return axis(
        tickvals=list(range(len(labels))),
        ticktext=[wrapped(label) for label in labels],
        range=[len(labels) - 0.5, -0.5],
        showgrid=False,
        zeroline=False,
        ticklabelstandoff=8,
        **more,
    )


def rows_height(labels: Sequence[str], least_row_px: int = 30) -> int:
    most_lines = max(wrapped(label).count("<br>") + 1 for label in labels)
    return 90 + len(labels) * max(least_row_px, 16 * most_lines + 4)


def clock_axis(span: Sequence[str]) -> dict[str, Any]:
    return axis(
        type="date",
        range=list(span),
        tickformat="%H:%M\n%a %-d %b",
        hoverformat="%H:%M",
        tickangle=0,
        fixedrange=False,
    )


def figure(traces: Sequence[Trace], height: int, **layout: Any) -> Figure:
    shared = {
        "height": height,
        "font": {"family": FONT, "size": 12, "color": MUTED},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": _MARGINS,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": INK, "bordercolor": INK, "font": {"color": "white"}},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "showlegend": sum("name" in trace for trace in traces) > 1,
    }
    data = [{"type": "scatter", "showlegend": "name" in trace, **trace} for trace in traces]
    return {"data": data, "layout": shared | layout}


def hover(texts: Sequence[str]) -> dict[str, Any]:
    """A trace's keys for one ready-made label on each point."""
    return {"hovertext": list(texts), "hoverinfo": "text"}


def level(value: float, label: str, on: str = "y", colour: str = TROUBLE) -> dict[str, Any]:
    """A dashed line across a chart at `value` of the axis `on`, for its `shapes`."""
    own, across = ("y", "x") if on.startswith("y") else ("x", "y")
    text = {"text": literal(label), "font": {"color": colour, "size": 12}, "textangle": 0}
    return {
        "type": "line",
        **{f"{own}ref": on, f"{own}0": value, f"{own}1": value},
        **{f"{across}ref": "paper", f"{across}0": 0, f"{across}1": 1},
        "line": {"color": colour, "width": 1.5, "dash": "dash"},
        "label": text | {"textposition": "end", "xanchor": "right", "yanchor": "bottom"},
    }


def panel_domains(weights: Sequence[float], gap: float) -> list[list[float]]:
    """The heights of stacked panels from the top down, as shares of the figure."""
    heights = np.array(weights) / sum(weights) * (1 - gap * (len(weights) - 1))
    tops = 1 - np.cumsum([0, *(heights[:-1] + gap)])
    return np.column_stack([tops - heights, tops]).clip(0, 1).round(4).tolist()


def panel_suffix(panel: int) -> str:
    """Plotly's axes are `y`, `y2`, `y3` and so on."""
    return str(panel + 1) if panel else ""


def panel_title(text: str, top: float) -> dict[str, Any]:
    return {
        "text": f"<b>{literal(text)}</b>",
        **{"xref": "paper", "x": 0, "xanchor": "left"},
        **{"yref": "paper", "y": top, "yanchor": "bottom"},
        "font": {"color": INK},
        "showarrow": False,
    }
