"""Figures and bills, as JSON holds them, in a terminal's tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from scenarios.wording import counted
from sim.cli.plan_summary import MAIN_COSTS
from sim.cli.terminal import print_table
from sim.report.labels import Measure, StoredEstimate, bill_label
from sim.world import BILL_PARTS

Figures = Mapping[str, Any]  # estimates by name

_ASCII = str.maketrans("−–", "--")  # which every terminal can show


def mean_text(figure: Measure, estimate: StoredEstimate) -> str:
    return figure.read(estimate).value.translate(_ASCII)


def with_interval(figure: Measure, estimate: StoredEstimate) -> str:
    mean, interval = figure.read(estimate)
    return (f"{mean} ({interval})" if interval else mean).translate(_ASCII)


def print_figures(
    title: str,
    rows: Mapping[Any, Figures],
    figures: Sequence[Measure],
    interval_of: str = "",
    most_rows: int = 25,
) -> None:
    """A row for each station, route or the like, and a column for each figure."""

    def cell(figure: Measure, own: Figures) -> str:
        text = with_interval if figure.name == interval_of else mean_text
        return text(figure, own[figure.name])

    cells = [(label, *(cell(figure, own) for figure in figures)) for label, own in rows.items()]
    print_table([title, *(f"{figure.heading}>" for figure in figures)], cells, most_rows)


def print_bill(summary: Mapping[str, Any]) -> None:
    """A simulation's bill, with a column for each vehicle type if there are several."""
    days, by_type = summary["days"], summary["costs_by_type"]
    types = {name: _bill_parts(own) for name, own in by_type.items() if len(by_type) > 1}
    amounts = [*types, f"{summary['currency']} a day", f"in {counted(days, 'day')}"]
    rows = {
        bill_label(part): [*(own.get(part, 0) for own in types.values()), mean, mean * days]
        for part, mean in _bill_parts(summary["costs"]).items()
    }
    print_table(
        ["Bill", *(f"{header}>" for header in amounts)],
        [(label, *(f"{amount:,.2f}" for amount in row)) for label, row in rows.items()],
    )


def _bill_parts(costs: Figures) -> dict[str, float]:
    """A day's mean bill in the parts of a plan's cost, then the fees, then the total."""
    parts = dict.fromkeys(MAIN_COSTS, 0.0)
    for item, figure in costs.items():
        if figure["mean"]:
            part = item if BILL_PARTS[item] == "other" else BILL_PARTS[item]
            parts[part] = parts.get(part, 0.0) + figure["mean"]
    return parts | {"total": sum(parts.values())}
