"""Figures in sentences."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from scenarios.scenario import Scenario
from scenarios.wording import capitalised
from sim.studies.evidence.intervals import Estimate

# What a share counts, to follow "12% of".
SHARES = {
    "deep_share": "truck-days reach deep discharge",
    "stranded_share": "truck-days end stranded",
    "overtime_share": "truck-days run into overtime",
    "late_share": "deliveries are late",
    "unserved_share": "deliveries are not made",
    "lost_share": "customers leave unserved",
}
# The figures that targets most often name, with their units. Others go by their own names.
_NOUNS = {
    "cost_per_day": ("the daily cost", ""),
    "total_cost_per_day": ("the total daily cost", ""),
    "most_trucks": ("the trucks needed", ""),
    "co2_kg_per_day": ("CO₂", "kg a day"),
    "wait_min": ("the mean wait", "min"),
    "wait_p95_min": ("the 95th percentile of waits", "min"),
    "truck_wait_min": ("the trucks' mean wait", "min"),
    "depot_peak_kw": ("the depot's peak", "kW"),
    "deep_share": ("the chance of deep discharge", ""),
    "stranded_share": ("the chance of stranding", ""),
    "overtime_share": ("the chance of overtime", ""),
    "late_share": ("the share of late deliveries", ""),
    "unserved_share": ("the share of missed deliveries", ""),
    "lost_share": ("the share of customers lost", ""),
}
_ROUTE_VERBS = {
    "stranded_share": "strands",
    "unserved_share": "misses deliveries",
    "deep_share": "runs deep",
    "late_share": "is late",
    "overtime_share": "runs into overtime",
}
# Each graded stress: its name in a sentence, and a level of it.
_STRESSES = {
    "cold": ("cold", "cold down to {}"),
    "aged_battery": ("battery ageing", "{} less battery capacity"),
    "heavier_orders": ("larger orders", "{} larger orders"),
    "slow_traffic": ("longer drives", "{} longer drives"),
}
ONE_REPLICATION = "This is one replication of a random world; run more for intervals."


def listing(items: Sequence[str], last: str = "and", most: int = 6, by: str = ",") -> str:
    """`a, b and c`, cut short after `most` items."""
    shown = [*items[:most], f"{len(items) - most} more"] if len(items) > most else list(items)
    before_last = f" {last} " if by == "," else f"{by} {last} "
    return before_last.join(filter(None, [f"{by} ".join(shown[:-1]), *shown[-1:]]))


def sentence(clause: str) -> str:
    return f"{capitalised(clause)}."


def percent(share: float) -> str:
    """Two digits, or as many more as keep a small share from reading as none."""
    value = 100 * share
    decimals = 0 if not value or abs(value) >= 10 else 1 - math.floor(math.log10(abs(value)))
    text = f"{value:.{min(decimals, 6)}f}"
    return f"{text.rstrip('0').rstrip('.') if '.' in text else text}%"


def amount(estimate: Estimate, unit: str = "", sign: str = "") -> str:
    """`1,517.96 CNY (95% interval 1,510.20 to 1,525.72)`; `sign="+"` marks a difference."""
    mean, low, high = (f"{round(value, 2) + 0:{sign},.2f}" for value in estimate)
    return _with_interval(f"{mean} {unit}".strip(), low, high, estimate)


def share(estimate: Estimate) -> str:
    mean, low, high = (percent(0 if math.isnan(value) else value) for value in estimate)
    return _with_interval(mean, low, high, estimate)


def noun(name: str) -> tuple[str, str]:
    """What a sentence calls a figure, and its unit."""
    return _NOUNS.get(name, (name, ""))


def figure(name: str, estimate: Estimate) -> str:
    """Any figure by its name, as in `the mean wait is 0.92 min (95% interval 0.80 to 1.04)`."""
    called, unit = noun(name)
    if math.isnan(estimate.mean):
        return f"{called} cannot be measured"
    return f"{called} is {share(estimate) if name.endswith('_share') else amount(estimate, unit)}"


def value(name: str, mean: float) -> str:
    if math.isnan(mean):
        return "nothing"
    return percent(mean) if name.endswith("_share") else f"{mean:,.2f}"


def design_verdict(design: Mapping[str, Any], best: Mapping[str, Any] | None) -> str:
    """How a design, as JSON holds it, stands to the targets."""
    if design["meets"]:
        return "chosen" if design == best else "meets"
    if design["endless_queue"]:
        return "endless queue"
    return "too close to tell" if design["undecided"] else "misses"


def stress_level(unit: str, level: float | None) -> str:
    if level is None:
        return "-"
    return percent(level) if unit == "share" else f"{level:g} {unit}"


def site(scenario: Scenario, site_id: str) -> str:
    """`station 18` or `charger C1`."""
    return f"{scenario.sites.kinds[scenario.sites.index[site_id]]} {site_id}"


def at(scenario: Scenario, site_id: str | None) -> str:
    """` at station 18`, to follow a figure; nothing for the fleet's."""
    return "" if site_id is None else f" at {site(scenario, site_id)}"


def stress_name(name: str) -> str:
    return _STRESSES[name][0]


def stress(name: str, level: float) -> str:
    """`cold down to 5 °C` or `10% larger orders`."""
    return _STRESSES[name][1].format(stress_level("°C" if name == "cold" else "share", level))


def change(name: str, difference: Estimate, unit: str = "", where: str = "") -> str:
    """`the chance of stranding by -3.10 points (95% interval -3.50 to -2.70)`."""
    called, own_unit = noun(name)
    called += where
    if math.isnan(difference.mean):
        return f"{called} by an amount that cannot be measured"
    if name.endswith("_share"):
        difference, unit = Estimate(*(100 * end for end in difference)), "points"
    return f"{called} by {amount(difference, unit or own_unit, '+')}"


def route_failure(route: int, name: str, share_of_days: float) -> str:
    """`route 3 strands on 62% of its days`."""
    often = "every day" if share_of_days == 1 else f"on {percent(share_of_days)} of its days"
    return f"route {route} {_ROUTE_VERBS[name]} {often}"


def _with_interval(mean: str, low: str, high: str, estimate: Estimate) -> str:
    return f"{mean} (95% interval {low} to {high})" if estimate.low < estimate.high else mean
