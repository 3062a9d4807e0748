"""The fleet over the run: each type's figures, and how much of its shift each truck works."""

import numpy as np
import pandas as pd

from sim.report import style
from sim.report.blocks import Chart, PageSection, PageTable
from sim.report.estimates import figures_table
from sim.report.labels import TYPE_FIGURES
from sim.report.run import Run
from sim.report.series import daily_bars, daily_figure, daily_note
from sim.report.truck_days import COLOURS, DELIVERING, DRIVING, FAST_CHARGING, RELOADING, SWAPPING

_COLUMNS = (*TYPE_FIGURES, "cost_per_day")
_COLUMNS_IF_ANY = (
    "swaps_per_day",
    "charges_per_day",
    "co2_kg_per_day",
    "deep_share",
    "stranded_share",
    "late_share",
)
_AT_SITES = {
    "store": ("At stores", COLOURS[DELIVERING]),
    "depot": (RELOADING, COLOURS[RELOADING]),
    "station": ("At stations", COLOURS[SWAPPING]),
    "charger": ("At chargers", COLOURS[FAST_CHARGING]),
}
_MOST_ROWS = 60


def section(run: Run) -> PageSection:
    if run.counted("legs").empty:
        return PageSection("fleet", "The fleet", [])
    blocks = [_types_table(run), _shifts_chart(run), _trucks_chart(run)]
    return PageSection("fleet", "The fleet", blocks, f"Over the whole run{run.subject}.")


def _types_table(run: Run) -> PageTable | None:
    if not run.has_types:
        return None
    types = run.figures_by("vehicle_types")
    return figures_table(run, "By vehicle type", "Type", types, _COLUMNS, _COLUMNS_IF_ANY)


def _minutes(run: Run) -> pd.DataFrame:
    """A row for each truck, with its mean minutes of driving and at each kind of site."""
    legs = run.counted("legs")
    kinds = legs["to"].map({site_id: site["kind"] for site_id, site in run.sites.items()})
    stay_min = legs["end_min"] - legs["arrive_min"]
    minutes = pd.DataFrame(
        {DRIVING: legs["arrive_min"] - legs["depart_min"]}
        | {label: stay_min.where(kinds == kind, 0) for kind, (label, _) in _AT_SITES.items()}
    )
    by_day = minutes.groupby([legs["vehicle"].astype(int), legs["vehicle_type"], legs["day"]]).sum()
    return by_day.groupby(["vehicle", "vehicle_type"]).mean()


def _shifts_chart(run: Run) -> Chart:
    minutes = _minutes(run)
    shift_min = [run.vehicle_types[name]["shift_min"] for _, name in minutes.index]
    shares = 100 * minutes.div(shift_min, axis=0)
    caption = f"On a mean day out, from leaving to the last return. {run.source}"
    if len(shares) > _MOST_ROWS:
        shares = shares.loc[shares.sum(axis=1).nsmallest(_MOST_ROWS).index].sort_index()
        caption = f"The {_MOST_ROWS} trucks that work least. {caption}"
    colours = {DRIVING: COLOURS[DRIVING], **dict(_AT_SITES.values())}
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": label,
            "y": list(range(len(shares))),
            "x": style.numbers(shares[label], 2),
            "marker": {"color": colour},
            **style.hover([f"{label}: {hours:.1f} h" for hours in own_hours]),
        }
        for label, colour in colours.items()
        if (own_hours := minutes.loc[shares.index, label] / 60).any()
    ]
    labels = [run.truck_label(str(truck), name) for truck, name in shares.index]
    top = max(100.0, float(np.ceil(shares.sum(axis=1).max())))
    figure = style.figure(
        traces,
        100 + len(labels) * (30 if len(labels) <= len(style.TRUCK_COLOURS) else 15),
        xaxis=style.axis("Time worked, % of the shift", range=[0, top + 1]),
        yaxis=style.row_axis(labels),
        barmode="stack",
        bargap=0.3,
        showlegend=True,
    )
    return Chart("shifts", "How much of its shift each truck works", caption, [figure])


def _trucks_chart(run: Run) -> Chart | None:
    """Only where the number changes from one working day to another."""
    out = run.records("legs").groupby(["day", "vehicle_type"])["vehicle"].nunique()
    out = out.unstack(fill_value=0)
    if len(out.drop_duplicates()) < 2:
        return None
    traces = [
        daily_bars(run, out[name], style.series_colour(number), name, "max")
        | {"name": style.literal(name)}
        for number, name in enumerate(run.vehicle_types)
        if name in out
    ]
    axis = style.amount_axis("Trucks", **style.whole_ticks(out.sum(axis=1).max()))
    figure = daily_figure(run, traces, 260, yaxis=axis, barmode="stack")
    return Chart("trucks", "Trucks out day by day", daily_note(run, "highest"), [figure])
