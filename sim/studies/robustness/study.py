"""`robustness`: how, where and under what stress a plan breaks."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from planner.model.plan import Plan
from scenarios.progress import Progress
from scenarios.scenario import Scenario
from sim.studies.evidence import wording
from sim.studies.evidence.intervals import Estimate, flatten, share_interval
from sim.studies.evidence.results import frame, with_result_help
from sim.studies.evidence.targets import (
    Check,
    Verdict,
    check_targets,
    known_figures,
    overall,
    parse_targets,
    tightest,
)
from sim.studies.robustness.stress import Limit, stress_plan
from sim.studies.running.options import check_inputs, read_options, with_options_help
from sim.studies.running.planning import plan_if_needed, require_fleet
from sim.studies.running.runner import Runner
from sim.studies.simulate.precision import parse_precision
from sim.studies.simulate.study import Simulation, run_job
from sim.world import ChargingRule, SwapPolicy
from sim.world.run.outcome import RouteTally, StopTally

if TYPE_CHECKING:
    import pandas as pd

_ROUTE_RISKS = ("deep", "stranded", "late", "overtime")
_STOP_RISKS = ("deep", "stranded", "late")


@with_options_help
def robustness(
    scenario: Scenario,
    plan: Plan | None = None,
    *,
    targets: str | Iterable[str] | None = None,
    precision: str | None = None,
    records: str | Path | None = None,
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
) -> "Robustness":
    """Find where a plan fails, and how much cold, ageing, load, delay and closure it takes.

    Args:
        scenario: What `load_scenario` or `build_scenario` returns.
        plan: The routes to test. Default: a new plan.
        targets: What the plan must keep to, such as `"late_share<=5%"`, or a list of them.
            Default: no share of failures may rise by more than 2 points.
        precision: Adds replications until a figure's interval is this narrow on either side, as
            in `"wait_min=0.1"` or `"cost_per_day=1%"`. Default: none are added.
        records: A folder to write the record tables to, as CSV. Default: none are written.
        {options}

    Returns:
        A `Robustness`: a simulation, with the risks of each route and leg and the breaking points.

    Raises:
        InputError: An argument cannot be used, or the scenario has no stores.
    """
    check_inputs(scenario, plan)
    require_fleet(scenario, "robustness")
    goals = () if targets is None else parse_targets(targets, known_figures(scenario))
    goal = parse_precision(precision, scenario)
    with Runner(read_options(locals(), scenario)) as runner:
        job = runner.options.job(scenario, plan_if_needed(runner, scenario, plan), tally_stops=True)
        sample = run_job(runner, job, goal, records)
        checks = check_targets(sample, goals)
        return Robustness(sample, checks, stress_plan(runner, sample, goals))


@with_result_help
@dataclass(frozen=True, eq=False, repr=False)
class Robustness(Simulation):
    """What `robustness` found: a simulation, its risks, and the stress that the plan takes.

    Attributes:
        {result}
    """

    _checks: Sequence[Check]
    _limits: Sequence[Limit]

    @property
    def ok(self) -> bool:
        return super().ok and overall(self._checks) == Verdict.MEETS

    @cached_property
    def routes(self) -> "pd.DataFrame":
        """The chance of each failure on a day, for each route."""
        return frame(list(map(_flat, self._routes)), ["route"], "route")

    @cached_property
    def stops(self) -> "pd.DataFrame":
        """The chance of each failure on the drive to each stop, in driving order."""
        return frame(list(map(_flat, self._stops)), ["route", "from", "to"])

    @cached_property
    def weakest_legs(self) -> "pd.DataFrame":
        """The ten rows of `stops` that are most at risk, the weakest first."""
        return frame(list(map(_flat, self._weakest[:10])), ["route", "from", "to"])

    @cached_property
    def stresses(self) -> "pd.DataFrame":
        """For each stress, the last level that the plan takes and the first at which it breaks."""
        return frame([limit.row() for limit in self._limits], ["stress", "station"])

    @cached_property
    def stress_levels(self) -> "pd.DataFrame":
        """The fleet's mean figures at every level of stress that was tried."""
        rows = [row for limit in self._limits for row in limit.level_rows()]
        return frame(rows, ["stress", "station", "level", "holds"])

    def tables(self) -> "dict[str, pd.DataFrame]":
        names = ("routes", "stops", "weakest_legs", "stresses", "stress_levels")
        return super().tables() | {name: getattr(self, name) for name in names}

    @cached_property
    def _routes(self) -> list[dict[str, Any]]:
        tallies: dict[int, list[RouteTally]] = defaultdict(list)
        for replication in self._sample.replications:
            for tally in replication.routes:
                tallies[tally.route].append(tally)
        return [
            {"route": route, **self._shares(own, [tally.days for tally in own], _ROUTE_RISKS)}
            for route, own in sorted(tallies.items())
        ]

    @cached_property
    def _stops(self) -> list[dict[str, Any]]:
        tallies: dict[tuple[int, str], list[StopTally]] = defaultdict(list)
        for replication in self._sample.replications:
            for tally in replication.stops:
                if tally.visits:
                    tallies[tally.route, tally.site].append(tally)
        rows = []
        for (route, site), own in sorted(tallies.items(), key=lambda item: item[0][0]):
            visits = [tally.visits for tally in own]
            rows.append(
                {
                    "route": route,
                    "from": self._planned_origin(route, site),
                    "to": site,
                    "visits": sum(visits),
                    "mean_soc": float(
                        np.average([tally.mean_soc for tally in own], weights=visits)
                    ),
                    "lowest_soc": min(tally.lowest_soc for tally in own),
                    **self._shares(own, visits, _STOP_RISKS),
                }
            )
        return rows

    def _planned_origin(self, route: int, site: str) -> str | None:
        """`None` for a stop that is not in the plan, such as a station that drivers divert to."""
        routes = self.plan.routes if self.plan else ()
        stops = routes[route - 1].stops if route <= len(routes) else ()
        return stops[stops.index(site, 1) - 1] if site in stops[1:] else None

    def _shares(
        self, tallies: Sequence[object], trials: Sequence[int], risks: Sequence[str]
    ) -> dict[str, Estimate]:
        counted = [(tally, count) for tally, count in zip(tallies, trials, strict=True) if count]
        return {
            f"{risk}_share": share_interval(
                [getattr(tally, risk) / count for tally, count in counted],
                sum(trials),
                self._sample.exact,
            )
            for risk in risks
        }

    @cached_property
    def _weakest(self) -> list[dict[str, Any]]:
        # By counts, so that a diversion made once does not outrank a leg that is driven daily.
        def risk(stop: dict[str, Any]) -> tuple[float, ...]:
            deep, stranded, late = (stop[f"{n}_share"].mean * stop["visits"] for n in _STOP_RISKS)
            return round(stranded), round(deep + late), -stop["lowest_soc"]

        return sorted(self._stops, key=risk, reverse=True)

    @cached_property
    def cost_spread(self) -> dict[str, float]:
        """How a day's bill varies, over the days of all replications."""
        costs = np.concatenate([each.daily_cost for each in self._sample.replications])
        levels = np.percentile(costs, [0, 5, 50, 95, 100]).tolist()
        named = dict(zip(("min", "p5", "median", "p95", "max"), levels, strict=True))
        return {"mean": float(costs.mean()), "sd": float(costs.std()), **named}

    def _content(self) -> dict[str, Any]:
        return super()._content() | {
            "daily_cost": self.cost_spread,
            "weakest_leg": next(iter(self._weakest), None),
            "routes": self._routes,
            "stops": self._stops,
            "stresses": [limit.row() | {"levels": limit.level_rows()} for limit in self._limits],
        }

    @property
    def answer(self) -> str:
        if self.plan and not self.plan.routes:
            return f"No truck drives. {self._unserved_sentence()}".strip()
        currency = self.scenario.settings.currency
        missed = [check for check in tightest(self._checks) if check.verdict != Verdict.MEETS]
        cost = wording.amount(self._sample.metrics["cost_per_day"], currency)
        sentences = [
            *(f"The plan misses {check.target}: {check.describe()}." for check in missed),
            self._failure_sentence(),
            self._leg_sentence(),
            f"A day costs {cost}, and 19 days in 20 at most {self.cost_spread['p95']:,.2f}.",
            *_stress_sentences(self._limits),
            self._unserved_sentence(),
        ]
        return " ".join(filter(None, sentences))

    def _leg_sentence(self) -> str:
        if not self._weakest:
            return ""
        leg = self._weakest[0]
        origin = f"from {leg['from']} " if leg["from"] else ""
        seen = [
            f"{risk} on {wording.share(leg[f'{risk}_share'])} of drives"
            for risk in _STOP_RISKS
            if leg[f"{risk}_share"].mean > 0
        ]
        found = wording.listing(seen) or f"the charge falls to {wording.percent(leg['lowest_soc'])}"
        return f"The weakest leg is {origin}to {leg['to']} on route {leg['route']}: {found}."


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    shares = {name: value for name, value in row.items() if isinstance(value, Estimate)}
    return {name: value for name, value in row.items() if name not in shares} | flatten(shares)


def _stress_sentences(limits: Sequence[Limit]) -> list[str]:
    if any(math.isnan(limit.takes) for limit in limits):
        return []  # it misses its targets without any stress
    graded = [limit for limit in limits if limit.stress.station is None]
    taken = [limit.stress.describe(limit.takes) for limit in graded if limit.takes_any]
    fatal = [limit.stress.describe(limit.breaks_at) for limit in graded if not limit.takes_any]
    closures = [limit for limit in limits if limit.stress.station is not None]
    needed = [str(limit.stress.station) for limit in closures if not limit.takes_any]
    return [
        f"One at a time, the plan takes {wording.listing(taken)}." if taken else "",
        f"It already breaks with {wording.listing(fatal, 'or')}." if fatal else "",
        f"It cannot do without station {wording.listing(needed, 'or')}."
        if needed
        else "It survives the closure of any one station." * bool(closures),
    ]
