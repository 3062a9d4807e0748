"""What one replication comes to, over its counted days."""

import math
from dataclasses import dataclass

from scenarios.arrays import Floats


@dataclass(frozen=True)
class Figures:
    """Named figures. NaN where there is nothing to average, such as waits with no customer."""

    values: dict[str, float]
    trials: dict[str, int]  # for each figure named `*_share`, how many cases it is a share of


@dataclass(frozen=True)
class RouteTally:
    """Of the days on which a route was driven, those on which each thing went wrong."""

    route: int  # from 1, in the plan's order
    days: int
    deep: int
    stranded: int
    late: int
    overtime: int


@dataclass(frozen=True)
class StopTally:
    """Of a route's drives to a site, those on which each thing went wrong."""

    route: int
    site: str
    visits: int
    deep: int
    stranded: int
    late: int
    lowest_soc: float
    mean_soc: float


@dataclass(frozen=True, eq=False)
class Replication:
    """Small whatever the number of days, but for one number a day."""

    metrics: Figures
    stations: dict[str, Figures]
    daily_cost: Floats
    bill: dict[str, float]  # item -> mean amount a day
    routes: tuple[RouteTally, ...]
    stops: tuple[StopTally, ...]  # in driving order; empty unless the job asks for them


def ratio(total: float, count: float) -> float:
    """A mean or a share, or NaN where there is nothing to divide by."""
    return total / count if count else math.nan
