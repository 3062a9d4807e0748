"""What `robustness` found."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from sim.studies.evidence import wording
from sim.studies.evidence.intervals import Estimate, flatten
from sim.studies.evidence.results import frame, with_result_help
from sim.studies.evidence.routes import route_risks
from sim.studies.evidence.targets import Verdict, advice, tightest
from sim.studies.evidence.verdicts import Judgement
from sim.studies.robustness.legs import LEG_RISKS, leg_rows, weakest_first
from sim.studies.robustness.limits import Combination, Limit
from sim.studies.robustness.sentences import stress_sentences
from sim.studies.simulate import sentences
from sim.studies.simulate.result import Simulation

if TYPE_CHECKING:
    import pandas as pd

_WEAKEST_LEGS = 10


@with_result_help
@dataclass(frozen=True, eq=False, repr=False)
class Robustness(Simulation):
    """What `robustness` found: a simulation, its risks, and the stress that the plan takes.

    Attributes:
        {result}
    """

    _judgement: Judgement
    _limits: Sequence[Limit]
    _combinations: Sequence[Combination]

    @property
    def ok(self) -> bool:
        return super().ok and self._judgement.meets and bool(self._limits)

    @cached_property
    def routes(self) -> "pd.DataFrame":
        """The chance of each failure on a day, for each route."""
        return frame(list(map(_flat, self._routes)), ["route"], "route")

    @cached_property
    def stops(self) -> "pd.DataFrame":
        """The chance of each failure on each leg: the plan's in driving order, then any others."""
        return frame(list(map(_flat, self._legs)), ["route", "from", "to"])

    @cached_property
    def weakest_legs(self) -> "pd.DataFrame":
        """The ten rows of `stops` that are most at risk, the weakest first."""
        return frame(list(map(_flat, self._weakest[:_WEAKEST_LEGS])), ["route", "from", "to"])

    @cached_property
    def stresses(self) -> "pd.DataFrame":
        """For each stress, the last level that the plan takes and the first at which it breaks."""
        return frame([limit.row() for limit in self._limits], ["stress", "station"])

    @cached_property
    def stress_levels(self) -> "pd.DataFrame":
        """The fleet's mean figures at every level of stress that was tried in full."""
        rows = [row for limit in self._limits for row in limit.level_rows()]
        return frame(rows, ["stress", "station", "level", "holds"])

    @cached_property
    def combinations(self) -> "pd.DataFrame":
        """The mildest found that break the plan, or else the harshest tried; a column a stress."""
        graded = [limit.stress.name for limit in self._limits if limit.stress.station is None]
        return frame([each.row() for each in self._combinations], [*graded, "station", "breaks"])

    @cached_property
    def cost_spread(self) -> dict[str, float]:
        """How the bill of a day with trucks out varies, over all replications."""
        days = self.daily_cost
        costs = days.cost[days.trucks > 0] if days.trucks.any() else days.cost
        levels = np.percentile(costs, [0, 5, 50, 95, 100]).tolist()
        named = dict(zip(("min", "p5", "median", "p95", "max"), levels, strict=True))
        return {"mean": float(costs.mean()), "sd": float(costs.std(ddof=0)), **named}

    def tables(self) -> "dict[str, pd.DataFrame]":
        names = ("routes", "stops", "weakest_legs", "stresses", "stress_levels", "combinations")
        return super().tables() | {name: getattr(self, name) for name in names}

    @cached_property
    def _routes(self) -> list[dict[str, Any]]:
        return [{"route": route, **own} for route, own in route_risks(self._sample).items()]

    @cached_property
    def _legs(self) -> list[dict[str, Any]]:
        return leg_rows(self._sample)

    @cached_property
    def _weakest(self) -> list[dict[str, Any]]:
        return weakest_first(self._legs)

    def _content(self) -> dict[str, Any]:
        return super()._content() | {
            "daily_cost": self.cost_spread,
            "failures": [failure._asdict() for failure in self._judgement.failures],
            "weakest_leg": next(iter(self._weakest), None),
            "routes": self._routes,
            "stops": self._legs,
            "stresses": [limit.row() | {"levels": limit.level_rows()} for limit in self._limits],
            "combinations": [each.row() for each in self._combinations],
        }

    @property
    def answer(self) -> str:
        if not self._sample.metrics["trucks_per_day"].mean:
            return self._paragraph("No truck drives in these days, so nothing is tested.")
        checks = self._judgement.checks
        return self._paragraph(
            *(
                f"The plan {'is not shown to meet' if check.holds_on_average else 'misses'} "
                f"{check.target}: {check.describe()}."
                for check in tightest(checks)
                if check.verdict != Verdict.MEETS
            ),
            advice(checks),
            sentences.mishaps(self._sample),
            sentences.not_lasting(self._judgement.failures),
            self._leg_sentence(),
            self._cost_sentence(),
            *stress_sentences(self._limits, self._combinations),
        )

    def _cost_sentence(self) -> str:
        sample, currency = self._sample, self.scenario.settings.currency
        working = sentences.has_days_off(sample)
        cost = wording.amount(sample.metrics[f"cost_per{'_working' * working}_day"], currency)
        return (
            f"A {'working ' * working}day costs {cost}, and 19 days in 20 at most "
            f"{self.cost_spread['p95']:,.2f}."
        )

    def _leg_sentence(self) -> str:
        if not self._weakest:
            return ""
        leg = self._weakest[0]
        has_trips = any(each["trip"] > 1 for each in self._legs if each["route"] == leg["route"])
        where = f"route {leg['route']}" + f", trip {leg['trip']}" * has_trips
        where += "" if leg["planned"] else ", off the plan"
        seen = [
            f"{risk} on {wording.share(leg[f'{risk}_share'])} of drives"
            for risk in LEG_RISKS
            if leg[f"{risk}_share"].mean > 0
        ]
        if not seen and leg["lowest_soc"] >= 1:  # it burns fuel
            return ""
        found = wording.listing(seen) or f"the charge falls to {wording.percent(leg['lowest_soc'])}"
        return f"The weakest leg is from {leg['from']} to {leg['to']} on {where}: {found}."


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    shares = {name: value for name, value in row.items() if isinstance(value, Estimate)}
    return {name: value for name, value in row.items() if name not in shares} | flatten(shares)
