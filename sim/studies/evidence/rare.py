"""Events that a run meets too seldom to judge: outages, breakdowns, strandings and waits.

A run that met no outage cannot say what outages add. So a few replications are run again with
such events planted in them, and what those add is weighted by how often they really happen.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scenarios.clock import DAY_MIN, format_clock
from scenarios.settings.section import LARGEST
from scenarios.settings.stations import StationSettings
from scenarios.wording import counted
from sim.studies.evidence.intervals import SHARE_ENDINGS, Estimate, mean_interval
from sim.world.run.job import Job
from sim.world.run.outcome import Figures
from sim.world.run.random_streams import RandomStreams

Place = str | None  # a station's id, or `None` for the fleet
Weights = Mapping[Place, float]

# An interval allows for so many events more than the run met. Waits grow with the square of an
# outage's length, so a few long outages count for many.
_SPARE_OUTAGES, _SPARE_BREAKDOWNS = 12, 3
_COMMON_TIMES = 10  # from so many times those counts, an event is no longer rare

_LENGTH_SHAPE = 2.5  # of the gamma distribution of planted lengths, which favours long ones
_PLANTED_DOWNTIME = 0.05  # at most, so that a station recovers between planted outages
_MOST_DAYS = 365
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Outages:
    """The random outages of some stations."""

    by_station: Mapping[str, tuple[float, float]]  # outages a day, and their mean minutes
    days: int  # counted, in all replications together
    spare = _SPARE_OUTAGES

    def __str__(self) -> str:
        station = min(self.by_station, key=self.expected)
        return f"{_about(self.expected(station), 'outage')} at site {station}"

    def expected(self, place: Place = None) -> float:
        rates = {station: rate for station, (rate, _) in self.by_station.items()}
        return self.days * rates.get(place or "", min(rates.values()))

    def ground(self, job: Job) -> Job:
        """`job`, or a longer one if a station could not recover from a long outage within it."""
        longest_min = max(repair_min for _, repair_min in self.by_station.values())
        days = min(math.ceil(longest_min / DAY_MIN / _PLANTED_DOWNTIME), _MOST_DAYS)
        return job if days <= job.days or job.scenario.data_days else replace(job, days=days)

    def plant(self, job: Job, rep: int, reps: int) -> tuple[Job, Weights]:
        """Each of `reps` replications gets outages of its own length, evenly spread."""
        from scipy.special import gammaincinv

        length = float(gammaincinv(_LENGTH_SHAPE, (rep - 0.5) / reps))  # in means
        likelihood = math.gamma(_LENGTH_SHAPE) / length ** (_LENGTH_SHAPE - 1)
        scenario = job.scenario
        weights: dict[Place, float] = {}
        for station, (rate, repair_min) in self.by_station.items():
            minutes = min(max(length * repair_min, 1e-6), LARGEST)
            count = min(max(int(job.days * DAY_MIN * _PLANTED_DOWNTIME / minutes), 1), job.days)
            planted = [
                {"day": day, "start": format_clock(start_min), "duration_min": minutes}
                for day, start_min in _starts(job, station, rep, count)
            ]
            own = [outage.model_dump() for outage in scenario.refill_site(station).outages]
            scenario = scenario.with_station(station, {"outages": own + planted})
            weights[station] = rate * job.days / count * likelihood
        return replace(job, scenario=scenario), {None: max(weights.values()), **weights}


def _starts(job: Job, station: str, rep: int, count: int) -> Iterable[tuple[int, int]]:
    """Days and minutes, each early in its part of the run, at all hours of the day."""
    streams, part_days = RandomStreams(job.seed, 0), job.days / count
    phase = streams.generator("planted hours", station, 0).random()
    delays = streams.generator("planted days", station, rep).random(count) * min(part_days / 2, 7)
    for number, delay in enumerate(delays.tolist()):
        day = job.warmup_days + 1 + int(number * part_days + delay)
        yield day, int((phase + (rep * count + number) * _GOLDEN) % 1 * DAY_MIN)


@dataclass(frozen=True)
class Breakdowns:
    """The fleet's breakdowns."""

    per_km: float
    routes_km: tuple[float, ...]
    days: int  # counted, in all replications together
    spare = _SPARE_BREAKDOWNS

    def __str__(self) -> str:
        return _about(self.expected(), "breakdown")

    def expected(self, place: Place = None) -> float:
        return self.days * self._per_day(self.per_km)

    def ground(self, job: Job) -> Job:
        return job

    def plant(self, job: Job, rep: int, reps: int) -> tuple[Job, Weights]:
        """The rate is raised to a power of 2, so that variants with near rates meet the same."""
        wanted = max(0.5 / max(self.routes_km), 1.5 * self.per_km)
        per_km = min(2 ** math.ceil(math.log2(wanted)), 1.0)
        scenario = job.scenario.with_settings({"uncertainty.breakdowns_per_1000_km": 1000 * per_km})
        quiet = frozenset(scenario.sites.refill_ids)
        usual = self._per_day(self.per_km)
        added = self._per_day(per_km) - usual
        weight = usual / added if added > usual / 100 else 0.0  # else all break down as it is
        return replace(job, scenario=scenario, quiet_stations=quiet), {None: weight}

    def _per_day(self, per_km: float) -> float:
        return sum(-math.expm1(-per_km * km) for km in self.routes_km)


Events = Outages | Breakdowns


def _about(expected: float, noun: str) -> str:
    return counted(round(expected), noun) if expected >= 2 else f"{expected:.2g} {noun}s"


def outages_of(job: Job, reps: int, stations: Collection[str] | None = None) -> Outages | None:
    """Those of `stations`: by default, all that are measured or in the plan."""
    scenario = job.scenario
    if stations is None:
        planned = {stop for route in (job.plan.routes if job.plan else ()) for stop in route.stops}
        ids = scenario.sites.refill_ids
        stations = [each for each in ids if each in planned or each not in job.quiet_stations]
    by_station = {
        station: (own.failures_per_day, own.repair_min)
        for station in stations
        if (own := scenario.refill_site(station)).failures_per_day
    }
    return Outages(by_station, job.days * reps) if by_station else None


def breakdowns_of(job: Job, reps: int) -> Breakdowns | None:
    per_km = job.scenario.settings.uncertainty.breakdowns_per_1000_km / 1000
    routes_km = tuple(route.distance_km for route in (job.plan.routes if job.plan else ()))
    return Breakdowns(per_km, routes_km, job.days * reps) if per_km and any(routes_km) else None


def are_rare(variants: Sequence[Events | None]) -> bool:
    """Whether some variant expects few such events, or few more than another."""
    known = [events for events in variants if events]
    counts = sorted({0.0, *(events.expected() for events in known)})
    return bool(known) and float(np.diff(counts).min()) < _COMMON_TIMES * known[0].spare


@dataclass(frozen=True, eq=False)
class Effect:
    """What rare events add to each figure, as each planted replication tells it."""

    events: Events
    added: Sequence[Mapping[Place, Mapping[str, float]]]
    is_left_out: bool = False  # of the replications, so that all of it is still to be added

    def unseen_share(self, place: Place) -> float:
        """The most of it that the replications may have missed."""
        return min(self.events.spare / self.events.expected(place), 1.0)

    def interval(self, place: Place, name: str) -> Estimate:
        return mean_interval(self.values(place, name))

    def values(self, place: Place, name: str) -> list[float]:
        return [each.get(place, {}).get(name, 0.0) for each in self.added]


def allowing_for(estimate: Estimate, added: Estimate, share: float) -> Estimate:
    """`estimate` with the same mean, and an interval that has room for `share` of `added`."""
    if math.isnan(added.low):
        return estimate
    low, high = min(added.low, 0.0), max(added.high, 0.0)
    return Estimate(estimate.mean, estimate.low + share * low, estimate.high + share * high)


def plus(estimate: Estimate, added: Estimate) -> Estimate:
    """The sum of two independent estimates."""
    if math.isnan(added.low):
        return estimate
    mean = estimate.mean + added.mean
    below = math.hypot(estimate.mean - estimate.low, added.mean - added.low)
    above = math.hypot(estimate.high - estimate.mean, added.high - added.mean)
    return Estimate(mean, mean - below, mean + above)


def within_range(name: str, estimate: Estimate, plain: Estimate) -> Estimate:
    """No share passes 1, and no figure falls below 0 that did not before."""
    least = 0.0 if plain.low >= 0 else -math.inf
    most = 1.0 if name.endswith(SHARE_ENDINGS) else math.inf
    return Estimate(*np.clip(estimate, least, most).tolist())


def event_sizes(job: Job, place: Place, replications: Sequence[Figures]) -> dict[str, float]:
    """What one more stranding would add to the mean bill, or one more wait to the mean wait."""
    scenario, days = job.scenario, job.days * len(replications)
    if place is None:
        tow = max(each.settings.prices.tow for each in scenario.vehicle_types.values())
        runs_deep = any(each.values["deep_share"] > 0 for each in replications)
        return {"cost_per_day": tow / days} if tow and runs_deep else {}
    own = scenario.refill_site(place)
    swaps = job.days * sum(each.values["swaps_per_day"] for each in replications)
    if not swaps:
        return {}
    grid_kwh = sum(each.notes["given_kwh"] for each in replications) / swaps / own.efficiency
    turns_min = [60 * grid_kwh / (own.site_kw or math.inf)]  # between two vehicles, at each limit
    if isinstance(own, StationSettings):
        chargers = min(own.chargers or math.inf, own.packs or math.inf)
        turns_min = [*turns_min, 60 * grid_kwh / own.charger_kw / chargers] if own.packs else []
        turns_min.append(own.swap_min / (own.lanes or math.inf))
    else:
        call_min = own.connect_min + 60 * grid_kwh / own.plug_kw
        turns_min = [*turns_min, call_min / own.plugs] if own.plugs else [0.0]
    return {"wait_min": max(turns_min) / swaps}
