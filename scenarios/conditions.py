"""Weather, traffic, tariff and outages: what holds when, and what a plan should expect."""

import datetime
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from scenarios.arrays import Floats
from scenarios.clock import DAY_MIN, closing_min
from scenarios.errors import InputError
from scenarios.settings import Settings
from scenarios.settings.stations import RefillSettings


def temperature_c(settings: Settings, date: datetime.date, start_date: datetime.date) -> float:
    """The temperature on `date`, where day 1 is `start_date`; mild unless the scenario says."""
    weather = settings.weather
    if weather.temperature_c is not None:
        return weather.temperature_c
    if weather.by_day_c:
        return weather.by_day_c[(date - start_date).days % len(weather.by_day_c)]
    return weather.by_month_c[date.month - 1] if weather.by_month_c else weather.mild_c


def temperatures_c(settings: Settings) -> tuple[float, ...]:
    """Every temperature that some date may have."""
    weather = settings.weather
    if weather.temperature_c is not None:
        return (weather.temperature_c,)
    return weather.by_day_c or weather.by_month_c or (weather.mild_c,)


class WeatherEffect(NamedTuple):
    """What a temperature does to a truck's consumption."""

    cold_factor: float  # on all that it uses on the flat, auxiliary power included
    auxiliary_kw: float  # while it drives, heating and cooling included


def weather_effect(settings: Settings, temperature_c: Floats) -> tuple[Floats, Floats]:
    """The fields of `WeatherEffect` at each temperature."""
    weather, vehicle = settings.weather, settings.vehicle
    cold_share = weather.cold_share_per_c if vehicle.heating_kw_per_c is None else 0.0
    power_kw = (
        vehicle.auxiliary_kw
        + (vehicle.heating_kw_per_c or 0) * np.maximum(weather.heating_below_c - temperature_c, 0)
        + vehicle.cooling_kw_per_c * np.maximum(temperature_c - weather.cooling_above_c, 0)
    )
    factor = 1 + cold_share * np.maximum(weather.mild_c - temperature_c, 0)
    return factor, power_kw * (not vehicle.burns_fuel)


def weather_on(settings: Settings, date: datetime.date, start_date: datetime.date) -> WeatherEffect:
    """The effect of the weather of `date` on the truck of `settings`."""
    effect = weather_effect(settings, np.array(temperature_c(settings, date, start_date)))
    return WeatherEffect(*map(float, effect))


def expected_slowdown(settings: Settings) -> float:
    """How many times as long as on a free road a drive takes, over the working day."""
    traffic = settings.traffic
    if traffic.speed_by_hour is None:
        return traffic.slowdown
    hours = np.arange(settings.day.start_min, settings.day.end_min).astype(int) // 60 % 24
    return float(traffic.slowdown / np.array(traffic.speed_by_hour)[hours].mean())


def grid_prices(settings: Settings, month: int) -> Floats:
    """The price of a kWh from the grid in each minute of a day in `month`."""
    by_minute = np.full(int(DAY_MIN), settings.prices.depot_kwh, dtype=float)
    for period in settings.tariff.periods:
        if not period.months or month in period.months:
            minutes = np.arange(round(period.start), round(closing_min(period.start, period.end)))
            by_minute[minutes % int(DAY_MIN)] = period.price_kwh
    return by_minute


def expected_depot_price(settings: Settings) -> float:
    """The grid price that a plan assumes: the night's lowest if sought out, else its mean."""
    if not settings.tariff.periods:
        return settings.prices.depot_kwh
    day = settings.day
    night = np.arange(day.end_min, max(day.start_min + DAY_MIN, day.end_min + 1)).astype(int)
    by_month = np.array([grid_prices(settings, m)[night % int(DAY_MIN)] for m in range(1, 13)])
    cheapest = settings.depot.charging == "cheapest"
    return float(by_month.min(axis=1).mean() if cheapest else by_month.mean())


def check_outages(
    usual: RefillSettings, by_id: Mapping[str, RefillSettings], section: str, noun: str
) -> None:
    """Raise `InputError` if an outage names a station or a charger that is not among `by_id`."""
    named = {outage.station for own in (usual, *by_id.values()) for outage in own.outages}
    known = ", ".join(list(by_id)[:20]) or "none"
    problems = [
        f"{section}.outages: there is no {noun} {name!r}. Name one of the {noun}s: {known}."
        for name in sorted(name for name in named if name is not None and name not in by_id)
    ]
    if problems:
        raise InputError(*problems)
