"""What `harden` found."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from planner.model.plan import Plan
from scenarios.wording import counted
from sim.studies.evidence import wording
from sim.studies.evidence.intervals import Estimate, flatten, is_clear
from sim.studies.evidence.ownership import TOTAL_COST
from sim.studies.evidence.results import (
    Result,
    figure_frame,
    figure_groups,
    frame,
    with_result_help,
)
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.targets import Verdict, advice, check_targets, overall, tightest
from sim.studies.evidence.verdicts import MISHAPS, Judgement, Rise, common_mishaps, rises
from sim.studies.harden.margins import Margins
from sim.studies.simulate.sentences import site_noun
from sim.world import Job, run_replication

if TYPE_CHECKING:
    import pandas as pd

_NO_BAD_DAY = "But nothing is random here, so no bad day was tested: set [uncertainty]."


@dataclass(frozen=True, eq=False)
class Candidate:
    """A plan that the search tried."""

    made: str
    margins: Margins
    plan: Plan
    judgement: Judgement

    @property
    def sample(self) -> Sample:
        return self.judgement.sample

    @property
    def meets(self) -> bool:
        return self.judgement.meets

    @property
    def rank(self) -> tuple[float, ...]:
        """Lowest for the cheapest that passes; else by failures, then by how far the means miss."""
        misses = (
            check.target.excess(check.estimate.mean) / (abs(check.target.bound) or 1)
            for check in self.judgement.checks
            if not check.holds_on_average
        )
        shortfall = sum(math.inf if math.isnan(miss) else miss for miss in misses)
        cost = self.sample.metrics[TOTAL_COST].mean
        return not self.meets, len(self.judgement.failures), shortfall, cost


@with_result_help
@dataclass(frozen=True, eq=False, repr=False)
class Hardening(Result):
    """What `harden` found. `plan` is the safe plan, or else the nearest to it.

    All figures come from a seed that the search did not use.

    Attributes:
        {result}
    """

    _baseline: Sample
    _judgement: Judgement
    _candidates: Sequence[Candidate]
    _chosen: Candidate
    _search_seed: int

    @property
    def seed(self) -> int:
        return self._search_seed

    @property
    def meets(self) -> bool:
        """Whether every target held on the confirming seed, and not by failing in another way."""
        return self._judgement.meets

    @property
    def ok(self) -> bool:
        return super().ok and self.meets

    @property
    def price(self) -> Estimate:
        """What the safety adds to a day's total cost, with its 95% interval."""
        return self._difference[TOTAL_COST]

    @property
    def price_share(self) -> float:
        """The same as a share of the first plan's cost."""
        before = self._baseline.metrics[TOTAL_COST].mean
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
        return self._sample.differences(self._baseline)

    def _facts(self, candidate: Candidate) -> dict[str, Any]:
        return {
            "made": candidate.made,
            "energy_margin": candidate.margins.energy_margin,
            "time_slack": candidate.margins.time_slack,
            "load_margin": candidate.margins.load_margin,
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
            "targets": [str(check.target) for check in tightest(self._judgement.checks)],
            "meets": self.meets,
            "failures": [failure._asdict() for failure in self._judgement.failures],
            "worse": [
                {"figure": each.figure, "station": each.station, "difference": each.difference}
                for each in self._worse
            ],
            "confirmation_seed": self._sample.job.seed,
            "energy_margin": margins.energy_margin,
            "time_slack": margins.time_slack,
            "load_margin": margins.load_margin,
            "station_tolls": dict(margins.tolls),
            "price_per_day": self.price,
            "price_share": self.price_share,
            "plan": self._chosen.plan.to_dict(),
            "metrics": self._sample.metrics,
            **figure_groups(self._sample),
            "stations": self._all_stations(self._sample),
            "baseline": {
                "metrics": self._baseline.metrics,
                "stations": self._all_stations(self._baseline),
            },
            "difference": self._difference,
            "candidates": [self._facts(each) | _figures(each) for each in self._candidates],
        }

    def _all_stations(self, sample: Sample) -> dict[str, dict[str, Estimate]]:
        """Those that the fleet does not use were not measured, so their figures are unknown."""
        return {
            station: sample.stations.get(station) or dict.fromkeys(names, Estimate(math.nan))
            for station, names in self._station_figures.items()
        }

    @cached_property
    def _station_figures(self) -> dict[str, list[str]]:
        day = run_replication(Job(self.scenario, None, days=1), 1)
        return {station: list(figures.values) for station, figures in day.stations.items()}

    @cached_property
    def _worse(self) -> list[Rise]:
        return rises(self._sample, self._baseline, (*MISHAPS, "lost_share"))

    @property
    def answer(self) -> str:
        if not self._sample.metrics["trucks_per_day"].mean:
            return self._paragraph("No truck drives in these days, so nothing is tested.")
        judgement = self._judgement
        checks = tightest(judgement.checks)
        wanted = wording.listing([str(check.target) for check in checks])
        found = wording.listing([check.describe() for check in checks])
        if self._sample is self._baseline and self.meets:
            return self._paragraph(
                f"The plan already meets {wanted}: {found}.",
                _NO_BAD_DAY if self._sample.exact else "Keep it.",
                self._rest,
            )
        unit = f"{self.scenario.settings.currency} a day"
        price = f"{wording.amount(self.price, unit, '+')}, or {self.price_share:+.2%}"
        worse = f"But it changes {wording.listing(list(map(str, self._worse)))}." * bool(
            self._worse
        )
        if not self.meets:
            flaws = [each.text for each in judgement.failures if each.kind != "rise"]
            only_by_failing = judgement.failures and overall(judgement.checks) == Verdict.MEETS
            return self._paragraph(
                f"No plan found meets {wanted}{' without failing' if only_by_failing else ''}.",
                f"With the nearest, {wording.listing([found, *flaws], most=4)}.",
                f"It changes the cost by {price}." * (self._sample is not self._baseline),
                worse,
                "" if judgement.failures else advice(judgement.checks),
            )
        before = tightest(check_targets(self._baseline, [check.target for check in checks]))
        was = wording.listing([wording.value(c.target.figure, c.estimate.mean) for c in before])
        is_saving = self.price.mean < 0 and is_clear(self.price, self._sample.exact)
        seeds = "" if self._sample.exact else "on seeds not used in the search, "
        return self._paragraph(
            f"A plan with {self._measures()} meets {wanted}: {seeds}{found}, against {was} before.",
            f"The price of that safety is {price}{': a saving' * is_saving}.",
            worse,
            self._rest,
        )

    @property
    def _rest(self) -> str:
        """Meeting one target does not make a plan safe in every way."""
        named = [check.target.figure for check in self._judgement.checks]
        left = common_mishaps(self._sample, [*named, *(rise.figure for rise in self._worse)])
        return f"Outside the targets, {wording.listing(left)}." if left else ""

    def _measures(self) -> str:
        margins = self._chosen.margins
        shares = {
            "energy margin": margins.energy_margin,
            "time slack": margins.time_slack,
            "load margin": margins.load_margin,
        }
        measures = [f"{wording.percent(share)} {name}" for name, share in shares.items() if share]
        if tolled := [site for site, toll in margins.tolls if toll > 0]:
            crowded = f"crowded {site_noun(self.scenario, tolled)}"
            measures.append(f"trucks steered off {counted(len(tolled), crowded)}")
        return wording.listing(measures) or self._chosen.made


def _figures(candidate: Candidate) -> dict[str, Estimate]:
    aimed = {check.target.figure: check.estimate for check in tightest(candidate.judgement.checks)}
    return {"cost_per_day": candidate.sample.metrics["cost_per_day"], **aimed}
