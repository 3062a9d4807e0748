"""What `locate` found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from scenarios.scenario import Scenario
from scenarios.wording import capitalised, counted
from sim.studies.capacity.designs import Design
from sim.studies.capacity.owner import OwnerAccount, owner_account, owner_sentence
from sim.studies.evidence import wording
from sim.studies.evidence.intervals import flatten
from sim.studies.evidence.results import Result, figure_frame, frame, with_result_help
from sim.studies.evidence.targets import Target, advice, tightest
from sim.studies.evidence.verdicts import Judgement
from sim.studies.locate.choices import Choice
from sim.studies.locate.search import SiteSearch
from sim.studies.simulate.sentences import site_noun

if TYPE_CHECKING:
    import pandas as pd


@with_result_help
@dataclass(frozen=True, eq=False, repr=False)
class Location(Result):
    """What `locate` found. Its `scenario` has only the sites that exist or are to be built.

    Attributes:
        open: The ids of the candidates to build.
        total_per_day: The plan and the sites on a working day, in the scenario's currency; with
            dated orders, the mean over the sampled days.
        curve: A row for each number of sites that serves as many stores, with the best such set.
            It starts at 1, unless building nothing is best.
        candidates: A row for each candidate, with its cost and whether it is built.
        designs: With targets, the equipment of each new site that anyone comes to, by id.
        owner: Each new site's revenue, costs, profit and break-even swaps a day.
        metrics: The fleet's figures in the simulation, with 95% intervals.
        {result}
    """

    _all_sites: Scenario
    _search: SiteSearch
    _targets: Sequence[Target]
    _judgement: Judgement
    designs: Mapping[str, Design]

    @property
    def open(self) -> tuple[str, ...]:
        return self._ids(self._search.best)

    @property
    def total_per_day(self) -> float:
        return self._search.best.total

    @property
    def ok(self) -> bool:
        meets = self._judgement.meets or not self._targets
        return super().ok and not self._search.best.unserved and meets

    @cached_property
    def curve(self) -> "pd.DataFrame":
        rows = [self._point(each) | {"open": " ".join(self._ids(each))} for each in self._serving]
        return frame(rows, [])

    @cached_property
    def candidates(self) -> "pd.DataFrame":
        return frame(self._candidates(), ["site"], "site")

    @cached_property
    def owner(self) -> "pd.DataFrame":
        rows = []
        for site, account in self._accounts.items():
            row = account._asdict()
            profit = flatten({"profit_per_day": row.pop("profit_per_day")})
            rows.append({"station": site, **row, **profit})
        return frame(rows, ["station"], "station")

    @cached_property
    def metrics(self) -> "pd.DataFrame":
        return figure_frame(self._sample.metrics)

    def tables(self) -> "dict[str, pd.DataFrame]":
        """The small tables.

        Returns:
            `curve`, `candidates`, `owner` and `metrics`, by name.
        """
        return {name: getattr(self, name) for name in ("curve", "candidates", "owner", "metrics")}

    def _ids(self, choice: Choice) -> tuple[str, ...]:
        return tuple(self._all_sites.sites.ids[site] for site in sorted(choice.built))

    @property
    def _serving(self) -> list[Choice]:
        """A set that leaves more stores out is cheaper by failing, so it is not on the curve."""
        best = self._search.best
        return [
            each
            for each in self._search.points
            if each.unserved <= best.unserved and (each.built or not best.built)
        ]

    @cached_property
    def _accounts(self) -> dict[str, OwnerAccount]:
        return {site: owner_account(self._sample, site) for site in self.open}

    @property
    def _equipment_cost(self) -> float:
        return sum(own.cost(self.scenario.settings.equipment) for own in self.designs.values())

    def _point(self, choice: Choice) -> dict[str, Any]:
        return {
            "stations": len(choice.built),
            "open": self._ids(choice),
            "total_per_day": round(choice.total, 2),
            "plan_per_day": round(choice.plan_cost, 2),
            "sites_per_day": round(choice.site_cost, 2),
            "vehicles": max(plan.vehicles for plan in choice.plans),
            "unused": len(choice.built - choice.used),
        }

    def _candidates(self) -> list[dict[str, Any]]:
        sites = self._all_sites.sites
        return [
            {
                "site": sites.ids[site],
                "kind": sites.kinds[site],
                "name": sites.names[site],
                "lat": sites.lat[site],
                "lon": sites.lon[site],
                "site_cost_day": cost,
                "built": site in self._search.best.built,
            }
            for site, cost in self._search.costs.items()
        ]

    def _content(self) -> dict[str, Any]:
        search, best = self._search, self._point(self._search.best)
        prices, nothing = self.scenario.settings.equipment, search.points[0]
        is_option = not nothing.built and nothing.unserved <= search.best.unserved
        return {
            **{
                key: best[key] for key in ("open", "total_per_day", "plan_per_day", "sites_per_day")
            },
            "plan": self.plan and self.plan.to_dict(),
            "curve": list(map(self._point, self._serving)),
            "none_built": self._point(nothing) if is_option and search.best.built else None,
            "too_few": [
                {"stations": len(each.built), "open": self._ids(each), "unserved": each.unserved}
                for each in search.points
                if each.unserved > search.best.unserved
            ],
            "every_set": search.is_complete,
            "proven": search.is_complete and search.is_exact,
            "sets_tried": search.sets_tried,
            "sampled_days": [
                {
                    "date": day.date,
                    "weight": day.weight,
                    "plan_per_day": round(plan.cost.total, 2),
                    "unserved": list(plan.unserved),
                }
                for day, plan in zip(search.days.sampled, search.best.plans, strict=True)
            ],
            "candidates": self._candidates(),
            "targets": list(map(str, self._targets)),
            "meets": self._judgement.meets if self._targets else None,
            "designs": {
                site: own._asdict() | {"equipment_cost_per_day": own.cost(prices)}
                for site, own in self.designs.items()
            },
            "equipment_cost_per_day": self._equipment_cost if self._targets else None,
            "owner": {site: account._asdict() for site, account in self._accounts.items()},
            "metrics": self._sample.metrics,
            "stations": self._sample.stations,
        }

    @property
    def answer(self) -> str:
        sentences = [
            self._choice_sentence(),
            self._left_out_sentence(),
            self._first_day_sentence(),
            self._neighbours_sentence(),
            self._standing_sentence(),
            self._days_sentence(),
            self._world_sentence(),
            self._owner_sentence(),
            *self._caveats([self._sample]),
        ]
        return " ".join(filter(None, sentences))

    def _money(self, amount: float) -> str:
        return f"{amount:,.2f} {self.scenario.settings.currency}"

    def _choice_sentence(self) -> str:
        best, count = self._search.best, len(self._search.costs)
        if not self.open:
            return (
                f"Build none of the {counted(count, 'candidate')}: the plan costs "
                f"{self._money(best.total)} a working day without them."
            )
        noun = site_noun(self.scenario, self.open) + "s" * (len(self.open) > 1)
        named = wording.listing(self.open, most=12)
        return (
            f"Build {noun} {named}, of {counted(count, 'candidate')}: "
            f"plan and sites cost {self._money(best.total)} a working day, of which the sites take "
            f"{best.site_cost:,.2f}."
        )

    @property
    def _left_out(self) -> list[str]:
        """The stores that go unserved on some sampled day."""
        plans = self._search.best.plans
        return list(dict.fromkeys(store for plan in plans for store in plan.unserved))

    def _left_out_sentence(self) -> str:
        search, left = self._search, self._left_out
        if not left:
            return ""
        when = " on some days" if len(search.days.sampled) > 1 else ""
        more = "The plan with every candidate serves no more."
        if search.everything.unserved < search.best.unserved:
            more = f"More than the limit of {counted(search.most_built, 'site')} would serve more."
        stores = counted(len(left), "store")
        return f"That leaves out {stores}{when}: {wording.listing(left)}. {more}"

    def _first_day_sentence(self) -> str:
        """Where that day was not sampled, nothing is known of what other sites would do on it."""
        unserved = self.plan.unserved if self.plan else ()
        if not (left := [store for store in unserved if store not in self._left_out]):
            return ""
        return (
            f"On the first day, which was not sampled, the plan leaves out "
            f"{counted(len(left), 'store')}: {wording.listing(left)}. Other sites may serve more."
        )

    def _neighbours_sentence(self) -> str:
        best = self._search.best
        by_count = {len(each.built): each for each in self._search.points}
        clauses = []
        for word, step in (("fewer", -1), ("more", 1)):
            if other := by_count.get(len(best.built) + step):
                result = f"costs {other.total - best.total:,.2f} more"
                if other.unserved > best.unserved:
                    result = "serves fewer stores"
                clauses.append(f"the best with one {word} {result}")
        text = ", and ".join(clauses)
        return text and f"{capitalised(text)}."

    def _standing_sentence(self) -> str:
        if self._search.is_complete and self._search.is_exact:
            return "The choice is proven by the exact method."
        if self._search.is_complete:
            return "Every set was planned or ruled out, by plans that are not proven the best."
        return f"It is the best of {counted(self._search.sets_tried, 'set')} planned, not a proof."

    def _days_sentence(self) -> str:
        sampled, count, unseen = self._search.days
        if count == 1:
            return ""
        text = f"Costs are the mean of {len(sampled)} of the {count:,} working days with orders"
        if unseen:
            text += f", on which {wording.listing(unseen)} did not order; sample more days for them"
        return f"{text}."

    def _world_sentence(self) -> str:
        judgement = self._judgement
        failures = [failure.text for failure in judgement.failures]
        if not self._targets:
            return f"But in the simulation, {wording.listing(failures)}." if failures else ""
        goals = wording.listing(list(map(str, self._targets)))
        evidence = wording.listing(
            [c.describe(True) for c in tightest(judgement.checks)] + failures
        )
        sized = "; ".join(f"{site} gets {design}" for site, design in self.designs.items())
        if sized:
            priced = self.scenario.settings.equipment.model_fields_set
            sized = (
                f"Site {sized}. That equipment adds {self._money(self._equipment_cost)} a day"
                f"{'' if priced else ' at illustrative prices'}, which the choice did not weigh. "
            )
        sized = sized or "There is no new site to size. "
        verdict = "meets" if judgement.meets else "is not shown to meet"
        confirmed = f"On a fresh seed the whole {verdict} {goals}: {evidence}."
        return f"{sized}{confirmed} {advice(judgement.checks)}".strip()

    def _owner_sentence(self) -> str:
        if not self.designs:  # until it is sized, a site's equipment has no telling price
            return ""
        calls = {"station": "swaps", "charger": "charges", "site": "calls"}
        noun = calls[site_noun(self.scenario, self.open)]
        return owner_sentence(self._accounts, self.scenario.settings.currency, noun)
