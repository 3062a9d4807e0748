"""The days that sites are chosen for."""

import datetime
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.model.problem import Problem, build_problem
from scenarios.calendar import is_working_date
from scenarios.orders import Orders
from scenarios.scenario import Scenario

SAMPLE_DAYS = 7
_COVERING_SHARE = 0.5  # more days, for stores that order on none of those


@dataclass(frozen=True, eq=False)
class Day:
    """One day's routing problem with every candidate built."""

    date: datetime.date
    problem: Problem
    weight: float  # the share of all working days that it stands for


class DaySample(NamedTuple):
    sampled: list[Day]
    working_days: int  # with orders
    unseen_stores: list[str]  # that order on some day, but on none that is sampled


def sample_days(scenario: Scenario, size: int, within_days: int | None) -> DaySample:
    """The one day of a plan, or with dated orders some days from the lightest to the busiest."""
    orders = _dated_orders(scenario, within_days)
    if not orders:
        return DaySample([Day(scenario.plan_date, build_problem(scenario), 1.0)], 1, [])
    loads = _loads(orders)
    dates = sorted(orders, key=lambda date: (loads[date], date))
    ranks = np.arange(len(dates))
    parts = np.array_split(ranks, min(size, len(dates)))
    chosen = {int(part[len(part) // 2]) for part in parts[:-1]} | {int(ranks[-1])}
    stores = [set(orders[date].stores.tolist()) for date in dates]
    unseen = set().union(*stores).difference(*(stores[rank] for rank in chosen))
    for _ in range(int(size * _COVERING_SHARE)):
        if unseen:
            rank = int(np.argmax([len(own & unseen) for own in stores]))
            chosen.add(rank)
            unseen -= stores[rank]
    picked = np.array(sorted(chosen))
    # Each date is stood for by the sampled one that is most like it.
    load = np.array([loads[date] for date in dates])
    nearest = np.abs(load[:, None] - load[picked]).argmin(axis=1)
    nearest[picked] = np.arange(len(picked))
    weights = np.bincount(nearest) / len(dates)
    sampled = [
        Day(dates[rank], build_problem(scenario, dates[rank], orders[dates[rank]]), float(weight))
        for rank, weight in zip(picked, weights, strict=True)
    ]
    names = [scenario.sites.ids[site] for site in sorted(unseen)]
    return DaySample(sorted(sampled, key=lambda day: day.date), len(dates), names)


def _dated_orders(scenario: Scenario, within_days: int | None) -> dict[datetime.date, Orders]:
    start, calendar = scenario.start_date, scenario.settings.calendar
    orders = {
        date: scenario.orders_on(date)
        for date in scenario.tables.dated_orders
        if 0 <= (date - start).days < (within_days or np.inf) and is_working_date(calendar, date)
    }
    return {date: own for date, own in orders.items() if len(own.stores)}


def _loads(orders: dict[datetime.date, Orders]) -> dict[datetime.date, float]:
    """How busy each day is: its stores and its goods, each as a share of the most on any day."""
    sizes = np.array(
        [[len(own.stores), *(own.demand + own.pickups).sum(axis=0)] for own in orders.values()]
    )
    shares = sizes / np.maximum(sizes.max(axis=0), 1e-9)
    loads = shares[:, 0] + shares[:, 1:].max(axis=1)
    return dict(zip(orders, loads.tolist(), strict=True))
