"""What `harden` found."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from planner.model.plan import Plan
from scenarios.wording import counted
from sim.studies.evidence import wording
from sim.studies.evidence.intervals import Estimate, flatten, paired_differences
from sim.studies.evidence.results import Result, figure_frame, frame, with_result_help
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.targets import Check, Verdict, advice, check_targets, overall, tightest
from sim.studies.harden.margins import Margins

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Candidate:
    """A plan that the search tried."""

    made: str
    margins: Margins
    plan: Plan
    sample: Sample
    checks: Sequence[Check]

    @property
    def meets(self) -> bool:
        return overall(self.checks) == Verdict.MEETS

    @property
    def cost(self) -> float:
        return self.sample.metrics["cost_per_day"].mean

    @property
    def shortfall(self) -> float:
        """0 if the targets are met, 1 if only by the means, and more the further these miss."""
        misses = (
            check.target.excess(check.estimate.mean) / (abs(check.target.bound) or 1)
            for check in self.checks
            if not check.holds_on_average
        )
        return 0.0 if self.meets else 1 + sum(misses)


@with_result_help
@dataclass(frozen=True, eq=False, repr=False)
class Hardening(Result):
    """What `harden` found. `plan` is the safe plan, or else the nearest to it.

    All figures come from a seed that the search did not use.

    Attributes:
        {result}
    """

    _baseline: Sample
    _checks: Sequence[Check]
    _candidates: Sequence[Candidate]
    _chosen: Candidate
    _search_seed: int

    @property
    def seed(self) -> int:
        return self._search_seed

    @property
    def meets(self) -> bool:
        """Whether every target held on the confirming seed."""
        return overall(self._checks) == Verdict.MEETS

    @property
    def ok(self) -> bool:
        return super().ok and self.meets

    @property
    def price(self) -> Estimate:
        """What the safety adds to a day's cost."""
        return self._difference["cost_per_day"]

    @property
    def price_share(self) -> float:
        """The same as a share of the first plan's cost."""
        before = self._baseline.metrics["cost_per_day"].mean
        return self.price.mean / before if before else 0.0

    @cached_property
    def metrics(self) -> "pd.DataFrame":
        """The fleet's figures under the safe plan."""
        return figure_frame(self._sample.metrics)

    @cached_property
    def changes(self) -> "pd.DataFrame":
        """Each figure `before` and `after`, and their paired `difference`."""
        before, after = self._baseline.metrics, self._sample.metrics
        rows = [
            {"figure": name, **flatten({"before": before[name], "after": after[name]})}
            | flatten({"difference": difference})
            for name, difference in self._difference.items()
        ]
        return frame(rows, ["figure"], "figure")

    @cached_property
    def candidates(self) -> "pd.DataFrame":
        """A row for each plan tried, with its figures on the search's seed."""
        return frame([self._facts(each) | flatten(_figures(each)) for each in self._candidates], [])

    def tables(self) -> "dict[str, pd.DataFrame]":
        return {"changes": self.changes, "candidates": self.candidates, "metrics": self.metrics}

    @cached_property
    def _difference(self) -> dict[str, Estimate]:
        after, before = self._sample.figures(), self._baseline.figures()
        return paired_differences(after, before, self._sample.exact)

    def _facts(self, candidate: Candidate) -> dict[str, Any]:
        return {
            "made": candidate.made,
            "energy_margin": candidate.margins.energy_margin,
            "time_slack": candidate.margins.time_slack,
            "tolled_stations": len(candidate.margins.tolls),
            "vehicles": candidate.plan.vehicles,
            "swaps": candidate.plan.swaps,
            "reps": candidate.sample.reps,
            "meets": candidate.meets,
            "chosen": candidate is self._chosen,
        }

    def _content(self) -> dict[str, Any]:
        margins = self._chosen.margins
        return {
            "targets": [str(check.target) for check in tightest(self._checks)],
            "meets": self.meets,
            "confirmation_seed": self._sample.job.seed,
            "energy_margin": margins.energy_margin,
            "time_slack": margins.time_slack,
            "station_tolls": dict(margins.tolls),
            "price_per_day": self.price,
            "price_share": self.price_share,
            "plan": self._chosen.plan.to_dict(),
            "metrics": self._sample.metrics,
            "stations": self._sample.stations,
            "baseline": {"metrics": self._baseline.metrics, "stations": self._baseline.stations},
            "difference": self._difference,
            "candidates": [self._facts(each) | _figures(each) for each in self._candidates],
        }

    @property
    def answer(self) -> str:
        if self.plan and not self.plan.routes:
            return f"No truck drives. {self._unserved_sentence()}".strip()
        checks = tightest(self._checks)
        targets = [check.target for check in checks]
        wanted = wording.listing(list(map(str, targets)))
        found = wording.listing([check.describe() for check in checks])
        before = tightest(check_targets(self._baseline, targets))
        was = wording.listing([wording.value(c.target.figure, c.estimate.mean) for c in before])
        unit = f"{self.scenario.settings.currency} a day"
        changed = self._sample.job is not self._baseline.job
        price = f"{wording.amount(self.price, unit, '+')}, or {self.price_share:+.2%}"
        if not self.meets:
            text = f"No plan found meets {wanted}. With the nearest, {found}."
            text += f" It changes the cost by {price}." * changed
            text = f"{text} {advice(self._checks)}".strip()
        elif changed:
            seeds = "" if self._sample.exact else "on seeds not used in the search, "
            text = (
                f"A plan with {self._measures()} meets {wanted}: {seeds}{found}, against {was} "
                f"before. The price of that safety is {price}."
            )
        else:
            text = f"The plan already meets {wanted}: {found}. Keep it."
        return f"{text} {self._unserved_sentence()}".strip()

    def _measures(self) -> str:
        margin, slack, tolls = vars(self._chosen.margins).values()
        measures = [
            f"{wording.percent(margin)} energy margin" if margin else "",
            f"{wording.percent(slack)} time slack" if slack else "",
            f"swaps steered off {counted(len(tolls), 'crowded station')}" if tolls else "",
        ]
        return wording.listing(list(filter(None, measures)))


def _figures(candidate: Candidate) -> dict[str, Estimate]:
    aimed = {check.target.figure: check.estimate for check in tightest(candidate.checks)}
    return {"cost_per_day": candidate.sample.metrics["cost_per_day"], **aimed}
