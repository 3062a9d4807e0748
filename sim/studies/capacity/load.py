"""Which sites to size, and what they would use if nothing were limited."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from scenarios.errors import InputError
from scenarios.scenario import Scenario
from scenarios.settings.stations import StationSettings
from sim.studies.capacity.designs import MAX_COUNT, MAX_DESIGNS, DesignGrid, ladder
from sim.studies.evidence.station_balance import others_demand
from sim.studies.running.runner import Runner
from sim.world.run.job import Job

_PILOT_DAYS, _PILOT_SEED = 14, 0
_REGULAR_CALLS_PER_DAY = 0.5
_MOST_COMBINATIONS = 400_000
_KW_STEP = 0.05


class Load(NamedTuple):
    """A site's use when its equipment is unlimited."""

    trucks_per_hour: float
    others_per_hour: float
    closed_share: float
    peak_lanes: int  # or plugs
    peak_packs: int


def is_station(scenario: Scenario, site: str) -> bool:
    return isinstance(scenario.refill_site(site), StationSettings)


def unlimited(scenario: Scenario, sites: Collection[str]) -> Scenario:
    for site in sites:
        own = scenario.refill_site(site)
        changes: dict[str, float | None] = {"plugs": None}
        if isinstance(own, StationSettings):
            changes = dict.fromkeys(("preset", "lanes", "packs", "chargers"))
            changes["swap_min"] = own.swap_min
        scenario = scenario.with_station(site, changes | {"site_kw": None})
    return scenario


def measure_loads(runner: Runner, job: Job) -> dict[str, Load]:
    """The load of each site that anyone uses. The pilot run is the same for any seed and days,
    but that it keeps to the days of dated orders and logs.
    """
    scenario = unlimited(job.scenario, job.scenario.sites.refill_ids)
    for site in scenario.sites.refill_ids:
        scenario = scenario.with_station(site, {"failures_per_day": 0})
    days = job.warmup_days + job.days if scenario.data_days else _PILOT_DAYS
    pilot = replace(job, scenario=scenario, days=days, warmup_days=0, seed=_PILOT_SEED)
    [run] = runner.replicate([(pilot, 1)], "Measuring the load")
    loads = {}
    for site, own in run.stations.items():
        others = others_demand(scenario, site).swaps / 24
        is_drawn = others and site not in scenario.tables.arrivals
        if own.values["swaps_per_day"] or (is_drawn and not scenario.refill_site(site).closed):
            loads[site] = Load(
                own.values["fleet_swaps_per_day"] / 24,
                others,
                own.values["closed_share"] if own.trials["closed_share"] else 0.0,
                *(max(int(own.notes[name]), 1) for name in ("most_lanes", "most_packs")),
            )
    return loads


def sites_to_size(
    job: Job, station: str | None, loads: Mapping[str, Load], given: Collection[str]
) -> list[str]:
    """The one named; else those in the plan or in daily use by the fleet; else all in use.

    They are of one kind: fast chargers if `given` has plugs or no station is wanted.
    """
    scenario = job.scenario
    wants_plugs, wants_packs = "plugs" in given, bool({"lanes", "packs", "chargers"} & {*given})
    if wants_plugs and wants_packs:
        raise InputError(
            "plugs are a fast charger's, and lanes, packs and chargers a station's. Size one kind "
            "of site at a time."
        )

    def fits(site: str) -> bool:
        return not (wants_plugs if is_station(scenario, site) else wants_packs)

    if station is not None and not fits(station):
        kind, keys = ("fast charger", "plugs") if wants_packs else ("station", "lanes and packs")
        raise InputError(f"Site {station} is a {kind}, so give the {keys} to try, or no counts.")
    used = [site for site in loads if fits(site)]
    if station in used:
        return [station]
    if station is not None or not used:
        verb, noun = ("charges", "fast charger") if wants_plugs else ("swaps", "station")
        section = "fast_chargers" if wants_plugs else "stations"
        others = f"Choose one of {', '.join(used[:20])}, or set" if used else "Set"
        raise InputError(
            f"Nobody {verb} at {f'{noun} {station}' if station else f'any {noun}'} on the days "
            f"of the run, so there is nothing to size. {others} "
            f"{section}.traffic.arrivals_per_hour to give it customers."
        )
    planned = {stop for route in (job.plan.routes if job.plan else ()) for stop in route.stops}
    calls = {site: 24 * loads[site].trucks_per_hour for site in used}
    sites = (
        [site for site in used if site in planned or calls[site] >= _REGULAR_CALLS_PER_DAY]
        or [site for site in used if calls[site]]
        or used
    )
    return [site for site in sites if is_station(scenario, site)] or sites


def grid_for(
    scenario: Scenario,
    loads: Mapping[str, Load],
    given: Mapping[str, Sequence[float]],
    allowance: float,
) -> DesignGrid:
    """The amounts given. Once one is, the others stay as in the scenario, where it limits them.
    The rest go from 1 to `allowance` times the peak.
    """
    if (size := math.prod(len(each) or 1 for each in given.values())) > MAX_DESIGNS:
        raise InputError(
            f"The ranges of {', '.join(given)} make {size:,} designs, and the limit is "
            f"{MAX_DESIGNS:,}. Give narrower ranges."
        )
    settings = [scenario.refill_site(site) for site in loads]
    lanes = max(load.peak_lanes for load in loads.values())
    if is_station(scenario, next(iter(loads))):
        packs = max(*(load.peak_packs for load in loads.values()), *given.get("chargers", [1]))
        most = {"lanes": lanes * allowance, "packs": (packs + 1) * allowance, "chargers": 0}
        power_key, unit_kw = "chargers", max(vars(own)["charger_kw"] for own in settings)
    else:
        most = {"plugs": (lanes + 1) * allowance}
        power_key, unit_kw = "plugs", max(vars(own)["plug_kw"] / own.efficiency for own in settings)
    kept = {
        key: [max(own)]
        for key in most
        if given and None not in (own := [getattr(each, key) for each in settings])
    }
    fixed = kept | {key: amounts for key, amounts in given.items() if amounts}

    def amounts_in_steps(share: float) -> dict[str, Sequence[float]]:
        amounts: dict[str, Sequence[float]] = {}
        for key, limit in most.items():
            limit = max(amounts["packs"]) if key == "chargers" else min(int(limit), MAX_COUNT)
            amounts[key] = fixed.get(key) or ladder(limit, share)
        if "site_kw" in given:
            most_kw = max(amounts[power_key]) * unit_kw
            amounts["site_kw"] = fixed.get("site_kw") or ladder(most_kw, max(share, _KW_STEP))
        return amounts

    for share in (0, 0.02, 0.05, 0.1, 0.25, 1):
        amounts = amounts_in_steps(share)
        if math.prod(map(len, amounts.values())) <= _MOST_COMBINATIONS:
            chargers_kept = "chargers" in kept and "chargers" not in given
            return DesignGrid(amounts, scenario.settings.equipment, chargers_kept)
    raise InputError(
        f"With the ranges that follow from the load, those of {', '.join(given)} make too many "
        "designs. Give narrower ranges, or a range for each kind of equipment."
    )
