"""What counts as failing. Every study draws its conclusion from here.

Failing is cheap: a stranded truck drives fewer km, and a customer who leaves does not wait. So a
run passes only if it meets its targets and none of these holds:

- a route strands, or misses deliveries, on half its days or more;
- a route fails nearly every day in a way that a target bounds, and the fleet's mean hides it;
- a station or a depot lives on its stock, so that the figures cannot last;
- it strands, misses deliveries or loses customers clearly more than the run that it stands in for.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from scenarios.scenario import Scenario
from sim.studies.evidence import wording
from sim.studies.evidence.intervals import Estimate, at_least, count_interval, is_clear
from sim.studies.evidence.routes import route_days, route_risks
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.station_balance import overload, running_down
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
_FLEET_LOSSES = ("stranded_share", "unserved_share")
LOSSES = (*_FLEET_LOSSES, "lost_share")
# All that can go wrong for the fleet.
MISHAPS = (*_FLEET_LOSSES, "deep_share", "late_share", "overtime_share")
FAILING_ROUTE_SHARE = 0.5
LOSS_LIMIT = Target("lost_share", "<=", 0.05)
TOLERATED_RISE = 0.02  # under stress, of the fleet's shares
_ROUTE_RISES = {"stranded_share": 0.05}  # and of the share of one route's days
_ROUTE_RISE = 0.25  # a day counts if one of its many deliveries goes wrong
_CERTAIN_SHARE = 0.9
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
    where: str  # as `wording.at` gives it

    def __str__(self) -> str:
        return wording.change(self.figure, self.difference, where=self.where)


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

    @property
    def missed(self) -> list[str]:
        """The figures that fail outright or on average, as against by their intervals alone."""
        checked = (check.target.figure for check in self.checks if not check.holds_on_average)
        return list(dict.fromkeys([*checked, *(failure.figure for failure in self.failures)]))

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
    if sized is None:
        failures += _hidden_routes(sample, targets, failures)
    if reference is not None:
        failures += [
            Failure("rise", rise.figure, rise.station, f"it changes {rise}")
            for rise in rises(sample, reference, _unbounded_losses(targets))
        ]
    return Judgement(sample, check_targets(sample, targets, sized), failures)


def judge_stressed(sample: Sample, calm: Sample, targets: Sequence[Target]) -> Judgement:
    """Judge a plan under stress, where `calm` met the same luck without it.

    With no targets, no mishap may grow by more than a little, in the fleet or on one route. With
    targets that still holds for the losses that they do not bound.
    """
    judgement, differences = judge(sample, targets), sample.differences(calm)
    watched = [
        Target(name, "<=", TOLERATED_RISE)
        for name in (_unbounded_losses(targets) if targets else MISHAPS)
        if not math.isnan(calm.metrics[name].mean)
    ]
    exact = sample.exact and calm.exact
    checks = []
    for target in watched:
        rise = differences[target.figure]
        if not exact:  # a stress that changed nothing in a few days may still do so in many
            trials = sum(each.trials[target.figure] for each in sample.figures())
            rise = at_least(rise, 0.0, count_interval(0.0, max(trials, 1)).high)
        checks.append(Check(target, None, rise, target.verdict(rise, exact)))
    routes = _worsened_routes(sample, calm, [target.figure for target in watched])
    failures = dict.fromkeys([*judgement.failures, *routes])
    return Judgement(sample, [*judgement.checks, *checks], list(failures))


def outright_failures(sample: Sample, stations: Collection[str] | None = None) -> list[Failure]:
    """What is wrong with a run on its own. By default the stations are those that it is about."""
    if stations is None:
        stations = fleet_stations(sample) if sample.job.plan else sample.stations
    routes = _failing_routes(sample, _FLEET_LOSSES, FAILING_ROUTE_SHARE)
    return [*routes, *_draining_sites(sample, stations)]


def common_mishaps(sample: Sample, apart_from: Collection[str] = ()) -> list[str]:
    """A clause for each mishap that is too common to pass over in a recommendation."""
    return [
        f"{wording.percent(share)} of {wording.SHARES[name]}"
        for name in MISHAPS
        if name not in apart_from and (share := sample.metrics[name].mean) > TOLERATED_RISE
    ]


def troubled_routes(sample: Sample) -> list[Failure]:
    """Routes with any mishap on half their days or more, the gravest first."""
    routes = _failing_routes(sample, MISHAPS, FAILING_ROUTE_SHARE)
    return sorted(routes, key=lambda each: MISHAPS.index(each.figure))


def _unbounded_losses(targets: Sequence[Target]) -> list[str]:
    bounded = {target.figure for target in targets if target.is_ceiling}
    return [name for name in _FLEET_LOSSES if name not in bounded]


def _failing_routes(sample: Sample, figures: Sequence[str], least: float) -> Iterator[Failure]:
    for route, risks in route_risks(sample).items():
        if figure := next((name for name in figures if risks[name].mean >= least), None):
            yield _route_failure(route, figure, risks[figure].mean)


def _hidden_routes(
    sample: Sample, targets: Sequence[Target], known: Sequence[Failure]
) -> list[Failure]:
    figures = [
        target.figure
        for target in targets
        if target.figure in MISHAPS
        and target.is_ceiling
        and target.bound < FAILING_ROUTE_SHARE
        and target.holds(sample.metrics[target.figure].mean)
    ]
    return [each for each in _failing_routes(sample, figures, _CERTAIN_SHARE) if each not in known]


def _worsened_routes(sample: Sample, calm: Sample, figures: Sequence[str]) -> Iterator[Failure]:
    before, days = route_risks(calm), route_days(sample)
    for route, risks in route_risks(sample).items():
        for figure in figures:
            share, usual = risks[figure].mean, before.get(route, risks)[figure].mean
            limit = usual + _ROUTE_RISES.get(figure, _ROUTE_RISE)
            if share > limit and (sample.exact or count_interval(share, days[route]).low > limit):
                yield _route_failure(route, figure, share)
                break


def _route_failure(route: int, figure: str, share: float) -> Failure:
    return Failure("route", figure, str(route), wording.route_failure(route, figure, share))


def _draining_sites(sample: Sample, stations: Collection[str]) -> Iterator[Failure]:
    falling = running_down(sample)
    for station in stations:
        if found := overload(sample, station):
            yield Failure("station", found.limit, station, str(found))
        elif station in falling:
            yield Failure("station", "stock", station, falling[station])
    for depot in sample.replications[0].depots:
        if depot in falling:
            yield Failure("depot", "stock", depot, falling[depot])


def rises(sample: Sample, other: Sample, figures: Sequence[str] = LOSSES) -> list[Rise]:
    """Those of `figures` that are clearly higher than in `other`, which met the same luck."""
    places = [None, *(station for station in sample.stations if station in other.stations)]
    found = []
    for place in places if "lost_share" in figures else [None]:
        differences = sample.differences(other, place)
        least = _CROWDING_OUT if place is not None and sample.job.plan else 0
        found += [
            Rise(name, place, differences[name], wording.at(sample.job.scenario, place))
            for name in figures
            if name in differences
            and differences[name].mean > least
            and is_clear(differences[name], sample.exact and other.exact)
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
    traffic, log = scenario.refill_site(station).traffic, scenario.tables.arrivals.get(station)
    if log is not None:
        return traffic.patience_min is not None or bool((log.patience_min >= 0).any())
    return traffic.patience_min is not None and traffic.arrivals_per_hour * traffic.scale > 0
