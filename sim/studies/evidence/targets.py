"""Targets such as `wait_min<=1.5`, and whether an interval meets them."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum

from scenarios.errors import InputError, nearest_word
from scenarios.scenario import Scenario
from sim.studies.evidence import wording
from sim.studies.evidence.intervals import SHARE_ENDINGS, Estimate
from sim.studies.evidence.ownership import with_total_cost
from sim.studies.evidence.sample import Sample
from sim.world import Job, run_replication

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_TARGET = re.compile(rf"(\w+)(<=|>=|<|>)({NUMBER})(%?)")
_ROUNDING = 1e-9
_OFTEN_PER_DAY = 0.2


class Verdict(IntEnum):
    """Where an interval lies; the least of several is the verdict on all."""

    FAILS = 0
    UNDECIDED = 1
    MEETS = 2


@dataclass(frozen=True)
class Target:
    figure: str
    relation: str
    bound: float

    def __str__(self) -> str:
        return f"{self.figure}{self.relation}{self.bound:.10g}"

    @property
    def is_ceiling(self) -> bool:
        return self.relation.startswith("<")

    def excess(self, value: float) -> float:
        """How far `value` lies on the wrong side of the bound; negative on the right side."""
        return value - self.bound if self.is_ceiling else self.bound - value

    def holds(self, value: float) -> bool:
        excess = self.excess(value)
        return excess <= _ROUNDING if "=" in self.relation else excess < 0

    def verdict(self, estimate: Estimate, exact: bool) -> Verdict:
        """A figure that could not be measured meets no target."""
        if math.isnan(estimate.mean):
            return Verdict.FAILS
        ends = (estimate.mean, estimate.mean) if exact else (estimate.low, estimate.high)
        if math.isnan(ends[0]):
            # Seen in one replication only, as at a station that trucks seldom divert to.
            return Verdict.MEETS if self.holds(estimate.mean) else Verdict.UNDECIDED
        return Verdict(sum(map(self.holds, ends)))


@dataclass(frozen=True)
class Check:
    """A target held against the fleet's figure or one station's."""

    target: Target
    station: str | None
    estimate: Estimate
    verdict: Verdict
    where: str = ""  # as `wording.at` gives it

    @property
    def holds_on_average(self) -> bool:
        return self.target.verdict(self.estimate, exact=True) == Verdict.MEETS

    @property
    def shortfall(self) -> float:
        """How far the interval's worse end is past the bound, as a share of the bound."""
        known = [self.target.excess(end) for end in self.estimate if not math.isnan(end)]
        return max(known) / (abs(self.target.bound) or 1) if known else math.inf

    def describe(self, name_station: bool = True) -> str:
        return wording.figure(self.target.figure, self.estimate) + self.where * name_station


def check_targets(
    sample: Sample, targets: Sequence[Target], stations: Collection[str] | None = None
) -> list[Check]:
    """Each target against the fleet, or against each of `stations`: by default the fleet's."""
    places = {None, *(fleet_stations(sample) if stations is None else stations)}
    checks = []
    for target in targets:
        held = {at: each for at, each in sample.estimates(target.figure).items() if at in places}
        for station, estimate in (held or {None: Estimate(math.nan)}).items():
            verdict = target.verdict(estimate, sample.exact)
            where = wording.at(sample.job.scenario, station)
            checks.append(Check(target, station, estimate, verdict, where))
    return checks


def fleet_stations(sample: Sample) -> list[str]:
    """The open ones that are in the plan, or that trucks often turn to."""
    plan = sample.job.plan
    planned = {stop for route in (plan.routes if plan else ()) for stop in route.stops}
    return [
        station
        for station, figures in sample.stations.items()
        if (station in planned or figures["fleet_swaps_per_day"].mean >= _OFTEN_PER_DAY)
        and not sample.job.scenario.refill_site(station).closed
    ]


def overall(checks: Iterable[Check]) -> Verdict:
    return min((check.verdict for check in checks), default=Verdict.MEETS)


def is_promising(checks: Sequence[Check]) -> bool:
    """Whether only the width of an interval keeps the targets from being met."""
    return overall(checks) == Verdict.UNDECIDED and all(check.holds_on_average for check in checks)


def advice(checks: Sequence[Check]) -> str:
    """What would settle targets that are missed only by their intervals."""
    if not is_promising(checks):
        return ""
    if any(check.verdict != Verdict.MEETS and not check.target.bound for check in checks):
        return "No run of a random world can show a share of 0: give a small bound, such as 0.1%."
    return "The mean is within the target, so more days or replications may settle it."


def tightest(checks: Sequence[Check]) -> list[Check]:
    """For each target, the check that comes nearest to missing it, or misses it most."""
    return [
        max((check for check in checks if check.target == target), key=lambda c: c.shortfall)
        for target in dict.fromkeys(check.target for check in checks)
    ]


def tidy(text: object) -> str:
    """`text` without spaces, and with the plain forms of signs typed on any keyboard."""
    plain = unicodedata.normalize("NFKC", str(text)).lower().replace("≤", "<=").replace("≥", ">=")
    return "".join(plain.split()).strip("\"'").replace("=<", "<=").replace("=>", ">=")


def known_figures(scenario: Scenario) -> list[str]:
    """The figures that a run of `scenario` measures, from one day with the fleet at home."""
    day = with_total_cost(scenario, run_replication(Job(scenario, None, days=1), 1))
    of_fleet = day.metrics.values if len(scenario.sites.stores) else ()
    of_stations = (name for own in day.stations.values() for name in own.values)
    return list(dict.fromkeys([*of_fleet, *of_stations]))


def check_figure(figure: str, known: Sequence[str], place: str) -> None:
    if figure not in known:
        nearest = nearest_word(figure, known)
        hint = f"Did you mean {nearest}? " if nearest else ""
        raise InputError(
            f"{place}: this scenario has no figure named {figure}. {hint}"
            f"It has: {', '.join(known)}."
        )


def parse_targets(texts: str | Iterable[str], known: Sequence[str]) -> tuple[Target, ...]:
    """One target or several, each as text, on figures among `known`."""
    given = list(texts) if isinstance(texts, Iterable) and not isinstance(texts, str) else [texts]
    if not given:
        raise InputError('There is no target. Give one, such as "wait_min<=1.5".')
    return tuple(dict.fromkeys(_parse_target(text, known) for text in given))


def _parse_target(text: object, known: Sequence[str]) -> Target:
    match = _TARGET.fullmatch(tidy(text))
    if not match or not math.isfinite(float(match[3])):
        raise InputError(
            f"target {text!r}: write a figure, one of <=, <, >= and >, and a number, such as "
            '"wait_min<=1.5" or "deep_share<=2%". In a shell, put it in quotes.'
        )
    figure, relation, number, percent = match.groups()
    check_figure(figure, known, f"target {text!r}")
    is_share = figure.endswith(SHARE_ENDINGS)
    if percent and not is_share:
        raise InputError(f"target {text!r}: {figure} is not a share, so leave out the %.")
    bound = float(number) / (100 if percent else 1)
    if is_share and not 0 <= bound <= 1:
        raise InputError(
            f"target {text!r}: a share lies between 0 and 1. For 2 in 100, write 0.02 or 2%."
        )
    return Target(figure, relation, bound)
