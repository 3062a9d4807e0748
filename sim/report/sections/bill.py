"""The fleet's bill by item, by vehicle type, by tier and by day."""

from collections.abc import Sequence
from typing import Any

from sim.report import style
from sim.report.blocks import Chart, Figure, PageSection, Trace
from sim.report.estimates import points, whiskers_note
from sim.report.labels import bill_label, mean_of
from sim.report.run import Run
from sim.report.series import daily_bars, daily_figure, daily_note
from sim.studies.evidence import wording

_COLOURS = {
    "fixed": style.SLATE,
    "distance": style.BLUE,
    "swap": style.YELLOW,
    "swap_deep": style.TROUBLE,
    "depot": style.GREEN,
    "depot_deep": style.WINE,
    "depot_demand": style.SKY,
    "labour": style.PALE_BLUE,
    "charge": style.ORANGE,
    "fuel": style.MUTED,
    "tow": style.INK,
    "repair": style.INDIGO,
    "late": style.PINK,
    "overtime": style.OLIVE,
}
_ENERGY_ITEMS = ("swap", "swap_deep", "depot", "depot_deep", "charge")
_MOST_TIERS = 12
_LEAST_SHOWN = 0.005  # less would print as 0.00


def section(run: Run) -> PageSection:
    if not run.counted("bill")["amount"].any():
        return PageSection("bill", "The bill", [])
    charts = [_items_chart(run), _tiers_chart(run), _types_chart(run), _days_chart(run)]
    return PageSection("bill", "The bill", charts)


def _look(item: str) -> tuple[str, str]:
    return bill_label(item), _COLOURS.get(item, style.GREY)


def _items_chart(run: Run) -> Chart:
    cost, costs = run.measure("cost_per_day"), run.summary.get("costs")
    caption = "A mean day."
    if not costs:
        means = run.counted("bill").groupby("item")["amount"].sum() / run.summary["days"]
        costs = {item: {"mean": mean} for item, mean in means.items()}
        caption = f"A mean day. {run.source}"
    items = sorted(
        (item for item in costs if mean_of(costs[item])), key=lambda i: -costs[i]["mean"]
    )
    items = [item for item in items if costs[item]["mean"] >= _LEAST_SHOWN] or items[:1]
    estimates = [costs[item] for item in items]
    bars = points(cost, estimates, "x", style.INK) | style.hover(
        [style.lines(_look(item)[0], cost.phrase(costs[item])) for item in items]
    )
    texts = [cost.text(each["mean"]) for each in estimates]
    figure = _labelled_bars(items, [_look(i)[0] for i in items], bars, texts, cost.heading)
    return Chart("bill", "By item", caption + whiskers_note(figure), [figure], is_wide=False)


def _types_chart(run: Run) -> Chart | None:
    if not run.has_types:
        return None
    bill, cost = run.counted("bill"), run.measure("cost_per_day")
    amounts = bill.groupby(["vehicle_type", "item"])["amount"].sum().unstack(fill_value=0)
    payers = [name for name in (*run.vehicle_types, "") if name in amounts.index]
    amounts = amounts.loc[payers] / run.summary["days"]
    traces = [
        {"type": "bar", "orientation": "h", "name": label, "marker": {"color": colour}}
        | {"y": list(range(len(payers))), "x": style.numbers(amounts[item])}
        | style.hover([style.lines(label, cost.phrase({"mean": mean})) for mean in amounts[item]])
        for item in dict.fromkeys([*_COLOURS, *amounts])
        if item in amounts and amounts[item].any()
        for label, colour in [_look(item)]
    ]
    labels = [name or "The depots" for name in payers]
    figure = style.figure(
        traces,
        style.rows_height(labels, 44) + 20,
        xaxis=style.amount_axis(cost.heading),
        yaxis=style.row_axis(labels),
        barmode="relative",
        bargap=0.35,
    )
    return Chart("bill_by_type", "By vehicle type", f"A mean day. {run.source}", [figure])


def _tiers_chart(run: Run) -> Chart | None:
    bill = run.counted("bill")
    energy = bill[bill["item"].isin(_ENERGY_ITEMS)]
    if energy.empty:
        return None
    tiers = energy.groupby(["item", energy["unit_price"].round(6)])[["quantity", "amount"]].sum()
    is_pooled = len(tiers) > _MOST_TIERS
    rows = (tiers.groupby("item").sum() if is_pooled else tiers.droplevel(1)) / run.summary["days"]
    rows = rows.loc[[item for item in _ENERGY_ITEMS if item in rows.index]]
    prices = [f"{round(price, 3):g}" for price in rows["amount"] / rows["quantity"]]
    labels = [
        f"{_look(item)[0]} at {price}" for item, price in zip(rows.index, prices, strict=True)
    ]
    texts = [
        f"{kwh:,.1f} kWh, {amount:,.2f} {run.currency}" for kwh, amount in rows.itertuples(False)
    ]
    bars = {"x": style.numbers(rows["quantity"]), "hoverinfo": "skip"}
    figure = _labelled_bars(list(rows.index), labels, bars, texts, "Energy bought, kWh a day")
    caption = (
        f"At each {'mean ' * is_pooled}price in {run.currency} a kWh; the deep tier lies below "
        f"{wording.percent(run.deep_soc)}. {run.source}"
    )
    return Chart("tiers", "Energy by tier", caption, [figure], is_wide=False)


def _labelled_bars(
    items: Sequence[str], labels: Sequence[str], bars: Trace, texts: Sequence[str], title: str
) -> Figure:
    """Bars with their values in a column on the right, clear of bars and whiskers."""
    rows = list(range(len(items)))
    marker = {"color": [_look(item)[1] for item in items]}
    values: dict[str, Any] = {
        "overlaying": "y",
        "side": "right",
        "ticktext": [style.lines(*text.split(", ")) for text in texts],
        "tickfont": {"color": style.INK},
    }
    return style.figure(
        [
            {"type": "bar", "orientation": "h", "y": rows, "marker": marker, **bars},
            {"yaxis": "y2", "x": [], "y": []},  # plotly leaves out an axis without a trace
        ],
        style.rows_height(labels, 38 if ", " in texts[0] else 30) - 20,
        xaxis=style.amount_axis(title, nticks=5),
        yaxis=style.row_axis(labels),
        yaxis2=style.row_axis(labels) | values,
        margin={"l": 12, "r": 16, "t": 10, "b": 44},
        bargap=0.35,
    )


def _days_chart(run: Run) -> Chart | None:
    if run.last_day == 1:
        return None
    amounts = run.records("bill").groupby(["item", "day"])["amount"].sum()
    totals = amounts.groupby("item").sum()
    items = [item for item in dict.fromkeys([*_COLOURS, *totals.index]) if totals.get(item)]
    traces = [
        daily_bars(run, amounts[item], colour, f"{run.currency}: {label}") | {"name": label}
        for item in items
        for label, colour in [_look(item)]
    ]
    axis = style.amount_axis(f"Bill, {run.currency}")
    figure = daily_figure(run, traces, 340, yaxis=axis, barmode="relative")
    caption = daily_note(run, "mean")
    if "depot_demand" in items:
        caption += " The demand charge falls on the last day of each billing period."
    return Chart("daily_bill", "By day", caption, [figure])
