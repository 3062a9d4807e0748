"""Further runs that make a verdict hold beyond the days asked for."""

import datetime
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from scenarios.errors import InputError
from scenarios.scenario import Scenario
from sim.studies.evidence import rare
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.station_balance import WEEK_DAYS, may_flatter
from sim.studies.running.runner import Runner
from sim.world.run.job import Job, check_job
from sim.world.run.outcome import Replication

_WARMUPS_DAYS = (7, 28, 112, 364)
_PLANTED_REPS = 5


def settled(
    runner: Runner, samples: Sequence[Sample], is_lost: Callable[[Sample], bool] | None = None
) -> list[Sample]:
    """The samples, after a warm-up that is long enough for every site's stock to settle.

    All get the same one, so that they still meet the same luck. A sample that `is_lost` asks for
    none. Dated orders and logs have no days to spare for it.
    """
    samples = list(samples)
    if any(sample.job.scenario.data_days for sample in samples):
        return samples
    for warmup_days in _WARMUPS_DAYS:
        hopeful = [sample for sample in samples if not (is_lost and is_lost(sample))]
        if not any(may_flatter(sample) or _misses_weekdays(sample) for sample in hopeful):
            break
        job = samples[0].job_run
        if warmup_days <= job.warmup_days and job.days >= WEEK_DAYS:
            continue
        try:
            jobs = [warmed_up(sample.job, warmup_days) for sample in samples]
        except InputError:  # past the limits of a run
            break
        pairs = list(zip(samples, jobs, strict=True))
        runs = [(job, rep + 1) for sample, job in pairs for rep in range(sample.reps)]
        done = iter(runner.replicate(runs, "Letting the stock settle"))
        samples = [
            replace(sample, longer=job, replications=tuple(next(done) for _ in range(sample.reps)))
            for sample, job in pairs
        ]
    return samples


def _misses_weekdays(sample: Sample) -> bool:
    scenario = sample.job.scenario
    return sample.job_run.days < WEEK_DAYS and any(
        scenario.refill_site(station).traffic.has_weekdays
        for station in sample.replications[0].stations
    )


def warmed_up(job: Job, warmup_days: int) -> Job:
    """`job` with more days before the same counted dates, which are a week at least."""
    added_days = max(warmup_days - job.warmup_days, 0)
    longer = replace(
        job,
        scenario=_started_earlier(job.scenario, added_days),
        warmup_days=job.warmup_days + added_days,
        days=max(job.days, WEEK_DAYS),
    )
    check_job(longer)
    return longer


def _started_earlier(scenario: Scenario, days: int) -> Scenario:
    """All that goes by the number of a day stays on its date."""
    by_day_c = scenario.settings.weather.by_day_c
    start = max(scenario.start_date.toordinal() - days, 1)
    changes = {
        "calendar.start_date": datetime.date.fromordinal(start),
        "weather.by_day_c": [
            by_day_c[(day - days) % len(by_day_c)] for day in range(len(by_day_c))
        ],
    }
    earlier = scenario.with_settings(changes)
    for station in scenario.sites.refill_ids:
        if outages := scenario.refill_site(station).outages:
            moved = [each.model_dump() | {"day": each.day and each.day + days} for each in outages]
            earlier = earlier.with_station(station, {"outages": moved})
    return earlier


def with_rare_events(runner: Runner, samples: Sequence[Sample]) -> list[Sample]:
    """The samples with the same means, and intervals that allow for outages and breakdowns."""
    reps = min(sample.reps for sample in samples)
    effects = [sample.effects for sample in samples]
    for find in (rare.outages_of, rare.breakdowns_of) if reps > 1 else ():
        variants = [find(sample.job_run, sample.reps) for sample in samples]
        if rare.are_rare(variants):
            for place, (sample, events) in enumerate(zip(samples, variants, strict=True)):
                if events:
                    effects[place] += (measure_effect(runner, sample.job_run, events, reps),)
    return [replace(sample, effects=own) for sample, own in zip(samples, effects, strict=True)]


def measure_effect(runner: Runner, job: Job, events: rare.Events, reps: int) -> rare.Effect:
    """Run some of `reps` replications again with `events` planted in them."""
    ground = events.ground(job)
    reps = min(reps, max(math.isqrt(2 * reps), _PLANTED_REPS))
    planted = [events.plant(ground, rep, reps) for rep in range(1, reps + 1)]
    runs = [(each, rep) for rep, (own, _) in enumerate(planted, 1) for each in (ground, own)]
    done = runner.replicate(runs, "Trying rare events")
    added = [
        _added(before, after, weights)
        for before, after, (_, weights) in zip(done[::2], done[1::2], planted, strict=True)
    ]
    return rare.Effect(events, added)


def _added(
    before: Replication, after: Replication, weights: rare.Weights
) -> dict[rare.Place, dict[str, float]]:
    figures = {None: (before.metrics, after.metrics)} | {
        station: (before.stations[station], own) for station, own in after.stations.items()
    }
    return {
        place: {
            name: weights[place] * (new.values[name] - value) for name, value in old.values.items()
        }
        for place, (old, new) in figures.items()
        if place in weights
    }
