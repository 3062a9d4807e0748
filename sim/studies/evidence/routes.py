"""Each route's own risks, which a fleet's mean would hide."""

from collections import defaultdict
from collections.abc import Sequence

from sim.studies.evidence.intervals import Estimate, share_interval
from sim.studies.evidence.sample import Sample
from sim.world.run.outcome import RouteTally

ROUTE_RISKS = ("deep", "stranded", "late", "overtime", "unserved")


def route_risks(sample: Sample) -> dict[int, dict[str, Estimate]]:
    """For each route, the share of its days on which each thing goes wrong."""
    return {
        route: tallied_shares(own, [tally.days for tally in own], ROUTE_RISKS, sample.exact)
        for route, own in _tallies(sample).items()
    }


def route_days(sample: Sample) -> dict[int, int]:
    """The days on which each route was due out, in all replications."""
    return {route: sum(tally.days for tally in own) for route, own in _tallies(sample).items()}


def _tallies(sample: Sample) -> dict[int, list[RouteTally]]:
    tallies = defaultdict(list)
    for replication in sample.replications:
        for tally in replication.routes:
            tallies[tally.route].append(tally)
    return dict(sorted(tallies.items()))


def tallied_shares(
    tallies: Sequence[object], trials: Sequence[int], risks: Sequence[str], exact: bool
) -> dict[str, Estimate]:
    """`RISK_share` for each risk, from a tally and its number of trials for each replication."""
    counted = [(tally, count) for tally, count in zip(tallies, trials, strict=True) if count]
    return {
        f"{risk}_share": share_interval(
            [getattr(tally, risk) / count for tally, count in counted], sum(trials), exact
        )
        for risk in risks
    }
