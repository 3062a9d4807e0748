"""Each truck's charge through a day, and its timeline."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from scenarios.clock import format_clock
from scenarios.wording import counted
from sim.report import style
from sim.report import tracks as activities
from sim.report.blocks import Chart, Figure, Trace
from sim.report.run import Run
from sim.report.tracks import Spell, Track, working_span_min
from sim.studies.evidence import wording

_MOST_ROWS = 60
_MARGIN_MIN = 10


def charge_chart(run: Run, days: Sequence[list[Track]]) -> Chart:
    caption = "A sharp rise is a swap."
    if max(map(len, days)) <= len(style.TRUCK_COLOURS):
        caption += " A slow one is charging at the depot."
    else:  # so many lines are easier to follow if each ends when its truck is home
        days = [[replace(track, spells=track.trip) for track in tracks] for tracks in days]
    return Chart("charge", "Charge through the day", caption, [_charge(run, own) for own in days])


def _charge(run: Run, tracks: list[Track]) -> Figure:
    if len(tracks) <= len(style.TRUCK_COLOURS):
        groups = [(f"Truck {t.truck}", style.truck_colour(t.truck), 2.2, [t]) for t in tracks]
    else:
        deep = [track for track in tracks if track.lowest_soc < run.deep_soc - 1e-6]
        clear = [track for track in tracks if track.lowest_soc >= run.deep_soc - 1e-6]
        groups = [
            (f"{counted(len(own), 'truck')} {what} the line", colour, width, own)
            for what, colour, width, own in (
                ("above", style.tint(style.BLUE, 0.45), 1.0, clear),
                ("below", style.TROUBLE, 1.6, deep),
            )
        ]
    traces = [
        {"name": name, "line": {"color": colour, "width": width}, **_charge_lines(run, own)}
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
        xaxis=_clock(run, *working_span_min(tracks)),
        yaxis=style.axis("Charge, % of the pack", range=[0, 103]),
        shapes=[band, line] if deep_percent else [],
        showlegend=True,
    )


def _charge_lines(run: Run, tracks: list[Track]) -> Trace:
    knots: list[tuple[float, float, str]] = []
    for track in tracks:
        own = [
            (time_min, 100 * soc, track.truck)
            for spell in track.spells
            for time_min, soc in (
                (spell.start_min, spell.start_soc),
                (spell.end_min, spell.end_soc),
            )
        ]
        knots += [*dict.fromkeys(own), (own[-1][0], float("nan"), "")]
    times_min, percents, trucks = zip(*knots, strict=True)
    return {
        "mode": "lines",
        "x": run.moments(times_min),
        "y": style.numbers(percents, 2),
        "text": list(trucks),
        "hovertemplate": "Truck %{text}<br>%{y:.1f}% at %{x}<extra></extra>",
    }


def timeline_chart(run: Run, days: Sequence[list[Track]]) -> Chart:
    caption = "Gaps are time at the depot without power. Drag across a stretch to enlarge it."
    if max(map(len, days)) > _MOST_ROWS:
        caption = f"The {_MOST_ROWS} trucks whose charge falls lowest. {caption}"
    return Chart("timeline", "What each truck did", caption, [_timeline(run, own) for own in days])


def _timeline(run: Run, tracks: list[Track]) -> Figure:
    lowest = sorted(tracks, key=lambda track: track.lowest_soc)[:_MOST_ROWS]
    tracks = sorted(lowest, key=lambda track: int(track.truck))
    bars = defaultdict(list)
    for row, track in enumerate(tracks):
        for spell in _merged(track.spells):
            bars[spell.activity].append((row, spell))
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": activity,
            "y": [row for row, _ in own],
            "width": 0.7,
            "base": run.moments([spell.start_min for _, spell in own]),
            "x": [round((spell.end_min - spell.start_min) * 60) * 1000 for _, spell in own],
            "marker": {"color": colour, "line": {"width": 0}},
            **style.hover([_describe(run, spell) for _, spell in own]),
        }
        for activity, colour in activities.COLOURS.items()
        if (own := bars[activity])
    ]
    end_min = max(track.spells[-1].end_min for track in tracks)
    return style.figure(
        traces,
        100 + len(tracks) * (36 if len(tracks) <= len(style.TRUCK_COLOURS) else 15),
        xaxis=_clock(run, working_span_min(tracks)[0], end_min),
        yaxis=style.row_axis([f"Truck {track.truck}" for track in tracks]),
        barmode="overlay",
    )


def _merged(spells: list[Spell]) -> list[Spell]:
    """Charging is one bar however often its power changes."""
    merged = spells[:1]
    for spell in spells[1:]:
        last = merged[-1]
        follows_on = spell.start_min - last.end_min < 1e-3
        if follows_on and spell.activity == last.activity == activities.CHARGING:
            merged[-1] = last._replace(end_min=spell.end_min, end_soc=spell.end_soc)
        else:
            merged.append(spell)
    return merged


def _describe(run: Run, spell: Spell) -> str:
    is_moving = spell.activity in (activities.DRIVING, activities.TOWED)
    times = f"{format_clock(spell.start_min)} to {format_clock(spell.end_min)}"
    return style.lines(
        f"{spell.activity} {'to' if is_moving else 'at'} {run.place(spell.site)}",
        f"{times}, ending with {spell.end_soc:.0%}",
    )


def _clock(run: Run, start_min: float, end_min: float) -> dict[str, object]:
    return style.clock_axis(run.moments([start_min - _MARGIN_MIN, end_min + _MARGIN_MIN]))
