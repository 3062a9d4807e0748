"""What `capacity` found."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sim.studies.capacity.designs import Design
from sim.studies.capacity.limits import Headroom
from sim.studies.capacity.search import Trial
from sim.studies.evidence import wording
from sim.studies.evidence.intervals import Estimate, flatten
from sim.studies.evidence.results import Result, frame, with_result_help
from sim.studies.evidence.targets import Target, Verdict, advice, is_promising, tightest

if TYPE_CHECKING:
    import pandas as pd

_BOTTLENECKS = {
    "lanes": "Lanes are the bottleneck",
    "packs": "Packs are the bottleneck",
    "chargers": "Chargers are the bottleneck",
    "site_kw": "The site's power limit is the bottleneck",
    "closures": "Outages and opening hours are the bottleneck",
}


@with_result_help
@dataclass(frozen=True, eq=False, repr=False)
class Capacity(Result):
    """What `capacity` found.

    With several stations, a design is built at each, and its figures are the worst station's.

    Attributes:
        sized_stations: The ids of the stations that were sized.
        best: The cheapest design that meets every target, with `lanes`, `packs` and `chargers`;
            `None` if no design does.
        nearest: `best`, or else the design that misses the targets least.
        bottleneck: What holds `nearest` back: `"lanes"`, `"packs"`, `"chargers"`, `"site_kw"` or
            `"closures"`; `None` if nothing does.
        headroom: The further `customers_per_hour` that `best` can take; `None` without a `best`.
        tailored: Each station's own design, by id, where those cost less than `best` at all.
        {result}
    """

    _trials: Mapping[Design, Trial]  # cheapest first
    _targets: Sequence[Target]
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

    def tables(self) -> "dict[str, pd.DataFrame]":
        return {"designs": self.designs, "curve": self.curve, "stations": self.stations}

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
            "endless_queue": bool(trial.endless),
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
            "bottleneck": self.bottleneck,
            "headroom": self.headroom and self.headroom._asdict(),
            "tailored": {station: self._own(station) for station in self.tailored},
        }

    @property
    def answer(self) -> str:
        sentences = [
            self._choice_sentence() if self.best else self._miss_sentence(),
            self._loss_sentence(),
            self._limit_sentence(),
            self._doubt_sentence(),
            self._tailored_sentence(),
            self._unserved_sentence(),
        ]
        return " ".join(filter(None, sentences))

    def _money(self, amount: float) -> str:
        return f"{amount:,.2f} {self.scenario.settings.currency} a day"

    def _evidence(self) -> str:
        several = len(self.sized_stations) > 1
        checks = tightest(self._trials[self.nearest].checks)
        return wording.listing([check.describe(several) for check in checks])

    def _choice_sentence(self) -> str:
        stations = self.sized_stations
        where = f"Each of {len(stations)} stations" if stations[1:] else f"Station {stations[0]}"
        priced = self.scenario.settings.equipment.model_fields_set
        return (
            f"{where} needs {self.best}, for {self._money(self._cost(self.nearest))}"
            f"{'' if priced else ' at illustrative prices'}. That is the cheapest design that "
            f"meets {wording.listing(list(map(str, self._targets)))}: {self._evidence()}."
        )

    def _miss_sentence(self) -> str:
        endless = self._trials[self.nearest].endless
        growing = f", and the queue at station {wording.listing(endless)} grows without end"
        return (
            f"No design tried meets {wording.listing(list(map(str, self._targets)))}. The nearest "
            f"has {self.nearest}: {self._evidence()}{growing if endless else ''}."
        )

    def _loss_sentence(self) -> str:
        lost = self._figures(self.nearest)["lost_share"].mean
        if not lost > 0 or any(target.figure == "lost_share" for target in self._targets):
            return ""
        return f"But {wording.percent(lost)} of customers leave; a lost_share target limits that."

    def _limit_sentence(self) -> str:
        limit = _BOTTLENECKS.get(self.bottleneck or "")
        if self.headroom is None:
            return f"{limit}." if limit else "More equipment would not help."
        extra, share, limit_found = self.headroom
        room = (
            f"can take {'about' if limit_found else 'at least'} {round(extra, 2):g} more customers "
            f"an hour{f' ({wording.percent(share)} more traffic)' if share > 0 else ''}"
            if extra
            else "has no room for more traffic"
        )
        return f"{limit}, and the design {room}." if limit else f"The design {room}."

    def _doubt_sentence(self) -> str:
        if self.best is None:
            return advice(self._trials[self.nearest].checks)
        for design, trial in self._trials.items():
            if design == self.best:
                break
            if is_promising(trial.checks) and not trial.endless:
                return f"More replications or days may show that {design} are enough."
        return ""

    def _tailored_sentence(self) -> str:
        prices = self.scenario.settings.equipment
        cost = sum(design.cost(prices) for design in self.tailored.values())
        return f"Sizing each station apart cuts the cost to {self._money(cost)}." * bool(cost)
