"""The risks of each leg that was driven."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from sim.studies.evidence.routes import tallied_shares
from sim.studies.evidence.sample import Sample
from sim.world.run.outcome import StopTally

LEG_RISKS = ("deep", "stranded", "late")


def leg_rows(sample: Sample) -> list[dict[str, Any]]:
    """By route, the plan's legs in driving order and then those of diversions."""
    tallies: dict[tuple[int, int, str, str, int], list[StopTally]] = defaultdict(list)
    for replication in sample.replications:
        for tally in replication.stops:
            if tally.visits:
                tallies[tally.leg].append(tally)
    routes = sample.job.plan.routes if sample.job.plan else ()
    planned = {(n, *leg) for n, route in enumerate(routes, 1) for leg in pairwise(route.stops)}
    rows = [
        _row(own, (route, origin, site) in planned, sample.exact)
        for (route, _, origin, site, _), own in tallies.items()
    ]
    return sorted(rows, key=lambda row: (row["route"], not row["planned"]))


def _row(tallies: Sequence[StopTally], is_planned: bool, exact: bool) -> dict[str, Any]:
    leg, visits = tallies[0], [tally.visits for tally in tallies]
    return {
        "route": leg.route,
        "from": leg.origin,
        "to": leg.site,
        "trip": leg.trip,
        "planned": is_planned,
        "visits": sum(visits),
        "mean_soc": float(np.average([tally.mean_soc for tally in tallies], weights=visits)),
        "lowest_soc": min(tally.lowest_soc for tally in tallies),
        **tallied_shares(tallies, visits, LEG_RISKS, exact),
    }


def weakest_first(rows: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """By counts, so that a diversion made once does not outrank a leg that is driven daily."""

    def risk(leg: dict[str, Any]) -> tuple[float, ...]:
        deep, stranded, late = (leg[f"{name}_share"].mean * leg["visits"] for name in LEG_RISKS)
        return round(stranded), round(deep + late), -leg["lowest_soc"]

    return sorted(rows, key=risk, reverse=True)
