"""Running the plan under stress, for several searches side by side."""

import math
from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from sim.studies.evidence.sample import Sample
from sim.studies.evidence.targets import Target, Verdict
from sim.studies.evidence.verdicts import Judgement, judge_stressed
from sim.studies.robustness.stresses import Conditions, stressed
from sim.studies.running.fleet_only import fleet_only, without_customers
from sim.studies.running.long_run import settled
from sim.studies.running.progress import STATIONS_USED, day_s
from sim.studies.running.runner import Runner
from sim.world.run.job import Job

# Roughly, for the time left. A trial with one replication cannot be cut short, and counts twice.
USUAL_TRIALS = 20

_ENOUGH_TRUCK_DAYS = 1000
_LEAST_TRUCK_DAYS = 600  # with fewer, a rise of 2 points cannot be ruled out
_LEAST_REPS, _MOST_REPS = 5, 200
_LEAST_EARLY_REPS = 3
_ROUGH_SHARE = 0.3  # of the replications


class Trial(NamedTuple):
    """A run that a search asks for. A rough one is short and has no other customers."""

    conditions: Conditions
    is_rough: bool = False


class Outcome(NamedTuple):
    judgement: Judgement
    is_rough: bool  # so that it may steer a search, but supports no claim

    @property
    def breaks(self) -> bool:
        return bool(self.judgement.missed)

    @property
    def holds(self) -> bool:
        return self.judgement.meets


Found = TypeVar("Found")
Search = Generator[Trial, Outcome, Found]  # asks for trials, is sent their outcomes


class StressTest:
    """Every trial meets the same luck as `base`."""

    def __init__(self, runner: Runner, base: Sample, targets: Sequence[Target]) -> None:
        self._runner, self._targets = runner, targets
        self._job = replace(base.job_run, tally_stops=False)
        self.is_exact = base.exact
        self._alone = without_customers(self._job.scenario)
        self._has_customers = self._alone is not self._job.scenario
        self._reps = _reps_for(base, targets, is_given=runner.options.reps is not None)
        self._rough_reps = math.ceil(self._reps * _ROUGH_SHARE)
        self._rough_jobs: dict[Conditions, Job] = {}
        self._outcomes: dict[Trial, Outcome] = {}
        days = self._job.warmup_days + self._job.days
        trial_s = self._reps * days * day_s(self._job.scenario, STATIONS_USED)
        runner.progress.expect((2 if base.exact else 1) * USUAL_TRIALS * trial_s)
        self._calm = base
        if self._reps > base.reps:
            [self._calm] = runner.sample([base.job_run], self._reps, "Simulating")

    def run(self, searches: Sequence[Search[Found]], label: str) -> list[Found]:
        """What each search finds. Their trials run in batches, which keeps all workers busy."""
        found: dict[int, Found] = {}
        asked: dict[int, Trial | None] = dict.fromkeys(range(len(searches)))
        while asked:
            for number, trial in list(asked.items()):
                search = searches[number]
                try:
                    asked[number] = search.send(self._outcomes[trial]) if trial else next(search)
                except StopIteration as end:
                    found[number] = end.value
                    del asked[number]
            due = [t for t in dict.fromkeys(asked.values()) if t and t not in self._outcomes]
            self._try_roughly([trial for trial in due if trial.is_rough], label)
            self._try_in_full([trial for trial in due if not trial.is_rough], label)
        return [found[number] for number in range(len(searches))]

    def _rough_job(self, conditions: Conditions) -> Job:
        if conditions not in self._rough_jobs:
            scenario = stressed(self._alone, conditions)
            self._rough_jobs[conditions] = replace(self._job, scenario=scenario)
        return self._rough_jobs[conditions]

    def _try_roughly(self, trials: Sequence[Trial], label: str) -> None:
        if not self._has_customers and self._rough_reps == self._reps:
            self._try_in_full(trials, label)
        elif trials:
            jobs = [self._rough_job(each) for each in [(), *(t.conditions for t in trials)]]
            calm, *samples = self._runner.sample(jobs, self._rough_reps, label)
            for trial, sample in zip(trials, samples, strict=True):
                self._outcomes[trial] = Outcome(judge_stressed(sample, calm, self._targets), True)

    def _try_in_full(self, trials: Sequence[Trial], label: str) -> None:
        """A trial ends early where its intervals already lie on one side."""
        jobs = dict(zip(trials, self._full_jobs(trials, label), strict=True))
        early = min(max(self._rough_reps, _LEAST_EARLY_REPS), self._reps)
        half = max(math.ceil(self._reps / 2), early)
        for reps in sorted({early, half, self._reps}):
            samples = self._runner.sample(list(jobs.values()), reps, label)
            for trial, sample in zip(list(jobs), samples, strict=True):
                judgement = judge_stressed(sample, self._calm, self._targets)
                is_shown = reps >= half and judgement.meets
                if is_shown or reps == self._reps or _is_beyond_doubt(judgement):
                    self._outcomes[trial] = Outcome(self._lasting(judgement), False)
                    del jobs[trial]

    def _full_jobs(self, trials: Sequence[Trial], label: str) -> list[Job]:
        rough = [self._rough_job(trial.conditions) for trial in trials]
        if not self._has_customers:
            return rough
        scenarios = (stressed(self._job.scenario, trial.conditions) for trial in trials)
        return [
            fleet_only(replace(self._job, scenario=scenario), pilot)
            for scenario, pilot in zip(scenarios, self._runner.sample(rough, 1, label), strict=True)
        ]

    def _lasting(self, judgement: Judgement) -> Judgement:
        """A level that holds only while a stock of energy lasts does not hold."""
        if any(not check.holds_on_average for check in judgement.checks):
            return judgement
        [sample] = settled(self._runner, [judgement.sample])
        if sample.longer is None:
            return judgement
        return judge_stressed(sample, self._calm, self._targets)


def _is_beyond_doubt(judgement: Judgement) -> bool:
    return any(check.verdict == Verdict.FAILS for check in judgement.checks)


def _reps_for(base: Sample, targets: Sequence[Target], is_given: bool) -> int:
    """The replications of a level: about 1,000 truck-days, or as many as met the targets."""
    if base.exact:
        return 1
    truck_days = max(base.metrics["trucks_per_day"].mean * base.job_run.days, 1)
    enough = max(math.ceil(_ENOUGH_TRUCK_DAYS / truck_days), _LEAST_REPS)
    reps = base.reps if targets else min(enough, base.reps)
    least = min(math.ceil(_LEAST_TRUCK_DAYS / truck_days), _MOST_REPS)
    return reps if is_given else max(reps, least)
