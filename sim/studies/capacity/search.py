"""Finding the cheapest design that meets its targets, with few replications."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scenarios.arrays import Ints
from scenarios.errors import warn
from sim.studies.capacity.designs import Design, equipped
from sim.studies.capacity.load import queue_is_endless
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.targets import (
    Check,
    Target,
    Verdict,
    check_targets,
    is_promising,
    overall,
)
from sim.studies.running.runner import Runner
from sim.world.run.job import Job

MAX_TRIED = 500
_SMALL_GRID = 24  # up to here, every design is screened, so that the table is whole
SCREENING_REPS = 4
_DOUBTFUL_TIMES = 4  # where `reps` is left out, doubtful designs get so many times as many
_PROBES = 200

# More equipment does not raise these, so a design that fails rules out all smaller ones.
_EASED_BY_EQUIPMENT = (
    "wait_",
    "lost_",
    "stockout_",
    "late_",
    "overtime_",
    "queue_",
    "truck_wait",
    "lane_use",
)


@dataclass(frozen=True, eq=False)
class Trial:
    """A run, held against the targets."""

    sample: Sample
    checks: Sequence[Check]
    endless: Sequence[str]  # stations whose queue grows without end

    def at(self, station: str) -> "Trial":
        """As far as it concerns one station."""
        checks = [check for check in self.checks if check.station in (station, None)]
        return Trial(self.sample, checks, [at for at in self.endless if at == station])

    @property
    def verdict(self) -> Verdict:
        return Verdict.FAILS if self.endless else overall(self.checks)

    @property
    def meets(self) -> bool:
        return self.verdict == Verdict.MEETS

    @property
    def rules_out_smaller(self) -> bool:
        return bool(self.endless) or any(
            check.verdict != Verdict.MEETS
            and check.target.is_ceiling
            and check.target.figure.startswith(_EASED_BY_EQUIPMENT)
            for check in self.checks
        )


class DesignSearch:
    """Tries designs at `stations`, all on the same random numbers."""

    def __init__(
        self, runner: Runner, job: Job, stations: Sequence[str], targets: Sequence[Target]
    ) -> None:
        self.runner, self.job, self.stations, self.targets = runner, job, stations, targets
        self.reps = runner.options.reps_for(job.scenario)
        self.trials: dict[Design, Trial] = {}
        self._jobs: dict[Design, Job] = {}

    def cost(self, design: Design) -> float:
        return design.cost(self.job.scenario.settings.equipment) * len(self.stations)

    def job_of(self, design: Design) -> Job:
        if design not in self._jobs:
            scenario = equipped(self.job.scenario, dict.fromkeys(self.stations, design))
            self._jobs[design] = replace(self.job, scenario=scenario)
        return self._jobs[design]

    def judge(self, jobs: Sequence[Job], reps: int, label: str) -> list[Trial]:
        return [
            Trial(
                sample,
                check_targets(sample, self.targets, self.stations),
                [station for station in self.stations if queue_is_endless(sample, station)],
            )
            for sample in self.runner.sample(jobs, reps, label)
        ]

    def try_designs(self, designs: Sequence[Design], least_reps: int = SCREENING_REPS) -> None:
        """Give designs a few replications, and more for as long as their verdict is open."""
        most = self.runner.options.reps or self.reps * _DOUBTFUL_TIMES
        for reps in sorted({min(least_reps, self.reps), self.reps, most}):
            due = [design for design in designs if self._needs(design, reps, least_reps)]
            label = f"Trying {due[0]}" if len(due) == 1 else f"Trying {len(due)} designs"
            trials = self.judge([self.job_of(design) for design in due], reps, label)
            self.trials.update(zip(due, trials, strict=True))

    def _needs(self, design: Design, reps: int, least_reps: int) -> bool:
        trial = self.trials.get(design)
        if trial is None:
            return True
        if reps > self.reps:
            is_open = is_promising(trial.checks) and not trial.endless
        else:
            is_open = trial.verdict == Verdict.UNDECIDED or reps <= least_reps
        return is_open and trial.sample.reps < reps

    def cheapest(self, designs: Sequence[Design]) -> Design | None:
        """The cheapest of `designs` that meets every target in the full number of replications."""
        ranked = self.ranked(designs)
        self.try_designs(ranked if len(ranked) <= _SMALL_GRID else ranked[-1:])
        while True:
            best, candidates = narrow(ranked, self.trials)
            if len(candidates) and len(self.trials) < MAX_TRIED:
                self.try_designs([most_telling(candidates)])
            elif best and self.trials[best].sample.reps < self.reps:
                self.try_designs([best], self.reps)
            else:
                break
        if len(candidates):
            warn(
                f"The search stopped after {MAX_TRIED} designs, with {len(candidates):,} still "
                "open. Give narrower ranges to be sure of the cheapest."
            )
        return best

    def ranked(self, designs: Iterable[Design]) -> list[Design]:
        return sorted(designs, key=lambda design: (self.cost(design), design))


def narrow(ranked: Sequence[Design], trials: Mapping[Design, Trial]) -> tuple[Design | None, Ints]:
    """The first design that is known to meet, and as rows those before it that still might."""
    meeting = {design for design, trial in trials.items() if trial.meets}
    rank = next((rank for rank, design in enumerate(ranked) if design in meeting), None)
    candidates = np.array(ranked[:rank], dtype=np.int64).reshape(-1, len(Design._fields))
    for design, trial in trials.items():
        settled = candidates <= design if trial.rules_out_smaller else candidates == design
        candidates = candidates[~settled.all(axis=1)]
    return None if rank is None else ranked[rank], candidates


def most_telling(candidates: Ints) -> Design:
    """The design that settles most others either way: all dearer, or else all smaller."""

    def settled(rank: int) -> int:
        smaller = int((candidates <= candidates[rank]).all(axis=1).sum())
        return min(len(candidates) - rank, smaller)

    ranks = range(0, len(candidates), len(candidates) // _PROBES + 1)
    return Design(*candidates[max(ranks, key=settled)].tolist())
