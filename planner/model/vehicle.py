"""A type of truck at one depot: its roads, hours, battery and prices, as plain arrays."""

import datetime
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.arrays import Floats, Ints
from scenarios.charging import charging_curve
from scenarios.clock import DAY_MIN
from scenarios.conditions import expected_slowdown, grid_prices, weather_on
from scenarios.energy import ArcEnergy, arc_energy
from scenarios.hours import Window
from scenarios.orders import Orders
from scenarios.prices import Rates, depot_deep_surcharge, rates
from scenarios.scenario import Scenario
from scenarios.settings import Settings
from scenarios.travel import NO_ROAD_KM
from scenarios.vehicle_types import DEFAULT_TYPE, VehicleType

# At a charger that tapers, plans stop where the taper begins, but may always go this far.
PLANNED_CHARGE_SOC = 0.8


class Taper(NamedTuple):
    """A charger whose power falls as the pack fills."""

    limit_kwh: float  # the planner charges no higher
    stages: tuple[tuple[float, float], ...]  # up to which kWh, and at how many minutes a kWh


@dataclass(frozen=True, eq=False)
class Vehicle:
    """Arrays are by site. Times are minutes from the midnight before the shift starts.

    A truck leaves `depot` with `start_kwh`, and is refilled there to `battery_kwh` overnight.
    Vehicles hold the same array objects wherever their values are the same.
    """

    depot: int
    km: Floats
    minutes: Floats
    energy: ArcEnergy
    limits: Mapping[str, float]  # in the order of the columns of the problem's `demand`
    allowed: NDArray[np.bool_]  # where this type is admitted
    refill_sites: tuple[Ints, Ints]  # all stations, and all chargers
    windows: tuple[tuple[Window, ...], ...]  # service starts within one; the depot's is the shift
    service_min: Floats  # at a station or a charger, the part that does not go by the kWh
    handling_min: Floats  # the part of a store's `service_min` that goes by quantity
    refill_min_per_kwh: Floats  # under a taper, the slowest pace below its limit
    charge_price_kwh: Floats
    battery_kwh: float
    start_kwh: float
    min_kwh: float  # the least on any arrival, under `planned`
    deep_kwh: float
    policy: Literal["planned", "threshold", "reserve"]
    rates: Rates
    type_name: str = DEFAULT_TYPE
    count: int | None = None  # the most of this type, over all depots
    depot_count: int | None = None  # the most of this type at this depot
    numbers: tuple[int, ...] = ()  # those of a VRPLIB file's vehicles that are like this one
    start_delay_min: float = 0.0  # the most by which a departure may be put off
    max_shift_min: float = math.inf
    trips: int = 1
    reload_min: float = 0.0
    top_up_kwh: float = 0.0  # the most that a reload adds to the pack
    top_up_rates: tuple[float, float] = (0.0, 0.0)  # above and below `deep_kwh`, over the shift
    top_up_by_minute: Floats | None = None  # the first of these, where it changes over the day
    tapers: Mapping[int, Taper] = field(default_factory=dict)  # by charger
    energy_margin: float = 0.0
    time_slack: float = 0.0

    @property
    def start_min(self) -> float:
        return self.windows[self.depot][0][0]

    @property
    def latest_start_min(self) -> float:
        return self.start_min + self.start_delay_min

    @property
    def end_min(self) -> float:
        return self.windows[self.depot][0][1]

    @property
    def floor_kwh(self) -> float:
        """The least charge on arrival that the policy allows."""
        return self.min_kwh if self.policy == "planned" else 0.0

    @property
    def is_available(self) -> bool:
        return self.count != 0 and self.depot_count != 0

    @cached_property
    def has_road(self) -> NDArray[np.bool_]:
        """Whether a road leads from the depot to each site, and one back."""
        return (self.km[self.depot] < NO_ROAD_KM) & (self.km[:, self.depot] < NO_ROAD_KM)

    @cached_property
    def may_call(self) -> NDArray[np.bool_]:
        return self.allowed & self.has_road

    @cached_property
    def stations(self) -> Ints:
        """Those at which it may swap."""
        return self.refill_sites[0][self.may_call[self.refill_sites[0]]]

    @cached_property
    def chargers(self) -> Ints:
        """Those at which it may charge."""
        return self.refill_sites[1][self.may_call[self.refill_sites[1]]]

    @cached_property
    def charge_limit_kwh(self) -> Floats:
        """The highest level to which the planner refills at each site."""
        limits_kwh = np.full(len(self.allowed), float(self.battery_kwh))
        limits_kwh[list(self.tapers)] = [taper.limit_kwh for taper in self.tapers.values()]
        return limits_kwh

    @cached_property
    def capacity(self) -> Floats:
        """The values of `limits`."""
        return np.array(list(self.limits.values()), dtype=float)

    @cached_property
    def open_min(self) -> Floats:
        """When each site's first window opens."""
        return np.array([windows[0][0] for windows in self.windows], dtype=float)

    @cached_property
    def close_min(self) -> Floats:
        """When each site's last window closes."""
        return np.array([windows[-1][1] for windows in self.windows], dtype=float)


def build_vehicles(scenario: Scenario, date: datetime.date, orders: Orders) -> Iterator[Vehicle]:
    """Each type at each depot where it may be based."""
    tables: list[Floats] = []
    for vehicle_type in scenario.vehicle_types.values():
        of_type = {
            **_roads(scenario, vehicle_type, date, tables),
            **_calls(scenario, vehicle_type, orders),
            **_battery(vehicle_type.settings),
            **_day(vehicle_type.settings),
        }
        for depot in vehicle_type.depots:
            settings = scenario.settings_at(vehicle_type, depot)
            yield Vehicle(
                type_name=vehicle_type.name,
                count=settings.vehicle.count,
                depot=depot,
                limits=vehicle_type.limits,
                rates=rates(settings),
                energy_margin=settings.policy.energy_margin,
                time_slack=settings.policy.time_slack,
                **of_type,
                **_top_up(settings, date),
            )


def _roads(
    scenario: Scenario, vehicle_type: VehicleType, date: datetime.date, tables: list[Floats]
) -> dict[str, Any]:
    def shared(table: Floats) -> Floats:
        """One table of 3,000 sites takes 72 MB, so types that have equal ones hold one copy."""
        tables.append(next((old for old in tables if np.array_equal(old, table)), table))
        return tables[-1]

    settings, travel = vehicle_type.settings, scenario.travel_of(vehicle_type)
    slowdown = expected_slowdown(settings)
    weather = weather_on(settings, date, scenario.start_date)
    energy = arc_energy(settings.vehicle, travel, slowdown, weather)
    return {
        "km": travel.km,
        "minutes": travel.minutes if slowdown == 1 else shared(travel.minutes * slowdown),
        "energy": ArcEnergy(shared(energy.empty_kwh), shared(energy.per_kg_kwh), energy.hills),
    }


def _calls(scenario: Scenario, vehicle_type: VehicleType, orders: Orders) -> dict[str, Any]:
    sites, terms = scenario.sites, scenario.call_terms(vehicle_type, orders)
    service_min = terms.service_min.copy()
    refill_min_per_kwh, charge_price_kwh = np.zeros(len(sites)), np.zeros(len(sites))
    for site in sites.stations:
        station = scenario.station(sites.ids[site])
        service_min[site], refill_min_per_kwh[site] = station.swap_min, station.swap_min_per_kwh
    truck, tapers = vehicle_type.settings.vehicle, {}
    for site in sites.chargers.tolist():
        charger = scenario.charger(sites.ids[site])
        power_kw = min(charger.plug_kw, truck.charge_kw or math.inf)
        curve, limit_soc = (
            charging_curve(charger, power_kw),
            max(charger.taper_soc, PLANNED_CHARGE_SOC),
        )
        service_min[site], charge_price_kwh[site] = charger.connect_min, charger.price_kwh
        refill_min_per_kwh[site] = next(60 / kw for soc, kw in curve if soc >= limit_soc)
        if charger.taper_soc < 1:
            stages = tuple((soc * truck.battery_kwh, 60 / kw) for soc, kw in curve)
            tapers[site] = Taper(limit_soc * truck.battery_kwh, stages)
    return {
        "allowed": terms.allowed,
        "refill_sites": (sites.stations, sites.chargers),
        "windows": terms.windows,
        "service_min": service_min,
        "handling_min": (orders.demand + orders.pickups) @ terms.min_per_unit,
        "refill_min_per_kwh": refill_min_per_kwh,
        "charge_price_kwh": charge_price_kwh,
        "tapers": tapers,
    }


def _battery(settings: Settings) -> dict[str, Any]:
    truck = settings.vehicle
    return {
        "battery_kwh": truck.battery_kwh,
        "start_kwh": truck.battery_kwh * (1.0 if truck.burns_fuel else truck.start_soc),
        "min_kwh": truck.battery_kwh * settings.min_soc,
        "deep_kwh": truck.battery_kwh * settings.prices.deep_soc,
        "policy": settings.policy.swap if truck.swaps else "planned",
    }


def _day(settings: Settings) -> dict[str, Any]:
    day = settings.day
    return {
        "start_delay_min": day.latest_start_min - day.start_min,
        "max_shift_min": day.max_shift_min or math.inf,
        "trips": day.trips,
        "reload_min": day.reload_min,
    }


def _top_up(settings: Settings, date: datetime.date) -> dict[str, Any]:
    depot, day = settings.depot, settings.day
    if not depot.top_up:
        return {}
    by_minute = grid_prices(settings, date.month) / depot.efficiency
    mean = float(by_minute[np.arange(day.start_min, day.end_min).astype(int) % int(DAY_MIN)].mean())
    return {
        "top_up_kwh": depot.plug_kw * depot.efficiency * day.reload_min / 60,
        "top_up_rates": (mean, mean + depot_deep_surcharge(settings) / depot.efficiency),
        "top_up_by_minute": by_minute if np.ptp(by_minute) else None,
    }
