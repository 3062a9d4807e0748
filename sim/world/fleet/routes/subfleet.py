"""The trucks of one type at one depot: their roads, prices and hours."""

import copy
import datetime
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.model.problem import Problem
from planner.model.vehicle import Vehicle
from scenarios.conditions import temperature_c, weather_on
from scenarios.orders import Orders
from scenarios.prices import fuel_l_per_km
from scenarios.scenario import Scenario
from scenarios.sites import Terms
from sim.world.fleet.routes.arcs import HourlyTraffic
from sim.world.fleet.routes.legs import LegMaker, Stop


class Subfleet:
    """As on the plan's date, or as `on` gives it. Lists are by site, and times from midnight."""

    def __init__(self, scenario: Scenario, problem: Problem, vehicle: Vehicle) -> None:
        self.vehicle_type = scenario.vehicle_types[vehicle.type_name]
        self.settings = settings = scenario.settings_at(self.vehicle_type, vehicle.depot)
        self.vehicle = self._planned_vehicle = vehicle
        self.problem = replace(problem, vehicles=(vehicle,))
        self.legs = LegMaker(vehicle, problem.kinds)
        speeds = settings.traffic.speed_by_hour
        self.traffic = HourlyTraffic(settings, speeds) if speeds else None
        self.deep_soc = settings.prices.deep_soc
        self.fuel_l_km = fuel_l_per_km(settings)
        self.end_min = vehicle.end_min
        self.shift_min = min(vehicle.max_shift_min, vehicle.end_min - vehicle.start_min)
        dates = scenario.plan_date, scenario.start_date
        self._temperature_c = self._planned_c = temperature_c(settings, *dates)
        self.weather = self._planned_weather = weather_on(settings, *dates)
        self.cold = 1.0  # consumption as a multiple of that on the legs
        self.auxiliary_kwh_per_min = self.weather.auxiliary_kw / 60 * self.weather.cold_factor
        self._read_terms(scenario, scenario.orders.terms)

    def on(self, scenario: Scenario, date: datetime.date, terms: tuple[Terms, ...]) -> "Subfleet":
        """The same trucks in the weather of `date`, calling on these terms."""
        today_c = temperature_c(self.settings, date, scenario.start_date)
        if today_c == self._temperature_c and terms is self.terms:
            return self
        today = copy.copy(self)
        today._temperature_c = today_c
        today.weather = weather_on(self.settings, date, scenario.start_date)
        today.cold = today.weather.cold_factor / self._planned_weather.cold_factor
        if today.weather.auxiliary_kw != self.weather.auxiliary_kw:
            today._draw_auxiliary_power()
        if terms is not self.terms:
            today._read_terms(scenario, terms)
            today.vehicle = replace(today.vehicle, windows=today.windows)
        if today.vehicle is not self.vehicle:
            today.problem = replace(self.problem, vehicles=(today.vehicle,))
        return today

    @property
    def hardship(self) -> str:
        """What makes the day's consumption higher than the plan's, if anything does."""
        if self.cold > 1 or self.weather.auxiliary_kw > self._planned_weather.auxiliary_kw:
            return "cold" if self._temperature_c < self._planned_c else "heat"
        return ""

    def store_stop(self, store: int, drop: Sequence[float], pickup: Sequence[float]) -> Stop:
        minutes = self._fixed_service_min[store]
        for column, unit_min in self._min_per_unit:
            minutes += (drop[column] + pickup[column]) * unit_min
        ready_min = self._goods_ready_min[store] if any(drop) else -math.inf
        return Stop(store, "store", drop, pickup, minutes, ready_min)

    def _draw_auxiliary_power(self) -> None:
        """Heating and cooling go by the minute, so no one factor on the legs can stand for them."""
        planned, planned_weather = self._planned_vehicle, self._planned_weather
        per_kw_min = planned_weather.cold_factor / 60
        self.auxiliary_kwh_per_min = self.weather.auxiliary_kw * per_kw_min
        more_kw = self.weather.auxiliary_kw - planned_weather.auxiliary_kw
        empty_kwh = planned.energy.empty_kwh + more_kw * per_kw_min * planned.minutes
        self.vehicle = replace(self.vehicle, energy=replace(planned.energy, empty_kwh=empty_kwh))
        self.legs = LegMaker(self.vehicle, self.problem.kinds)

    def _read_terms(self, scenario: Scenario, terms: tuple[Terms, ...]) -> None:
        """Fixed service times are those of no goods, and `goods_ready` holds only for some."""
        none = np.zeros_like(self.problem.demand)
        unladen = scenario.call_terms(self.vehicle_type, Orders(none, none, terms))
        laden = scenario.call_terms(self.vehicle_type, Orders(none + 1, none, terms))
        self.terms = terms
        self.windows = unladen.windows
        self.allowed = unladen.allowed
        self._goods_ready_min: list[float] = laden.goods_ready_min.tolist()
        self.waits_for_goods = bool(np.isfinite(laden.goods_ready_min).any())
        self._min_per_unit = [
            (at, rate) for at, rate in enumerate(laden.min_per_unit.tolist()) if rate
        ]
        self._fixed_service_min: list[float] = unladen.service_min.tolist()
