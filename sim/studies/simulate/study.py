"""A plan, or stations alone, run for many days."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from planner.model.plan import Plan
from scenarios.progress import Progress
from scenarios.scenario import Scenario
from sim.studies.evidence import wording
from sim.studies.evidence.intervals import Estimate, amount_interval, flatten
from sim.studies.evidence.results import Result, figure_frame, frame, with_result_help
from sim.studies.evidence.sample import Sample
from sim.studies.running.options import check_inputs, read_options, with_options_help
from sim.studies.running.planning import plan_if_needed, planning_s
from sim.studies.running.runner import Runner
from sim.studies.simulate.precision import Precision, parse_precision, sample_until
from sim.world import ChargingRule, SwapPolicy, run_replication
from sim.world.run.job import Job
from sim.world.run.records import COLUMNS

if TYPE_CHECKING:
    import pandas as pd


@with_options_help
def simulate(
    scenario: Scenario,
    plan: Plan | None = None,
    *,
    precision: str | None = None,
    records: str | Path | None = None,
    days: int | None = None,
    reps: int | None = None,
    warmup_days: int = 0,
    seed: int = 1,
    swap_policy: SwapPolicy | None = None,
    charging_rule: ChargingRule | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Progress | None = None,
) -> "Simulation":
    """Drive a plan day after day, or run stations alone, and measure what happens.

    Args:
        scenario: What `load_scenario` or `build_scenario` returns.
        plan: The routes to drive. Default: a new plan, if the scenario has stores.
        precision: Adds replications until a figure's interval is this narrow on either side, as
            in `"wait_min=0.1"` or `"cost_per_day=1%"`. Default: none are added.
        records: A folder to write the record tables to, as CSV. Default: none are written.
        {options}

    Returns:
        A `Simulation`: the figures with their 95% intervals, and the record tables.

    Raises:
        InputError: An argument cannot be used, or the plan does not belong to the scenario.
    """
    check_inputs(scenario, plan)
    with Runner(read_options(locals(), scenario)) as runner:
        goal = parse_precision(precision, scenario)
        runner.progress.expect(planning_s(scenario, plan) + runner.options.work_s(scenario))
        job = runner.options.job(scenario, plan_if_needed(runner, scenario, plan))
        return Simulation(run_job(runner, job, goal, records))


def run_job(runner: Runner, job: Job, goal: Precision | None, records: str | Path | None) -> Sample:
    """The replications of a study's main job, with their records written if asked for."""
    if records is not None:
        runner.record(job, Path(records))
    sample = sample_until(runner, job, goal)
    if records is not None:
        runner.write_records(sample, Path(records))
    return sample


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
    charges = _record_table("charges", "A row for each stretch of depot charging.")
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
        rows = [{"station": id_, **flatten(own)} for id_, own in self._sample.stations.items()]
        return frame(rows, ["station"], "station")

    @cached_property
    def costs(self) -> "pd.DataFrame":
        """A day's bill by item."""
        return figure_frame(self._costs, "item")

    @cached_property
    def replications(self) -> "pd.DataFrame":
        """The fleet's figures in each replication."""
        numbered = enumerate(self._sample.replications, 1)
        return frame(
            [{"rep": rep, **each.metrics.values} for rep, each in numbered], ["rep"], "rep"
        )

    @cached_property
    def daily_cost(self) -> "pd.DataFrame":
        """The bill of each counted day: `rep`, `day` and `cost`."""
        import pandas as pd

        costs = np.array([each.daily_cost for each in self._sample.replications])
        rep, day = np.indices(costs.shape).reshape(2, -1) + 1
        return pd.DataFrame({"rep": rep, "day": day + self.warmup_days, "cost": costs.ravel()})

    def tables(self) -> "dict[str, pd.DataFrame]":
        names = ("metrics", "stations", "costs", "replications", "daily_cost")
        return {name: getattr(self, name) for name in names}

    @property
    def answer(self) -> str:
        sentences = [
            self._cost_sentence(),
            self._failure_sentence(),
            self._wait_sentence(),
            self._unserved_sentence(),
        ]
        if self.reps == 1 and not self._sample.exact:
            sentences.append(wording.ONE_REPLICATION)
        return " ".join(filter(None, sentences)) or "No truck drives and no customer is served."

    def _cost_sentence(self) -> str:
        if self.plan is None:
            return ""
        metrics = self._sample.metrics
        cost = wording.amount(metrics["cost_per_day"], f"{self.scenario.settings.currency} a day")
        km, swaps = metrics["km_per_day"].mean, round(metrics["swaps_per_day"].mean, 1)
        swapped = f"{swaps:g} swap{'' if swaps == 1 else 's'}"
        return f"The fleet costs {cost}, for {km:,.0f} km and {swapped} a day."

    def _failure_sentence(self) -> str:
        if self.plan is None:
            return ""
        seen = [
            f"{wording.percent(estimate.mean)} of {wording.SHARES[name]}"
            for name, estimate in self._sample.metrics.items()
            if name in wording.SHARES and estimate.mean > 0
        ]
        if seen:
            return f"On average {wording.listing(seen)}."
        bound = self._sample.metrics["stranded_share"].high
        chance = f"; the chance is below {wording.percent(bound)} a truck-day" if bound > 0 else ""
        return f"No truck ran deep, stranded or late{chance}."

    def _wait_sentence(self) -> str:
        served = {
            station: own
            for station, own in self._sample.stations.items()
            if not math.isnan(own["wait_min"].mean)
        }
        if not served:
            return ""
        station = max(served, key=lambda id_: (served[id_]["wait_min"].mean, _lost(served[id_])))
        wait, lost = served[station]["wait_min"], _lost(served[station])
        if self.plan and not wait.mean and not lost:
            return ""
        where = f"station {station}{', the slowest,' if len(served) > 1 else ''}"
        leaving = f", and {wording.percent(lost)} of {wording.SHARES['lost_share']}" if lost else ""
        return f"At {where} the mean wait is {wording.amount(wait, 'min')}{leaving}."

    def _content(self) -> dict[str, Any]:
        sample = self._sample
        return {"metrics": sample.metrics, "stations": sample.stations, "costs": self._costs}

    @cached_property
    def _costs(self) -> dict[str, Estimate]:
        bills = [each.bill for each in self._sample.replications]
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


def _lost(station: dict[str, Estimate]) -> float:
    return float(np.nan_to_num(station["lost_share"].mean))
