"""Whether stations and depots can go on as they did in a run, or only lived on their stock.

Packs start full, so a site that gets less energy than it gives looks well for days or weeks.
"""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from scenarios.arrays import Floats
from scenarios.clock import DAY_MIN
from scenarios.hours import ALWAYS_OPEN
from scenarios.scenario import Scenario
from scenarios.settings.stations import StationSettings
from scenarios.tables.coverage import gap_days
from sim.studies.evidence import wording
from sim.studies.evidence.intervals import is_clear, mean_interval
from sim.studies.evidence.sample import Sample
from sim.world.run.days import Days

WEEK_DAYS = 7
_LEAST_DRAIN = 0.002  # of the energy given; less is ageing or the season
_FLATTERING_STOCK = 0.02  # of the energy given in a run too short to show a trend
_UNFELT_SHARE = 1 / 8  # of the counted days, for a start that hardly moves their mean
_ROUNDING = 1e-9

Limit = Literal["site_kw", "lanes", "chargers", "packs", "plugs"]


class Demand(NamedTuple):
    """What a station is asked for on a mean day."""

    swaps: float = 0.0
    kwh: float = 0.0  # into the packs, to make them ready


class Overload(NamedTuple):
    """A limit that lets a station do less in a day than it is asked to."""

    site: str  # as a sentence calls it
    limit: Limit
    need: float  # grid kWh for `site_kw`, and else hours
    supply: float

    def __str__(self) -> str:
        need, supply = (f"{round(amount, 1):,g}" for amount in (self.need, self.supply))
        if self.limit == "site_kw":
            return f"{self.site} needs {need} kWh a day, and site_kw gives {supply}"
        unit = f"{self.limit.removesuffix('s')}-hours"
        return f"{self.site} needs {need} {unit} a day, and has {supply}"


def overload(sample: Sample, station: str) -> Overload | None:
    """The limit that cannot keep up with the fleet and with the customers who never leave."""
    return overload_by(sample.job.scenario, station, fleet_demand(sample, station))


def overload_by(scenario: Scenario, station: str, fleet: Demand) -> Overload | None:
    """Charging is taken at full power, so an overload that is found is certain."""
    if scenario.refill_site(station).closed:
        return None
    staying = others_demand(scenario, station, only_patient=True)
    # Random arrivals also pile up at a load of exactly 1.
    margin = 1 - _ROUNDING if staying.swaps else 1 + _ROUNDING
    balances = _balances(scenario, station, fleet, staying)
    return next((each for each in balances if each.need > each.supply * margin), None)


def _balances(scenario: Scenario, station: str, fleet: Demand, others: Demand) -> list[Overload]:
    """Need and supply at each limit, whether or not it is overloaded."""
    own = scenario.refill_site(station)
    swaps, kwh = fleet.swaps + others.swaps, fleet.kwh + others.kwh
    limits: dict[Limit, tuple[float, float | None]]
    if isinstance(own, StationSettings):
        # With packs that never run out, nobody leaves for want of energy.
        charged = others if own.packs else others_demand(scenario, station)
        grid_kwh = (fleet.kwh + charged.kwh) / own.efficiency
        lane_h = (swaps * own.swap_min + kwh * own.swap_min_per_kwh) / 60
        uptime = math.exp(-own.failures_per_day * own.repair_min / DAY_MIN)
        limits = {
            "site_kw": (grid_kwh, own.site_kw),
            "lanes": (lane_h, own.lanes and own.lanes * uptime),
            "chargers": (grid_kwh / own.charger_kw, own.chargers),
            "packs": (grid_kwh / own.charger_kw + lane_h, own.packs),
        }
    else:
        limits = {
            "site_kw": (kwh / own.efficiency, own.site_kw),
            "plugs": (swaps * own.connect_min / 60 + kwh / own.plug_kw, own.plugs),
        }
    return [
        Overload(wording.site(scenario, station), limit, need, 24 * supply)
        for limit, (need, supply) in limits.items()
        if supply is not None
    ]


def settling_days(sample: Sample, station: str) -> float:
    """How long random customers take to make a station forget its start: months near full load.

    The backlog is a random walk that drifts back to 0, which takes twice the variance of a day's
    arrivals over the square of that drift.
    """
    scenario = sample.job.scenario
    own, others = scenario.refill_site(station), others_demand(scenario, station)
    fleet = fleet_demand(sample, station)
    balances = _balances(scenario, station, fleet, others)
    load = max((each.need / (each.supply or _ROUNDING) for each in balances), default=0.0)
    if not others.swaps or not load or own.closed:
        return 0.0
    variance = others.swaps * (own.traffic.gap_cv**2 + own.traffic.day_cv**2 * others.swaps)
    drift = (others.swaps + fleet.swaps) * (1 - load) / load
    days = 2 * variance / max(drift**2, _ROUNDING)
    if others_demand(scenario, station, only_patient=True).swaps:
        return days
    stock = own.packs if isinstance(own, StationSettings) else own.plugs
    return min(days, (stock or 0) ** 2 / variance)  # beyond that backlog, customers leave


def fleet_demand(sample: Sample, station: str) -> Demand:
    """Over whole weeks, whichever of their days the run had. Trucks that left are in it."""
    job = sample.job_run
    days: float = job.days
    worked = sum(
        map(Days(job).is_worked, range(job.warmup_days + 1, job.warmup_days + job.days + 1))
    )
    if worked and not job.scenario.tables.dated_orders:
        days = worked * WEEK_DAYS / len(set(job.scenario.settings.calendar.working_days))
    notes = [each.notes for each in sample.figures(station)]
    trucks, kwh = (sum(own[name] for own in notes) for name in ("trucks", "trucks_wanted_kwh"))
    return Demand(trucks / days / sample.reps, kwh / days / sample.reps)


def others_demand(scenario: Scenario, station: str, only_patient: bool = False) -> Demand:
    """By their rate, or by the days of their log that are no gap."""
    own, log = scenario.refill_site(station), scenario.tables.arrivals.get(station)
    traffic = own.traffic
    has_hours = scenario.opening_periods(scenario.sites.index[station]) != ALWAYS_OPEN
    if only_patient and (traffic.patience_min is not None or has_hours):
        return Demand()
    ready_soc = own.ready_soc if isinstance(own, StationSettings) else 1.0
    socs = np.clip(traffic.arrival_soc + traffic.arrival_soc_spread * np.linspace(-1, 1, 101), 0, 1)
    share = float((ready_soc - socs).clip(0).mean())
    swaps = 24 * traffic.arrivals_per_hour
    if log is not None:
        is_gap = gap_days(log)
        counts = ~is_gap[(log.arrive_min // DAY_MIN).astype(int)]
        logged = log.soc[counts & np.isnan(log.patience_min) if only_patient else counts]
        if not len(logged):
            return Demand()
        share = float(np.nan_to_num((ready_soc - logged).clip(0), nan=share).mean())
        swaps = len(logged) / int((~is_gap).sum())
    swaps *= traffic.scale
    return Demand(swaps, swaps * share * scenario.pack_kwh(station) * scenario.settings.wear.health)


class _Stock(NamedTuple):
    kind: Literal["station", "depot"]
    site: str
    missing_kwh: Floats  # by replication, at the start and at the end of each day
    given_kwh: float  # on a mean day

    def rise_kwh(self, early_end: int, late_end: int, days: int) -> Floats:
        """By replication, how much more is missing in the later of two spans of `days`."""
        early, late = (
            self.missing_kwh[:, end - days + 1 : end + 1] for end in (early_end, late_end)
        )
        return late.mean(axis=1) - early.mean(axis=1)


def _stocks(sample: Sample) -> Iterator[_Stock]:
    first, runs = sample.replications[0], sample.replications
    for station in first.station_missing_kwh:
        missing_kwh = np.array([each.station_missing_kwh[station] for each in runs])
        given_kwh = np.mean([each.notes["given_kwh"] for each in sample.figures(station)])
        if missing_kwh.any():
            yield _Stock("station", station, missing_kwh, float(given_kwh) / sample.job_run.days)
    for depot in first.depot_missing_kwh:
        missing_kwh = np.array([each.depot_missing_kwh[depot] for each in runs])
        given_kwh = np.mean([each.depots[depot].values["need_kwh_per_day"] for each in runs])
        if missing_kwh.any():
            yield _Stock("depot", depot, missing_kwh, abs(float(given_kwh)))


def may_flatter(sample: Sample) -> bool:
    """Whether some site's stock seems not to have settled. In doubt the answer is yes."""
    job = sample.job_run
    last = job.warmup_days + job.days
    for stock in _stocks(sample):
        if stock.kind == "station" and overload(sample, stock.site):
            continue  # it fails however long it runs
        unfelt_days = max(job.warmup_days, _UNFELT_SHARE * job.days)
        if stock.kind == "station" and settling_days(sample, stock.site) > unfelt_days:
            return True
        if last < 2 * WEEK_DAYS:
            counted_kwh = stock.missing_kwh[:, job.warmup_days :].mean(axis=0)
            drawn_kwh = counted_kwh.max() - counted_kwh[0]
            least = _LEAST_DRAIN if sample.exact else _FLATTERING_STOCK
            if drawn_kwh > least * stock.given_kwh * job.days + _ROUNDING:
                return True
            continue
        early_end = min(job.warmup_days + WEEK_DAYS, last - WEEK_DAYS)
        rise_kwh = stock.rise_kwh(early_end, last, WEEK_DAYS)
        error_kwh = rise_kwh.std() / math.sqrt(max(sample.reps - 1, 1))
        error_kwh *= 2 if job.warmup_days else 1  # a false alarm costs more each time
        least_kwh = _LEAST_DRAIN * stock.given_kwh * (last - early_end)
        if rise_kwh.mean() > max(error_kwh, least_kwh) + _ROUNDING:
            return True
    return False


def running_down(sample: Sample) -> dict[str, str]:
    """A clause for each station and depot whose stock clearly falls all through the run."""
    job = sample.job_run
    last = job.warmup_days + job.days
    has_weeks = len(set(job.scenario.settings.calendar.working_days)) < WEEK_DAYS or any(
        job.scenario.refill_site(station).traffic.has_weekdays
        for station in sample.replications[0].stations
    )
    days = last // 3 - (last // 3 % WEEK_DAYS if has_weeks else 0)
    if days < 2 or job.scenario.data_days:  # a trend in dated orders or a log is their own
        return {}
    found = {}
    for stock in _stocks(sample):
        early, late = (
            mean_interval(stock.rise_kwh(end - days, end, days) / days, sample.exact)
            for end in (last - days, last)
        )
        is_steady = late.mean > max(early.mean / 2, _LEAST_DRAIN * stock.given_kwh)
        is_shown = is_clear(early, sample.exact) and is_clear(late, sample.exact)
        if early.mean > 0 and is_steady and is_shown:
            whose = "trucks" if stock.kind == "depot" else "packs"
            site = wording.site(job.scenario, stock.site)
            found[stock.site] = f"the {whose} at {site} hold {late.mean:,.1f} kWh less each day"
    return found
