"""Running designs, all on the same luck, and judging them by what they would do in the long run."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from scenarios.clock import DAY_MIN
from sim.studies.capacity.designs import Design, equipped
from sim.studies.capacity.load import Load, unlimited
from sim.studies.capacity.spells import days_to_meet_spells
from sim.studies.evidence import rare, wording
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.station_balance import (
    WEEK_DAYS,
    fleet_demand,
    others_demand,
    overload_by,
    settling_days,
)
from sim.studies.evidence.targets import Target, Verdict
from sim.studies.evidence.verdicts import Failure, Judgement, judge
from sim.studies.running.long_run import measure_effect, settled, warmed_up, with_rare_events
from sim.studies.running.runner import Runner
from sim.world.run.job import Job, is_random

SCOUTING_REPS = 2
SCREENING_REPS = 4
_MOST_SETTLING_DAYS = 112
_LITTLE_DOWNTIME = 0.02  # up to here, outages seldom meet, so their effects add up
_FRESH_LUCK = 0x5EED_F00D  # flips bits of the seed, to one that nobody is likely to ask for


class Bench:
    """Whether a run happens to meet a rare outage must not decide a design. So such outages are
    left out of the runs, and what they add in the long run is measured by planting them.

    Busy spells cannot be planted, so a design can also be tried at length, on fresh luck.
    """

    def __init__(
        self, runner: Runner, job: Job, loads: Mapping[str, Load], targets: Sequence[Target]
    ) -> None:
        sites = list(loads)
        self.runner, self.sites, self.targets, self._loads = runner, sites, targets, loads
        self.reps = runner.options.reps_for(job.scenario)
        self._asked = job
        self._outages = self._rare_outages()
        scenario = job.scenario
        for site in self._outages.by_station if self._outages else ():
            scenario = scenario.with_station(site, {"failures_per_day": 0})
        quiet = frozenset(scenario.sites.refill_ids) - frozenset(sites)
        self.job = replace(job, scenario=scenario, quiet_stations=quiet)
        if job.days < WEEK_DAYS and not scenario.data_days and is_random(job.scenario):
            # A mean of short runs gives a busy day's many customers too little weight.
            self.job = replace(self.job, days=WEEK_DAYS)
        self._reference: Sample | None = None
        if job.plan:  # what goes wrong even without limits is not a design's fault
            free = replace(self.job, scenario=unlimited(scenario, sites))
            samples = runner.sample([free], min(self.reps, SCREENING_REPS), "Measuring the load")
            [self._reference] = settled(runner, samples)
            self.job = self._lengthened_like(self._reference.job_run)
        self._jobs: dict[Design, Job] = {}
        self._long_jobs: dict[Job, Job] = {}  # by the short job that each stands in for
        self._effects: dict[Job, tuple[rare.Effect, ...]] = {}
        self._largest: Design | None = None
        self._usual_effects: tuple[rare.Effect, ...] = ()

    def cost(self, design: Design) -> float:
        return design.cost(self.job.scenario.settings.equipment) * len(self.sites)

    def as_asked(self, design: Design) -> Job:
        scenario = equipped(self._asked.scenario, dict.fromkeys(self.sites, design))
        return replace(self._asked, scenario=scenario)

    def job_with(self, designs: Mapping[str, Design]) -> Job:
        return replace(self.job, scenario=equipped(self.job.scenario, designs))

    def job_of(self, design: Design) -> Job:
        if design not in self._jobs:
            self._jobs[design] = self.job_with(dict.fromkeys(self.sites, design))
        return self._jobs[design]

    def prepare(self, designs: Sequence[Design], reps: int) -> None:
        """Run several designs side by side, for `try_design` to find."""
        jobs = list(map(self.job_of, designs))
        if jobs[1:]:
            self.runner.sample(jobs, reps, f"Trying {len(jobs)} designs")

    def expect_outages_as_in(self, largest: Design) -> None:
        """Outages harm the largest design least, so that is what every other is first held to."""
        if largest != self._largest:
            self._largest, self._usual_effects = largest, self._effects_in(self.job_of(largest))

    def try_design(self, design: Design, reps: int) -> Judgement:
        trial = self.try_job(self.job_of(design), reps, f"Trying {design}")
        self._jobs[design] = trial.sample.job_run
        return trial

    def try_job(
        self, job: Job, reps: int, label: str, effects: tuple[rare.Effect, ...] | None = None
    ) -> Judgement:
        """Outages add what they do to the largest design, unless `effects` says otherwise."""
        [sample] = self.runner.sample([job], reps, label)
        sample = replace(sample, effects=effects or self._usual_effects)
        if reps >= min(SCREENING_REPS, self.reps):
            [sample] = settled(self.runner, [sample], self._fails)
        return self.judge(sample)

    def at_length(self, trial: Judgement, reps: int) -> Judgement | None:
        """The same trial on fresh luck, in runs long enough to meet rare busy spells. `None` if
        it has failed already, or if longer runs would add nothing.
        """
        short = trial.sample.job_run
        if trial.verdict == Verdict.FAILS or short.scenario.data_days:
            return None
        if short not in self._long_jobs:
            days = days_to_meet_spells(trial.sample, self._loads)
            if days <= short.days:
                return None
            self._long_jobs[short] = replace(short, days=days, seed=short.seed ^ _FRESH_LUCK)
        label = "Confirming in longer runs"
        long = self.try_job(self._long_jobs[short], reps, label, trial.sample.effects)
        self._long_jobs[short] = long.sample.job_run
        return long

    def confirmed(self, trial: Judgement) -> Judgement:
        """A trial that meets its targets, after all that may still show otherwise."""
        return self.with_own_rare_events(
            self.at_length(trial, trial.sample.reps) or trial, trial.sample.job_run
        )

    def with_own_rare_events(self, trial: Judgement, short: Job) -> Judgement:
        """Outages are planted in `short`, which is the trial's job before it was lengthened."""
        sample = replace(trial.sample, effects=self._effects_in(short))
        is_about_fleet = any(check.station is None for check in trial.checks)
        if is_about_fleet or rare.outages_of(sample.job_run, sample.reps, self.sites):
            [sample] = with_rare_events(self.runner, [sample])
        return self.judge(sample)

    def judge(self, sample: Sample) -> Judgement:
        """Starved trucks fall behind, so the fleet's demand is that of the run without limits."""
        is_same_luck = sample.job.seed == self.job.seed
        trial = judge(sample, self.targets, self.sites, self._reference if is_same_luck else None)
        overloads = [
            Failure("station", found.limit, site, str(found))
            for site in self.sites
            if self._reference
            and (
                found := overload_by(sample.job.scenario, site, fleet_demand(self._reference, site))
            )
        ]
        return replace(trial, failures=overloads or trial.failures or self._too_near_full(sample))

    def _too_near_full(self, sample: Sample) -> list[Failure]:
        """Where nobody leaves, such a queue has bad years that no run of ours would meet."""
        return [
            Failure(
                "station",
                "stock",
                site,
                f"{wording.site(sample.job.scenario, site)} is too near full load to rely on",
            )
            for site in self.sites
            if others_demand(sample.job.scenario, site, only_patient=True).swaps
            and settling_days(sample, site) > _MOST_SETTLING_DAYS
        ]

    def _fails(self, sample: Sample) -> bool:
        return self.judge(sample).verdict == Verdict.FAILS

    def _effects_in(self, job: Job) -> tuple[rare.Effect, ...]:
        if self._outages and job not in self._effects:
            effect = measure_effect(self.runner, job, self._outages, self.reps)
            self._effects[job] = (replace(effect, is_left_out=True),)
        return self._effects.get(job, ())

    def _rare_outages(self) -> rare.Outages | None:
        settings = {site: self._asked.scenario.refill_site(site) for site in self.sites}
        seldom_down = [
            site
            for site, own in settings.items()
            if own.failures_per_day * own.repair_min <= _LITTLE_DOWNTIME * DAY_MIN
        ]
        outages = rare.outages_of(self._asked, self.reps, seldom_down)
        return outages if rare.are_rare([outages]) else None

    def _lengthened_like(self, other: Job) -> Job:
        if (other.days, other.warmup_days) == (self.job.days, self.job.warmup_days):
            return self.job
        return warmed_up(self.job, other.warmup_days)
