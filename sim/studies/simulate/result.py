"""What `simulate` found."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from scenarios.arrays import Ints
from sim.studies.evidence.intervals import Estimate, amount_interval, flatten
from sim.studies.evidence.results import (
    Result,
    figure_frame,
    figure_groups,
    frame,
    with_result_help,
)
from sim.studies.evidence.verdicts import outright_failures
from sim.studies.simulate import sentences
from sim.world import run_replication
from sim.world.run.records import COLUMNS

if TYPE_CHECKING:
    import pandas as pd


def _record_table(name: str, doc: str) -> Any:
    return property(lambda self: self._records[name], doc=doc)


@with_result_help
@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Result):
    """What `simulate` found: figures with 95% intervals, and the records behind them.

    A record table, such as `legs`, is made when it is first read.

    Attributes:
        {result}
    """

    legs = _record_table("legs", "A row for each arc driven.")
    swaps = _record_table("swaps", "A row for each station visit.")
    charges = _record_table("charges", "A row for each stretch of a truck's charging.")
    bill = _record_table("bill", "A row for each charge to the fleet.")
    events = _record_table("events", "A row for each thing that did not go to plan.")
    stock = _record_table("stock", "A row for each change in a station's queue and packs.")
    packs = _record_table("packs", "A row for each pack at the end of a replication.")

    @cached_property
    def metrics(self) -> "pd.DataFrame":
        """The fleet's figures: `mean`, `low` and `high` of each."""
        return figure_frame(self._sample.metrics)

    @cached_property
    def stations(self) -> "pd.DataFrame":
        """A row for each station; `NAME_low` and `NAME_high` bound each figure."""
        return self._group_frame("stations", "station")

    @cached_property
    def depots(self) -> "pd.DataFrame":
        """A row for each depot, with its own peak, energy and trucks."""
        return self._group_frame("depots", "depot")

    @cached_property
    def vehicle_types(self) -> "pd.DataFrame":
        """A row for each type of truck, with the fleet's figures for that type alone."""
        return self._group_frame("vehicle_types", "vehicle_type")

    @cached_property
    def truck_spread(self) -> dict[str, float]:
        """Trucks out on a day with any: `mean`, `min`, `median`, `p95` and `max` of all runs."""
        return _spread(sum(self._daily_trucks.values(), np.zeros(1, dtype=int)))

    @cached_property
    def costs(self) -> "pd.DataFrame":
        """A day's bill by item."""
        return figure_frame(self._costs([each.bill for each in self._sample.replications]), "item")

    @cached_property
    def replications(self) -> "pd.DataFrame":
        """The fleet's figures in each replication."""
        numbered = enumerate(self._sample.replications, 1)
        return frame(
            [{"rep": rep, **each.metrics.values} for rep, each in numbered], ["rep"], "rep"
        )

    @cached_property
    def daily_cost(self) -> "pd.DataFrame":
        """The bill of each counted day, and the trucks out: `rep`, `day`, `cost` and `trucks`."""
        import pandas as pd

        costs = np.array([each.daily_cost for each in self._sample.replications])
        rep, day = np.indices(costs.shape).reshape(2, -1) + 1
        trucks = sum(self._daily_trucks.values(), np.zeros(costs.size, dtype=int))
        columns = {"rep": rep, "day": day + self.warmup_days, "cost": costs.ravel()}
        return pd.DataFrame(columns | {"trucks": trucks})

    def tables(self) -> "dict[str, pd.DataFrame]":
        names = ("metrics", "stations", "costs", "replications", "daily_cost")
        return {name: getattr(self, name) for name in (*names, "depots", "vehicle_types")}

    @property
    def answer(self) -> str:
        sample = self._sample
        failures = outright_failures(sample, sample.stations)
        stations = [sentences.waits(sample), sentences.not_lasting(failures)]
        if not sample.metrics["trucks_per_day"].mean:
            is_served = any(own["swaps_per_day"].mean for own in sample.stations.values())
            nobody = "No truck drives" + " and no customer is served" * (not is_served)
            return self._paragraph(
                f"{nobody}." if self.plan or not any(stations) else "", *stations
            )
        fleet = [sentences.cost(sample), sentences.trucks(self.truck_spread)]
        return self._paragraph(*fleet, sentences.mishaps(sample), *stations, self._idle_sentence)

    @cached_property
    def _idle_sentence(self) -> str:
        return sentences.idle_time(self._sample)

    def _content(self) -> dict[str, Any]:
        runs = self._sample.replications
        return {
            "metrics": self._sample.metrics,
            **figure_groups(self._sample),
            "costs": self._costs([each.bill for each in runs]),
            "costs_by_type": {
                name: self._costs([each.bill_by_type[name] for each in runs])
                for name in runs[0].bill_by_type
            },
            "trucks": self.truck_spread,
            "trucks_by_type": {name: _spread(out) for name, out in self._daily_trucks.items()},
        }

    def _group_frame(self, group: str, index: str) -> "pd.DataFrame":
        rows = [
            {index: member, **flatten(own)}
            for member, own in figure_groups(self._sample)[group].items()
        ]
        return frame(rows, [index], index)

    @cached_property
    def _daily_trucks(self) -> dict[str, Ints]:
        """By type, for the days of all replications."""
        runs = self._sample.replications
        return {
            name: np.concatenate([each.daily_trucks[name] for each in runs])
            for name in runs[0].daily_trucks
        }

    def _costs(self, bills: Sequence[Mapping[str, float]]) -> dict[str, Estimate]:
        return {
            item: amount_interval([bill.get(item, 0.0) for bill in bills], self._sample.exact)
            for item in dict.fromkeys(item for bill in bills for item in bill)
        }

    @cached_property
    def _records(self) -> "dict[str, pd.DataFrame]":
        # Replications repeat exactly, so running them again gives the records of this result.
        import pandas as pd

        rows: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
        for rep in range(1, self.reps + 1):
            run_replication(self._sample.job, rep, lambda table, more: rows[table].extend(more))
        return {
            table: pd.DataFrame(rows.pop(table, []), columns=list(columns))
            for table, columns in COLUMNS.items()
        }


def _spread(trucks: Ints) -> dict[str, float]:
    if not len(out := trucks[trucks > 0]):
        return {}
    levels = np.percentile(out, [0, 50, 95, 100], method="inverted_cdf").tolist()
    return {"mean": float(out.mean())} | dict(
        zip(("min", "median", "p95", "max"), levels, strict=True)
    )
