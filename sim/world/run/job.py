"""All that a replication needs, small enough to send to a worker."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass

from planner.model.plan import Plan
from scenarios.clock import DAY_MIN
from scenarios.errors import InputError
from scenarios.scenario import Scenario
from sim.world.run.hooks import ChargingRule, SwapPolicy

MAX_DAYS = 36_600
MAX_ARRIVALS = 50_000_000
MAX_ARRIVALS_PER_DAY = 1_000_000  # at one station
LAST_START_DATE = datetime.date(9000, 1, 1)


@dataclass(frozen=True, eq=False)
class Job:
    scenario: Scenario
    plan: Plan | None  # None for stations alone
    days: int
    warmup_days: int = 0
    seed: int = 1
    tally_stops: bool = False
    swap_policy: SwapPolicy | None = None  # replaces the plan's swaps and the drivers' recourse
    charging_rule: ChargingRule | None = None  # replaces `depot.charging`
    # Simulated only as far as drivers need them, and left out of the stations' figures.
    quiet_stations: frozenset[str] = frozenset()


def check_job(job: Job) -> None:
    """Raise `InputError` if the job lies beyond the limits of a run."""
    all_days = job.warmup_days + job.days
    if job.days < 1 or job.warmup_days < 0 or all_days > MAX_DAYS:
        raise InputError(
            f"Cannot simulate {job.days:,} days after {job.warmup_days:,} warm-up days. Give at "
            f"least 1 day, and at most {MAX_DAYS:,} with the warm-up."
        )
    if job.scenario.start_date > LAST_START_DATE:
        raise InputError(
            f"calendar.start_date = {job.scenario.start_date} is too late. "
            f"Give a date before {LAST_START_DATE}."
        )
    for cause, minutes in _delays_min(job.scenario) if job.plan else ():
        if all_days + minutes // DAY_MIN > MAX_DAYS:
            raise InputError(
                f"{cause} would hold a truck up for {minutes / DAY_MIN:,.0f} days, and a run has "
                f"at most {MAX_DAYS:,} in all. Give a shorter time, in minutes."
            )
    arrivals = _expected_arrivals(job.scenario, all_days)
    for station_id, count in arrivals.items():
        if count / all_days > MAX_ARRIVALS_PER_DAY:
            raise InputError(
                f"Site {station_id} would have {count / all_days:,.0f} customers a day, and the "
                f"limit is {MAX_ARRIVALS_PER_DAY:,}. Lower its traffic.arrivals_per_hour."
            )
    if (count := sum(arrivals.values())) > MAX_ARRIVALS:
        raise InputError(
            f"The sites would have {count:,.0f} customers in {all_days:,} days, and the limit "
            f"is {MAX_ARRIVALS:,}. Lower their traffic.arrivals_per_hour, or take fewer days."
        )


def _delays_min(scenario: Scenario) -> Iterator[tuple[str, float]]:
    """All that can keep a truck out, and for how long. It gives up on any queue by itself."""
    uncertainty = scenario.settings.uncertainty
    yield f"uncertainty.repair_min = {uncertainty.repair_min:g}", uncertainty.repair_min
    yield f"uncertainty.tow_min = {uncertainty.tow_min:g}", uncertainty.tow_min
    for vehicle_type in scenario.vehicle_types.values():
        day = vehicle_type.settings.day
        yield f"day.reload_min = {day.reload_min:g}", day.reload_min
        yield f"day.service_min = {day.service_min:g}", day.service_min
    for terms in (dict(enumerate(scenario.sites.terms)), *scenario.tables.dated_terms.values()):
        for site, own in terms.items():
            if own.service_min > DAY_MIN:
                yield f"The service_min of store {scenario.sites.ids[site]}", own.service_min
    for name in (scenario.sites.ids[site] for site in scenario.sites.chargers):
        charger = scenario.charger(name)
        yield f"A call at {name} (fast_chargers.connect_min)", charger.connect_min
    for name in (scenario.sites.ids[site] for site in scenario.sites.stations):
        station = scenario.station(name)
        minutes = station.swap_min + station.swap_min_per_kwh * scenario.pack_kwh(name)
        yield f"A swap at {name} (stations.swap_min, stations.swap_min_per_kwh)", minutes


def _expected_arrivals(scenario: Scenario, days: int) -> dict[str, float]:
    arrivals = {}
    for station_id in scenario.sites.refill_ids:
        traffic = scenario.refill_site(station_id).traffic
        log = scenario.tables.arrivals.get(station_id)
        count = len(log.arrive_min) if log else traffic.arrivals_per_hour * 24 * days
        arrivals[station_id] = count * traffic.scale
    return arrivals


def is_random(scenario: Scenario) -> bool:
    """Whether two replications can differ."""
    noise = scenario.settings.uncertainty
    cvs = (noise.travel_cv, noise.service_cv, noise.demand_cv, noise.energy_cv)
    if len(scenario.sites.stores) and (any(cvs) or noise.breakdowns_per_1000_km):
        return True
    return any(_is_station_random(scenario, station_id) for station_id in scenario.sites.refill_ids)


def _is_station_random(scenario: Scenario, station_id: str) -> bool:
    station = scenario.refill_site(station_id)
    traffic = station.traffic
    if station_id in scenario.tables.arrivals:
        drawn = traffic.scale != 1 or traffic.arrival_soc_spread > 0
    else:
        drawn = traffic.arrivals_per_hour > 0
    return station.failures_per_day > 0 or (drawn and traffic.scale > 0)
