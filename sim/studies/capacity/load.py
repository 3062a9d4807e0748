"""The load on a station: what it would need for nobody to wait, and what it can never serve."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from scenarios.arrays import Floats
from scenarios.clock import DAY_MIN
from scenarios.scenario import Scenario
from sim.studies.evidence.sample import Sample
from sim.world import run_replication
from sim.world.run.job import Job
from sim.world.run.records import COLUMNS

_PILOT_DAYS = 30
_LONG_QUEUE = 10
_SWAP = {name: position for position, name in enumerate(COLUMNS["swaps"])}


class Load(NamedTuple):
    """A station's use when its equipment is unlimited."""

    swaps_per_hour: float
    others_per_hour: float  # those not by the fleet
    peak_lanes: int
    peak_packs: int


def measure_loads(job: Job) -> dict[str, Load]:
    """The load of each station that serves anyone, from one replication."""
    scenario = job.scenario
    for site in scenario.sites.stations:
        unlimited = {"lanes": None, "packs": None, "chargers": None, "site_kw": None}
        scenario = scenario.with_station(scenario.sites.ids[site], unlimited)
    days = min(job.days + job.warmup_days, _PILOT_DAYS)
    swaps: dict[str, list[tuple[Any, ...]]] = defaultdict(list)

    def keep(table: str, rows: Sequence[tuple[Any, ...]]) -> None:
        for row in rows if table == "swaps" else ():
            if row[_SWAP["outcome"]] == "swapped":
                swaps[row[_SWAP["station"]]].append(row)

    run_replication(replace(job, scenario=scenario, days=days, warmup_days=0), 1, keep)
    return {station: _load(scenario, station, rows, days) for station, rows in swaps.items()}


def _load(scenario: Scenario, station: str, rows: Sequence[tuple[Any, ...]], days: int) -> Load:
    start_min, end_min, soc = (
        np.array([row[_SWAP[name]] for row in rows]) for name in ("start_min", "end_min", "soc_in")
    )
    own = scenario.station(station)
    refill_min = 60 * (1 - soc) * _pack_kwh(scenario) / (own.charger_kw * own.efficiency)
    hours = days * DAY_MIN / 60
    return Load(
        swaps_per_hour=len(rows) / hours,
        others_per_hour=sum(not row[_SWAP["vehicle"]] for row in rows) / hours,
        peak_lanes=_most_at_once(start_min, end_min),
        peak_packs=_most_at_once(start_min, end_min + refill_min),
    )


def _pack_kwh(scenario: Scenario) -> float:
    return scenario.settings.vehicle.battery_kwh * scenario.settings.wear.health


def _most_at_once(starts: Floats, ends: Floats) -> int:
    ended = np.searchsorted(np.sort(ends), np.sort(starts), side="right")
    return max(int((np.arange(1, len(starts) + 1) - ended).max()), 1)


def queue_is_endless(sample: Sample, station: str) -> bool:
    """Whether customers come faster than the station can serve them, and none gives up."""
    if sample.job.scenario.station(station).traffic.patience_min is not None:
        return False
    return _is_overloaded(sample.job.scenario, station) or _is_growing(sample, station)


def _is_overloaded(scenario: Scenario, station_id: str) -> bool:
    """By the Poisson customers alone and at full power, so that a yes is certain."""
    station = scenario.station(station_id)
    traffic = station.traffic
    if station_id in scenario.tables.arrivals or station.open or station.close:
        return False
    rate_per_hour = traffic.arrivals_per_hour * traffic.scale
    spread = traffic.arrival_soc_spread
    soc = np.clip(traffic.arrival_soc + spread * np.linspace(-1, 1, 101), 0, 1).mean()
    kwh = max(station.ready_soc - soc, 0) * _pack_kwh(scenario)
    lane_h = (station.swap_min + station.swap_min_per_kwh * kwh) / 60
    grid_kwh = kwh / station.efficiency
    needs = [
        (lane_h, station.lanes),
        (grid_kwh / station.charger_kw, station.chargers),
        (grid_kwh / station.charger_kw + lane_h, station.packs),
        (grid_kwh, station.site_kw),
    ]
    return any(rate_per_hour * need >= (supply or math.inf) - 1e-9 for need, supply in needs)


def _is_growing(sample: Sample, station: str) -> bool:
    """A queue that grows steadily makes the run's second half wait three times as long."""
    figures = sample.stations[station]
    first, second = (figures[f"wait_{half}_half_min"].mean for half in ("first", "second"))
    queues = [each.values["queue_at_end"] for each in sample.figures(station)]
    return sample.job.days > 1 and second > 1.5 * first and min(queues) >= _LONG_QUEUE
