"""What `capacity` found."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from scenarios.wording import counted
from sim.studies.capacity.designs import PRICE_KEYS, Design
from sim.studies.capacity.limits import Headroom
from sim.studies.capacity.owner import OwnerAccount, owner_account, owner_sentence
from sim.studies.evidence import wording
from sim.studies.evidence.intervals import Estimate, flatten
from sim.studies.evidence.results import Result, frame, with_result_help
from sim.studies.evidence.targets import Target, Verdict, advice, tightest
from sim.studies.evidence.verdicts import Judgement

if TYPE_CHECKING:
    import pandas as pd

_BOTTLENECKS = {
    "lanes": "Lanes are the bottleneck",
    "packs": "Packs are the bottleneck",
    "chargers": "Chargers are the bottleneck",
    "plugs": "Plugs are the bottleneck",
    "site_kw": "The site's power limit is the bottleneck",
    "closures": "Outages and opening hours are the bottleneck",
}


@with_result_help
@dataclass(frozen=True, eq=False, repr=False)
class Capacity(Result):
    """What `capacity` found.

    With several stations, a design is built at each, and its figures are the worst station's.

    Attributes:
        sized_stations: The ids of the stations, or fast chargers, that were sized.
        best: The cheapest design that meets every target, or `None`. It has `lanes`, `packs` and
            `chargers`, or a fast charger's `plugs`, and `site_kw` if that was sized.
        nearest: `best`, or else the design that misses the targets least.
        bottleneck: What holds `nearest` back: `"lanes"`, `"packs"`, `"chargers"`, `"plugs"`,
            `"site_kw"` or `"closures"`; `None` if nothing does.
        headroom: The further `customers_per_hour` that `best` can take; `None` without a `best`.
        tailored: Each station's own design, by id, where those cost less than `best` at all.
        {result}
    """

    _trials: Mapping[Design, Judgement]  # cheapest first
    _targets: Sequence[Target]
    _searched: str  # the ranges, in words
    sized_stations: tuple[str, ...]
    best: Design | None
    nearest: Design
    bottleneck: str | None
    headroom: Headroom | None
    tailored: Mapping[str, Design]

    @property
    def ok(self) -> bool:
        return super().ok and self.best is not None

    @cached_property
    def designs(self) -> "pd.DataFrame":
        """A row for each design tried, cheapest first."""
        rows = [
            {**self._facts(design), "best": design == self.best, **flatten(self._figures(design))}
            for design in self._trials
        ]
        return frame(rows, [])

    @cached_property
    def curve(self) -> "pd.DataFrame":
        """Cost against waiting: the designs with a shorter wait than every cheaper one."""
        steady = self.designs[~self.designs["endless_queue"]].dropna(subset="wait_min")
        shortest_before = steady["wait_min"].cummin().shift(fill_value=math.inf)
        return steady[steady["wait_min"] < shortest_before].reset_index(drop=True)

    @cached_property
    def stations(self) -> "pd.DataFrame":
        """Each sized station's figures under `nearest`, and its own design if it has one."""
        rows = [
            {
                "station": station,
                **{f"tailored_{name}": count for name, count in self._own(station).items()},
                **flatten(self._sample.stations[station]),
            }
            for station in self.sized_stations
        ]
        return frame(rows, ["station"], "station")

    @cached_property
    def owner(self) -> "pd.DataFrame":
        """Each sized site's revenue, costs, profit and break-even swaps a day, under `nearest`."""
        rows = []
        for station, account in self._accounts.items():
            row = account._asdict()
            profit = flatten({"profit_per_day": row.pop("profit_per_day")})
            rows.append({"station": station, **row, **profit})
        return frame(rows, ["station"], "station")

    @cached_property
    def _accounts(self) -> dict[str, OwnerAccount]:
        return {site: owner_account(self._sample, site) for site in self.sized_stations}

    def tables(self) -> "dict[str, pd.DataFrame]":
        return {name: getattr(self, name) for name in ("designs", "curve", "stations", "owner")}

    def _own(self, station: str) -> dict[str, int]:
        return self.tailored[station]._asdict() if self.tailored else {}

    def _cost(self, design: Design) -> float:
        return design.cost(self.scenario.settings.equipment) * len(self.sized_stations)

    def _facts(self, design: Design) -> dict[str, Any]:
        trial = self._trials[design]
        return {
            **design._asdict(),
            "equipment_cost_per_day": self._cost(design),
            "meets": trial.meets,
            "undecided": trial.verdict == Verdict.UNDECIDED,
            "endless_queue": any(failure.kind == "station" for failure in trial.failures),
            "reps": trial.sample.reps,
        }

    def _figures(self, design: Design) -> dict[str, Estimate]:
        trial = self._trials[design]
        own = [trial.sample.stations[station] for station in self.sized_stations]
        worst = {
            name: max(
                (figures[name] for figures in own),
                key=lambda estimate: -math.inf if math.isnan(estimate.mean) else estimate.mean,
            )
            for name in own[0]
        }
        return worst | {check.target.figure: check.estimate for check in tightest(trial.checks)}

    def _content(self) -> dict[str, Any]:
        entries = {design: self._facts(design) | self._figures(design) for design in self._trials}
        return {
            "targets": list(map(str, self._targets)),
            "designs": list(entries.values()),
            "best": self.best and entries[self.best],
            "nearest": entries[self.nearest],
            "stations": {at: self._sample.stations[at] for at in self.sized_stations},
            "owner": {site: account._asdict() for site, account in self._accounts.items()},
            "equipment": self.nearest._fields,
            "searched": self._searched,
            "failures": [failure.text for failure in self._trials[self.nearest].failures],
            "bottleneck": self.bottleneck,
            "headroom": self.headroom and self.headroom._asdict(),
            "tailored": {station: self._own(station) for station in self.tailored},
        }

    @property
    def answer(self) -> str:
        return self._paragraph(
            self._choice_sentence() if self.best else self._miss_sentence(),
            self._outage_sentence(),
            self._data_sentence(),
            self._limit_sentence(),
            self._doubt_sentence(),
            self._tailored_sentence(),
            self._owner_sentence(),
        )

    def _money(self, amount: float) -> str:
        return f"{amount:,.2f} {self.scenario.settings.currency} a day"

    def _goals(self) -> str:
        return wording.listing(list(map(str, self._targets)))

    def _evidence(self) -> str:
        several = len(self.sized_stations) > 1
        checks = tightest(self._trials[self.nearest].checks)
        return wording.listing([check.describe(several) for check in checks])

    def _choice_sentence(self) -> str:
        sites, prices = self.sized_stations, self.scenario.settings.equipment
        noun = "fast charger" if "plugs" in self.nearest._fields else "station"
        where = f"Each of {len(sites)} {noun}s" if sites[1:] else f"{noun.capitalize()} {sites[0]}"
        keys = {PRICE_KEYS[key] for key in self.nearest._fields if getattr(prices, PRICE_KEYS[key])}
        is_kw_free = "site_kw" in self.nearest._fields and not prices.grid_kw_day
        return (
            f"{where} needs {self.best}, for {self._money(self._cost(self.nearest))}"
            f"{' in all' if sites[1:] else ''}"
            f"{'' if keys <= prices.model_fields_set else ' at illustrative prices'}"
            f"{', with no price on a kW (equipment.grid_kw_day)' if is_kw_free else ''}. "
            f"Of {self._searched}, that is the cheapest design shown to meet "
            f"{self._goals()}: {self._evidence()}."
        )

    def _miss_sentence(self) -> str:
        failures = [failure.text for failure in self._trials[self.nearest].failures]
        return (
            f"No design meets {self._goals()}, of {self._searched}. The nearest has {self.nearest}"
            + (f", but {wording.listing(failures)}." if failures else f": {self._evidence()}.")
        )

    def _outage_sentence(self) -> str:
        return " ".join(
            f"The run expects only {effect.events}, so outages were tried on purpose, and count at "
            "their long-run rate."
            for effect in self._sample.effects
            if effect.is_left_out
        )

    def _data_sentence(self) -> str:
        tables = self.scenario.tables
        is_logged = any(site in tables.arrivals for site in self.sized_stations)
        if not (self.best and (is_logged or tables.dated_orders)):
            return ""
        data = "logged arrivals" if is_logged else "dated orders"
        return (
            f"That was tested on {counted(self.days, 'day')} of {data}; busier ones may need more."
        )

    def _owner_sentence(self) -> str:
        noun = "charges" if "plugs" in self.nearest._fields else "swaps"
        return owner_sentence(self._accounts, self.scenario.settings.currency, noun) * bool(
            self.best
        )

    def _limit_sentence(self) -> str:
        limit = _BOTTLENECKS.get(self.bottleneck or "")
        if self.headroom is None:
            if self.bottleneck == "site_kw" and "site_kw" not in self.nearest._fields:
                return f"{limit}: site_kw auto sizes it."
            return f"{limit}." if limit else ""
        extra, share, limit_found = self.headroom
        room = (
            f"can take {'about' if limit_found else 'at least'} {round(extra, 2):g} more customers "
            f"an hour{f' ({wording.percent(share)} more traffic)' if share > 0 else ''}"
            if extra
            else "was not shown to have room for more traffic"
        )
        return f"{limit}, and the design {room}." if limit else f"The design {room}."

    def _doubt_sentence(self) -> str:
        if self.best is None:
            trial = self._trials[self.nearest]
            return "" if trial.failures else advice(trial.checks)
        for design, trial in self._trials.items():
            if design == self.best:
                break
            if trial.is_promising:
                return f"More replications or days may show that {design} would do."
        return ""

    def _tailored_sentence(self) -> str:
        prices = self.scenario.settings.equipment
        cost = sum(design.cost(prices) for design in self.tailored.values())
        return f"Sizing each site apart cuts the cost to {self._money(cost)}." * bool(cost)
