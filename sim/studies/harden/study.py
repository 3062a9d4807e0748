"""`harden`: the cheapest plan found that meets its targets in the simulated world."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from planner.model.plan import Plan
from scenarios.errors import InputError
from scenarios.progress import Progress
from scenarios.scenario import Scenario
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.targets import (
    Check,
    Target,
    Verdict,
    check_targets,
    is_promising,
    known_figures,
    parse_targets,
)
from sim.studies.harden.margins import Margins, plans_with_margins
from sim.studies.harden.result import Candidate, Hardening
from sim.studies.running.options import MAX_SEED, check_inputs, read_options, with_options_help
from sim.studies.running.planning import PlanRequest, make_plans, plan_request, require_fleet
from sim.studies.running.runner import Runner
from sim.world import ChargingRule, SwapPolicy
from sim.world.run.job import Job

DEFAULT_TARGET = "deep_share<=0.02"
_MARGINS = (0.05, 0.1, 0.2, 0.3, 0.45, 0.7, 1.0, 1.5)
_FIRST_TOLL_KM = 2.0
_ROUNDS = 12
_BISECTIONS = 4
_CONFIRMATIONS = 4
_DOUBTFUL_TIMES = 8  # where `reps` is left out, doubtful plans get so many times as many


@with_options_help
def harden(
    scenario: Scenario,
    plan: Plan | None = None,
    *,
    targets: str | Iterable[str] = DEFAULT_TARGET,
    seconds: float | None = None,
    iterations: int | None = None,
    days: int | None = None,
    reps: int | None = None,
    warmup_days: int = 0,
    seed: int = 1,
    swap_policy: SwapPolicy | None = None,
    charging_rule: ChargingRule | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress | None = None,
) -> Hardening:
    """Find the cheapest plan that meets its targets in the simulated world.

    Args:
        scenario: What `load_scenario` or `build_scenario` returns.
        plan: The plan to start from, and to price the safety against. Default: a new plan.
        targets: What the plan must keep to, such as `"late_share<=5%"`, or a list of them.
            Default: `"deep_share<=0.02"`.
        seconds: The longest that each of the planner's searches may take, in seconds. With it,
            the same seed may give another result. Default: no limit.
        iterations: The iterations of each such request. Default: by the number of stores.
        {options}

    Returns:
        A `Hardening`, whose `plan` is the safe plan, or else the nearest to it.

    Raises:
        InputError: An argument cannot be used, the scenario has no stores, or it sets
            `policy.replan`.
    """
    check_inputs(scenario, plan)
    require_fleet(scenario, "harden")
    goals = parse_targets(targets, known_figures(scenario))
    checked = read_options(locals(), scenario)
    checked.require_intervals(scenario)
    if scenario.settings.policy.replan:
        raise InputError(
            "harden makes one plan safe, but policy.replan = true replaces it every day. Set "
            "that to false, or compare values of policy.energy_margin and policy.time_slack."
        )
    with Runner(checked) as runner:
        request = plan_request(scenario, checked.seed, seconds, iterations)
        base = plan or make_plans(runner, [request], "Planning")[0]
        return _PlanSearch(runner, checked.job(scenario, base), request, base, goals).run()


class _PlanSearch:
    """Plan, simulate, adjust."""

    def __init__(
        self, runner: Runner, job: Job, request: PlanRequest, base: Plan, targets: Sequence[Target]
    ) -> None:
        self._runner, self._job, self._request = runner, job, request
        self._base, self._targets = base, targets
        self._reps = runner.options.reps_for(job.scenario)
        self._candidates: dict[object, Candidate] = {}  # by their routes
        self._first = self._judge("as given", base, Margins())

    def run(self) -> Hardening:
        margins, latest = Margins(), self._first
        rejected: dict[Candidate, Hardening] = {}
        for _ in range(_ROUNDS):
            if latest.meets and latest not in rejected:
                self._ease(margins)
                while len(rejected) < _CONFIRMATIONS and (best := self._cheapest(rejected)):
                    result = self._confirm(best, len(rejected))
                    if result.meets:
                        return result
                    rejected[best] = result
            stricter = self._stricter(margins, latest)
            if stricter == margins or len(rejected) >= _CONFIRMATIONS:
                break
            margins, latest = stricter, self._try(stricter) or latest
        nearest = min(self._candidates.values(), key=lambda each: (each.shortfall, each.cost))
        return rejected.get(nearest) or self._confirm(nearest, len(rejected))

    def _cheapest(self, rejected: Container[Candidate]) -> Candidate | None:
        left = (each for each in self._candidates.values() if each.meets and each not in rejected)
        return min(left, key=lambda each: each.cost, default=None)

    def _try(self, margins: Margins) -> Candidate | None:
        """The better of the plans that `margins` gives."""
        plans = plans_with_margins(self._runner, self._request, self._base, margins)
        candidates = [self._judge(made, plan, margins) for made, plan in plans]
        return min(candidates, key=lambda each: (each.shortfall, each.cost), default=None)

    def _judge(self, made: str, plan: Plan, margins: Margins) -> Candidate:
        routes = frozenset(route.stops for route in plan.routes)
        if routes not in self._candidates:
            job = replace(self._job, plan=plan)
            most = self._runner.options.reps or self._reps * _DOUBTFUL_TIMES
            label = f"Simulating plan {len(self._candidates) + 1}"
            for reps in sorted({self._reps, max(most // 3, self._reps), most}):
                [sample] = self._runner.sample([job], reps, label)
                checks = check_targets(sample, self._targets)
                if not is_promising(checks):
                    break
            self._candidates[routes] = Candidate(made, margins, plan, sample, checks)
        return self._candidates[routes]

    def _stricter(self, margins: Margins, latest: Candidate) -> Margins:
        """One step more of each lever that acts on a missed target."""
        missed = [check for check in latest.checks if check.verdict != Verdict.MEETS]
        mendable = [check for check in missed or latest.checks if not check.is_never_seen]
        levers = {lever for check in mendable for lever in _levers(check)}
        for lever in levers - {"tolls"}:
            now = getattr(margins, lever)
            margins = margins.with_margin(lever, next((m for m in _MARGINS if m > now), now))
        if "tolls" in levers:
            tolls = dict(margins.tolls)
            first = _FIRST_TOLL_KM * (self._request.problem.rates.km or 1)
            for station in _crowded(latest.sample, missed):
                tolls[station] = tolls.get(station, 0) * 1.5 + first
            margins = replace(margins, tolls=tuple(sorted(tolls.items())))
        return margins

    def _ease(self, margins: Margins) -> None:
        """Try less of each lever in turn, since the last step may have been more than enough."""
        levers = [lever for lever, value in vars(margins).items() if value]
        for lever in levers:
            bad, good = 0.0, 1.0
            for _ in range(_BISECTIONS):
                share = (bad + good) / 2
                candidate = self._try(margins.scaled(lever, share))
                bad, good = (bad, share) if candidate and candidate.meets else (share, good)
            margins = margins.scaled(lever, good)

    def _confirm(self, candidate: Candidate, attempt: int) -> Hardening:
        """One look, on a seed that neither the search nor an earlier attempt has seen."""
        seed = (self._job.seed + 1_000_003 * (attempt + 1)) % (MAX_SEED + 1)
        reps = self._runner.options.reps or self._reps
        if not (self._runner.options.reps or candidate.sample.exact):
            reps = min(4 * candidate.sample.reps, 2 * _DOUBTFUL_TIMES * self._reps)
        before = replace(self._job, seed=seed)
        after = before if candidate is self._first else replace(before, plan=candidate.plan)
        baseline, sample = self._runner.sample([before, after], reps, "Confirming on new seeds")
        return Hardening(
            sample,
            _baseline=baseline,
            _checks=check_targets(sample, self._targets),
            _candidates=tuple(self._candidates.values()),
            _chosen=candidate,
            _search_seed=self._job.seed,
        )


def _levers(check: Check) -> tuple[str, ...]:
    """The kinds of margins that can bring a figure down."""
    figure = check.target.figure
    if not check.target.is_ceiling:
        return ()
    if check.station is not None:
        return ("tolls",)
    if figure.startswith(("late", "overtime")):
        return "time_slack", "tolls"
    if figure.startswith("unserved"):
        return "energy_margin", "time_slack"
    return ("energy_margin",)


def _crowded(sample: Sample, missed: Sequence[Check]) -> set[str]:
    """The stations that miss a target, or else those with waits long enough to make trucks late."""
    waits = {station: figures["wait_min"].mean for station, figures in sample.stations.items()}
    named = {check.station for check in missed if check.station is not None}
    return named or {station for station, wait_min in waits.items() if wait_min > 10}
