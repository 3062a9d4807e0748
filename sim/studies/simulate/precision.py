"""Adding replications until a figure is precise enough."""

import math
import re
from dataclasses import dataclass

from scenarios.errors import InputError, warn
from scenarios.scenario import Scenario
from sim.studies.evidence.intervals import Estimate
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.targets import NUMBER, check_figure, known_figures, tidy
from sim.studies.running.runner import Runner
from sim.world.run.job import Job

MAX_PRECISION_REPS = 1000
_FIRST_REPS = 5  # fewer can agree by chance, and stop the run too early

_PRECISION = re.compile(rf"(\w+)(?:<?=|±|:)({NUMBER})(%?)")


@dataclass(frozen=True)
class Precision:
    """The widest that a figure's interval may be on either side of its mean."""

    text: str
    figure: str
    half_width: float
    relative: bool

    def excess(self, estimate: Estimate) -> float:
        """How many times too wide an interval is."""
        width = max(estimate.high - estimate.mean, estimate.mean - estimate.low)
        allowed = self.half_width * (abs(estimate.mean) if self.relative else 1)
        if not width > 0:
            return 0.0
        return width / allowed if allowed else math.inf


def parse_precision(text: str | None, scenario: Scenario) -> Precision | None:
    if text is None:
        return None
    match = _PRECISION.fullmatch(tidy(text))
    if not match or not 0 < float(match[2]) < math.inf:
        raise InputError(
            f"precision = {text!r}: write a figure and a half-width above 0, such as "
            '"wait_min=0.1", or a share of its mean, such as "cost_per_day=1%".'
        )
    check_figure(match[1], known_figures(scenario), f"precision = {text!r}")
    return Precision(text, match[1], float(match[2]) / (100 if match[3] else 1), bool(match[3]))


def sample_until(runner: Runner, job: Job, goal: Precision | None) -> Sample:
    """The replications asked for, and as many more as `goal` takes."""
    reps = runner.options.reps_for(job.scenario)
    while True:
        [sample] = runner.sample([job], reps, "Simulating")
        if goal is None:
            return sample
        excess = max(map(goal.excess, sample.estimates(goal.figure).values()), default=0)
        if sample.exact or (excess <= 1 and reps >= _FIRST_REPS):
            return sample
        if reps >= MAX_PRECISION_REPS:
            warn(
                f"precision = {goal.text!r} was not reached in {reps:,} replications. "
                "Ask for less, or simulate more days."
            )
            return sample
        # Widths fall with the square root of the count, but an early width is itself rough.
        wanted = math.ceil(reps * min(max(excess**2, 1.2), 3))
        reps = min(max(wanted, _FIRST_REPS), MAX_PRECISION_REPS)
