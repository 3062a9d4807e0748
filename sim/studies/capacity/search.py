"""Finding the cheapest design that meets its targets, with few replications."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from scenarios.arrays import Floats
from scenarios.errors import warn
from sim.studies.capacity.designs import Design, DesignGrid
from sim.studies.capacity.trials import SCOUTING_REPS, SCREENING_REPS, Bench
from sim.studies.evidence.targets import Verdict
from sim.studies.evidence.verdicts import Judgement

MAX_TRIED = 500
SMALL_GRID = 24  # up to here, every design is screened, so that the table is whole
_DOUBTFUL_TIMES = 4  # where `reps` is left out, doubtful designs get so many times as many
_LEAST_ROOM = 0.25  # of an interval's reach; with less, those replications would not settle it
_ROUGH_TIMES, _SAFE_TIMES = 1.4, 3  # the mean at the interval's end, and that end at the bound
_PROBES, _COUNTED = 200, 2000

# More equipment does not raise these, so a design that fails rules out all smaller ones.
_EASED_BY_EQUIPMENT = (
    "wait_", "pack_wait", "truck_wait", "lost_", "stockout_", "late_", "overtime_", "queue_",
    "stranded_", "unserved_", "lane_use",
)  # fmt: skip


class DesignSearch:
    """Scouts with two replications, then tests in full only the designs that the answer rests on:
    the cheapest that meets the targets, and those whose failure rules out all cheaper ones.
    """

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.trials: dict[Design, Judgement] = {}
        self.is_complete = True  # false if cheaper designs were left untried
        self._confirmed: set[Design] = set()
        # Once a design has passed short runs and failed at length, the search goes on in long ones.
        self._short_runs_flatter = False

    @property
    def tested(self) -> dict[Design, Judgement]:
        """The trials that were more than scouting, cheapest first."""
        ranked = sorted(self.trials, key=lambda design: (self.bench.cost(design), design))
        return {each: self.trials[each] for each in ranked if self._is_tested(self.trials[each])}

    def cheapest(self, grid: DesignGrid) -> Design | None:
        """The cheapest design that meets every target in the full number of replications."""
        largest = grid.design(grid.rows.max(axis=0))
        self.bench.expect_outages_as_in(largest)
        self.test(map(grid.design, grid.rows) if len(grid) <= SMALL_GRID else [largest])
        while True:
            hopes = {design: self._seems_to_meet(trial) for design, trial in self.trials.items()}
            best, candidates = narrow(grid, self.trials, hopes)
            if len(candidates) and len(self.trials) < MAX_TRIED:
                self._scout(grid.design(most_telling(candidates)))
            elif best and best not in self._confirmed:
                self.confirm(best)
            elif witness := self._untested_witness(grid, hopes):
                self.test([witness])
            else:
                break
        if len(candidates) and self.is_complete:
            self.is_complete = False
            warn(
                f"The search stopped after {MAX_TRIED} designs, with {len(candidates):,} still "
                "open. Give narrower ranges to be sure of the cheapest."
            )
        return best

    def test(self, designs: Iterable[Design], least_reps: int = 0, persist: bool = True) -> None:
        """Give designs a few replications, and more for as long as their verdict is open."""
        designs, reps = list(dict.fromkeys(designs)), self.bench.reps
        first = min(least_reps or SCREENING_REPS, reps)
        due = [design for design in designs if self._reps(design) < first]
        self._run(due, first)
        self._run([d for d in designs if self.trials[d].verdict == Verdict.UNDECIDED], reps)
        if persist and not (self.bench.runner.options.reps or self._short_runs_flatter):
            self._run([d for d in designs if _may_settle(self.trials[d])], reps * _DOUBTFUL_TIMES)

    def confirm(self, design: Design, even_if_it_fails: bool = False) -> None:
        """Test a design in full, and then at length and with rare events planted in its runs."""
        if not self._is_tested(self.trials[design]):
            self.test([design])
        if even_if_it_fails or self.trials[design].meets:
            self.test([design], self.bench.reps)
        before = self.trials[design]
        if not (even_if_it_fails or before.meets):
            return
        self._confirmed.add(design)
        # Many short replications need not be as many long ones, but none that was run is dropped.
        trial = self._judge(design, self.bench.reps)
        is_longer = trial.sample.job_run.days > before.sample.job_run.days
        self.trials[design] = trial if is_longer else self._judge(design, self._reps(design))
        self.test([design])
        self._look_for_worse_days(design)
        if is_longer and before.meets and not self.trials[design].meets:
            self._short_runs_flatter = True

    def _scout(self, design: Design) -> None:
        """Where rare spells matter, two replications would make nearly any design seem to do."""
        self._run([design], min(SCOUTING_REPS, self.bench.reps))
        if self._short_runs_flatter and self.trials[design].is_promising:
            self._run([design], self.bench.reps)
            self._look_for_worse_days(design)

    def _look_for_worse_days(self, design: Design) -> None:
        if not self.bench.runner.options.reps and _rests_on_luck(self.trials[design]):
            self._run([design], self.bench.reps * _DOUBTFUL_TIMES)

    def _run(self, designs: Sequence[Design], reps: int) -> None:
        due = [design for design in designs if self._reps(design) < reps]
        self.bench.prepare([design for design in due if not self._is_run_long(design)], reps)
        self.trials |= {design: self._judge(design, reps) for design in due}

    def _judge(self, design: Design, reps: int) -> Judgement:
        trial = None
        if self._is_run_long(design):
            short = self.bench.try_design(design, min(reps, SCREENING_REPS))
            if short.verdict == Verdict.FAILS:  # perhaps only in so few replications
                short = self.bench.try_design(design, reps)
            trial = self.bench.at_length(short, reps)
        trial = trial or self.bench.try_design(design, reps)
        if design in self._confirmed:
            trial = self.bench.with_own_rare_events(trial, self.bench.job_of(design))
        job = self.bench.as_asked(design)
        ran = trial.sample.job_run
        is_longer = (ran.days, ran.warmup_days) != (job.days, job.warmup_days)
        return replace(
            trial, sample=replace(trial.sample, job=job, longer=ran if is_longer else None)
        )

    def _is_run_long(self, design: Design) -> bool:
        return self._short_runs_flatter or design in self._confirmed

    def _reps(self, design: Design) -> int:
        return self.trials[design].sample.reps if design in self.trials else 0

    def _is_tested(self, trial: Judgement) -> bool:
        enough = min(SCREENING_REPS, self.bench.reps)
        return trial.sample.reps >= enough or trial.verdict == Verdict.FAILS

    def _seems_to_meet(self, trial: Judgement) -> bool:
        return trial.meets or (trial.is_promising and not self._is_tested(trial))

    def _untested_witness(self, grid: DesignGrid, hopes: Mapping[Design, bool]) -> Design | None:
        """Of the designs that failed only in scouting, the one that alone rules out most."""
        tested = self.tested
        _, candidates = narrow(grid, tested, hopes)
        counts = {
            design: int(_settles(design, trial, candidates).sum())
            for design, trial in self.trials.items()
            if design not in tested and not hopes[design]
        }
        return max((each for each in counts if counts[each]), key=counts.__getitem__, default=None)


def _may_settle(trial: Judgement) -> bool:
    """Whether more replications have a fair chance to show that a design meets its targets."""
    return trial.is_promising and all(
        -check.target.excess(check.estimate.mean)
        >= _LEAST_ROOM * max(abs(end - check.estimate.mean) for end in check.estimate)
        for check in trial.checks
        if check.verdict != Verdict.MEETS
    )


def _rests_on_luck(trial: Judgement) -> bool:
    """Whether it meets a ceiling on a figure that comes from a few bad days, as a worse one may
    have been missed.
    """
    return trial.meets and any(
        check.target.is_ceiling
        and check.estimate.high > _ROUGH_TIMES * check.estimate.mean
        and not check.target.holds(_SAFE_TIMES * check.estimate.high)
        for check in trial.checks
    )


def _settles(design: Design, trial: Judgement, candidates: Floats) -> NDArray[np.bool_]:
    """Which candidates a design that does not meet its targets takes with it."""
    is_scouted = trial.sample.reps <= SCOUTING_REPS
    rules_out_smaller = bool(trial.failures) or any(
        (not check.holds_on_average if is_scouted else check.verdict != Verdict.MEETS)
        and check.target.is_ceiling
        and check.target.figure.startswith(_EASED_BY_EQUIPMENT)
        for check in trial.checks
    )
    return np.asarray((candidates <= design if rules_out_smaller else candidates == design).all(1))


def narrow(
    grid: DesignGrid, trials: Mapping[Design, Judgement], meets: Mapping[Design, bool]
) -> tuple[Design | None, Floats]:
    """The first design that `meets`, and as rows those before it that still might."""
    ranks = (grid.rank(design) for design in trials if meets[design])
    first = min((rank for rank in ranks if rank is not None), default=None)
    candidates = grid.rows[:first]
    for design, trial in trials.items():
        if not meets[design]:
            candidates = candidates[~_settles(design, trial, candidates)]
    return None if first is None else grid.design(grid.rows[first]), candidates


def most_telling(candidates: Floats) -> Floats:
    """The design that settles most others either way: all dearer, or else all smaller."""
    stride = len(candidates) // _COUNTED + 1
    counted = candidates[::stride]

    def settled(rank: int) -> tuple[int, int]:
        smaller = stride * int((counted <= candidates[rank]).all(axis=1).sum())
        return min(len(candidates) - rank, smaller), smaller

    ranks = range(0, len(candidates), len(candidates) // _PROBES + 1)
    return candidates[max(ranks, key=settled)]
