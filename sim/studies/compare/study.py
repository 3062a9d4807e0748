"""`compare`: variants side by side, on common random numbers."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planner.model.plan import Plan
from scenarios.errors import InputError
from scenarios.progress import Progress
from scenarios.scenario import Scenario
from sim.studies.compare.variants import Variant, kept_plan, make_variants, shared_plans
from sim.studies.evidence import wording
from sim.studies.evidence.intervals import Estimate, flatten, is_clear, paired_differences
from sim.studies.evidence.results import Result, frame, with_result_help
from sim.studies.evidence.sample import Sample
from sim.studies.running.options import check_inputs, read_options, with_options_help
from sim.studies.running.planning import needs_plan, plan_request
from sim.studies.running.runner import Runner
from sim.studies.simulate.study import Simulation
from sim.world import ChargingRule, SwapPolicy

if TYPE_CHECKING:
    import pandas as pd

_SAME_SERVICE = 0.01  # variants whose `unserved_share` lies this close compete on cost


@with_options_help
def compare(
    scenario: Scenario | Sequence[Scenario],
    plan: Plan | None = None,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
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
) -> "Comparison":
    """Run variants of a scenario on the same luck, and name the best.

    Args:
        scenario: One scenario, or a list of several to compare.
        plan: The routes that every variant drives. Default: each gets a plan of its own.
        vary: Values to try by key, as in `{"stations.packs": [4, 6]}`. Every combination is a
            variant. Default: the scenarios as they are.
        seconds: The longest that each of the planner's searches may take, in seconds. With it,
            the same seed may give another result. Default: no limit.
        iterations: The iterations of each such search. Default: by the number of stores.
        {options}

    Returns:
        A `Comparison`: each variant's figures, and its paired differences from the first.

    Raises:
        InputError: An argument cannot be used, or there are fewer than 2 or more than 500 variants.
    """
    scenarios: list[Any] = (
        list(scenario)
        if isinstance(scenario, Sequence) and not isinstance(scenario, str)
        else [scenario]
    )
    for each in scenarios:
        check_inputs(each, None)
    if not isinstance(vary, Mapping | None):
        raise InputError(
            f'vary = {vary!r}: give values by key, as in {{"stations.packs": [4, 6]}}.'
        )
    checked = read_options(locals(), *scenarios)
    variants = make_variants(scenarios, vary or {})
    if len(currencies := {variant.scenario.settings.currency for variant in variants}) > 1:
        raise InputError(
            f"The variants are priced in {wording.listing(sorted(currencies))}, and nothing is "
            "converted. Give them one currency."
        )
    fleets = [variant for variant in variants if needs_plan(variant.scenario)]
    with Runner(checked) as runner:
        if plan is None:
            searches = [
                plan_request(each.scenario, checked.seed, seconds, iterations) for each in fleets
            ]
            plans = dict(zip(fleets, shared_plans(runner, searches), strict=True))
        else:
            plans = {variant: kept_plan(variant, plan) for variant in fleets}
        jobs = [checked.job(variant.scenario, plans.get(variant)) for variant in variants]
        reps = checked.reps_for(*(variant.scenario for variant in variants))
        samples = runner.sample(jobs, reps, f"Simulating {len(variants)} variants")
    return Comparison(samples[0], dict(zip(variants, samples, strict=True)))


@with_result_help
@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """What `compare` found. `scenario` and `plan` are those of the first variant.

    Attributes:
        {result}
    """

    _samples: Mapping[Variant, Sample]

    @cached_property
    def simulations(self) -> dict[str, Simulation]:
        """Each variant's own result, by its name."""
        return {variant.name: Simulation(sample) for variant, sample in self._samples.items()}

    @property
    def ok(self) -> bool:
        return all(simulation.ok for simulation in self.simulations.values())

    @cached_property
    def variants(self) -> "pd.DataFrame":
        """A row for each variant: the keys set, and the fleet's figures."""
        rows = [
            {"variant": variant.name, **variant.changes, **flatten(sample.metrics)}
            for variant, sample in self._samples.items()
        ]
        return frame(rows, ["variant"], "variant")

    @cached_property
    def differences(self) -> "pd.DataFrame":
        """A row for each later variant and figure. `clear` marks an interval that excludes 0."""
        rows = [
            {"variant": variant.name, "station": station, "figure": name}
            | {"value": self._samples[variant].at(station)[name].mean}
            | flatten({"difference": estimate})
            | {"clear": is_clear(estimate, self._exact)}
            for variant, places in list(self._differences.items())[1:]
            for station, figures in places.items()
            for name, estimate in figures.items()
            if station is not None or self.plan
        ]
        return frame(rows, ["variant", "station", "figure"])

    @cached_property
    def stations(self) -> "pd.DataFrame":
        """A row for each variant and station."""
        rows = [
            {"variant": variant.name, "station": station, **flatten(figures)}
            for variant, sample in self._samples.items()
            for station, figures in sample.stations.items()
        ]
        return frame(rows, ["variant", "station"])

    def tables(self) -> "dict[str, pd.DataFrame]":
        return {name: getattr(self, name) for name in ("variants", "differences", "stations")}

    @cached_property
    def _exact(self) -> bool:
        return all(sample.exact for sample in self._samples.values())

    @cached_property
    def _differences(self) -> dict[Variant, dict[str | None, dict[str, Estimate]]]:
        """For each variant the fleet's, under `None`, and each station's."""
        first = self._sample
        return {
            variant: {
                place: paired_differences(sample.figures(place), first.figures(place), self._exact)
                for place in (None, *(at for at in sample.stations if at in first.stations))
            }
            for variant, sample in self._samples.items()
        }

    def _content(self) -> dict[str, Any]:
        return {"variants": [self._entry(*pair) for pair in self._samples.items()]}

    def _entry(self, variant: Variant, sample: Sample) -> dict[str, Any]:
        differences = self._differences[variant]
        return {
            "name": variant.name,
            "set": variant.changes,
            "metrics": sample.metrics,
            "difference": differences[None],
            "stations": sample.stations,
            "station_differences": {at: own for at, own in differences.items() if at is not None},
            "plan": sample.job.plan and sample.job.plan.to_dict(),
        }

    @property
    def answer(self) -> str:
        first, *others = self._samples
        scored = {variant: self._score(variant) for variant in self._samples}
        best = min(scored, key=lambda variant: scored[variant])
        rival = min(others, key=lambda variant: scored[variant])
        worst = max(others, key=lambda variant: scored[variant])
        effects = [self._effects(variant) for variant in dict.fromkeys([rival, worst])]
        clear = self._exact or self.reps > 1
        sentences = [self._verdict(first, best, rival) if clear else ""]
        sentences.append(f"Against {first.name}, {'; '.join(effects)}.")
        if not clear:
            sentences.append(wording.ONE_REPLICATION)
        if short := [name for name, own in self.simulations.items() if not own.ok]:
            sentences.append(f"Stores go unserved under {wording.listing(short)}.")
        return " ".join(filter(None, sentences))

    @cached_property
    def _headline(self) -> tuple[str | None, str]:
        """The fleet's cost, or without a fleet the wait at the station where it changes most."""
        shared = set.intersection(*(set(own) for own in self._differences.values())) - {None}
        if self.plan or not shared:
            return None, "cost_per_day"

        def change(place: tuple[str | None, str]) -> float:
            means = (own[place[0]][place[1]].mean for own in self._differences.values())
            return max((abs(mean) for mean in means if not math.isnan(mean)), default=0)

        stations = [at for at in self._sample.stations if at in shared]
        wait = max(((at, "wait_min") for at in stations), key=change)
        return wait if change(wait) else max(((at, "lost_share") for at in stations), key=change)

    def _score(self, variant: Variant) -> tuple[tuple[int, bool], float]:
        """Serving fewer stores, by the plan or on the day, is no way to be cheapest."""
        place, figure = self._headline
        plan, mean = self._samples[variant].job.plan, self._differences[variant][place][figure].mean
        service = (len(plan.unserved) if plan else 0, variant in self._delivering_less)
        return service, math.inf if math.isnan(mean) else mean

    @cached_property
    def _delivering_less(self) -> set[Variant]:
        missed = {v: sample.metrics["unserved_share"].mean for v, sample in self._samples.items()}
        least = min((share for share in missed.values() if not math.isnan(share)), default=0)
        return {variant for variant, share in missed.items() if share > least + _SAME_SERVICE}

    def _verdict(self, first: Variant, best: Variant, rival: Variant) -> str:
        place, figure = self._headline
        what = wording.noun(figure)[0].removeprefix("the ")
        what += "" if place is None else f" at station {place}"
        same_stores = self._score(first)[0] == self._score(rival)[0]
        if same_stores and not is_clear(self._differences[rival][place][figure], self._exact):
            alike = " that delivers as much" * bool(self._delivering_less)
            return f"No variant{alike} has a clearly lower {what} than {first.name}."
        whole = "" if self.ok and not self._delivering_less else ", of those that deliver the most,"
        return f"The variant with the lowest {what}{whole} is {best.name}."

    def _effects(self, variant: Variant) -> str:
        place, figure = self._headline
        own = self._differences[variant][place]
        unit = self.scenario.settings.currency if place is None else ""
        effects = [wording.change(figure, own[figure], unit)]
        effects += [
            wording.change(name, estimate)
            for name, estimate in own.items()
            if name in wording.SHARES and name != figure and is_clear(estimate, self._exact)
        ]
        return f"{variant.name} changes {wording.listing(effects)}"
