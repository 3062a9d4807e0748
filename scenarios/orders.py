"""One day's orders, and the terms on which a type of truck calls at each site that day."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scenarios.arrays import Floats, Ints
from scenarios.cargo import demand_array, pickup_array
from scenarios.clock import DAY_MIN
from scenarios.hours import (
    Window,
    in_working_day,
    store_windows,
    windows_in_shift,
)
from scenarios.settings import Settings
from scenarios.sites import Sites, Terms
from scenarios.vehicle_types import VehicleType


@dataclass(frozen=True, eq=False)
class Orders:
    """What each site receives and sends back: a row for each, and a column for each load limit."""

    demand: Floats
    pickups: Floats
    terms: tuple[Terms, ...]

    @cached_property
    def stores(self) -> Ints:
        """The sites that have a delivery or a pickup."""
        return np.flatnonzero(self.demand.any(axis=1) | self.pickups.any(axis=1))

    @property
    def totals(self) -> Floats:
        """By load limit: all deliveries or all pickups, whichever is more."""
        return np.maximum(self.demand.sum(axis=0), self.pickups.sum(axis=0))


@dataclass(frozen=True, eq=False)
class CallTerms:
    """By site, for one vehicle type. Times are minutes from the midnight before its shift."""

    windows: tuple[tuple[Window, ...], ...]  # service starts within one; a depot's is the shift
    service_min: Floats  # fixed and by quantity; zero but at stores
    min_per_unit: Floats  # by load limit: the part of `service_min` that follows the goods
    goods_ready_min: Floats  # minus infinity where the goods are there all along
    allowed: NDArray[np.bool_]


def build_orders(
    settings: Settings, sites: Sites, quantities: Mapping[str, Floats], own: Mapping[int, Terms]
) -> Orders:
    """The orders in `quantities`, on the sites table's terms unless they have their `own`."""
    terms = sites.terms
    if own:
        terms = tuple(own[at].over(usual) if at in own else usual for at, usual in enumerate(terms))
    is_store = np.zeros((len(sites), 1), dtype=bool)
    is_store[sites.stores] = True
    return Orders(
        demand=demand_array(settings, quantities, len(sites)) * is_store,
        pickups=pickup_array(settings, quantities, len(sites)) * is_store,
        terms=terms,
    )


def build_call_terms(
    vehicle_type: VehicleType,
    sites: Sites,
    orders: Orders,
    opening_periods: Callable[[int], tuple[Window, ...]],
    first_end_min: float,
) -> CallTerms:
    """`first_end_min` is the earliest end of any type's working day."""
    day, shift = vehicle_type.settings.day, vehicle_type.shift
    of_stores = {hours: store_windows(hours, shift) for hours in {t.hours for t in orders.terms}}

    def windows(site: int) -> tuple[Window, ...]:
        if sites.kinds[site] == "store":
            return of_stores[orders.terms[site].hours]
        if sites.kinds[site] == "depot":
            return (shift,)
        return windows_in_shift(opening_periods(site), shift)

    own_min = np.array([terms.service_min for terms in orders.terms])[sites.stores]
    service_min = np.zeros(len(sites))
    service_min[sites.stores] = np.where(np.isnan(own_min), day.service_min, own_min)
    min_per_unit = np.array([day.service_min_per.get(name, 0.0) for name in vehicle_type.limits])
    # Goods are ready at one moment for all types: after midnight only if all still work then.
    turn_min = first_end_min - DAY_MIN
    ready_min = np.array([in_working_day(t.goods_ready_min, turn_min) for t in orders.terms])
    return CallTerms(
        windows=tuple(map(windows, range(len(sites)))),
        service_min=service_min + (orders.demand + orders.pickups) @ min_per_unit,
        min_per_unit=min_per_unit,
        goods_ready_min=np.where(np.isnan(ready_min) | ~orders.demand.any(1), -np.inf, ready_min),
        allowed=np.array(list(map(vehicle_type.may_call, sites.kinds, orders.terms)), dtype=bool),
    )
