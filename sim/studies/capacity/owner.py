"""A station or a fast charger as its owner sees it."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from scenarios.settings.stations import StationSettings
from sim.studies.capacity.designs import Design
from sim.studies.evidence import wording
from sim.studies.evidence.intervals import Estimate, mean_interval
from sim.studies.evidence.sample import Sample


class OwnerAccount(NamedTuple):
    """A mean day, in the scenario's currency. At a fast charger, a charge counts as a swap."""

    swaps_per_day: float
    revenue_per_day: float
    electricity_cost_per_day: float
    wear_cost_per_day: float
    equipment_cost_per_day: float  # with the grid connection and `site_cost_day`
    profit_per_day: Estimate
    break_even_swaps_per_day: float  # at the run's mean margin; NaN if a swap earns nothing


def owner_account(sample: Sample, site: str) -> OwnerAccount:
    """Equipment that the scenario leaves unlimited is priced by the most that was in use."""
    scenario = sample.job.scenario
    names = ("revenue_per_day", "electricity_cost_per_day", "wear_cost_per_day")
    swaps, revenue, electricity, wear = (
        sample.stations[site][name].mean for name in ("swaps_per_day", *names)
    )
    fixed = _owned(sample, site).cost(scenario.settings.equipment)
    fixed += scenario.refill_site(site).site_cost_day or 0.0
    margin = revenue - electricity - wear
    by_run = ([each.values[name] for name in names] for each in sample.figures(site))
    spread = mean_interval((sold - paid - worn for sold, paid, worn in by_run), sample.exact)
    profit = Estimate(*(end - spread.mean + margin - fixed for end in spread))
    break_even = fixed * swaps / margin if margin > 0 else math.nan
    return OwnerAccount(swaps, revenue, electricity, wear, fixed, profit, break_even)


def _owned(sample: Sample, site: str) -> Design:
    own, runs = sample.job.scenario.refill_site(site), sample.figures(site)
    lanes, packs = (max(run.notes[name] for run in runs) for name in ("most_lanes", "most_packs"))
    site_kw = own.site_kw or max(run.values["peak_kw"] for run in runs)
    if not isinstance(own, StationSettings):
        return Design(plugs=own.plugs or lanes, site_kw=site_kw)
    packs = own.packs or packs
    return Design(
        lanes=own.lanes or lanes, packs=packs, chargers=own.chargers or packs, site_kw=site_kw
    )


def owner_sentence(accounts: Mapping[str, OwnerAccount], currency: str, noun: str = "swaps") -> str:
    """What the sites earn together, and the traffic at which they would cover their costs."""
    profit = sum(account.profit_per_day.mean for account in accounts.values())
    fixed = sum(account.equipment_cost_per_day for account in accounts.values())
    swaps = sum(account.swaps_per_day for account in accounts.values())
    result = (
        f"After electricity, wear and equipment, the owner {'loses' if profit < 0 else 'keeps'} "
        f"about {abs(profit):,.0f} {currency} a day on {round(swaps, 1):,g} {noun}"
    )
    if len(accounts) > 1:
        result += f" at {wording.listing(list(accounts))} together"
    if profit + fixed <= 0:
        return f"{result}, and more would not pay at these prices."
    return f"{result}, and breaks even at {round(fixed * swaps / (profit + fixed), 1):,g}."
