"""What counts as failing. Every study draws its conclusion from here.

Failing is cheap: a stranded truck drives fewer km, and a customer who leaves does not wait. So a
run passes only if it meets its targets and none of these holds:

- a route strands, or misses deliveries, on half its days or more;
- a station or a depot lives on its stock, so that the figures cannot last;
- it strands, misses deliveries or loses customers clearly more than the run that it stands in for.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from scenarios.scenario import Scenario
from sim.studies.evidence import wording
from sim.studies.evidence.intervals import Estimate, is_clear, paired_differences
from sim.studies.evidence.routes import route_risks
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.targets import (
    Check,
    Target,
    Verdict,
    check_targets,
    fleet_stations,
    is_promising,
    overall,
)

# The shares that make other figures look better, the gravest first.
LOSSES = ("stranded_share", "unserved_share", "lost_share")
# All that can go wrong for the fleet.
MISHAPS = ("stranded_share", "unserved_share", "deep_share", "late_share", "overtime_share")
FAILING_ROUTE_SHARE = 0.5
LOSS_LIMIT = Target("lost_share", "<=", 0.05)
_CROWDING_OUT = 0.01  # a fleet's own swaps always cost a station a few other customers


class Failure(NamedTuple):
    """A reason why a run cannot pass, whatever its targets say."""

    kind: Literal["route", "station", "depot", "rise"]
    figure: str  # the share that shows it, or the limit that a station or a depot runs into
    place: str | None  # the route's number or the site's id; `None` for the whole fleet
    text: str  # a clause, such as "route 3 strands on every day"


class Rise(NamedTuple):
    """A share of failures that is clearly higher in one run than in another."""

    figure: str
    station: str | None
    difference: Estimate

    def __str__(self) -> str:
        return wording.change(self.figure, self.difference, station=self.station)


@dataclass(frozen=True, eq=False)
class Judgement:
    """A run, held against its targets and against all that counts as failing."""

    sample: Sample
    checks: Sequence[Check]
    failures: Sequence[Failure]

    @property
    def verdict(self) -> Verdict:
        return Verdict.FAILS if self.failures else overall(self.checks)

    @property
    def meets(self) -> bool:
        return self.verdict == Verdict.MEETS

    @property
    def is_promising(self) -> bool:
        """Whether only the width of an interval keeps it from passing."""
        return not self.failures and is_promising(self.checks)

    def at(self, station: str) -> "Judgement":
        """As far as it concerns one station."""
        others = self.sample.stations.keys() - {station}
        return Judgement(
            self.sample,
            [check for check in self.checks if check.station not in others],
            [each for each in self.failures if each.kind == "route" or each.place not in others],
        )


def judge(
    sample: Sample,
    targets: Sequence[Target],
    sized: Collection[str] | None = None,
    reference: Sample | None = None,
) -> Judgement:
    """Judge a plan, or with `sized` the equipment of those stations.

    `reference` is the run that this one stands in for, on the same seed: the plan before it was
    changed, or the stations without limits. Where a target bounds a share, that bound holds in
    place of the reference.
    """
    failures = outright_failures(sample, sized)
    if sized is not None:  # a station is not to blame for full trucks, or for a weak depot
        failures = [f for f in failures if f.kind == "station" or f.figure == "stranded_share"]
    if reference is not None:
        bounded = {target.figure for target in targets if target.is_ceiling}
        figures = [name for name in ("stranded_share", "unserved_share") if name not in bounded]
        failures += [
            Failure("rise", rise.figure, rise.station, f"it changes {rise}")
            for rise in rises(sample, reference, figures)
        ]
    return Judgement(sample, check_targets(sample, targets, sized), failures)


def outright_failures(sample: Sample, stations: Collection[str] | None = None) -> list[Failure]:
    """What is wrong with a run on its own. By default the stations are those that it is about."""
    if stations is None:
        stations = fleet_stations(sample) if sample.job.plan else sample.stations
    return [*_failing_routes(sample)]


def _failing_routes(sample: Sample) -> Iterable[Failure]:
    for route, risks in route_risks(sample).items():
        for figure in ("stranded_share", "unserved_share"):
            if figure in risks and risks[figure].mean >= FAILING_ROUTE_SHARE:
                text = wording.route_failure(route, figure, risks[figure].mean)
                yield Failure("route", figure, str(route), text)
                break


def rises(sample: Sample, other: Sample, figures: Sequence[str] = LOSSES) -> list[Rise]:
    """Those of `figures` that are clearly higher than in `other`, which met the same luck."""
    exact, reps = sample.exact and other.exact, min(sample.reps, other.reps)
    places = [None, *(station for station in sample.stations if station in other.stations)]
    found = []
    for place in places if "lost_share" in figures else [None]:
        own, others = (each.figures(place)[:reps] for each in (sample, other))
        differences = paired_differences(own, others, exact)
        least = _CROWDING_OUT if place is not None and sample.job.plan else 0
        found += [
            Rise(name, place, differences[name])
            for name in figures
            if name in differences
            and differences[name].mean > least
            and is_clear(differences[name], exact)
        ]
    return found


def with_loss_limit(
    targets: Sequence[Target], scenario: Scenario, stations: Iterable[str]
) -> tuple[Target, ...]:
    """Default `targets`, with a limit on lost customers if any may leave one of `stations`."""
    is_bounded = any(target.figure == LOSS_LIMIT.figure for target in targets)
    if is_bounded or not any(may_leave(scenario, station) for station in stations):
        return tuple(targets)
    return (*targets, LOSS_LIMIT)


def may_leave(scenario: Scenario, station: str) -> bool:
    """Whether a station's other customers give up after some time."""
    traffic, log = scenario.station(station).traffic, scenario.tables.arrivals.get(station)
    if log is not None:
        return traffic.patience_min is not None or bool((log.patience_min >= 0).any())
    return traffic.patience_min is not None and traffic.arrivals_per_hour * traffic.scale > 0
