"""Stressing a plan, one cause at a time, to find how much of each it takes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from scenarios.scenario import Scenario
from sim.studies.evidence import wording
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.targets import Target, check_targets
from sim.studies.running.runner import Runner

TOLERATED_RISE = 0.02
_FAILURES = ("stranded_share", "unserved_share", "deep_share", "late_share", "overtime_share")
_ENOUGH_TRUCK_DAYS = 1000
_COLDEST_C = -30
_LEAST_HEALTH, _MOST_SLOWDOWN = 0.1, 100  # the limits of those keys


@dataclass(frozen=True)
class Stress:
    name: str
    unit: str
    levels: Sequence[float]  # rising in severity from the first, which is no stress
    apply: Callable[[Scenario, float], Scenario]
    describe: Callable[[float], str]
    station: str | None = None


@dataclass(eq=False)
class Limit:
    """A bisection of one stress's levels."""

    stress: Stress
    tried: dict[int, tuple[Sample, list[str]]] = field(default_factory=dict)  # and figures missed

    @property
    def _bad(self) -> int:
        broken = (step for step, (_, missed) in self.tried.items() if missed)
        return min(broken, default=len(self.stress.levels))

    @property
    def _good(self) -> int:
        return max((step for step in self.tried if step < self._bad), default=-1)

    def next_step(self) -> int | None:
        return (self._good + self._bad) // 2 if self._bad - self._good > 1 else None

    @property
    def takes_any(self) -> bool:
        return self._good > 0

    @property
    def takes(self) -> float:
        return self.stress.levels[self._good] if self._good >= 0 else math.nan

    @property
    def breaks_at(self) -> float:
        return self.stress.levels[self._bad] if self._bad in self.tried else math.nan

    def row(self) -> dict[str, Any]:
        return {
            "stress": self.stress.name,
            "station": self.stress.station,
            "unit": self.stress.unit,
            "takes": self.takes,
            "breaks_at": self.breaks_at,
            "broken_by": " ".join(self.tried[self._bad][1]) if self._bad in self.tried else None,
        }

    def level_rows(self) -> list[dict[str, Any]]:
        return [
            {
                "stress": self.stress.name,
                "station": self.stress.station,
                "level": self.stress.levels[step],
                "holds": not missed,
                **{name: sample.metrics[name].mean for name in ("cost_per_day", *_FAILURES)},
            }
            for step, (sample, missed) in sorted(self.tried.items())
        ]


def stress_plan(runner: Runner, base: Sample, targets: Sequence[Target]) -> list[Limit]:
    """Bisect all stresses side by side, each level on the same random numbers as `base`."""
    job = base.job
    truck_days = job.days * max(job.plan.vehicles if job.plan else 0, 1)
    reps = min(base.reps, max(math.ceil(_ENOUGH_TRUCK_DAYS / truck_days), 2))
    calm = Sample(job, base.replications[:reps])
    targets = targets or [
        Target(name, "<=", calm.metrics[name].mean + TOLERATED_RISE)
        for name in _FAILURES
        if not math.isnan(calm.metrics[name].mean)
    ]
    limits = [Limit(stress, {0: (calm, _missed(calm, targets))}) for stress in _stresses(calm)]
    while due := [(limit, step) for limit in limits if (step := limit.next_step()) is not None]:
        scenarios = [limit.stress.apply(job.scenario, limit.stress.levels[n]) for limit, n in due]
        jobs = [replace(job, scenario=scenario, tally_stops=False) for scenario in scenarios]
        samples = runner.sample(jobs, reps, "Stressing the plan")
        for (limit, step), sample in zip(due, samples, strict=True):
            limit.tried[step] = sample, _missed(sample, targets)
    return limits


def _missed(sample: Sample, targets: Sequence[Target]) -> list[str]:
    checks = check_targets(sample, targets)
    missed = (check.target.figure for check in checks if not check.holds_on_average)
    return list(dict.fromkeys(missed))


def _stresses(base: Sample) -> list[Stress]:
    scenario, plan = base.job.scenario, base.job.plan
    weather = scenario.settings.weather
    start_c = weather.mild_c if weather.temperature_c is None else weather.temperature_c
    degrees = [start_c, *range(math.ceil(min(start_c, weather.mild_c)) - 1, _COLDEST_C - 1, -1)]
    stops = {stop for route in (plan.routes if plan else ()) for stop in route.stops}
    used = [station for station in base.stations if station in stops]

    def graded(name: str, most: int, apply: Any, phrase: str) -> Stress:
        shares = [step / 100 for step in range(most + 1)]
        return Stress(name, "share", shares, apply, lambda at: phrase.format(wording.percent(at)))

    return [
        Stress("cold", "°C", degrees, _colder, "cold down to {:g} °C".format),
        graded("aged_battery", 60, _aged, "{} less battery capacity"),
        graded("heavier_orders", 100, _heavier, "{} larger orders"),
        graded("slow_traffic", 200, _slower, "{} longer drives"),
        *(Stress("station_closed", "closed", (0, 1), partial(_closed, at), str, at) for at in used),
    ]


def _colder(scenario: Scenario, temperature_c: float) -> Scenario:
    return scenario.with_settings({"weather.temperature_c": temperature_c})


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
