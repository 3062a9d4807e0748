"""Sparing the work of other customers, who can outnumber the fleet a hundred to one."""

from dataclasses import replace

from scenarios.scenario import Scenario
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.targets import fleet_stations
from sim.world.run.job import Job


def public_stations(scenario: Scenario) -> list[str]:
    """The stations and chargers that have other customers."""
    return [
        station
        for station in scenario.sites.refill_ids
        if (traffic := scenario.refill_site(station).traffic).scale
        and (traffic.arrivals_per_hour or station in scenario.tables.arrivals)
    ]


def without_customers(scenario: Scenario) -> Scenario:
    """A quick stand-in, in which the fleet has every station to itself."""
    empty = {"traffic.scale": 0, "traffic.arrivals_per_hour": 0}
    for station in public_stations(scenario):
        scenario = scenario.with_station(station, empty)
    return scenario


def fleet_only(job: Job, pilot: Sample) -> Job:
    """`job`, measuring only the stations that the fleet uses in `pilot`.

    The fleet's figures stay the same: another station comes to life when a driver turns to it.
    """
    quiet = frozenset(public_stations(job.scenario)).difference(fleet_stations(pilot))
    return replace(job, quiet_stations=quiet)
