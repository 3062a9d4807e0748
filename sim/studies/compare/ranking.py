"""Which variant is best. None may win by failing, or by luck."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from scenarios.wording import counted
from sim.studies.compare.variants import Variant
from sim.studies.evidence.intervals import Estimate, is_clear
from sim.studies.evidence.ownership import TOTAL_COST
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.verdicts import LOSSES, Failure, outright_failures, rises

_RIVALS = 10  # a variant is held against so many of those that fail least


class Criterion(NamedTuple):
    """The figure that variants are ranked on: a station's, or for `None` the fleet's."""

    station: str | None
    figure: str


class Ranking:
    """Of the variants that are not out, the best is the lowest of those clearly below the first."""

    def __init__(self, samples: Mapping[Variant, Sample]) -> None:
        self._samples = samples
        self.has_fleet = any(sample.job.plan for sample in samples.values())
        self.criterion = self._criterion()
        # A price on missed deliveries puts them into the total, where they are weighed.
        self._prices_misses = all(v.scenario.settings.prices.missed_delivery for v in samples)
        self.failures = {variant: self._failures(variant) for variant in samples}
        self.out = self._put_out()
        self.first, *self.rivals = (variant for variant in samples if variant not in self.out)
        lower = [rival for rival in self.rivals if self._is_clearly_lower(rival)]
        self.best = min(lower, key=self.score, default=self.first)

    def score(self, variant: Variant) -> float:
        station, figure = self.criterion
        return self._samples[variant].at(station)[figure].mean

    def has_close_rival(self) -> bool:
        """Whether some variant is lower than the best on average, though not clearly."""
        return any(self.score(rival) < self.score(self.best) - 1e-9 for rival in self.rivals)

    def _is_clearly_lower(self, variant: Variant) -> bool:
        station, figure = self.criterion
        return self._is_below(variant, self.first, figure, station)

    def _is_below(
        self, variant: Variant, other: Variant, figure: str, station: str | None = None
    ) -> bool:
        own, others = self._samples[variant], self._samples[other]
        difference: Estimate = own.differences(others, station)[figure]
        return difference.mean < 0 and is_clear(difference, own.exact and others.exact)

    def _criterion(self) -> Criterion:
        """The fleet's total cost, or with no fleet the wait where it varies most."""
        samples = list(self._samples.values())
        shared = [at for at in samples[0].stations if all(at in each.stations for each in samples)]
        if self.has_fleet or not shared:
            return Criterion(None, TOTAL_COST)

        def spread(criterion: Criterion) -> float:
            means = [each.at(criterion.station)[criterion.figure].mean for each in samples]
            known = [mean for mean in means if not math.isnan(mean)]
            return max(known) - min(known) if known else -1

        wait = max((Criterion(station, "wait_min") for station in shared), key=spread)
        loss = max((Criterion(station, "lost_share") for station in shared), key=spread)
        return wait if spread(wait) > 0 or spread(loss) <= 0 else loss

    def _failures(self, variant: Variant) -> list[Failure]:
        failures = outright_failures(self._samples[variant])
        return [f for f in failures if not (self._prices_misses and f.figure == "unserved_share")]

    def _put_out(self) -> dict[Variant, str]:
        """Each variant that is out, and why. Where that would be all, graver reasons go first."""
        losses = [name for name in LOSSES if not (self._prices_misses and name == "unserved_share")]
        rules: list[Callable[[Sequence[Variant]], dict[Variant, str]]] = [
            self._measuring_nobody,
            self._failing_outright,
            self._leaving_out_stores,
            self._stranding_sooner,
            *(partial(self._losing_more, figure=name) for name in losses),
        ]
        everyone = list(self._samples)
        out: dict[Variant, str] = {}
        for rule in rules:
            out = rule(everyone) | out
        if len(out) == len(everyone):
            out = {}
            for rule in rules:
                left = [variant for variant in everyone if variant not in out]
                if len(more := rule(left)) < len(left):
                    out |= more
        return {variant: out[variant] for variant in everyone if variant in out}

    def _measuring_nobody(self, variants: Sequence[Variant]) -> dict[Variant, str]:
        return {
            variant: "no truck drives" if self.has_fleet else "no customer is served"
            for variant in variants
            if math.isnan(self.score(variant))
            or (self.has_fleet and not self._samples[variant].metrics["trucks_per_day"].mean)
        }

    def _failing_outright(self, variants: Sequence[Variant]) -> dict[Variant, str]:
        return {each: self.failures[each][0].text for each in variants if self.failures[each]}

    def _leaving_out_stores(self, variants: Sequence[Variant]) -> dict[Variant, str]:
        plans = {variant: self._samples[variant].job.plan for variant in variants}
        left = {variant: len(plan.unserved) for variant, plan in plans.items() if plan}
        return {
            variant: f"its plan leaves out {counted(count, 'store')}"
            for variant, count in left.items()
            if count > min(left.values()) and not self._prices_misses
        }

    def _stranding_sooner(self, variants: Sequence[Variant]) -> dict[Variant, str]:
        """Of fleets that all strand daily, the one that gets least far would cost least."""
        stranding = [
            variant
            for variant in variants
            if any(failure.figure == "stranded_share" for failure in self.failures[variant])
        ]
        km = {variant: self._samples[variant].metrics["km_per_day"].mean for variant in stranding}
        farthest = max(km, key=km.__getitem__, default=None)
        return {
            variant: f"it strands, and drives less far than {farthest.name}"
            for variant in stranding
            if farthest and self._is_below(variant, farthest, "km_per_day")
        }

    def _losing_more(self, variants: Sequence[Variant], figure: str) -> dict[Variant, str]:
        def loss(variant: Variant) -> float:
            sample = self._samples[variant]
            places = sample.stations.values() if figure == "lost_share" else [sample.metrics]
            means = [own[figure].mean for own in places if not math.isnan(own[figure].mean)]
            return sum(means) if means else math.inf

        ranked = sorted((variant for variant in variants if loss(variant) < math.inf), key=loss)
        out = {}
        for variant in ranked:
            for rival in (each for each in ranked[:_RIVALS] if loss(each) < loss(variant)):
                if found := rises(self._samples[variant], self._samples[rival], [figure]):
                    out[variant] = f"against {rival.name} it changes {found[0]}"
                    break
        return out
