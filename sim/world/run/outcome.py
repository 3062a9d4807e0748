"""What one replication comes to, over its counted days."""

import math
from dataclasses import dataclass, field

from scenarios.arrays import Floats, Ints


@dataclass(frozen=True)
class Figures:
    """Named figures. NaN where there is nothing to average, such as waits with no customer."""

    values: dict[str, float]
    trials: dict[str, int]  # for each figure named `*_share`, how many cases it is a share of
    notes: dict[str, float] = field(default_factory=dict)  # for the studies' own use; not figures


@dataclass(frozen=True)
class RouteTally:
    """Of the days on which a route was due out, those on which each thing went wrong."""

    route: int  # from 1, in the plan's order
    days: int
    deep: int
    stranded: int
    late: int
    overtime: int
    unserved: int  # days on which an order of its own was not served in full


@dataclass(frozen=True)
class StopTally:
    """Of a route's drives along one leg, those on which each thing went wrong."""

    route: int
    site: str
    visits: int
    deep: int
    stranded: int
    late: int
    lowest_soc: float
    mean_soc: float
    origin: str = ""  # the site driven from, which after a diversion is not the plan's
    trip: int = 1
    repeat: int = 0  # how often the trip drove between the same two sites before

    @property
    def leg(self) -> tuple[int, int, str, str, int]:
        """What the tallies of one leg share from one replication to the next."""
        return self.route, self.trip, self.origin, self.site, self.repeat


@dataclass(frozen=True, eq=False)
class Replication:
    """Small whatever the number of days, but for a few numbers a day."""

    metrics: Figures
    stations: dict[str, Figures]
    daily_cost: Floats
    bill: dict[str, float]  # item -> mean amount a day
    routes: tuple[RouteTally, ...]
    stops: tuple[StopTally, ...]  # in driving order; empty unless the job asks for them
    depots: dict[str, Figures] = field(default_factory=dict)
    vehicle_types: dict[str, Figures] = field(default_factory=dict)
    bill_by_type: dict[str, dict[str, float]] = field(default_factory=dict)  # less demand charges
    daily_trucks: dict[str, Ints] = field(default_factory=dict)  # by type: out on each counted day
    # By depot: what its trucks lack of full on each morning from day 1, and after the last night.
    depot_missing_kwh: dict[str, Floats] = field(default_factory=dict)
    station_missing_kwh: dict[str, Floats] = field(default_factory=dict)  # likewise, at midnight


def ratio(total: float, count: float) -> float:
    """A mean or a share, or NaN where there is nothing to divide by."""
    return total / count if count else math.nan
