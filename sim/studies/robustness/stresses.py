"""The stresses that a plan is put under, each as levels of rising severity."""

import datetime
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from scenarios.conditions import temperature_c
from scenarios.scenario import Scenario
from sim.studies.evidence import wording
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.targets import fleet_stations
from sim.world.run.job import Job

_COLDEST_C = -30
_LEAST_HEALTH, _MOST_SLOWDOWN = 0.1, 100  # the limits of those keys


@dataclass(frozen=True, eq=False)
class Stress:
    name: str
    unit: str
    levels: Sequence[float]  # the first is no stress
    apply: Callable[[Scenario, float], Scenario]
    station: str | None = None  # the id of the station or charger that is closed
    site: str = ""  # and what a sentence calls it
    last_known: float = math.inf  # the last step within what the trucks were fitted to

    def describe(self, step: int | None = None) -> str:
        """One level of the stress, or the stress as such."""
        if self.station is not None:
            return f"the closure of {self.site}"
        if step is None:
            return wording.stress_name(self.name)
        return wording.stress(self.name, self.levels[step])


# Stresses that act at once, each with the position of its level.
Conditions = tuple[tuple[Stress, int], ...]


def stressed(scenario: Scenario, conditions: Conditions) -> Scenario:
    for stress, step in conditions:
        scenario = stress.apply(scenario, stress.levels[step])
    return scenario


def stresses_for(base: Sample) -> list[Stress]:
    """Cold, ageing, load and traffic, then the closure of each station that the fleet uses."""
    types = base.job.scenario.vehicle_types.values()
    on_packs = [_cold(base.job_run), Stress("aged_battery", "share", _percents(60), _aged)]
    return [
        *([] if all(each.settings.vehicle.burns_fuel for each in types) else on_packs),
        Stress("heavier_orders", "share", _percents(100), _heavier),
        Stress("slow_traffic", "share", _percents(200), _slower),
        *(_closure(base.job.scenario, station) for station in fleet_stations(base)),
    ]


def _cold(job: Job) -> Stress:
    """A level is one temperature for every day, so levels start below the run's coldest day."""
    settings, start = job.scenario.settings, job.scenario.start_date
    dates = (start + datetime.timedelta(days=day) for day in range(job.warmup_days + job.days))
    start_c = min(temperature_c(settings, date, start) for date in dates)
    first_c = math.ceil(min(start_c, settings.weather.mild_c)) - 1
    levels = [start_c, *range(first_c, _COLDEST_C - 1, -1)]
    fits = (each.settings.vehicle.fitted for each in job.scenario.vehicle_types.values())
    seen_c = max((fit.temperature_c[0] for fit in fits if fit.temperature_c), default=-math.inf)
    return Stress("cold", "°C", levels, _colder, last_known=sum(c >= seen_c for c in levels) - 1)


def _closure(scenario: Scenario, station: str) -> Stress:
    close = partial(_closed, station)
    return Stress(
        "station_closed", "closed", (0, 1), close, station, wording.site(scenario, station)
    )


def _percents(most: int) -> list[float]:
    return [step / 100 for step in range(most + 1)]


def _colder(scenario: Scenario, degrees_c: float) -> Scenario:
    return scenario.with_settings({"weather.temperature_c": degrees_c})


def _aged(scenario: Scenario, lost_share: float) -> Scenario:
    health = scenario.settings.wear.health * (1 - lost_share)
    return scenario.with_settings({"wear.health": max(health, _LEAST_HEALTH)})


def _heavier(scenario: Scenario, added_share: float) -> Scenario:
    scale = scenario.settings.orders.scale * (1 + added_share)
    return scenario.with_settings({"orders.scale": scale})


def _slower(scenario: Scenario, added_share: float) -> Scenario:
    slowdown = scenario.settings.traffic.slowdown * (1 + added_share)
    return scenario.with_settings({"traffic.slowdown": min(slowdown, _MOST_SLOWDOWN)})


def _closed(station: str, scenario: Scenario, _: float) -> Scenario:
    return scenario.with_station(station, {"closed": True})
