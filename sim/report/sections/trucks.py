"""Each truck's charge through a day, and its timeline."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from scenarios.clock import format_clock
from scenarios.wording import counted
from sim.report import style, truck_days
from sim.report.blocks import Chart, Figure, Trace
from sim.report.run import Run
from sim.report.truck_days import Activity, TruckDay, working_span_min
from sim.studies.evidence import wording

_MOST_ROWS = 60
_MARGIN_MIN = 10


def charge_chart(run: Run, days: Sequence[list[TruckDay]]) -> Chart | None:
    days = [[truck for truck in trucks if truck.has_pack] for trucks in days]
    if not all(days):
        return None
    kinds = {activity.kind for trucks in days for truck in trucks for activity in truck.shift}
    caption = (
        "A sharp rise is a swap" + " or a fast charge" * (truck_days.FAST_CHARGING in kinds) + "."
    )
    if max(map(len, days)) <= len(style.TRUCK_COLOURS):
        caption += " A slow one is charging at the depot."
    else:  # so many lines are easier to follow if each ends when its truck is home
        days = [[replace(truck, night=[]) for truck in trucks] for trucks in days]
    return Chart("charge", "Charge through the day", caption, [_charge(run, own) for own in days])


def _charge(run: Run, trucks: list[TruckDay]) -> Figure:
    if len(trucks) <= len(style.TRUCK_COLOURS):
        groups = [(_label(run, t), style.truck_colour(t.name), 2.2, [t]) for t in trucks]
    else:
        deep = [truck for truck in trucks if truck.lowest_soc < run.deep_soc - 1e-6]
        clear = [truck for truck in trucks if truck.lowest_soc >= run.deep_soc - 1e-6]
        groups = [
            (f"{counted(len(own), 'truck')} {what} the line", colour, width, own)
            for what, colour, width, own in (
                ("above", style.tint(style.BLUE, 0.45), 1.0, clear),
                ("below", style.TROUBLE, 1.6, deep),
            )
        ]
    traces = [
        {
            "name": style.literal(name),
            "line": {"color": colour, "width": width},
            **_charge_lines(run, own),
        }
        for name, colour, width, own in groups
        if own
    ]
    deep_percent = 100 * run.deep_soc
    band = {
        "type": "rect",
        **{"xref": "paper", "x0": 0, "x1": 1, "yref": "y", "y0": 0, "y1": deep_percent},
        **{"fillcolor": style.tint(style.TROUBLE, 0.06), "line": {"width": 0}, "layer": "below"},
    }
    line = style.level(deep_percent, f"deep discharge below {wording.percent(run.deep_soc)}")
    line["label"] |= {"textposition": "start", "xanchor": "left", "yanchor": "top"}
    return style.figure(
        traces,
        340,
        xaxis=_clock(run, *working_span_min(trucks)),
        yaxis=style.axis("Charge, % of the pack", range=[0, 103]),
        shapes=[band, line] if deep_percent else [],
        showlegend=True,
    )


def _charge_lines(run: Run, trucks: list[TruckDay]) -> Trace:
    knots: list[tuple[float, float, str]] = []
    for truck in trucks:
        own = [
            (time_min, 100 * soc, style.literal(_label(run, truck)))
            for activity in truck.activities
            for time_min, soc in (
                (activity.start_min, activity.start_soc),
                (activity.end_min, activity.end_soc),
            )
        ]
        knots += [*dict.fromkeys(own), (own[-1][0], float("nan"), "")]
    times_min, percents, names = zip(*knots, strict=True)
    return {
        "mode": "lines",
        "x": run.moments(times_min),
        "y": style.numbers(percents, 2),
        "text": list(names),
        "hovertemplate": "%{text}<br>%{y:.1f}% at %{x}<extra></extra>",
    }


def timeline_chart(run: Run, days: Sequence[list[TruckDay]]) -> Chart:
    caption = "Gaps are time at the depot without power. Drag across a stretch to enlarge it."
    if max(map(len, days)) > _MOST_ROWS:
        caption = f"The {_MOST_ROWS} trucks whose charge falls lowest. {caption}"
    return Chart("timeline", "What each truck did", caption, [_timeline(run, own) for own in days])


def _timeline(run: Run, trucks: list[TruckDay]) -> Figure:
    lowest = sorted(trucks, key=lambda truck: truck.lowest_soc)[:_MOST_ROWS]
    trucks = sorted(lowest, key=lambda truck: int(truck.name))
    bars = defaultdict(list)
    for row, truck in enumerate(trucks):
        for activity in _merged(truck.activities):
            bars[activity.kind].append((row, activity))
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": kind,
            "y": [row for row, _ in own],
            "width": 0.7,
            "base": run.moments([activity.start_min for _, activity in own]),
            "x": [
                round((activity.end_min - activity.start_min) * 60) * 1000 for _, activity in own
            ],
            "marker": {"color": colour, "line": {"width": 0}},
            **style.hover([_describe(run, trucks[row], activity) for row, activity in own]),
        }
        for kind, colour in truck_days.COLOURS.items()
        if (own := bars[kind])
    ]
    end_min = max(truck.activities[-1].end_min for truck in trucks)
    return style.figure(
        traces,
        100 + len(trucks) * (36 if len(trucks) <= len(style.TRUCK_COLOURS) else 15),
        xaxis=_clock(run, working_span_min(trucks)[0], end_min),
        yaxis=style.row_axis([_label(run, truck) for truck in trucks]),
        barmode="overlay",
    )


def _label(run: Run, truck: TruckDay) -> str:
    return run.truck_label(truck.name, truck.vehicle_type)


def _merged(activities: list[Activity]) -> list[Activity]:
    """Charging is one bar however often its power changes."""
    merged = activities[:1]
    for activity in activities[1:]:
        last = merged[-1]
        follows_on = activity.start_min - last.end_min < 1e-3
        if follows_on and activity.kind == last.kind == truck_days.CHARGING:
            merged[-1] = last._replace(end_min=activity.end_min, end_soc=activity.end_soc)
        else:
            merged.append(activity)
    return merged


def _describe(run: Run, truck: TruckDay, activity: Activity) -> str:
    is_moving = activity.kind in (truck_days.DRIVING, truck_days.TOWED)
    times = f"{format_clock(activity.start_min)} to {format_clock(activity.end_min)}"
    return style.lines(
        f"{activity.kind} {'to' if is_moving else 'at'} {run.place(activity.site)}",
        times + f", ending with {activity.end_soc:.0%}" * truck.has_pack,
    )


def _clock(run: Run, start_min: float, end_min: float) -> dict[str, object]:
    return style.clock_axis(run.moments([start_min - _MARGIN_MIN, end_min + _MARGIN_MIN]))
