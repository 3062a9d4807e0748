"""What limits a design: its bottleneck, its headroom, and equipment that a site can spare."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from scenarios.settings.section import LARGEST
from sim.studies.capacity.designs import MAX_COUNT, PRICE_KEYS, Design, DesignGrid
from sim.studies.capacity.load import Load
from sim.studies.capacity.search import DesignSearch, most_telling, narrow
from sim.studies.capacity.trials import SCOUTING_REPS, Bench
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.verdicts import Judgement
from sim.world.run.job import Job

_DOUBLINGS = 6
_BISECTIONS = 4
_STEPS_BACK = (1, 0.8, 0.5, 0.25)  # shares of the headroom that scouting suggests
_TAILORING_ROUNDS = 25
_LITTLE_SHARE = 0.05
_MOST_SCALE = 1000  # the limit of `stations.traffic.scale`


class Headroom(NamedTuple):
    """Further customers at each site with which the targets still hold."""

    customers_per_hour: float  # as a mean over the 24 hours
    share: float  # of the other customers at the busiest site; NaN if there are none
    limit_found: bool  # false if the most that was tried still met the targets


def find_bottleneck(bench: Bench, design: Design, trial: Judgement) -> str | None:
    """A limit that cannot keep up; else closures, if they cause most waits or losses; else what
    it helps most to double.
    """
    sample = trial.sample
    for failure in trial.failures:
        if failure.figure in PRICE_KEYS:
            return failure.figure

    def total(sample: Sample, figure: str) -> float:
        means = [sample.stations[site][figure].mean for site in bench.sites]
        return sum(mean for mean in means if not math.isnan(mean))

    parts = {"wait_min": "outage_wait_min", "lost_share": "closed_share"}
    if total(sample, "outage_wait_min") > total(sample, "wait_min") / 2 > 0:
        return "closures"
    relieved = _relieved(bench, design)
    jobs, reps = [bench.job_of(design), *relieved.values()], min(bench.reps, SCOUTING_REPS)
    own, *others = bench.runner.sample(jobs, reps, "Finding the bottleneck")
    relief = {
        name: sum(
            (total(own, figure) - total(other, figure)) / whole
            for figure in parts
            if (whole := max(total(sample, figure), total(own, figure))) > 0
        )
        for name, other in zip(relieved, others, strict=True)
    }
    best = max(relief, key=lambda name: round(relief[name], 1))
    if relief[best] > _LITTLE_SHARE:
        return best
    queued = {name: total(sample, f"{name[:-1]}_wait_min") for name in ("lanes", "packs")}
    if not total(own, "wait_min") and any(queued.values()):  # waits too rare for scouting to meet
        return max(queued, key=queued.__getitem__) if "packs" in design._fields else "plugs"
    is_shut = sample.effects or any(total(sample, part) for part in parts.values())
    return "closures" if is_shut else None


def _relieved(bench: Bench, design: Design) -> dict[str, Job]:
    """The job with twice as much of each thing. Packs come last: they also mask other shortages."""
    job, own = bench.job_of(design), design._asdict()
    more = {key: min(2 * amount, MAX_COUNT) for key, amount in own.items()}

    def changed(key: str, **amounts: float) -> dict[str, Job]:
        scenario = job.scenario
        for site in bench.sites:
            scenario = scenario.with_station(site, amounts)
        return {key: replace(job, scenario=scenario)}

    lanes = "lanes" if "lanes" in own else "plugs"
    jobs = changed(lanes, **{lanes: more[lanes]})
    if "packs" in own and own["chargers"] < own["packs"]:
        jobs |= changed("chargers", chargers=min(more["chargers"], own["packs"]))
    powered = job.scenario
    for site in bench.sites:
        if site_kw := powered.refill_site(site).site_kw:
            powered = powered.with_station(site, {"site_kw": min(2 * site_kw, LARGEST)})
            jobs["site_kw"] = replace(job, scenario=powered)
    if "packs" in own:  # where every pack has a charger, a further pack comes with one
        chargers = more["packs"] if own["chargers"] == own["packs"] else own["chargers"]
        jobs |= changed("packs", packs=more["packs"], chargers=chargers)
    return jobs


def find_headroom(
    bench: Bench, design: Design, trial: Judgement, loads: Mapping[str, Load]
) -> Headroom:
    """Scout for the further traffic that uses up the room below the targets, then test it."""
    job, label = bench.job_of(design), "Adding traffic"
    effects = tuple(effect for effect in trial.sample.effects if effect.is_left_out)
    few = min(bench.reps, SCOUTING_REPS)

    def holds(extra: float, in_full: bool = False) -> bool:
        """By how far the traffic moves the means on the same luck, or by a test of its own."""
        busier_job = _with_customers(job, loads, extra)
        reps = (
            max(bench.reps, bench.runner.options.reps_for(busier_job.scenario)) if in_full else few
        )
        busier = bench.try_job(busier_job, reps, label, effects)
        if in_full and reps >= trial.sample.reps:
            seems_to = busier.meets
        else:
            seems_to = _leaves_room(trial, bench.try_job(job, reps, label, effects), busier)
        long = bench.at_length(busier, reps) if in_full and seems_to else None
        return long.meets if long else seems_to

    others_per_hour = max(load.others_per_hour for load in loads.values()) or math.nan
    busiest = max(load.others_per_hour + load.trucks_per_hour for load in loads.values())
    good, bad, is_limited = 0.0, max(busiest, 0.1) / 4, False
    for _ in range(_DOUBLINGS):
        if is_limited := not holds(bad):
            break
        good, bad = bad, 2 * bad
    for _ in range(_BISECTIONS if is_limited else 0):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if holds(middle) else (good, middle)
    extras = (good * share for share in _STEPS_BACK if good)
    extra = next((extra for extra in extras if holds(extra, in_full=True)), 0.0)
    return Headroom(extra, extra / others_per_hour, is_limited or extra < good)


def _leaves_room(trial: Judgement, calm: Judgement, busier: Judgement) -> bool:
    """Whether `trial` still meets its targets if it moves as `busier` did from `calm`."""
    return not busier.failures and all(
        known.target.holds(end + after.estimate.mean - before.estimate.mean)
        for known, before, after in zip(trial.checks, calm.checks, busier.checks, strict=True)
        for end in known.estimate
        if not math.isnan(end)
    )


def _with_customers(job: Job, loads: Mapping[str, Load], extra_per_hour: float) -> Job:
    """More of a site's own customers, in their hours; where it has none, Poisson ones."""
    scenario = job.scenario
    for site, load in loads.items():
        if load.others_per_hour:
            scale = scenario.refill_site(site).traffic.scale
            scale *= 1 + extra_per_hour / load.others_per_hour
            changes = {"traffic.scale": min(scale, _MOST_SCALE)}
        else:
            changes = {"traffic.arrivals_per_hour": extra_per_hour, "traffic.scale": 1}
        scenario = scenario.with_station(site, changes)
    return replace(job, scenario=scenario)


def tailor(
    search: DesignSearch, grid: DesignGrid, best: Design, loads: Mapping[str, Load]
) -> Mapping[str, Design]:
    """Each site's own cheapest design, if these hold together and save anything.

    One run tries a design at every site, so the sites' searches share their runs.
    """
    bench = search.bench
    if len(loads) == 1 or _are_alike(bench, loads):
        return {}
    known = {
        site: {design: trial.at(site) for design, trial in search.tested.items()} for site in loads
    }
    for rounds_left in reversed(range(_TAILORING_ROUNDS)):
        states = {
            site: narrow(grid, trials, {design: trial.meets for design, trial in trials.items()})
            for site, trials in known.items()
        }
        chosen = {site: own or best for site, (own, _) in states.items()}
        probes = chosen | {
            site: grid.design(most_telling(left))
            for site, (_, left) in states.items()
            if len(left) and rounds_left > 2
        }
        if probes == chosen and sum(map(bench.cost, chosen.values())) >= len(loads) * bench.cost(
            best
        ):
            break
        trial = bench.try_job(bench.job_with(probes), bench.reps, "Sizing each site")
        if trial.meets and probes == chosen:
            trial = bench.confirmed(trial)
            if trial.meets:
                return chosen
        for site, design in probes.items():
            # Beside untried designs, a miss may be a neighbour's doing.
            if design != chosen[site] or (probes == chosen and design != best):
                known[site][design] = trial.at(site)
    return {}


def _are_alike(bench: Bench, loads: Mapping[str, Load]) -> bool:
    """Whether the sites differ by so little that sizing them apart would only follow luck."""
    scenario = bench.job.scenario
    first, *others = (
        (
            scenario.refill_site(site),
            scenario.opening_periods(scenario.sites.index[site]),
            scenario.pack_kwh(site),
        )
        for site in loads
    )
    return all(other == first for other in others) and all(
        site not in scenario.tables.arrivals
        and load.trucks_per_hour < _LITTLE_SHARE * load.others_per_hour
        for site, load in loads.items()
    )
