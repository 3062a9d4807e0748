"""What the user's tables say, once they are read."""

import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from scenarios.arrays import Floats, Ints
from scenarios.hours import Hours

Kind = Literal["depot", "store", "station", "charger"]


class Terms(NamedTuple):
    """What a site asks of a truck that calls. NaN and () stand for values that are not given."""

    hours: Hours = ()
    service_min: float = math.nan
    goods_ready_min: float = math.nan  # on the clock
    vehicle_types: tuple[str, ...] = ()  # those that may call, as written

    def over(self, usual: "Terms") -> "Terms":
        """These terms, with the `usual` ones where they say nothing."""
        return Terms(
            self.hours or usual.hours,
            usual.service_min if math.isnan(self.service_min) else self.service_min,
            usual.goods_ready_min if math.isnan(self.goods_ready_min) else self.goods_ready_min,
            self.vehicle_types or usual.vehicle_types,
        )


@dataclass(frozen=True, eq=False)
class Sites:
    """Depots, stores, stations and chargers. A site's position here is its index in every array.

    NaN stands for a value that the table leaves out. Coordinates are WGS-84.
    """

    source: str  # the file, for messages
    ids: tuple[str, ...]
    kinds: tuple[Kind, ...]
    names: tuple[str, ...]
    lat: Floats
    lon: Floats
    quantities: Mapping[str, Floats]  # base orders and pickups, by column
    terms: tuple[Terms, ...]
    # id -> dotted key under `stations`, `depot` or `fast_chargers` -> value
    own_values: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def index(self) -> dict[str, int]:
        """Each id's position."""
        return {site_id: position for position, site_id in enumerate(self.ids)}

    @cached_property
    def depots(self) -> Ints:
        """A study of stations alone has none."""
        return self._of_kind("depot")

    @cached_property
    def chargers(self) -> Ints:
        return self._of_kind("charger")

    @cached_property
    def stores(self) -> Ints:
        return self._of_kind("store")

    @cached_property
    def stations(self) -> Ints:
        return self._of_kind("station")

    @cached_property
    def refill_ids(self) -> tuple[str, ...]:
        """The ids of the stations and the fast chargers, in the table's order."""
        return tuple(self.ids[site] for site in sorted([*self.stations, *self.chargers]))

    def _of_kind(self, kind: Kind) -> Ints:
        return np.array([i for i, own in enumerate(self.kinds) if own == kind], dtype=np.int64)


@dataclass(frozen=True, eq=False)
class ArrivalLog:
    """Other customers of one station, in order of arrival. NaN takes the scenario's value."""

    arrive_min: Floats  # from midnight of day 1, or of `first_date` where the log has dates
    soc: Floats
    patience_min: Floats
    first_date: datetime.date | None = None


@dataclass(frozen=True, eq=False)
class Tables:
    """Every table of a scenario but the roads."""

    sites: Sites
    # date -> column of orders or pickups -> a value for each site; empty without `orders.file`
    dated_orders: Mapping[datetime.date, Mapping[str, Floats]] = field(default_factory=dict)
    arrivals: Mapping[str, ArrivalLog] = field(default_factory=dict)  # by station id
    notes: tuple[str, ...] = ()  # how files, columns, units and datum were understood
    # date -> site -> what that date's order says in place of the sites table
    dated_terms: Mapping[datetime.date, Mapping[int, Terms]] = field(default_factory=dict)
