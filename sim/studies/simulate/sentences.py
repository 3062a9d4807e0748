"""A run in words. Each function gives a sentence or two, or none where there is nothing to say."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial

import numpy as np

from scenarios.scenario import Scenario
from scenarios.wording import counted
from sim.studies.evidence import wording
from sim.studies.evidence.intervals import is_clear, mean_interval
from sim.studies.evidence.ownership import TOTAL_COST
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.verdicts import Failure, troubled_routes
from sim.studies.simulate.idle_time import saving_from_trips

_IDLE_SHARE = 0.5


def has_days_off(sample: Sample) -> bool:
    daily, working = (sample.metrics[f"cost_per{kind}_day"].mean for kind in ("", "_working"))
    return not math.isnan(working) and not math.isclose(daily, working)


def site_noun(scenario: Scenario, site_ids: Iterable[str]) -> str:
    return common_kind(scenario.sites.kinds[scenario.sites.index[site]] for site in site_ids)


def common_kind(kinds: Iterable[str]) -> str:
    """`station` or `charger` if all are that, and else `site`."""
    distinct = set(kinds)
    return distinct.pop() if len(distinct) == 1 else "site"


def cost(sample: Sample) -> str:
    metrics, currency = sample.metrics, sample.job.scenario.settings.currency
    bill = wording.amount(metrics["cost_per_day"], f"{currency} a day")
    refills = {"swap": "swaps_per_day", "fast charge": "charges_per_day"}
    counts = {thing: round(metrics[name].mean, 1) for thing, name in refills.items()}
    taken = [f"{count:g} {thing}{'s' * (count != 1)}" for thing, count in counts.items() if count]
    if litres := metrics["fuel_l_per_day"].mean:
        taken.append(f"{litres:,.0f} l of fuel")
    driven = [f"{metrics['km_per_day'].mean:,.0f} km", *(taken or ["0 swaps"])]
    text = f"The fleet costs {bill}, for {wording.listing(driven)} a day."
    if has_days_off(sample):
        working = metrics["cost_per_working_day"].mean
        text += f" That counts days off; a working day costs {working:,.2f}."
    extras = {"ownership": "ownership_cost_per_day", "missed deliveries": "missed_cost_per_day"}
    if added := [called for called, name in extras.items() if metrics[name].mean]:
        total = wording.amount(metrics[TOTAL_COST], "a day")
        text += f" With {wording.listing(added)}, the total is {total}."
    return text


def trucks(spread: Mapping[str, float]) -> str:
    if not spread or spread["median"] == spread["max"]:
        return ""
    return (
        f"Up to {counted(int(spread['max']), 'truck')} are out on a day; {spread['p95']:.0f} are "
        f"enough on 19 days in 20, and {spread['median']:.0f} on half."
    )


def mishaps(sample: Sample) -> str:
    """The fleet's shares, and the routes whose own are far worse."""
    seen = [
        f"{wording.percent(estimate.mean)} of {wording.SHARES[name]}"
        for name, estimate in sample.metrics.items()
        if name in wording.SHARES and estimate.mean > 0
    ]
    if not seen:
        bound = sample.metrics["stranded_share"].high
        chance = f"; the chance is below {wording.percent(bound)} a truck-day" if bound > 0 else ""
        return f"No truck ran deep, stranded or late{chance}."
    routes = [each.text for each in troubled_routes(sample)]
    named = f" {wording.sentence(wording.listing(routes, most=3))}" if routes else ""
    return f"On average {wording.listing(seen)}.{named}"


def not_lasting(failures: Sequence[Failure]) -> str:
    clauses = [each.text for each in failures if each.kind in ("station", "depot")]
    return f"This cannot last: {wording.listing(clauses, most=3, by=';')}." if clauses else ""


def waits(sample: Sample) -> str:
    called = partial(wording.site, sample.job.scenario)
    lost = {
        at: share for at, own in sample.stations.items() if (share := own["lost_share"].mean) > 0
    }
    waits_min = {at: own["wait_min"].mean for at, own in sample.stations.items()}
    served = sorted((at for at in waits_min if waits_min[at] >= 0), key=lambda at: -waits_min[at])
    losing = max(lost, key=lost.__getitem__, default=None)
    leaving = losing and f"{wording.percent(lost[losing])} of {wording.SHARES['lost_share']}"
    if not served or (sample.job.plan and not waits_min[served[0]]):
        return f"At {called(losing)}, {leaving}." if losing else ""
    slowest = served[0]
    wait = wording.amount(sample.stations[slowest]["wait_min"], "min")
    if len(served) == 1:
        text = f"At {called(slowest)} the mean wait is {wait}"
    elif _is_slower(sample, slowest, served[1]):
        text = f"At {called(slowest)}, the slowest, the mean wait is {wait}"
    else:
        least, most = (f"{waits_min[at]:,.2f}" for at in (served[-1], slowest))
        span = most if least == most else f"{least} to {most}"
        noun = site_noun(sample.job.scenario, served)
        text = f"No {noun} is clearly the slowest: the mean wait is {span} min"
        slowest = ""
    if losing is None:
        return f"{text}."
    return f"{text}, and {'' if losing == slowest else f'at {called(losing)} '}{leaving}."


def _is_slower(sample: Sample, station: str, other: str) -> bool:
    own, others = (
        np.array([each.values["wait_min"] for each in sample.figures(at)])
        for at in (station, other)
    )
    return is_clear(mean_interval(own - others, sample.exact), sample.exact)


def idle_time(sample: Sample) -> str:
    """Only of a plan that does all its work and is driven on every working day.

    If its routes do not fit end to end, other routes still may, so nothing is said.
    """
    scenario, plan, use = sample.job.scenario, sample.job.plan, sample.metrics["shift_use"].mean
    is_daily = not (scenario.tables.dated_orders or scenario.settings.policy.replan)
    if not (plan and is_daily and use <= _IDLE_SHARE) or plan.unserved or troubled_routes(sample):
        return ""
    saving = saving_from_trips(scenario, plan)
    if not saving or saving.trucks == plan.vehicles or saving.per_day <= 0:
        return ""
    return (
        f"Trucks stand idle for {wording.percent(1 - use)} of their day: with "
        f"day.trips={saving.trips}, {saving.trucks} might do the work of {plan.vehicles} and save "
        f"about {saving.per_day:,.0f} {scenario.settings.currency} a working day, less any further "
        "swaps."
    )
