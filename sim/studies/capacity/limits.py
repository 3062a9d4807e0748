"""What limits a design: its bottleneck, its headroom, and equipment that a station can spare."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from scenarios.settings.section import LARGEST
from sim.studies.capacity.designs import MAX_COUNT, Design, equipped
from sim.studies.capacity.load import Load
from sim.studies.capacity.search import SCREENING_REPS, DesignSearch, most_telling, narrow
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.targets import Verdict
from sim.world.run.job import Job

_DOUBLINGS = 6
_BISECTIONS = 4
_TAILORING_ROUNDS = 25
_MOST_SCALE = 1000  # the limit of `stations.traffic.scale`


class Headroom(NamedTuple):
    """Further customers at each station with which the targets still hold."""

    customers_per_hour: float  # as a mean over the 24 hours
    share: float  # of the other customers at the busiest station; NaN if there are none
    limit_found: bool  # false if the most that was tried still met the targets


def find_bottleneck(search: DesignSearch, design: Design) -> str | None:
    """What it helps most to double; else `closures` if those cause waits, or else `None`."""
    job = search.job_of(design)
    relieved = _relieved(search, design)
    reps = min(search.reps, SCREENING_REPS)
    own, *others = search.runner.sample([job, *relieved.values()], reps, "Finding the bottleneck")
    relief = {
        name: sum(
            1 - _total(search, other, figure) / before
            for figure in ("wait_min", "lost_share")
            if (before := _total(search, own, figure)) > 0
        )
        for name, other in zip(relieved, others, strict=True)
    }
    best = max(relief, key=lambda name: round(relief[name], 1))
    if relief[best] > 0.05:
        return best
    shut = _total(search, own, "outage_wait_min") + _total(search, own, "closed_share")
    return "closures" if shut else None


def _relieved(search: DesignSearch, design: Design) -> dict[str, Job]:
    """The job with twice as much of each thing. Packs come last: they also mask other shortages."""
    job = search.job_of(design)
    lanes, packs, chargers = design
    more_lanes, more_packs, more_chargers = (min(2 * count, MAX_COUNT) for count in design)
    jobs = {"lanes": search.job_of(Design(more_lanes, packs, chargers))}
    if chargers < packs:
        jobs["chargers"] = search.job_of(Design(lanes, packs, min(more_chargers, packs)))
    powered = job.scenario
    for station in search.stations:
        if site_kw := powered.station(station).site_kw:
            powered = powered.with_station(station, {"site_kw": min(2 * site_kw, LARGEST)})
            jobs["site_kw"] = replace(job, scenario=powered)
    # Where every pack has a charger, a further pack comes with one.
    stocked = Design(lanes, more_packs, more_packs if chargers == packs else chargers)
    return jobs | {"packs": search.job_of(stocked)}


def _total(search: DesignSearch, sample: Sample, figure: str) -> float:
    means = [sample.stations[station][figure].mean for station in search.stations]
    return sum(mean for mean in means if not math.isnan(mean))


def find_headroom(search: DesignSearch, design: Design, loads: Mapping[str, Load]) -> Headroom:
    """Double the further traffic until a target is missed, then bisect."""
    job, reps = search.job_of(design), search.reps

    def holds(extra: float) -> bool:
        busier = _with_customers(job, loads, extra)
        for stage in sorted({min(SCREENING_REPS, reps), reps}):
            [trial] = search.judge([busier], stage, "Adding traffic")
            if trial.verdict == Verdict.FAILS:
                break
        return trial.meets

    others_per_hour = max(load.others_per_hour for load in loads.values()) or math.nan
    good, bad = 0.0, max(0.1, *(load.swaps_per_hour for load in loads.values())) / 4
    for _ in range(_DOUBLINGS):
        if not holds(bad):
            break
        good, bad = bad, 2 * bad
    else:
        return Headroom(good, good / others_per_hour, False)
    for _ in range(_BISECTIONS):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if holds(middle) else (good, middle)
    return Headroom(good, good / others_per_hour, True)


def _with_customers(job: Job, loads: Mapping[str, Load], extra_per_hour: float) -> Job:
    """More of a station's own customers, in their hours; where it has none, Poisson ones."""
    scenario = job.scenario
    for station, load in loads.items():
        if load.others_per_hour:
            scale = scenario.station(station).traffic.scale
            scale *= 1 + extra_per_hour / load.others_per_hour
            changes = {"traffic.scale": min(scale, _MOST_SCALE)}
        else:
            changes = {"traffic.arrivals_per_hour": extra_per_hour, "traffic.scale": 1}
        scenario = scenario.with_station(station, changes)
    return replace(job, scenario=scenario)


def tailor(search: DesignSearch, designs: Sequence[Design], best: Design) -> Mapping[str, Design]:
    """Each station's own cheapest design, if these hold together and save anything.

    One run tries a design at every station, so the stations' searches share their runs.
    """
    if len(search.stations) == 1:
        return {}
    ranked = search.ranked(designs)
    known = {
        station: {design: trial.at(station) for design, trial in search.trials.items()}
        for station in search.stations
    }
    for _ in range(_TAILORING_ROUNDS):
        states = {station: narrow(ranked, trials) for station, trials in known.items()}
        chosen = {station: own or best for station, (own, _) in states.items()}
        probes = chosen | {at: most_telling(left) for at, (_, left) in states.items() if len(left)}
        if sum(map(search.cost, probes.values())) >= len(probes) * search.cost(best):
            break
        job = replace(search.job, scenario=equipped(search.job.scenario, probes))
        [trial] = search.judge([job], search.reps, "Sizing each station")
        if trial.meets and probes == chosen:
            return chosen
        for station, design in probes.items():
            # Beside untried designs, a miss may be a neighbour's doing.
            if design != chosen[station] or probes == chosen:
                known[station][design] = trial.at(station)
    return {}
