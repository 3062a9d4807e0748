"""The search for a safe plan: plan, simulate, adjust."""

import math
from collections.abc import Container, Sequence
from dataclasses import replace

from planner.model.plan import Plan
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.targets import Target
from sim.studies.evidence.verdicts import judge
from sim.studies.harden.levers import stricter
from sim.studies.harden.margins import Margins, plans_with_margins
from sim.studies.harden.result import Candidate, Hardening
from sim.studies.running.fleet_only import fleet_only, without_customers
from sim.studies.running.long_run import settled, with_rare_events
from sim.studies.running.options import fresh_seed
from sim.studies.running.planning import PlanRequest
from sim.studies.running.progress import search_s
from sim.studies.running.runner import Runner, replication_s
from sim.world.run.job import Job

_ROUNDS = 12
_BISECTIONS = 4
_CONFIRMATIONS = 4
_DOUBTFUL_TIMES = 8  # where `reps` is left out, doubtful plans get so many times as many
_USUAL_STEPS = 8  # roughly, for the time left


class PlanSearch:
    """Adds margin until a plan passes, eases it back, and confirms the cheapest on a new seed."""

    def __init__(
        self, runner: Runner, job: Job, request: PlanRequest, base: Plan, targets: Sequence[Target]
    ) -> None:
        self._runner, self._job, self._request = runner, job, request
        self._base, self._targets = base, targets
        self._reps = runner.options.reps_for(job.scenario)
        self._alone = without_customers(job.scenario)
        self._candidates: dict[object, Candidate] = {}  # by their routes
        self._first = self._judge("as given", base, Margins(), None)

    def run(self) -> Hardening:
        margins, latest = Margins(), self._first
        rejected: dict[Candidate, Hardening] = {}
        km_price = max(vehicle.rates.km for vehicle in self._request.problem.vehicles)
        for _ in range(_ROUNDS):
            judgement = latest.judgement
            if latest.meets and latest not in rejected:
                self._ease(margins)
                while len(rejected) < _CONFIRMATIONS and (best := self._cheapest(rejected)):
                    result = self._confirm(best, len(rejected))
                    if result.meets:
                        return result
                    rejected[best], judgement = result, result._judgement
            more = stricter(margins, judgement, km_price)
            if more == margins or len(rejected) >= _CONFIRMATIONS:
                break
            self._expect_more_steps()
            margins, latest = more, self._try(more) or latest
        nearest = min(self._candidates.values(), key=lambda each: each.rank)
        return rejected.get(nearest) or self._confirm(nearest, len(rejected))

    def _expect_more_steps(self) -> None:
        planning_s = search_s(len(self._request.problem.stores), self._request.seconds)
        simulating_s = 4 * self._reps * replication_s(self._first.sample.job)
        self._runner.progress.expect(_USUAL_STEPS * (planning_s + simulating_s))

    def _cheapest(self, rejected: Container[Candidate]) -> Candidate | None:
        left = (each for each in self._candidates.values() if each.meets and each not in rejected)
        return min(left, key=lambda each: each.rank, default=None)

    def _try(self, margins: Margins) -> Candidate | None:
        """The better of the plans that `margins` gives."""
        plans = plans_with_margins(self._runner, self._request, self._base, margins)
        candidates = [self._judge(made, plan, margins, self._first.sample) for made, plan in plans]
        return min(candidates, key=lambda each: each.rank, default=None)

    def _judge(self, made: str, plan: Plan, margins: Margins, first: Sample | None) -> Candidate:
        routes = frozenset(
            (route.stops, route.vehicle_type, route.depart_min, route.charge_kwh, route.shares)
            for route in plan.routes
        )
        if routes not in self._candidates:
            label = f"Simulating plan {len(self._candidates) + 1}"
            job = self._job_of(plan, label)
            most = self._runner.options.reps or self._reps * _DOUBTFUL_TIMES
            looks = {self._reps, max(most // 3, self._reps), most}
            if first is None and not self._runner.options.reps:  # it is confirmed in any case
                looks.add(math.ceil(self._reps / 2))
            for reps in sorted(looks):
                [sample] = settled(self._runner, self._runner.sample([job], reps, label))
                judgement = judge(sample, self._targets, reference=first)
                if judgement.meets or (reps >= self._reps and not judgement.is_promising):
                    break
            self._candidates[routes] = Candidate(made, margins, plan, judgement)
        return self._candidates[routes]

    def _job_of(self, plan: Plan, label: str) -> Job:
        job = replace(self._job, plan=plan)
        if self._alone is job.scenario:
            return job
        return fleet_only(job, *self._runner.sample([replace(job, scenario=self._alone)], 1, label))

    def _ease(self, margins: Margins) -> None:
        """Try less of each lever in turn, since the last step may have been more than enough."""
        levers = [lever for lever, value in vars(margins).items() if value]
        for lever in levers:
            bad, good = 0.0, 1.0
            if levers[1:] and self._passes(margins.scaled(lever, 0)):
                good = 0.0
            for _ in range(_BISECTIONS if good else 0):
                share = (bad + good) / 2
                passes = self._passes(margins.scaled(lever, share))
                bad, good = (bad, share) if passes else (share, good)
            margins = margins.scaled(lever, good)

    def _passes(self, margins: Margins) -> bool:
        candidate = self._try(margins)
        return candidate is not None and candidate.meets

    def _confirm(self, candidate: Candidate, attempt: int) -> Hardening:
        """One look, on a seed that neither the search nor an earlier attempt has seen."""
        runner, plans = self._runner, list(dict.fromkeys([self._first, candidate]))
        seed = fresh_seed(self._job.seed, attempt)
        reps = runner.options.reps or self._reps
        if not (runner.options.reps or candidate.sample.exact):
            reps = min(4 * max(candidate.sample.reps, self._reps), 2 * _DOUBTFUL_TIMES * self._reps)
        quiet = frozenset.intersection(*(each.sample.job.quiet_stations for each in plans))
        jobs = [replace(each.sample.job, seed=seed, quiet_stations=quiet) for each in plans]
        samples = runner.sample(jobs, reps, "Confirming on new seeds")
        samples = with_rare_events(runner, settled(runner, samples))
        return Hardening(
            samples[-1],
            _baseline=samples[0],
            _judgement=judge(samples[-1], self._targets, reference=samples[0]),
            _candidates=tuple(self._candidates.values()),
            _chosen=candidate,
            _search_seed=self._job.seed,
        )
